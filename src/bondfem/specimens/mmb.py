"""The mixed-mode bending specimen of ASTM D6671."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from bondfem.analytical.beam import Beam, BeamTest, mmb_lever
from bondfem.fem.constraints import LinearForm, Y
from bondfem.specimens.arm import Arm
from bondfem.specimens.bend import BendSpecimen
from bondfem.tables.quantities import Force, Length, quantity
from bondfem.tables.table import BadKey


class MMB(BendSpecimen):
    """Mixed-mode bending with a rigid lever. Load and displacement are those at the lever's loading point.

    Give `lever`, the distance from mid-span to that point, or `mode_mix`, G_II / G by beam theory.
    `lever_weight` acts at `lever_centre`, measured like `lever`.
    """

    kind: Literal["mmb"] = "mmb"
    lever: Length | None = None
    mode_mix: Annotated[float, quantity("", "", 0, 1)] | None = None
    lever_weight: Force = 0.0
    lever_centre: Annotated[float, quantity("mm", "1 in", -1e6, 1e6)] | None = None

    @model_validator(mode="after")
    def _lever_is_known(self) -> Self:
        if (self.lever is None) == (self.mode_mix is None):
            raise BadKey("lever", "give exactly one of lever and mode_mix")
        if self.lever_weight and self.lever_centre is None:
            raise BadKey("lever_centre", "missing; give the distance from mid-span to where lever_weight acts")
        return self

    def filled(self, beam: Beam | None) -> Self:
        if self.mode_mix is None:
            return self
        if beam is None:
            raise BadKey("specimen.mode_mix", "beam theory gives the mix for like arms only; give lever instead")
        try:
            return self.replace(lever=mmb_lever(beam, self.span, self.crack, self.mode_mix), mode_mix=None)
        except ValueError as error:
            raise BadKey("specimen.mode_mix", str(error)) from None

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        def lever_point(distance: float | None) -> LinearForm:
            """The fall of a point on the lever, which is hinged to the upper arm and rests on it at mid-span."""
            ratio = 2 * (distance or 0.0) / self.span
            return ratio * upper.pin(0, Y) + (-1 - ratio) * upper.pin(self.span / 2, Y)

        return {
            "load": lever_point(self.lever),
            "dead_load": self.lever_weight * lever_point(self.lever_centre),
            "constraints": self._rollers(lower),
        }

    def beam_test(self, beam: Beam) -> BeamTest | None:
        if self.lever is None or self.lever < self.span / 6 * (1 - 1e-9):
            return None
        return BeamTest.mmb(beam, self.span, self.lever, self.lever_weight, self.lever_centre or 0.0)
