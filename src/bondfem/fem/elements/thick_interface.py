"""Interface elements whose faces lie apart, as an Abaqus deck's may.

The gap turns with the line midway between the faces, so a rigid rotation makes no jump and the moments balance.
"""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.elements.interface import Interfaces

_NONE = np.empty((0, 0, 0))


class ThickInterfaces(Interfaces):
    """Each is a thin element on its midline, with nodes of its own that follow the real ones."""

    def __init__(self, first: Floats, second: Floats, points: int, width: float, large: bool) -> None:
        """`first` and `second` hold the node positions of each face."""
        middle, gaps, (count, nodes, _) = (first + second) / 2, second - first, first.shape
        super().__init__(middle, points, width, large)
        self._own = np.arange(count * 4 * nodes).reshape(count, -1)
        self._shift = large * np.concatenate([-gaps / 2, gaps / 2], axis=1).reshape(count, -1)
        self._map = np.tile(np.eye(4 * nodes), (count, 1, 1))
        if not large:  # the second face loses what the chord's turn swings it by
            chord = middle[:, 1] - middle[:, 0]
            turn, swing = np.zeros((2, count, 2 * nodes, 2))
            turn[:, [1, nodes + 1]] = (chord[:, ::-1] * [-0.5, 0.5] / (chord**2).sum(axis=1, keepdims=True))[:, None]
            turn[:, [0, nodes]], swing[:, nodes:] = -turn[:, [1]], gaps[..., ::-1] * [-1, 1]
            self._map -= swing.reshape(count, -1, 1) * turn.reshape(count, 1, -1)
        self._at_rest = np.zeros((count * points, 2))
        super().jumps(self._shift.ravel(), self._own, 0, count, self._at_rest)

    def jumps(self, x: Floats, dofs: Ints, first: int, last: int, jump: Floats) -> None:
        super().jumps(self._moved(x, dofs), self._own, first, last, jump)
        jump[first * self.points : last * self.points] -= self._at_rest[first * self.points : last * self.points]

    def integrate(
        self,
        x: Floats,
        dofs: Ints,
        first: int,
        last: int,
        traction: Floats,
        force: Floats,
        tangent: Floats = _NONE,
        matrices: Floats = _NONE,
    ) -> None:
        own, span = np.zeros(self._own.shape), slice(first, last)
        super().integrate(self._moved(x, dofs), self._own, first, last, traction, own.ravel(), tangent, matrices)
        np.add.at(force, dofs[span], np.einsum("eij,ei->ej", self._map[span], own[span]))
        if len(matrices):
            matrices[span] = self._map[span].swapaxes(1, 2) @ matrices[span] @ self._map[span]

    def _moved(self, x: Floats, dofs: Ints) -> Floats:
        return (np.einsum("eij,ej->ei", self._map, x[dofs]) + self._shift).ravel()
