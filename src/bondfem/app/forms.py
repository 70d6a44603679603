"""The page's forms, read off the case's own tables."""

from dataclasses import fields
from functools import cache
from typing import Any

from pydantic.fields import FieldInfo

from bondfem.app import labels
from bondfem.app.cases import BUILT_IN
from bondfem.app.starters import starter
from bondfem.case.case import Case
from bondfem.case.own_materials import MATERIAL_KEYS
from bondfem.case.schema import MESH_TABLES
from bondfem.case.tables import Adherend, Bond
from bondfem.lab.batch import BEAM_TESTS
from bondfem.lab.headings import MILLIMETRES, NEWTONS
from bondfem.lab.options import Options
from bondfem.specimens.lap import LapJoint
from bondfem.tables.quantities import PAIR
from bondfem.tables.schema import choices_of, parts, table_in, unit_of
from bondfem.tables.table import Table

Form = dict[str, Any]

# Calibration names files, which the page never does.
OPTIONS = [option.name for option in fields(Options) if option.name != "calibration"]


@cache
def forms() -> dict[str, Any]:
    inner = {key: table_in(info) for key, info in Case.model_fields.items() if key not in ("specimen", *MESH_TABLES)}
    return {
        "kinds": {kind: _specimen(kind, specimen) for kind, specimen in BUILT_IN.items()},
        "tables": [
            table_form(key, table) | {"optional": Case.model_fields[key].default is None}
            for key, table in inner.items()
            if table
        ],
        "main_for": labels.MAIN_FOR,
        "options": {"key": "options", "label": "Columns, units and corrections", "fields": list(map(_option, OPTIONS))},
        "material": [
            table_form(part, table, only=MATERIAL_KEYS[part]) for part, table in (("elastic", Adherend), ("bond", Bond))
        ],
    }


def table_form(name: str, table: type[Table], only: tuple[str, ...] = (), nested: bool = False) -> Form:
    keys = {key: info for key, info in table.model_fields.items() if key not in table.unavailable}
    keys = {key: keys[key] for key in only or sorted(keys, key=lambda key: key != "material")}
    inner = {key: found for key, info in keys.items() if (found := table_in(info))}
    return {
        "key": name,
        "label": labels.label("", name),
        "spellings": table.spellings,
        "fields": [_field(name, key, info) for key, info in keys.items() if key not in inner],
        "tables": [] if nested else [table_form(key, found, nested=True) for key, found in inner.items()],
    }


def _specimen(kind: str, table: type[Table]) -> Form:
    own = sorted((key for key in table.model_fields if key != "kind"), key=lambda key: key in ("width", "crack"))
    keys = tuple(key for key in own if key not in table.unavailable)
    return {
        "name": labels.SPECIMENS.get(kind, kind),
        "about": " ".join((table.__doc__ or "").split()),
        "form": table_form("specimen", table, only=keys),
        "starter": starter(kind),
        "tested": kind in BEAM_TESTS or issubclass(table, LapJoint),
    }


def _field(table: str, key: str, info: FieldInfo) -> Form:
    made_of, choices = list(parts(info)), choices_of(info)
    is_text = str in made_of and float not in made_of
    kind = "pair" if PAIR in made_of else "choice" if choices else "text" if is_text else "value"
    return _words(table, key) | {
        "kind": "material" if key == "material" else kind,
        "choices": choices,
        "unit": unit_of(info) or labels.worded(labels.UNITS, table, key),
        "default": None if info.is_required() else info.default,
        "main": info.is_required() or f"{table}.{key}" in labels.MAIN,
    }


def _option(key: str) -> Form:
    units = list(NEWTONS if key == "load_unit" else MILLIMETRES) if key.endswith("_unit") else []
    choices = ["point", "comma"] if key == "decimal" else units
    kind = "choice" if choices else "text" if key in ("load", "displacement", "crack") else "value"
    unit = labels.UNITS.get(f"options.{key}", "")
    return _words("options", key) | {"kind": kind, "choices": choices, "unit": unit, "default": None, "main": True}


def _words(table: str, key: str) -> Form:
    return {"key": key, "label": labels.label(table, key), "hint": labels.worded(labels.HINTS, table, key)}
