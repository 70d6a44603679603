"""The joint that a built-in specimen's case describes, once every default is filled in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bondfem.analytical.beam import Beam
from bondfem.arrays import Floats, Pair
from bondfem.case.adherends import material_in_plane
from bondfem.case.bonds import adhesive_stiffness
from bondfem.case.schema import CaseTables
from bondfem.case.tables import Adherend, Adhesive
from bondfem.case.toughness import Envelope
from bondfem.errors import InputError
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.elastic import Elastic
from bondfem.fem.materials.section import Section
from bondfem.notices import Notice
from bondfem.specimens.specimen import Outline


@dataclass(frozen=True)
class Joint:
    """Two adherends and the bond between them. Meshing, closed forms and data reduction all start from it."""

    case: CaseTables  # with every default filled in
    outline: Outline
    lower: Section
    upper: Section
    cohesion: CohesiveMaterial | None  # for debonding, unless the case says nothing of its bond
    beam: Beam | None  # if the arms mirror each other
    warnings: tuple[Notice, ...]

    @property
    def bond(self) -> CohesiveMaterial:
        if self.cohesion is None:
            raise InputError("bond.strength: missing; give [mode I, mode II], or a material that has it")
        return self.cohesion

    @property
    def envelope(self) -> Envelope | None:
        return Envelope.of(self.case.bond)

    @property
    def width(self) -> float:
        """Of the model. One that stands for both halves of a symmetric joint is twice as wide."""
        return self.case.specimen.width * self.case.specimen.halves

    @property
    def crack(self) -> float:
        return self.case.specimen.crack

    @property
    def initial_crack(self) -> float:
        return self.outline.initial_crack

    @property
    def bond_capacity(self) -> float:
        """The load that the whole bond bears at its strength."""
        strength = self.case.bond.strength
        return max(strength) * float(np.ptp(self.outline.bonded)) * self.width if strength else np.inf

    @property
    def springs(self) -> Pair | None:
        """The stiffness per area of an adhesive that has no thickness in the mesh."""
        adhesive = self.case.adhesive
        if adhesive is None or adhesive.model != "interface":
            return None
        return self.case.bond.stiffness or adhesive_stiffness(adhesive)

    @property
    def gap(self) -> float:
        """The thickness that the adhesive has in the mesh."""
        return meshed_thickness(self.case.adhesive)

    @property
    def adhesive_layer(self) -> int | None:
        """Its place among the layers of the mesh, if it is one."""
        return len(self.lower.thicknesses) if self.gap else None

    @cached_property
    def faces(self) -> Floats:
        """The heights between the layers of the mesh, with its bottom and top."""
        below = self.lower.faces - self.lower.faces[-1] - self.gap / 2
        return np.r_[below, self.upper.faces[0 if self.gap else 1 :] + self.gap / 2]

    @cached_property
    def layers(self) -> Floats:
        """The stiffness of each layer of the mesh, from the bottom up."""
        keys = self.case.adhesive.given() if self.case.adhesive and self.gap else None
        solid = [Elastic.isotropic(keys["E"], keys["nu"]).stiffness(self.case.analysis.plane)] if keys else []
        return np.array([*self.lower.stiffnesses, *solid, *self.upper.stiffnesses])

    @cached_property
    def thermal(self) -> Floats | None:
        """The thermal strain of each layer, as in Model."""
        analysis, adhesive = self.case.analysis, self.case.adhesive
        if self.lower.thermal is None or self.upper.thermal is None:
            return None
        keys = [adhesive.given()] if adhesive and self.gap else []
        solid = [material_in_plane(k, "adhesive", analysis.plane, analysis.temperature_change, np.eye(3)) for k in keys]
        return np.array([*self.lower.thermal, *(thermal for _, thermal in solid), *self.upper.thermal])

    def shaped(self, points: ArrayLike) -> Floats:
        """Where points of the flat strip lie in the specimen."""
        return self.case.specimen.shaped(np.asarray(points, float), self.lower, self.upper, self.gap)

    @property
    def tips(self) -> list[Pair]:
        """The ends of the bond that cracks grow from, left first. For a corner analysis, the corners."""
        if self.case.analysis.kind == "corner":
            return [(self.outline.bonded[end], face * self.gap / 2) for end, face in self.outline.corners]
        on_face = self.case.adhesive and self.case.adhesive.crack_plane == "interface"
        ends = zip(self.outline.bonded, self.outline.crack_faces, strict=False)
        return [(x, face * self.gap / 2 if on_face else 0.0) for x, face in ends]

    @property
    def crack_planes(self) -> list[float]:
        """The heights of the lines of cohesive elements, in debonding."""
        adhesive = self.case.adhesive
        if adhesive and adhesive.model == "damage":
            return []
        return [-self.gap / 2, self.gap / 2] if adhesive and adhesive.crack_plane == "interface" else [0.0]

    @property
    def adherends(self) -> tuple[Adherend, Adherend]:
        """The filled tables of the lower and the upper."""
        table = self.case.adherend
        return table.lower or table, table.upper or table

    def with_solid_layer(self) -> "Joint":
        """The same joint with its adhesive meshed, whether or not its analysis could treat that."""
        assert self.case.adhesive
        case = self.case.model_copy(update={"adhesive": self.case.adhesive.replace(model="solid")})
        return replace(self, case=case)


def meshed_thickness(adhesive: Adhesive | None) -> float:
    return adhesive.thickness if adhesive and adhesive.model != "interface" else 0.0
