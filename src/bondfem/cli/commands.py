"""The commands. Each imports what it needs only when it runs, and checks its input before the slow imports."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bondfem.cli import examples
from bondfem.cli.console import INTERRUPTED, STOPPED, naming, plain_errors, progress_display, say
from bondfem.version import __version__

if TYPE_CHECKING:
    from bondfem.analyses.sizing import Grid
    from bondfem.case.case import Joint

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"bondfem {__version__}")
        raise typer.Exit


CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file (TOML).")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="table.key=VALUE", help="Change a key; no value removes it. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the summary, and nothing else, as JSON.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
Version = Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")]


@app.callback()
def bondfem(version: Version = False) -> None:
    """Finite element analysis of adhesively bonded joints. Start with `bondfem example`."""


@app.command()
def run(
    case: CaseFile,
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="DIR", help="Default: NAME_results.")] = None,
    settings: Settings = None,
    as_json: Json = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no page and no field files.")] = False,
    quiet: Quiet = False,
    version: Version = False,
) -> None:
    """Run a case and write its results folder."""
    with plain_errors():
        from bondfem.report.folder import check_folder, save_results

        joint, grid = _prepare(case, settings)
        folder = output or Path(f"{case.stem}_results")
        check_folder(folder)

        from bondfem.analyses import debonding
        from bondfem.kernels import COMPILING, on_first_compilation
        from bondfem.report.headlines import headlines

        with (
            naming(case),
            progress_display(quiet) as on_step,
            on_first_compilation(lambda: None if quiet else say(COMPILING, error=True)),
        ):
            result = debonding.debond(joint, grid, on_step)
        moved = save_results(result, folder, not no_report)

    for warning in result.warnings[len(joint.warnings) + len(grid.warnings) :]:
        say(f"Warning: {warning}", error=True)
    if as_json:
        say(json.dumps(result.summary, indent=2))
    elif not quiet:
        rows = headlines(result) | {
            "Results" if no_report else "Report": str(folder / ("" if no_report else "report.html"))
        }
        say("\n".join([result.case.title or case.name, result.message, *(f"  {k:<19}{v}" for k, v in rows.items())]))
    if result.status == "stopped":
        say(f"{result.message} These partial results are saved in {folder}.", error=True)
        if moved:
            say(f"The earlier, complete results are kept in {moved}.", error=True)
        raise typer.Exit(INTERRUPTED if result.message.startswith(debonding.INTERRUPTED) else STOPPED)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to write.")] = None,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="PATH", help="A folder or a file name.")] = Path(),
    quiet: Quiet = False,
) -> None:
    """List the shipped examples, or write one out to edit."""
    with plain_errors():
        if name is None:
            say("\n".join(f"{key:<22}{examples.describe(file)}" for key, file in examples.example_files().items()))
            return
        written = examples.write_example(name, output)
        if not quiet:
            say(f"Wrote {written}. Run it with {'`bondfem run`' if written.suffix == '.toml' else 'Python'}.")


@app.command()
def mesh(
    case: CaseFile,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="A .msh, .vtu or .inp file.")],
    settings: Settings = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Write the mesh that a run would use."""
    with plain_errors():
        from bondfem.analyses.modelling import export_mesh
        from bondfem.mesh.files import check_mesh_path

        check_mesh_path(output)
        joint, grid = _prepare(case, settings)
        written = export_mesh(joint, grid, output)
    nodes, elements = len(written.points), sum(len(block.nodes) for block in written.blocks)
    if as_json:
        say(json.dumps({"nodes": nodes, "elements": elements, "dofs": 2 * nodes, "element_size": grid.size}))
    elif not quiet:
        say(f"Wrote {output}: {nodes:,} nodes and {elements:,} elements, {grid.size:.3g} mm along the bond.")


@app.command()
def view(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A results folder.")],
    screenshot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Save the last step instead.")] = None,
) -> None:
    """Open the fields in a window, with a slider over the steps."""
    with plain_errors():
        from bondfem.report import viewer

        viewer.view(results, screenshot)


@app.command()
def materials() -> None:
    """List the material library, with each entry's source."""
    from bondfem.materials.library import library

    for entry in library():
        tables = [", ".join(f"{k} = {json.dumps(v)}" for k, v in part.items()) for part in (entry.elastic, entry.bond)]
        say("\n  ".join([entry.name, *filter(None, tables), f"Source: {entry.source}"]))


def _prepare(path: Path, settings: list[str] | None) -> tuple["Joint", "Grid"]:
    """Read and check a case, size its mesh, and print the warnings that are known before a run."""
    from bondfem.analyses.sizing import joint_grid
    from bondfem.case.case import Joint
    from bondfem.case.file import load_case, parse_override

    joint = Joint.of(load_case(path, dict(map(parse_override, settings or []))))
    with naming(path):
        grid = joint_grid(joint)
    for warning in (*joint.warnings, *grid.warnings):
        say(f"Warning: {warning}", error=True)
    return joint, grid
