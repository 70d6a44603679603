"""A sweep's results: its summary, its table, and its folder."""

import json
from pathlib import Path
from typing import Any

from bondfem.analyses.result import summary_head
from bondfem.report.folder import check_folder, save_folder, write_rows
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
_WORDS = ("number", "notes", "values", "status", "message", "warnings", "analysis")


def sweep_summary(result: Swept) -> dict[str, Any]:
    names = ("status", "message", "keys", "failed", "resumed", "cases", "dofs", "solve_seconds", "warnings")
    return summary_head(result.case, "sweep") | {name: getattr(result, name) for name in names}


def figures(case: dict[str, Any]) -> dict[str, Any]:
    """The numbers of one case. A list of them is numbered from 1."""
    found: dict[str, Any] = {}
    for key, value in case.items():
        if isinstance(value, list) and key not in _WORDS:
            found |= {f"{key}_{n}": item for n, item in enumerate(value, 1) if isinstance(item, int | float)}
        elif key not in _WORDS and (value is None or isinstance(value, int | float)):
            found[key] = value
    return found


def shown_figures(result: Swept) -> list[str]:
    known = {key for case in result.cases for key, value in figures(case).items() if value is not None}
    hidden = (
        {"highest_load"} if all(case.get("peak_load") or "highest_load" not in case for case in result.cases) else set()
    )
    return [key for key in SHOWN if key in known - hidden]


def value_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(value_text, value))}]"
    return "-" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def sweep_rows(result: Swept, most: int) -> list[list[str]]:
    """For the eye: the headings, then the first cases."""
    shown, notes = shown_figures(result), list(result.cases[0]["notes"])
    rows = [["Case", *notes, *result.keys, *(SHOWN[key] for key in shown), "Status"]]
    for case in result.cases[:most]:
        given = [*case["notes"].values(), *map(value_text, case["values"].values())]
        status = case["status"] + ", with a warning" * bool(case["warnings"])
        rows.append([str(case["number"]), *given, *(figure(figures(case).get(key)) for key in shown), status])
    return rows


def save_sweep(result: Swept, folder: Path, report: bool) -> Path | None:
    """Returns the folder that earlier, complete results were moved to, if these are partial."""
    check_folder(folder, "sweep", [result._table])
    summary = sweep_summary(result)

    def write(draft: Path) -> None:
        names = list(dict.fromkeys(key for case in result.cases for key in figures(case)))
        write_rows(draft / "sweep.csv", [_row(case, names) for case in result.cases])
        if report:
            from bondfem.report.sweep.page import write_sweep_page

            write_sweep_page(result, summary, draft)

    return save_folder(folder, summary, result.case, write)


def _row(case: dict[str, Any], names: list[str]) -> dict[str, Any]:
    values = {key: json.dumps(value) if isinstance(value, list) else value for key, value in case["values"].items()}
    own = values | {"status": case["status"]} | dict.fromkeys(names) | figures(case)
    own |= {"message": case["message"], "warnings": " ".join(case["warnings"])}
    notes = {"#" * (title in own or title == "case") + title: text for title, text in case["notes"].items()}
    return {"case": case["number"]} | notes | own
