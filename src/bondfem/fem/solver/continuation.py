"""Following a loading history from rest to its end, or to the joint's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from bondfem.errors import InputError
from bondfem.fem.materials.plasticity import EQUIVALENT
from bondfem.fem.model import InelasticSolid
from bondfem.fem.solver.balance import unbalanced
from bondfem.fem.solver.blocks import NonlinearBlock
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.path import Path
from bondfem.fem.solver.stepping import PATIENT, Leg, Steps
from bondfem.fem.solver.thermal_loading import heat

MAX_PATH_STEPS = 50_000
_IDLE_STEPS = 40
_SEPARATED = 2e-3  # the load below which nothing holds, over the highest load
_SLIVER = 0.05  # the same, for a damage layer that has cracked all along


class Ending(Enum):
    DISPLACEMENT = auto()
    SEPARATION = auto()
    CRACK = auto()
    YIELD = auto()
    LOAD = auto()
    TEMPERATURE = auto()


@dataclass(frozen=True)
class Loading:
    turning_points: Sequence[float]  # displacements to visit in turn; infinity runs on until failure
    longest_step: float = np.inf
    final_area: float = np.inf  # the failed area at which to end
    loads: Sequence[float] = ()  # to visit in turn, in place of displacements; with neither, only heat acts
    absolute: bool = False  # whether displacements count from before the dead load and the temperature change
    steps: int = 1  # about how many to take to reach the loads


class Continuation:
    def __init__(self, newton: Newton, refine: float = 1.0) -> None:
        """`refine` divides the length of the steps."""
        self._newton, self._parts = newton, newton.assembly.blocks
        self._steps = Steps(newton, Path(newton.rest, newton.assembly.dead_load), refine)
        self._bonds = newton.assembly.bonds
        self.bonded_area = (1 - 1e-9) * sum(part.bonded_area for part in self._bonds) or np.inf
        self.ending: Ending | None = None

    @property
    def path(self) -> Path:
        return self._steps.path

    @property
    def initial_stiffness(self) -> float | None:
        return self._steps.initial_stiffness

    def follow(self, loading: Loading) -> Iterator[None]:
        """Extend `path`, yielding after each change. Raises Stalled."""
        self._settle(keep_steps=not (loading.turning_points or loading.loads))
        try:
            yield from self._follow_legs(loading)
        except Stalled:
            last = self.path.steps[-1]
            if not (self.path.peak() and last.loading and abs(last.load) < self.path.least_load):
                raise
            self.ending = Ending.SEPARATION  # the last sliver of the bond has next to no load to follow

    def _follow_legs(self, loading: Loading) -> Iterator[None]:
        path, final_area = self.path, (1 - 1e-9) * loading.final_area
        if loading.absolute and loading.turning_points:
            path.count_from_rest()
        for point in loading.loads or loading.turning_points:
            target = path.origin + point
            leg = Leg(target, float(np.sign(target - path.now.displacement)), loading.longest_step, final_area)
            if loading.loads:
                sign = 1.0 if point > path.now.load else -1.0
                leg = Leg(sign * np.inf, sign, loading.longest_step, final_area, point)
            if self._steps.left(leg):
                self._steps.set_out(self._paced(leg, loading))
            while self._steps.left(leg):
                self._advance(self._paced(leg, loading))
                yield
                if self._separated():
                    self._break_last_ligament(leg)
                    self.ending = Ending.SEPARATION
                    return
                if path.now.failed_area >= final_area:
                    self.ending = Ending.CRACK
                    return
                if np.isinf(leg.target) and self._yielded():
                    self.ending = Ending.YIELD
                    return
        self.ending = (
            Ending.LOAD if loading.loads else Ending.DISPLACEMENT if loading.turning_points else Ending.TEMPERATURE
        )

    def _paced(self, leg: Leg, loading: Loading) -> Leg:
        """The way to a load has no known length, so its steps follow from the stiffness and the way so far."""
        if leg.load is None:
            return leg
        reach = 1e-6 * float(np.ptp(self._newton.assembly.model.mesh.points))
        if self.initial_stiffness:
            reach = float(np.abs(np.diff([0, *loading.loads])).sum()) / self.initial_stiffness
        reach = max(reach, abs(self.path.steps[-1].displacement))
        return replace(leg, longest_step=min(leg.longest_step, 0.95 * reach / loading.steps))

    @property
    def least_energy(self) -> float:
        """Any less is rounding, as where a body expands freely."""
        return 1e-9 * self._newton.assembly.held_energy

    def _advance(self, leg: Leg) -> None:
        if any(map(NonlinearBlock.crushed, self._parts, self.path.now.blocks)) and self._break_risers(leg):
            return
        try:
            self._check_progress()
            self._steps.take(leg)
        except Stalled:
            if not (self._break_risers(leg) or self._steps.leap(leg)):
                raise

    def _break_risers(self, leg: Leg) -> bool:
        """Fail the cells where two cracks meet, which can hold up the path. True if it can then go on."""
        now = self.path.now
        if not any(part.intact_jogs(own).any() for part, own in zip(self._parts, now.blocks, strict=True)):
            return False
        control, state = Control("displacement", now.displacement), now
        for left in (*0.5 ** np.arange(1, 7), 0.0):  # Newton could not take it all at once
            weakened = tuple(
                part.with_jogs_broken(own, left) for part, own in zip(self._parts, now.blocks, strict=True)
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
        idle = len(steps) > 1 and now.travel - then.travel < 1e-5 * now.travel
        if idle and now.dissipated - then.dissipated < 1e-5 * self.path.most_work:
            raise Stalled("the steps have shrunk to nothing")

    def _separated(self) -> bool:
        now, before = self.path.steps[-1], self.path.steps[-2:][0]
        if not now.loading or now.dissipated <= before.dissipated:
            return False
        if now.load < _SLIVER * self.path.highest_load:
            bonds = zip(self._bonds, self.path.now.blocks, strict=False)
            if (
                sum(part.failed_area(part.with_jogs_broken(values).history) for part, values in bonds)
                >= self.bonded_area
            ):
                return True
        return now.load < min(before.load, _SEPARATED * self.path.highest_load)

    def _yielded(self) -> bool:
        """Whether a zone's plastic strain, averaged over where it has flowed, has passed its limit."""
        for part, values in zip(self._parts, self.path.now.blocks, strict=True):
            if part.plastic and isinstance(part.source, InelasticSolid):
                strain = values.history[:, EQUIVALENT]
                if part.measure @ strain**2 > part.source.most_strain * (part.measure @ strain + 1e-300):
                    return True
        return False

    def _break_last_ligament(self, leg: Leg) -> None:
        """With next to no load left, end on a state where every point has failed, if one lies just ahead.

        None does where the last of the bond acts as a hinge, as in a DCB.
        """
        now, (before, after) = self.path.now, self._steps.direction
        if now.failed_area >= self.bonded_area and now.load < _SEPARATED * self.path.highest_load:
            return
        start = replace(now, blocks=tuple(map(NonlinearBlock.with_jogs_broken, self._parts, now.blocks)))
        guess = now.x + 2 * max(now.load / (before.load - after.load), 0) * (after.x - before.x)
        for share, x in ((0.003, guess), (0.03, guess), (0.03, now.x)):
            control = Control(
                "displacement", now.displacement + min(share * abs(now.displacement), self._steps.left(leg))
            )
            state = self._newton.solve(start, x, control, self.path.least_load, patience=20)
            if (
                state
                and state.failed_area >= self.bonded_area
                and abs(unbalanced(self.path, state)) <= 5e-3 * self.path.most_work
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
            self._steps.path = Path(state, dead_load)
        if assembly.model.heated:
            for state, work in heat(self._newton, self.path.now):
                if keep_steps:  # with no load to move, the curve shows the node that moves most
                    moved = float(np.linalg.norm(assembly.displacements(state.x), axis=1).max())
                    self.path.commit_heated(replace(state, displacement=self.path.origin + moved, load=0.0), work)
                else:
                    self._steps.path = Path(state, dead_load, self.path.steps[-1].work + work)
