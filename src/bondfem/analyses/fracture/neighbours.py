"""Two more estimates of G, from the same cells with each crack one element shorter and one element longer."""

from dataclasses import dataclass

import numpy as np

from bondfem.analyses.fracture.cracked import Cracked, Loaded
from bondfem.arrays import Pair
from bondfem.fem.remeshing import MovableTips
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.fem.solver.newton import Control
from bondfem.fracture.closure import two_step_vcct
from bondfem.fracture.solution import Solution
from bondfem.interrupts import poll_interrupt

_EQUAL = 1e-3  # the sides before and behind a tip may differ by this share; with more, the difference is off centre


@dataclass(frozen=True)
class Neighbours:
    solutions: tuple[Solution, Solution, Solution]  # shorter, given and longer, under the same load
    released: float  # G from the change of potential energy, which in a linear analysis is that of compliance

    @classmethod
    def of(cls, cracked: Cracked, loaded: Loaded) -> "Neighbours | None":
        """None unless each tip lies between equal elements, with a crack behind it and no quarter points."""
        if cracked.by_j:
            return None
        model = cracked.problem.model
        tips = MovableTips(model, cracked.cracks.tips, most=2)
        if tips.singular:
            return None
        if any(path.tip < 2 or len(path.segments) < 4 for path in tips.paths):
            return None
        behind, _, ahead = np.transpose([path.distances[1:4] for path in tips.paths])
        if not np.allclose(-behind, ahead, rtol=_EQUAL, atol=0):
            return None

        solutions = []
        potentials = []
        for shift in (-1, 1):
            other = tips.moved([shift] * len(tips.paths))[0]
            guess = np.zeros_like(other.mesh.points)
            guess[other.mesh.cell_nodes()] = loaded.solution.displacement[model.mesh.cell_nodes()]
            solver = ElasticSolver(other, poll_interrupt)
            state = solver.solve(Control("load", loaded.state.load), guess)
            solutions.append(Solution.of(solver.assembly, state))
            potentials.append(solver.potential_energy(state))
        area = float((ahead - behind).sum()) * model.width
        return cls((solutions[0], loaded.solution, solutions[1]), (potentials[0] - potentials[1]) / area)

    def two_step(self, at: Pair) -> float:
        """The mean of the steps to and from the tip, which stands for the tip itself."""
        shorter, given, longer = self.solutions
        return (two_step_vcct(shorter, given, at).G + two_step_vcct(given, longer, at).G) / 2
