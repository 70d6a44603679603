"""The double-lap joint."""

from typing import Any, ClassVar, Literal

import numpy as np

from bondfem.fem.constraints import Y
from bondfem.fem.materials.section import Section
from bondfem.specimens.arm import Arm
from bondfem.specimens.lap import clamps
from bondfem.specimens.open_lap import OpenLap
from bondfem.tables.table import BadKey


class DoubleLap(OpenLap):
    """An inner plate (the lower adherend) between two outer ones (the upper). Keys are as for a single lap.

    The model is the half above the inner plate's middle; loads and energies are those of the whole joint.
    """

    kind: Literal["double-lap"] = "double-lap"

    halves: ClassVar[int] = 2

    def placed(self, lower: Section, upper: Section, adhesive: float) -> tuple[Section, Section]:
        if not lower.mirrors(lower):
            raise BadKey("adherend.layup", "the inner plate of a double lap must have a symmetric layup")
        heights = np.diff(np.maximum(lower.faces, lower.thickness / 2))
        kept = heights > 1e-9 * lower.thickness
        half = Section(heights[kept], lower.stiffnesses[kept], None if lower.thermal is None else lower.thermal[kept])
        return super().placed(half, upper, adhesive)

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        gripped = np.r_[lower.faces(0, self.grip), upper.faces(self.length - self.grip, self.length)]
        keys = clamps(lower.across(0), upper.across(self.length), gripped)
        return keys | {"fixed": np.r_[keys["fixed"], 2 * lower.along(lower.bottom, -np.inf, np.inf) + Y]}
