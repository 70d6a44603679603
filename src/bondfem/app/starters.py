"""The working case that each kind of specimen starts from: one of the shipped examples."""

import tomllib
from functools import cache
from typing import Any

from bondfem.case.adherends import ISOTROPIC, ORTHOTROPIC
from bondfem.case.examples import example_files
from bondfem.case.library import library


def starter(kind: str) -> dict[str, Any]:
    own = {name: tables for name, tables in _examples().items() if tables["specimen"]["kind"] == kind}
    return own.get(f"{kind}-araldite") or next(iter(own.values()), {"specimen": {"kind": kind}})


@cache
def _examples() -> dict[str, dict[str, Any]]:
    files = {name: file for name, file in example_files().items() if file.suffix == ".toml"}
    examples = {name: tomllib.loads(file.read_text(encoding="utf-8")) for name, file in files.items()}
    return {name: _with_material_named(tables) for name, tables in examples.items() if "specimen" in tables}


def _with_material_named(tables: dict[str, Any]) -> dict[str, Any]:
    """Constants that are just those of a library material give way to its name, for a shorter form."""
    adherend = tables.get("adherend", {})
    constants = {key: value for key, value in adherend.items() if key in ISOTROPIC + ORTHOTROPIC}
    for entry in library():
        if constants and entry.elastic == constants:
            rest = {key: value for key, value in adherend.items() if key not in constants}
            return tables | {"adherend": {"material": entry.name} | rest}
    return tables
