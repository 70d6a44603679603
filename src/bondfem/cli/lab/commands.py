"""The commands that work on test curves."""

import typer

from bondfem.cli.console import plain_errors
from bondfem.cli.lab import options as lab
from bondfem.cli.options import CaseFile, Jobs, Json, NoReport, Output, Quiet, Scheduler, Settings, Version
from bondfem.interrupts import deferred_interrupt

app = typer.Typer()


@app.command()
def reduce(
    case: CaseFile,
    data: lab.Data,
    load: lab.Load = None,
    displacement: lab.Displacement = None,
    crack: lab.Crack = None,
    load_unit: lab.LoadUnit = None,
    displacement_unit: lab.DisplacementUnit = None,
    crack_unit: lab.CrackUnit = None,
    sheet: lab.Sheet = None,
    decimal: lab.Decimal = None,
    specimens: lab.Specimens = None,
    slack: lab.Slack = None,
    machine_compliance: lab.MachineCompliance = None,
    root_rotation: lab.RootRotation = None,
    plateau: lab.Plateau = None,
    calibration: lab.Calibration = None,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    no_report: NoReport = False,
    quiet: Quiet = False,
    version: Version = False,
) -> None:
    """Reduce test curves to R-curves and toughness, or to a lap joint's shear strength."""
    given = dict(locals())
    with plain_errors():
        with deferred_interrupt():
            from bondfem.cli.lab.running import Request, reduce_files

        reduce_files(Request.of(given))


@app.command()
def fit(
    case: CaseFile,
    data: lab.Data,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    load: lab.Load = None,
    displacement: lab.Displacement = None,
    crack: lab.Crack = None,
    load_unit: lab.LoadUnit = None,
    displacement_unit: lab.DisplacementUnit = None,
    sheet: lab.Sheet = None,
    decimal: lab.Decimal = None,
    specimens: lab.Specimens = None,
    slack: lab.Slack = None,
    machine_compliance: lab.MachineCompliance = None,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    no_report: NoReport = False,
    quiet: Quiet = False,
    version: Version = False,
) -> None:
    """Fit the case's [bond] to DCB and ENF curves.

    For both modes: bondfem fit dcb.toml dcb-*.csv enf.toml enf-*.csv
    """
    given = dict(locals())
    with plain_errors():
        with deferred_interrupt():
            from bondfem.cli.lab.running import Request, fit_files

        status = fit_files(Request.of(given), jobs, scheduler)
    raise typer.Exit(status)
