"""A deck as a list of keywords, each with its parameters and data lines."""

import math
import re
import tomllib
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from bondfem.build.abaqus.lines import Lines, is_keyword
from bondfem.build.abaqus.parameters import LARGEST_NUMBER, Value, assign
from bondfem.errors import InputError

NOTE = "**@bondfem"  # a comment to Abaqus, which gives the next keyword one TOML key that Abaqus lacks

LARGEST_WHOLE = 1e15  # Whole numbers are read as floats, which hold every one up to here exactly.

_CONSTANTS_PER_LINE = 8  # as Abaqus lays out a material's data
_SHORTEST_ABBREVIATION = 3  # letters; fewer could be the start of another parameter
_FIELD = re.compile(r'((?:"[^"]*"|[^,])*)(?:,|$)')
_SHORTENED = ("GENERATE", "MATERIAL", "AMPLITUDE", "ORIENTATION", "CRITERION", "NLGEOM")  # as people often write them
_PLACEHOLDER = re.compile(r"<\s*(\w+)\s*>")

_Item = TypeVar("_Item")


def padded(values: Sequence[_Item], count: int, filler: _Item) -> list[_Item]:
    """Exactly `count` values. Those beyond are dropped, and `filler` stands for any that a line left out."""
    return list(values[:count]) + [filler] * (count - len(values))


def label(text: str) -> str:
    """Names and words are compared without their letter case, spaces and quotes."""
    return re.sub(r'["\s]', "", text).upper()


@dataclass(eq=False)
class Keyword:
    """One keyword line and the data lines under it. `at` and `rows` are places in `lines.text`."""

    lines: Lines
    at: int
    title: str = ""  # as written
    options: dict[str, str] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)  # its data lines
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return label(self.title)

    def fault(self, problem: str, row: int | None = None) -> InputError:
        """An error that names this keyword, and its own line or the data line `row`."""
        where = self.lines.where(self.at if row is None else row)
        return InputError(f"{where}: *{self.title[:60]} {problem}")

    def allow(self, *free: str, **chosen: tuple[str, ...]) -> None:
        """Refuse any parameter but these, and any value of a `chosen` one but those listed."""
        for key, value in self.options.items():
            if key.lower() in chosen and label(value) not in map(label, chosen[key.lower()]):
                choices = " or ".join(filter(None, chosen[key.lower()]))
                raise self.fault(f"with {key}={value[:60]} is not supported; use {choices}")
            if key.lower() not in (*free, *chosen):
                raise self.fault(f"with the parameter {key[:60]} is not supported; remove it")

    def word(self, key: str, default: str | None = None) -> str:
        """The value of a parameter, as a label. Without a `default` the parameter must be given."""
        value = label(self.options.get(key.upper(), "")) or default
        if value is None:
            raise self.fault(f"needs the parameter {key}; add it")
        return value

    def fields(self) -> Iterator[tuple[int, list[str]]]:
        """Each data line, without the empty fields at its end."""
        for row in self.rows:
            found = _split(self.lines.text[row])
            if found:
                yield row, found

    def number(self, text: str, row: int | None = None) -> float:
        """An empty field is zero, and an exponent may be written with Fortran's D."""
        spelling = text.replace(" ", "").lower().replace("d", "e")
        try:
            # Python would read 1_000 as a number, but Abaqus would not.
            value = math.nan if "_" in spelling else float(spelling or 0)
        except ValueError:
            value = math.nan
        if not abs(value) < LARGEST_NUMBER:
            raise self.fault(f"has {text[:40]!r} where a number belongs; mend it", row)
        return value

    def whole(self, text: str, row: int | None = None) -> int:
        value = self.number(text, row)
        if value % 1 or not 0 < value < LARGEST_WHOLE:
            raise self.fault(f"has {text[:40]!r} where a positive whole number belongs; mend it", row)
        return int(value)

    def table(self) -> list[list[float]]:
        return [[self.number(text, row) for text in found] for row, found in self.fields()]

    def constants(self, count: int, least: int) -> list[float]:
        """One set of a material's constants, eight to a line. A temperature may follow them."""
        rows = self.table()
        if len(rows) > count // _CONSTANTS_PER_LINE + 1:
            raise self.fault("varies with temperature, which is not supported; keep the data of one temperature")
        values = []
        for row in rows[:-1]:
            values += padded(row, _CONSTANTS_PER_LINE, 0.0)
        if rows:
            values += rows[-1]
        if not least <= len(values) <= count + 1:
            raise self.fault(f"needs {count} values, not {len(values)}; mend its data line")
        return padded(values, count, 0.0)

    def array(self, kind: type) -> np.ndarray | None:
        """Read the data quickly if they are plain rows of equally many numbers, and return None if they are not."""
        text = [self.lines.text[row] for row in self.rows]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                return np.loadtxt(text, kind, comments=None, delimiter=",", ndmin=2)
        except (ValueError, OverflowError, Warning):
            return None


