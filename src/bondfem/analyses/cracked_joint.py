"""A joint with cracks of one length: G by VCCT at any load, and the load at which they grow."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bondfem.analyses.elastic_joint import elastic_solver, focused_mesh, in_quad8, regular_mesh
from bondfem.analyses.fields import Fields
from bondfem.analyses.modelling import Grid, cut_mesh, whole_mesh
from bondfem.arrays import Pair
from bondfem.bodies.body import Body
from bondfem.case.joint import Joint
from bondfem.case.toughness import Envelope
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fem.solver.state import State
from bondfem.fracture.closure import ReleaseRates, vcct
from bondfem.fracture.integrals import stress_intensity
from bondfem.fracture.solution import Solution

_TOLERANCE = 1e-5  # of the critical load
_MOST_TRIES = 30


@dataclass(frozen=True)
class Loaded:
    state: State
    solution: Solution
    rates: tuple[ReleaseRates, ...]  # at each tip
    dead_work: float  # of a lever's weight, from the unbent position

    def criticality(self, envelope: Envelope | None) -> list[float]:
        """G / G_c at each tip, or G itself with no toughness."""
        return [rates.G / (float(envelope(rates.mode_mix)) if envelope else 1.0) for rates in self.rates]

    def worst(self, envelope: Envelope | None) -> int:
        """The most critical tip; of equal ones, the first."""
        criticality = np.array(self.criticality(envelope))
        return int(np.argmax(criticality >= criticality.max() * (1 - 1e-6)))


def mix_length(joint: Joint) -> float | None:
    """The distance ahead of a tip at which its mix is stated, if it lies between unlike materials."""
    layers = [joint.layers[np.searchsorted(joint.faces, y + np.array([-1e-9, 1e-9])) - 1] for _, y in joint.tips]
    if joint.springs or all(np.allclose(*pair) for pair in layers):
        return None
    return (
        joint.case.analysis.mix_length
        or joint.gap
        or float(min(joint.lower.thicknesses[-1], joint.upper.thicknesses[0]))
    )


def faces_touch(solution: Solution, tip: Pair, within: float) -> bool:
    bonding = solution.bonding
    if bonding is None:
        return False
    pressed = bonding.nodes[(bonding.traction[..., 0] < 0).any(axis=1) & ~bonding.bonded]
    return bool((np.linalg.norm(solution.mesh.points[pressed] - tip, axis=2) < within).any())


class Cracked(ABC):
    """A cracked joint or body."""

    joint: Joint | Body
    solver: ElasticSolver
    tips: list[Pair]
    mix_length: float | None
    size: float  # of the elements at the tips
    by_j = False  # whether G is taken from J

    @abstractmethod
    def focused(self, loaded: Loaded) -> Fields:
        """The same state on the mesh for J and K."""

    @cached_property
    def rest(self) -> State:
        """With no load but a lever's weight, or a temperature change."""
        return self.solver.solve(Control("load", 0.0))

    def at(self, control: Control, mixes: list[float] | None = None) -> Loaded:
        """`mixes` spares finding them again. Raises Stalled."""
        state = self.solver.solve(control)
        solution = Solution.of(self.solver.assembly, state)
        rates = tuple(self._rates(solution, tip, mixes[i] if mixes else None) for i, tip in enumerate(self.tips))
        return Loaded(state, solution, rates, float(self.solver.assembly.dead_load @ state.x))

    def critical(self, envelope: Envelope, start: Loaded | None = None) -> Loaded:
        """At the load where G reaches G_c at some tip. Raises Stalled."""
        now = start or self.at(Control("load", self.joint.width))
        mixes = [rates.mode_mix for rates in now.rates] if self.solver.proportional else None
        before = (0.0, 0.0)
        if self.solver.assembly.preload:
            before = (0.0, np.sqrt(max(*self.at(Control("load", 0.0)).criticality(envelope), 0.0)))
            if before[1] >= 1:
                cause = "lever's weight" if isinstance(self.joint, Joint) else "constant load"
                cause = "temperature change" if self.solver.assembly.model.heated else cause
                raise Stalled(f"the {cause} alone makes the crack grow")
        for _ in range(_MOST_TRIES):
            # The root of G / G_c is nearly straight in the load, and exactly so in a linear analysis.
            load, root = now.state.load, np.sqrt(max(*now.criticality(envelope), 0.0))
            if abs(root - 1) < _TOLERANCE:
                return now
            slope = (root - before[1]) / (load - before[0] or np.inf)
            wanted = load + (1 - root) / slope if slope > 0 else load * (4 if root < 1 else 0.25)
            now, before = self.at(Control("load", max(wanted, min(load, 0.5 * load / root))), mixes), (load, root)
        raise Stalled("no load was found that brings G to the toughness")

    def _rates(self, solution: Solution, tip: Pair, mix: float | None) -> ReleaseRates:
        """VCCT's split between unlike materials drifts with the mesh, so there K at a stated length gives it."""
        rates, length = vcct(solution, tip), self.mix_length
        if mix is None:
            by_closure = length is None or faces_touch(solution, tip, length)
            mix = rates.mode_mix if by_closure else stress_intensity(solution, tip, length).mode_mix
        return replace(rates, G_I=rates.G * (1 - mix), G_II=rates.G * mix)


class CrackedJoint(Cracked):
    joint: Joint

    def __init__(self, joint: Joint, grid: Grid) -> None:
        self.joint, self.grid, self.whole = joint, grid, whole_mesh(joint, grid)
        self._mesh = cut_mesh(joint, self.whole, rigid=not joint.springs)
        self.solver, self.mix_length, self.size = elastic_solver(joint, grid, self._mesh), mix_length(joint), grid.size
        self.tips = [(x, y) for x, y in joint.shaped(joint.tips).tolist()]

    def focused(self, loaded: Loaded) -> Fields:
        if self.joint.springs:  # they have no singular tip to focus on
            return Fields(self.solver.assembly, {1: loaded.state}, None)
        joint, grid = in_quad8(self.joint, self.grid)
        same = grid is self.grid
        focused = focused_mesh(joint, self._mesh if same else regular_mesh(joint, grid))
        solver = elastic_solver(joint, grid, focused.mesh)
        guess = focused.carry(loaded.solution.displacement) if same else None
        return Fields(solver.assembly, {1: solver.solve(Control("load", loaded.state.load), guess)}, None)
