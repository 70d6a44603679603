"""An equilibrium state, and the trial values of the nonlinear element blocks on the way to the next one."""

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
    """A model in equilibrium. The displacement is work-conjugate to the load."""

    x: Floats  # the unknowns
    blocks: tuple[PointValues, ...]
    displacement: float = 0.0
    load: float = 0.0
    strain_energy: float = 0.0
    dissipated: float = 0.0  # the total of damage, plastic work and frictional work
    plastic_work: float = 0.0
    frictional_work: float = 0.0
    failed_area: float = 0.0


class _BlockTrial:
    """The trial values of one block. Methods that take a span act on those elements alone; `Trial` describes them."""

    def __init__(self, block: NonlinearBlock, dofs: Ints, matrices: Floats) -> None:
        self.block = block
        self._dofs = dofs
        self._matrices = matrices
        self.history = block.initial_history.copy()
        count = len(self.history)
        self.jump, self.traction, self._scratch = np.zeros((3, count, block.components))
        self._tangent = np.zeros((count, block.components, block.components))
        self._half_measure = block.measure / 2

    def begin(self, start: PointValues) -> None:
        """Start a step from newly committed values."""
        block = self.block
        self._start = start
        self._spent = block.spent(start.history)
        self._committed = block.with_strength_factors(start)
        self._start_recoverable = block.recoverable(start.jump, start.history)
        # Damage sweeps a triangle between two secants, and flow a parallelogram between two lines of unloading.
        if block.plastic:
            self._start_weights = block.measure
        elif block.flowing:
            can_slide = start.history[:, DAMAGE] >= 1
            self._start_weights = np.where(can_slide, block.measure, self._half_measure)
        else:
            self._start_weights = self._half_measure
        self.resume()

    def resume(self) -> None:
        """Start another attempt from the same committed values, and forget what the last attempt changed."""
        self._base = self._committed
        self._weights = self._start_weights
        self._recoverable = self._start_recoverable

    def measure_opening(self, earlier: PointValues) -> None:
        """For the rest of this step, let `release` be the work on the points that have lately taken damage."""
        active = self._start.history[:, DAMAGE] > earlier.history[:, DAMAGE]
        self._weights = self.block.measure * active
        self._recoverable = np.zeros_like(self._recoverable)

    def take_secants(self, span: slice) -> None:
        at = self._points(span)
        if not self.block.plastic:
            self._keep(at, self.history[at, DAMAGE] > self._base[at, DAMAGE])
            self._respond(at)

    def keep_softening(self, span: slice) -> None:
        at = self._points(span)
        tangent = self._tangent[at, -2:, -2:]
        damage = self.history[at, DAMAGE]
        unstable = (tangent[:, 0, 0] + tangent[:, 1, 1] < 0) | (np.linalg.det(tangent) < 0)
        softening = unstable & (damage > 0) & (damage < 1)
        failing = (damage >= 1) & (self._base[at, DAMAGE] < 1)
        self._keep(at, softening | failing)

    def _keep(self, at: slice, points: Flags) -> None:
        """Make the trial history of these points the one that later iterations start from."""
        if self._base is self._committed:  # the committed state is never written to
            self._base = self._base.copy()
        self._base[at][points] = self.history[at][points]

    def evaluate(self, x: Floats, span: slice) -> None:
        self.block.elements.jumps(x, self._dofs, span.start, span.stop, self.jump)
        self._respond(self._points(span))

    def _respond(self, at: slice) -> None:
        self.block.law.respond(self.jump[at], self._base[at], self.traction[at], self._tangent[at], self.history[at])

    def add_forces(self, x: Floats, span: slice, force: Floats) -> None:
        self.block.elements.integrate(x, self._dofs, span.start, span.stop, self.traction, force)

    def renew_tangents(self, x: Floats, span: slice, unused: Floats) -> None:
        self.block.elements.integrate(
            x, self._dofs, span.start, span.stop, self.traction, unused, self._tangent, self._matrices
        )

    def move(self, x: Floats, span: slice, force: Floats) -> None:
        at = self._points(span)
        self.block.elements.jumps(x, self._dofs, span.start, span.stop, self._scratch)
        sums.predict(at.start, at.stop, self._scratch, self.jump, self.traction, self._tangent)
        self._respond(at)
        np.subtract(self.traction[at], self._scratch[at], out=self._scratch[at])
        self.block.elements.integrate(x, self._dofs, span.start, span.stop, self._scratch, force)

    def dissipating(self, span: slice) -> Flags:
        at = self._points(span)
        return sums.gaining(self.block.spent(self.history[at]), self._spent[at], self.block.points)

    def release(self, span: slice) -> float:
        at = self._points(span)
        start = (self._start.jump, self._start.traction)
        now = (self.jump, self.traction)
        return sums.swept(at.start, at.stop, self._weights, self._recoverable, start, now)

    def add_release_slope(self, x: Floats, span: slice, slope: Floats) -> None:
        at = self._points(span)
        unloading = np.einsum("pi,pij->pj", self._recoverable[at], self._tangent[at])
        weights = self._weights[at] / self.block.measure[at]
        self._scratch[at] = (self._start.traction[at] - unloading) * weights[:, None]
        self.block.elements.integrate(x, self._dofs, span.start, span.stop, self._scratch, slope)

    def _points(self, span: slice) -> slice:
        return slice(span.start * self.block.points, span.stop * self.block.points)


