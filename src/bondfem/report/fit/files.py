"""What goes into the results folder of a fit."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.notices import warning_fields
from bondfem.report.fit.words import bond_text
from bondfem.report.folder import save_folder
from bondfem.report.reduction.files import check_destination, write_blocks
from bondfem.studies.fit.estimate import CONFIDENCE
from bondfem.studies.fit.findings import Overlay
from bondfem.studies.fit.study import Fitted
from bondfem.studies.fit.surface import machine_load

_COLUMNS = ["specimen", "line", "displacement_mm", "load_N", "model_load_N", "used"]


def fit_summary(result: Fitted) -> dict[str, Any]:
    from bondfem.analyses.result import summary_head  # loads numba

    return summary_head(result.case.title, "fit") | {
        "status": result.status,
        "stop_reason": result.stop_reason,
        "message": result.message,
        "bond": json.loads(json.dumps(result.bond.given())),  # with lists for tuples
        "confidence": CONFIDENCE,
        "parameters": result.parameters,
        "specimens": result.specimens,
        "forward_runs": result.forward_runs,
        "dofs": result.dofs,
        "solve_seconds": result.solve_seconds,
        **warning_fields(result.warnings),
    }


def save_fit(result: Fitted, folder: Path, report: bool) -> Path | None:
    """Save the results. If they are partial, return the folder that earlier, complete ones were moved to."""

    def write(draft: Path) -> None:
        (draft / "bond.toml").write_text(bond_text(result), encoding="utf-8")
        write_blocks(draft / "fit.csv", _COLUMNS, map(_columns, result._overlays))
        if report:
            from bondfem.report.fit.page import fit_page

            (draft / "report.html").write_text(fit_page(result, summary), encoding="utf-8")

    check_destination(folder, "fit", (each.test for each in result._overlays))
    summary = fit_summary(result)
    return save_folder(folder, summary, result.case, write)


def _columns(overlay: Overlay) -> list[Any]:
    curve = overlay.test.curve
    displacement = overlay.displacement
    model: Floats = np.full(len(displacement), np.nan)
    if overlay.model:
        reached = (displacement >= 0) & (displacement <= overlay.model[0].max())
        model[reached] = machine_load(displacement[reached], *overlay.model)
    used = np.zeros(len(displacement))
    used[overlay.rows] = 1
    return [curve.record.lines, displacement, curve.load, model, used]
