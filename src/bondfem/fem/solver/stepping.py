"""Automatic steps along the equilibrium path, through peaks and snap-back.

A step is driven by displacement while that works, and otherwise by dissipated energy (Gutiérrez 2004), which
grows whichever way the curve turns. It is accepted only if its own energy balance closes, so it cannot leap
a snap or a peak. Each step is first guessed as the last one, scaled.
"""

import math
from dataclasses import dataclass

import numpy as np

from bondfem.fem.materials.cohesive import DAMAGE
from bondfem.fem.solver import sums
from bondfem.fem.solver.balance import excess, unbalanced
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.path import Path
from bondfem.fem.solver.state import State

_PEAK = 1e-3  # the change of load in the steps on both sides of a peak, over the peak
_LOAD_STEP = 0.05  # the largest fall of load, over the highest load
_MOST_CUTS, _SWEEP_FROM = 12, 3
_MOST_REFINEMENTS, _MOST_LEAPS = 12, 10
_LEAP = 5e-3  # its energy error, and the least that a sizeable step dissipates, over all the work
PATIENT = 300  # for a step that finds out where faces touch: the edge of contact moves a little at a time


@dataclass(frozen=True)
class Leg:
    """The way to one turning point."""

    target: float
    sign: float  # 1 for loading, -1 for unloading
    longest_step: float
    final_area: float
    load: float | None = None  # at which it ends


def _rounded(size: float, unit: float) -> float:
    """To sixteen sizes an octave. Otherwise rounding errors pass from one step's size to the next, and grow."""
    return unit * 2.0 ** (round(16 * math.log2(size / unit)) / 16) if 0 < size < math.inf else size


