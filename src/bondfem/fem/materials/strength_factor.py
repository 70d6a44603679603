"""A cohesive law that can be made stronger point by point, so that one of several rival planes cracks."""

from dataclasses import dataclass

from bondfem.arrays import Floats
from bondfem.fem.materials.cohesive import DISSIPATED, CohesiveLaw, respond_within


@dataclass(frozen=True)
class Strengthened:
    """The law with its jumps and tractions both larger by the share in the state's last column."""

    law: CohesiveLaw

    @property
    def state_size(self) -> int:
        return self.law.state_size + 1

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        scale = 1 + state[:, -1:]
        respond_within(self.law, jump / scale, state, traction, tangent, trial)
        traction *= scale
        trial[:, DISSIPATED] += (trial[:, DISSIPATED] - state[:, DISSIPATED]) * (scale[:, 0] ** 2 - 1)
