"""What single and double laps share: adherends that end at the overlap, where a spew fillet may lie."""

from typing import Annotated, ClassVar

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.materials.section import Section
from bondfem.specimens.lap import LapJoint
from bondfem.specimens.specimen import Outline
from bondfem.tables.quantities import Offset, quantity
from bondfem.tables.table import BadKey

_BLUNT = 0.01  # the width of a fillet's top, as a share of its foot, so that no cell collapses


class OpenLap(LapJoint):
    """`fillet` is the height of a triangle of adhesive at each end, whose face slopes at `fillet_angle` (45)."""

    fillet: Offset | None = None
    fillet_angle: Annotated[float, quantity("deg", "45 deg", 10, 80)] | None = None

    spellings: ClassVar[dict[str, str]] = dict.fromkeys(["spew", "spew_fillet", "fillet_height"], "fillet")

    @property
    def _foot(self) -> float:
        return (self.fillet or 0.0) / float(np.tan(np.radians(self.fillet_angle or 45)))

    def outline(self, thickness: float) -> Outline:
        (start, end), keys = self._ends, self._bond
        if self.fillet:
            if self._foot > 0.999 * (start - self.grip):
                raise BadKey("specimen.fillet", f"its foot of {self._foot:.3g} mm reaches the grip; make it smaller")
            keys |= {
                "fillet": (self._foot, self.fillet),
                "marks": (*keys["marks"], start - self._foot, end + self._foot),
            }
        return Outline((0, end), (start, self.length), **keys)

    def placed(self, lower: Section, upper: Section, adhesive: float) -> tuple[Section, Section]:
        most = adhesive + min(lower.thickness, upper.thickness)
        if self.fillet and adhesive and not 1.01 * adhesive < self.fillet <= most * (1 + 1e-9):
            raise BadKey(
                "specimen.fillet",
                f"{self.fillet:g} mm does not fit; its height must pass the adhesive's {adhesive:g} mm, and be at "
                f"most {most:g} mm",
            )
        return lower, upper

    def shaped(self, points: Floats, lower: Section, upper: Section, adhesive: float) -> Floats:
        if not self.fillet:
            return points
        x, y = points.T.copy()
        for edge, way in zip(self._ends, (-1, 1), strict=True):
            height = np.clip((adhesive / 2 - way * y) / self.fillet, 0, 1)
            x = np.where(way * (x - edge) > 0, x - (x - edge) * (1 - _BLUNT) * height, x)
        return np.column_stack([x, y])
