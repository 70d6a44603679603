"""Taking a model through its loading, with steps that the solver chooses."""

from collections.abc import Callable

import numpy as np

from bondfem.errors import issue_warnings
from bondfem.fem.accuracy import mesh_checks, solver_checks
from bondfem.fem.advice import Advice
from bondfem.fem.fields import Fields
from bondfem.fem.kernels import on_first_compilation, stopwatch
from bondfem.fem.loading import Loading, travel
from bondfem.fem.model import Model
from bondfem.fem.response import Curve, Progress, Response
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.continuation import Continuation
from bondfem.fem.solver.newton import Newton, Stalled
from bondfem.fem.solver.path import Path
from bondfem.fem.validation import validated
from bondfem.interrupts import Interrupted, deferred_interrupt, poll_interrupt
from bondfem.notices import StopReason

OnStep = Callable[[Progress], None]

_SHORTER = 0.9  # a repeated run's steps are this much shorter than they need be, so that it is not repeated again
_LEAST_WORK = 0.05  # of the most work done: after unloading, the net work may be next to nothing


def solve(model: Model, loading: Loading, *, progress: OnStep | None = None) -> Response:
    """Check a model, and follow it through its loading: past peaks and snap-back, with no setting to tune.

    It calls `progress` after each increment. Bad input raises InputError, and Ctrl-C raises Interrupted. Each of the
    response's warnings is also issued as a ResultWarning.
    """
    model, warnings = validated(model, loading)
    with on_first_compilation():
        response = follow(model, loading, progress)
    if response.stop_reason == "interrupted":
        raise Interrupted(response)
    response.warnings.extend([*warnings, *mesh_checks(response.fields, Advice()), *solver_checks(response, Advice())])
    issue_warnings(response)
    return response


def follow(model: Model, loading: Loading, on_step: OnStep | None = None, refine: float = 1) -> Response:
    """For a model that has been checked. After Ctrl-C or a stall, the response holds the steps that converged.

    `refine` divides the length of the steps.
    """
    longest_step = travel(loading.displacements) / loading.increments or np.inf
    stall = ""
    stop_reason: StopReason
    with stopwatch() as seconds, deferred_interrupt():
        newton = Newton(Assembly(model), poll=poll_interrupt)
        continuation = Continuation(newton, refine)
        try:
            while True:
                for _ in continuation.follow(loading, longest_step):
                    poll_interrupt()
                    if on_step:
                        on_step(_progress(continuation, loading, model.width))
                steps = continuation.path.steps
                if len(steps) > loading.increments or not loading.steps or not steps[-1].travel:
                    break
                # The run's length is known only now, so it is repeated in steps short enough to be as many.
                longest_step = _SHORTER * min(steps[-1].travel / loading.increments, longest_step)
                continuation = Continuation(newton, refine)
            assert continuation.stop_reason
            stop_reason = continuation.stop_reason
        except KeyboardInterrupt:
            stop_reason = "interrupted"
        except Stalled as reason:
            stop_reason = "stalled"
            stall = str(reason)

    path = continuation.path
    states = {index: step.state for index, step in enumerate(path.steps) if step.state}
    measures = np.array([step.measures for step in path.steps]).T
    return Response(
        stop_reason=stop_reason,
        stall=stall,
        peak=path.peak(),
        initial_stiffness=continuation.initial_stiffness,
        energy_error=_energy_error(path, continuation.least_energy),
        iterations=newton.iterations,
        seconds=seconds[0],
        warnings=[],
        curve=_curve(path, newton.assembly),
        measures=dict(zip(model.measures, measures, strict=True)),
        fields=Fields(newton.assembly, states, path.peak()),
    )


def _energy_error(path: Path, least_energy: float) -> float:
    """A temperature change's work would hide an error, so it is judged against the load's work."""
    last = path.steps[-1]
    work = max(last.work - path.thermal_work, _LEAST_WORK * path.most_work)
    if path.thermal_work:
        work = max(work, last.dissipated)
    return last.unaccounted / work if work > least_energy else 0.0


def _progress(continuation: Continuation, loading: Loading, width: float) -> Progress:
    path = continuation.path
    step = path.steps[-1]
    fraction = step.failed_area / min(loading.final_growth * width, continuation.bonded_area)
    whole_way = travel(loading.displacements)
    if 0 < whole_way < np.inf:
        fraction = max(fraction, step.travel / whole_way)
    else:
        fraction = max(fraction, 1 - step.load / path.highest_load if path.highest_load else 0.0)
        fraction = 0.5 * (fraction + min(len(path.steps) / loading.increments, 1))
    return Progress(len(path.steps) - 1, step.displacement, step.load, min(fraction, 1.0))


def _curve(path: Path, assembly: Assembly) -> Curve:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(step, name) for step in path.steps])

    flows = any(block.flowing for block in assembly.blocks)
    return Curve(
        column("displacement"),
        column("load"),
        assembly.model.initial_crack + column("failed_area") / assembly.model.width,
        column("work"),
        column("strain_energy"),
        column("dissipated"),
        column("plastic_work") if flows else None,
        column("frictional_work") if flows else None,
    )