class Steps:
    def __init__(self, newton: Newton, path: Path, refine: float) -> None:
        """`refine` divides the length of the steps."""
        self._newton, self._parts, self.path, self._refine = newton, newton.assembly.blocks, path, refine
        self.initial_stiffness: float | None = None
        self.direction = (newton.rest, newton.rest)  # the next step is guessed as this one...
        self._factor = 1.0  # ...times this
        self._units = 1.0, 1.0  # the displacement and energy of the first step
        self._by_dissipation = False
        self._stride: tuple[State, State] | None = None  # the last sizeable step
        self._held_steps = self._refinements = self._leaps = 0
        self._saved = 0.0  # displacement that earlier steps were allowed and did not use

    def left(self, leg: Leg) -> float:
        """The displacement still to go, or 0."""
        displacement, load = self.path.now.displacement, self.path.now.load
        if leg.load is not None and leg.sign * (leg.load - load) <= 1e-8 * max(abs(leg.load), self.path.highest_load):
            return 0.0
        left = leg.sign * (leg.target - displacement)
        return left if left > 1e-8 * max(abs(displacement), min(leg.longest_step, 1.0)) else 0.0

    def set_out(self, leg: Leg) -> None:
        """Find the direction of a new leg from a tiny step, which is not kept."""
        now, assembly = self.path.now, self._newton.assembly
        first = len(self.path.steps) == 1
        longest = min(self.left(leg), leg.longest_step)
        size = 1e-3 * longest
        if first:
            size = max(1e-9 * np.ptp(assembly.model.mesh.points), 1e-2 * abs(now.displacement))
            if assembly.model.heated:
                size = max(1e-9 * np.ptp(assembly.model.mesh.points), 1e-4 * np.abs(now.x[: assembly.free]).max())
        control = Control("displacement", now.displacement + leg.sign * size)
        probe = self._newton.solve(now, now.x, control, self.path.least_load, PATIENT)
        if probe is None:
            raise Stalled("no equilibrium was found, however small the step")
        self.direction, self._factor, self._by_dissipation = (now, probe), longest / size, False
        if first:
            self.initial_stiffness = leg.sign * probe.load / size
            for part, before, after in zip(self._parts, now.blocks, probe.blocks, strict=True):
                if (rise := part.criticality(after.traction - before.traction).max()) > 0:
                    self._factor = min(self._factor, 0.5 / rise)
            if 0 < (energy := abs(self.initial_stiffness) * (self._factor * size) ** 2) < math.inf:
                self._units = self._factor * size, energy

    def take(self, leg: Leg) -> None:
        """Commit one step, or step back to close in on a peak."""
        now, (before, after) = self.path.now, self.direction
        travel, fall = abs(after.displacement - before.displacement), before.load - after.load
        factor = self._factor
        if fall > 0 and leg.sign > 0:
            factor = min(factor, _LOAD_STEP / self._refine * self.path.highest_load / fall)
        if travel:
            factor = min(factor, 1.1 * leg.longest_step / travel)
        for cut in range(_MOST_CUTS):
            shrink = 0.35
            for control, scale in self._controls(leg, factor) + (
                self._last_resort(leg, factor) if cut >= _SWEEP_FROM else []
            ):
                begun, guess = self._newton.iterations, sums.extrapolated(now.x, scale, before.x, after.x)
                state = self._newton.solve(now, guess, control, self.path.least_load, patience=4 + cut)
                if state and leg.load is not None and leg.sign * (state.load - leg.load) > 0:
                    guess = now.x + (leg.load - now.load) / (state.load - now.load) * (state.x - now.x)
                    state = self._newton.solve(now, guess, Control("load", leg.load), self.path.least_load)
                if state is None or self._goes_too_far(leg, state):
                    continue
                rise = state.load - now.load
                if state.failed_area >= leg.final_area and rise > 2 * _PEAK * state.load and cut < 5:
                    break  # the run's highest load would be wherever this step happened to end
                # The snap of a single point loses energy however short the step, so each cut forgives more.
                imbalance = excess(self.path, state, self._refine) / 1.5**cut
                if imbalance <= 1:
                    effort = self._newton.iterations - begun
                    self._by_dissipation = control.kind != "displacement" or (effort > 6 and state.load < now.load)
                    growth = min(1.0 if cut else 2.0, 0.8 / np.sqrt(imbalance + 1e-9), max(10 / (effort + 1), 0.7))
                    self._accept(leg, state, growth)
                    return
                if imbalance < 8:  # too long a chord, rather than a leap that the other control might avoid
                    shrink = 0.7 / np.sqrt(imbalance)
                    break
            factor *= shrink
        raise Stalled("no equilibrium was found, however small the step")

    def leap(self, leg: Leg) -> bool:
        """Get past a stall with a step like the last sizeable one, at some cost in energy. True if that worked."""
        if self._stride is None or self._leaps == _MOST_LEAPS:
            return False
        self._leaps += 1
        now, (before, after) = self.path.now, self._stride
        self.direction = self._stride
        for factor in (0.3, 0.1, 1.0):
            for control, scale in self._last_resort(leg, factor) + self._controls(leg, factor):
                guess = sums.extrapolated(now.x, scale, before.x, after.x)
                state = self._newton.solve(now, guess, control, self.path.least_load, patience=15)
                if (
                    state
                    and not self._goes_too_far(leg, state)
                    and abs(unbalanced(self.path, state)) <= _LEAP * self.path.most_work
                ):
                    self._accept(leg, state, 1.0)
                    return True
        return False

    def _controls(self, leg: Leg, factor: float) -> list[tuple[Control, float]]:
        """The ways to drive a step of this size, best first, each with the scale of its first guess."""
        now, (before, after), left = self.path.now, self.direction, self.left(leg)
        travel = leg.sign * (after.displacement - before.displacement)
        rise, loss = after.load - before.load, after.dissipated - before.dissipated
        reach = factor * (travel if travel > 0 else max(-travel, abs(rise) / (self.initial_stiffness or 1)))
        reach = min(_rounded(reach, self._units[0]), leg.longest_step)
        lands = left <= reach * (1 + 1e-6)
        reach = left if lands else left / 2 if left < 1.3 * reach else reach
        scale = reach / travel if travel > 0 else 0.0
        controls = [(Control("displacement", now.displacement + leg.sign * reach), scale)]
        if leg.sign > 0 and loss > 0:
            scale = min(scale, factor) if travel > 0 else factor
            steep = (
                rise * (now.displacement - self.path.origin - self.path.steps[0].displacement) <= -2 * now.load * travel
            )
            dissipative = self._by_dissipation and loss > 0.1 * now.load * travel
            preferred = travel <= 0 or (not lands and (steep or dissipative))
            scale = _rounded(scale * loss, self._units[1]) / loss
            controls.insert(0 if preferred else 1, (Control("dissipation", scale * loss), scale))
            # Past a peak, what was yielding unloads, and only the damage goes on.
            damage = loss - (after.plastic_work - before.plastic_work)
            if after.plastic_work and damage > 1e-9 * loss:
                first = preferred and rise < 0 and damage > 0.1 * loss
                controls.insert(0 if first else 2, (Control("damage", scale * damage), scale))
        return controls

    def _last_resort(self, leg: Leg, factor: float) -> list[tuple[Control, float]]:
        """Where points in series soften together, Newton diverges however short the step."""
        if leg.sign < 0:
            return []
        (before, after), now, work = self.direction, self.path.now, 0.0
        for part, first, last, own in zip(self._parts, before.blocks, after.blocks, now.blocks, strict=True):
            active = own.history[:, DAMAGE] > first.history[:, DAMAGE]
            work += sums.weighed_product(part.measure * active, own.traction, last.jump - first.jump)
        return [(Control("opening", factor * work, before), factor)] if work > 0 else []

    def _goes_too_far(self, leg: Leg, state: State) -> bool:
        moved = leg.sign * (state.displacement - self.path.now.displacement)
        allowed = min(leg.longest_step + self._saved, self.left(leg))
        return moved > allowed * (1 + 1e-4) or (
            leg.sign > 0 and state.load < min(-self.path.least_load, self.path.now.load)
        )

    def _accept(self, leg: Leg, state: State, growth: float) -> None:
        now = self.path.now
        if leg.sign > 0 and self._closes_in_on_peak(state):
            return
        self.path.commit(state, leg.sign > 0)
        if state.dissipated - now.dissipated > _LEAP * self.path.most_work:
            self._stride = now, state
        unused = leg.longest_step - abs(state.displacement - now.displacement)
        self._saved = max(min(self._saved + unused, leg.longest_step), 0.0)
        self.direction, self._factor = (now, state), 1.0 if self._held_steps else growth
        self._held_steps = max(self._held_steps - 1, 0) if state.load > now.load else 0

    def _closes_in_on_peak(self, state: State) -> bool:
        """If this state shows that the last one was a coarse record peak, arrange to cross it in shorter steps."""
        path, top, earlier = self.path, self.path.now, self.path.previous
        if earlier is None or not path.steps[-1].loading:
            return False
        rise, fall = top.load - earlier.load, top.load - state.load
        if rise <= 0 or fall <= 0 or top.load + rise < path.highest_load:
            return False
        rise = max(rise, path.possible_rise() / 2)  # a peak can also hide between two steps of nearly one load
        if max(rise, fall) <= _PEAK * top.load or self._refinements >= _MOST_REFINEMENTS:
            self._refinements = 0
            return False
        self._refinements += 1
        if rise > _PEAK * top.load:
            path.take_back()
            self.direction, self._factor, self._held_steps = (earlier, top), 1 / 3, 6
        else:
            self.direction, self._factor, self._held_steps = (top, state), 0.7 * _PEAK * top.load / fall, 1
        return True
