"""Automatic steps along the equilibrium path, through peaks and snap-back.

A step is controlled by displacement while that works, and otherwise by dissipated energy (Gutiérrez 2004), which
grows whichever way the curve turns. It is accepted only if its own energy balance closes, so it cannot leap
a snap or a peak. The predictor for each step is the last step, scaled.
"""

import math
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from bondfem.fem.materials.cohesive import DAMAGE
from bondfem.fem.solver import sums
from bondfem.fem.solver.balance import excess, unbalanced
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.path import Path
from bondfem.fem.solver.state import State

# Newton's patience in a step that finds out where faces touch, since the edge of contact moves a little at a time.
PATIENT = 300

# The start of a leg. A tiny probe finds the tangent direction without causing damage.
_PROBE = 1e-3  # its length, as a share of the longest step
_FIRST_PROBE = 1e-9  # from rest, as a share of the model's size, since the longest step may be infinite
_PROBE_AFTER_DEAD_LOAD = 1e-2  # but at least this share of the displacement so far, so that it is not lost in that
_PROBE_AFTER_HEATING = 1e-4  # the same, as a share of the largest thermal displacement
_FIRST_CRITICALITY = 0.5  # the first step goes at most this share of the way to onset, so that it stays elastic

# The end of a leg.
_ARRIVED = 1e-8  # a remainder below this share of the load or displacement is rounding, and needs no step
_ARRIVAL_LENGTH = 1.0  # caps the longest step as a scale for that test, since it may be infinite
_LANDING = 1e-6  # a step that falls short of the end by this share is stretched to reach it
_SHORT_REMAINDER = 1.3  # a remainder of fewer steps than this is halved, so that the last step is not a sliver
_OVERSHOOT = 1e-4  # the share by which a step may exceed its allowed length, so that rounding does not reject it
_FINAL_RISE = 2e-3  # the largest rise of load in the step that reaches the final crack area, as a share of the load
_FINAL_CUTS = 5  # cuts spent on closing in on the final crack area, before a coarse step is let through

# The size of a step.
_SIZES_PER_OCTAVE = 16  # sizes are rounded, or else rounding errors would pass from one to the next and grow
_LARGEST_LOAD_DROP = 0.05  # as a share of the highest load, so that a falling curve is resolved
_LONGEST_PREDICTOR = 1.1  # in longest steps; a little over 1, so that rounding the size still gives a full step
_MOST_GROWTH = 2.0  # from one step to the next, so that the predictor stays close
_GROWTH_SAFETY = 0.8  # the next step aims below the energy tolerance, so that it is not cut
_LEAST_IMBALANCE = 1e-9  # keeps the growth finite after a step with no energy error
_TARGET_ITERATIONS = 10  # steps shrink when Newton needs more than this...
_LEAST_GROWTH = 0.7  # ...but by no more than this factor, so that one hard step does not collapse the size

# Cutting a step that fails.
_MOST_CUTS = 12  # after these the path has stalled
_CUT = 0.35  # the factor on a step that found no acceptable state
_CUT_SAFETY = 0.7  # a step that only missed its energy balance is cut to aim below the tolerance
_SNAP_IMBALANCE = 8  # an error of this many tolerances suggests a leap over a snap, which another control may avoid
_TOLERANCE_GROWTH = 1.5  # for each cut, because the snap of a single point loses energy however short the step
_FIRST_PATIENCE = 4  # Newton gives up early on a full step, and waits one more iteration for each cut
_CUTS_BEFORE_SECANTS = 3  # secant iterations are slow, so shorter steps are tried first
_LEAST_FAILED_ITERATIONS = 150  # before a run turns wary; the last snap of a simple joint costs fewer...
_FAILED_SHARE = 0.2  # ...and they must be this share of all iterations, which a few hard steps in a long run are not

# The choice of control.
_STEEP_SLOPE = 2  # a fall this many times as steep as the secant is near snap-back, where displacement control fails
_SLOW_ITERATIONS = 6  # more iterations than this on a falling curve show that displacement control is struggling
_DISSIPATIVE_SHARE = 0.1  # dissipation control is kept only while a step dissipates this share of its work
_NEGLIGIBLE_DAMAGE = 1e-9  # damage below this share of the dissipation is rounding, and cannot control a step
_LEADING_DAMAGE = 0.1  # damage control is tried first only if damage is over this share of the dissipation

