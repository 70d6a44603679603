"""Supports and loads, as weights on dofs. Dof 2n moves node n along x, and dof 2n + 1 along y."""

from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.fem.arguments import node_numbers, vector_rows
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.shapes import basis

X, Y = 0, 1

_CANCELLED = 1e-9  # of the largest weight: less is what rounding leaves of weights that cancel


def dofs_of(nodes: ArrayLike, axis: int | None = None) -> Ints:
    """The dofs of these nodes along the axis `X` or `Y`, or else both dofs of each node in turn.

    `nodes` are node numbers, or a mask with a flag for each node of the mesh.
    """
    is_axis = isinstance(axis, int | np.integer) and axis in (X, Y)
    if not (is_axis or axis is None):
        raise InputError(f"dofs_of: {axis!r} is not an axis; give fem.X or fem.Y, or leave it out for both")
    axes = np.arange(2) if axis is None else axis
    return (2 * node_numbers(nodes, "dofs_of").reshape(-1, 1) + axes).ravel()


@dataclass(frozen=True)
class LinearForm:
    """Weights on dofs. As a constraint or a measure it is a weighted sum of displacements; as a load, the forces.

    Forms can be added, subtracted and multiplied by a number.
    """

    dofs: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    weights: Floats = field(default_factory=lambda: np.zeros(0))

    def __add__(self, other: "LinearForm") -> "LinearForm":
        return LinearForm(np.r_[self.dofs, other.dofs], np.r_[self.weights, other.weights])

    def __sub__(self, other: "LinearForm") -> "LinearForm":
        return self + -1.0 * other

    def __rmul__(self, factor: float) -> "LinearForm":
        return LinearForm(self.dofs, factor * self.weights)

    def summed(self) -> "LinearForm":
        """The same form with each dof once, and without the weights that cancel."""
        dofs, place = np.unique(self.dofs, return_inverse=True)
        weights = np.bincount(place, self.weights)
        kept = np.abs(weights) > _CANCELLED * np.abs(self.weights).max(initial=0)
        return LinearForm(dofs[kept], weights[kept])


class BoundaryConditions(TypedDict, total=False):
    """The keys of a Model that hold and load it."""

    load: LinearForm
    fixed: Ints
    ties: tuple[Ints, ...]
    constraints: tuple[LinearForm, ...]
    dead_load: LinearForm


def nodal_form(nodes: ArrayLike, vectors: ArrayLike) -> LinearForm:
    """A vector (x, y) on each of these nodes, which are node numbers or a mask. One vector serves for them all."""
    numbers = node_numbers(nodes, "nodal_form")
    problem = "nodal_form: give one finite vector (x, y), such as (0, 1), or one for each node"
    rows = vector_rows(vectors, problem)
    if len(rows) not in (1, numbers.size):
        raise InputError(problem)
    if len(rows) < numbers.size and numbers.ndim > 1 and numbers.shape[-1] > 1:
        # These are positions, or else edges, whose shared nodes would get the vector twice.
        raise InputError(
            "nodal_form: give a flat list of nodes; use mesh.nearest((x, y)) for a position, "
            "and mean_displacement to spread a force over edges"
        )
    dofs = dofs_of(numbers)
    weights = np.broadcast_to(rows, (numbers.size, 2)).ravel()
    return LinearForm(dofs[weights != 0], weights[weights != 0])


def mean_displacement(mesh: Mesh, edges: Ints, direction: ArrayLike) -> LinearForm:
    """The mean displacement of these edges along a vector (x, y). As a load, it spreads that force evenly.

    Held at zero it is a pin or a roller: free to turn, and with no indentation that grows as the mesh is refined.
    """
    edges = _checked_edges(mesh, edges, "mean_displacement")
    if not len(edges):
        raise InputError("mean_displacement: there are no edges; check the positions that chose them")
    problem = "mean_displacement: give the direction as a vector, such as (1, 0) for x or (0, 1) for y"
    vector = vector_rows(direction, problem)
    if len(vector) != 1 or not vector.any():
        raise InputError(problem)
    lengths = side_integrals(mesh.points, edges)[0]
    return nodal_form(edges, np.outer(lengths / lengths.sum(), vector))


def pressure_load(mesh: Mesh, edges: Ints) -> LinearForm:
    """The forces of a unit pressure on these edges of the boundary, for a unit width."""
    edges = _checked_edges(mesh, edges, "pressure_load")
    return nodal_form(edges, side_integrals(mesh.points, edges)[1])


def _checked_edges(mesh: Mesh, edges: Ints, where: str) -> Ints:
    count = mesh.order + 1
    found = node_numbers(edges, where)
    if not found.size:
        return found.reshape(0, count)
    if found.shape[1:] != (count,) or found.max() >= len(mesh.points):
        raise InputError(
            f"{where}: give edges of this mesh, with {count} nodes in each row, as boundary_edges returns them; "
            "for single nodes use nodal_form"
        )
    return found


def side_integrals(points: Floats, edges: Ints) -> tuple[Floats, Floats]:
    """For each node of each anticlockwise side: its share of the length, and its force under a unit pressure."""
    parent, weights = np.polynomial.legendre.leggauss(3)
    count = edges.shape[1]
    values, slopes = basis(np.array([[-1.0], [1.0], [0.0]])[:count], np.arange(float(count))[:, None], parent[:, None])
    tangents = slopes[..., 0] @ (points[edges] - points[edges[:, :1]])
    shares = (values * weights[:, None]).T
    return np.linalg.norm(tangents, axis=2) @ shares.T, shares @ (tangents[..., ::-1] * [-1, 1])
