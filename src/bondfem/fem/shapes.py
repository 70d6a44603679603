"""Shape functions and quadrature of the solid elements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bondfem.arrays import Floats
from bondfem.errors import InputError


def _monomials(points: Floats, powers: Floats) -> Floats:
    return np.prod(points[:, None, :] ** powers, axis=2)


def basis(nodes: Floats, powers: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Values (points, nodes) and slopes (points, nodes, axes) of the polynomials that interpolate `nodes`."""
    inverse = np.linalg.inv(_monomials(nodes, powers))
    slopes = [
        powers[:, axis] * _monomials(points, np.maximum(powers - unit, 0)) @ inverse
        for axis, unit in enumerate(np.eye(nodes.shape[1]))
    ]
    return _monomials(points, powers) @ inverse, np.ascontiguousarray(np.stack(slopes, axis=2))


@dataclass(frozen=True)
class Shape:
    """A solid element: its nodes and its quadrature in the parent element.

    The rows (i, j) of `powers` stand for the monomials ξ^i η^j. The first ones interpolate between the nodes, and as
    many as there are quadrature `points` carry the stresses from those to the nodes.
    """

    nodes: Floats
    powers: Floats
    points: Floats
    weights: Floats
    incompatible_modes: bool = False

    @property
    def order(self) -> int:
        """Of its edges."""
        return 1 if len(self.nodes) < 6 else 2

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        """The values (points, nodes) and slopes (points, nodes, 2) of its shape functions."""
        return basis(self.nodes, self.powers[: len(self.nodes)], points)

    @cached_property
    def slopes_with_centre(self) -> Floats:
        return self.at(np.r_[self.points, np.zeros((1, 2))])[1]

    @cached_property
    def mode_slopes(self) -> Floats:
        """Slopes (points, modes, 2) of Wilson's incompatible modes 1 - ξ² and 1 - η², if it has them."""
        if not self.incompatible_modes:
            return np.zeros((len(self.points), 0, 2))
        return -2 * self.points[:, :, None] * np.eye(2)

    @cached_property
    def extrapolation(self) -> Floats:
        """From values at the quadrature points to values at the nodes."""
        return basis(self.points, self.powers[: len(self.points)], self.nodes)[0]


def _gauss_square(count: int) -> tuple[Floats, Floats]:
    x, w = np.polynomial.legendre.leggauss(count)
    return np.array([(a, b) for a in x for b in x]), np.outer(w, w).ravel()


_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0)], float)
_TRIANGLE = np.array([(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)])
_POWERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2), (2, 2)], float)

SHAPES = {
    "quad4": Shape(_SQUARE[:4], _POWERS, *_gauss_square(2)),
    "quad4i": Shape(_SQUARE[:4], _POWERS, *_gauss_square(2), incompatible_modes=True),
    "quad8": Shape(_SQUARE, _POWERS, *_gauss_square(3)),
    "tri3": Shape(_TRIANGLE[:3], _POWERS, np.full((1, 2), 1 / 3), np.array([0.5])),
    "tri6": Shape(_TRIANGLE, _POWERS, np.array([(1, 1), (4, 1), (1, 4)]) / 6, np.full(3, 1 / 6)),
}
BUILT_IN = tuple(SHAPES)


def register_element(name: str, shape: Shape) -> None:
    """Let meshes use a solid element of your own by this name. It has the nodes of tri3, quad4, tri6 or quad8."""
    if name in BUILT_IN:
        raise InputError(f"register_element: {name} is built in; choose another name")
    like = [own for own in SHAPES.values() if np.array_equal(own.nodes, shape.nodes)]
    if not like:
        raise InputError(f"{name}: its nodes must be those of a built-in element, as in SHAPES['quad8'].nodes")
    if len(shape.points) != len(shape.weights) or not np.isclose(np.sum(shape.weights), like[0].weights.sum()):
        raise InputError(f"{name}: give a weight for each point, adding up to {like[0].weights.sum():g}")
    try:
        complete = np.allclose(shape.at(shape.points)[0] @ shape.nodes, shape.points) and shape.extrapolation.any()
    except (np.linalg.LinAlgError, ValueError):
        complete = False
    if not complete:
        raise InputError(f"{name}: its powers must begin with 1, ξ and η, and interpolate its nodes and its points")
    SHAPES[name] = shape