# Resolving a peak.
_PEAK_TOLERANCE = 1e-3  # the largest change of load in the steps on both sides of a peak, as a share of the peak
_MOST_REFINEMENTS = 12  # a peak that is still not resolved after these, such as a snap, is accepted
_PEAK_SUBSTEPS = 3  # a step that is taken back is retraced in this many
_PEAK_HELD_STEPS = 6  # steps that do not grow, which is enough to retrace the steps on both sides of the peak
_PEAK_SAFETY = 0.7  # the step down from a peak aims below the tolerance, so that it need not be repeated

# Leaping past a stall.
_MOST_LEAPS = 10  # each may lose energy, so their number is bounded
_LEAP_ERROR = 5e-3  # the energy that one may lose, as a share of all the work
_ERROR_AFTER_LEAP = 1.5e-2  # failing that, the best is taken if the whole path's error stays below this
_SIZEABLE_STEP = 5e-3  # a leap copies the last step that dissipated this share of the work, not the tiny ones since
_LEAP_FACTORS = (0.3, 0.1, 1.0)  # the multiples of that step to try, in order
_LEAP_PATIENCE = 15  # a leap is the last chance, so Newton waits longer than in a step


@dataclass(frozen=True)
class Leg:
    """The part of a loading history that leads to one turning point."""

    target: float  # the displacement at which it ends
    sign: float  # 1 for loading, -1 for unloading
    longest_step: float
    final_area: float  # the failed area at which the run ends
    load: float | None = None  # the load at which it ends, if any


def _rounded(size: float, unit: float) -> float:
    """Round a step's size to the nearest on a logarithmic scale that passes through `unit`."""
    if not 0 < size < math.inf:
        return size
    level = round(_SIZES_PER_OCTAVE * math.log2(size / unit))
    return unit * 2.0 ** (level / _SIZES_PER_OCTAVE)


def _growth(imbalance: float, iterations: int, was_cut: bool) -> float:
    """Return the size of the next step as a multiple of an accepted one. The energy error goes as the size squared."""
    limit = 1.0 if was_cut else _MOST_GROWTH
    by_balance = _GROWTH_SAFETY / np.sqrt(imbalance + _LEAST_IMBALANCE)
    by_iterations = max(_TARGET_ITERATIONS / (iterations + 1), _LEAST_GROWTH)
    return min(limit, by_balance, by_iterations)


