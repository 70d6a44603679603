"""The values of a case that are more than a number: names, lists and curves, each with its checks."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidatorFunctionWrapHandler, WrapValidator

from bondfem.arrays import Pair
from bondfem.case.layup import parse_layup
from bondfem.case.library import OwnName, find_material
from bondfem.fem.materials.custom import CustomLaw
from bondfem.tables.quantities import (
    Length,
    Toughness,
    Travel,
    quantity,
    read_quantity,
)
from bondfem.tables.table import suggest

MAX_TURNING_POINTS = 200
MAX_CRACK_LENGTHS = 200
MAX_ROWS = 2000

_LAWS = ("triangular", "trapezoidal", "tabular")


def _layup(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = "[" + "/".join(map(str, value)) + "]"
    if isinstance(value, str):
        parse_layup(value)
    return value


def _law(value: Any) -> Any:
    if isinstance(value, CustomLaw) or value in _LAWS:
        return value
    if value == "custom":
        raise ValueError("this case was run with a law from a script; run that script, or name a built-in law")
    raise ValueError(suggest(str(value), list(_LAWS)))


def _material(name: Any, as_text: ValidatorFunctionWrapHandler) -> str:
    return name if isinstance(name, OwnName) else find_material(as_text(name)).name


def _as_list(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    return value if isinstance(value, list | tuple) else [value]


def _turning_points(points: tuple[float, ...]) -> tuple[float, ...]:
    if not any(points):
        raise ValueError("needs a value above 0; leave it out to run until failure")
    if len(points) > MAX_TURNING_POINTS:
        raise ValueError(f"has more than the limit of {MAX_TURNING_POINTS} turning points")
    return points


def _crack_lengths(lengths: tuple[float, ...]) -> tuple[float, ...]:
    if len(lengths) > MAX_CRACK_LENGTHS:
        raise ValueError(f"has more than the limit of {MAX_CRACK_LENGTHS} crack lengths")
    return tuple(sorted(set(lengths)))


def _rows(value: Any) -> Any:
    rows = [_as_list(row) for row in _as_list(value)]
    if len(rows) < 2 or any(len(row) != 2 for row in rows):
        raise ValueError("needs two or more rows of [G_II / G, toughness], such as [[0, 0.42], [1, 1.28]]")
    if any(isinstance(mix, int | float) and 1 < mix <= 100 for mix, _ in rows):
        raise ValueError("each row begins with G_II / G as a fraction from 0 to 1, not in per cent")
    return rows


def _by_mix(rows: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len({mix for mix, _ in rows}) < len(rows):
        raise ValueError("has two rows with the same mode mix; keep one, with their mean toughness")
    return tuple(sorted(rows))


def _curve(value: Any, columns: str) -> list[Any]:
    rows = [list(_as_list(row)) for row in _as_list(value)]
    if not 0 < len(rows) <= MAX_ROWS or any(len(row) != 2 for row in rows):
        raise ValueError(f"must be rows of [{columns}], and at most {MAX_ROWS} of them")
    return rows


def _rising(rows: list[Pair], name: str) -> tuple[Pair, ...]:
    for number, (before, after) in enumerate(pairwise(rows), 2):
        if after[0] <= before[0]:
            raise ValueError(f"the {name} does not rise at row {number}; sort the rows, and keep one for each value")
    return tuple(rows)


def _separations(value: Any) -> tuple[Pair, ...]:
    rows = [
        (
            read_quantity(jump, "mm", "18 um", 1e-12, 1e4, zero=True),
            read_quantity(stress, "MPa", "3 ksi", 1e-30, 1e13, zero=True),
        )
        for jump, stress in _curve(value, "separation, traction")
    ]
    return _rising(rows, "separation")


def _hardening(value: Any) -> float | tuple[Pair, ...]:
    """A modulus, or rows. Abaqus has the stress first, and a strain cannot be taken for one."""
    if not isinstance(value, list | tuple) and not getattr(value, "ndim", 0):
        return read_quantity(value, "MPa", "2 GPa", 1e-6, 1e13, zero=True)
    rows = _curve(value, "plastic strain, stress")
    first, second = rows[0]
    if isinstance(second, int | float) and (
        isinstance(first, str) or second == 0 or (isinstance(first, int | float) and first > second)
    ):
        rows = [row[::-1] for row in rows]
    read = [
        (read_quantity(strain, "", "", 1e-12, 10, zero=True), read_quantity(stress, "MPa", "300 MPa", 1e-6, 1e13))
        for strain, stress in rows
    ]
    return _rising(read, "plastic strain")


Angle = Annotated[float, quantity("deg", "20 deg", 0, 60)]
Hardening = Annotated[float | tuple[Pair, ...], PlainValidator(_hardening)]
Separations = Annotated[tuple[Pair, ...], PlainValidator(_separations)]
Mix = Annotated[float, quantity("", "", 0, 1)]
ToughnessCurve = Annotated[tuple[tuple[Mix, Toughness], ...], BeforeValidator(_rows), AfterValidator(_by_mix)]
CrackLengths = Annotated[tuple[Length, ...], BeforeValidator(_as_list), AfterValidator(_crack_lengths)]
Layup = Annotated[str, BeforeValidator(_layup)]
Law = Annotated[Literal["triangular", "trapezoidal", "tabular"] | CustomLaw, PlainValidator(_law)]
TurningPoints = Annotated[tuple[Travel, ...], BeforeValidator(_as_list), AfterValidator(_turning_points)]
MaterialName = Annotated[str, WrapValidator(_material)]
ModelName = Literal["krenk", "yang", "volkersen", "goland-reissner", "hart-smith", "beam"]  # of a closed form
