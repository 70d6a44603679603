"""A bond that never fails, and crack faces that only touch."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.fem.arguments import check_no_text
from bondfem.fem.materials.cohesive import DAMAGE

# Contact's stiffness over that of the smallest cell on a crack: the faces barely overlap, and Newton still converges.
_CONTACT = 10


@dataclass(frozen=True)
class Springs:
    """A bond of this `stiffness` per area, in peel and shear, that never fails. Its cracked elements only touch."""

    stiffness: Pair

    state_size: ClassVar[int] = 2

    def __post_init__(self) -> None:
        check_no_text("Springs", stiffness=self.stiffness)

    @classmethod
    def contact(cls, stiffness: Floats, size: float) -> "Springs":
        """For a crack with no bond, in solids of these stiffnesses (regions, 4, 3) and cells as small as `size`."""
        softest = float(stiffness[:, [0, 1], [0, 1]].min())
        return cls((_CONTACT * softest / size, 0.0))

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        """As in `CohesiveLaw`."""
        whole = state[:, DAMAGE] < 1
        secant = np.column_stack([whole | (jump[:, 0] < 0), whole]) * self.stiffness
        traction[:], tangent[:], trial[:] = secant * jump, secant[:, :, None] * np.eye(2), state
