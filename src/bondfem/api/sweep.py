"""Sweeping a case from Python."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondfem.api.run import checked_case
from bondfem.case.case import Case
from bondfem.errors import issue_warnings
from bondfem.interrupts import Interrupted
from bondfem.report.folder import check_folder
from bondfem.report.notebook import Displayed, new_axes
from bondfem.report.sweep.figures import sweep_rows
from bondfem.report.sweep.files import save_sweep, sweep_summary
from bondfem.studies.sweep.journal import Journal
from bondfem.studies.sweep.plan import SweepPlan
from bondfem.studies.sweep.study import Swept, run_sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ROWS = 60  # shown in a notebook; `cases` has them all


class Sweep(Swept, Displayed):
    """The outcome of `sweep`. Each of its `cases` is a dict: `values`, `notes`, `status`, and the run's figures."""

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return sweep_summary(self)

    def _rows(self) -> tuple[dict[str, str], list[list[str]]]:
        return {}, sweep_rows(self, _MOST_ROWS)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the headline figure against the key that varies, and return the figure."""
        from bondfem.report.sweep.page import draw_sweep

        ax = ax or new_axes(self.case.title)
        draw_sweep(ax, self)
        return ax.figure.figure

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the results folder, with sweep.csv, and return its path. Without `report`, it has no page or plot."""
        save_sweep(self, Path(folder), report)
        return Path(folder)


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    table: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[float, str], None] | None = None,
) -> Sweep:
    """Run a case with every combination of the values in `vary`, for every row of a `table` of specimens.

    The runs go to `executor`, or else are made here in turn. Finished cases are recorded in the folder `resume`,
    and those found there are not run again. After each, `progress` gets the share done and a line of text.
    Ctrl-C raises Interrupted.
    """
    table_path = None if table is None else Path(table)
    plan = SweepPlan.of(checked_case(case, "sweep"), vary or {}, table_path)
    folder = None if resume is None else Path(resume)
    if folder is not None:
        check_folder(folder, "sweep")
    swept = run_sweep(plan, Journal(folder), executor, progress)
    result = Sweep(**vars(swept))
    if result.interrupted:
        raise Interrupted(result)
    issue_warnings(result)
    return result
