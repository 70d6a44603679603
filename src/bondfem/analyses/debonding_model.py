"""The model of a joint that debonds: its bondlines, its crack bands, and the parts of it that yield."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bondfem.analyses.layer_sizing import ply_law
from bondfem.analyses.modelling import Grid, crack_plane, cut_faces, joint_model, whole_mesh
from bondfem.arrays import Flags, Floats
from bondfem.case.bonds import adhesive_stiffness
from bondfem.case.joint import Joint
from bondfem.case.tables import Adherend, Adhesive
from bondfem.case.yielding import plastic_law
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.crack_band import Band, CrackBands
from bondfem.fem.materials.elastic import band_stiffness
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split
from bondfem.fem.model import InelasticSolid, Interface, Model

MOST_PLASTIC_STRAIN = 0.15  # in an adherend; its strains are taken as small


def debonding_mesh(joint: Joint, grid: Grid) -> Mesh:
    mesh = whole_mesh(joint, grid)
    sides = Sides.of(mesh)
    heights = mesh.points[sides.nodes[:, :2], 1, None]
    on_lines = np.abs(heights - joint.crack_planes).max(axis=1) <= 1e-10 * np.ptp(joint.faces)
    cut = np.asarray(on_lines.any(axis=1))
    if joint.outline.fillet:  # it can also part from the adherend's end
        ends = mesh.points[sides.nodes[:, :2]]
        for x, way in zip(joint.outline.overlap, (1, -1), strict=True):
            upright = np.abs(ends[..., 0] - x).max(axis=1) <= 1e-10 * np.ptp(mesh.points)
            cut |= upright & (sides.mate >= 0) & (way * ends[..., 1].mean(axis=1) > max(joint.crack_planes))
    return split(mesh, sides, cut)


def debonding_model(joint: Joint, grid: Grid) -> Model:
    mesh, bond = debonding_mesh(joint, grid), joint.bond
    faces, rows = cut_faces(mesh), len(joint.crack_planes)
    bondlines: tuple[Interface, ...] = ()
    if rows:
        way = np.abs(mesh.points[faces[:, 1]] - mesh.points[faces[:, 0]])
        faces, upright = faces[way[:, 0] > way[:, 1]], faces[way[:, 0] <= way[:, 1]]
        x, y = mesh.points[faces].mean(axis=1).T
        cracked = joint.outline.cracked_at(x) & np.isclose(y, crack_plane(joint, x))
        law, handicap = bondline_law(joint).cohesive_law(competing=rows > 1)
        bondlines = (Interface(faces, cracked, law, grid.points, bond.strength, rows, handicap),)
        if len(upright):
            law = bondline_law(joint).cohesive_law()[0]
            bondlines += (Interface(upright, np.zeros(len(upright), bool), law, grid.points, bond.strength),)
    return replace(joint_model(joint, mesh, bondlines), inelastic=tuple(_zones(joint, grid, mesh)))


def bondline_law(joint: Joint) -> CohesiveMaterial:
    return _within_layer(joint, joint.bond.stiffness)


def _within_layer(joint: Joint, stiffness: tuple[float, float]) -> CohesiveMaterial:
    """The law of a crack of this stiffness, which with the rest of a meshed adhesive makes the law of the bond."""
    bond, adhesive = joint.bond, joint.case.adhesive
    if not (adhesive and joint.gap and bond.plateau_end):
        return replace(bond, stiffness=stiffness)
    onset = np.divide(bond.strength, stiffness)
    plateau = np.maximum(np.subtract(bond.plateau_end, np.divide(bond.strength, adhesive_stiffness(adhesive))), 0)
    end = onset + np.minimum(plateau, np.maximum(np.divide(bond.toughness, bond.strength) - onset, 0))
    return replace(bond, stiffness=stiffness, plateau_end=(end[0], end[1]))


def _zones(joint: Joint, grid: Grid, mesh: Mesh) -> Iterator[InelasticSolid]:
    """The adhesive first."""
    plane, regions, below = joint.case.analysis.plane, mesh.regions, len(joint.lower.thicknesses)
    adhesive, nothing = joint.case.adhesive, np.zeros(len(regions), bool)

    def thermal_strain(table: Adherend | Adhesive) -> float:
        return (joint.case.analysis.temperature_change or 0.0) * table.given().get("expansion", 0.0)

    if adhesive and adhesive.model == "damage":
        x, y = mesh.centres.T
        heights = np.unique(y[regions == below].round(12))
        row = heights[np.argmin(np.abs(heights - crack_plane(joint, x)[:, None] + 1e-9), axis=1)]
        yield _bands(joint, grid, mesh, regions == below, joint.outline.cracked_at(x) & np.isclose(y, row), None)
    elif adhesive and joint.gap and adhesive.yield_stress:
        cells = np.flatnonzero(regions == below)
        yield InelasticSolid(
            0, cells, nothing[cells], plastic_law(adhesive.given(), plane), thermal_strain=thermal_strain(adhesive)
        )
    for table, own in zip(joint.adherends, (regions < below, regions >= below + (joint.gap > 0)), strict=True):
        if table.yield_stress:
            law = plastic_law(table.given(), plane)
            yield InelasticSolid(
                0,
                np.flatnonzero(own),
                nothing[own],
                law,
                most_strain=MOST_PLASTIC_STRAIN,
                thermal_strain=thermal_strain(table),
            )
        elif plies := ply_law(table):
            yield _bands(joint, grid, mesh, own, nothing, plies)


def _bands(
    joint: Joint, grid: Grid, mesh: Mesh, own: Flags, cracked: Flags, plies: CohesiveMaterial | None
) -> InelasticSolid:
    """One band for each material and height among these cells. Without `plies` they are the adhesive."""
    cells = np.flatnonzero(own)
    y: Floats = mesh.points[mesh.blocks[0].nodes[cells], 1]
    rows = len(np.unique(y.mean(axis=1).round(11)))
    kinds, members = np.unique(np.c_[mesh.regions[cells], np.ptp(y, axis=1).round(11)], axis=0, return_inverse=True)
    bands, handicap = [], None
    for region, height in kinds:
        solid = joint.layers[int(region)]
        stiffness = band_stiffness(solid, height)
        bond = replace(plies, stiffness=stiffness) if plies else _within_layer(joint, stiffness)
        law, handicap = bond.cohesive_law(competing=rows > 1)
        bands.append(Band(solid, float(height), law))
    strength = (plies or joint.bond).strength
    return InelasticSolid(
        0, cells, cracked[cells], CrackBands(bands), grid.points, members.ravel(), strength, rows, handicap
    )
