"""A sweep's table of specimens: a row for each, and a column for each key that differs from the case's."""

import re
from collections.abc import Iterable, Iterator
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
from bondfem.notices import Notice

MAX_CASES = 10_000  # every case is built and held before the first run
_ABOVE = 30  # rows of titles and remarks that may come before the headings
_NAMES = ("name", "id", "specimen", "label", "title", "case", "no", "no.", "nr", "nr.", "note", "notes", "comment")


@dataclass(frozen=True)
class Specimen:
    notes: dict[str, str]
    keys: dict[str, Any]
    place: str = ""  # the file and line, as a message begins with them


def read_specimens(path: Path, case: Case) -> tuple[list[Specimen], list[Notice]]:
    """Return the specimens and any warnings. An empty cell keeps the case's value."""
    warnings: list[Notice] = []
    heading, *rows = with_units_row(_first_table(path, case, warnings), path)
    titles = heading[1]
    _check_and_pad(rows, titles, path)
    keys = _column_keys(heading, rows, path, case, warnings)
    marks = decimal_marks([cells[at] for _, cells in rows for at in keys if is_number(cells[at])])
    specimens = []
    for line, cells in rows:
        where = f"{path}, line {line}"
        values = {key: _value(titles[at], cells[at], marks, where) for at, key in keys.items() if cells[at]}
        notes = {title: cells[at] for at, title in enumerate(titles) if title and at not in keys}
        specimens.append(Specimen(notes, values, f"{path.name}, line {line}: "))
    if any(UNREADABLE in note for specimen in specimens for note in specimen.notes.values()):
        text = "some of its names are in an unknown code page. Save it as UTF-8 to keep them."
        warnings.append(Notice("unknown_encoding", text).about(path.name))
    return specimens, warnings


def _first_table(path: Path, case: Case, warnings: list[Notice]) -> list[Row]:
    """The rows of the first sheet that has headings, from those headings on."""
    most_rows = MAX_CASES + _ABOVE + 2  # enough to show that a table is over the limit
    tables = {}
    with open_sheets(path, least_numbers=0) as sheets:
        for name, sheet in sheets.items():
            rows = list(islice(_filled(sheet), most_rows))
            tables[name] = _from_headings(rows, case)
    headed = [name for name, rows in tables.items() if rows]
    if not headed:
        raise InputError(f"{path}: no column is headed with a key of the case, such as specimen.width; add headings")
    if len(headed) > 1:
        warnings.append(Notice("sheets_ignored", f"only its sheet {headed[0]!r} is swept.").about(path.name))
    return tables[headed[0]]


def _check_and_pad(rows: list[Row], titles: list[str], path: Path) -> None:
    """Refuse a cell with no heading, and fill short rows with empty cells."""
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


def _column_keys(heading: Row, rows: list[Row], path: Path, case: Case, warnings: list[Notice]) -> dict[int, str]:
    """The key of each column that has one, by the column's index."""
    top, titles = heading
    keys: dict[int, str] = {}
    for at, title in enumerate(titles):
        try:
            key = _key(title, [cells[at] for _, cells in rows], case, warnings)
        except InputError as error:
            raise InputError(f"{path}, line {top}: {error}") from None
        if key in keys.values() or (title and titles.index(title) < at):
            raise InputError(f"{path}, line {top}: {key or title[:40]} heads two columns; remove one")
        if key:
            keys[at] = key
    return keys


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for line, cells in rows:
        stripped = [cell.strip() for cell in cells]
        if any(stripped):
            yield line, stripped


def _from_headings(rows: list[Row], case: Case) -> list[Row]:
    """The rows from the headings on. The headings are the first row that has a key and no number.

    A key alone on its row may be a title, so a wider row of headings below it takes its place.
    """

    def width(cells: list[str]) -> int:
        return len([cell for cell in cells if cell])

    def is_key(title: str) -> bool:
        try:
            return bool(full_key(case, _name(title)))
        except InputError:
            return True

    found = None
    for at, (_, cells) in enumerate(rows[:_ABOVE]):
        if found is not None and (width(rows[found][1]) > 1 or width(cells) == 1):
            break
        if any(map(is_key, cells)) and not any(map(is_number, cells)):
            found = at
    return [] if found is None else rows[found:]


def _name(title: str) -> str:
    one_of_a_pair = re.match(r"(\S+\[\d+\]\S*)", title)
    if one_of_a_pair:
        return one_of_a_pair[1]
    return name_and_unit(title)[0]


def _key(title: str, cells: list[str], case: Case, warnings: list[Notice]) -> str | None:
    """The column's key. It is None for a column of notes, which goes into the results as it is."""
    if not title or title.startswith("#") or title.lower() in _NAMES:
        return None
    name = _name(title)
    key = full_key(case, name)
    if key:
        return key
    if any(cells) and all(is_number(cell) for cell in cells if cell):
        raise InputError(
            f"{title[:40]!r} is not a key of the case; put # before it to keep it as a note, or {advice(case, name)}"
        )
    text = f"The column {title[:40]!r} is not a key of the case, so it is kept as a note."
    warnings.append(Notice("column_as_note", text))
    return None


def _value(title: str, cell: str, marks: set[str], where: str) -> Any:
    unit = name_and_unit(re.sub(r"\[\d+\]", "", title))[1]
    listed = parse_override(f"key={cell}")[1] if cell.startswith("[") else None
    if not isinstance(listed, list):
        return cell_value(cell, unit, marks, where)
    return [f"{item!r} {unit}" if unit and isinstance(item, int | float) else item for item in listed]
