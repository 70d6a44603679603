"""From the model of a mesh or a deck to the Problem that its case's analysis poses."""

from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Ints, Pair
from bondfem.build.cracks import GrowingRemesher, posed_cracks
from bondfem.case.case import Case
from bondfem.case.toughness import Envelope
from bondfem.errors import InputError
from bondfem.fem.loading import Loading
from bondfem.fem.materials.springs import Springs
from bondfem.fem.mesh.faces import face_lengths
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.model import Interface, Model
from bondfem.fem.resolution import typical_size
from bondfem.fem.validation import check_size
from bondfem.notices import Notice, merged
from bondfem.problem import Corners, Problem


@dataclass(frozen=True, eq=False)
class Described:
    """What a mesh with its tables, or a deck, says."""

    case: Case  # with every default filled in
    model: Model
    loading: Loading
    sides: Sides  # of the model's mesh
    warnings: list[Notice]
    file: bytes  # with any that it includes
    remesher: GrowingRemesher
    envelope: Envelope | None = None
    corners: tuple[Pair, ...] = ()
    bond_sides: Ints | None = None  # of the interfaces that the cracks run into


def posed(described: Described) -> Problem:
    case = described.case
    model = described.model
    check_size(model.mesh)
    problem = Problem(
        model,
        described.loading,
        case.title,
        warnings=tuple(merged(described.warnings)),
        element_size=typical_size(model.mesh, model.interfaces),
        subject=case.specimen.subject,
        remesher=described.remesher,
        case=case,
        mesh_file=described.file,
    )
    if case.analysis.kind == "debonding":
        return problem

    yielding = [solid.name for solid in model.materials if solid.plastic]
    notices = [Notice("elastic_analysis", f"This analysis is elastic, so {', '.join(yielding)} cannot yield.")]
    problem = replace(
        problem,
        model=_elastic(model, described.sides, case.analysis.kind),
        warnings=(*problem.warnings, *(notices if yielding else [])),
        bond_capacity=_bond_capacity(described),
    )
    has_end = not model.loaded or (described.loading.steps and not described.loading.until_failure)
    if case.analysis.kind == "corner":
        if not (has_end or case.bond.critical_intensity):
            raise InputError("analysis.load: missing; give the load to analyse at, or bond.critical_intensity")
        return replace(problem, corners=Corners(described.corners, case.bond.critical_intensity))
    if not (has_end or described.envelope):
        raise InputError(
            "analysis.load: missing; give the load to analyse at, or bond.toughness to find the failure load"
        )
    return posed_cracks(problem, described.envelope, described.bond_sides, described.remesher)


def _elastic(model: Model, sides: Sides, kind: str) -> Model:
    """With one interface: its bonds as springs, and all other sides that face each other as cracks."""
    bonds = [interface for interface in model.interfaces if not interface.cracked.all()]
    uneven = model.widths is not None or any(bond.width not in (None, model.width) for bond in bonds)
    if uneven or len({bond.material.stiffness for bond in bonds}) > 1 or not model.materials:
        raise InputError(f"analysis.kind: {kind} needs solids and bonds of one width, and one stiffness of bond")
    cracks = sides.facing()
    if any(bond.nodes.shape[1] != cracks.shape[1] for bond in bonds):
        raise InputError("analysis.kind: linear cohesive elements between quadratic solids allow only debonding")

    def face_keys(faces: Ints) -> Ints:
        ends = faces.reshape(len(faces), 2, cracks.shape[1] // 2)[..., :2]
        return np.sort(ends) @ np.array([len(model.mesh.points), 1])

    bonded = np.concatenate([cracks[:0], *(bond.nodes[~bond.cracked] for bond in bonds)])
    faces = np.r_[bonded, cracks[~np.isin(face_keys(cracks), face_keys(bonded)).any(axis=1)]]
    interfaces = []
    if len(faces):
        smallest = float(face_lengths(model.mesh, faces).min())
        material = Springs(model.springs) if model.springs else Springs.contact(model.stiffness, smallest)
        cracked = np.arange(len(faces)) >= len(bonded)
        name = bonds[0].name if bonds else "crack"
        interfaces.append(Interface(faces, material, cracked, faces.shape[1] - 2, name))
    return replace(
        model,
        materials=tuple(replace(solid, plastic=None) for solid in model.materials),
        interfaces=tuple(interfaces),
        crack_origin=model.initial_crack,
    )


def _bond_capacity(described: Described) -> float:
    strength = described.envelope.bond.strength if described.envelope else None
    if not strength or described.bond_sides is None or not len(described.bond_sides):
        return np.inf
    both_faces = face_lengths(described.model.mesh, described.sides.nodes[described.bond_sides, :2]).sum()
    return max(strength) * float(both_faces) / 2 * described.model.width
