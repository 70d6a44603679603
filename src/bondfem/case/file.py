"""Reading case files."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bondfem.case.case import Case
from bondfem.case.own_materials import MATERIALS_FILE, with_own_materials
from bondfem.case.schema import MESH_TABLES
from bondfem.case.text import read_text
from bondfem.case.toml_text import MAX_BYTES, parse_toml
from bondfem.errors import InputError
from bondfem.specimens.user_mesh import UserMesh
from bondfem.tables.table import explain


def load_case(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read a case file or a deck. `overrides` maps keys such as "specimen.crack" to new values; None removes one."""
    path = Path(path)
    if path.suffix.lower() == ".inp" and path.is_file():
        tables: dict[str, Any] = {"specimen": {"kind": "mesh", "file": path.name}}
    else:
        tables = parse_toml(read_text(path, MAX_BYTES), path)
    for key, value in (overrides or {}).items():
        try:
            override(tables, key, value)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    specimen = tables.get("specimen")
    for key in ("file", *UserMesh.spellings):
        if isinstance(specimen, dict) and isinstance(specimen.get(key), str):
            name = specimen[key] if path.name == specimen[key] else specimen[key].replace("\\", "/")
            specimen[key] = str(path.absolute().parent / name)
    try:
        return Case.model_validate(with_own_materials(tables, path.parent / MATERIALS_FILE))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in explain(error))) from None


def parse_override(setting: str) -> tuple[str, Any]:
    """The key and value of `table.key=VALUE`. Shells eat quotes, so what is not TOML is taken as text."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise InputError(f"--set {setting}: write it as table.key=VALUE")
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        value = text or None
    return key, value


def override(tables: dict[str, Any], key: str, value: Any) -> None:
    *names, last = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
    if names and isinstance(listed := tables.get(names[0]), list) and names[0] in MESH_TABLES:
        numbers = [str(number) for number in range(1, len(listed) + 1)]
        which = names[1:] or numbers
        if len(which) != 1 or which[0] not in numbers or not isinstance(listed[int(which[0]) - 1], dict):
            raise InputError(f"cannot set {key}; write {names[0]}.N.{last}, with N from 1 to {len(listed)}")
        tables, names = listed[int(which[0]) - 1], []
    for name in names:
        tables = tables.setdefault(name, {})
        if not isinstance(tables, dict):
            raise InputError(f"cannot set {key}, because {name} is not a table; write table.key")
    if value is not None:
        tables[last] = value
    elif tables.pop(last, None) is None:
        raise InputError(f"cannot remove {key}, which the case does not have; check its spelling")
