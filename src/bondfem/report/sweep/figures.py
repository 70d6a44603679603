"""The numbers of a sweep's cases, and those of them that are shown."""

from typing import Any

from bondfem.report.headlines import figure
from bondfem.studies.sweep.study import Swept

# What is shown of each analysis, with units. The first that any case has is plotted.
SHOWN = {
    "peak_load": "Peak load (N)",
    "critical_load": "Critical load (N)",
    "G": "G (N/mm)",
    "K_sigma_1": "First K_sigma (MPa mm^(1-lambda))",
    "highest_load": "Highest load (N)",
    "displacement_at_peak": "At (mm)",
    "initial_stiffness": "Stiffness (N/mm)",
    "mode_mix": "G_II / G",
    "max_peel": "Peel (MPa)",
    "max_shear": "Shear (MPa)",
}
# The keys of a case that are not figures, even when they are null or hold numbers.
_WORDS = ("number", "notes", "values", "status", "stop_reason", "message", "warnings", "warning_codes", "analysis")


def figures(case: dict[str, Any]) -> dict[str, Any]:
    """The numbers of one case. A list of them is numbered from 1."""
    found: dict[str, Any] = {}
    for key, value in case.items():
        if key in _WORDS:
            continue
        if isinstance(value, list):
            found |= {f"{key}_{n}": item for n, item in enumerate(value, 1) if isinstance(item, int | float)}
        elif value is None or isinstance(value, int | float):
            found[key] = value
    return found


def shown_figures(result: Swept) -> list[str]:
    known = {key for case in result.cases for key, value in figures(case).items() if value is not None}
    if all(case.get("peak_load") for case in result.cases if "highest_load" in case):
        known.discard("highest_load")  # it is of use only for a case with no peak
    return [key for key in SHOWN if key in known]


def value_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(value_text, value))}]"
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.6g}"
    return str(value)


def sweep_rows(result: Swept, most: int) -> list[list[str]]:
    """A table to be read: the headings, and then the first `most` cases."""
    shown = shown_figures(result)
    note_titles = list(result.cases[0]["notes"])
    rows = [["Case", *note_titles, *result.keys, *(SHOWN[key] for key in shown), "Status"]]
    for case in result.cases[:most]:
        given = [*case["notes"].values(), *map(value_text, case["values"].values())]
        numbers = figures(case)
        status = case["status"]
        if case["warnings"]:
            status += ", with a warning"
        rows.append([str(case["number"]), *given, *(figure(numbers.get(key)) for key in shown), status])
    return rows
