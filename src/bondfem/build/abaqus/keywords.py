"""A deck as a list of keywords, each with its parameters and data lines."""

import math
import re
import tomllib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bondfem.build.abaqus.lines import Lines, is_keyword
from bondfem.build.abaqus.parameters import Value, assign
from bondfem.errors import InputError

NOTE = "**@bondfem"  # a comment to Abaqus, which gives the next keyword one TOML key that Abaqus lacks

_FIELD = re.compile(r'((?:"[^"]*"|[^,])*)(?:,|$)')
_SHORTENED = ("GENERATE", "MATERIAL", "AMPLITUDE", "ORIENTATION", "CRITERION", "NLGEOM")  # as people often write them
_PLACEHOLDER = re.compile(r"<\s*(\w+)\s*>")


def label(text: str) -> str:
    """Names and words are compared without their letter case, spaces and quotes."""
    return re.sub(r'["\s]', "", text).upper()


@dataclass(eq=False)
class Keyword:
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
        return InputError(f"{self.lines.where(self.at if row is None else row)}: *{self.title[:60]} {problem}")

    def allow(self, *free: str, **chosen: tuple[str, ...]) -> None:
        """Refuse any parameter but these, and any value of a `chosen` one but those listed."""
        for key, value in self.options.items():
            if key.lower() in chosen and label(value) not in map(label, chosen[key.lower()]):
                choices = " or ".join(filter(None, chosen[key.lower()]))
                raise self.fault(f"with {key}={value[:60]} is not supported; use {choices}")
            if key.lower() not in (*free, *chosen):
                raise self.fault(f"with the parameter {key[:60]} is not supported; remove it")

    def word(self, key: str, default: str | None = None) -> str:
        value = label(self.options.get(key.upper(), "")) or default
        if value is None:
            raise self.fault(f"needs the parameter {key}; add it")
        return value

    def fields(self) -> Iterator[tuple[int, list[str]]]:
        """Each data line, without the empty fields at its end."""
        for row in self.rows:
            if found := _split(self.lines.text[row]):
                yield row, found

    def number(self, text: str, row: int | None = None) -> float:
        """An empty field is zero."""
        try:
            value = float(text.replace(" ", "").lower().replace("d", "e").replace("_", "?") or 0)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e100:
            raise self.fault(f"has {text[:40]!r} where a number belongs; mend it", row)
        return value

    def whole(self, text: str, row: int | None = None) -> int:
        value = self.number(text, row)
        if value % 1 or not 0 < value < 1e15:
            raise self.fault(f"has {text[:40]!r} where a positive whole number belongs; mend it", row)
        return int(value)

    def table(self) -> list[list[float]]:
        return [[self.number(text, row) for text in found] for row, found in self.fields()]

    def constants(self, count: int, least: int) -> list[float]:
        """One set of a material's constants, eight to a line. A temperature may follow them."""
        rows = self.table()
        if len(rows) > count // 8 + 1:
            raise self.fault("varies with temperature, which is not supported; keep the data of one temperature")
        values = [value for row in rows[:-1] for value in [*row, *[0.0] * 8][:8]] + (rows[-1] if rows else [])
        if not least <= len(values) <= count + 1:
            raise self.fault(f"needs {count} values, not {len(values)}; mend its data line")
        return [*values, *[0.0] * count][:count]

    def array(self, kind: type) -> np.ndarray | None:
        """The data at speed, if they are plain rows of equally many numbers."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                return np.loadtxt([self.lines.text[r] for r in self.rows], kind, comments=None, delimiter=",", ndmin=2)
        except (ValueError, OverflowError, Warning):
            return None


def read_keywords(lines: Lines) -> list[Keyword]:
    keywords, notes, parameters = list[Keyword](), dict[str, Any](), dict[str, Value]()
    for index, line in enumerate(lines.text):
        if "*" in line and line.lstrip()[0] == "*":
            if is_keyword(line):
                keywords.append(Keyword(lines, index, line.strip()[1:].split(",")[0].strip(), notes=notes))
                notes = {}
            elif line.startswith(NOTE):
                try:
                    notes |= tomllib.loads(line[len(NOTE) :])
                except (ValueError, RecursionError):
                    raise InputError(f"{lines.where(index)}: write {NOTE} key = value, or remove the line") from None
        elif line and not line.isspace():
            if not keywords:
                raise InputError(f"{lines.where(index)}: is no keyword; a deck begins with one, and a comment with **")
            keywords[-1].rows.append(index)
    for keyword in keywords:
        for row in keyword.rows if keyword.name == "PARAMETER" else ():
            try:
                assign(lines.text[row], parameters, doubts := list[str]())
                lines.warnings += [f"{lines.where(row)}: {text}" for text in doubts]
            except ValueError as error:
                raise keyword.fault(str(error), row) from None
    for keyword in keywords:
        if keyword.name not in ("HEADING", "PARAMETER"):
            _substitute(keyword, parameters)
        for option in filter(None, _split(lines.text[keyword.at])[1:]):
            key, _, value = option.partition("=")
            whole = (name for name in _SHORTENED if len(label(key)) > 2 and name.startswith(label(key)))
            keyword.options[next(whole, label(key))] = value.strip()
    return keywords


def _split(line: str) -> list[str]:
    found = [text.strip() for text in (_FIELD.findall(line) if '"' in line else line.split(","))]
    while found and not found[-1]:
        found.pop()
    return found


def _substitute(keyword: Keyword, parameters: dict[str, Value]) -> None:
    text = keyword.lines.text
    for row in [row for row in (keyword.at, *keyword.rows) if "<" in text[row]]:
        for name in _PLACEHOLDER.findall(text[row]):
            if name not in parameters:
                raise keyword.fault(f"uses <{name}>, which no *Parameter defines (letter case matters); define it", row)
        text[row] = _PLACEHOLDER.sub(lambda found: str(parameters[found[1]]), text[row])
