"""Continuation: following a loading history from rest to its end, or to the joint's."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from bondfem.errors import InputError
from bondfem.fem.constraints import LinearForm
from bondfem.fem.loading import Loading, Step, travel
from bondfem.fem.materials.plasticity import EQUIVALENT
from bondfem.fem.model import InelasticSolid
from bondfem.fem.solver.balance import unbalanced
from bondfem.fem.solver.blocks import NonlinearBlock
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.path import Path
from bondfem.fem.solver.state import State
from bondfem.fem.solver.stepping import PATIENT, Leg, Steps
from bondfem.fem.solver.thermal_loading import heat
from bondfem.notices import StopReason

MAX_PATH_STEPS = 50_000
_IDLE_STEPS = 40  # that may pass with next to no progress before the path counts as stalled
_IDLE = 1e-5  # that progress, over the travel and the work so far
_CIRCLING_STEPS = 100  # that may go to and fro, which counts as travel and so is not idle...
_CIRCLING = 3e-4  # ...within this share of the displacement, while dissipating this share of the work
_SEPARATED = 2e-3  # the load below which nothing holds, over the highest load
_SLIVER = 0.05  # the same, for a damage layer that has cracked all along
_LAST_BALANCE = 5e-3  # the energy error, over all the work, that breaking the last ligament may add
_WHOLE = 1 - 1e-9  # of an area: rounding must not keep a sum of failed areas short of it


class Continuation:
    def __init__(self, newton: Newton, refine: float = 1.0) -> None:
        """`refine` divides the length of the steps."""
        self._newton = newton
        self._blocks = newton.assembly.blocks
        self._bonds = newton.assembly.bonds
        self._steps = Steps(newton, self._path_from(newton.rest), refine)
        self.bonded_area = _WHOLE * sum(bond.bonded_area for bond in self._bonds) or np.inf
        self.stop_reason: StopReason | None = None

    @property
    def path(self) -> Path:
        return self._steps.path

    @property
    def initial_stiffness(self) -> float | None:
        return self._steps.initial_stiffness

    def follow(self, loading: Loading, longest_step: float = np.inf) -> Iterator[None]:
        """Extend `path`, yielding after each change. `longest_step` is a displacement. Raises Stalled."""
        self._settle(keep_steps=not loading.steps)
        try:
            self.stop_reason = yield from self._follow_steps(loading, longest_step)
        except Stalled:
            last = self.path.steps[-1]
            if not (self.path.peak() and last.loading and abs(last.load) < self.path.least_load):
                raise
            self.stop_reason = "separated"  # the last sliver of the bond has next to no load to follow

    def _follow_steps(self, loading: Loading, longest_step: float) -> Generator[None, None, StopReason]:
        final_area = _WHOLE * loading.final_growth * self._newton.assembly.model.width
        if loading.absolute and loading.displacements:
            self.path.count_from_rest()
        for step in loading.steps:
            leg = self._leg(step, longest_step, final_area)
            start = self.path.steps[-1].displacement
            if self._steps.left(leg):
                self._steps.set_out(self._paced(leg, loading, start))
            while self._steps.left(leg):
                self._advance(self._paced(leg, loading, start))
                yield
                if self._separated():
                    self._break_last_ligament(leg)
                    return "separated"
                if self.path.now.failed_area >= final_area:
                    return "crack_limit"
                if np.isinf(leg.target) and self._yielded():
                    return "yield_limit"
        if not loading.steps:
            return "temperature_applied"
        return "displacement_reached" if loading.steps[-1].load is None else "load_reached"

    def _leg(self, step: Step, longest_step: float, final_area: float) -> Leg:
        now = self.path.now
        if step.load is not None:
            sign = 1.0 if step.load > now.load else -1.0
            return Leg(sign * np.inf, sign, longest_step, final_area, step.load)
        target = np.inf if step.displacement is None else self.path.origin + step.displacement
        return Leg(target, float(np.sign(target - now.displacement)), longest_step, final_area)

    def _paced(self, leg: Leg, loading: Loading, start: float) -> Leg:
        """The way to a load has no known length, so its steps follow from the stiffness and the way so far.

        `start` is the displacement at which the leg began. Without it, steps towards zero load would shrink for ever.
        """
        if leg.load is None:
            return leg
        reach = 1e-6 * float(np.ptp(self._newton.assembly.model.mesh.points))
        if self.initial_stiffness:
            reach = travel(loading.loads) / self.initial_stiffness
        reach = max(reach, abs(start), abs(self.path.steps[-1].displacement))
        return replace(leg, longest_step=min(leg.longest_step, 0.95 * reach / loading.increments))

    def _path_from(self, start: State, thermal_work: float = 0.0) -> Path:
        assembly = self._newton.assembly
        forms = assembly.model.measures.values()
        measures = [LinearForm(assembly.unknown[form.dofs], form.weights) for form in forms]
        return Path(start, assembly.dead_load, thermal_work, measures)

    @property
    def least_energy(self) -> float:
        """Any less is rounding, as where a body expands freely."""
        return 1e-9 * self._newton.assembly.held_energy

    def _advance(self, leg: Leg) -> None:
        if any(map(NonlinearBlock.crushed, self._blocks, self.path.now.blocks)) and self._break_jogs(leg):
            return
        try:
            self._check_progress()
            self._steps.take(leg)
        except Stalled:
            if not (self._break_jogs(leg) or self._steps.leap(leg)):
                raise

    def _break_jogs(self, leg: Leg) -> bool:
        """Fail the cells where two cracks meet, which can hold up the path. True if it can then go on."""
        now = self.path.now
        if not any(block.intact_jogs(own).any() for block, own in zip(self._blocks, now.blocks, strict=True)):
            return False
        control, state = Control("displacement", now.displacement), now
        for left in (*0.5 ** np.arange(1, 7), 0.0):  # Newton could not take it all at once
            weakened = tuple(
                block.with_jogs_broken(own, left) for block, own in zip(self._blocks, now.blocks, strict=True)
            )
            found = self._newton.solve(replace(now, blocks=weakened), state.x, control, self.path.least_load, 8)
            state = found or state
        if found is None:
            return False
        self.path.commit(state, leg.sign > 0)
        self._steps.set_out(replace(leg, longest_step=min(leg.longest_step, 0.01 * abs(now.displacement))))
        return True

    def _check_progress(self) -> None:
        steps = self.path.steps
        if len(steps) > MAX_PATH_STEPS:
            raise Stalled(f"the limit of {MAX_PATH_STEPS:,} steps was reached")
        now, then = steps[-1], steps[-min(_IDLE_STEPS, len(steps))]
        idle = len(steps) > 1 and now.travel - then.travel < _IDLE * now.travel
        if idle and now.dissipated - then.dissipated < _IDLE * self.path.most_work:
            raise Stalled("the steps have shrunk to nothing")
        recent = steps[-_CIRCLING_STEPS:]
        if len(recent) == _CIRCLING_STEPS and now.dissipated - recent[0].dissipated < _CIRCLING * self.path.most_work:
            reach = np.ptp([step.displacement for step in recent])
            if reach < _CIRCLING * abs(now.displacement):
                raise Stalled("the steps go to and fro in one place")

    def _separated(self) -> bool:
        now, before = self.path.steps[-1], self.path.steps[-2:][0]
        if not now.loading or now.dissipated <= before.dissipated:
            return False
        if now.load < _SLIVER * self.path.highest_load:
            bonds = zip(self._bonds, self.path.now.blocks, strict=False)
            if (
                sum(block.failed_area(block.with_jogs_broken(values).history) for block, values in bonds)
                >= self.bonded_area
            ):
                return True
        return now.load < min(before.load, _SEPARATED * self.path.highest_load)

    def _yielded(self) -> bool:
        """Whether a zone's plastic strain, averaged over where it has flowed, has passed its limit."""
        for block, values in zip(self._blocks, self.path.now.blocks, strict=True):
            if block.plastic and isinstance(block.source, InelasticSolid):
                strain = values.history[:, EQUIVALENT]
                if block.measure @ strain**2 > block.source.most_strain * (block.measure @ strain + 1e-300):
                    return True
        return False

    def _break_last_ligament(self, leg: Leg) -> None:
        """With next to no load left, end on a state where every point has failed, if one lies just ahead.

        None does where the last of the bond acts as a hinge, as in a DCB.
        """
        now, (before, after) = self.path.now, self._steps.direction
        if now.failed_area >= self.bonded_area and now.load < _SEPARATED * self.path.highest_load:
            return
        start = replace(now, blocks=tuple(map(NonlinearBlock.with_jogs_broken, self._blocks, now.blocks)))
        guess = now.x + 2 * max(now.load / (before.load - after.load), 0) * (after.x - before.x)
        for share, x in ((0.003, guess), (0.03, guess), (0.03, now.x)):
            control = Control(
                "displacement", now.displacement + min(share * abs(now.displacement), self._steps.left(leg))
            )
            state = self._newton.solve(start, x, control, self.path.least_load, patience=20)
            if (
                state
                and state.failed_area >= self.bonded_area
                and abs(unbalanced(self.path, state)) <= _LAST_BALANCE * self.path.most_work
            ):
                self.path.commit(state, True)
                return

    def _settle(self, keep_steps: bool) -> None:
        """Start the path from equilibrium under the dead load and the temperature change."""
        assembly = self._newton.assembly
        rest, dead_load = self._newton.rest, assembly.dead_load
        assembly.heat(0.0)
        if dead_load.any():
            state = self._newton.solve(rest, rest.x, Control("load", 0.0), np.abs(dead_load).sum(), PATIENT)
            if state is None or state.failed_area > 0:
                raise InputError("the dead load alone breaks the bond; lower it (an mmb's is specimen.lever_weight)")
            self._steps.path = self._path_from(state)
        if assembly.model.heated:
            for state, work in heat(self._newton, self.path.now):
                if keep_steps:  # with no load to move, the curve shows the node that moves most
                    moved = float(np.linalg.norm(assembly.displacements(state.x), axis=1).max())
                    self.path.commit_heated(replace(state, displacement=self.path.origin + moved, load=0.0), work)
                else:
                    self._steps.path = self._path_from(state, self.path.steps[-1].work + work)
