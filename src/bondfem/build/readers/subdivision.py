"""Dividing the cells of a mesh, which keeps its nodes, its shape and its groups."""

from dataclasses import replace
from functools import partial

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.readers.grouped import CURVES, SURFACES, Group, GroupedMesh, places_of
from bondfem.fem.mesh.mesh import Cells, Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.shapes import SHAPES


class Subdivision:
    """Opposite edges of a quad are divided alike, and so are all three of a triangle, so that nodes still match."""

    def __init__(self, source: GroupedMesh) -> None:
        self._source = source
        mesh = source.mesh
        self._count = len(mesh.points)
        keys = [self._keys(block.corners, np.roll(block.corners, -1, axis=1)) for block in mesh.blocks]
        self._known = np.unique(np.concatenate([key.ravel() for key in keys]))
        self._cell_edges = [np.searchsorted(self._known, key) for key in keys]
        self.edges = np.column_stack(np.divmod(self._known, self._count))  # their end nodes, the lower number first
        self._family = self._families()

    def matched(self, divisions: Ints) -> Ints:
        """For each edge, the divisions that it gets if each must have at least these."""
        most = np.ones(self._family.max() + 1, np.int64)
        np.maximum.at(most, self._family, divisions)
        return most[self._family]

    def cell_count(self, divisions: Ints) -> float:
        """After dividing by these, once they are matched."""
        return float(sum(divisions[edges[:, :2]].prod(axis=1, dtype=float).sum() for edges in self._cell_edges))

    def divided(self, divisions: Ints) -> GroupedMesh:
        """By these, once they are matched."""
        source = self._source
        mesh = source.mesh
        intervals = mesh.order * divisions  # between the nodes along each edge
        first_node = self._count + np.r_[0, np.cumsum(intervals - 1)]
        count = int(first_node[-1])
        placed: list[tuple[Ints, Floats, Ints]] = []
        blocks = []
        parents = []
        for block, edges, first_cell in zip(mesh.blocks, self._cell_edges, mesh.first_cells, strict=False):
            kinds, kind_of = np.unique(divisions[edges[:, :2]], axis=0, return_inverse=True)
            cells = []
            for kind, (along, across) in enumerate(kinds.tolist()):
                rows = np.flatnonzero(kind_of.ravel() == kind)
                parent, children, edge, step = _lattice(block.element, along, across)
                numbers = count + np.arange(len(rows) * len(parent)).reshape(len(rows), -1)
                count += numbers.size
                for side in range(edges.shape[1]):
                    ends = block.corners[rows][:, [side, (side + 1) % edges.shape[1]]]
                    own = edges[rows, side, None]
                    numbers[:, edge == side] = _on_edge(ends, step[edge == side], intervals[own], first_node[own])
                values = SHAPES[block.element].at(parent)[0]
                placed.append((numbers, values, block.nodes[rows]))
                cells.append(numbers[:, children].reshape(-1, children.shape[1]))
                parents.append(np.repeat(first_cell + rows, len(children)))
            nodes = np.concatenate(cells)
            blocks.append(Cells(block.element, nodes, np.zeros(len(nodes), np.int64)))

        points = np.zeros((count, 2))
        for numbers, values, old in placed:
            origin = mesh.points[old[:, :1]]  # so that a straight, level edge stays exactly so
            points[numbers] = origin + values @ (mesh.points[old] - origin)
        points[: self._count] = mesh.points
        finer, used = Mesh(points, tuple(blocks)).compacted()
        renumbered = np.where(used, np.cumsum(used) - 1, -1)
        parent_of = np.concatenate(parents)

        def members(group: Group) -> Ints:
            if group.dimension == SURFACES:
                return np.flatnonzero(np.isin(parent_of, group.members))
            if group.dimension == CURVES:
                pairs = self._divided_edges(group.members, divisions, first_node)
                return np.where(pairs < 0, -1, renumbered[pairs])
            nodes = renumbered[np.unique(np.concatenate([_within(group.members, *part) for part in placed]))]
            return np.r_[nodes[nodes >= 0], group.members[group.members < 0]]

        groups = tuple(replace(group, members=members(group)) for group in source.groups)
        return replace(source, mesh=finer, groups=groups, cell_name=partial(_parent_name, source, parent_of))

    def _keys(self, one: Ints, other: Ints) -> Ints:
        return np.minimum(one, other) * self._count + np.maximum(one, other)

    def _families(self) -> Ints:
        """A label for each edge, which is the same for those that must be divided alike."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        links = [edges[:, [[0, 2], [1, 3]] if edges.shape[1] == 4 else [[0, 1], [1, 2]]] for edges in self._cell_edges]
        sides = Sides.of(self._source.mesh)
        edge_of = np.searchsorted(self._known, self._keys(sides.nodes[:, 0], sides.nodes[:, 1]))
        twins = np.flatnonzero(sides.twin >= 0)
        pairs = np.concatenate(
            [*(link.reshape(-1, 2) for link in links), np.c_[edge_of[twins], edge_of[sides.twin[twins]]]]
        )
        graph = coo_matrix((np.ones(len(pairs)), pairs.T), (len(self._known),) * 2)
        return connected_components(graph, directed=False)[1]

    def _divided_edges(self, pairs: Ints, divisions: Ints, first_node: Ints) -> Ints:
        """A pair of nodes that is no edge is left for the tables to refuse."""
        order = self._source.mesh.order
        edge = places_of(self._known, self._keys(pairs[:, 0], pairs[:, 1]))
        found = [pairs[edge < 0]]
        for count in np.unique(divisions[edge[edge >= 0]]).tolist():
            own = edge[(edge >= 0) & (divisions[edge] == count), None]
            nodes = _on_edge(
                self.edges[own[:, 0]], order * np.arange(count + 1), order * divisions[own], first_node[own]
            )
            found.append(np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]))
        return np.concatenate(found)


def _parent_name(source: GroupedMesh, parents: Ints, cell: int) -> str:
    return source.cell_name(int(parents[cell]))


def _on_edge(ends: Ints, steps: Ints, intervals: Ints, first_node: Ints) -> Ints:
    """The nodes (edges, steps) that lie so many steps from the first of each edge's `ends`."""
    start, end = np.hsplit(ends, 2)
    inner = first_node - 1 + np.where(start < end, steps, intervals - steps)
    return np.where((steps == 0) | (start == end), start, np.where(steps == intervals, end, inner))


