"""The end-notched flexure specimen."""

from typing import Any, ClassVar, Literal

from bondfem.analytical.beam import Beam, BeamTest
from bondfem.fem.constraints import Y
from bondfem.specimens.arm import Arm
from bondfem.specimens.bend import BendSpecimen


class ENF(BendSpecimen):
    """End-notched flexure: rollers `span` apart, the load at mid-span, and `crack` from the left roller."""

    kind: Literal["enf"] = "enf"

    pure_mode: ClassVar[int | None] = 1

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        return {"load": -1.0 * upper.pin(self.span / 2, Y), "constraints": self._rollers(lower)}

    def beam_test(self, beam: Beam) -> BeamTest:
        return BeamTest.enf(beam, self.span)
