"""Users' own materials: in materials.toml beside a case, or in the case's own [materials] table."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bondfem.case.adherends import ISOTROPIC, ORTHOTROPIC, filled_material
from bondfem.case.library import LibraryEntry, OwnName, library, name_key
from bondfem.case.tables import Adherend, Bond
from bondfem.case.text import read_text
from bondfem.case.toml_text import MAX_BYTES, parse_toml
from bondfem.case.unit_checks import material_unit_checks, unit_checks
from bondfem.errors import InputError
from bondfem.tables.table import BadKey, Table, explain, suggest

MATERIALS_FILE = "materials.toml"
# What does not depend on the joint that the material is used in.
MATERIAL_KEYS = {
    "elastic": (*ISOTROPIC, *ORTHOTROPIC),
    "bond": ("law", "strength", "toughness", "plateau_end", "criterion", "exponent", "toughness_curve"),
}


class _Entry(Table):
    source: str = ""
    elastic: Adherend = Adherend()
    bond: Bond = Bond()


def checked_entry(name: str, keys: Any) -> LibraryEntry:
    """In N, mm and MPa. Raises InputError, with a line for each fault that begins with its key."""
    if not isinstance(keys, Mapping):
        raise InputError("must be a table, with elastic, bond or both")
    try:
        entry = _Entry.model_validate(keys)
        parts = {part: getattr(entry, part).given() for part in MATERIAL_KEYS}
        for part, allowed in MATERIAL_KEYS.items():
            if others := [key for key in parts[part] if key not in allowed]:
                raise BadKey(f"{part}.{others[0]}", "belongs in the case; a material takes " + ", ".join(allowed))
        _check_units(keys)
        if parts["elastic"]:
            filled_material(entry.elastic, "elastic", [])
        elif not parts["bond"]:
            raise BadKey("elastic", "missing; give elastic constants, bond properties or both")
    except ValidationError as error:
        raise InputError("\n".join(explain(error))) from None
    except BadKey as error:
        raise InputError(str(error)) from None
    return LibraryEntry(name, entry.source, **parts)


def _check_units(keys: Mapping[str, Any]) -> None:
    """A case warns only of its own numbers, so a material's has to state its unit if it looks like another."""
    elastic, bond = (
        {key: value for key, value in keys.get(part, {}).items() if _is_bare(value)} for part in MATERIAL_KEYS
    )
    for text in (*material_unit_checks("elastic", Adherend(**elastic)), *unit_checks(Adherend(), None, Bond(**bond))):
        key, _, doubt = text.partition(" = ")
        raise BadKey(key, f"{doubt} If not, write the unit that it has.")


def _is_bare(value: Any) -> bool:
    return all(map(_is_bare, value)) if isinstance(value, list) else not isinstance(value, str)


def in_library(name: str) -> bool:
    return any(name_key(entry.name) == name_key(name) for entry in library())


def read_materials(file: Path) -> dict[str, Any]:
    """The entries as they are written, by name; none if there is no such file."""
    return parse_toml(read_text(file, MAX_BYTES), file) if file.is_file() else {}


def own_entries(file: Path) -> list[LibraryEntry]:
    entries = read_materials(file)
    return [own.entry for name in entries if (own := _named(name, entries, file.name))]


def with_own_materials(tables: dict[str, Any], file: Path | None) -> dict[str, Any]:
    """Changes a case's tables, so that each name of an own material carries its entry. Raises InputError."""
    inside = tables.pop("materials", {})
    if not isinstance(inside, dict):
        raise InputError('materials: must be tables, each written [materials."its name"]')
    for where, table in _naming_tables(tables):
        try:
            table["material"] = _named(table["material"], inside, "[materials]") or _beside(table["material"], file)
        except InputError as error:
            raise InputError(f"{where}.material: {error}") from None
    return tables


def materials_used(tables: dict[str, Any]) -> dict[str, Any]:
    """The [materials] table that lets these tables be read with no other file."""
    names = [table["material"] for _, table in _naming_tables(tables)]
    return {str(name): name.written for name in names if isinstance(name, OwnName)}


def _naming_tables(tables: dict[str, Any], where: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in tables.items():
        for table in value if isinstance(value, list) else [value]:
            if isinstance(table, dict) and where.count(".") < 3:
                if isinstance(table.get("material"), str):
                    yield where + key, table
                yield from _naming_tables(table, f"{where}{key}.")


def _beside(name: str, file: Path | None) -> str:
    try:
        entries = read_materials(file) if file else {}
    except InputError:
        if in_library(name):  # the file may be some other program's
            return name
        raise
    own = _named(name, entries, MATERIALS_FILE)
    if own and in_library(name):
        raise InputError(f'both the library and {MATERIALS_FILE} have "{name}"; rename the one in {MATERIALS_FILE}')
    if entries and not own and not in_library(name):
        advice = suggest(name, [*entries, *(entry.name for entry in library())])
        raise InputError(f'"{name[:60]}" is neither in the library nor in {MATERIALS_FILE}; {advice}')
    return own or name


def _named(name: str, entries: dict[str, Any], home: str) -> OwnName | None:
    found = [written for written in entries if name_key(written) == name_key(name)]
    if len(found) > 1:
        raise InputError(f'{home} has "{found[0]}" and "{found[1]}", which read as one name; rename one')
    if not found:
        return None
    own = OwnName(found[0])
    try:
        own.entry, own.written = checked_entry(found[0], entries[found[0]]), entries[found[0]]
    except InputError as error:
        raise InputError(f'"{found[0]}" in {home}: {error}') from None
    return own
