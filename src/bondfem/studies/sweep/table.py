"""A sweep's table of specimens: a row for each, and a column for each key that differs from the case's."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from bondfem.case.case import Case
from bondfem.case.changing import advice, full_key
from bondfem.case.file import parse_override
from bondfem.case.text import UNREADABLE
from bondfem.errors import InputError
from bondfem.lab.dimensions import cell_value, name_and_unit, with_units_row
from bondfem.lab.numbers import decimal_marks, is_number
from bondfem.lab.sheets import open_sheets
from bondfem.lab.text_rows import Row

MAX_CASES = 10_000
_ABOVE = 30  # rows of titles and remarks that may come before the headings
_NAMES = ("name", "id", "specimen", "label", "title", "case", "no", "no.", "nr", "nr.", "note", "notes", "comment")


@dataclass(frozen=True)
class Specimen:
    notes: dict[str, str]
    keys: dict[str, Any]
    place: str = ""  # the file and line, as a message begins with them


def read_specimens(path: Path, case: Case) -> tuple[list[Specimen], list[str]]:
    """With warnings. An empty cell keeps the case's value."""
    with open_sheets(path, least_numbers=0) as sheets:
        tables = {
            name: _from_headings(list(islice(_filled(rows), MAX_CASES + _ABOVE + 2)), case)
            for name, rows in sheets.items()
        }
    headed = [name for name, rows in tables.items() if rows]
    if not headed:
        raise InputError(f"{path}: no column is headed with a key of the case, such as specimen.width; add headings")
    warnings = [f"{path.name}: only its sheet {headed[0]!r} is swept."] * (len(headed) > 1)
    (top, titles), *rows = with_units_row(tables[headed[0]], path)
    if not rows:
        raise InputError(f"{path}: has no rows under its headings; give each specimen a row")
    if len(rows) > MAX_CASES:
        raise InputError(f"{path}: has more than the limit of {MAX_CASES:,} specimens; split it")
    for line, cells in rows:
        if any(cell for at, cell in enumerate(cells) if at >= len(titles) or (at and not titles[at])):
            raise InputError(
                f"{path}, line {line}: a cell has no heading; with decimal commas or pairs, use quotes or semicolons"
            )
        cells += [""] * (len(titles) - len(cells))
    keys: dict[int, str] = {}
    for at, title in enumerate(titles):
        try:
            key = _key(title, [cells[at] for _, cells in rows], case, warnings)
        except InputError as error:
            raise InputError(f"{path}, line {top}: {error}") from None
        if key in keys.values() or (title and titles.index(title) < at):
            raise InputError(f"{path}, line {top}: {key or title[:40]} heads two columns; remove one")
        keys |= {at: key} if key else {}
    marks = decimal_marks([cells[at] for _, cells in rows for at in keys if is_number(cells[at])])
    specimens = []
    for line, cells in rows:
        values = {
            key: _value(titles[at], cells[at], marks, f"{path}, line {line}") for at, key in keys.items() if cells[at]
        }
        notes = {title: cells[at] for at, title in enumerate(titles) if title and at not in keys}
        specimens.append(Specimen(notes, values, f"{path.name}, line {line}: "))
    if any(UNREADABLE in note for specimen in specimens for note in specimen.notes.values()):
        warnings.append(f"{path.name}: some of its names are in an unknown code page. Save it as UTF-8 to keep them.")
    return specimens, warnings


def _filled(rows: Any) -> Any:
    return ((line, [cell.strip() for cell in cells]) for line, cells in rows if any(map(str.strip, cells)))


def _from_headings(rows: list[Row], case: Case) -> list[Row]:
    """The headings are the last row with a key, of those before the first row with a number."""

    def is_key(title: str) -> bool:
        try:
            return bool(full_key(case, _name(title)))
        except InputError:
            return True

    found = None
    for at, (_, cells) in enumerate(rows[:_ABOVE]):
        if found is not None and (len(list(filter(None, rows[found][1]))) > 1 or len(list(filter(None, cells))) == 1):
            break
        found = at if any(map(is_key, cells)) and not any(map(is_number, cells)) else found
    return [] if found is None else rows[found:]


def _name(title: str) -> str:
    return one[1] if (one := re.match(r"(\S+\[\d+\]\S*)", title)) else name_and_unit(title)[0]


def _key(title: str, cells: list[str], case: Case, warnings: list[str]) -> str | None:
    """None for a column of notes, which goes into the results as it is."""
    if not title or title.startswith("#") or title.lower() in _NAMES:
        return None
    if key := full_key(case, name := _name(title)):
        return key
    if any(cells) and all(is_number(cell) for cell in cells if cell):
        raise InputError(
            f"{title[:40]!r} is not a key of the case; put # before it to keep it as a note, or {advice(case, name)}"
        )
    warnings.append(f"The column {title[:40]!r} is not a key of the case, so it is kept as a note.")
    return None


def _value(title: str, cell: str, marks: set[str], where: str) -> Any:
    unit = name_and_unit(re.sub(r"\[\d+\]", "", title))[1]
    if not (cell.startswith("[") and isinstance(listed := parse_override(f"key={cell}")[1], list)):
        return cell_value(cell, unit, marks, where)
    return [f"{item!r} {unit}" if unit and isinstance(item, int | float) else item for item in listed]
