"""Interface elements whose faces lie apart, as an Abaqus deck's may.

The gap turns with the line midway between the faces, so a rigid rotation makes no jump and the moments balance.
"""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.elements.interface import Interfaces

_NONE = np.empty((0, 0, 0))


class ThickInterfaces(Interfaces):
    """Each element is a thin one on its midline, with auxiliary nodes that are linear functions of the real ones."""

    def __init__(self, first: Floats, second: Floats, points: int, width: float, large: bool) -> None:
        """`first` and `second` hold the node positions of each face."""
        middle = (first + second) / 2
        gaps = second - first
        count, nodes, _ = first.shape
        super().__init__(middle, points, width, large)

        # The auxiliary displacements are `_map` times the real ones, plus `_shift`.
        self._auxiliary_dofs = np.arange(count * 4 * nodes).reshape(count, -1)
        self._map = np.tile(np.eye(4 * nodes), (count, 1, 1))
        if large:
            self._shift = np.concatenate([-gaps / 2, gaps / 2], axis=1).reshape(count, -1)
        else:
            self._shift = np.zeros((count, 4 * nodes))
            self._map -= _rigid_swing(middle, gaps)
        self._at_rest = np.zeros((count * points, 2))
        super().jumps(self._shift.ravel(), self._auxiliary_dofs, 0, count, self._at_rest)

    def jumps(self, x: Floats, dofs: Ints, first: int, last: int, jump: Floats) -> None:
        super().jumps(self._auxiliary(x, dofs), self._auxiliary_dofs, first, last, jump)
        points = slice(first * self.points, last * self.points)
        jump[points] -= self._at_rest[points]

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
        span = slice(first, last)
        moved = self._auxiliary(x, dofs)
        auxiliary_force = np.zeros(self._auxiliary_dofs.shape)
        super().integrate(
            moved, self._auxiliary_dofs, first, last, traction, auxiliary_force.ravel(), tangent, matrices
        )
        np.add.at(force, dofs[span], np.einsum("eij,ei->ej", self._map[span], auxiliary_force[span]))
        if len(matrices):
            matrices[span] = self._map[span].swapaxes(1, 2) @ matrices[span] @ self._map[span]

    def _auxiliary(self, x: Floats, dofs: Ints) -> Floats:
        """Return the displacements of the auxiliary nodes."""
        return (np.einsum("eij,ej->ei", self._map, x[dofs]) + self._shift).ravel()


def _rigid_swing(middle: Floats, gaps: Floats) -> Floats:
    """Return the matrices that give how far a small rotation of each element's chord swings its second face."""
    count, nodes, _ = middle.shape
    chord = middle[:, 1] - middle[:, 0]
    end_gradient = chord[:, ::-1] * [-0.5, 0.5] / (chord**2).sum(axis=1, keepdims=True)
    rotation = np.zeros((count, 2 * nodes, 2))  # the gradient of the chord's angle
    rotation[:, [1, nodes + 1]] = end_gradient[:, None]
    rotation[:, [0, nodes]] = -end_gradient[:, None]
    swing = np.zeros((count, 2 * nodes, 2))  # for a unit angle
    swing[:, nodes:] = gaps[..., ::-1] * [-1, 1]
    return swing.reshape(count, -1, 1) * rotation.reshape(count, 1, -1)
