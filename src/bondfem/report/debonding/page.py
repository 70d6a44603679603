"""The report of a debonding analysis."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from bondfem.analyses.result import Debonding
from bondfem.case.joint import Joint
from bondfem.fem.solver.balance import ENERGY_ERROR_LIMIT
from bondfem.report.debonding.zones import crack_path_figure, plastic_figure
from bondfem.report.headlines import headlines, subject
from bondfem.report.joint_picture import joint_figure
from bondfem.report.page import page
from bondfem.report.plots import beam_theory, curve_figure, energy_figure, traction_figure


def debonding_page(result: Debonding) -> str:
    drawn: dict[str, Callable[[Debonding], Figure]] = {
        "curve": curve_figure,
        "joint": joint_figure,
        "tractions": traction_figure,
        "energy": energy_figure,
    }
    joint, theory, fields = result._joint, beam_theory(result.case), result._fields
    if isinstance(joint, Joint):
        yields, elements = any(table.yield_stress for table in joint.adherends), str(result.case.mesh.element)
    else:
        yields, elements = fields.yields, " and ".join(block.element for block in joint.mesh.blocks)
        for name, shown in (("curve", joint.loaded), ("joint", joint.solids), ("tractions", joint.seams)):
            if not shown:
                del drawn[name]
    if isinstance(joint, Joint) and (joint.gap or fields.has_bands):
        drawn["path"] = partial(crack_path_figure, joint)
    if result.plastic_work:
        drawn["plastic"] = partial(plastic_figure, joint)
    return page(
        "debonding.html",
        result.case,
        result.summary,
        headlines(result),
        {name: draw(result) for name, draw in drawn.items()} if result.steps else {},
        f"Debonding of {subject(result.case)}",
        result=result,
        theory=None if theory is None else {"stiffness": theory[1][1] / theory[0][1], "onset": theory[1][1]},
        yields=yields,
        elements=elements,
        energy_limit=ENERGY_ERROR_LIMIT,
    )
