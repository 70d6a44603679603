"""A sweep's results: its summary, its table, and its folder."""

import json
from pathlib import Path
from typing import Any

from bondfem.analyses.result import summary_head
from bondfem.notices import warning_fields
from bondfem.report.folder import check_folder, save_folder, write_rows
from bondfem.report.sweep.figures import figures
from bondfem.studies.sweep.study import Swept


def sweep_summary(result: Swept) -> dict[str, Any]:
    names = ("status", "stop_reason", "message", "keys", "failed", "resumed", "cases", "dofs", "solve_seconds")
    own = {name: getattr(result, name) for name in names}
    return summary_head(result.case.title, "sweep") | own | warning_fields(result.warnings)


def save_sweep(result: Swept, folder: Path, report: bool) -> Path | None:
    """Save the results. If they are partial, return the folder that earlier, complete ones were moved to."""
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
    own = values | {"status": case["status"]}
    own |= dict.fromkeys(names)  # so that every row has the same columns, in the same order
    own |= figures(case)
    own |= {"message": case["message"], "warnings": " ".join(case["warnings"])}
    row = {"case": case["number"]}
    for title, text in case["notes"].items():
        is_taken = title in own or title == "case"
        row[f"#{title}" if is_taken else title] = text
    return row | own
