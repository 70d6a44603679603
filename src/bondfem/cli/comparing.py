"""The work of `bondfem compare`."""

import json
from pathlib import Path

from bondfem.case.file import load_case, parse_override
from bondfem.cli.console import aligned, naming, say, say_saved, warn
from bondfem.report.folder import check_folder, default_folder


def compare_case(
    path: Path, settings: list[str], output: Path | None, as_json: bool, report: bool, quiet: bool
) -> None:
    case = load_case(path, dict(map(parse_override, settings)))
    folder = output or default_folder(path, "compare")
    check_folder(folder, "compare")

    from bondfem.fem.kernels import COMPILING, on_first_compilation  # loads numba
    from bondfem.report.comparison.table import cautions, comparison_rows
    from bondfem.report.results import save_results
    from bondfem.studies.compare.study import compare_methods

    def tell(text: str) -> None:
        if not quiet:
            say(text, error=True)

    with naming(path), on_first_compilation(lambda: tell(COMPILING)):
        result = compare_methods(case, lambda name: tell(f"Running {name}") if name.startswith("FE") else None)
    warn(result.warnings)
    say_saved(result.summary, folder, save_results(result, folder, report))
    if as_json:
        say(json.dumps(result.summary, indent=2))
    elif not quiet:
        saved = f"Report: {folder / 'report.html'}" if report else f"Results: {folder}"
        lines = [case.title or path.name, result.message, "", *aligned(comparison_rows(result))]
        lines += ["  * The reference for the differences in its column."]
        for heading, notes in (("Cautions:", cautions(result)), ("Left out:", result.left_out.items())):
            lines += ["", heading, *(f"  {names}: {note}" for names, note in notes)] * bool(notes)
        say("\n".join([*lines, "", saved]))
