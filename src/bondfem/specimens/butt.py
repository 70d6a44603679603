"""The butt joint."""

from typing import Any, ClassVar, Literal

import numpy as np

from bondfem.fem.constraints import LinearForm, X, Y
from bondfem.fem.materials.section import Section
from bondfem.specimens.arm import Arm
from bondfem.specimens.specimen import Outline, Specimen, check_plain_plates
from bondfem.tables.quantities import Length
from bondfem.tables.table import BadKey


class Butt(Specimen):
    """Two plates bonded end to end and pulled apart. `length` is overall; the bond is as long as they are thick.

    `crack` is cut at both edges of the bond. The model stands upright, so that its bond lies along x.
    """

    kind: Literal["butt"] = "butt"
    length: Length

    pure_mode: ClassVar[int | None] = 0

    def outline(self, thickness: float) -> Outline:
        if self.crack > 0.999 * thickness / 2:
            raise BadKey(
                "specimen.crack",
                f"{self.crack:g} mm at both edges leaves no bond; make it less than {thickness / 2:g} mm",
            )
        whole, bonded = (0.0, thickness), (self.crack, thickness - self.crack)
        corners = (0, -1), (0, 1)  # the other edge mirrors them
        return Outline(whole, whole, bonded, initial_crack=2 * self.crack, crack_faces=(-1, -1), corners=corners)

    def placed(self, lower: Section, upper: Section, adhesive: float) -> tuple[Section, Section]:
        check_plain_plates(self.kind, lower, upper)
        if adhesive > 0.999 * self.length:
            raise BadKey("specimen.length", f"{self.length:g} mm is all adhesive; give the overall length of the joint")
        height = np.array([(self.length - adhesive) / 2])
        swap = [1, 0, 2, 3]
        below, above = (
            Section(
                height,
                s.stiffnesses[:, swap][:, :, swap[:3]].copy(),
                None if s.thermal is None else s.thermal[:, swap],
            )
            for s in (lower, upper)
        )
        return below, above

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        held, pulled = lower.along(lower.bottom, -np.inf, np.inf), upper.along(upper.top, -np.inf, np.inf)
        return {
            "load": LinearForm(2 * pulled[:1] + Y, np.ones(1)),
            "fixed": 2 * held + Y,
            "ties": (2 * pulled + Y,),
            "constraints": tuple(LinearForm(2 * end[[0, -1]] + X, np.full(2, 0.5)) for end in (held, pulled)),
        }
