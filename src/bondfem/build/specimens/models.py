"""A specimen's finite element model: one that debonds, or an elastic one for fracture and corners."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bondfem.arrays import Flags, Ints, Pair
from bondfem.build.specimens.layers import ply_law
from bondfem.build.specimens.meshing import (
    Grid,
    crack_plane,
    cut_faces,
    debonding_mesh,
    precracked,
    split_along_bond,
    whole_mesh,
)
from bondfem.build.specimens.sizing import process_zones
from bondfem.case.bonds import adhesive_stiffness
from bondfem.case.joint import Joint
from bondfem.case.tables import Adherend, Adhesive
from bondfem.case.yielding import plastic_law
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.elastic import band_stiffness
from bondfem.fem.materials.solid import Solid
from bondfem.fem.materials.springs import Springs
from bondfem.fem.mesh.faces import face_lengths
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.model import InelasticSolid, Interface, Model
from bondfem.specimens.arm import Arm

_FACE_NAMES = ("lower", "upper")


def debonding_model(joint: Joint, grid: Grid) -> Model:
    mesh = debonding_mesh(joint, grid)
    model = bare_model(joint, mesh)
    materials = [_with_yield(joint, *pair) for pair in zip(model.materials, _layer_tables(joint), strict=True)]
    return replace(
        model,
        materials=tuple(materials),
        interfaces=tuple(_interfaces(joint, grid, mesh)),
        crack_bands=tuple(_crack_bands(joint, grid, mesh)),
    )


def elastic_model(joint: Joint, grid: Grid) -> Model:
    """Its bond is of springs, or else rigid, and the faces of its cracks touch."""
    mesh = split_along_bond(joint, whole_mesh(joint, grid), rigid=not joint.springs)
    model = bare_model(joint, mesh)
    faces = cut_faces(mesh)
    if len(faces):
        smallest = float(face_lengths(mesh, faces).min())
        material = Springs(joint.springs) if joint.springs else Springs.contact(model.stiffness, smallest)
        interface = Interface(faces, material, precracked(joint, mesh, faces), grid.points, face_names=_FACE_NAMES)
        model = replace(model, interfaces=(interface,))
    if model.large_rotations and joint.gap:
        model = replace(model, corotational=_corotational_frames(joint, mesh))
    return model


def bare_model(joint: Joint, mesh: Mesh) -> Model:
    """From the flat strip: its elastic solids, supports and load, with no interfaces."""
    points = joint.shaped(mesh.points)
    shaped = points is not mesh.points
    return Model(
        replace(mesh, points=points) if shaped else mesh,
        _solids(joint),
        width=joint.width,
        large_rotations=joint.case.analysis.geometry == "nonlinear",
        crack_origin=joint.initial_crack,
        flat=mesh.points if shaped else None,
        **joint.case.specimen.supports(*_arms(joint, mesh)),
    )


def _arms(joint: Joint, mesh: Mesh) -> tuple[Arm, Arm]:
    lower, upper = (Arm(mesh, np.flatnonzero(mesh.nodes_of(cells)), mesh.order) for cells in _adherends(joint, mesh))
    return lower, upper


def _adherends(joint: Joint, mesh: Mesh) -> tuple[Flags, Flags]:
    """The cells of the lower and of the upper."""
    first_upper = len(joint.layers) - len(joint.upper.thicknesses)
    return mesh.regions < len(joint.lower.thicknesses), mesh.regions >= first_upper


def _solids(joint: Joint) -> tuple[Solid, ...]:
    names = _layer_names("lower", len(joint.lower.thicknesses))
    if joint.gap:
        names.append("adhesive")
    names += _layer_names("upper", len(joint.upper.thicknesses))
    thermal = np.zeros((len(names), 4)) if joint.thermal is None else joint.thermal
    return tuple(
        Solid(joint.layers[layer], joint.case.analysis.plane, name, thermal[layer], adhesive=name == "adhesive")
        for layer, name in enumerate(names)
    )


def _layer_names(side: str, count: int) -> list[str]:
    return [side] if count == 1 else [f"{side}_{layer}" for layer in range(1, count + 1)]


def _layer_tables(joint: Joint) -> list[Adherend | Adhesive]:
    """The filled table of each layer, from the bottom up."""
    lower, upper = joint.adherends
    adhesive = [joint.case.adhesive] if joint.case.adhesive and joint.gap else []
    return [*[lower] * len(joint.lower.thicknesses), *adhesive, *[upper] * len(joint.upper.thicknesses)]


def _with_yield(joint: Joint, solid: Solid, table: Adherend | Adhesive) -> Solid:
    if not table.yield_stress:
        return solid
    keys = table.given()
    expansion = (joint.case.analysis.temperature_change or 0.0) * keys.get("expansion", 0.0)
    return replace(solid, plastic=plastic_law(keys, solid.plane), thermal_strain=expansion)


def _interfaces(joint: Joint, grid: Grid, mesh: Mesh) -> Iterator[Interface]:
    """Those along the bond, and then those between a fillet and an adherend's end."""
    if not joint.crack_planes:
        return
    faces = cut_faces(mesh)
    run, rise = np.abs(mesh.points[faces[:, 1]] - mesh.points[faces[:, 0]]).T
    level = Interface(
        faces[run > rise],
        _within_layer(joint, joint.bond.stiffness),
        precracked(joint, mesh, faces[run > rise]),
        grid.points,
        rows=len(joint.crack_planes),
        process_zone=_zone(joint),
        depth=min(joint.lower.thickness, joint.upper.thickness),
        face_names=_FACE_NAMES,
    )
    yield level
    upright = faces[run <= rise]
    if len(upright):
        yield replace(level, nodes=upright, cracked=np.zeros(len(upright), bool), rows=1)


