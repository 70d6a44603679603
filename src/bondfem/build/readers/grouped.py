"""A mesh as a file gives it: cells with their own numbers, and named groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.fem.mesh.mesh import Cells, Mesh, order
from bondfem.notices import Notice

MAX_BYTES = 400_000_000  # guards the memory, since a mesh file is read whole
POINTS = 0
CURVES = 1
SURFACES = 2
DIMENSIONS = ("point", "curve", "surface")

# By meshio's names.
_ELEMENTS = {"triangle": "tri3", "triangle6": "tri6", "quad": "quad4", "quad8": "quad8", "quad9": "quad8"}
_SOLIDS = ("tetra", "hexahedron", "wedge", "pyramid", "polyhedron")

_LARGEST_COORDINATE = 1e12  # mm; guards against a damaged file whose numbers would overflow later
_OUT_OF_PLANE = 1e-7  # of the mesh's size; a smaller spread of z is the rounding of single precision

Groups = dict[tuple[str, int | None], Ints]  # the rows in each group, by its name and number
_Members = dict[tuple[str, int | None, int], list[Ints]]  # the pieces of each group, by name, number and dimension


@dataclass(frozen=True)
class Group:
    name: str  # or nothing, if it has only a number
    number: int | None
    dimension: int
    members: Ints  # nodes, pairs of end nodes, or cells. A node that no cell has is -1.

    @property
    def label(self) -> str:
        return self.name or f"{DIMENSIONS[self.dimension]} {self.number}"


@dataclass(frozen=True)
class GroupedMesh:
    mesh: Mesh
    cell_name: Callable[[int], str]  # its number in the file
    groups: tuple[Group, ...]
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Listed:
    """Elements of one of meshio's types, with their numbers in the file and their groups."""

    kind: str
    nodes: Ints
    numbers: Ints
    groups: Groups = field(default_factory=dict)


def flat_points(points: Floats, where: str) -> Floats:
    """The x and y of points that must all lie at one z."""
    if not np.isfinite(points).all() or np.abs(points).max(initial=0) > _LARGEST_COORDINATE:
        raise InputError(f"{where}: a node's position is not a finite number of millimetres; export the mesh again")
    if points.shape[1] > 2 and np.ptp(points[:, 2]) > _OUT_OF_PLANE * np.ptp(points[:, :2], axis=0).max():
        raise InputError(f"{where}: the mesh is 3D, or not in the x-y plane; give a 2D section of the joint, at one z")
    return np.ascontiguousarray(points[:, :2], float)


def grouped_mesh(points: Floats, listed: Sequence[Listed], where: str) -> GroupedMesh:
    """Nodes that no cell has are dropped, and a cell that is listed once for each of its groups is kept once."""
    for part in listed:
        _check_elements(part, len(points), where)
    blocks, labels, surfaces = _surface_cells(listed)
    if not blocks:
        raise InputError(f"{where}: has no triangles or quads; mesh its surfaces, and put each in a physical group")
    if len({order(block.element) for block in blocks}) > 1:
        raise InputError(f"{where}: mixes linear and quadratic elements, whose sides do not match; use one order")
    mesh, used = Mesh(points, tuple(blocks)).compacted()
    renumbered = np.where(used, np.cumsum(used) - 1, -1)
    members = surfaces | _points_and_curves(listed, renumbered)
    cell_labels = np.concatenate(labels)
    warnings = []
    if any(part.kind == "quad9" for part in listed):
        warnings.append(Notice("element_replaced", "Nine-node quads are used as eight-node ones."))
    return GroupedMesh(
        mesh=replace(mesh, points=flat_points(mesh.points, where)),
        cell_name=lambda cell: str(cell_labels[cell]),
        groups=tuple(Group(*key, np.concatenate(pieces)) for key, pieces in members.items()),
        warnings=tuple(warnings),
    )


def _check_elements(part: Listed, node_count: int, where: str) -> None:
    if part.kind.startswith(_SOLIDS):
        raise InputError(f"{where}: the mesh is 3D ({part.kind} elements); give a 2D section of the joint")
    if part.kind not in (*_ELEMENTS, "vertex", "line", "line3"):
        raise InputError(f"{where}: {part.kind} elements cannot be used; mesh in triangles or quads of order 1 or 2")
    if part.nodes.size and (part.nodes.min() < 0 or part.nodes.max() >= node_count):
        missing = (part.nodes < 0) | (part.nodes >= node_count)
        element = part.numbers[missing.any(axis=1)][0]
        raise InputError(f"{where}: element {element} has a node that the file lacks; is the file truncated?")


def _surface_cells(listed: Sequence[Listed]) -> tuple[list[Cells], list[Ints], _Members]:
    """A block for each kind of triangle and quad, each block's numbers in the file, and the cells in each group."""
    blocks = []
    labels = []
    members: _Members = {}
    first_cell = 0
    for element in dict.fromkeys(_ELEMENTS.values()):
        parts = [part for part in listed if _ELEMENTS.get(part.kind) == element and len(part.nodes)]
        if not parts:
            continue
        nodes = np.concatenate([part.nodes[:, :8] for part in parts])  # without the middle node of a quad9
        kept, cell_of_row = _distinct(nodes)
        blocks.append(Cells(element, nodes[kept], np.zeros(len(kept), np.int64)))
        labels.append(np.concatenate([part.numbers for part in parts])[kept])
        first_row = 0
        for part in parts:
            cells = cell_of_row[first_row : first_row + len(part.nodes)]
            for key, rows in part.groups.items():
                members.setdefault((*key, SURFACES), []).append(first_cell + cells[rows])
            first_row += len(part.nodes)
        first_cell += len(kept)
    return blocks, labels, members


def _points_and_curves(listed: Sequence[Listed], renumbered: Ints) -> _Members:
    """The nodes in each group of points, and the pairs of end nodes in each group of lines."""
    members: _Members = {}
    for part in listed:
        if part.kind in _ELEMENTS:
            continue
        for key, rows in part.groups.items():
            if part.kind == "vertex":
                members.setdefault((*key, POINTS), []).append(renumbered[part.nodes[rows, 0]])
            else:
                members.setdefault((*key, CURVES), []).append(renumbered[part.nodes[rows, :2]])
    return members


def rows_by_value(values: Ints) -> dict[int, Ints]:
    """The rows at which each distinct value is found."""
    ranked = np.argsort(values, kind="stable")
    found, starts = np.unique(values[ranked], return_index=True)
    return dict(zip(found.tolist(), np.split(ranked, starts[1:]), strict=False))


def places_of(labels: Ints, wanted: Ints) -> Ints:
    """The place of each wanted label in `labels`, or -1 if it is not there."""
    if not len(labels):
        return np.full(wanted.shape, -1)
    ranked = np.argsort(labels, kind="stable")
    ranks = np.searchsorted(labels[ranked], wanted)
    found = ranked[np.minimum(ranks, len(labels) - 1)]
    return np.where(labels[found] == wanted, found, -1)


def _distinct(nodes: Ints) -> tuple[Ints, Ints]:
    """The first row of each cell, and each row's place among those. Rows with the same nodes are one cell."""
    keys = np.sort(nodes, axis=1)
    ranked = np.lexsort(keys.T)
    starts_a_cell = np.r_[True, np.diff(keys[ranked], axis=0).any(axis=1)]
    first_row = np.empty(len(nodes), np.int64)
    first_row[ranked] = ranked[starts_a_cell][np.cumsum(starts_a_cell) - 1]
    is_first = first_row == np.arange(len(nodes))
    places = np.cumsum(is_first) - 1
    return np.flatnonzero(is_first), places[first_row]
