"""A whole case, checked, and the filling in of its defaults."""

import html
from dataclasses import replace
from typing import Self, cast

from pydantic import model_validator

from bondfem.analytical.beam import Beam, root_rotation
from bondfem.case.adherends import filled_adherend, section
from bondfem.case.bonds import filled_adhesive, filled_bond
from bondfem.case.joint import Joint, meshed_thickness
from bondfem.case.schema import MESH_TABLES, CaseTables, is_deck
from bondfem.case.suitability import check_suitability
from bondfem.case.tables import Adherend, Bond
from bondfem.case.toughness import filled_toughness
from bondfem.case.unit_checks import unit_checks, with_unit_checks
from bondfem.case.user_mesh import filled_mesh_case
from bondfem.case.writing import case_text
from bondfem.errors import InputError
from bondfem.notices import merged
from bondfem.specimens import UserMesh
from bondfem.specimens.user_mesh import NOT_STRIPS
from bondfem.tables.table import BadKey


class Case(CaseTables):
    """Everything that a run needs. Building one checks it, and raises InputError if it cannot run."""

    def _repr_html_(self) -> str:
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
            joint_of(self)
        except BadKey as error:
            raise BadKey(error.key, with_unit_checks(error.problem, self)) from None
        return self


def joint_of(case: CaseTables) -> Joint:
    """Fill in a built-in specimen's case, and check it. Raises BadKey, or InputError for a user's mesh."""
    if isinstance(case.specimen, UserMesh):
        raise InputError(f"specimen.kind: {NOT_STRIPS}")
    analysis = case.analysis
    warnings = list(unit_checks(case.adherend, case.adhesive, case.bond))
    adherends = {side: filled_adherend(case.adherend, side, warnings) for side in ("lower", "upper")}
    lower, upper = (section(table, analysis.plane, analysis.temperature_change) for table in adherends.values())
    adhesive = filled_adhesive(case.adhesive) if case.adhesive else None
    outline = case.specimen.outline(lower.thickness)
    lower, upper = case.specimen.placed(lower, upper, meshed_thickness(adhesive))

    debonding = analysis.kind == "debonding"
    cohesion = None
    bond = filled_toughness(case.bond, adhesive, [] if debonding else warnings)
    if debonding and bond.given():
        cohesion = filled_bond(case.bond, adhesive, (lower, upper), warnings)
        bond = Bond.model_construct(**vars(cohesion), critical_intensity=bond.critical_intensity)

    beam = None
    if lower.mirrors(upper):
        free = section(adherends["lower"], "stress")  # χ is defined on the engineering constants
        chi = root_rotation(free.flexural_modulus, free.transverse_modulus, free.shear_modulus)
        beam = Beam(case.specimen.width, lower.thickness, lower.flexural_modulus, chi)

    geometry = analysis.geometry or ("nonlinear" if debonding and case.specimen.large_rotations else "linear")
    filled = case.model_copy(
        update={
            "specimen": case.specimen.filled(beam),
            "adherend": adherends["lower"] if adherends["lower"] == adherends["upper"] else Adherend(**adherends),
            "adhesive": adhesive,
            "bond": bond,
            "analysis": analysis.replace(geometry=geometry),
        }
    )
    joint = Joint(filled, outline, lower, upper, cohesion, beam, ())
    return replace(joint, warnings=tuple(merged(warnings + check_suitability(joint))))


def filled_case(joint: Joint) -> Case:
    """A joint's case, with every default filled in. It is a copy of the Case that the joint was made from."""
    return cast(Case, joint.case)