def _zone(joint: Joint) -> Pair:
    opening, sliding = process_zones(joint)[0].tolist()
    return opening, sliding


def _within_layer(joint: Joint, stiffness: Pair) -> CohesiveMaterial:
    """The law of a crack of this stiffness, which with the rest of a meshed adhesive makes the law of the bond."""
    bond = joint.bond
    adhesive = joint.case.adhesive
    if not (adhesive and joint.gap and bond.plateau_end):
        return replace(bond, stiffness=stiffness)
    onset = np.divide(bond.strength, stiffness)
    plateau = np.maximum(np.subtract(bond.plateau_end, np.divide(bond.strength, adhesive_stiffness(adhesive))), 0)
    end = onset + np.minimum(plateau, np.maximum(np.divide(bond.toughness, bond.strength) - onset, 0))
    return replace(bond, stiffness=stiffness, plateau_end=(end[0], end[1]))


def _crack_bands(joint: Joint, grid: Grid, mesh: Mesh) -> Iterator[InelasticSolid]:
    """Those of a damage layer, and then those of plies that can crack."""
    if joint.case.adhesive and joint.case.adhesive.model == "damage":
        x, y = mesh.centres.T
        adhesive = mesh.regions == joint.adhesive_layer
        heights = np.unique(y[adhesive].round(12))
        # Of two rows that are equally near the crack's plane, the lower one holds it.
        row = heights[np.argmin(np.abs(heights - crack_plane(joint, x)[:, None] + 1e-9), axis=1)]
        cracked = joint.outline.cracked_at(x) & np.isclose(y, row)
        yield replace(_bands(joint, grid, mesh, adhesive, None), cracked=cracked[adhesive], process_zone=_zone(joint))
    for table, cells in zip(joint.adherends, _adherends(joint, mesh), strict=True):
        plies = ply_law(table)
        if plies:
            yield _bands(joint, grid, mesh, cells, plies)


def _bands(joint: Joint, grid: Grid, mesh: Mesh, own: Flags, plies: CohesiveMaterial | None) -> InelasticSolid:
    """One band for each material and height among these cells. Without `plies` they are the adhesive."""
    from bondfem.fem.materials.crack_band import Band, CrackBands  # loads numba

    cells = np.flatnonzero(own)
    y = mesh.points[mesh.blocks[0].nodes[cells], 1]
    rows = len(np.unique(y.mean(axis=1).round(11)))
    kinds, members = np.unique(np.c_[mesh.regions[cells], np.ptp(y, axis=1).round(11)], axis=0, return_inverse=True)
    bands = []
    strength_factor = None
    for region, height in kinds:
        solid = joint.layers[int(region)]
        stiffness = band_stiffness(solid, height)
        material = replace(plies, stiffness=stiffness) if plies else _within_layer(joint, stiffness)
        law, strength_factor = material.cohesive_law(competing=rows > 1)
        bands.append(Band(solid, float(height), law))
    return InelasticSolid(
        block=0,
        cells=cells,
        cracked=np.zeros(len(cells), bool),
        law=CrackBands(bands),
        points=grid.points,
        bands=members.ravel(),
        strength=(plies or joint.bond).strength,
        rows=rows,
        strength_factor=strength_factor,
    )


def _corotational_frames(joint: Joint, mesh: Mesh) -> Ints:
    """The adhesive turns with the outer face of the adherend on its side of the cracks.

    Green's strain would not do for it: at a tip its elastic strain is far from small.
    """
    lower, upper = _arms(joint, mesh)
    x, y = mesh.centres.T
    frames = np.full((len(x), 2), -1)
    adhesive = mesh.regions == joint.adhesive_layer
    above = y > crack_plane(joint, x)
    for arm, height, cells in ((lower, lower.bottom, adhesive & ~above), (upper, upper.top, adhesive & above)):
        face = arm.along(height, -np.inf, np.inf)
        frames[cells] = face[np.searchsorted(mesh.points[face, 0], x[cells])[:, None] + [-1, 0]]
    return frames
