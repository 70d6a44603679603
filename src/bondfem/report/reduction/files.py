"""What goes into the results folder of a reduction."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.lab.methods import METHODS
from bondfem.lab.reduction import Reduced
from bondfem.lab.specimen import Tested
from bondfem.report.folder import check_folder, save_folder, write_rows

_R_CURVES = [
    *("specimen", "line", "displacement_mm", "load_N", "crack_length_mm", "equivalent_crack_mm"),
    *(f"G_{method}_N_per_mm" for method in METHODS),
    *("used", "on_plateau"),
]


def reduction_summary(result: Reduced) -> dict[str, Any]:
    from bondfem.analyses.result import summary_head  # loads numba

    count = len(result.specimens)
    return summary_head(result.case, "reduce") | {
        "status": "complete",
        "message": f"Reduced {count} test curve{'s' * (count > 1)}.",
        "specimens": result.specimens,
        "series": result.series,
        "mixed_mode": result.mixed_mode,
        "dofs": 0,
        "solve_seconds": result.solve_seconds,
        "warnings": list(result.warnings),
    }


def check_destination(folder: Path, analysis: str, tests: Iterable[Tested]) -> None:
    check_folder(folder, analysis, (test.curve.record.path for test in tests))


def save_reduction(result: Reduced, folder: Path, report: bool) -> Path | None:
    def write(draft: Path) -> None:
        write_rows(draft / "specimens.csv", [_flat(number, each) for number, each in enumerate(result.specimens, 1)])
        write_blocks(draft / "r-curves.csv", _R_CURVES, map(_r_curve_columns, result._tests))
        if report:
            from bondfem.report.reduction.page import reduction_page

            (draft / "report.html").write_text(reduction_page(result, summary), encoding="utf-8")

    check_destination(folder, "reduce", result._tests)
    summary = reduction_summary(result)
    return save_folder(folder, summary, result.case, write)


def write_blocks(path: Path, header: list[str], blocks: Iterable[list[Floats]]) -> None:
    """Each specimen's columns in turn, after its number. It is quick enough for millions of rows."""
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(header) + "\n")
        for number, columns in enumerate(blocks, 1):
            table, row = np.column_stack(columns), str(number) + ",%.10g" * len(columns) + "\n"
            for part in np.array_split(table, len(table) // 10_000 + 1):
                file.write((row * len(part) % tuple(part.ravel().tolist())).replace("nan", ""))


def _r_curve_columns(test: Tested) -> list[Any]:
    curve, found = test.curve, test.r_curve
    blank, used = np.full(len(curve.load), np.nan), np.zeros(len(curve.load))
    used[found.rows if found else curve.rows] = 1
    columns = [curve.record.lines, curve.displacement, curve.load]
    if found is None:
        return [*columns, *[blank] * (2 + len(METHODS)), used, blank]
    rates = [found.rates.get(method, blank) for method in METHODS]
    return [*columns, found.crack, found.equivalent_crack, *rates, used, found.on_stretch]


def _flat(number: int, specimen: dict[str, Any]) -> dict[str, Any]:
    sizes = specimen["dimensions"]
    row = {"specimen": number, "file": specimen["file"], "kind": specimen["kind"]}
    row |= {
        f"{key}_mm": sizes[key] for key in ("width", "thickness", "crack", "span", "lever", "overlap") if key in sizes
    }
    units = {"slack": "_mm", "initial_stiffness": "_N_per_mm", "peak_load": "_N", "shear_strength": "_MPa"}
    row |= {
        key + unit: specimen[key]
        for key, unit in (units | {"mode_mix": "", "has_plateau": ""}).items()
        if key in specimen
    }
    row |= {f"toughness_{method}_N_per_mm": value for method, value in specimen["toughness"].items()}
    for name, point in specimen.get("initiation", {}).items():
        row[f"{name}_load_N"] = point["load"]
        row |= {f"{name}_G_{method}_N_per_mm": value for method, value in point["G"].items()}
    return row | {"warnings": " ".join(specimen["warnings"])}
