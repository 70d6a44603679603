"""Shape functions and quadrature of the solid elements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bondfem.arrays import Floats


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
    """Nodes and quadrature in the parent element. Powers (i, j) stand for the monomials ξ^i η^j."""

    nodes: Floats
    powers: Floats  # enough for the nodes, and for the quadrature points
    points: Floats
    weights: Floats
    incompatible_modes: bool = False

    def at(self, points: Floats) -> tuple[Floats, Floats]:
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
