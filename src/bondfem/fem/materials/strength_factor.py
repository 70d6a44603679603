"""A cohesive law that can be made stronger point by point, so that one of several competing planes cracks."""

from dataclasses import dataclass

from bondfem.arrays import Floats
from bondfem.fem.materials.cohesive import DISSIPATED, CohesiveLaw, respond_within


@dataclass(frozen=True)
class Strengthened:
    """A law whose jumps and tractions are both scaled by 1 plus the strength factor in the state's last column."""

    law: CohesiveLaw

    @property
    def state_size(self) -> int:
        return self.law.state_size + 1

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        scale = 1 + state[:, -1:]
        respond_within(self.law, jump / scale, state, traction, tangent, trial)
        traction *= scale
        unscaled_dissipation = trial[:, DISSIPATED] - state[:, DISSIPATED]
        trial[:, DISSIPATED] += unscaled_dissipation * (scale[:, 0] ** 2 - 1)
