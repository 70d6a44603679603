"""The work of `bondfem reduce` and `bondfem fit`."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from bondfem.case.case import Case
from bondfem.case.file import load_case, parse_override
from bondfem.cli.console import aligned, exit_status, naming, say, say_saved, share_display, warn
from bondfem.cli.workers import workers
from bondfem.errors import InputError
from bondfem.interrupts import deferred_interrupt
from bondfem.lab.options import Options
from bondfem.lab.reduction import read_tests, reduce_tests
from bondfem.report.fit import files as fit_report
from bondfem.report.fit.words import headlines
from bondfem.report.folder import default_folder
from bondfem.report.reduction import words
from bondfem.report.reduction.files import check_destination, reduction_summary, save_reduction
from bondfem.studies.fit.laws import Laws
from bondfem.studies.fit.study import Plan, fit_law

_MOST_AT_ONCE = 8  # runs of one specimen that go side by side


@dataclass(frozen=True)
class Request:
    path: Path
    case: Case
    data: list[Path | Case]
    specimens: Path | None
    options: Options
    output: Path | None
    as_json: bool
    no_report: bool
    quiet: bool

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Request":
        """Make a request from the command's arguments, by name."""
        path = given["case"]
        settings = dict(map(parse_override, given["settings"] or []))
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            raise InputError(f"{path}: is a data file, but the case comes first; see `bondfem example` for one")
        options = Options.of(**{field.name: given.get(field.name) for field in fields(Options)})
        case = load_case(path, settings)
        data = [load_case(each, settings) if each.suffix.lower() == ".toml" else each for each in given["data"]]
        shared = {name: given[name] for name in ("specimens", "output", "as_json", "no_report", "quiet")}
        return cls(path, case, data, options=options, **shared)

    def folder(self, analysis: str) -> Path:
        return self.output or default_folder(self.path, analysis)

    def show(self, summary: dict[str, Any], table: list[list[str]], rows: dict[str, str], saved: Path | None) -> None:
        if self.as_json:
            say(json.dumps(summary, indent=2))
            return
        if self.quiet:
            return
        figures = [[name, text] for name, text in rows.items()]
        if saved and self.no_report:
            figures.append(["Results", str(saved)])
        elif saved:
            figures.append(["Report", str(saved / "report.html")])
        lines = [summary["title"] or self.path.name, summary["message"]]
        lines += [f"  {each['file']}: {words.reading_text(each)}" for each in summary["specimens"]]
        for block in (table, figures):
            if block:
                lines += ["", *aligned(block)]
        say("\n".join(lines))


def reduce_files(request: Request) -> None:
    result = reduce_tests(request.case, request.data, request.specimens, request.options)
    folder = request.folder("reduce")
    warn(result.warnings)
    moved = save_reduction(result, folder, not request.no_report)
    summary = reduction_summary(result)
    say_saved(summary, folder, moved)
    table = words.specimen_rows(result) if len(result.specimens) > 1 else []
    request.show(summary, table, words.headlines(result), folder)


def fit_files(request: Request, jobs: int | None, scheduler: str | None) -> int:
    """Fit the curves, save and show the law, and return the exit status."""
    with naming(request.path):
        laws = Laws.starting_from(request.case)
    tests = read_tests(request.case, request.data, request.specimens, request.options)
    plan = Plan.of(laws, tests, slack_is_free=request.options.slack is None)
    folder = request.folder("fit")
    check_destination(folder, "fit", tests)
    early = plan.warnings + [warning.about(test.name) for test in tests for warning in test.curve_warnings]
    warn(early)

    with deferred_interrupt():
        with workers(jobs, scheduler, _MOST_AT_ONCE) as executor, share_display(request.quiet) as progress:
            result = fit_law(plan, executor, progress)
        warn([warning for warning in result.warnings if warning not in early])
        summary = fit_report.fit_summary(result)
        rows = headlines(result)
        saved = folder if result.parameters else None
        if saved:
            moved = fit_report.save_fit(result, folder, not request.no_report)
            say_saved(summary, folder, moved)
            rows["Law"] = str(folder / "bond.toml")
        else:
            say(f"{result.message} Nothing is saved.", error=True)
        request.show(summary, [], rows, saved)
    return exit_status(result.status, result.interrupted)
