"""From a joint and its grid to a finite element model."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.export.mesh_files import write_mesh
from bondfem.case.joint import Joint
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.fem.mesh.mesh import Cells, Mesh, order
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split
from bondfem.fem.model import Interface, Model
from bondfem.specimens.arm import Arm


@dataclass(frozen=True)
class Grid:
    xs: Floats
    ys: Floats
    size: float  # along the bond, or at its tips and corners
    points: int  # cohesive points in each interface element
    warnings: tuple[str, ...] = ()


def whole_mesh(joint: Joint, grid: Grid) -> Mesh:
    """The joint with no crack. Regions are its layers, from the bottom up."""
    element, outline = joint.case.mesh.element, joint.outline
    points, cells = mesh_rectangle(grid.xs, grid.ys, element)
    x, y = points[cells].mean(axis=1).T
    below, above = outline.adherends_at(x)
    solid = np.where(np.abs(y) < joint.gap / 2, below & above, np.where(y < 0, below, above))
    fillets = np.logical_or(*outline.fillets_at(x, y, joint.gap))
    regions = np.where(fillets, len(joint.lower.thicknesses), np.searchsorted(joint.faces, y) - 1)
    return Mesh(points, (Cells(element, cells[solid | fillets], regions[solid | fillets]),)).compacted()[0]


def cut_mesh(joint: Joint, mesh: Mesh, rigid: bool, growth: float = 0.0) -> Mesh:
    """Cut along the cracks, each longer by `growth`. Unless the bond is `rigid`, cut along all of it."""
    sides = Sides.of(mesh)
    ends = mesh.points[sides.nodes[:, :2]]
    x = ends[..., 0].mean(axis=1)
    cut = np.abs(ends[..., 1] - crack_plane(joint, x)[:, None]).max(axis=1) <= 1e-10 * np.ptp(joint.faces)
    return split(mesh, sides, cut & joint.outline.cracked_at(x, growth) if rigid else cut)


def joint_model(joint: Joint, mesh: Mesh, bondlines: tuple[Interface, ...], guided: bool = False) -> Model:
    """From the flat strip, with elastic solids. If `guided`, a solid adhesive turns with the adherends."""
    specimen, regions = joint.case.specimen, mesh.regions
    lower, upper = (
        Arm(mesh, np.flatnonzero(mesh.nodes_of(cells)), order(joint.case.mesh.element))
        for cells in (
            regions < len(joint.lower.thicknesses),
            regions >= len(joint.layers) - len(joint.upper.thicknesses),
        )
    )
    large, points = joint.case.analysis.geometry == "nonlinear", joint.shaped(mesh.points)
    return Model(
        mesh if points is mesh.points else replace(mesh, points=points),
        joint.layers,
        joint.width,
        bondlines,
        large_rotations=large,
        corotational=_guides(joint, lower, upper) if guided and large and joint.gap else None,
        thermal=joint.thermal,
        flat=None if points is mesh.points else mesh.points,
        free_form=bool(joint.outline.fillet),
        **specimen.supports(lower, upper),
    )


def export_mesh(joint: Joint, mesh: Mesh, path: Path) -> None:
    """Write a cut mesh, with its layers and the faces of its bond and cracks named."""
    faces = cut_faces(mesh)
    x, y = mesh.points[faces].mean(axis=1).T
    cracked = joint.outline.cracked_at(x) & np.isclose(y, crack_plane(joint, x))
    edges = {
        f"{part}_{side}": face[where]
        for part, where in (("bond", ~cracked), ("crack", cracked))
        for side, face in zip(("lower", "upper"), np.hsplit(faces, 2), strict=True)
        if where.any()
    }
    write_mesh(
        path, replace(mesh, points=joint.shaped(mesh.points)), layer_names(joint), edges, joint.case.analysis.plane
    )


def layer_names(joint: Joint) -> list[str]:
    lower, upper = (
        [side if len(section.thicknesses) == 1 else f"{side}_{layer + 1}" for layer in range(len(section.thicknesses))]
        for side, section in (("lower", joint.lower), ("upper", joint.upper))
    )
    return [*lower, *["adhesive"] * (joint.gap > 0), *upper]


def crack_plane(joint: Joint, x: Floats) -> Floats:
    return np.where(x < np.mean(joint.outline.bonded), joint.tips[0][1], joint.tips[-1][1])


def _guides(joint: Joint, lower: Arm, upper: Arm) -> Ints:
    """The adhesive turns with the outer face of the adherend on its side of the cracks.

    Green's strain would not do for it: at a tip its elastic strain is far from small.
    """
    mesh = lower.mesh
    x, y = mesh.centres.T
    guides = np.full((len(x), 2), -1)
    adhesive, above = mesh.regions == len(joint.lower.thicknesses), y > crack_plane(joint, x)
    for arm, height, cells in ((lower, lower.bottom, adhesive & ~above), (upper, upper.top, adhesive & above)):
        face = arm.along(height, -np.inf, np.inf)
        guides[cells] = face[np.searchsorted(mesh.points[face, 0], x[cells])[:, None] + [-1, 0]]
    return guides


def cut_faces(mesh: Mesh) -> Ints:
    """The cuts as interface elements, each from left to right with its lower face first."""
    faces = Sides.of(mesh).facing()
    half = faces.shape[1] // 2
    turned = np.roll(faces, half, axis=1)[:, np.add.outer([0, half], [1, 0, 2][:half]).ravel()]
    return np.where(mesh.points[faces[:, :1], 0] < mesh.points[faces[:, 1:2], 0], faces, turned)
