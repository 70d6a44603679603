"""Following the equilibrium path with automatic steps, through peaks and snap-back.

A step is driven by displacement while that works, and otherwise by dissipated energy (Gutiérrez 2004), which
grows whichever way the curve turns. It is accepted only if its own energy balance closes, so it cannot leap
a snap or a peak. Each step starts from the last one, scaled.
"""
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from bondfem.arrays import Pair
from bondfem.solver.newton import Control, Newton
from bondfem.solver.path import Path
from bondfem.solver.state import State

DEBUG = os.environ.get("DEBUG")
_BALANCE = 4e-3  # a step's energy error, over what it dissipates
_BALANCE_FLOOR = 5e-5  # and over all the work so far
_PEAK = 1e-3  # the change of load in the steps on both sides of a peak, over the peak
_LOAD_STEP = 0.05  # the largest fall of load, over the highest load
_SEPARATED = 2e-3  # the load below which nothing holds, over the highest load
_MOST_CUTS = 10
_MOST_REFINEMENTS = 12
_MOST_STEPS = 50_000
_PATIENT = 40


class Stalled(Exception):
    """No further step could be found."""


class Ending(Enum):
    DISPLACEMENT = auto()
    SEPARATION = auto()
    CRACK = auto()


@dataclass(frozen=True)
class Loading:
    """Displacements to visit in turn; infinity runs on until failure."""

    turning_points: Sequence[float]
    longest_step: float = np.inf
    final_area: float = np.inf  # the failed area at which to end


