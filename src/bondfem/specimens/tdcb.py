"""The tapered double cantilever beam."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from bondfem.analytical.beam import Beam
from bondfem.arrays import Floats
from bondfem.fem.materials.section import Section
from bondfem.specimens.dcb import DCB
from bondfem.specimens.specimen import Outline, check_plain_plates
from bondfem.tables.quantities import Length, quantity
from bondfem.tables.table import BadKey


class TDCB(DCB):
    """A DCB whose arms grow from the adherend's thickness at the load line.

    With `shape_factor` m their height h follows 3 x² / h³ + 1 / h = m, once that passes the thickness, so that the
    crack grows at one load. With `height` it rises in a straight line, to that height at the far end.
    """

    kind: Literal["tdcb"] = "tdcb"  # type: ignore[assignment]
    shape_factor: Annotated[float, quantity("mm^-1", "90 in^-1", 1e-4, 1e4)] | None = None
    height: Length | None = None

    spellings: ClassVar[dict[str, str]] = {
        "m": "shape_factor",
        "geometry_factor": "shape_factor",
        "end_height": "height",
    }

    @model_validator(mode="after")
    def _taper_is_known(self) -> Self:
        if (self.shape_factor is None) == (self.height is None):
            raise BadKey("shape_factor", "give exactly one of shape_factor (m, in 1/mm) and height (at the far end)")
        return self

    def outline(self, thickness: float) -> Outline:
        if (most := self._heights(np.array([self.length]), thickness)[0]) <= thickness:
            raise BadKey(
                "adherend.thickness",
                f"the arms never rise above {most:g} mm; give their height at the load line, where they are lowest",
            )
        start = np.sqrt(max(((self.shape_factor or 0) - 1 / thickness) * thickness**3 / 3, 0))
        apart = min(start, abs(start - self.crack)) > 0.25 * thickness  # else the line would make a sliver
        return replace(super().outline(thickness), marks=(float(start),) if apart else ())

    def placed(self, lower: Section, upper: Section, adhesive: float) -> tuple[Section, Section]:
        check_plain_plates(self.kind, lower, upper)
        return lower, upper

    def shaped(self, points: Floats, lower: Section, upper: Section, adhesive: float) -> Floats:
        x, y = points.T
        in_arm = y - np.clip(y, -adhesive / 2, adhesive / 2)
        return np.column_stack([x, y + in_arm * (self._heights(x, lower.thickness) / lower.thickness - 1)])

    def beam_test(self, beam: Beam) -> None:  # type: ignore[override]
        return None

    def _heights(self, x: Floats, least: float) -> Floats:
        if self.shape_factor is None:
            return least + max((self.height or 0) - least, 0) * x / self.length
        m = self.shape_factor  # the real root of m h³ − h² = 3 x²
        return np.maximum((1 + 2 * np.cosh(np.arccosh(1 + 40.5 * (m * x) ** 2) / 3)) / (3 * m), least)
