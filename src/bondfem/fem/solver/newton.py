"""One equilibrium state by Newton-Raphson, under a given displacement, load or dissipation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.solver import sums
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.linear import LinearSolver, Window
from bondfem.fem.solver.state import State, Trial
from bondfem.fem.solver.strip import StripSolver
from bondfem.fem.solver.updating import UpdatingSolver

_TOLERANCE = 1e-6  # the largest nodal force out of balance, over the load
_SWEEPS = 20
_ROUNDING = 20 * np.finfo(float).eps
_DISSIPATION_TOLERANCE = 0.2  # it only sets the size of a step


class Stalled(Exception):
    """No further step could be found."""


@dataclass(frozen=True)
class Control:
    """What a step prescribes: the displacement or the load reached, or the energy dissipated on the way.

    "damage" is that energy less the plastic work. "opening" is the work of the present tractions on the points that
    have taken damage `since` an earlier state. It starts with secant sweeps, which are slow but cannot diverge.
    """

    kind: Literal["displacement", "load", "dissipation", "damage", "opening"]
    value: float
    since: State | None = None

    @property
    def on_energy(self) -> bool:
        return self.kind in ("dissipation", "damage", "opening")


@dataclass
class _Search:
    """One call of Newton.solve."""

    control: Control
    x: Floats
    least_load: float
    patience: int
    displacement: float = 0.0
    noise: float = 0.0  # the force that rounding leaves
    snapping: bool = False
    sweeps: int = 0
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
        made = self.errors[1:]  # the guess's own error says little
        since_best = len(made) - 1 - made.index(min(made)) if made else 0
        return len(made) >= 5 * self.patience or since_best >= self.patience * (2 if self.snapping else 1)

    @property
    def cycling(self) -> bool:
        """Whether the error is one that has just been seen, or exactly one of a longer cycle, as contact can make."""
        last = self.errors[-1]
        lately = any(abs(last - earlier) < 0.02 * last for earlier in self.errors[-6:-1])
        return lately or any(abs(last - earlier) < 1e-4 * last for earlier in self.errors[-50:-6])


def linear_solver(assembly: Assembly) -> LinearSolver:
    if assembly.columns is not None:
        return StripSolver(assembly, assembly.columns)
    return UpdatingSolver(assembly)


class Newton:
    """Finds states and commits none: the caller accepts a state by starting the next step from it.

    With small rotations only the model's parts are nonlinear. The iterations then stay inside the linear solver's
    window, and end with a check of equilibrium on the whole model.
    """

    def __init__(
        self, assembly: Assembly, linear: LinearSolver | None = None, poll: Callable[[], None] = lambda: None
    ) -> None:
        """`poll` is called at every iteration, and may raise to interrupt."""
        self.assembly, self.iterations = assembly, 0
        self._linear, self._poll = linear or linear_solver(assembly), poll
        self._trial = Trial(assembly)
        self.rest, self._change = self._trial.start, assembly.zeros()
        self._everywhere = Window.everywhere(assembly)
        # The elements whose stored tangent is not that of unloading.
        self._softening = [np.zeros(len(part.nodes), bool) for part in assembly.blocks]
        self._trial.evaluate(self.rest.x, self._everywhere)
        self._trial.renew_tangents(self.rest.x, self._everywhere)
        self._stiffest = assembly.largest_entry()

    def solve(
        self, start: State, guess: Floats, control: Control, least_load: float = 0.0, patience: int = 5
    ) -> State | None:
        """The state that follows `start`, or None. Forces are judged against the load, or `least_load`."""
        assembly, trial = self.assembly, self._trial
        trial.begin(start, with_plastic=control.kind != "damage")
        if control.since:
            trial.measure_opening(control.since)
        search = _Search(control, guess.copy(), least_load, patience)
        x, change = search.x, self._change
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
                window = self._linear.open(forces, search.tolerance, list(changing))
                change[window.unknowns] = 0
                if not self._iterate(search, window, residual, change):
                    return None
                self._linear.recover(change, x)

    def _iterate(self, search: _Search, window: Window, residual: Floats, change: Floats) -> bool:
        """Move the window's unknowns towards equilibrium, summing the moves in `change`. False on failure."""
        trial, x, unknowns = self._trial, search.x, window.unknowns
        free = unknowns[: self.assembly.free - self.assembly.size]
        error = sums.largest(residual[free])
        while True:
            self._poll()
            self.iterations += 1
            sweeping = search.control.kind == "opening" and search.sweeps < _SWEEPS
            if sweeping:
                search.sweeps += 1
                trial.take_secants(window)
            else:
                search.errors.append(error)
            for flags, span, now in zip(self._softening, window.spans, trial.dissipating(window), strict=True):
                flags[span] = now
            trial.renew_tangents(x, window)
            damping = 1.0 if sweeping else self._break_cycle(search, window)
            correction, response = self._linear.solve(residual)
            advance = self._advance(search, window, correction, response)
            step = damping * correction + damping * advance * response
            if search.hopeless or not math.isfinite(sums.largest(step)):
                return False
            sums.take_step(step, unknowns, 1 - damping, x, change, residual)
            search.displacement += damping * advance
            if self.assembly.model.large_rotations:
                return True
            trial.move(x, window, residual)
            error = sums.largest(residual[free])
            if error <= 0.5 * search.tolerance and self._obeys(search, window):
                return True

    def _break_cycle(self, search: _Search, window: Window) -> float:
        """Returns the share of the next correction to take.

        Newton cycles where a single point softens faster than its surroundings can follow. That point has to
        snap, so from then on it keeps the damage that it reaches. The energy lost shows in the step's balance.
        """
        damping = 0.5 if search.snapping and search.cycling else 1.0
        search.snapping |= search.cycling and search.control.kind != "load"
        if search.snapping:
            self._trial.keep_softening(window)
            if search.control.on_energy:
                search.control = replace(search.control, value=max(search.control.value, self._trial.release(window)))
        return damping

    def _advance(self, search: _Search, window: Window, correction: Floats, response: Floats) -> float:
        """The change of displacement that meets the control, to first order."""
        control = search.control
        if control.kind == "displacement":
            return control.value - search.displacement
        if control.kind == "load":
            return (control.value - search.load - correction[-1]) / response[-1]
        slope = self._trial.release_slope(search.x, window)
        advance = (control.value - self._trial.release(window) - float(slope @ correction)) / np.float64(
            slope @ response
        )
        start = self._trial.start.displacement
        if abs(advance) < abs(start):
            return advance
        # Every point is unloading, so the dissipation has no slope. Go back to where some are loading.
        search.snapping = True
        return start * (1 + 1e-4) - search.displacement

    def _obeys(self, search: _Search, window: Window) -> bool:
        control = search.control
        if control.on_energy:
            return abs(self._trial.release(window) / control.value - 1) < _DISSIPATION_TOLERANCE
        if control.kind == "load":
            return abs(search.load - control.value) <= 1e-3 * search.tolerance
        scale = max(abs(control.value), abs(self._trial.start.displacement))
        return abs(search.displacement - control.value) <= 1e-9 * scale
