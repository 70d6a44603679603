"""The end-loaded split specimen."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from bondfem.fem.constraints import X, Y
from bondfem.specimens.arm import Arm
from bondfem.specimens.specimen import Outline, Specimen
from bondfem.tables.quantities import Length, Offset
from bondfem.tables.table import BadKey

_REACH = 0.8  # of the way to the clamp, whose hold then slows the crack


class ELS(Specimen):
    """End-loaded split: a cantilever, free over `length` and clamped over `grip`, lifted at its cracked end."""

    kind: Literal["els"] = "els"
    length: Length
    crack: Length
    grip: Offset = 0.0

    pure_mode: ClassVar[int | None] = 1
    crack_stop: ClassVar[str] = "has come near the clamp"
    spellings: ClassVar[dict[str, str]] = {"span": "length", "free_length": "length", "clamp": "grip"}

    @model_validator(mode="after")
    def _crack_fits(self) -> Self:
        if self.crack > 0.99 * self.length:
            raise BadKey("crack", f"{self.crack:g} mm reaches the clamp; make it less than length, {self.length:g} mm")
        return self

    def outline(self, thickness: float) -> Outline:
        whole = (0.0, self.length + self.grip)
        growth = _REACH * (self.length - self.crack)
        return Outline(whole, whole, (self.crack, whole[1]), (self.length,), self.crack, growth)

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        end = self.length + self.grip
        face = lower.mesh.on_line(X, end, np.arange(len(lower.mesh.points)))
        gripped = np.r_[lower.along(lower.bottom, self.length, end), upper.along(upper.top, self.length, end)]
        held = np.r_[face, gripped]
        return {"load": lower.pin(0, Y), "fixed": np.r_[2 * held + X, 2 * held + Y]}
