"""Coulomb friction between cracked faces."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.materials.cohesive import DAMAGE, CohesiveLaw, respond_within


@dataclass(frozen=True)
class Frictional:
    """A cohesive law whose failed points stick, with this shear `stiffness`, until they slide."""

    law: CohesiveLaw
    coefficient: float
    stiffness: float

    flow: ClassVar[Literal["frictional"]] = "frictional"

    @property
    def state_size(self) -> int:
        """The law's, then the slip at which the faces stick, the frictional work, and the last friction."""
        return self.law.state_size + 3

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        respond_within(self.law, jump, state, traction, tangent, trial)
        at = self.law.state_size
        trial[:, at] = jump[:, 1]
        failed = np.flatnonzero(state[:, DAMAGE] >= 1)
        anchor, work, before = state[failed, at : at + 3].T
        stuck, limit = self.stiffness * (jump[failed, 1] - anchor), -self.coefficient * traction[failed, 0]
        sliding, friction = np.abs(stuck) >= limit, np.clip(stuck, -limit, limit)
        traction[failed, 1] = friction
        tangent[failed, 1, 0] = -self.coefficient * np.sign(stuck) * tangent[failed, 0, 0] * sliding
        tangent[failed, 1, 1] = self.stiffness * ~sliding
        slid = (stuck - friction) / self.stiffness
        work = work + np.abs(slid) * (np.abs(friction) + np.abs(before)) / 2
        trial[failed, at : at + 3] = np.column_stack([anchor + slid, work, friction])

    def permanent(self, state: Floats) -> Floats:
        return state[:, self.law.state_size, None] * (state[:, DAMAGE, None] >= 1) * [0, 1]

    def work(self, state: Floats) -> Floats:
        return state[:, self.law.state_size + 1]
