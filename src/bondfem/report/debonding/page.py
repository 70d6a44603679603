"""The report of a debonding analysis."""

from collections.abc import Callable

from matplotlib.figure import Figure

from bondfem.analyses.result import Debonding
from bondfem.fem.solver.balance import ENERGY_ERROR_LIMIT
from bondfem.report.debonding.zones import crack_path_figure, plastic_figure
from bondfem.report.headlines import headlines, model_words
from bondfem.report.joint_picture import joint_figure
from bondfem.report.page import page
from bondfem.report.plots import curve_figure, energy_figure, traction_figure


def debonding_page(result: Debonding) -> str:
    problem = result.problem
    model = problem.model
    drawn: dict[str, Callable[[Debonding], Figure]] = {"energy": energy_figure}
    if model.loaded:
        drawn["curve"] = curve_figure
    if model.materials:
        drawn["joint"] = joint_figure
    if result._fields.assembly.bonds:
        drawn["tractions"] = traction_figure
    if model.crack_bands or (model.can_debond and model.adhesive_cells.any()):
        drawn["path"] = crack_path_figure
    if result.plastic_work:
        drawn["plastic"] = plastic_figure
    theory = None
    if problem.beam_theory is not None:
        displacement, load = problem.beam_theory
        theory = {"stiffness": load[1] / displacement[1], "onset": load[1]}
    return page(
        "debonding.html",
        result.case,
        result.summary,
        headlines(result),
        {name: draw(result) for name, draw in drawn.items()} if result.steps else {},
        f"Debonding of {problem.subject}",
        result=result,
        theory=theory,
        yields=any(solid.plastic and not solid.adhesive for solid in model.materials),
        energy_limit=ENERGY_ERROR_LIMIT,
        **model_words(model),
    )
