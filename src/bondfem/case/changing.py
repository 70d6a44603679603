"""Copies of a case with some keys changed, as a sweep names them."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bondfem.case.case import Case, joint_of
from bondfem.case.file import override
from bondfem.case.own_materials import with_own_materials
from bondfem.case.schema import MESH_TABLES
from bondfem.case.tables import Adherend, Adhesive, Analysis, Bond, MeshOptions
from bondfem.case.writing import case_text
from bondfem.errors import InputError
from bondfem.fem.materials.custom import CustomLaw
from bondfem.tables.table import Table, explain, suggest

_TABLES: dict[str, type[Table]] = {"adherend": Adherend, "adhesive": Adhesive, "bond": Bond, "analysis": Analysis}
_TABLES |= {"mesh": MeshOptions, "adherend.upper": Adherend, "adherend.lower": Adherend}
_ONE_OF_A_PAIR = re.compile(r"(.*)\[([12])\]")
_RIVALS = {"specimen.lever": "specimen.mode_mix", "specimen.mode_mix": "specimen.lever"}


def known_keys(case: Case) -> list[str]:
    tables = {"specimen": type(case.specimen)} | _TABLES
    return [f"{name}.{key}" for name, table in tables.items() for key in table.model_fields]


def full_key(case: Case, name: str) -> str | None:
    """The specimen's own keys need no table before them. None for a single word that is no key of any table."""
    keys, lowered = known_keys(case), name.lower().replace(" ", "_")
    stem = re.sub(r"\[[12]\]$", "", lowered)
    for key in keys:
        if stem in (key.lower(), key.lower().removeprefix("specimen.")):
            return key + lowered[len(stem) :]
    table, _, last = name.rpartition(".")
    if (re.split(r"[.\[]", name)[0] in MESH_TABLES and table) or last in _TABLES.get(table, Table).spellings:
        return name
    if homes := [key for key in keys if key.lower().split(".")[1:] == [stem]]:
        raise InputError(f"{name}: name its table too, as in {' or '.join(homes)}")
    if table and " " not in name and last:
        raise InputError(f"{name[:60]}: unknown key; {advice(case, name)}")
    return None


def advice(case: Case, name: str) -> str:
    found = suggest(name if "." in name else f"specimen.{name}", known_keys(case))
    return found if found.startswith("did") else "write table.key, as in specimen.width"


def changed(case: Case, keys: Mapping[str, Any], materials: Path | None = None) -> Case:
    """A key that ends in [1] or [2] is one of a pair. None removes a key. Raises InputError.

    `materials` is the file of the user's own.
    """
    tables = tomllib.loads(case_text(case))
    if isinstance(case.bond.law, CustomLaw):
        tables["bond"]["law"] = case.bond.law
    for key, value in keys.items():
        if key in _RIVALS and _RIVALS[key] not in keys:
            tables["specimen"].pop(_RIVALS[key].partition(".")[2], None)
        if one := _ONE_OF_A_PAIR.fullmatch(key):
            key, pair = one[1], _within(tables, one[1])
            if pair is None and case.specimen.kind != "mesh":  # a library material's, or a default
                pair = _within(tomllib.loads(case_text(joint_of(case).case)), key)
            if not (isinstance(pair, list) and len(pair) == 2):
                raise InputError(f"{one[0]}: the case has no pair {key} to change one of; give the pair in the case")
            value = [value, pair[1]] if one[2] == "1" else [pair[0], value]
        if key == "specimen.file" and isinstance(value, str):
            value = str(Path(tables["specimen"].get("file", "")).parent / value.replace("\\", "/"))
        if value is not None or _within(tables, key) is not None:
            override(tables, key, value)
    try:
        return Case.model_validate(with_own_materials(tables, materials))
    except ValidationError as error:
        raise InputError(" ".join(" ".join(explain(error)).split())) from None


def value_of(case: Case, key: str) -> Any:
    """In N, mm and MPa."""
    one = _ONE_OF_A_PAIR.fullmatch(key)
    value = _within(tomllib.loads(case_text(case)), one[1] if one else key)
    return value[int(one[2]) - 1] if one and isinstance(value, list) else value


def _within(tables: Any, key: str) -> Any:
    for name in re.sub(r"\[(\d+)\]", r".\1", key).split("."):
        if isinstance(tables, list) and len(tables) == 1 and not name.isdecimal():
            tables = tables[0]
        if isinstance(tables, list):
            tables = tables[int(name) - 1] if name.isdecimal() and 0 < int(name) <= len(tables) else None
        else:
            tables = tables.get(name) if isinstance(tables, dict) else None
    return tables
