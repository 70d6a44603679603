"""A mesh as a file gives it: cells with their own numbers, and named groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.fem.mesh.mesh import Cells, Mesh, order

MAX_BYTES = 400_000_000
POINTS, CURVES, SURFACES = 0, 1, 2
DIMENSIONS = ("point", "curve", "surface")

# By meshio's names.
_ELEMENTS = {"triangle": "tri3", "triangle6": "tri6", "quad": "quad4", "quad8": "quad8", "quad9": "quad8"}
_SOLIDS = ("tetra", "hexahedron", "wedge", "pyramid", "polyhedron")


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
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Listed:
    """Elements of one of meshio's types, with their rows in each group, by its name and number."""

    kind: str
    nodes: Ints
    numbers: Ints
    groups: dict[tuple[str, int | None], Ints] = field(default_factory=dict)


def flat_points(points: Floats, where: str) -> Floats:
    if not np.isfinite(points).all() or np.abs(points).max(initial=0) > 1e12:
        raise InputError(f"{where}: a node's position is not a finite number of millimetres; export the mesh again")
    if points.shape[1] > 2 and np.ptp(points[:, 2]) > 1e-7 * np.ptp(points[:, :2], axis=0).max():
        raise InputError(f"{where}: the mesh is 3D, or not in the x-y plane; give a 2D section of the joint, at one z")
    return np.ascontiguousarray(points[:, :2], float)


def grouped_mesh(points: Floats, listed: Sequence[Listed], where: str) -> GroupedMesh:
    """Nodes that no cell has are dropped, and a cell that is listed once for each of its groups is kept once."""
    for part in listed:
        if part.kind.startswith(_SOLIDS):
            raise InputError(f"{where}: the mesh is 3D ({part.kind} elements); give a 2D section of the joint")
        if part.kind not in (*_ELEMENTS, "vertex", "line", "line3"):
            raise InputError(
                f"{where}: {part.kind} elements cannot be used; mesh in triangles or quads of order 1 or 2"
            )
        if part.nodes.size and not 0 <= part.nodes.min() <= part.nodes.max() < len(points):
            bad = part.numbers[((part.nodes < 0) | (part.nodes >= len(points))).any(axis=1)][0]
            raise InputError(f"{where}: element {bad} has a node that the file lacks; is the file truncated?")
    members: dict[tuple[str, int | None, int], list[Ints]] = {}
    blocks, numbers, count = [], [], 0
    for element in dict.fromkeys(_ELEMENTS.values()):
        parts = [part for part in listed if _ELEMENTS.get(part.kind) == element and len(part.nodes)]
        if not parts:
            continue
        nodes = np.concatenate([part.nodes[:, :8] for part in parts])
        kept, cells = _distinct(nodes)
        blocks.append(Cells(element, nodes[kept], np.zeros(len(kept), np.int64)))
        numbers.append(np.concatenate([part.numbers for part in parts])[kept])
        for part, own in zip(parts, np.split(cells, np.cumsum([len(p.nodes) for p in parts])), strict=False):
            for key, rows in part.groups.items():
                members.setdefault((*key, SURFACES), []).append(count + own[rows])
        count += len(kept)
    if not blocks:
        raise InputError(f"{where}: has no triangles or quads; mesh its surfaces, and put each in a physical group")
    if len({order(block.element) for block in blocks}) > 1:
        raise InputError(f"{where}: mixes linear and quadratic elements, whose sides do not match; use one order")
    mesh, used = Mesh(points, tuple(blocks)).compacted()
    renumbered = np.where(used, np.cumsum(used) - 1, -1)
    for part in listed:
        for key, rows in part.groups.items() if part.kind not in _ELEMENTS else ():
            dimension, ends = (POINTS, 0) if part.kind == "vertex" else (CURVES, slice(2))
            members.setdefault((*key, dimension), []).append(renumbered[part.nodes[rows, ends]])
    labels = np.concatenate(numbers)
    return GroupedMesh(
        replace(mesh, points=flat_points(mesh.points, where)),
        lambda cell: str(labels[cell]),
        tuple(Group(*key, np.concatenate(parts)) for key, parts in members.items()),
        ("Nine-node quads are used as eight-node ones.",) * any(part.kind == "quad9" for part in listed),
    )


def rows_by_value(values: Ints) -> dict[int, Ints]:
    ranked = np.argsort(values, kind="stable")
    found, starts = np.unique(values[ranked], return_index=True)
    return dict(zip(found.tolist(), np.split(ranked, starts[1:]), strict=False))


def places_of(labels: Ints, wanted: Ints) -> Ints:
    """Where each wanted label is in `labels`, or -1."""
    if not len(labels):
        return np.full(wanted.shape, -1)
    ranked = np.argsort(labels, kind="stable")
    found = ranked[np.minimum(np.searchsorted(labels[ranked], wanted), len(labels) - 1)]
    return np.where(labels[found] == wanted, found, -1)


def _distinct(nodes: Ints) -> tuple[Ints, Ints]:
    """The first row of each cell, and each row's place among those."""
    keys = np.sort(nodes, axis=1)
    ranked = np.lexsort(keys.T)
    new = np.r_[True, np.diff(keys[ranked], axis=0).any(axis=1)]
    first = np.empty(len(nodes), np.int64)
    first[ranked] = ranked[new][np.cumsum(new) - 1]
    own = first == np.arange(len(nodes))
    return np.flatnonzero(own), (np.cumsum(own) - 1)[first]
