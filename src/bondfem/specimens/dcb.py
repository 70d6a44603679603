"""The double cantilever beam."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from bondfem.analytical.beam import Beam, BeamTest
from bondfem.fem.constraints import X, Y
from bondfem.specimens.arm import Arm
from bondfem.specimens.specimen import Outline, Specimen
from bondfem.tables.quantities import Length
from bondfem.tables.table import BadKey


class DCB(Specimen):
    """Double cantilever beam. `length` and `crack` run from the load line; the displacement is the opening."""

    kind: Literal["dcb"] = "dcb"
    length: Length
    crack: Length

    pure_mode: ClassVar[int | None] = 0

    @model_validator(mode="after")
    def _crack_fits(self) -> Self:
        if self.crack > 0.999 * self.length:
            raise BadKey("crack", f"{self.crack:g} mm leaves no bond; make it less than length, {self.length:g} mm")
        return self

    def outline(self, thickness: float) -> Outline:
        whole = (0.0, self.length)
        return Outline(whole, whole, (self.crack, self.length), initial_crack=self.crack)

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        return {"load": upper.pin(0, Y), "constraints": (lower.pin(0, X), lower.pin(0, Y), upper.pin(0, X))}

    def beam_test(self, beam: Beam) -> BeamTest:
        return BeamTest.dcb(beam)
