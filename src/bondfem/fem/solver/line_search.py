"""A line search on the energy, for a Newton step that overshoots, as where faces close or a point reloads."""

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.solver.linear import Window
from bondfem.fem.solver.state import Trial

_ENOUGH = 0.8  # the residual's work on the step need only fall to this share of what it was at the start
_MOST_HALVINGS = 6  # contact puts the least energy in a sharp corner, which is not worth finding exactly


def shorten(trial: Trial, window: Window, x: Floats, step: Floats, before: Floats, residual: Floats) -> float:
    """Take back part of the step just taken if the energy is rising steeply at its end. Return the share kept.

    `step` and `before`, the residual at its start, are on the window's free dofs and then its multipliers. `x`,
    `residual` and `trial` are those at its end, and are moved. For small rotations.
    """
    unknowns = window.unknowns
    after = residual[unknowns]
    allowed = _ENOUGH * abs(step @ before)
    if not step @ after > allowed:
        return 1.0
    end = x[unknowns]
    forces = np.zeros_like(residual)

    def nonlinear(share: float) -> Floats:
        x[unknowns] = end - (1 - share) * step
        trial.evaluate(x, window)
        forces[unknowns] = 0
        trial.add_forces(x, window, forces)
        return forces[unknowns]

    # All but the nonlinear blocks' forces vary linearly along the step.
    linear_after = after - nonlinear(1.0)
    linear_before = before - nonlinear(0.0)

    def work(share: float) -> float:
        residual[unknowns] = linear_before + share * (linear_after - linear_before) + nonlinear(share)
        return float(step @ residual[unknowns])

    # The search ends just past the least energy, so that the point which stopped the step has its new stiffness.
    short, long = 0.0, 1.0
    for _ in range(_MOST_HALVINGS):
        share = (short + long) / 2
        found = work(share)
        if 0 < found < allowed:
            return share
        if found > 0:
            long = share
        else:
            short = share
    if share != long:
        work(long)
    return long