class Steps:
    """Chooses the size and the control of each step, and commits the accepted ones to the path."""

    def __init__(self, newton: Newton, path: Path, refine: float) -> None:
        """`refine` divides the length of the steps."""
        self.path = path
        self.initial_stiffness: float | None = None
        self.direction = (newton.rest, newton.rest)  # the predictor is the step between these two states...
        self._factor = 1.0  # ...times this
        self._newton = newton
        self._blocks = newton.assembly.blocks
        self._refine = refine
        self._displacement_unit = 1.0  # sizes are rounded relative to the first step's displacement and energy
        self._energy_unit = 1.0
        self._by_dissipation = False
        self._last_sizeable_step: tuple[State, State] | None = None
        self._last_long_step: tuple[State, State] | None = None  # by its work, for a stall before much is dissipated
        self._held_steps = 0  # steps still to take before their size may grow
        self._refinements = 0
        self._leaps = 0
        self._failed_iterations = 0
        self._wary = False
        self._unused_travel = 0.0  # displacement that earlier steps were allowed and did not use

    def left(self, leg: Leg) -> float:
        """Return the displacement still to go, or 0 if the leg has ended."""
        now = self.path.now
        if leg.load is not None:
            load_left = leg.sign * (leg.load - now.load)
            if load_left <= _ARRIVED * max(abs(leg.load), self.path.highest_load):
                return 0.0
        left = leg.sign * (leg.target - now.displacement)
        scale = max(abs(now.displacement), min(leg.longest_step, _ARRIVAL_LENGTH))
        return left if left > _ARRIVED * scale else 0.0

    def set_out(self, leg: Leg) -> None:
        """Find the direction of a new leg from a tiny step, which is not kept."""
        now = self.path.now
        is_first = len(self.path.steps) == 1
        longest = min(self.left(leg), leg.longest_step)
        size = self._first_probe_size() if is_first else _PROBE * longest
        control = Control("displacement", now.displacement + leg.sign * size)
        probe = self._newton.solve(now, now.x, control, self.path.least_load, PATIENT)
        if probe is None:
            raise Stalled("no equilibrium was found, however small the step")
        self.direction = (now, probe)
        self._factor = longest / size
        self._by_dissipation = False
        if is_first:
            self._size_first_step(leg, probe, size)

    def take(self, leg: Leg) -> None:
        """Commit one step, or step back to close in on a peak. Raises Stalled if every cut fails."""
        factor = self._limited_factor(leg)
        for cut in range(_MOST_CUTS):
            controls = self._controls(leg, factor)
            if cut >= _CUTS_BEFORE_SECANTS:
                controls += self._opening_controls(leg, factor)
            shrink = _CUT
            for control, scale in controls:
                iterations_before = self._newton.iterations
                wary = self._wary and cut < _CUTS_BEFORE_SECANTS
                state = self._solve(leg, control, scale, _FIRST_PATIENCE + cut, line_search=wary)
                if state is None:
                    self._note_failure(self._newton.iterations - iterations_before)
                    if wary and not cut:
                        break
                if state is None or self._goes_too_far(leg, state):
                    continue
                if cut < _FINAL_CUTS and self._ends_on_coarse_rise(leg, state):
                    break
                imbalance = excess(self.path, state, self._refine) / _TOLERANCE_GROWTH**cut
                if imbalance <= 1:
                    iterations = self._newton.iterations - iterations_before
                    struggled = iterations > _SLOW_ITERATIONS and state.load < self.path.now.load
                    self._by_dissipation = control.kind != "displacement" or struggled
                    if not (leg.sign > 0 and self._closes_in_on_peak(state)):
                        self._accept(leg, state, _growth(imbalance, iterations, was_cut=cut > 0))
                    return
                if imbalance < _SNAP_IMBALANCE:  # the step is merely too long, so another control would not help
                    shrink = _CUT_SAFETY / np.sqrt(imbalance)
                    break
            factor *= shrink
        raise Stalled("no equilibrium was found, however small the step")

    def leap(self, leg: Leg) -> bool:
        """Try to pass a stall with a step like the last sizeable one, at some cost in energy. Return True if done."""
        model_step = self._last_sizeable_step or self._last_long_step
        if model_step is None or self._leaps == _MOST_LEAPS:
            return False
        self._leaps += 1
        self.direction = model_step
        now = self.path.now
        before, after = self.direction
        found = []
        for factor in _LEAP_FACTORS:
            for control, scale in self._opening_controls(leg, factor) + self._controls(leg, factor):
                guess = sums.extrapolated(now.x, scale, before.x, after.x)
                state = self._newton.solve(now, guess, control, self.path.least_load, patience=_LEAP_PATIENCE)
                if state is None or self._goes_too_far(leg, state):
                    continue
                error = abs(unbalanced(self.path, state))
                if error <= _LEAP_ERROR * self.path.most_work:
                    self._accept(leg, state, 1.0)
                    return True
                found.append((error, state))
        error, state = min(found, key=itemgetter(0), default=(math.inf, now))
        if error + self.path.steps[-1].unaccounted > _ERROR_AFTER_LEAP * self.path.most_work:
            return False
        self._accept(leg, state, 1.0)
        return True

    def _first_probe_size(self) -> float:
        now = self.path.now
        assembly = self._newton.assembly
        least = _FIRST_PROBE * np.ptp(assembly.model.mesh.points)
        if assembly.model.heated:
            return max(least, _PROBE_AFTER_HEATING * np.abs(now.x[: assembly.free]).max())
        return max(least, _PROBE_AFTER_DEAD_LOAD * abs(now.displacement))

    def _size_first_step(self, leg: Leg, probe: State, probe_size: float) -> None:
        """Keep the first step short of onset, and take it as the unit for rounding the sizes of later ones."""
        self.initial_stiffness = leg.sign * probe.load / probe_size
        for block, before, after in zip(self._blocks, self.path.now.blocks, probe.blocks, strict=True):
            rise = block.criticality(after.traction - before.traction).max()
            if rise > 0:
                self._factor = min(self._factor, _FIRST_CRITICALITY / rise)
        displacement = self._factor * probe_size
        energy = abs(self.initial_stiffness) * displacement**2
        if 0 < energy < math.inf:
            self._displacement_unit = displacement
            self._energy_unit = energy

    def _limited_factor(self, leg: Leg) -> float:
        """Return the predictor's factor, limited by the fall of load and the displacement that it would cause."""
        before, after = self.direction
        factor = self._factor
        fall = before.load - after.load
        if fall > 0 and leg.sign > 0:
            factor = min(factor, _LARGEST_LOAD_DROP / self._refine * self.path.highest_load / fall)
        travel = abs(after.displacement - before.displacement)
        if travel:
            factor = min(factor, _LONGEST_PREDICTOR * leg.longest_step / travel)
        return factor

    def _note_failure(self, iterations: int) -> None:
        """Turn wary once failures have cost much: use a line search, and cut a full step that fails at once.

        Both slow down a run that seldom fails, most of all while faces that touched are parting.
        """
        self._failed_iterations += iterations
        costly = max(_LEAST_FAILED_ITERATIONS, _FAILED_SHARE * self._newton.iterations)
        self._wary |= self._failed_iterations > costly

    def _solve(self, leg: Leg, control: Control, scale: float, patience: int, line_search: bool) -> State | None:
        """Solve one step. If it passes the load at which the leg ends, solve for that load instead."""
        now = self.path.now
        before, after = self.direction
        guess = sums.extrapolated(now.x, scale, before.x, after.x)
        state = self._newton.solve(now, guess, control, self.path.least_load, patience, line_search)
        if leg.load is None:
            return state
        # If the step found no state, its predictor tells. Beyond zero load, for one, a crack's faces meet.
        x = state.x if state else guess
        load = float(x[self._newton.assembly.load_index])
        if leg.sign * (load - leg.load) <= 0:
            return state
        share = (leg.load - now.load) / (load - now.load)
        return self._newton.solve(now, now.x + share * (x - now.x), Control("load", leg.load), self.path.least_load)

    def _controls(self, leg: Leg, factor: float) -> list[tuple[Control, float]]:
        """List the ways to control a step of this size, best first, each with the scale of its predictor."""
        now = self.path.now
        before, after = self.direction
        travel = leg.sign * (after.displacement - before.displacement)
        rise = after.load - before.load
        dissipated = after.dissipated - before.dissipated

        length, ends_leg = self._step_length(leg, factor, travel, rise)
        scale = length / travel if travel > 0 else 0.0
        controls = [(Control("displacement", now.displacement + leg.sign * length), scale)]
        if not (leg.sign > 0 and dissipated > 0):
            return controls

        travel_from_start = now.displacement - self.path.origin - self.path.steps[0].displacement
        steep = rise * travel_from_start <= -_STEEP_SLOPE * now.load * travel
        dissipative = self._by_dissipation and dissipated > _DISSIPATIVE_SHARE * now.load * travel
        dissipation_first = travel <= 0 or (not ends_leg and (steep or dissipative))
        scale = min(scale, factor) if travel > 0 else factor
        scale = _rounded(scale * dissipated, self._energy_unit) / dissipated
        controls.insert(0 if dissipation_first else 1, (Control("dissipation", scale * dissipated), scale))

        # Past a peak, what was yielding unloads, and only the damage goes on.
        damage = dissipated - (after.plastic_work - before.plastic_work)
        if after.plastic_work and damage > _NEGLIGIBLE_DAMAGE * dissipated:
            damage_first = dissipation_first and rise < 0 and damage > _LEADING_DAMAGE * dissipated
            controls.insert(0 if damage_first else 2, (Control("damage", scale * damage), scale))
        return controls

    def _step_length(self, leg: Leg, factor: float, travel: float, rise: float) -> tuple[float, bool]:
        """Return the length of a step under displacement control, and whether it ends the leg.

        `travel` and `rise` are the changes of displacement and load in the unscaled predictor.
        """
        if travel > 0:
            length = factor * travel
        else:  # the curve has turned back
            elastic_travel = abs(rise) / (self.initial_stiffness or 1)
            length = factor * max(-travel, elastic_travel)
        length = min(_rounded(length, self._displacement_unit), leg.longest_step)
        left = self.left(leg)
        if left <= length * (1 + _LANDING):
            return left, True
        if left < _SHORT_REMAINDER * length:
            return left / 2, False
        return length, False

    def _opening_controls(self, leg: Leg, factor: float) -> list[tuple[Control, float]]:
        """List the control by the work done on the damaging points, if there is any such work.

        It is the last resort where points in series soften together, and Newton diverges however short the step.
        """
        if leg.sign < 0:
            return []
        before, after = self.direction
        now = self.path.now
        work = 0.0
        for block, first, last, present in zip(self._blocks, before.blocks, after.blocks, now.blocks, strict=True):
            damaging = present.history[:, DAMAGE] > first.history[:, DAMAGE]
            work += sums.weighed_product(block.measure * damaging, present.traction, last.jump - first.jump)
        if work > 0:
            return [(Control("opening", factor * work, before), factor)]
        return []

    def _goes_too_far(self, leg: Leg, state: State) -> bool:
        """Return whether a step is longer than allowed, or has run on through zero load while loading."""
        now = self.path.now
        moved = leg.sign * (state.displacement - now.displacement)
        allowed = min(leg.longest_step + self._unused_travel, self.left(leg))
        if moved > allowed * (1 + _OVERSHOOT):
            return True
        return leg.sign > 0 and state.load < min(-self.path.least_load, now.load)

    def _ends_on_coarse_rise(self, leg: Leg, state: State) -> bool:
        """Return whether the run would end here with a highest load that depends on the length of this step."""
        rise = state.load - self.path.now.load
        return state.failed_area >= leg.final_area and rise > _FINAL_RISE * state.load

    def _accept(self, leg: Leg, state: State, growth: float) -> None:
        """Commit the state and set the next predictor."""
        now = self.path.now
        if leg.sign > 0 and self.path.work_to(state) > _SIZEABLE_STEP * self.path.most_work:
            self._last_long_step = (now, state)
        self.path.commit(state, leg.sign > 0)
        if state.dissipated - now.dissipated > _SIZEABLE_STEP * self.path.most_work:
            self._last_sizeable_step = (now, state)
        unused = leg.longest_step - abs(state.displacement - now.displacement)
        self._unused_travel = max(min(self._unused_travel + unused, leg.longest_step), 0.0)
        self.direction = (now, state)
        self._factor = 1.0 if self._held_steps else growth
        self._held_steps = max(self._held_steps - 1, 0) if state.load > now.load else 0

    def _closes_in_on_peak(self, state: State) -> bool:
        """If this state shows that the last one was a coarse record peak, arrange to cross it in shorter steps."""
        path = self.path
        top = path.now
        earlier = path.previous
        if earlier is None or not path.steps[-1].loading:
            return False
        rise = top.load - earlier.load
        fall = top.load - state.load
        if rise <= 0 or fall <= 0 or top.load + rise < path.highest_load:
            return False
        rise = max(rise, path.possible_rise() / 2)  # a peak can also hide between two steps of nearly one load
        if max(rise, fall) <= _PEAK_TOLERANCE * top.load or self._refinements >= _MOST_REFINEMENTS:
            self._refinements = 0
            return False
        self._refinements += 1
        if rise > _PEAK_TOLERANCE * top.load:
            path.take_back()
            self.direction = (earlier, top)
            self._factor = 1 / _PEAK_SUBSTEPS
            self._held_steps = _PEAK_HELD_STEPS
        else:
            self.direction = (top, state)
            self._factor = _PEAK_SAFETY * _PEAK_TOLERANCE * top.load / fall
            self._held_steps = 1
        return True
