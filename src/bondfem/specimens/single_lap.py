"""The single-lap joint of ASTM D1002."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from bondfem.fem.constraints import X, Y
from bondfem.specimens.arm import Arm
from bondfem.specimens.lap import clamps
from bondfem.specimens.open_lap import OpenLap
from bondfem.tables.table import BadKey


class SingleLap(OpenLap):
    """Single lap of overall `length`. The lower adherend is held at the left, the upper pulled at the right.

    `grip` is the length held at each clamped end, and `crack` is cut at both ends of the overlap.
    """

    kind: Literal["single-lap"] = "single-lap"
    ends: Literal["clamped", "pinned"] = "clamped"

    @model_validator(mode="after")
    def _grips_are_clamped(self) -> Self:
        if self.grip and self.ends == "pinned":
            raise BadKey("grip", 'a pinned end cannot be gripped; remove grip, or use ends = "clamped"')
        return self

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        if self.ends == "pinned":
            pins = lower.pin(0, X), lower.pin(0, Y), upper.pin(self.length, Y)
            return {"load": upper.pin(self.length, X), "constraints": pins}
        gripped = np.r_[lower.faces(0, self.grip), upper.faces(self.length - self.grip, self.length)]
        return clamps(lower.across(0), upper.across(self.length), gripped)
