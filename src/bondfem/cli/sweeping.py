"""The work of `bondfem sweep`."""

import json
from pathlib import Path

from bondfem.case.file import load_case, parse_override
from bondfem.case.own_materials import MATERIALS_FILE
from bondfem.cli.console import aligned, exit_status, say, say_saved, share_display, warn
from bondfem.cli.workers import workers
from bondfem.interrupts import deferred_interrupt
from bondfem.report.folder import check_folder
from bondfem.studies.sweep.journal import Journal
from bondfem.studies.sweep.plan import SweepPlan, parse_vary
from bondfem.studies.sweep.study import run_sweep

_MOST_ROWS = 60  # printed; sweep.csv has them all


def planned(path: Path, settings: list[str], vary: list[str], table: Path | None, folder: Path) -> SweepPlan:
    case = load_case(path, dict(map(parse_override, settings)))
    plan = SweepPlan.of(case, parse_vary(vary), table, path.parent / MATERIALS_FILE)
    check_folder(folder, "sweep", [table])
    return plan


def sweep_cases(
    plan: SweepPlan, folder: Path, jobs: int | None, scheduler: str | None, as_json: bool, report: bool, quiet: bool
) -> int:
    """Run the sweep, save and show it, and return the exit status."""
    warn(plan.warnings)
    journal = Journal(folder)
    left = sum(not (each.refusal or each.identity in journal.finished) for each in plan.variants)
    with workers(jobs, scheduler, left) as executor, deferred_interrupt(), share_display(quiet) as progress:
        result = run_sweep(plan, journal, executor, progress)
    with deferred_interrupt():
        from bondfem.report.sweep.figures import sweep_rows
        from bondfem.report.sweep.files import save_sweep, sweep_summary

        warn(result.warnings[len(plan.warnings) :])
        summary = sweep_summary(result)
        moved = save_sweep(result, folder, report)
        say_saved(summary, folder, moved)
        if as_json:
            say(json.dumps(summary, indent=2))
        elif not quiet:
            lines = [result.message, "", *aligned(sweep_rows(result, _MOST_ROWS))]
            if len(result.cases) > _MOST_ROWS:
                lines.append(f"  and {len(result.cases) - _MOST_ROWS} more")
            lines += ["", f"Table: {folder / 'sweep.csv'}"]
            if report:
                lines.append(f"Report: {folder / 'report.html'}")
            say("\n".join(lines))
    return exit_status(result.status, result.interrupted)
