"""Nodes and cells."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Flags, Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.fem.shapes import SHAPES

_MESHIO_NAMES = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8"}  # by the number of nodes
_ON_LINE = 1e-10  # of the mesh's size: rounding must not take a node off its grid line


def order(element: str) -> int:
    """Return the polynomial order of an element's edges."""
    return SHAPES[element].order


def meshio_name(element: str) -> str:
    return _MESHIO_NAMES[len(SHAPES[element].nodes)]


@dataclass(frozen=True)
class Cells:
    """Elements of one type. Corners come first, then the mid-side nodes, as in VTK."""

    element: str
    nodes: Ints  # (cells, nodes per cell)
    region: Ints  # the material of each cell

    @property
    def corners(self) -> Ints:
        return self.nodes[:, : self.nodes.shape[1] // order(self.element)]


@dataclass(frozen=True)
class Mesh:
    """Nodes, and blocks of cells. Cells are numbered on through the blocks."""

    points: Floats  # (nodes, 2)
    blocks: tuple[Cells, ...]

    @classmethod
    def from_arrays(cls, points: ArrayLike, cells: ArrayLike, element: str, region: ArrayLike | None = None) -> "Mesh":
        """`points` has a row (x, y) for each node, and `cells` lists nodes from 0: corners, then mid-sides.

        `region` gives each cell's place in the model's materials; by default that is the first.
        """
        positions = np.asarray(points, float)
        nodes = _whole(cells, "cells")
        if element not in SHAPES:
            raise InputError(f"element: {element!r} is unknown; choose from {', '.join(SHAPES)}")
        if positions.ndim != 2 or positions.shape[1] != 2 or not np.isfinite(positions).all():
            raise InputError("points: give one row of finite (x, y) for every node")
        count = len(SHAPES[element].nodes)
        if nodes.shape[1:] != (count,) or not len(nodes) or nodes.min() < 0 or nodes.max() >= len(positions):
            raise InputError(f"cells: give {count} nodes for each {element}, numbered from 0 to {len(positions) - 1}")
        regions = np.zeros(len(nodes), np.int64) if region is None else _whole(region, "region")
        if regions.shape != (len(nodes),) or regions.min() < 0:
            raise InputError("region: give each cell a number from 0, its place in materials")
        return cls(positions, (Cells(element, nodes, regions),))

    @property
    def order(self) -> int:
        """The polynomial order of its edges."""
        return order(self.blocks[0].element)

    @cached_property
    def first_cells(self) -> Ints:
        """The number of each block's first cell, and then the number of cells."""
        return np.cumsum([0, *(len(block.nodes) for block in self.blocks)])

    @cached_property
    def regions(self) -> Ints:
        """The region of each cell."""
        return np.concatenate([block.region for block in self.blocks])

    @cached_property
    def centres(self) -> Floats:
        """The mean position of each cell's nodes."""
        return np.concatenate([self.points[block.nodes].mean(axis=1) for block in self.blocks])

    def cell_nodes(self) -> Ints:
        """Return the node at each place in each cell."""
        return np.concatenate([block.nodes.ravel() for block in self.blocks])

    def nodes_per_cell(self) -> Ints:
        """Return how many nodes each cell has."""
        return np.concatenate([np.full(len(block.nodes), block.nodes.shape[1]) for block in self.blocks])

    def by_block(self, cells: Flags) -> Iterator[tuple[Cells, Ints]]:
        """Yield each block that has some of these cells, with their rows in it."""
        for block, flags in zip(self.blocks, np.split(cells, self.first_cells[1:-1]), strict=True):
            if flags.any():
                yield block, np.flatnonzero(flags)

    def cells_at(self, nodes: Flags) -> Flags:
        return np.concatenate([nodes[block.nodes].any(axis=1) for block in self.blocks])

    def nodes_of(self, cells: Flags) -> Flags:
        nodes = np.zeros(len(self.points), bool)
        for block, rows in self.by_block(cells):
            nodes[block.nodes[rows]] = True
        return nodes

    def clockwise(self, block: Cells) -> Flags:
        corners = block.corners
        x, y = np.moveaxis(self.points[corners] - self.points[corners[:, :1]], 2, 0)
        return np.asarray((x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) < 0)

    def anticlockwise(self, block: Cells) -> Ints:
        """Return the block's nodes, with each clockwise cell listed the other way."""
        count = block.corners.shape[1]
        corners = -np.arange(count) % count
        middles = np.arange(2 * count - 1, count - 1, -1)
        mirrored = np.r_[corners, middles][: block.nodes.shape[1]]
        return np.where(self.clockwise(block)[:, None], block.nodes[:, mirrored], block.nodes)

    def nearest(self, point: Pair | Floats) -> int:
        """Return the node that is nearest to this point."""
        return int(np.argmin(np.linalg.norm(self.points - point, axis=1)))

    def compacted(self) -> tuple["Mesh", Flags]:
        """Return the mesh without the nodes that no cell has, and which nodes it keeps."""
        used = self.nodes_of(np.ones(len(self.regions), bool))
        numbers = np.cumsum(used) - 1
        blocks = tuple(replace(block, nodes=numbers[block.nodes]) for block in self.blocks)
        return Mesh(self.points[used], blocks), used

    def on_line(self, axis: int, position: float, among: Ints) -> Ints:
        """Return those of the nodes `among` whose coordinate `axis` is `position`, sorted along the line."""
        points = self.points[among]
        found = np.flatnonzero(np.abs(points[:, axis] - position) <= _ON_LINE * np.ptp(self.points))
        return among[found[np.argsort(points[found, 1 - axis])]]


def _whole(given: ArrayLike, key: str) -> Ints:
    """Floats are taken if they are whole, since that is how numpy reads a table from a file."""
    values = np.asarray(given)
    if values.dtype.kind == "f" and (values != np.rint(values)).any():
        raise InputError(f"{key}: has fractions; give whole numbers, from 0")
    return values.astype(np.int64, copy=False)


def line_cells(nodes: Ints, edge_order: int) -> Ints:
    """Return a row of nodes as edges: both ends, then the middle if quadratic."""
    if edge_order == 1:
        return np.column_stack([nodes[:-1], nodes[1:]])
    return np.column_stack([nodes[:-2:2], nodes[2::2], nodes[1::2]])
