"""Reducing and fitting test curves from Python."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondfem.case.case import Case
from bondfem.errors import issue_warnings
from bondfem.lab.options import Options
from bondfem.lab.reduction import Reduced, read_tests, reduce_tests
from bondfem.report.fit import files as fit_files
from bondfem.report.fit.words import headlines as fit_headlines
from bondfem.report.notebook import Displayed, new_axes
from bondfem.report.reduction import words as reduction_words
from bondfem.report.reduction.files import reduction_summary, save_reduction
from bondfem.studies.fit.laws import Laws
from bondfem.studies.fit.study import Fitted, Plan, fit_law

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Reduction(Reduced, Displayed):
    """The outcome of `reduce`: `specimens`, `series`, `mixed_mode` and `warnings`, as in summary.json."""

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return reduction_summary(self)

    def _rows(self) -> tuple[dict[str, str], list[list[str]]]:
        return reduction_words.headlines(self), reduction_words.specimen_rows(self)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the R-curves by cbbm, or the load curves of lap joints, and return the figure."""
        from bondfem.report.reduction.plots import draw_overview

        ax = ax or new_axes(self.case.title)
        draw_overview(ax, self)
        return ax.figure.figure

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the results folder and return its path. Without `report`, it has no page."""
        save_reduction(self, Path(folder), report)
        return Path(folder)


class Fit(Fitted, Displayed):
    """The outcome of `fit`. `bond` goes straight into a Case; `parameters` gives each value's interval."""

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return fit_files.fit_summary(self)

    def _rows(self) -> tuple[dict[str, str], list[list[str]]]:
        return fit_headlines(self), []

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the tests under the finite element curves with the fitted law, and return the figure."""
        from bondfem.report.fit.page import draw_overlays

        ax = ax or new_axes(self.case.title)
        draw_overlays(ax, self)
        return ax.figure.figure

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the results folder, with bond.toml, and return its path. Without `report`, it has no page."""
        fit_files.save_fit(self, Path(folder), report)
        return Path(folder)


def reduce(case: Case, *data: Any, specimens: str | os.PathLike[str] | None = None, **options: Any) -> Reduction:
    """R-curves and toughness from test curves, or the shear strength of lap joints.

    `data` are files, folders, Curves, or dicts of `displacement` and `load` arrays; a Case among them holds for
    those after it. `specimens` is a table of measured dimensions. The `options` are the command's: load,
    displacement, crack, load_unit, displacement_unit, crack_unit, sheet, decimal, slack, machine_compliance,
    root_rotation, plateau and calibration. Each of the result's warnings is also issued as a ResultWarning.
    """
    reduced = reduce_tests(case, data, _path(specimens), Options.of(**options))
    result = Reduction(**vars(reduced))
    issue_warnings(result)
    return result


def fit(
    case: Case,
    *data: Any,
    specimens: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Callable[[float, str], None] | None = None,
    **options: Any,
) -> Fit:
    """The cohesive law that reproduces DCB and ENF curves. The first case's `bond` gives the law and the start.

    `data`, `specimens` and `options` are as for `reduce`. The runs go to `executor`, or else are made here in turn.
    After each, `progress` gets the rough share done and a line of text. Ctrl-C raises Interrupted.
    """
    settings = Options.of(**options)
    tests = read_tests(case, data, _path(specimens), settings)
    plan = Plan.of(Laws.starting_from(case), tests, slack_is_free=settings.slack is None)

    from bondfem.api.run import Interrupted  # loads numba
    from bondfem.fem.kernels import on_first_compilation

    with on_first_compilation():
        fitted = fit_law(plan, executor, progress)
    result = Fit(**vars(fitted))
    if result.interrupted:
        raise Interrupted(result)
    issue_warnings(result)
    return result


def _path(path: str | os.PathLike[str] | None) -> Path | None:
    return None if path is None else Path(path)
