"""The work of `bondfem run`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from bondfem.build.building import build
from bondfem.case.case import Case
from bondfem.case.file import load_case, parse_override
from bondfem.cli.console import aligned, exit_status, naming, progress_display, say, say_saved, warn
from bondfem.interrupts import deferred_interrupt
from bondfem.problem import ClosedFormProblem, Problem
from bondfem.report.folder import check_folder, read_summary

if TYPE_CHECKING:
    from bondfem.analyses.result import Outcome


def read_case(path: Path, settings: list[str]) -> Case:
    return load_case(path, dict(map(parse_override, settings)))


def prepare(path: Path, case: Case) -> Problem | ClosedFormProblem:
    """Build a case's problem, and print the warnings that are known before a run."""
    with naming(path):
        problem = build(case)
    warn(problem.warnings)
    return problem


def run_case(
    path: Path, settings: list[str], folder: Path, as_json: bool, report: bool, quiet: bool, check: bool
) -> int:
    """Returns the exit status."""
    case = read_case(path, settings)
    check_folder(folder, case.analysis.kind)
    problem = prepare(path, case)

    from bondfem.analyses.run import analyse  # loads numba
    from bondfem.fem.kernels import COMPILING, on_first_compilation
    from bondfem.report.headlines import check_rows, headlines
    from bondfem.studies.refinement import checked, was_interrupted

    with deferred_interrupt():
        with (
            naming(path),
            progress_display(quiet) as on_step,
            on_first_compilation(lambda: None if quiet else say(COMPILING, error=True)),
        ):
            result = analyse(problem, on_step)
            if check and not result.interrupted:
                result = checked(result, on_step)
        warn(result.warnings[len(problem.warnings) :])
        saved = _save(result, folder, report)
        if as_json:
            say(json.dumps(result.summary, indent=2))
        elif not quiet:
            rows = headlines(result)
            if saved:
                rows |= {"Report": str(folder / "report.html")} if report else {"Results": str(folder)}
            lines = [result.title or path.name, result.message, *(f"  {k:<19}{v}" for k, v in rows.items())]
            if result.check:
                lines += ["", *aligned(check_rows(result.check))]
            say("\n".join(lines))
    return exit_status(result.status, was_interrupted(result))


def _save(result: "Outcome", folder: Path, report: bool) -> bool:
    from bondfem.report.results import save_results

    if result.summary.get("steps") == 0 and read_summary(folder):
        say(f"{result.message} Nothing is saved: {folder} still holds the earlier results.", error=True)
        return False
    say_saved(result.summary, folder, save_results(result, folder, report))
    return True
