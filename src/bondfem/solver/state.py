"""An equilibrium state, and the trial values at the cohesive points on the way to the next one."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats
from bondfem.materials.cohesive import DAMAGE, DISSIPATED
from bondfem.solver.assembly import Assembly
from bondfem.solver.linear import Window


@dataclass(frozen=True)
class State:
    x: Floats  # the unknowns
    jump: Floats  # these three at each cohesive point
    traction: Floats
    history: Floats  # the law's state
    displacement: float = 0.0
    load: float = 0.0
    strain_energy: float = 0.0
    dissipated: float = 0.0
    failed_area: float = 0.0


class Trial:
    """The bondline's response to trial displacements, always from the committed state `start`."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly, self._elements = assembly, assembly.interfaces
        self._history = assembly.virgin_history()
        self._jump, self._traction, self._scratch = np.zeros((3, len(self._history), 2))
        self._tangent = np.zeros((len(self._history), 2, 2))
        self._unused_force = assembly.zeros()
        self.begin(self.state(assembly.zeros(), 0.0, 0.0))

    def begin(self, start: State) -> None:
        self.start, self._base = start, start.history

    def keep_softening(self, window: Window) -> None:
        """Let the points that are now softening or failed keep their damage for the rest of this step."""
        at = self._points(window)
        tangent, history = self._tangent[at], self._history[at]
        soft = (tangent[:, 0, 0] + tangent[:, 1, 1] < 0) | (np.linalg.det(tangent) < 0) | (history[:, DAMAGE] >= 1)
        if self._base is self.start.history:  # the committed state is never written to
            self._base = self._base.copy()
        self._base[at][soft] = history[soft]

    def evaluate(self, x: Floats, window: Window) -> None:
        at, law = self._points(window), self._assembly.model.bondline.law
        self._elements.jumps(x, self._assembly.interface_dofs, window.first, window.last, self._jump)
        law.respond(self._jump[at], self._base[at], self._traction[at], self._tangent[at], self._history[at])

    def add_forces(self, x: Floats, window: Window, force: Floats) -> None:
        self._integrate(x, window, self._traction, force)

    def renew_tangents(self, x: Floats, window: Window) -> None:
        self._integrate(x, window, self._traction, self._unused_force, self._tangent, self._assembly.interface_matrices)

    def move(self, x: Floats, window: Window, force: Floats) -> None:
        """Evaluate at a new x, and add to `force` what the tangent failed to predict. For small rotations."""
        at = self._points(window)
        jump, traction, tangent = self._jump[at].copy(), self._traction[at].copy(), self._tangent[at].copy()
        self.evaluate(x, window)
        moved = self._jump[at] - jump
        predicted = traction + tangent[:, :, 0] * moved[:, :1] + tangent[:, :, 1] * moved[:, 1:]
        self._scratch[at] = self._traction[at] - predicted
        self._integrate(x, window, self._scratch, force)

    def dissipating(self, window: Window) -> Flags:
        """Which of the window's elements are gaining damage."""
        at = self._points(window)
        gaining = self._history[at, DISSIPATED] > self.start.history[at, DISSIPATED]
        return np.asarray(gaining.reshape(-1, self._elements.points).any(axis=1))

    def release(self, window: Window) -> float:
        """The area swept between the secants at the start and now: the step's dissipation, to first order."""
        at = self._points(window)
        swept = self.start.traction[at] * self._jump[at] - self.start.jump[at] * self._traction[at]
        return 0.5 * float((self._elements.areas[at, None] * swept).sum())

    def release_slope(self, x: Floats, window: Window) -> Floats:
        """The slope of `release` with the window's unknowns."""
        at, slope = self._points(window), self._assembly.zeros()
        jump, tangent = self.start.jump[at], self._tangent[at]
        self._scratch[at] = self.start.traction[at] - tangent[:, 0] * jump[:, :1] - tangent[:, 1] * jump[:, 1:]
        self._integrate(x, window, self._scratch, slope)
        return 0.5 * slope[window.unknowns]

    def state(self, x: Floats, displacement: float, solid_energy: float) -> State:
        areas = self._elements.areas
        failed = (self._history[:, DAMAGE] >= 1) & ~self._assembly.precracked
        return State(
            x,
            self._jump.copy(),
            self._traction.copy(),
            self._history.copy(),
            displacement,
            float(x[self._assembly.load_index]),
            solid_energy + 0.5 * float((areas[:, None] * self._jump * self._traction).sum()),
            float((areas * self._history[:, DISSIPATED]).sum()),
            float(areas[failed].sum()),
        )

    def _points(self, window: Window) -> slice:
        return slice(window.first * self._elements.points, window.last * self._elements.points)

    def _integrate(self, x: Floats, window: Window, traction: Floats, force: Floats, *tangents: Floats) -> None:
        self._elements.integrate(
            x, self._assembly.interface_dofs, window.first, window.last, traction, force, *tangents
        )
