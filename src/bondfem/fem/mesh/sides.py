"""The sides of a mesh's cells: which are shared, which are boundary, and which face each other across a crack."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.mesh.mesh import Cells, Mesh, order

_SORTING_DIRECTION = [1, 0.754877666]  # no grid has this direction, so points in one place sort next to each other
_SAME_PLACE = 1e-12  # points closer than this share of the mesh's size differ only by rounding
_RADIAL_TOLERANCE = 1e-6  # about the angle by which a radial side may miss the centre


@dataclass(frozen=True)
class Sides:
    """One row for each side of each cell, but for collapsed ones. Cells are numbered on through the blocks."""

    nodes: Ints  # both ends, anticlockwise round the cell, then the middle if quadratic
    cell: Ints
    local: Ints  # the same nodes, as places in their cell
    mate: Ints  # the neighbour's side on the same nodes, or -1 on the boundary
    twin: Ints  # for a boundary side, another in the same place, or -1

    @classmethod
    def of(cls, mesh: Mesh) -> "Sides":
        """Find the sides of a mesh."""
        by_block = [
            _block_sides(mesh, block, first) for block, first in zip(mesh.blocks, mesh.first_cells, strict=False)
        ]
        nodes, cell, local = (np.concatenate(arrays) for arrays in zip(*by_block, strict=True))
        not_collapsed = nodes[:, 0] != nodes[:, 1]
        nodes = nodes[not_collapsed]
        cell = cell[not_collapsed]
        local = local[not_collapsed]

        ends = np.sort(nodes[:, :2], axis=1)
        key = ends[:, 0] * len(mesh.points) + ends[:, 1]
        mate = _pairs(key, key[:, None], 0)

        boundary = np.flatnonzero(mate < 0)
        middles = mesh.points[ends[boundary]].mean(axis=1)
        partner = _pairs(middles @ _SORTING_DIRECTION, middles, _SAME_PLACE * np.ptp(mesh.points))
        paired = partner >= 0
        twin = np.full(len(nodes), -1)
        twin[boundary[paired]] = boundary[partner[paired]]
        return cls(nodes, cell, local, mate, twin)

    def facing(self) -> Ints:
        """Return each pair of twins as an interface element: one side's nodes, then the facing ones."""
        first = np.flatnonzero(self.twin > np.arange(len(self.twin)))
        return np.hstack([reversed_sides(self.nodes[first]), self.nodes[self.twin[first]]])

    def radial(self, points: Floats, centre: Floats) -> Flags:
        """Flag the sides that lie on a straight line through `centre`."""
        a = points[self.nodes[:, 0]] - centre
        b = points[self.nodes[:, 1]] - centre
        lengths = np.linalg.norm(b - a, axis=1) * np.linalg.norm(a + b, axis=1)
        cross = a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
        return np.asarray(np.abs(cross) <= _RADIAL_TOLERANCE * lengths)


def reversed_sides(nodes: Ints) -> Ints:
    """Return rows of a side's nodes with the two ends swapped. A middle node stays last."""
    columns = [1, 0, 2][: nodes.shape[1]]
    return nodes[:, columns]


def _block_sides(mesh: Mesh, block: Cells, first_cell: int) -> tuple[Ints, Ints, Ints]:
    """Return `nodes`, `cell` and `local`, as in `Sides`, for every side of one block."""
    corners = block.corners.shape[1]
    nodes_per_side = order(block.element) + 1
    side = np.arange(corners)
    places = np.column_stack([side, (side + 1) % corners, side + corners])[:, :nodes_per_side]
    local = np.where(mesh.clockwise(block)[:, None, None], reversed_sides(places), places)
    local = local.reshape(-1, nodes_per_side)
    cell = np.repeat(np.arange(len(block.nodes)), corners)
    return block.nodes[cell[:, None], local], first_cell + cell, local


def _pairs(key: np.ndarray, values: np.ndarray, slack: float) -> Ints:
    """Return, for each row, the row next to it by `key` whose values are within `slack` of its own, or -1."""
    ranked = np.argsort(key, kind="stable")
    differences = np.abs(np.diff(values[ranked], axis=0)).max(axis=1, initial=0)
    same = np.flatnonzero(differences <= slack)
    other = np.full(len(key), -1)
    other[ranked[same]] = ranked[same + 1]
    other[ranked[same + 1]] = ranked[same]
    return other
