"""The single-lap joint of ASTM D1002."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from bondfem.solver.model import Pattern
from bondfem.specimens.arm import Arm, X, Y
from bondfem.specimens.specimen import Outline, Specimen
from bondfem.tables.quantities import Length, Offset
from bondfem.tables.table import BadKey


class SingleLap(Specimen):
    """Single lap of overall `length`. The lower adherend is held at the left, the upper pulled at the right.

    `grip` is the length held at each clamped end, and `crack` is cut at both ends of the overlap.
    """

    kind: Literal["single-lap"] = "single-lap"
    length: Length
    overlap: Length
    grip: Offset = 0.0
    ends: Literal["clamped", "pinned"] = "clamped"
    crack: Offset = 0.0

    large_rotations: ClassVar[bool] = True

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        free = (self.length - self.overlap) / 2
        if self.overlap > 0.999 * self.length:
            raise BadKey("overlap", f"{self.overlap:g} mm does not fit; make it less than length, {self.length:g} mm")
        if self.crack > 0.999 * self.overlap / 2:
            raise BadKey(
                "crack",
                f"{self.crack:g} mm at both ends leaves no bond; make it less than {self.overlap / 2:g} mm",
            )
        if self.grip > 0.999 * free:
            raise BadKey("grip", f"{self.grip:g} mm reaches the overlap; make it less than {free:g} mm")
        if self.grip and self.ends == "pinned":
            raise BadKey("grip", 'a pinned end cannot be gripped; remove grip, or use ends = "clamped"')
        return self

    def outline(self) -> Outline:
        start, end = (self.length - self.overlap) / 2, (self.length + self.overlap) / 2
        bonded = (start + self.crack, end - self.crack)
        return Outline((0, end), (start, self.length), bonded, (self.grip, self.length - self.grip), 2 * self.crack)

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        if self.ends == "pinned":
            pins = lower.pin(0, X), lower.pin(0, Y), upper.pin(self.length, Y)
            return {"load": upper.pin(self.length, X), "constraints": pins}
        left, right = lower.across(0), upper.across(self.length)
        held = np.r_[left, right, lower.faces(0, self.grip), upper.faces(self.length - self.grip, self.length)]
        return {
            "load": Pattern(2 * right[:1] + X, np.ones(1)),
            "fixed": np.r_[2 * left + X, 2 * held + Y],
            "ties": (2 * right + X,),
        }
