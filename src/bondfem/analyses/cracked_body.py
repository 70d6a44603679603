"""The cracks of a user's mesh: G by VCCT where the mesh suits it, and otherwise from J."""

import numpy as np

from bondfem.analyses.cracked_joint import Cracked, Loaded, faces_touch
from bondfem.analyses.elastic_body import body_solver, focused_body
from bondfem.analyses.elastic_joint import TIP_WEB, given_control
from bondfem.analyses.fields import Fields
from bondfem.analyses.fracture_doubts import DISAGREEMENT_LIMIT
from bondfem.arrays import Pair
from bondfem.bodies.body import Body, face_lengths
from bondfem.bodies.sections import sections_beside
from bondfem.errors import InputError
from bondfem.fem.solver.newton import Control
from bondfem.fracture.closure import ReleaseRates, vcct
from bondfem.fracture.integrals import j_integral, stress_intensity
from bondfem.fracture.solution import Solution
from bondfem.fracture.tips import bond_ends, crack_tips, find_tip


class CrackedBody(Cracked):
    joint: Body

    def __init__(self, body: Body, warnings: list[str]) -> None:
        self.joint, self.solver = body, body_solver(body)
        control = given_control(body)
        if not (control or body.envelope):
            raise InputError(
                "analysis.load: missing; give the load to analyse at, or bond.toughness to find the failure load"
            )
        trial = Solution.of(self.solver.assembly, state := self.solver.solve(control or Control("load", body.width)))
        self.tips = crack_tips(trial) or bond_ends(trial)
        if not self.tips:
            raise InputError('crack: there is no crack tip; add a [[crack]], or set analysis.kind = "corner"')
        faces = [self._last_face(trial, at) for at in self.tips]
        self.size, self.mix_length = float(face_lengths(body.mesh, np.array(faces)).max()), None
        if not body.springs:
            sections = [sections_beside(body.mesh, trial.sides, trial.stiffness, face[None]) for face in faces]
            unlike = [
                pair for pair in sections if not np.allclose(pair[0].stiffnesses[0], pair[-1].stiffnesses[0], atol=1e-6)
            ]
            layers = [float(section.thicknesses[0]) for pair in unlike for section in pair]
            self.mix_length = body.case.analysis.mix_length or min(layers) if layers else None
        webbed = focused_body(body, self.tips, TIP_WEB)
        self._fine = body_solver(webbed) if webbed else self.solver
        fine = Solution.of(self._fine.assembly, self._fine.solve(Control("load", state.load))) if webbed else trial
        if not (webbed or body.springs):
            warnings.append(
                "The tips cannot be focused, in linear elements or next to a support, so G, J and K may be some per "
                "cent too low. Use quadratic elements, and refine them at the tips."
            )
        if reason := self._against_closure(trial, fine):
            self.solver, self.by_j = self._fine, True
            warnings.append(f"{reason}, so G is taken from J. For VCCT, mesh each tip in small, equal cells.")

    def focused(self, loaded: Loaded) -> Fields:
        state = loaded.state if self._fine is self.solver else self._fine.solve(Control("load", loaded.state.load))
        return Fields(self._fine.assembly, {1: state}, None)

    def _against_closure(self, regular: Solution, fine: Solution) -> str:
        integrals = np.array([j_integral(fine, at).J for at in self.tips])
        try:
            error = np.abs([vcct(regular, at).G for at in self.tips] - integrals).max()
        except InputError:
            return "No side of a cell continues the crack"
        largest = np.abs(integrals).max()
        return f"VCCT on this mesh is {error / largest:.1%} from J" if error > DISAGREEMENT_LIMIT * largest else ""

    def _rates(self, solution: Solution, tip: Pair, mix: float | None) -> ReleaseRates:
        if not self.by_j:
            return super()._rates(solution, tip, mix)
        integral = j_integral(solution, tip)
        if mix is None and self.joint.springs:
            mix = vcct(solution, tip).mode_mix
        elif mix is None:
            shut = faces_touch(solution, tip, integral.radii[1])
            mix = 1.0 if shut else stress_intensity(solution, tip, self.mix_length).mode_mix
        return ReleaseRates(integral.J * (1 - mix), integral.J * mix, 0.0)

    @staticmethod
    def _last_face(solution: Solution, at: Pair) -> np.ndarray:
        tip = find_tip(solution, at)
        if tip.behind is not None:
            return solution.sides.nodes[tip.behind[0], :2]
        assert solution.bonding
        return solution.bonding.nodes[tip.element, :2]
