"""Progressive debonding: from a case to its load-displacement curve."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from bondfem.analyses.body_model import body_model, element_size
from bondfem.analyses.debonding_model import MOST_PLASTIC_STRAIN, debonding_model
from bondfem.analyses.doubts import doubts
from bondfem.analyses.fields import Fields
from bondfem.analyses.modelling import Grid
from bondfem.analyses.result import Curve, Debonding, Progress
from bondfem.bodies.body import Body, History
from bondfem.case.joint import Joint
from bondfem.fem.kernels import stopwatch
from bondfem.fem.model import Model
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.continuation import Continuation, Ending, Loading
from bondfem.fem.solver.newton import Newton, Stalled
from bondfem.fem.solver.path import Path
from bondfem.interrupts import INTERRUPTED, STALLED, deferred_interrupt, poll_interrupt

_ENDINGS = {
    Ending.DISPLACEMENT: "The final displacement was reached.",
    Ending.SEPARATION: "The joint has separated.",
    Ending.CRACK: "The crack {}, which ends this test.",
    Ending.YIELD: f"An adherend yielded by {MOST_PLASTIC_STRAIN:.0%} before the bond broke, which ends the run.",
    Ending.LOAD: "The final load was reached.",
    Ending.TEMPERATURE: "The temperature change was applied. With no load, the curve follows the node that moves most.",
}


def debond(
    joint: Joint, grid: Grid, on_step: Callable[[Progress], None] | None = None, refine_steps: float = 1
) -> Debonding:
    """After Ctrl-C or a stall the result is "stopped", and holds the steps that converged."""
    warnings = [*joint.warnings, *grid.warnings]
    return _follow(
        joint, debonding_model(joint, grid), joint_history(joint), grid.size, warnings, on_step, refine_steps
    )


def debond_body(body: Body, on_step: Callable[[Progress], None] | None = None, refine_steps: float = 1) -> Debonding:
    return _follow(body, body_model(body), body.history, element_size(body), list(body.warnings), on_step, refine_steps)


def joint_history(joint: Joint) -> History:
    if displacements := joint.case.analysis.displacement:
        return History(displacements)
    return History((np.inf,), final_growth=joint.outline.final_growth or np.inf)


def _follow(
    joint: Joint | Body,
    model: Model,
    history: History,
    size: float,
    warnings: list[str],
    on_step: Callable[[Progress], None] | None,
    refine_steps: float,
) -> Debonding:
    least_steps, stopped = joint.case.analysis.steps, ""
    longest_step, final_area = (
        _travel(history.displacements) / least_steps or np.inf,
        history.final_growth * model.width,
    )
    loading = Loading(history.displacements, longest_step, final_area, history.loads, history.absolute, least_steps)
    with stopwatch() as seconds, deferred_interrupt():
        newton = Newton(Assembly(model), poll=poll_interrupt)
        continuation = Continuation(newton, refine_steps)
        try:
            while True:
                for _ in continuation.follow(loading):
                    poll_interrupt()
                    if on_step:
                        on_step(_progress(continuation, loading))
                travel = continuation.path.steps[-1].travel
                if (
                    len(continuation.path.steps) > least_steps
                    or continuation.ending is Ending.TEMPERATURE
                    or not travel
                ):
                    break
                # The run's length is known only now, so it is repeated in steps short enough to be as many.
                loading = replace(loading, longest_step=0.9 * min(travel / least_steps, loading.longest_step))
                continuation = Continuation(newton, refine_steps)
        except KeyboardInterrupt:
            stopped = INTERRUPTED
        except Stalled as reason:
            stopped = f"{STALLED} ({reason})"

    path = continuation.path
    curve = _curve(path, joint, any(part.flowing for part in newton.assembly.blocks))
    peak, last = path.peak(), path.steps[-1]
    if stopped or continuation.ending is None:
        reached = f"{last.displacement:.4g} mm and {last.load:.4g} N"
        message = f"{stopped} after {len(path.steps) - 1} converged steps, at {reached}."
    else:
        message = _ENDINGS[continuation.ending].format(joint.case.specimen.crack_stop)
    if path.thermal_work and path.steps[0].failed_area:
        warnings.append(
            f"The temperature change alone breaks {path.steps[0].failed_area / model.width:.3g} mm of bond."
        )
    # After unloading, the net work may be next to nothing. A temperature change's work would hide an error.
    work = max(last.work - path.thermal_work, 0.05 * path.most_work, last.dissipated if path.thermal_work else 0.0)
    states = {index: step.state for index, step in enumerate(path.steps) if step.state}
    result = Debonding(
        status="stopped" if stopped else "complete",
        message=message,
        warnings=warnings,
        peak_load=path.steps[peak].load if peak else None,
        displacement_at_peak=path.steps[peak].displacement if peak else None,
        highest_load=path.highest_load,
        largest_displacement=float(np.linalg.norm(newton.assembly.displacements(path.now.x), axis=1).max()),
        initial_stiffness=continuation.initial_stiffness,
        crack_growth=last.failed_area / model.width,
        dissipated_energy=last.dissipated,
        plastic_work=last.plastic_work,
        frictional_work=last.frictional_work,
        energy_error=last.unaccounted / work if work > continuation.least_energy else 0.0,
        steps=len(path.steps) - 1,
        iterations=newton.iterations,
        dofs=model.mesh.points.size,
        element_size=float(size),
        solve_seconds=seconds[0],
        curve=curve,
        case=joint.case,
        _body=joint if isinstance(joint, Body) else None,
        _fields=Fields(newton.assembly, states, peak),
    )
    result.warnings.extend(doubts(joint, result))
    return result


def _travel(turning_points: Sequence[float]) -> float:
    return sum(abs(after - before) for before, after in pairwise([0.0, *turning_points]))


def _progress(continuation: Continuation, loading: Loading) -> Progress:
    path, step = continuation.path, continuation.path.steps[-1]
    fraction = step.failed_area / min(loading.final_area, continuation.bonded_area)
    if 0 < (travel := _travel(loading.turning_points)) < np.inf:
        fraction = max(fraction, step.travel / travel)
    else:
        fraction = max(fraction, 1 - step.load / path.highest_load if path.highest_load else 0.0)
        fraction = 0.5 * (fraction + min(len(path.steps) / loading.steps, 1))
    return Progress(len(path.steps) - 1, step.displacement, step.load, min(fraction, 1.0))


def _curve(path: Path, joint: Joint | Body, flows: bool) -> Curve:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(step, name) for step in path.steps])

    return Curve(
        column("displacement"),
        column("load"),
        joint.initial_crack + column("failed_area") / joint.width,
        column("work"),
        column("strain_energy"),
        column("dissipated"),
        *((column("plastic_work"), column("frictional_work")) if flows else ()),
    )
