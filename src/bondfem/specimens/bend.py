"""What the specimens in three-point bending share."""

from typing import ClassVar, Self

from pydantic import model_validator

from bondfem.fem.constraints import LinearForm, X, Y
from bondfem.specimens.arm import Arm
from bondfem.specimens.specimen import Outline, Specimen
from bondfem.tables.quantities import Length, Offset
from bondfem.tables.table import BadKey


class BendSpecimen(Specimen):
    """Supports at x = 0 and x = span, with `overhang` beyond each. `crack` runs from the left support."""

    span: Length
    crack: Length
    overhang: Offset = 0.0

    on_rollers: ClassVar[bool] = True

    @model_validator(mode="after")
    def _crack_fits(self) -> Self:
        if self.crack > 0.999 * self.span / 2:
            raise BadKey(
                "crack",
                f"{self.crack:g} mm reaches the load at mid-span; make it less than span / 2, {self.span / 2:g} mm",
            )
        return self

    def outline(self, thickness: float) -> Outline:
        whole, middle = (-self.overhang, self.span + self.overhang), self.span / 2
        return Outline(whole, whole, (self.crack, whole[1]), (0, middle, self.span), self.crack, middle - self.crack)

    def _rollers(self, lower: Arm) -> tuple[LinearForm, ...]:
        return lower.pin(0, X), lower.pin(0, Y), lower.pin(self.span, Y)
