"""What goes into the results folder of a reduction."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.lab.methods import METHODS
from bondfem.lab.reduction import Reduced
from bondfem.lab.specimen import Tested
from bondfem.notices import warning_fields
from bondfem.report.folder import check_folder, save_folder, write_rows

_R_CURVES = [
    *("specimen", "line", "displacement_mm", "load_N", "crack_length_mm", "equivalent_crack_mm"),
    *(f"G_{method}_N_per_mm" for method in METHODS),
    *("used", "on_plateau"),
]
_DIMENSIONS = ("width", "thickness", "crack", "span", "lever", "overlap")
# The columns of specimens.csv, by the summary's keys.
_FIGURE_COLUMNS = {
    "slack": "slack_mm",
    "initial_stiffness": "initial_stiffness_N_per_mm",
    "peak_load": "peak_load_N",
    "shear_strength": "shear_strength_MPa",
    "mode_mix": "mode_mix",
    "has_plateau": "has_plateau",
}
_ROWS_AT_ONCE = 10_000  # so that a long record is never held as one string


def reduction_summary(result: Reduced) -> dict[str, Any]:
    from bondfem.analyses.result import summary_head  # loads numba

    count = len(result.specimens)
    noun = "curves" if count > 1 else "curve"
    return summary_head(result.case.title, "reduce") | {
        "status": "complete",
        "message": f"Reduced {count} test {noun}.",
        "specimens": result.specimens,
        "series": result.series,
        "mixed_mode": result.mixed_mode,
        "dofs": 0,
        "solve_seconds": result.solve_seconds,
        **warning_fields(result.warnings),
    }


def check_destination(folder: Path, analysis: str, tests: Iterable[Tested]) -> None:
    check_folder(folder, analysis, (test.curve.record.path for test in tests))


def save_reduction(result: Reduced, folder: Path, report: bool) -> Path | None:
    def write(draft: Path) -> None:
        rows = [_specimen_row(number, each) for number, each in enumerate(result.specimens, 1)]
        write_rows(draft / "specimens.csv", rows)
        write_blocks(draft / "r-curves.csv", _R_CURVES, map(_r_curve_columns, result._tests))
        if report:
            from bondfem.report.reduction.page import reduction_page

            (draft / "report.html").write_text(reduction_page(result, summary), encoding="utf-8")

    check_destination(folder, "reduce", result._tests)
    summary = reduction_summary(result)
    return save_folder(folder, summary, result.case, write)


def write_blocks(path: Path, header: list[str], blocks: Iterable[list[Floats]]) -> None:
    """Write each specimen's columns in turn, after its number. This is quick enough for millions of rows."""
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(header) + "\n")
        for number, columns in enumerate(blocks, 1):
            table = np.column_stack(columns)
            row_format = str(number) + ",%.10g" * len(columns) + "\n"
            for part in np.array_split(table, len(table) // _ROWS_AT_ONCE + 1):
                text = (row_format * len(part)) % tuple(part.ravel().tolist())
                file.write(text.replace("nan", ""))


def _r_curve_columns(test: Tested) -> list[Any]:
    curve = test.curve
    found = test.r_curve
    blank = np.full(len(curve.load), np.nan)
    used = np.zeros(len(curve.load))
    used[found.rows if found else curve.rows] = 1
    columns = [curve.record.lines, curve.displacement, curve.load]
    if found is None:
        rates = [blank for _ in METHODS]
        return [*columns, blank, blank, *rates, used, blank]
    rates = [found.rates.get(method, blank) for method in METHODS]
    return [*columns, found.crack, found.equivalent_crack, *rates, used, found.on_stretch]


def _specimen_row(number: int, specimen: dict[str, Any]) -> dict[str, Any]:
    sizes = specimen["dimensions"]
    row = {"specimen": number, "file": specimen["file"], "kind": specimen["kind"]}
    row |= {f"{key}_mm": sizes[key] for key in _DIMENSIONS if key in sizes}
    row |= {column: specimen[key] for key, column in _FIGURE_COLUMNS.items() if key in specimen}
    row |= {f"toughness_{method}_N_per_mm": value for method, value in specimen["toughness"].items()}
    for name, point in specimen.get("initiation", {}).items():
        row[f"{name}_load_N"] = point["load"]
        row |= {f"{name}_G_{method}_N_per_mm": value for method, value in point["G"].items()}
    row["warnings"] = " ".join(specimen["warnings"])
    return row
