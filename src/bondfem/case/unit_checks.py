"""Warnings for values that are possible, but look as if they were given in another unit."""

from collections.abc import Iterator

from bondfem.case.schema import CaseTables
from bondfem.case.tables import Adherend, Adhesive, Bond
from bondfem.notices import Notice

# Below these, in MPa, an adherend's modulus looks like GPa.
_LEAST_MODULUS = {"E": 600, "E1": 1000, "E2": 100, "E3": 100, "G12": 30, "G13": 30, "G23": 30}
_LEAST_ADHESIVE_MODULUS = 15
_MOST_MODULUS = 1.5e6
_MOST_ADHESIVE_MODULUS = 1e5
_MOST_STRENGTH = 2000
_MOST_TOUGHNESS = 40
_LEAST_THICKNESS = 0.02


def unit_checks(adherend: Adherend, adhesive: Adhesive | None, bond: Bond) -> Iterator[Notice]:
    tables = {"adherend": adherend, "adherend.upper": adherend.upper, "adherend.lower": adherend.lower}
    for where, table in tables.items():
        keys = table.given() if table else {}
        for key, least in _LEAST_MODULUS.items():
            if key in keys:
                yield from _modulus(f"{where}.{key}", keys[key], least, _MOST_MODULUS)
        if keys.get("thickness", 1) < _LEAST_THICKNESS:
            yield _looks_like(f"{where}.thickness", keys["thickness"], "m", "mm")
    if adhesive and adhesive.E:
        yield from _modulus("adhesive.E", adhesive.E, _LEAST_ADHESIVE_MODULUS, _MOST_ADHESIVE_MODULUS)
    yield from bond_unit_checks("bond", bond)


def with_unit_checks(problem: str, case: CaseTables) -> str:
    """A value in the wrong unit often shows up as some other fault, so an error mentions it."""
    return "\n  ".join([problem, *unit_checks(case.adherend, case.adhesive, case.bond)])


def bond_unit_checks(where: str, bond: Bond) -> Iterator[Notice]:
    if bond.strength and max(bond.strength) > _MOST_STRENGTH:
        yield _looks_like(f"{where}.strength", max(bond.strength), "Pa", "MPa")
    curve = [toughness for _, toughness in bond.toughness_curve or ()]
    for key, values in (("toughness", bond.toughness), ("toughness_curve", curve)):
        if values and max(values) > _MOST_TOUGHNESS:
            yield _looks_like(f"{where}.{key}", max(values), "J/m^2", "N/mm (kJ/m^2)")


def material_unit_checks(where: str, table: Adherend) -> Iterator[Notice]:
    """For a region of a user's mesh, which may be an adhesive."""
    for key, least in (_LEAST_MODULUS | {"E": 250}).items():
        if value := getattr(table, key):
            yield from _modulus(f"{where}.{key}", value, least, _MOST_MODULUS)


def _modulus(key: str, value: float, least: float, most: float) -> Iterator[Notice]:
    if not least <= value <= most:
        yield _looks_like(key, value, "GPa" if value < least else "Pa", "MPa")


def _looks_like(key: str, value: float, likely: str, taken: str) -> Notice:
    text = f'{key} = {value:g} looks like {likely}, but is read as {taken}. If it is, write "{value:g} {likely}".'
    return Notice("unit_check", text, subject=key)
