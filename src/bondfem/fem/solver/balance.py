"""The energy balance that a step must close."""

import numpy as np

from bondfem.fem.solver.path import Path
from bondfem.fem.solver.state import State

ENERGY_ERROR_LIMIT = 0.02

_BALANCE = 4e-3  # a step's energy error, over what it dissipates
_BALANCE_WORK = 1e-3  # or over its work
# A step may also be out by a share of all the work so far, which depends on the path's error: less as that
# builds up, and more once shorter steps have plainly not helped.
_BALANCE_FLOOR = (2e-3, 6e-3, 1e-2, ENERGY_ERROR_LIMIT, 1.1 * ENERGY_ERROR_LIMIT), (5e-5, 1e-5, 1e-5, 5e-5, 5e-4)


def unbalanced(path: Path, state: State) -> float:
    """The energy error of a step to this state."""
    now = path.now
    return path.work_to(state) - (state.strain_energy - now.strain_energy) - (state.dissipated - now.dissipated)


def excess(path: Path, state: State, refine: float) -> float:
    """The same, over what is allowed."""
    work, lost = path.work_to(state), state.dissipated - path.now.dissipated
    error, (errors, floors) = path.steps[-1].unaccounted / (path.most_work or 1.0), _BALANCE_FLOOR
    floor = (floors[0] if error < errors[0] else np.interp(error, errors, floors)) * path.most_work
    return abs(unbalanced(path, state)) / (max(_BALANCE * lost, _BALANCE_WORK * abs(work)) / refine**2 + floor)
