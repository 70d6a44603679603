"""Equilibrium of a model that takes no damage, so that its solution does not depend on the load path."""

from collections.abc import Callable

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.model import Model
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.state import State

# The edge of contact moves a little at each iteration, while the error stays level. With small rotations a shorter
# step is the same problem, so only waiting helps.
_PATIENCE = 300
_PATIENCE_IF_TURNING = 50
_SHORTEST_STEP = 1 / 64  # as a share of the way; halving stops here, and the solution has stalled
_STEP_GROWTH = 1.5  # after a step that converged; less than doubling, which would return to a size that just failed


class ElasticSolver:
    """Solves for a given load or displacement. Each solution starts from the one before."""

    def __init__(self, model: Model, poll: Callable[[], None] = lambda: None) -> None:
        self.assembly = Assembly(model)
        self._newton = Newton(self.assembly, poll=poll)
        self._last = self._newton.rest
        self._preload = self.assembly.preload

    @property
    def proportional(self) -> bool:
        """Whether everything scales with the load. Contact without a gap does."""
        return not (self.assembly.model.large_rotations or self._preload)

    def solve(self, control: Control, guess: Floats | None = None) -> State:
        """Return the equilibrium state, or raise Stalled. `guess` is a displacement (nodes, 2) near the solution."""
        if not (control.value or self._preload):  # no force is left to judge a residual by
            return self._newton.rest
        if guess is not None:
            x = self.assembly.zeros()
            x[self.assembly.unknown] = guess.ravel()
            x[-1] = 0
            state = self._step(control, x)
            if state:
                return state
        start = getattr(self._last, control.kind)
        done = 0.0
        step = 1.0
        while done < 1:
            share = min(done + step, 1.0)
            value = start + share * (control.value - start)
            reached = getattr(self._last, control.kind)
            scale = value / reached if self.proportional and reached else 1.0
            if self._step(Control(control.kind, value), scale * self._last.x):
                done = share
                step *= _STEP_GROWTH
            else:
                step /= 2
                if step < _SHORTEST_STEP:
                    raise Stalled(f"no equilibrium was found beyond {self._last.load:.4g} N")
        return self._last

    def potential_energy(self, state: State) -> float:
        """Return the strain energy less the work of the loads.

        The energy is summed cell by cell, which keeps the digits that a difference of two such energies needs.
        """
        assembly = self.assembly
        unused_force = assembly.zeros()
        no_tangents = np.empty((0, 0, 0))
        bulk = sum(
            solids.respond(state.x, dofs, unused_force, no_tangents)
            for solids, dofs in zip(assembly.solids, assembly.solid_dofs, strict=True)
        )
        bond = sum(block.strain_energy(values) for block, values in zip(assembly.blocks, state.blocks, strict=True))
        return float(bulk + bond - state.load * state.displacement - assembly.dead_load @ state.x)

    def _step(self, control: Control, x: Floats) -> State | None:
        least = max(self._preload, abs(control.value) if control.kind == "load" else 0.0)
        patience = _PATIENCE_IF_TURNING if self.assembly.model.large_rotations else _PATIENCE
        state = self._newton.solve(self._newton.rest, x, control, least, patience)
        self._last = state or self._last
        return state
