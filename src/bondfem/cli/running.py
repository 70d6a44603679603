"""The work of `bondfem run`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from bondfem.analyses.kinds import analyse, grid_for
from bondfem.analyses.modelling import Grid
from bondfem.bodies.body import Body
from bondfem.bodies.building import described
from bondfem.case.case import Case
from bondfem.case.file import load_case, parse_override
from bondfem.case.joint import Joint
from bondfem.cli.console import aligned, exit_status, naming, progress_display, say, say_saved, warn
from bondfem.interrupts import deferred_interrupt
from bondfem.report.folder import check_folder, read_summary

if TYPE_CHECKING:
    from bondfem.analyses.result import Outcome


def prepare(path: Path, settings: list[str]) -> tuple[Case, Joint | Body, Grid | None]:
    """Read and check a case, size its mesh, and print the warnings that are known before a run."""
    case = load_case(path, dict(map(parse_override, settings)))
    with naming(path):
        grid = grid_for(joint := described(case))
    warn(_early_warnings(joint, grid))
    return case, joint, grid


def _early_warnings(joint: Joint | Body, grid: Grid | None) -> list[str]:
    return [*joint.warnings, *(grid.warnings if grid else ())]


def run_case(
    path: Path, settings: list[str], folder: Path, as_json: bool, report: bool, quiet: bool, check: bool
) -> int:
    """Returns the exit status."""
    case, joint, grid = prepare(path, settings)
    check_folder(folder, joint.case.analysis.kind)

    from bondfem.fem.kernels import COMPILING, on_first_compilation  # loads numba
    from bondfem.report.headlines import check_rows, headlines
    from bondfem.studies.refinement import CUT_SHORT, checked

    with deferred_interrupt():
        with (
            naming(path),
            progress_display(quiet) as on_step,
            on_first_compilation(lambda: None if quiet else say(COMPILING, error=True)),
        ):
            result = analyse(joint, grid, on_step)
            if check and not result.interrupted:
                result = checked(case, result, on_step)
        warn(result.warnings[len(_early_warnings(joint, grid)) :])
        saved = _save(result, folder, report)
        if as_json:
            say(json.dumps(result.summary, indent=2))
        elif not quiet:
            rows = headlines(result)
            if saved:
                rows |= {"Report": str(folder / "report.html")} if report else {"Results": str(folder)}
            lines = [result.case.title or path.name, result.message, *(f"  {k:<19}{v}" for k, v in rows.items())]
            say("\n".join([*lines, *[""] * bool(result.check), *aligned(check_rows(result.check))]))
    return exit_status(result.status, result.interrupted or CUT_SHORT in result.warnings)


def _save(result: "Outcome", folder: Path, report: bool) -> bool:
    from bondfem.report.results import save_results

    if result.summary.get("steps") == 0 and read_summary(folder):
        say(f"{result.message} Nothing is saved: {folder} still holds the earlier results.", error=True)
        return False
    say_saved(result.summary, folder, save_results(result, folder, report))
    return True
