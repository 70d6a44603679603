"""A joint with cracks of one length: G at any load, and the load at which they grow."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bondfem.analyses.elastic import given_control
from bondfem.arrays import Pair
from bondfem.case.toughness import Envelope
from bondfem.errors import InputError
from bondfem.fem.fields import Fields
from bondfem.fem.remeshing import FocusedModel
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fem.solver.state import State
from bondfem.fracture.closure import ReleaseRates, vcct
from bondfem.fracture.integrals import j_integral, stress_intensity
from bondfem.fracture.solution import Solution
from bondfem.interrupts import poll_interrupt
from bondfem.notices import Notice
from bondfem.problem import Problem

DISAGREEMENT_LIMIT = 0.01  # between VCCT, J and the change of compliance, and between J's rings

_TOLERANCE = 1e-5  # of the critical load
_MOST_TRIES = 30  # to find it; the secant method takes a few, unless G never reaches the toughness
_BLIND_FACTOR = 4  # on the load, where G gives the secant no slope to follow


@dataclass(frozen=True)
class Loaded:
    state: State
    solution: Solution
    rates: tuple[ReleaseRates, ...]  # at each tip
    dead_work: float  # of the dead load, from the unbent position

    def criticality(self, envelope: Envelope | None) -> list[float]:
        """G / G_c at each tip, or G itself with no toughness."""
        return [rates.G / (float(envelope(rates.mode_mix)) if envelope else 1.0) for rates in self.rates]

    def worst(self, envelope: Envelope | None) -> int:
        """The most critical tip; of equal ones, the first."""
        criticality = np.array(self.criticality(envelope))
        return int(np.argmax(criticality >= criticality.max() * (1 - 1e-6)))


def faces_touch(solution: Solution, tip: Pair, within: float) -> bool:
    bonding = solution.bonding
    if bonding is None:
        return False
    pressed = bonding.nodes[(bonding.traction[..., 0] < 0).any(axis=1) & ~bonding.bonded]
    return bool((np.linalg.norm(solution.mesh.points[pressed] - tip, axis=2) < within).any())


class Cracked:
    """G is by VCCT where the mesh suits it, and otherwise from J on the focused mesh. `warnings` then says so."""

    def __init__(self, problem: Problem) -> None:
        """Raises Stalled."""
        assert problem.cracks
        self.problem = problem
        self.cracks = problem.cracks
        self.solver = ElasticSolver(problem.model, poll_interrupt)
        self.by_j = False
        self.spread = 0.0  # of J between its rings, where G is taken from it
        self.warnings: list[Notice] = []
        if not self.cracks.suits_vcct:
            self._choose_method()

    @cached_property
    def rest(self) -> State:
        """Under the dead load and the temperature change alone."""
        return self.solver.solve(Control("load", 0.0))

    @property
    def unfocused(self) -> bool:
        """Whether a sharp tip was found to have no room for a web."""
        return any(warning.code == "tips_not_focused" for warning in self.warnings)

    def at(self, control: Control, mixes: list[float] | None = None) -> Loaded:
        """`mixes` spares finding them again. Raises Stalled."""
        state = self.solver.solve(control)
        solution = Solution.of(self.solver.assembly, state)
        find_rates = self._rates_from_j if self.by_j else self._rates_by_vcct
        rates = [find_rates(solution, tip, mixes[i] if mixes else None) for i, tip in enumerate(self.cracks.tips)]
        return Loaded(state, solution, tuple(rates), float(self.solver.assembly.dead_load @ state.x))

    def critical(self, envelope: Envelope, start: Loaded | None = None) -> Loaded:
        """At the load where G reaches G_c at some tip. Raises Stalled."""

        def root_of(loaded: Loaded) -> float:
            """Of G / G_c. It is nearly straight in the load, and exactly so in a linear analysis."""
            return float(np.sqrt(max(*loaded.criticality(envelope), 0.0)))

        model = self.problem.model
        now = start or self.at(Control("load", model.width))
        mixes = [rates.mode_mix for rates in now.rates] if self.solver.proportional else None
        last_load = 0.0
        last_root = root_of(self.at(Control("load", 0.0))) if self.solver.assembly.preload else 0.0
        if last_root >= 1:
            cause = "temperature change" if model.heated else "constant load or lever's weight"
            raise Stalled(f"the {cause} alone makes the crack grow")
        for _ in range(_MOST_TRIES):
            load = now.state.load
            root = root_of(now)
            if abs(root - 1) < _TOLERANCE:
                return now
            slope = (root - last_root) / (load - last_load or np.inf)
            if slope > 0:
                wanted = load + (1 - root) / slope
            else:
                wanted = load * _BLIND_FACTOR if root < 1 else load / _BLIND_FACTOR
            least = load if root <= 0.5 else 0.5 * load / root
            now = self.at(Control("load", max(wanted, least)), mixes)
            last_load = load
            last_root = root
        raise Stalled("no load was found that brings G to the toughness")

    def focused(self, state: State) -> Fields:
        """The same state on the mesh for J and K."""
        if self.by_j or self._focused is None:
            return Fields(self.solver.assembly, {1: state})
        focused, solver = self._focused
        guess = None
        if focused.source is self.problem.model:
            guess = focused.focused.carry(self.solver.assembly.displacements(state.x))
        return Fields(solver.assembly, {1: solver.solve(Control("load", state.load), guess)})

    @cached_property
    def _focused(self) -> tuple[FocusedModel, ElasticSolver] | None:
        focused = self.problem.focused()
        if focused:
            return focused, ElasticSolver(focused.model, poll_interrupt)
        if not self.problem.model.springs:
            text = (
                "The tips cannot be focused, in linear elements or next to a support, so G, J and K may be some per "
                "cent too low. Use quadratic elements, and refine them at the tips."
            )
            self.warnings.append(Notice("tips_not_focused", text))
        return None

    def _choose_method(self) -> None:
        state = self.solver.solve(given_control(self.problem) or Control("load", self.problem.model.width))
        fields = self.focused(state)
        fine = Solution.of(fields.assembly, fields.state(1))
        found = [j_integral(fine, at) for at in self.cracks.tips]
        integrals = np.array([integral.J for integral in found])
        largest = np.abs(integrals).max()
        try:
            regular = Solution.of(self.solver.assembly, state)
            error = np.abs([vcct(regular, at).G for at in self.cracks.tips] - integrals).max()
            if error <= DISAGREEMENT_LIMIT * largest:
                return
            reason = f"VCCT on this mesh is {error / largest:.1%} from J"
        except InputError:
            reason = "No side of a cell continues the crack"
        self.by_j = True
        self.spread = found[int(integrals.argmax())].spread or 0.0
        if self._focused:
            self.solver = self._focused[1]
        text = f"{reason}, so G is taken from J. For VCCT, mesh each tip in small, equal cells."
        self.warnings.append(Notice("g_from_j", text))

    def _rates_by_vcct(self, solution: Solution, tip: Pair, mix: float | None) -> ReleaseRates:
        """VCCT's split between unlike materials drifts with the mesh, so there K at a stated length gives it."""
        rates = vcct(solution, tip)
        length = self.cracks.mix_length
        if mix is None:
            by_closure = length is None or faces_touch(solution, tip, length)
            mix = rates.mode_mix if by_closure else stress_intensity(solution, tip, length).mode_mix
        return replace(rates, G_I=rates.G * (1 - mix), G_II=rates.G * mix)

    def _rates_from_j(self, solution: Solution, tip: Pair, mix: float | None) -> ReleaseRates:
        integral = j_integral(solution, tip)
        if mix is None and self.problem.model.springs:
            mix = vcct(solution, tip).mode_mix
        elif mix is None:
            shut = faces_touch(solution, tip, integral.radii[1])
            mix = 1.0 if shut else stress_intensity(solution, tip, self.cracks.mix_length).mode_mix
        return ReleaseRates(integral.J * (1 - mix), integral.J * mix, 0.0)
