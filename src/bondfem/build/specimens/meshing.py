"""From a joint and its grid to its mesh, as a flat strip. `Joint.shaped` then tapers or slants it."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.case.joint import Joint
from bondfem.fem.mesh.faces import left_to_right
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.fem.mesh.mesh import Cells, Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split
from bondfem.notices import Notice

_ON_LINE = 1e-10  # of the joint's size: what rounding may leave of a node's distance from a grid line


@dataclass(frozen=True)
class Grid:
    xs: Floats
    ys: Floats
    size: float  # along the bond, or at its tips and corners
    points: int  # cohesive points in each interface element
    warnings: tuple[Notice, ...] = ()


def whole_mesh(joint: Joint, grid: Grid) -> Mesh:
    """The joint with no crack. Regions are its layers, from the bottom up."""
    element = joint.case.mesh.element
    points, cells = mesh_rectangle(grid.xs, grid.ys, element)
    x, y = points[cells].mean(axis=1).T
    below, above = joint.outline.adherends_at(x)
    solid = np.where(np.abs(y) < joint.gap / 2, below & above, np.where(y < 0, below, above))
    fillets = np.logical_or(*joint.outline.fillets_at(x, y, joint.gap))
    regions = np.where(fillets, len(joint.lower.thicknesses), np.searchsorted(joint.faces, y) - 1)
    kept = solid | fillets
    return Mesh(points, (Cells(element, cells[kept], regions[kept]),)).compacted()[0]


def split_along_bond(joint: Joint, mesh: Mesh, rigid: bool) -> Mesh:
    """Cut along the cracks, and unless the bond is `rigid`, along all of it."""
    sides = Sides.of(mesh)
    ends = mesh.points[sides.nodes[:, :2]]
    x = ends[..., 0].mean(axis=1)
    cut = np.abs(ends[..., 1] - crack_plane(joint, x)[:, None]).max(axis=1) <= _ON_LINE * np.ptp(joint.faces)
    return split(mesh, sides, cut & joint.outline.cracked_at(x) if rigid else cut)


def debonding_mesh(joint: Joint, grid: Grid) -> Mesh:
    """Cut wherever it can debond."""
    mesh = whole_mesh(joint, grid)
    sides = Sides.of(mesh)
    x, y = np.moveaxis(mesh.points[sides.nodes[:, :2]], 2, 0)
    distances = np.abs(y[..., None] - joint.crack_planes).max(axis=1)
    cut = np.asarray((distances <= _ON_LINE * np.ptp(joint.faces)).any(axis=1))
    if joint.outline.fillet:  # it can also part from the adherend's end
        for end, way in zip(joint.outline.overlap, (1, -1), strict=True):
            upright = np.abs(x - end).max(axis=1) <= _ON_LINE * np.ptp(mesh.points)
            cut |= upright & (sides.mate >= 0) & (way * y.mean(axis=1) > max(joint.crack_planes))
    return split(mesh, sides, cut)


def crack_plane(joint: Joint, x: Floats) -> Floats:
    """The height of the nearer crack."""
    return np.where(x < np.mean(joint.outline.bonded), joint.tips[0][1], joint.tips[-1][1])


def cut_faces(mesh: Mesh) -> Ints:
    """The cuts as interface elements, each from left to right with its lower face first."""
    return left_to_right(mesh, Sides.of(mesh).facing())


def precracked(joint: Joint, mesh: Mesh, faces: Ints) -> Flags:
    """Which of these interface elements lie in the specimen's cracks."""
    x, y = mesh.points[faces].mean(axis=1).T
    return joint.outline.cracked_at(x) & np.isclose(y, crack_plane(joint, x))
