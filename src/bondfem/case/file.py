"""Reading and writing case files."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from bondfem.case.case import Case
from bondfem.case.own_materials import MATERIALS_FILE, materials_used, with_own_materials
from bondfem.case.text import read_text
from bondfem.case.toml_text import MAX_BYTES, parse_toml
from bondfem.case.user_mesh import MESH_TABLES, is_deck
from bondfem.errors import InputError
from bondfem.fem.materials.custom import CustomLaw
from bondfem.specimens.user_mesh import UserMesh
from bondfem.tables.table import Table, explain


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


def case_text(case: Case) -> str:
    """The case as TOML that `load_case` reads back."""
    tables = _plain(case)
    if own := materials_used(tables):
        tables["materials"] = own
    listed = [(name, table) for name in MESH_TABLES for table in tables.pop(name, ())]
    if case.specimen.kind == "mesh":
        del tables["specimen"]["crack"]
        if "element" not in case.mesh.model_fields_set:  # the file's own
            del tables["mesh"]["element"]
        if is_deck(case) and "steps" not in case.analysis.model_fields_set:
            del tables["analysis"]["steps"]
        tables = {name: table for name, table in tables.items() if table != {}}
    text = tomli_w.dumps(tables) + "".join(f"\n[[{name}]]\n{tomli_w.dumps(table)}" for name, table in listed)
    for _ in range(2):  # a list goes on one line, and then a list of lists
        text = re.sub(r"\[\n((?: {4}.*,\n)+?) *\]", _on_one_line, text)
    return text


def _on_one_line(rows: re.Match[str]) -> str:
    return "[" + " ".join(row.strip(" ") for row in rows[1].split("\n")[:-1]).rstrip(",") + "]"


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        return {key: _plain(item) for key, item in value.given().items()}
    if isinstance(value, tuple) and value and isinstance(value[0], Table):
        return [{key: item for key, item in _plain(table).items() if item is not False} for table in value]
    if isinstance(value, tuple):
        return value[0] if len(value) == 1 and not isinstance(value[0], tuple) else list(value)
    return "custom" if isinstance(value, CustomLaw) else value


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
