"""A case as the text of its file."""

import re
from typing import Any

import tomli_w

from bondfem.case.own_materials import materials_used
from bondfem.case.schema import MESH_TABLES, CaseTables, is_deck
from bondfem.fem.materials.custom import CustomLaw
from bondfem.tables.table import Table


def case_text(case: CaseTables) -> str:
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
