"""The sides of a mesh's cells: which are shared, which are boundary, and which face each other across a crack."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.mesh.mesh import Mesh, order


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
        parts = []
        for block, first in zip(mesh.blocks, mesh.first_cells, strict=False):
            corners = block.corners.shape[1]
            side = np.arange(corners)
            places = np.column_stack([side, (side + 1) % corners, side + corners])[:, : order(block.element) + 1]
            local = np.where(mesh.clockwise(block)[:, None, None], places[:, [1, 0, 2][: places.shape[1]]], places)
            local = local.reshape(-1, places.shape[1])
            cell = np.repeat(np.arange(len(block.nodes)), corners)
            parts.append((block.nodes[cell[:, None], local], first + cell, local))
        nodes, cell, local = (np.concatenate(part) for part in zip(*parts, strict=True))
        real = nodes[:, 0] != nodes[:, 1]
        nodes, cell, local = nodes[real], cell[real], local[real]

        ends = np.sort(nodes[:, :2], axis=1)
        key = ends[:, 0] * len(mesh.points) + ends[:, 1]
        mate = _pairs(key, key[:, None], 0)
        boundary, twin = np.flatnonzero(mate < 0), np.full(len(nodes), -1)
        middles = mesh.points[ends[boundary]].mean(axis=1)
        # Sorted along a direction that no grid has, points in one place are neighbours.
        found = _pairs(middles @ [1, 0.754877666], middles, 1e-12 * np.ptp(mesh.points))
        twin[boundary[found >= 0]] = boundary[found[found >= 0]]
        return cls(nodes, cell, local, mate, twin)

    def facing(self) -> Ints:
        """Each pair of twins as an interface element: one side's nodes, then the facing ones."""
        first = np.flatnonzero(self.twin > np.arange(len(self.twin)))
        turned = [1, 0, 2][: self.nodes.shape[1]]
        return np.hstack([self.nodes[first][:, turned], self.nodes[self.twin[first]]])

    def radial(self, points: Floats, centre: Floats) -> Flags:
        """Which sides lie on a straight line through `centre`."""
        a, b = points[self.nodes[:, 0]] - centre, points[self.nodes[:, 1]] - centre
        lengths = np.linalg.norm(b - a, axis=1) * np.linalg.norm(a + b, axis=1)
        return np.asarray(np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) <= 1e-6 * lengths)


def _pairs(key: np.ndarray, values: np.ndarray, slack: float) -> Ints:
    """For each row, the row next to it by `key` that has the same values, or -1."""
    ranked, other = np.argsort(key, kind="stable"), np.full(len(key), -1)
    same = np.flatnonzero(np.abs(np.diff(values[ranked], axis=0)).max(axis=1, initial=0) <= slack)
    other[ranked[same]], other[ranked[same + 1]] = ranked[same + 1], ranked[same]
    return other