def _within(members: Ints, numbers: Ints, values: Floats, old: Ints) -> Ints:
    """The new nodes that are interpolated from these old ones alone, as along an edge of a set of nodes."""
    outside = ~np.isin(old, members)
    return numbers[outside @ (np.abs(values.T) > 1e-9).astype(float) == 0]


def _lattice(element: str, along: int, across: int) -> tuple[Floats, Ints, Ints, Ints]:
    """A cell divided so often along its first and its second side.

    Returns the lattice's points in the parent element, the new cells as rows of those points, and for each point the
    side that it lies on (or -1) and its steps along that side.
    """
    shape = SHAPES[element]
    quad = len(shape.nodes) % 4 == 0
    columns = shape.order * along
    rows = shape.order * across
    i, j = np.indices((columns + 1, rows + 1)).reshape(2, -1)
    own = np.rint(shape.order * ((shape.nodes + 1) / 2 if quad else shape.nodes)).astype(np.int64)
    origins = shape.order * np.indices((along, across)).reshape(2, -1).T
    if quad:
        parent = np.column_stack([2 * i / columns - 1, 2 * j / rows - 1])
        nodes = origins[:, None] + own
        sides = [(j == 0, i), (i == columns, j), (j == rows, columns - i), (i == 0, rows - j)]
    else:
        parent = np.column_stack([i / columns, j / rows])
        upright = origins[origins.sum(axis=1) < columns, None] + own
        inverted = origins[origins.sum(axis=1) < columns - shape.order, None] + shape.order - own
        nodes = np.r_[upright, inverted]
        sides = [(j == 0, i), (i + j == columns, j), (i == 0, rows - j)]
    used, children = np.unique(nodes[..., 0] * (rows + 1) + nodes[..., 1], return_inverse=True)
    on_side = [flags for flags, _ in sides]
    side = np.select(on_side, list(range(len(sides))), -1)
    step = np.select(on_side, [steps for _, steps in sides], 0)
    return parent[used], children.reshape(nodes.shape[:2]), side[used], step[used]
