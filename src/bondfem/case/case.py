"""A whole case, and the joint that it describes once every default is filled in."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, model_validator

from bondfem.analytical.beam import Beam, root_rotation
from bondfem.arrays import Floats, Pair
from bondfem.case.adherends import filled_adherend, material_in_plane, section
from bondfem.case.bonds import CohesiveMaterial, adhesive_stiffness, filled_adhesive, filled_bond
from bondfem.case.mesh_tables import Crack, Interface, Load, Region, Support
from bondfem.case.places import Place
from bondfem.case.suitability import check_suitability
from bondfem.case.tables import Adherend, Adhesive, Analysis, Bond, MeshOptions
from bondfem.case.toughness import Envelope, filled_toughness
from bondfem.case.unit_checks import unit_checks
from bondfem.case.user_mesh import MESH_TABLES, filled_mesh_case, is_deck
from bondfem.errors import InputError
from bondfem.fem.materials.elastic import Elastic
from bondfem.fem.materials.section import Section
from bondfem.specimens import KINDS, Specimen, UserMesh
from bondfem.specimens.specimen import Outline
from bondfem.specimens.user_mesh import NOT_STRIPS
from bondfem.tables.table import BadKey, Table, suggest

_TABLES = BeforeValidator(lambda tables: [tables] if isinstance(tables, Mapping | Table) else tables or None)


def _specimen(keys: Any) -> Any:
    if not isinstance(keys, Mapping):
        return keys
    kind = keys.get("kind")
    if kind is None:
        misspelt = [key for key in keys if suggest(str(key), ["kind"]).startswith("did")]
        if misspelt:
            raise BadKey(misspelt[0], "unknown key; did you mean kind?")
        raise BadKey("kind", f"missing; {suggest('', list(KINDS))}")
    if not isinstance(kind, str) or kind not in KINDS:
        raise BadKey("kind", f"unknown specimen {str(kind)[:40]!r}; {suggest(str(kind), list(KINDS))}")
    return KINDS[kind].model_validate(keys)


class Case(Table):
    """Everything that a run needs. Building one checks it, and raises InputError if it cannot run."""

    title: str = ""
    specimen: Annotated[Specimen, BeforeValidator(_specimen)]
    adherend: Adherend = Adherend()
    adhesive: Adhesive | None = None
    bond: Bond = Bond()
    analysis: Analysis = Analysis()
    mesh: MeshOptions = MeshOptions()
    # For a user's mesh.
    region: Annotated[tuple[Region, ...] | None, _TABLES] = None
    interface: Annotated[tuple[Interface, ...] | None, _TABLES] = None
    crack: Annotated[tuple[Crack, ...] | None, _TABLES] = None
    corner: Annotated[tuple[Place, ...] | None, _TABLES] = None
    support: Annotated[tuple[Support, ...] | None, _TABLES] = None
    load: Annotated[tuple[Load, ...] | None, _TABLES] = None

    spellings: ClassVar[dict[str, str]] = {f"{name}s": name for name in MESH_TABLES}

    def _repr_html_(self) -> str:
        from bondfem.case.file import case_text

        return f'<pre class="tex2jax_ignore mathjax_ignore"># N, mm and MPa\n{html.escape(case_text(self))}</pre>'

    @model_validator(mode="after")
    def _describes_a_joint(self) -> Self:
        if isinstance(self.specimen, UserMesh):
            filled_mesh_case(self, [])
            if not (self.specimen.width or is_deck(self)):
                raise BadKey("specimen.width", "missing; add it")
            return self
        for name in MESH_TABLES:
            if getattr(self, name):
                raise BadKey(name, 'this table belongs to users\' meshes; remove it, or set specimen.kind = "mesh"')
        if "adherend" not in self.model_fields_set:
            raise BadKey("adherend", "missing; add it")
        try:
            Joint.of(self)
        except BadKey as error:
            raise BadKey(error.key, with_unit_checks(error.problem, self)) from None
        return self


def with_unit_checks(problem: str, case: Case) -> str:
    """A value in the wrong unit often shows up as some other fault, so an error mentions it."""
    return "\n  ".join([problem, *unit_checks(case.adherend, case.adhesive, case.bond)])


@dataclass(frozen=True)
class Joint:
    case: Case  # with every default filled in
    outline: Outline
    lower: Section
    upper: Section
    cohesion: CohesiveMaterial | None  # for debonding, unless the case says nothing of its bond
    beam: Beam | None  # if the arms mirror each other
    warnings: tuple[str, ...]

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
    def springs(self) -> Pair | None:
        """The stiffness per area of an adhesive that has no thickness in the mesh."""
        adhesive = self.case.adhesive
        if adhesive is None or adhesive.model != "interface":
            return None
        return self.case.bond.stiffness or adhesive_stiffness(adhesive)

    @property
    def gap(self) -> float:
        """The thickness that the adhesive has in the mesh."""
        return _gap(self.case.adhesive)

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
    def bondlines(self) -> list[float]:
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

    @classmethod
    def of(cls, case: Case) -> "Joint":
        if isinstance(case.specimen, UserMesh):
            raise InputError(f"specimen.kind: {NOT_STRIPS}")
        warnings, change = list(unit_checks(case.adherend, case.adhesive, case.bond)), case.analysis.temperature_change
        adherends = {side: filled_adherend(case.adherend, side, warnings) for side in ("lower", "upper")}
        lower, upper = (section(adherend, case.analysis.plane, change) for adherend in adherends.values())
        adhesive = filled_adhesive(case.adhesive) if case.adhesive else None
        outline = case.specimen.outline(lower.thickness)
        lower, upper = case.specimen.placed(lower, upper, _gap(adhesive))
        debonding, cohesion = case.analysis.kind == "debonding", None
        bond = filled_toughness(case.bond, adhesive, [] if debonding else warnings)
        if debonding and bond.given():
            cohesion = filled_bond(case.bond, adhesive, (lower, upper), warnings)
            bond = Bond.model_construct(**vars(cohesion), critical_intensity=bond.critical_intensity)
        beam = None
        if lower.mirrors(upper):
            free = section(adherends["lower"], "stress")  # χ is defined on the engineering constants
            chi = root_rotation(free.flexural_modulus, free.transverse_modulus, free.shear_modulus)
            beam = Beam(case.specimen.width, lower.thickness, lower.flexural_modulus, chi)
        geometry = case.analysis.geometry or ("nonlinear" if debonding and case.specimen.large_rotations else "linear")
        filled = case.model_copy(
            update={
                "specimen": case.specimen.filled(beam),
                "adherend": adherends["lower"] if adherends["lower"] == adherends["upper"] else Adherend(**adherends),
                "adhesive": adhesive,
                "bond": bond,
                "analysis": case.analysis.replace(geometry=geometry),
            }
        )
        joint = cls(filled, outline, lower, upper, cohesion, beam, ())
        return replace(joint, warnings=tuple(dict.fromkeys(warnings + check_suitability(joint))))


def _gap(adhesive: Adhesive | None) -> float:
    return adhesive.thickness if adhesive and adhesive.model != "interface" else 0.0
