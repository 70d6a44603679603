"""What each kind of result puts in its folder, and its main plot. Plotting loads only when it is wanted."""

from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING

from bondfem.analyses.closed_form.analysis import ClosedForm
from bondfem.analyses.corner import Corner
from bondfem.analyses.fracture.result import Fracture
from bondfem.analyses.result import Debonding, Outcome, Solved
from bondfem.report.comparison.table import write_comparison
from bondfem.report.folder import MESH_COPY, save_folder, write_table
from bondfem.studies.compare.study import Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVE = "displacement_mm,load_N,crack_length_mm,work_Nmm,strain_energy_Nmm,dissipated_Nmm"
_GROWTH = (
    "crack_mm,G_I_N_per_mm,G_II_N_per_mm,G_N_per_mm,mode_mix,"
    "toughness_N_per_mm,critical_load_N,critical_displacement_mm"
)
_INTERFACE = "distance_mm,peel_MPa,shear_MPa,singular_peel_MPa,singular_shear_MPa"


def save_results(result: Outcome, folder: Path, report: bool) -> Path | None:
    """Returns the folder that earlier, complete results were moved to, if these are partial."""
    case = result.case
    mesh_file = result._problem.mesh_file if result._problem else None
    if case and mesh_file:
        copy = MESH_COPY + Path(case.specimen.given()["file"]).suffix.lower()
        case = case.model_copy(update={"specimen": case.specimen.replace(file=copy)})

    def write(draft: Path) -> None:
        _write_tables(result, draft)
        if case and mesh_file:
            (draft / copy).write_bytes(mesh_file)
        if report:
            _write_report(result, draft)

    return save_folder(folder, result.summary, case, write)


def draw_result(ax: "Axes", result: Outcome) -> None:
    from bondfem.report import corner as corner_page
    from bondfem.report import fracture as fracture_page
    from bondfem.report import plots
    from bondfem.report.comparison import page as comparison_page

    if isinstance(result, Debonding):
        plots.draw_curve(ax, result)
    elif isinstance(result, Fracture):
        fracture_page.draw_release_rates(ax, result)
    elif isinstance(result, Corner):
        corner_page.draw_interface_stresses(ax, result)
    elif isinstance(result, ClosedForm | Comparison):
        comparison_page.draw_methods(ax, result)


def _write_tables(result: Outcome, folder: Path) -> None:
    if isinstance(result, Debonding | Fracture):
        columns = [column for column in astuple(result.curve) if column is not None]
        write_table(folder / "curve.csv", _CURVE + ",plastic_Nmm,frictional_Nmm" * (len(columns) > 6), columns)
    if isinstance(result, Fracture | ClosedForm):
        write_table(folder / "growth.csv", _GROWTH, astuple(result.growth))
    if isinstance(result, ClosedForm) and result.stresses:
        write_table(folder / "stresses.csv", "x_mm,peel_MPa,shear_MPa", astuple(result.stresses))
    if isinstance(result, Comparison):
        write_comparison(result, folder / "comparison.csv")
    if isinstance(result, Corner):
        c = result.corners[result.critical_corner]
        write_table(
            folder / "stresses.csv", _INTERFACE, [c.distance, c.peel, c.shear, *c.singular_stresses(c.distance)]
        )


def _write_report(result: Outcome, folder: Path) -> None:
    from bondfem.report import corner as corner_page
    from bondfem.report import fracture as fracture_page
    from bondfem.report.comparison import page as comparison_page
    from bondfem.report.debonding import page as debonding_page
    from bondfem.report.field_files import write_fields

    if isinstance(result, Solved):
        write_fields(result._fields, folder)
    if isinstance(result, Debonding):
        page = debonding_page.debonding_page(result)
    elif isinstance(result, Fracture):
        page = fracture_page.fracture_page(result)
    elif isinstance(result, Corner):
        page = corner_page.corner_page(result)
    elif isinstance(result, ClosedForm):
        page = comparison_page.closed_form_page(result)
    elif isinstance(result, Comparison):
        page = comparison_page.comparison_page(result)
    (folder / "report.html").write_text(page, encoding="utf-8")
