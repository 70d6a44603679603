"""The scarf joint."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.constraints import LinearForm, X, dofs_of
from bondfem.fem.materials.anisotropy import turned
from bondfem.fem.materials.section import Section
from bondfem.fem.mesh.mesh import line_cells
from bondfem.specimens.arm import Arm
from bondfem.specimens.specimen import Outline, Specimen, check_plain_plates
from bondfem.tables.quantities import Length, quantity
from bondfem.tables.table import BadKey


class Scarf(Specimen):
    """Two plates of overall `length`, bonded on a slope at `angle` degrees to the load; 90 is a butt joint.

    `crack` is cut at both ends of the bond. The model is turned so that its bond lies along x.
    """

    kind: Literal["scarf"] = "scarf"
    length: Length
    angle: Annotated[float, quantity("deg", "10 deg", 1, 90)]

    spellings: ClassVar[dict[str, str]] = {"scarf_angle": "angle"}

    @property
    def _axis(self) -> Floats:
        return np.array([np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))])

    def outline(self, thickness: float) -> Outline:
        bond = thickness / float(self._axis[1])
        if self.crack > 0.999 * bond / 2:
            raise BadKey(
                "specimen.crack", f"{self.crack:g} mm at both ends leaves no bond; make it less than {bond / 2:.4g} mm"
            )
        whole, corners = (-bond / 2, bond / 2), ((0, -1), (0, 1), (1, -1), (1, 1))
        bonded = (whole[0] + self.crack, whole[1] - self.crack)
        return Outline(whole, whole, bonded, initial_crack=2 * self.crack, crack_faces=(-1, 1), corners=corners)

    def placed(self, lower: Section, upper: Section, adhesive: float) -> tuple[Section, Section]:
        check_plain_plates(self.kind, lower, upper)
        cos, sin = self._axis
        if self.length < (least := (lower.thickness * cos + adhesive) / sin + 2 * lower.thickness):
            raise BadKey("specimen.length", f"{self.length:g} mm does not hold the slope; give at least {least:.4g} mm")
        height, sections = np.array([(self.length * sin - adhesive) / 2]), []
        for section in (lower, upper):
            free = np.zeros(4) if section.thermal is None else section.thermal[0]
            stiffness, thermal = turned(section.stiffnesses[0], free, self.angle)
            sections.append(Section(height, stiffness[None], None if section.thermal is None else thermal[None]))
        return sections[0], sections[1]

    def shaped(self, points: Floats, lower: Section, upper: Section, adhesive: float) -> Floats:
        """Lines across the strip run along the plates, and are stretched so that the ends are square."""
        (x, y), (cos, sin) = points.T, self._axis
        squaring = x * cos * np.maximum(np.abs(y) - adhesive / 2, 0) / lower.thickness
        return np.column_stack([x, 0 * x]) + np.outer(y / sin - squaring, self._axis)

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        """Each end is clamped in the mean, so that the grips add no stress of their own."""
        along, across = self._axis, self._axis[::-1] * [-1, 1]
        held, pulled = (
            [self._mean(arm, y, way, moment) for way, moment in ((along, False), (across, False), (along, True))]
            for arm, y in ((lower, lower.bottom), (upper, upper.top))
        )
        return {"load": pulled[0], "constraints": (*held, *pulled[1:])}

    def _mean(self, arm: Arm, y: float, way: Floats, moment: bool) -> LinearForm:
        edges = line_cells(arm.along(y, -np.inf, np.inf), arm.order)
        x = arm.mesh.points[edges, X] / np.ptp(arm.mesh.points[edges, X])
        products = (
            np.array([[2, 1], [1, 2]]) / 6 if arm.order == 1 else np.array([[4, -1, 2], [-1, 4, 2], [2, 2, 16]]) / 30
        )
        weights = (x if moment else np.ones_like(x)) @ products * np.diff(x[:, :2])
        return LinearForm(dofs_of(edges), np.outer(weights, way).ravel())
