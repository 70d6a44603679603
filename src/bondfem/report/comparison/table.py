"""A comparison as a table, for the terminal, the page and the results folder."""

import csv
from pathlib import Path

from bondfem.report.headlines import beside, figure
from bondfem.studies.compare.methods import FIGURES, Method
from bondfem.studies.compare.study import Comparison

_HEADINGS = {
    "G_I": "G_I (N/mm)",
    "G_II": "G_II (N/mm)",
    "G": "G (N/mm)",
    "J": "J (N/mm)",
    "max_peel": "Peel (MPa)",
    "max_shear": "Shear (MPa)",
    "failure_load": "Failure load (N)",
}


def comparison_rows(result: Comparison) -> list[list[str]]:
    """Return the heading, then each method's figures with their differences. A star marks a reference."""
    shown = [key for key in FIGURES if any(getattr(method, key) is not None for method in result.methods)]

    def cell(method: Method, key: str) -> str:
        value = getattr(method, key)
        if value is None:
            return "-"
        scale = method.G if key.startswith("G") else max(method.max_peel or 0, method.max_shear or 0)
        text = figure(beside(value, scale or 0))
        if key in method.differences:
            return f"{text} ({100 * method.differences[key]:+.1f} %)"
        is_reference = result.references.get(key) == method.name
        return f"{text} *" if is_reference else text

    rows = [[method.name, *(cell(method, key) for key in shown)] for method in result.methods]
    return [["Method", *(_HEADINGS[key] for key in shown)], *rows]


def cautions(result: Comparison) -> list[tuple[str, str]]:
    """Return each note once, after the methods that it is about."""
    about: dict[str, list[str]] = {}
    for method in result.methods:
        for note in method.notes:
            about.setdefault(note, []).append(method.name)
    return [("; ".join(names), note) for note, names in about.items()]


def write_comparison(result: Comparison, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["method", *FIGURES, *(f"{key}_difference" for key in FIGURES)])
        for method in result.methods:
            figures = [getattr(method, key) for key in FIGURES] + [method.differences.get(key) for key in FIGURES]
            writer.writerow([method.name, *("" if value is None else f"{value:.12g}" for value in figures)])
