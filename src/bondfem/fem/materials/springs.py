"""A bond that never fails, and crack faces that only touch."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.fem.materials.cohesive import DAMAGE

CONTACT = 10  # the stiffness of contact, over that of the smallest cell on a crack


@dataclass(frozen=True)
class Springs:
    """A cohesive law with no damage of its own. Pre-cracked points bear compression alone."""

    stiffness: Pair

    state_size: ClassVar[int] = 2

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        whole = state[:, DAMAGE] < 1
        secant = np.column_stack([whole | (jump[:, 0] < 0), whole]) * self.stiffness
        traction[:], tangent[:], trial[:] = secant * jump, secant[:, :, None] * np.eye(2), state
