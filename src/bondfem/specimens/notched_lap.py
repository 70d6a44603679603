"""The notched lap joint of ASTM D3165, and the thick-adherend joint."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from bondfem.fem.constraints import X
from bondfem.specimens.arm import Arm
from bondfem.specimens.lap import LapJoint, clamps
from bondfem.specimens.specimen import Outline
from bondfem.tables.quantities import Length
from bondfem.tables.table import BadKey


class NotchedLap(LapJoint):
    """Two bonded plates of overall `length`. Notches `notch` wide cut the upper one left of the overlap, and the
    lower one right of it, each through the adhesive too.

    `grip` is the length held at each clamped end, and `crack` is cut at both ends of the overlap.
    """

    kind: Literal["notched-lap"] = "notched-lap"
    notch: Length

    @model_validator(mode="after")
    def _notches_fit(self) -> Self:
        room = self._ends[0]
        if self.notch > 0.999 * room:
            raise BadKey("notch", f"{self.notch:g} mm reaches the end of the plate; make it less than {room:g} mm")
        if self.grip > 0.999 * (room - self.notch):
            raise BadKey("grip", f"{self.grip:g} mm reaches the notch; make it less than {room - self.notch:g} mm")
        return self

    def outline(self, thickness: float) -> Outline:
        (start, end), whole = self._ends, (0.0, self.length)
        return Outline(whole, whole, notches=((end, end + self.notch), (start - self.notch, start)), **self._bond)

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        left, right = (lower.mesh.on_line(X, x, np.arange(len(lower.mesh.points))) for x in (0, self.length))
        grips = (0, self.grip), (self.length - self.grip, self.length)
        gripped = [arm.along(y, *grip) for arm, y in ((lower, lower.bottom), (upper, upper.top)) for grip in grips]
        return clamps(left, right, np.concatenate(gripped))