def read_keywords(lines: Lines) -> list[Keyword]:
    """The deck's keywords in order, with the values of *Parameter put in place of their <names>."""
    keywords = _group_lines(lines)
    parameters = _read_parameters(keywords, lines)
    for keyword in keywords:
        if keyword.name not in ("HEADING", "PARAMETER"):
            _substitute(keyword, parameters)
        for option in _split(lines.text[keyword.at])[1:]:
            if option:
                key, _, value = option.partition("=")
                keyword.options[_spelt_out(label(key))] = value.strip()
    return keywords


def _group_lines(lines: Lines) -> list[Keyword]:
    """Give each keyword the notes before it and the data lines after it."""
    keywords: list[Keyword] = []
    notes: dict[str, Any] = {}
    for index, line in enumerate(lines.text):
        # Most lines are data, and the first test passes them quickly.
        if "*" in line and line.lstrip()[0] == "*":
            if is_keyword(line):
                title = line.strip().removeprefix("*").split(",")[0].strip()
                keywords.append(Keyword(lines, index, title, notes=notes))
                notes = {}
            elif line.startswith(NOTE):
                try:
                    notes |= tomllib.loads(line.removeprefix(NOTE))
                except (ValueError, RecursionError):
                    raise InputError(f"{lines.where(index)}: write {NOTE} key = value, or remove the line") from None
        elif line and not line.isspace():
            if not keywords:
                raise InputError(f"{lines.where(index)}: is no keyword; a deck begins with one, and a comment with **")
            keywords[-1].rows.append(index)
    return keywords


def _read_parameters(keywords: list[Keyword], lines: Lines) -> dict[str, Value]:
    """Work out every *Parameter, and add their warnings to those of `lines`."""
    parameters: dict[str, Value] = {}
    for keyword in keywords:
        if keyword.name != "PARAMETER":
            continue
        for row in keyword.rows:
            try:
                notices = assign(lines.text[row], parameters)
            except ValueError as error:
                raise keyword.fault(str(error), row) from None
            lines.warnings += [notice.about(lines.where(row)) for notice in notices]
    return parameters


def _spelt_out(key: str) -> str:
    if len(key) >= _SHORTEST_ABBREVIATION:
        for name in _SHORTENED:
            if name.startswith(key):
                return name
    return key


def _split(line: str) -> list[str]:
    """A line's fields, without the empty ones at its end. A comma within quotes does not end a field."""
    pieces = _FIELD.findall(line) if '"' in line else line.split(",")
    found = [text.strip() for text in pieces]
    while found and not found[-1]:
        found.pop()
    return found


def _substitute(keyword: Keyword, parameters: dict[str, Value]) -> None:
    text = keyword.lines.text
    rows_with_names = [row for row in (keyword.at, *keyword.rows) if "<" in text[row]]
    for row in rows_with_names:
        for name in _PLACEHOLDER.findall(text[row]):
            if name not in parameters:
                raise keyword.fault(f"uses <{name}>, which no *Parameter defines (letter case matters); define it", row)
        text[row] = _PLACEHOLDER.sub(lambda found: str(parameters[found[1]]), text[row])
