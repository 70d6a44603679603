"""Faults of a mesh that would give a wrong answer rather than none."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bondfem.errors import InputError
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.shapes import SHAPES
from bondfem.notices import Notice

_SAME_PLACE = 1e-9  # of the mesh's size: files round the positions of twin nodes apart by less
_CONCAVE = 0.05  # how far the Jacobian at a node may fall below zero, beside its mean
_FLAT = 1e-12  # of the square of an element's size: a smaller Jacobian is no area
_ON_SIDE = 1e-6  # of a side's length: a node that is nearer to its line lies on it
_WITHIN_SIDE = 0.499  # of its length, from its middle: this leaves out the nodes at its ends


def checked_sides(mesh: Mesh, cell_name: Callable[[int], str], where: str) -> tuple[Mesh, Sides]:
    """Return the mesh with its twin nodes in one place, and its sides. A tangled element raises InputError."""
    _check_jacobians(mesh, cell_name, where)
    sides = Sides.of(mesh)
    _check_shared_sides(sides, cell_name, where)
    snapped = _snapped(mesh, sides)
    if snapped is mesh:
        return mesh, sides
    return snapped, Sides.of(snapped)


def _check_jacobians(mesh: Mesh, cell_name: Callable[[int], str], where: str) -> None:
    for block, first in zip(mesh.blocks, mesh.first_cells, strict=False):
        shape = SHAPES[block.element]
        corners = mesh.points[block.nodes]
        x, y = np.moveaxis(corners - corners[:, :1], 2, 0).copy()
        along, across = shape.at(np.r_[shape.points, shape.nodes])[1].T
        sizes = (x @ along) * (y @ across) - (x @ across) * (y @ along)
        inside, at_nodes = np.hsplit(sizes * np.sign(sizes[:, :1]), [len(shape.points)])
        flat = inside.min(axis=1) <= _FLAT * (x * x + y * y).max(axis=1)
        bad = np.flatnonzero(flat | (at_nodes.min(axis=1) < -_CONCAVE * inside.mean(axis=1)))
        if len(bad):
            others = f" (as are {len(bad) - 1} more)" if len(bad) > 1 else ""
            raise InputError(
                f"{where}: element {cell_name(first + bad[0])} is tangled: it is folded, concave or has no area"
                f"{others}; mend the order or places of its nodes"
            )


def _check_shared_sides(sides: Sides, cell_name: Callable[[int], str], where: str) -> None:
    shared = np.flatnonzero(sides.mate >= 0)
    mates = sides.mate[shared]
    folded = (sides.nodes[shared, 0] != sides.nodes[mates, 1]) | (sides.mate[mates] != shared)
    if folded.any():
        cells = sides.cell[shared[folded]]
        worst = np.bincount(cells).argmax()
        other = sides.cell[sides.mate[shared[folded][cells == worst][0]]]
        raise InputError(
            f"{where}: element {cell_name(int(worst))} is tangled: it overlaps {cell_name(other)}; mend its nodes"
        )
    torn = shared[sides.nodes[shared, 2:].sum(axis=1) != sides.nodes[mates, 2:].sum(axis=1)]
    if len(torn):
        pair = " and ".join(cell_name(cell) for cell in sides.cell[[torn[0], sides.mate[torn[0]]]])
        raise InputError(f"{where}: elements {pair} share a side but not its middle node; merge those nodes")


def unmatched_sides(mesh: Mesh, sides: Sides) -> list[Notice]:
    """Warn if a node lies within another element's free side, as where parts were meshed apart."""
    from scipy.spatial import KDTree

    ends = mesh.points[sides.nodes[(sides.mate < 0) & (sides.twin < 0), :2]] @ [1, 1j]
    if len(ends) < 6:
        return []
    corners = ends[:, 0]
    middles = ends.mean(axis=1)
    near = KDTree(np.c_[corners.real, corners.imag]).query(np.c_[middles.real, middles.imag], k=4)[1]
    share = (corners[near] - ends[:, :1]) / np.diff(ends)
    within = corners[near][(np.abs(share.imag) < _ON_SIDE) & (np.abs(share.real - 0.5) < _WITHIN_SIDE)]
    if not len(within):
        return []
    at = within[0]
    text = (
        f"Elements touch without matching nodes, as at ({at.real:.6g}, {at.imag:.6g}), so nothing joins them there. "
        "If they are one body, mesh them together."
    )
    return [Notice("unmatched_nodes", text)]


def _snapped(mesh: Mesh, sides: Sides) -> Mesh:
    from scipy.spatial import KDTree

    outer = np.unique(sides.nodes[sides.mate < 0])
    if not len(outer):
        return mesh
    reach = _SAME_PLACE * np.ptp(mesh.points, axis=0).max()
    near = KDTree(mesh.points[outer]).query(mesh.points[outer], k=4, distance_upper_bound=reach)[1].min(axis=1)
    points = mesh.points.copy()
    points[outer] = points[outer[near]]
    return mesh if np.array_equal(points, mesh.points) else replace(mesh, points=points)
