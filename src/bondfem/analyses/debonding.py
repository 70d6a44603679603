"""Progressive debonding: from a Problem to its load-displacement curve."""

from collections.abc import Callable

import numpy as np

from bondfem.analyses.result import Debonding, status_of
from bondfem.analyses.validity.debonding import debonding_checks
from bondfem.fem.model import MOST_PLASTIC_STRAIN
from bondfem.fem.response import Progress, Response
from bondfem.fem.solving import follow
from bondfem.interrupts import INTERRUPTED, STALLED
from bondfem.notices import StopReason
from bondfem.problem import Problem

_ENDINGS: dict[StopReason, str] = {
    "displacement_reached": "The final displacement was reached.",
    "separated": "The joint has separated.",
    "crack_limit": "The crack {}, which ends this test.",
    "yield_limit": f"An adherend yielded by {MOST_PLASTIC_STRAIN:.0%} before the bond broke, which ends the run.",
    "load_reached": "The final load was reached.",
    "temperature_applied": (
        "The temperature change was applied. With no load, the curve follows the node that moves most."
    ),
}


def analyse_debonding(
    problem: Problem, on_step: Callable[[Progress], None] | None = None, refine_steps: float = 1
) -> Debonding:
    """After Ctrl-C or a stall the result is "stopped", and holds the steps that converged."""
    response = follow(problem.model, problem.loading, on_step, refine_steps)
    curve = response.curve
    fields = response.fields
    last = fields.state(fields.steps[-1])
    return Debonding(
        status=status_of(response.stop_reason),
        message=_message(problem, response),
        stop_reason=response.stop_reason,
        warnings=[*problem.warnings, *debonding_checks(problem, response)],
        peak_load=response.peak_load,
        displacement_at_peak=float(curve.displacement[response.peak]) if response.peak else None,
        highest_load=response.highest_load,
        largest_displacement=float(np.linalg.norm(fields.nodal_displacement(fields.steps[-1]), axis=1).max()),
        initial_stiffness=response.initial_stiffness,
        crack_growth=last.failed_area / problem.model.width,
        dissipated_energy=last.dissipated,
        plastic_work=last.plastic_work,
        frictional_work=last.frictional_work,
        energy_error=response.energy_error,
        steps=len(curve.load) - 1,
        iterations=response.iterations,
        dofs=problem.model.mesh.points.size,
        element_size=problem.element_size,
        solve_seconds=response.seconds,
        curve=curve,
        measures=response.measures,
        case=problem.case,
        _problem=problem,
        _fields=fields,
    )


def _message(problem: Problem, response: Response) -> str:
    if response.stop_reason in _ENDINGS:
        return _ENDINGS[response.stop_reason].format(problem.crack_limit)
    curve = response.curve
    stopped = INTERRUPTED if response.stop_reason == "interrupted" else f"{STALLED} ({response.stall})"
    reached = f"{curve.displacement[-1]:.4g} mm and {curve.load[-1]:.4g} N"
    return f"{stopped} after {len(curve.load) - 1} converged steps, at {reached}."