class Stepper:
    def __init__(self, newton: Newton, strength: Pair) -> None:
        """`strength` only scales the first step."""
        self._newton, self._strength = newton, np.array(strength)
        self.path = Path(newton.rest, newton.assembly.dead_load)
        self.initial_stiffness: float | None = None
        self.ending: Ending | None = None
        self._direction = (newton.rest, newton.rest)  # the next step is guessed as this one...
        self._factor = 1.0  # ...times this
        self._by_dissipation = False
        self._held_steps = self._refinements = 0
        self._saved = 0.0  # displacement that earlier steps were allowed and did not use
        self.cuts = 0

    def follow(self, loading: Loading) -> Iterator[None]:
        """Extend `path`, yielding after each change. Raises Stalled."""
        self._settle()
        path = self.path
        for point in loading.turning_points:
            target = path.origin + point
            sign = np.sign(target - path.now.displacement)
            turned = False
            while sign * (target - path.now.displacement) > 1e-8 * abs(path.now.displacement):
                if not turned:
                    self._set_out(sign, min(abs(target - path.now.displacement), loading.longest_step))
                    turned = True
                self._step(target, sign, loading.longest_step)
                yield
                if sign > 0 and self._separated():
                    self.ending = Ending.SEPARATION
                    return
                if path.now.failed_area >= loading.final_area:
                    self.ending = Ending.CRACK
                    return
                if len(path.steps) > _MOST_STEPS:
                    raise Stalled(f"the limit of {_MOST_STEPS} steps was reached")
        self.ending = Ending.DISPLACEMENT

    def _separated(self) -> bool:
        before, now = self.path.steps[-2:] if len(self.path.steps) > 1 else self.path.steps * 2
        return now.load < min(before.load, _SEPARATED * self.path.highest_load) and now.dissipated > before.dissipated

    def _settle(self) -> None:
        """Start the path from equilibrium under the dead load."""
        newton, dead_load = self._newton, self._newton.assembly.dead_load
        if dead_load.any():
            state = newton.solve(newton.rest, newton.rest.x, Control("load", 0.0), np.abs(dead_load).sum(), _PATIENT)
            if state is None or state.failed_area > 0:
                raise Stalled("the joint does not bear the dead load alone")
            self.path = Path(state, dead_load)

    def _set_out(self, sign: float, longest: float) -> None:
        """Find the direction of a new leg from a tiny step, which is not kept."""
        now, assembly = self.path.now, self._newton.assembly
        first = len(self.path.steps) == 1
        size = 1e-8 * np.ptp(assembly.model.mesh.points) if first else 1e-3 * longest
        size = max(size, 1e-2 * abs(now.displacement) if first else 0)
        probe = self._newton.solve(now, now.x, Control("displacement", now.displacement + sign * size), self._least_load, _PATIENT)
        if probe is None:
            raise Stalled("no equilibrium was found for a very small step")
        self._direction, self._factor, self._by_dissipation = (now, probe), longest / size, False
        if first:
            self.initial_stiffness = probe.load / size
            peel, shear = ((probe.traction - now.traction)[~assembly.precracked] / self._strength).T
            self._factor = min(self._factor, 0.5 / np.hypot(np.maximum(peel, 0), shear).max())

    @property
    def _least_load(self) -> float:
        return 1e-2 * self.path.highest_load

    def _step(self, target: float, sign: float, longest: float) -> None:
        """Commit one step towards `target`, or step back to close in on a peak."""
        path, now = self.path, self.path.now
        before, after = self._direction
        travel, rise = sign * (after.displacement - before.displacement), after.load - before.load
        left = abs(target - now.displacement)
        factor = self._factor
        if travel:
            factor = min(factor, longest / abs(travel))
        if rise < 0 < sign:
            factor = min(factor, _LOAD_STEP * path.highest_load / -rise)
        for cut in range(_MOST_CUTS):
            shrink = 0.35
            for control, scale in self._controls(factor, target, sign):
                begun = self._newton.iterations
                state = self._newton.solve(now, now.x + scale * (after.x - before.x), control, self._least_load, 4 + cut)
                spent = self._newton.iterations - begun
                if state is None:
                    if DEBUG: print("  fail", control.kind, f"{factor:.3g}", " ".join(f"{e:.1e}" for e in self._newton.search.errors))
                    self.cuts += 1
                    continue
                moved, imbalance = sign * (state.displacement - now.displacement), self._imbalance(state) / 1.5**cut
                if DEBUG: print(len(path.steps), control.kind[:5], f"f={factor:.3g} u={state.displacement:.6g} P={state.load:.6g} D={state.dissipated:.5g} A={state.failed_area:.4g} it={spent} ratio={imbalance:.2g}")
                if moved > min(longest + self._saved, left) * (1 + 1e-6) or (sign > 0 and state.load < -self._least_load):
                    self.cuts += 1
                    continue
                if imbalance > 1:
                    self.cuts += 1
                    if imbalance < 8:
                        shrink = 0.7 / np.sqrt(imbalance)
                        break
                    continue
                if sign > 0 and self._closes_in_on_peak(state):
                    return
                path.commit(state, sign > 0)
                self._saved = min(self._saved + longest - abs(moved), longest) if np.isfinite(longest) else 0.0
                self._by_dissipation = control.kind == "dissipation" or (spent > 6 and state.load < now.load)
                growth = min(1.0 if cut else 2.0, 0.8 / np.sqrt(imbalance + 1e-9), max(10 / (spent + 1), 0.7))
                self._direction, self._factor = (now, state), 1.0 if self._held_steps else growth
                self._held_steps = max(self._held_steps - 1, 0) if state.load > now.load else 0
                return
            factor *= shrink
        raise Stalled("no equilibrium was found, however small the step")

    def _controls(self, factor: float, target: float, sign: float) -> list[tuple[Control, float]]:
        """The ways to drive a step of this size, best first, each with the scale of its first guess."""
        now, (before, after) = self.path.now, self._direction
        travel, rise = sign * (after.displacement - before.displacement), after.load - before.load
        loss, left = after.dissipated - before.dissipated, abs(target - now.displacement)
        reach = factor * (travel if travel > 0 else max(-travel, abs(rise) / (self.initial_stiffness or 1)))
        lands = travel > 0 and left <= reach * (1 + 1e-6)
        reach = left if left <= reach * (1 + 1e-6) else left / 2 if left < 1.3 * reach else reach
        scale = reach / travel if travel > 0 else 0.0
        controls = [(Control("displacement", now.displacement + sign * reach), scale)]
        if sign > 0 and loss > 0:
            scale = min(scale, factor) if travel > 0 else factor
            steep = rise * (now.displacement - self.path.origin) <= -2 * now.load * travel
            mostly_elastic = loss < 0.1 * now.load * travel
            first = not lands and (travel <= 0 or steep or (self._by_dissipation and not mostly_elastic))
            controls.insert(0 if first else 1, (Control("dissipation", scale * loss), scale))
        return controls

    def _imbalance(self, state: State) -> float:
        """The energy error of a step to this state, over what is allowed."""
        path, now = self.path, self.path.now
        work, lost = path.work_to(state), state.dissipated - now.dissipated
        allowed = _BALANCE * lost + _BALANCE_FLOOR * max(path.most_work, path.steps[-1].work + work)
        return abs(work - (state.strain_energy - now.strain_energy) - lost) / allowed

    def _closes_in_on_peak(self, state: State) -> bool:
        """If this state shows that the last one was a coarse record peak, arrange to cross it in shorter steps."""
        path, top, earlier = self.path, self.path.now, self.path.previous
        if earlier is None or not path.steps[-1].loading:
            return False
        rise, fall = top.load - earlier.load, top.load - state.load
        if rise <= 0 or fall <= 0 or top.load + rise < path.highest_load:
            return False
        if max(rise, fall) <= _PEAK * top.load or self._refinements >= _MOST_REFINEMENTS:
            self._refinements = 0
            return False
        self._refinements += 1
        if rise > _PEAK * top.load:
            path.take_back()
            self._direction, self._factor, self._held_steps = (earlier, top), 1 / 3, 6
        else:
            self._direction, self._factor, self._held_steps = (top, state), 0.7 * _PEAK * top.load / fall, 1
        return True
