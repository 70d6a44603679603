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
        """The law's columns are followed by the slip at which the faces stick, the frictional work and the friction."""
        return self.law.state_size + 3

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        respond_within(self.law, jump, state, traction, tangent, trial)
        at = self.law.state_size
        trial[:, at] = jump[:, 1]
        failed = np.flatnonzero(state[:, DAMAGE] >= 1)
        anchor, work, last_friction = state[failed, at : at + 3].T

        # Return mapping: the shear that sticking would give is clipped to Coulomb's limit.
        sticking_shear = self.stiffness * (jump[failed, 1] - anchor)
        limit = -self.coefficient * traction[failed, 0]
        sliding = np.abs(sticking_shear) >= limit
        friction = np.clip(sticking_shear, -limit, limit)
        traction[failed, 1] = friction
        pressure_coupling = -self.coefficient * np.sign(sticking_shear) * tangent[failed, 0, 0]
        tangent[failed, 1, 0] = np.where(sliding, pressure_coupling, 0.0)
        tangent[failed, 1, 1] = np.where(sliding, 0.0, self.stiffness)

        slid = (sticking_shear - friction) / self.stiffness
        work = work + np.abs(slid) * (np.abs(friction) + np.abs(last_friction)) / 2
        trial[failed, at : at + 3] = np.column_stack([anchor + slid, work, friction])

    def permanent(self, state: Floats) -> Floats:
        jump = np.zeros((len(state), 2))
        np.copyto(jump[:, 1], state[:, self.law.state_size], where=state[:, DAMAGE] >= 1)
        return jump

    def work(self, state: Floats) -> Floats:
        return state[:, self.law.state_size + 1]
