"""From a test machine's file to its readings in N and mm."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.lab.columns import UNITS, Column, all_columns, candidates, choose_columns
from bondfem.lab.headings import CRACK, DISPLACEMENT, LOAD, plain
from bondfem.lab.layout import LEAST_ROWS, Layout, find_table, take_columns
from bondfem.lab.numbers import decimal_marks, read_numbers
from bondfem.lab.options import Options, flag
from bondfem.lab.sheets import open_sheets
from bondfem.notices import Notice

_MOST_UNREADABLE = 0.1
_LARGEST = 1e12


@dataclass(frozen=True)
class Record:
    """The rows that have both a displacement and a load. `crack` is NaN where it was not read."""

    name: str
    lines: Ints
    displacement: Floats
    load: Floats
    crack: Floats
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)  # which were taken, as in the summary
    named: bool = True  # false if only their order tells the displacement from the load
    warnings: tuple[Notice, ...] = ()
    path: Path | None = None


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def read_records(path: Path, options: Options) -> list[Record]:
    """One record, or one for each sheet that the options name."""
    with open_sheets(path) as sheets:
        names = list(sheets)
        wanted = [] if names == [""] else [_sheet_named(path, names, wish) for wish in options.sheet]
        tables = {name: table for name in wanted or names if (table := find_table(sheets[name]))}
        if not tables or len(tables) < len(set(wanted)):
            raise InputError(
                f"{path}: no table with two columns of numbers and {LEAST_ROWS} or more rows was found; export the "
                "raw displacement and load as values, one reading a row"
            )
        if not wanted and len(tables) > 1:
            tables = {name: table for name, table in tables.items() if _has_curve(table)} or tables
            if len(tables) > 1:
                raise InputError(
                    f"{path}: the curve could be on sheet {' or '.join(map(repr, list(tables)[:20]))}; "
                    "choose with --sheet, once for each specimen"
                )
        return [_record(path, name, bool(wanted), table, options) for name, table in tables.items()]


def _sheet_named(path: Path, names: list[str], wish: str) -> str:
    found = [name for name in names if plain(name) == plain(wish)]
    found += [name for number, name in enumerate(names, 1) if str(number) == wish]
    if not found:
        raise InputError(f"{path}: has no sheet {wish[:60]!r}; choose from {', '.join(map(repr, names[:20]))}")
    return found[0]


def _has_curve(table: Layout) -> bool:
    columns = all_columns(table)
    return bool(candidates(columns, LOAD) and candidates(columns, DISPLACEMENT))


def _record(path: Path, sheet: str, show_sheet: bool, table: Layout, options: Options) -> Record:
    where = f"{path}:{sheet}" if show_sheet else str(path)
    chosen, unnamed = choose_columns(all_columns(table), options, where)
    lines, cells = take_columns(table, [column.number - 1 for column in chosen.values()], where, not sheet)
    marks = [decimal_marks(column) for column in cells]
    elsewhere = set().union(*marks) or decimal_marks([cell for column in table.sample for cell in column])
    values, taken = {CRACK: np.full(len(lines), np.nan)}, {}
    warnings: list[Notice] = []
    for (quantity, column), texts, own in zip(chosen.items(), cells, marks, strict=True):
        decimal = {options.decimal} if options.decimal else own or elsewhere
        if not decimal and (row := next((row for row, text in enumerate(texts) if "," in text), None)) is not None:
            raise InputError(
                f"{where}, line {lines[row]}: the comma in {texts[row][:40]!r} may mark decimals or thousands; "
                "add --decimal comma or --decimal point"
            )
        numbers, typed = read_numbers(texts, {".": ",", ",": "."}.get("".join(decimal), ""))
        numbers[np.abs(numbers) > _LARGEST] = np.nan
        warnings += _unreadable(numbers, texts, lines, quantity, where)
        unit, source = _unit(column, typed, quantity, options, where, warnings)
        values[quantity] = numbers * UNITS[quantity][unit]
        taken[quantity] = {"number": column.number, "name": printable(column.heading.text)}
        taken[quantity] |= {"unit": unit, "unit_from": source}
    whole = np.isfinite(values[DISPLACEMENT]) & np.isfinite(values[LOAD])
    if whole.sum() < LEAST_ROWS:
        raise InputError(
            f"{where}: only {whole.sum()} rows have a number in both column {chosen[DISPLACEMENT]} and column "
            f"{chosen[LOAD]}; choose others with --displacement and --load"
        )
    displacement, load, crack = (values[quantity][whole] for quantity in (DISPLACEMENT, LOAD, CRACK))
    name, kept = printable(where), np.array(lines)[whole]
    return Record(name, kept, displacement, load, crack, taken, not unnamed, tuple(warnings), path)


def _unreadable(numbers: Floats, texts: list[str], lines: list[int], quantity: str, where: str) -> list[Notice]:
    """A few bad cells are left out with a warning. A crack column may mark its gaps in any way."""
    bad = [row for row in np.flatnonzero(np.isnan(numbers)) if texts[row]]
    if quantity == CRACK:
        bad = [row for row in bad if re.search(r"[1-9]", texts[row])]
    if not bad:
        return []
    first = f"line {lines[bad[0]]}: the {quantity} {printable(texts[bad[0]][:40])!r} is not a number"
    if len(bad) > max(_MOST_UNREADABLE * len(texts), 1):
        raise InputError(
            f"{where}, {first}, nor are {len(bad) - 1:,} more; mend them, or choose a column with {flag(quantity)}"
        )
    others = f", with {len(bad) - 1:,} more like it" if len(bad) > 1 else ""
    return [Notice("unreadable_cells", f"At {first}, so it is left out{others}.")]


def _unit(
    column: Column, typed: set[str], quantity: str, options: Options, where: str, warnings: list[Notice]
) -> tuple[str, str]:
    """The unit, and where it comes from."""
    stated = typed | ({column.heading.unit} if column.heading.unit else set())
    option, units = f"{quantity}_unit", UNITS[quantity]
    if len(typed) > 1 or (len(stated) > 1 and not getattr(options, option)):
        raise InputError(f"{where}: column {column} mixes the units {' and '.join(sorted(stated))}; use one")
    if given := getattr(options, option):
        if stated & units.keys() - {given}:
            text = f"Column {column} says {min(stated)}, but is read in {given}, as {flag(option)} asks."
            warnings.append(Notice("unit_overridden", text))
        return given, "option"
    if stated - units.keys() or (column.heading.strange_unit and not stated):
        problem = f"{column.heading.strange_unit!r} is not known" if not stated else f"is not one of {quantity}"
        raise InputError(
            f"{where}: in column {column} the unit {problem}; choose another column with {flag(quantity)}, or "
            f"give {flag(option)} ({', '.join(units)})"
        )
    return (stated.pop(), "file") if stated else (next(iter(units)), "assumed")
