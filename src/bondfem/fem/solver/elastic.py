"""Equilibrium of a model that takes no damage, so that the way there does not matter."""

from collections.abc import Callable

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.model import Model
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.state import State

_PATIENCE = 12  # contact may take many iterations to find its extent
_SHORTEST_STEP = 1 / 64


class ElasticSolver:
    """Each solution starts from the one before."""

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
        """`guess` is a displacement (nodes, 2) near the solution. Raises Stalled."""
        if guess is not None:
            x = self.assembly.zeros()
            x[self.assembly.unknown] = guess.ravel()
            x[-1] = 0
            if state := self._step(control, x):
                return state
        start, done, step = getattr(self._last, control.kind), 0.0, 1.0
        while done < 1:
            share = min(done + step, 1.0)
            value, reached = start + share * (control.value - start), getattr(self._last, control.kind)
            scale = value / reached if self.proportional and reached else 1.0
            if self._step(Control(control.kind, value), scale * self._last.x):
                done, step = share, 1.5 * step
            elif (step := step / 2) < _SHORTEST_STEP:
                raise Stalled(f"no equilibrium was found beyond {self._last.load:.4g} N")
        return self._last

    def potential_energy(self, state: State) -> float:
        """Strain energy less the work of the loads. Summed by cell, it keeps the digits that a difference needs."""
        assembly, unused = self.assembly, (self.assembly.zeros(), np.empty((0, 0, 0)))
        bulk = sum(s.respond(state.x, d, *unused) for s, d in zip(assembly.solids, assembly.solid_dofs, strict=True))
        bond = sum(part.strain_energy(values) for part, values in zip(assembly.blocks, state.blocks, strict=True))
        return float(bulk + bond - state.load * state.displacement - assembly.dead_load @ state.x)

    def _step(self, control: Control, x: Floats) -> State | None:
        least = max(self._preload, abs(control.value) if control.kind == "load" else 0.0)
        state = self._newton.solve(self._newton.rest, x, control, least, _PATIENCE)
        self._last = state or self._last
        return state
