"""Nodes and cells."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints

# The order of each element's edges, and meshio's name for its cells.
_CELLS = {
    "quad4": (1, "quad"),
    "quad4i": (1, "quad"),
    "quad8": (2, "quad8"),
    "tri3": (1, "triangle"),
    "tri6": (2, "triangle6"),
}


def order(element: str) -> int:
    return _CELLS[element][0]


def meshio_name(element: str) -> str:
    return _CELLS[element][1]


@dataclass(frozen=True)
class Cells:
    """Elements of one type. Corners come first, then the mid-side nodes, as in VTK."""

    element: str
    nodes: Ints  # (cells, nodes per cell)
    region: Ints  # the material of each cell


@dataclass(frozen=True)
class Mesh:
    points: Floats  # (nodes, 2)
    blocks: tuple[Cells, ...]

    def on_line(self, axis: int, position: float, among: Ints) -> Ints:
        """Those of the nodes `among` whose coordinate `axis` is `position`, sorted along the line."""
        points = self.points[among]
        found = np.flatnonzero(np.abs(points[:, axis] - position) <= 1e-10 * np.ptp(self.points))
        return among[found[np.argsort(points[found, 1 - axis])]]


def line_cells(nodes: Ints, edge_order: int) -> Ints:
    """A row of nodes as edges: both ends, then the middle if quadratic."""
    if edge_order == 1:
        return np.column_stack([nodes[:-1], nodes[1:]])
    return np.column_stack([nodes[:-2:2], nodes[2::2], nodes[1::2]])
