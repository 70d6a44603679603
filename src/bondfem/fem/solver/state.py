"""An equilibrium state, and the trial values at the points of its parts on the way to the next one."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.materials.cohesive import DAMAGE
from bondfem.fem.solver import sums
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.blocks import NonlinearBlock, PointValues
from bondfem.fem.solver.linear import Window


@dataclass(frozen=True)
class State:
    x: Floats  # the unknowns
    blocks: tuple[PointValues, ...]
    displacement: float = 0.0
    load: float = 0.0
    strain_energy: float = 0.0
    dissipated: float = 0.0  # in all: by damage, and by these two
    plastic_work: float = 0.0
    frictional_work: float = 0.0
    failed_area: float = 0.0


class _PartTrial:
    """One part. Each method acts on a span of its elements."""

    def __init__(self, part: NonlinearBlock, dofs: Ints, matrices: Floats) -> None:
        self.part, self._dofs, self._matrices = part, dofs, matrices
        self.history, size = part.virgin.copy(), part.components
        self.jump, self.traction, self._scratch = np.zeros((3, len(self.history), size))
        self._tangent, self._halves = np.zeros((len(self.history), size, size)), part.measure / 2

    def begin(self, start: PointValues) -> None:
        part = self.part
        self._start, self._spent = start, part.spent(start.history)
        self._base = self._committed = part.handicapped(start)
        self._recoverable = part.recoverable(start.jump, start.history)
        # Damage sweeps a triangle between two secants, and flow a parallelogram between two lines of unloading.
        self._weights = self._halves
        if part.flowing:
            self._weights = self._halves * (1 + (bool(part.plastic) | (start.history[:, DAMAGE] >= 1)))
        self._sweep = self._weights, self._recoverable

    def resume(self) -> None:
        self._base, (self._weights, self._recoverable) = self._committed, self._sweep

    def measure_opening(self, earlier: PointValues) -> None:
        """For the rest of this step, let `release` be the work on the points that have lately taken damage."""
        active = self._start.history[:, DAMAGE] > earlier.history[:, DAMAGE]
        self._weights, self._recoverable = self.part.measure * active, np.zeros_like(self._recoverable)

    def take_secants(self, span: slice) -> None:
        at = self._points(span)
        if not self.part.plastic:
            self._keep(at, self.history[at, DAMAGE] > self._base[at, DAMAGE])
            self._respond(at)

    def keep_softening(self, span: slice) -> None:
        at = self._points(span)
        tangent, history = self._tangent[at, -2:, -2:], self.history[at]
        soft = (tangent[:, 0, 0] + tangent[:, 1, 1] < 0) | (np.linalg.det(tangent) < 0)
        failing = (history[:, DAMAGE] >= 1) & (self._base[at, DAMAGE] < 1)
        self._keep(at, (soft & (history[:, DAMAGE] > 0) & (history[:, DAMAGE] < 1)) | failing)

    def _keep(self, at: slice, points: Flags) -> None:
        if self._base is self._committed:  # the committed state is never written to
            self._base = self._base.copy()
        self._base[at][points] = self.history[at][points]

    def evaluate(self, x: Floats, span: slice) -> None:
        self.part.elements.jumps(x, self._dofs, span.start, span.stop, self.jump)
        self._respond(self._points(span))

    def _respond(self, at: slice) -> None:
        self.part.law.respond(self.jump[at], self._base[at], self.traction[at], self._tangent[at], self.history[at])

    def add_forces(self, x: Floats, span: slice, force: Floats) -> None:
        self.part.elements.integrate(x, self._dofs, span.start, span.stop, self.traction, force)

    def renew_tangents(self, x: Floats, span: slice, unused: Floats) -> None:
        arrays = self.traction, unused, self._tangent, self._matrices
        self.part.elements.integrate(x, self._dofs, span.start, span.stop, *arrays)

    def move(self, x: Floats, span: slice, force: Floats) -> None:
        at = self._points(span)
        self.part.elements.jumps(x, self._dofs, span.start, span.stop, self._scratch)
        sums.predict(at.start, at.stop, self._scratch, self.jump, self.traction, self._tangent)
        self._respond(at)
        np.subtract(self.traction[at], self._scratch[at], out=self._scratch[at])
        self.part.elements.integrate(x, self._dofs, span.start, span.stop, self._scratch, force)

    def dissipating(self, span: slice) -> Flags:
        at = self._points(span)
        return sums.gaining(self.part.spent(self.history[at]), self._spent[at], self.part.points)

    def release(self, span: slice) -> float:
        at, ends = self._points(span), ((self._start.jump, self._start.traction), (self.jump, self.traction))
        return sums.swept(at.start, at.stop, self._weights, self._recoverable, *ends)

    def add_release_slope(self, x: Floats, span: slice, slope: Floats) -> None:
        at = self._points(span)
        unloading = np.einsum("pi,pij->pj", self._recoverable[at], self._tangent[at])
        self._scratch[at] = (self._start.traction[at] - unloading) * (self._weights[at] / self.part.measure[at])[
            :, None
        ]
        self.part.elements.integrate(x, self._dofs, span.start, span.stop, self._scratch, slope)

    def _points(self, span: slice) -> slice:
        return slice(span.start * self.part.points, span.stop * self.part.points)


class Trial:
    """The parts' response to trial displacements, always from the committed state `start`."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly, self._unused_force, self._slope = assembly, assembly.zeros(), assembly.zeros()
        self._parts = list(map(_PartTrial, assembly.blocks, assembly.block_dofs, assembly.block_matrices))
        self._last: tuple[Window | None, list[tuple[_PartTrial, slice]]] = None, []
        self.start = State(assembly.zeros(), ())
        self.begin(self.state(assembly.zeros(), 0.0, 0.0))

    def begin(self, start: State, with_plastic: bool = True) -> None:
        """`with_plastic` says whether `release` counts plastic work."""
        self._with_plastic = with_plastic
        for part, values in zip(self._parts, start.blocks, strict=True):
            if start is self.start:
                part.resume()
            else:
                part.begin(values)
        self.start = start

    def measure_opening(self, earlier: State) -> None:
        for part, values in zip(self._parts, earlier.blocks, strict=True):
            part.measure_opening(values)

    def take_secants(self, window: Window) -> None:
        """Let every point keep its damage for the rest of this step, and have the tangent of unloading from there."""
        for part, span in self._within(window):
            part.take_secants(span)

    def keep_softening(self, window: Window) -> None:
        """Let the points that are now softening or failed keep their damage for the rest of this step."""
        for part, span in self._within(window):
            part.keep_softening(span)

    def evaluate(self, x: Floats, window: Window) -> None:
        for part, span in self._within(window):
            part.evaluate(x, span)

    def add_forces(self, x: Floats, window: Window, force: Floats) -> None:
        for part, span in self._within(window):
            part.add_forces(x, span, force)

    def renew_tangents(self, x: Floats, window: Window) -> None:
        for part, span in self._within(window):
            part.renew_tangents(x, span, self._unused_force)

    def move(self, x: Floats, window: Window, force: Floats) -> None:
        """Evaluate at a new x, and add to `force` what the tangent failed to predict. For small rotations."""
        for part, span in self._within(window):
            part.move(x, span, force)

    def dissipating(self, window: Window) -> list[Flags]:
        """Which of each part's elements in the window are dissipating."""
        return [part.dissipating(span) for part, span in zip(self._parts, window.spans, strict=True)]

    def release(self, window: Window) -> float:
        """The area swept between the lines of unloading at the start and now: the dissipation, to first order."""
        return sum(part.release(span) for part, span in self._releasing(window))

    def release_slope(self, x: Floats, window: Window) -> Floats:
        """The slope of `release` with the window's unknowns."""
        slope = self._slope
        slope[window.unknowns] = 0
        for part, span in self._releasing(window):
            part.add_release_slope(x, span, slope)
        return slope[window.unknowns]

    def state(self, x: Floats, displacement: float, solid_energy: float) -> State:
        values = tuple(PointValues(t.jump.copy(), t.traction.copy(), t.history.copy()) for t in self._parts)
        both = list(zip(self._assembly.blocks, values, strict=True))
        work = {"plastic": 0.0, "frictional": 0.0}
        for part, own in both:
            if part.flowing and part.flowing.flow:
                work[part.flowing.flow] += float(part.areas @ part.flowing.work(own.history))
        return State(
            x,
            values,
            displacement,
            float(x[self._assembly.load_index]),
            solid_energy + sum(part.strain_energy(own) for part, own in both),
            sum(float(part.areas @ part.spent(own.history)) for part, own in both),
            work["plastic"],
            work["frictional"],
            sum(part.failed_area(own.history) for part, own in both),
        )

    def _releasing(self, window: Window) -> list[tuple[_PartTrial, slice]]:
        return [(part, span) for part, span in self._within(window) if self._with_plastic or not part.part.plastic]

    def _within(self, window: Window) -> list[tuple[_PartTrial, slice]]:
        if window is not self._last[0]:
            self._last = (
                window,
                [pair for pair in zip(self._parts, window.spans, strict=True) if pair[1].stop > pair[1].start],
            )
        return self._last[1]
