"""One equilibrium state by Newton-Raphson, under a given displacement, load or dissipation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.solver import sums
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.line_search import shorten
from bondfem.fem.solver.linear import LinearSolver, SparseSolver, Window
from bondfem.fem.solver.state import State, Trial
from bondfem.fem.solver.strip import StripSolver

# Convergence.
_TOLERANCE = 1e-6  # the largest nodal force out of balance, as a share of the load
_ROUNDING = 20 * np.finfo(float).eps  # times stiffness and displacement: a residual that no iteration can remove
_WINDOW_MARGIN = 0.5  # the window converges further than needed, so that the check on the whole model then passes
_DISSIPATION_TOLERANCE = 0.2  # loose, because a prescribed dissipation only sets the size of a step
_LOAD_TOLERANCE = 1e-3  # of the force tolerance, so that a guess in equilibrium at another load does not pass
_DISPLACEMENT_TOLERANCE = 1e-9  # of the displacement; that control is linear, so only rounding is allowed for

# Giving up. The patience is the number of iterations that may pass without a new least error.
_DEFAULT_PATIENCE = 5
_MOST_PATIENCES = 5  # bounds the iterations of a search that keeps improving, but too slowly
_SNAP_PATIENCES = 2  # the error rises while a point snaps, so such a search waits longer

# Cycles, which show as an error that repeats.
_SHORT_CYCLE = 6  # the latest errors, among which a snapping point repeats one roughly...
_SHORT_CYCLE_MATCH = 0.02  # ...to within this share
_LONG_CYCLE = 50  # the errors among which contact can repeat one...
_LONG_CYCLE_MATCH = 1e-4  # ...which must match closely, or chance would give false cycles
_CYCLE_DAMPING = 0.5  # the share of a correction that is taken if a cycle goes on after points were let snap

_SECANT_ITERATIONS = 20  # under "opening" control, before Newton takes over; they are slow but cannot diverge
_RELOAD = 1e-4  # an iterate with no point loading goes back to this share beyond the step's starting displacement


class Stalled(Exception):
    """No further step could be found."""


@dataclass(frozen=True)
class Control:
    """What a step prescribes: the displacement or the load reached, or the energy dissipated on the way.

    "damage" is that energy less the plastic work. "opening" is the work of the present tractions on the points that
    have taken damage `since` an earlier state. It starts with secant iterations, which are slow but cannot diverge.
    """

    kind: Literal["displacement", "load", "dissipation", "damage", "opening"]
    value: float
    since: State | None = None

    @property
    def on_energy(self) -> bool:
        return self.kind in ("dissipation", "damage", "opening")


@dataclass
class _Search:
    """The working values of one call of `Newton.solve`."""

    control: Control
    x: Floats
    least_load: float
    patience: int
    line_search: bool
    displacement: float = 0.0
    noise: float = 0.0  # the force that rounding leaves
    snapping: bool = False
    secant_iterations: int = 0
    errors: list[float] = field(default_factory=list)

    @property
    def load(self) -> float:
        return float(self.x[-2])

    @property
    def tolerance(self) -> float:
        return max(_TOLERANCE * max(abs(self.load), self.least_load), self.noise)

    @property
    def hopeless(self) -> bool:
        """Whether the last `patience` iterations all failed to better the error."""
        errors = self.errors[1:]  # the guess's own error says little
        if len(errors) >= _MOST_PATIENCES * self.patience:
            return True
        since_best = len(errors) - 1 - errors.index(min(errors)) if errors else 0
        patience = _SNAP_PATIENCES * self.patience if self.snapping else self.patience
        return since_best >= patience

    @property
    def cycling(self) -> bool:
        """Whether the error is one that has just been seen, or exactly one of a longer cycle, as contact can make."""
        last = self.errors[-1]
        recent = self.errors[-_SHORT_CYCLE:-1]
        if any(abs(last - error) < _SHORT_CYCLE_MATCH * last for error in recent):
            return True
        older = self.errors[-_LONG_CYCLE:-_SHORT_CYCLE]
        return any(abs(last - error) < _LONG_CYCLE_MATCH * last for error in older)


def linear_solver(assembly: Assembly) -> LinearSolver:
    """Return the strip solver if the mesh is a strip of element columns, and otherwise the general one."""
    if assembly.columns is not None:
        return StripSolver(assembly, assembly.columns)
    from bondfem.fem.solver.eliminator import Eliminator  # so that a strip does not wait for its kernels' import

    return SparseSolver(assembly) if assembly.many_constraints else Eliminator(assembly)


class Newton:
    """Finds equilibrium states. It commits none: the caller accepts a state by starting the next step from it.

    With small rotations only the nonlinear element blocks change their tangents. The iterations then stay inside the
    linear solver's window, and end with a check of equilibrium on the whole model.
    """

    def __init__(
        self, assembly: Assembly, linear: LinearSolver | None = None, poll: Callable[[], None] = lambda: None
    ) -> None:
        """`poll` is called at every iteration, and may raise to interrupt."""
        self.assembly = assembly
        self.iterations = 0
        self._poll = poll
        self._trial = Trial(assembly)
        self.rest = self._trial.start
        self._change = assembly.zeros()
        self._everywhere = Window.everywhere(assembly)
        # The elements whose stored tangent is not that of unloading.
        self._softening = [np.zeros(len(block.nodes), bool) for block in assembly.blocks]
        self._trial.evaluate(self.rest.x, self._everywhere)
        self._trial.renew_tangents(self.rest.x, self._everywhere)
        self._stiffest = assembly.largest_entry()
        self._linear = linear or linear_solver(assembly)

    def solve(
        self,
        start: State,
        guess: Floats,
        control: Control,
        least_load: float = 0.0,
        patience: int = _DEFAULT_PATIENCE,
        line_search: bool = False,
    ) -> State | None:
        """Return the equilibrium state that follows `start`, or None if the iterations fail.

        Residual forces are judged against the load, or against `least_load` if that is larger.
        """
        assembly = self.assembly
        trial = self._trial
        trial.begin(start, with_plastic=control.kind != "damage")
        if control.since:
            trial.measure_opening(control.since)
        search = _Search(control, guess.copy(), least_load, patience, line_search)
        x = search.x
        change = self._change
        with np.errstate(all="ignore"):
            while True:
                residual, energy, search.displacement = assembly.bulk_forces(x)
                trial.evaluate(x, self._everywhere)
                trial.add_forces(x, self._everywhere, residual)
                search.noise = _ROUNDING * self._stiffest * sums.largest(x[: assembly.free])
                forces = residual[: assembly.free]
                if sums.largest(forces) <= search.tolerance and self._obeys(search, self._everywhere):
                    return trial.state(x, search.displacement, energy)
                changing = map(np.logical_or, trial.dissipating(self._everywhere), self._softening)
                window = self._linear.open(residual, search.tolerance, list(changing))
                change[window.unknowns] = 0
                if not self._iterate(search, window, residual, change):
                    return None
                self._linear.recover(change, x)

    def _iterate(self, search: _Search, window: Window, residual: Floats, change: Floats) -> bool:
        """Move the window's unknowns towards equilibrium, and sum the moves in `change`. Return False on failure."""
        trial = self._trial
        x = search.x
        unknowns = window.unknowns
        free = unknowns[: self.assembly.free - self.assembly.size]
        error = sums.largest(residual[free])
        while True:
            self._poll()
            self.iterations += 1
            use_secants = search.control.kind == "opening" and search.secant_iterations < _SECANT_ITERATIONS
            if use_secants:
                search.secant_iterations += 1
                trial.take_secants(window)
            else:
                search.errors.append(error)
            for (block, span), dissipating in zip(window.spans, trial.dissipating(window), strict=True):
                self._softening[block][span] = dissipating
            trial.renew_tangents(x, window)
            damping = 1.0 if use_secants else self._break_cycle(search, window)
            correction, response = self._linear.solve(residual)
            advance = self._advance(search, window, correction, response)
            step = damping * correction + damping * advance * response
            if search.hopeless or not math.isfinite(sums.largest(step)):
                return False
            # The first correction also meets the control, so the energy along it says nothing.
            before = residual[unknowns] if search.line_search and len(search.errors) > 1 else None
            sums.take_step(step, unknowns, 1 - damping, x, change, residual)
            search.displacement += damping * advance
            if self.assembly.model.large_rotations:
                return True
            trial.move(x, window, residual)
            if before is not None:
                undone = 1 - shorten(trial, window, x, step, before, residual)
                change[unknowns] -= undone * step
                search.displacement -= undone * damping * advance
            error = sums.largest(residual[free])
            if error <= _WINDOW_MARGIN * search.tolerance and self._obeys(search, window):
                return True

    def _break_cycle(self, search: _Search, window: Window) -> float:
        """Let points snap if the iterations cycle, and return the share of the next correction to take.

        Newton cycles where a single point softens faster than its surroundings can follow. That point has to
        snap, so from then on it keeps the damage that it reaches. The energy lost shows in the step's balance.
        """
        damping = _CYCLE_DAMPING if search.snapping and search.cycling else 1.0
        search.snapping |= search.cycling and search.control.kind != "load"
        if search.snapping:
            self._trial.keep_softening(window)
            if search.control.on_energy:
                energy = max(search.control.value, self._trial.release(window))
                search.control = replace(search.control, value=energy)
        return damping

    def _advance(self, search: _Search, window: Window, correction: Floats, response: Floats) -> float:
        """Return the change of displacement that meets the control, to first order."""
        control = search.control
        if control.kind == "displacement":
            return control.value - search.displacement
        if control.kind == "load":
            return (control.value - search.load - correction[-1]) / response[-1]
        slope = self._trial.release_slope(search.x, window)
        shortfall = control.value - self._trial.release(window) - float(slope @ correction)
        advance = shortfall / np.float64(slope @ response)  # numpy's division does not raise at zero
        start = self._trial.start.displacement
        if abs(advance) < abs(start):
            return advance
        # Every point is unloading, so the dissipation has no slope. Go back to where some are loading.
        search.snapping = True
        return start * (1 + _RELOAD) - search.displacement

    def _obeys(self, search: _Search, window: Window) -> bool:
        """Return whether the present iterate has the value that the control prescribes."""
        control = search.control
        if control.on_energy:
            return abs(self._trial.release(window) / control.value - 1) < _DISSIPATION_TOLERANCE
        if control.kind == "load":
            return abs(search.load - control.value) <= _LOAD_TOLERANCE * search.tolerance
        scale = max(abs(control.value), abs(self._trial.start.displacement))
        return abs(search.displacement - control.value) <= _DISPLACEMENT_TOLERANCE * scale
