"""The commands. Each imports what it needs only when it runs, and checks its input before the slow imports."""

import json
from pathlib import Path
from typing import Annotated

import typer

from bondfem.case.examples import example_files
from bondfem.cli import examples, serving
from bondfem.cli.console import MISSED, aligned, naming, plain_errors, say, warn
from bondfem.cli.lab import commands as lab_commands
from bondfem.cli.options import CaseFile, Jobs, Json, NoReport, Output, Quiet, Scheduler, Settings, Version
from bondfem.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.callback()
def bondfem(version: Version = False) -> None:
    """Finite element analysis of adhesively bonded joints. Start with `bondfem example`."""


@app.command()
def run(
    case: CaseFile,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    no_report: NoReport = False,
    quiet: Quiet = False,
    check: Annotated[bool, typer.Option("--check", help="Run it again twice as fine, to estimate the errors.")] = False,
    version: Version = False,
) -> None:
    """Run a case and write its results folder."""
    with plain_errors():
        from bondfem.cli.running import run_case

        folder = output or Path(f"{case.stem}_results")
        status = run_case(case, settings or [], folder, as_json, not no_report, quiet, check)
    raise typer.Exit(status)


@app.command()
def compare(
    case: CaseFile,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    no_report: NoReport = False,
    quiet: Quiet = False,
    version: Version = False,
) -> None:
    """Run every method that applies to a case, and show their differences."""
    with plain_errors():
        from bondfem.cli.comparing import compare_case

        compare_case(case, settings or [], output, as_json, not no_report, quiet)


@app.command()
def sweep(
    case: CaseFile,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=V1,V2,...", help="A key and its values. Repeat it for a grid.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="CSV or xlsx: a row for each specimen, and keys as headings.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    no_report: NoReport = False,
    quiet: Quiet = False,
    version: Version = False,
) -> None:
    """Run many variants of a case, for one table and one plot. Run it again to resume."""
    with plain_errors():
        from bondfem.cli.sweeping import planned, sweep_cases
        from bondfem.report.folder import default_folder

        folder = output or default_folder(case, "sweep")
        plan = planned(case, settings or [], vary or [], table, folder)
        status = sweep_cases(plan, folder, jobs, scheduler, as_json, not no_report, quiet)
    raise typer.Exit(status)


@app.command()
def verify(
    topics: Annotated[list[str] | None, typer.Argument(metavar="[TOPIC]...", help="Default: all.")] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    version: Version = False,
) -> None:
    """Run the published and exact cases, and print each reference beside our value."""
    with plain_errors():
        from bondfem.cli.verifying import verify_topics

        passed = verify_topics(topics or [], as_json, quiet)
    raise typer.Exit(0 if passed else MISSED)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to write.")] = None,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="PATH", help="A folder or a file name.")] = Path(),
    quiet: Quiet = False,
) -> None:
    """List the shipped examples, or write one out to edit."""
    with plain_errors():
        if name is None:
            say(
                "\n".join(line[2:] for line in aligned([[k, examples.describe(f)] for k, f in example_files().items()]))
            )
            return
        written = examples.write_example(name, output)
        if not quiet:
            say(f"Wrote {', '.join(map(str, written))}. {examples.NEXT[written[-1].suffix]}")


@app.command()
def mesh(
    case: CaseFile,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="A .msh, .vtu or .inp file.")],
    settings: Settings = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Write the mesh that a run would use, or the whole model as an Abaqus deck."""
    with plain_errors():
        from bondfem.build.building import build_problem
        from bondfem.build.export.mesh_files import check_mesh_path
        from bondfem.build.export.writing import export
        from bondfem.cli.running import read_case

        check_mesh_path(output)
        given = read_case(case, settings or [])
        source = Path(getattr(given.specimen, "file", case))
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"{output}: is the file that the mesh is read from; choose another name")
        with naming(case):
            problem = build_problem(given)
        warn(problem.warnings)
        model, warnings = export(problem, output)
    warn(warnings)
    nodes = len(model.mesh.points)
    elements = len(model.mesh.regions)
    size = problem.element_size
    if as_json:
        say(json.dumps({"nodes": nodes, "elements": elements, "dofs": 2 * nodes, "element_size": size}))
    elif not quiet:
        where = "along the bond" if problem.kind == "debonding" else "round the ends of the bond"
        say(f"Wrote {output}: {nodes:,} nodes and {elements:,} elements, {size:.3g} mm {where}.")


@app.command()
def view(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A results folder.")],
    screenshot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Save the last step instead.")] = None,
) -> None:
    """Open the fields in a window, with a slider over the steps."""
    with plain_errors():
        from bondfem.report import viewer

        viewer.view(results, screenshot)


app.add_typer(lab_commands.app)
app.add_typer(serving.app)


@app.command()
def materials() -> None:
    """List the material library, and your own materials in this folder, with each entry's source."""
    with plain_errors():
        from bondfem.case.library import library
        from bondfem.case.own_materials import MATERIALS_FILE, own_entries

        entries = [*library(), *own_entries(Path(MATERIALS_FILE))]
    for entry in entries:
        tables = [", ".join(f"{k} = {json.dumps(v)}" for k, v in part.items()) for part in (entry.elastic, entry.bond)]
        say("\n  ".join([entry.name, *filter(None, tables), f"Source: {entry.source or MATERIALS_FILE}"]))