class Trial:
    """The blocks' response to trial displacements, always from the committed state `start`."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._unused_force = assembly.zeros()
        self._slope = assembly.zeros()
        self._blocks = list(map(_BlockTrial, assembly.blocks, assembly.block_dofs, assembly.block_matrices))
        self.start = State(assembly.zeros(), ())
        self.begin(self.state(assembly.zeros(), 0.0, 0.0))

    def begin(self, start: State, with_plastic: bool = True) -> None:
        """Start a step from this state. `with_plastic` says whether `release` counts plastic work."""
        self._with_plastic = with_plastic
        for block, values in zip(self._blocks, start.blocks, strict=True):
            if start is self.start:
                block.resume()
            else:
                block.begin(values)
        self.start = start

    def measure_opening(self, earlier: State) -> None:
        """For the rest of this step, let `release` be the work on the points damaged since `earlier`."""
        for block, values in zip(self._blocks, earlier.blocks, strict=True):
            block.measure_opening(values)

    def take_secants(self, window: Window) -> None:
        """Let every point keep its damage for the rest of this step, and have the tangent of unloading from there."""
        for block, span in self._within(window):
            block.take_secants(span)

    def keep_softening(self, window: Window) -> None:
        """Let the points that are now softening or failed keep their damage for the rest of this step."""
        for block, span in self._within(window):
            block.keep_softening(span)

    def evaluate(self, x: Floats, window: Window) -> None:
        for block, span in self._within(window):
            block.evaluate(x, span)

    def add_forces(self, x: Floats, window: Window, force: Floats) -> None:
        for block, span in self._within(window):
            block.add_forces(x, span, force)

    def renew_tangents(self, x: Floats, window: Window) -> None:
        for block, span in self._within(window):
            block.renew_tangents(x, span, self._unused_force)

    def move(self, x: Floats, window: Window, force: Floats) -> None:
        """Evaluate at a new x, and add to `force` what the tangent failed to predict. For small rotations."""
        for block, span in self._within(window):
            block.move(x, span, force)

    def dissipating(self, window: Window) -> list[Flags]:
        """Flag the elements of each of the window's spans that are dissipating."""
        return [block.dissipating(span) for block, span in self._within(window)]

    def release(self, window: Window) -> float:
        """Return the step's dissipation to first order: the area between the unloading lines at its start and now."""
        return sum(block.release(span) for block, span in self._releasing(window))

    def release_slope(self, x: Floats, window: Window) -> Floats:
        """Return the gradient of `release` with respect to the window's unknowns."""
        slope = self._slope
        slope[window.unknowns] = 0
        for block, span in self._releasing(window):
            block.add_release_slope(x, span, slope)
        return slope[window.unknowns]

    def state(self, x: Floats, displacement: float, solid_energy: float) -> State:
        """Return a copy of the trial values as a state, with its energies and failed area summed."""
        values = tuple(
            PointValues(trial.jump.copy(), trial.traction.copy(), trial.history.copy()) for trial in self._blocks
        )
        pairs = list(zip(self._assembly.blocks, values, strict=True))
        work = {"plastic": 0.0, "frictional": 0.0}
        for block, own in pairs:
            if block.flowing and block.flowing.flow:
                work[block.flowing.flow] += float(block.areas @ block.flowing.work(own.history))
        return State(
            x=x,
            blocks=values,
            displacement=displacement,
            load=float(x[self._assembly.load_index]),
            strain_energy=solid_energy + sum(block.strain_energy(own) for block, own in pairs),
            dissipated=sum(float(block.areas @ block.spent(own.history)) for block, own in pairs),
            plastic_work=work["plastic"],
            frictional_work=work["frictional"],
            failed_area=sum(block.failed_area(own.history) for block, own in pairs),
        )

    def _releasing(self, window: Window) -> list[tuple[_BlockTrial, slice]]:
        """List the blocks in the window whose dissipation `release` counts."""
        return [(trial, span) for trial, span in self._within(window) if self._with_plastic or not trial.block.plastic]

    def _within(self, window: Window) -> list[tuple[_BlockTrial, slice]]:
        """List the blocks that have elements in the window, each with the span of those elements."""
        return [(self._blocks[index], span) for index, span in window.spans]
