"""The fields of a solution at quadrature points, in cells and along their sides."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.mesh.mesh import Cells
from bondfem.fem.shapes import SHAPES, Shape
from bondfem.fracture.solution import Solution

_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Samples:
    """One row for each point, in the undeformed body."""

    nodes: Ints  # of the point's cell
    values: Floats  # of their shape functions
    slopes: Floats  # (points, nodes, 2)
    region: Ints
    position: Floats
    displacement: Floats
    gradient: Floats  # (points, 2, 2): of component i along axis j
    stress: Floats  # (points, 2, 2): force per undeformed area
    energy: Floats  # per volume
    weight: Floats  # an area in a cell, a length on a side
    normal: Floats  # outward, on a side

    def at(self, nodal: Floats) -> Floats:
        return (self.values * nodal[self.nodes]).sum(axis=1)

    def slope(self, nodal: Floats) -> Floats:
        return np.einsum("pa,paj->pj", nodal[self.nodes], self.slopes)


def in_cells(solution: Solution, cells: Flags) -> Iterator[Samples]:
    for block, rows in solution.mesh.by_block(cells):
        parent = np.array([(a, b) for a in _GAUSS for b in _GAUSS])
        weights = np.outer(_WEIGHTS, _WEIGHTS).ravel()
        if block.element.startswith("tri"):  # as a square collapsed on to the first node
            radius, turn = (parent.T + 1) / 2
            parent, weights = np.column_stack([radius * (1 - turn), radius * turn]), weights * radius / 4
        yield _sample(solution, block, rows, parent, weights)


def on_sides(solution: Solution, chosen: Ints, along: Floats = _GAUSS, weights: Floats = _WEIGHTS) -> Iterator[Samples]:
    """`along` runs from -1 to 1 on each of the chosen sides."""
    sides, mesh = solution.sides, solution.mesh
    blocks = np.searchsorted(mesh.first_cells, sides.cell[chosen], side="right") - 1
    kinds = np.column_stack([blocks, sides.local[chosen, :2]])
    for kind in np.unique(kinds, axis=0):
        block = mesh.blocks[kind[0]]
        rows = sides.cell[chosen[(kinds == kind).all(axis=1)]] - mesh.first_cells[kind[0]]
        start, end = SHAPES[block.element].nodes[kind[1:]]
        parent = start + np.outer(along + 1, end - start) / 2
        yield _sample(solution, block, rows, parent, weights, (end - start) / 2)


def strain_of(gradient: np.ndarray) -> np.ndarray:
    """(xx, yy, 2xy) of a small displacement."""
    return np.stack([gradient[..., 0, 0], gradient[..., 1, 1], gradient[..., 0, 1] + gradient[..., 1, 0]], axis=-1)


def tensor(stress: np.ndarray) -> np.ndarray:
    """From (xx, yy, xy)."""
    return stress[..., [[0, 2], [2, 1]]]


def _sample(
    solution: Solution, block: Cells, rows: Ints, parent: Floats, weights: Floats, way: Floats | None = None
) -> Samples:
    shape, nodes = SHAPES[block.element], block.nodes[rows]
    values, parent_slopes = shape.at(parent)
    points, moved = solution.mesh.points[nodes], solution.displacement[nodes]
    jacobian = np.einsum("cai,paj->cpij", points - points[:, :1], parent_slopes)
    slopes = parent_slopes @ np.linalg.inv(jacobian)
    gradient = np.einsum("cai,cpaj->cpij", moved - moved[:, :1], slopes)
    stress, energy = _stress(solution, shape, block, rows, values, gradient)
    size, normal = np.abs(np.linalg.det(jacobian)), np.zeros_like(jacobian[..., 0])
    if way is not None:
        tangent = jacobian @ way
        size = np.linalg.norm(tangent, axis=2)
        normal = tangent[..., ::-1] * [1, -1] / size[..., None]
    by_point = (values @ points, values @ moved, gradient, stress, energy, size * weights, normal)
    return Samples(
        np.repeat(nodes, len(parent), axis=0),
        np.tile(values, (len(rows), 1)),
        slopes.reshape(-1, *slopes.shape[2:]),
        np.repeat(block.region[rows], len(parent)),
        *(part.reshape(-1, *part.shape[2:]) for part in by_point),
    )


def _stress(
    solution: Solution, shape: Shape, block: Cells, rows: Ints, values: Floats, gradient: Floats
) -> tuple[Floats, Floats]:
    """The first Piola-Kirchhoff stress, and the strain energy per volume."""
    stiffness = solution.stiffness[block.region[rows], :3]
    stretch = np.eye(2) + solution.large_rotations * gradient
    strain = strain_of(gradient + solution.large_rotations * 0.5 * gradient.swapaxes(2, 3) @ gradient)
    turns = solution.turns_of(block, rows)
    if (turned := ~np.isnan(turns)).any():
        cos, sin = np.cos(turns[turned]), np.sin(turns[turned])
        stretch[turned] = np.moveaxis(np.array([[cos, -sin], [sin, cos]]), 2, 0)[:, None]
        strain[turned] = strain_of(stretch[turned].swapaxes(2, 3) @ (np.eye(2) + gradient[turned]) - np.eye(2))
    strain -= solution.free_strain[block.region[rows], None]
    stress = strain @ stiffness
    if shape.incompatible_modes:  # the nodes do not tell all of the strain
        solids, dofs = solution.solids(block, rows)
        cauchy, back = tensor(values @ solids.stresses(solution.displacement.ravel(), dofs)), np.linalg.inv(stretch)
        pulled = np.linalg.det(stretch)[..., None, None] * back @ cauchy @ back.swapaxes(2, 3)
        stress = pulled[..., [0, 1, 0], [0, 1, 1]]
        strain = stress @ np.linalg.inv(stiffness)
    return stretch @ tensor(stress), 0.5 * (stress * strain).sum(axis=2)
