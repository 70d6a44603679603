"""Running a case from Python."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondfem.analyses.closed_form.analysis import ClosedForm
from bondfem.analyses.corner import Corner
from bondfem.analyses.fracture.result import Fracture
from bondfem.analyses.result import Debonding, Outcome
from bondfem.analyses.run import analyse
from bondfem.build.building import build, checked_problem
from bondfem.case.case import Case
from bondfem.errors import InputError, issue_warnings
from bondfem.fem.kernels import on_first_compilation
from bondfem.fem.response import Progress
from bondfem.interrupts import Interrupted
from bondfem.problem import Problem
from bondfem.report.comparison.table import comparison_rows
from bondfem.report.headlines import check_rows, headlines
from bondfem.report.notebook import Displayed, new_axes
from bondfem.report.results import draw_result, save_results
from bondfem.studies.compare.study import Comparison, compare_methods
from bondfem.studies.refinement import checked, was_interrupted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _Reported(Outcome, Displayed):
    def _rows(self) -> tuple[dict[str, str], list[list[str]]]:
        if isinstance(self, Comparison):
            return {}, comparison_rows(self)
        return headlines(self), check_rows(self.check)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the result's main plot, and return the figure."""
        ax = ax or new_axes(self.title)
        draw_result(ax, self)
        return ax.figure.figure

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the results folder and return its path. Without `report`, no page and no field files."""
        save_results(self, Path(folder), report)
        return Path(folder)


class Result(Debonding, _Reported):
    """Of a debonding analysis. Its attributes are the keys of summary.json, with `curve` and the filled `case`."""


class FractureResult(Fracture, _Reported):
    """Of a fracture analysis: the keys of summary.json, with `growth`, `curve` and the filled `case`."""


class CornerResult(Corner, _Reported):
    """Of a corner analysis: the keys of summary.json, with the filled `case`."""


class ClosedFormResult(ClosedForm, _Reported):
    """Of a closed form: the keys of summary.json, with `stresses`, `growth` and the filled `case`."""


class ComparisonResult(Comparison, _Reported):
    """Of `compare`: the keys of summary.json. Each of its `methods` is also `result[name]`."""


_RESULTS = {"closed-form": ClosedFormResult, "debonding": Result, "fracture": FractureResult, "corner": CornerResult}


def run(case: Case | Problem, *, progress: Callable[[Progress], None] | None = None, check: bool = False) -> Any:
    """Solve a case or a Problem, calling `progress` after each step. The result's class is that of its analysis.

    With `check`, it runs again with the mesh and steps halved, and `result.check` holds the estimated errors.
    Each of the result's warnings is also issued as a ResultWarning, as is a stall. Raises InputError for a
    mesh over the limits.
    """
    problem = checked_problem(case) if isinstance(case, Problem) else build(checked_case(case, "run"))
    with on_first_compilation():
        result = _RESULTS[problem.kind](**vars(analyse(problem, progress)))
        if check and not result.interrupted:
            result = checked(result)
    if was_interrupted(result):
        raise Interrupted(result)
    issue_warnings(result)
    return result


def compare(case: Case) -> ComparisonResult:
    """Run every closed form and finite element method that applies to a case, at its load or else its critical one."""
    with on_first_compilation():
        result = ComparisonResult(**vars(compare_methods(checked_case(case, "compare"))))
    issue_warnings(result)
    return result


def checked_case(case: Case, function: str) -> Case:
    if not isinstance(case, Case):
        raise InputError(f"{function} takes a Case, not a {type(case).__name__}; read a file with load_case first")
    return case
