"""The Problem of a built-in specimen."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.build.options import adhesive_modulus, automatic_crack_lengths, case_loading, mesh_advice, with_finer_mesh
from bondfem.build.specimens.meshing import Grid
from bondfem.build.specimens.models import debonding_model, elastic_model
from bondfem.build.specimens.sizing import bond_sections, joint_grid
from bondfem.build.specimens.tips import tip_grid
from bondfem.case.case import Case, filled_case, joint_of
from bondfem.case.joint import Joint
from bondfem.case.tables import MeshOptions
from bondfem.fem.loading import Loading, Step
from bondfem.fem.materials.custom import CustomLaw
from bondfem.fem.resolution import zone_lengths
from bondfem.notices import Notice
from bondfem.problem import Corners, Cracks, Problem, Remesher

_THICK = 0.13  # an adhesive's thickness over the adherends'; a lap joint of springs is then out by some 5 to 10 %


@dataclass(frozen=True, kw_only=True)
class _SpecimenRemesher(Remesher):
    case: Case  # as it was given
    joint: Joint
    others: dict[float, tuple[Joint, Grid]] = field(default_factory=dict)  # by the length of their crack

    def refined(self) -> Problem:
        return specimen_problem(with_finer_mesh(self.case, halve_size=True))

    def quadratic(self) -> Problem | None:
        options = self.joint.case.mesh
        if options.element == "quad8":
            return None
        joint = replace(
            self.joint, case=self.joint.case.model_copy(update={"mesh": MeshOptions(refine=options.refine)})
        )
        return joint_problem(joint, tip_grid(joint))

    def with_crack(self, problem: Problem, length: float) -> Problem:
        if length in self.others:
            return joint_problem(*self.others[length])
        longer = joint_of(_with_crack(self.joint, length))
        return joint_problem(longer, tip_grid(longer))


def specimen_problem(case: Case) -> Problem:
    """Raises InputError for a mesh over the limits, before any of it is built."""
    joint = joint_of(case)
    grid = specimen_grid(joint)
    chosen = case.analysis.crack_lengths is not None
    others = {}
    if case.analysis.kind == "fracture":
        others = {other.crack: (other, tip_grid(other, quick=not chosen)) for other in other_cracks(joint)}

    advice = mesh_advice(case, "Set mesh.size = {size:.2g}")
    if case.analysis.kind == "fracture" and case.mesh.element != "quad8":
        advice = replace(advice, finer_mesh="Use the default element")
    problem = joint_problem(joint, grid)
    return replace(
        problem,
        cracks=problem.cracks and replace(problem.cracks, other_lengths=tuple(others), lengths_chosen=chosen),
        beam_theory=beam_theory(joint),
        remesher=_SpecimenRemesher(advice, case=case, joint=joint, others=others),
    )


def specimen_grid(joint: Joint) -> Grid:
    return joint_grid(joint) if joint.case.analysis.kind == "debonding" else tip_grid(joint)


def specimen_warnings(joint: Joint, grid: Grid) -> list[Notice]:
    """All that are known before solving."""
    return [*joint.warnings, *grid.warnings, *_missing_thickness(joint)]


def joint_problem(joint: Joint, grid: Grid) -> Problem:
    """On this grid alone."""
    case = filled_case(joint)
    analysis = case.analysis
    places = tuple((x, y) for x, y in joint.shaped(joint.tips).tolist())
    if analysis.kind == "debonding":
        model = debonding_model(joint, grid)
        until_failure = Loading([Step()], final_growth=joint.outline.final_growth or np.inf)
        loading = case_loading(analysis.model_copy(update={"load": None}), until_failure)
    else:
        model = elastic_model(joint, grid)
        loading = case_loading(analysis, Loading())
    return Problem(
        model,
        loading,
        case.title,
        cracks=_cracks(joint, places) if analysis.kind == "fracture" else None,
        corners=Corners(places, case.bond.critical_intensity) if analysis.kind == "corner" else None,
        warnings=tuple(specimen_warnings(joint, grid)),
        element_size=float(grid.size),
        bond_capacity=joint.bond_capacity,
        on_rollers=case.specimen.on_rollers,
        subject=case.specimen.subject,
        crack_limit=case.specimen.crack_stop,
        case=case,
    )


def other_cracks(joint: Joint) -> list[Joint]:
    """The joint at each other length of its crack: those that the case lists, or some up to near the test's end."""
    lengths = joint.case.analysis.crack_lengths
    if lengths is None:
        lengths = automatic_crack_lengths(joint.crack, joint.outline.ligament)
    others = []
    for length in lengths:
        if length != joint.crack:
            try:
                others.append(replace(joint_of(_with_crack(joint, length)), warnings=()))
            except ValueError:  # an automatic length that leaves next to no bond
                continue
    return others


def beam_theory(joint: Joint) -> tuple[Floats, Floats] | None:
    """The curve of corrected beam theory, where it applies."""
    case = joint.case
    test = case.specimen.beam_test(joint.beam) if joint.beam else None
    if test is None or joint.envelope is None or case.analysis.temperature_change:
        return None
    own_mixing = isinstance(case.bond.law, CustomLaw) and case.analysis.kind == "debonding"
    if own_mixing and case.specimen.pure_mode is None:
        return None
    return test.curve(joint.initial_crack, joint.initial_crack + joint.outline.ligament, joint.envelope)


def _with_crack(joint: Joint, crack: float) -> Case:
    case = filled_case(joint)
    specimen = case.specimen.model_copy(update={"crack": crack})
    return case.model_copy(update={"specimen": specimen, "analysis": case.analysis.replace(crack_lengths=())})


def _cracks(joint: Joint, tips: tuple[Pair, ...]) -> Cracks:
    envelope = joint.envelope
    zone = np.zeros(2)
    if envelope and envelope.bond.strength:
        zone = zone_lengths(bond_sections(joint), envelope.bond.strength, envelope([0, 1]))
    return Cracks(
        tips=tips,
        length=joint.crack,
        envelope=envelope,
        mix_length=_mix_length(joint),
        ligament=joint.outline.ligament,
        process_zone=(zone[0], zone[1]),
        adhesive_modulus=adhesive_modulus(joint.case),
        suits_vcct=True,
    )


def _mix_length(joint: Joint) -> float | None:
    beside_tips = [joint.layers[np.searchsorted(joint.faces, y + np.array([-1e-9, 1e-9])) - 1] for _, y in joint.tips]
    if joint.springs or all(np.allclose(*pair) for pair in beside_tips):
        return None
    thinnest_ply = float(min(joint.lower.thicknesses[-1], joint.upper.thicknesses[0]))
    return joint.case.analysis.mix_length or joint.gap or thinnest_ply


def _missing_thickness(joint: Joint) -> Iterator[Notice]:
    case = joint.case
    offset = (joint.lower.thickness + joint.upper.thickness) / 2
    eccentric = case.specimen.large_rotations and case.specimen.halves == 1
    if not (case.adhesive and joint.springs and eccentric and case.adhesive.thickness > _THICK * offset):
        return
    mend = 'Set adhesive.model = "damage"'
    if case.analysis.kind == "fracture":
        mend = 'Give specimen.crack, and set adhesive.model = "solid"'
    text = (
        f"The adhesive has no thickness in the mesh, so its {case.adhesive.thickness:g} mm is missing from the offset "
        f"of the load, and the joint comes out too strong. {mend}."
    )
    yield Notice("adhesive_thickness_ignored", text)
