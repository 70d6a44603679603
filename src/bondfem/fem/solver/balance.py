"""The energy balance that a step must close."""

import numpy as np

from bondfem.fem.solver.path import Path
from bondfem.fem.solver.state import State

# The path's energy error, as a share of its work, above which a result is not trusted.
ENERGY_ERROR_LIMIT = 0.02

# The error allowed in a step, as a share of what it dissipates. A step that leaps a peak or a snap exceeds it.
_DISSIPATION_TOLERANCE = 4e-3
# The same as a share of the step's work, so that a step that dissipates nothing can pass.
_WORK_TOLERANCE = 1e-3
# A step may also be out by a share of all the work so far. That floor is interpolated from the path's error: it
# falls as the error builds up, and rises again once shorter steps have plainly not helped.
_PATH_ERRORS = (2e-3, 6e-3, 1e-2, ENERGY_ERROR_LIMIT, 1.1 * ENERGY_ERROR_LIMIT)
_FLOORS = (5e-5, 1e-5, 1e-5, 5e-5, 5e-4)


def unbalanced(path: Path, state: State) -> float:
    """Return the energy error of a step to this state: its work, less the energy that it stores and dissipates."""
    stored = state.strain_energy - path.now.strain_energy
    dissipated = state.dissipated - path.now.dissipated
    return path.work_to(state) - stored - dissipated


def excess(path: Path, state: State, refine: float) -> float:
    """Return the ratio of the step's energy error to the error allowed. A step passes at 1 or less."""
    work = path.work_to(state)
    dissipated = state.dissipated - path.now.dissipated
    tolerance = max(_DISSIPATION_TOLERANCE * dissipated, _WORK_TOLERANCE * abs(work)) / refine**2

    path_error = path.steps[-1].unaccounted / (path.most_work or 1.0)
    floor = _FLOORS[0] if path_error < _PATH_ERRORS[0] else np.interp(path_error, _PATH_ERRORS, _FLOORS)
    return abs(unbalanced(path, state)) / (tolerance + floor * path.most_work)
