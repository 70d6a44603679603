"""The route for a mesh of any shape: one factorisation, corrected for the few elements that have changed since.

With small rotations only the process zone changes. Woodbury's identity then needs one back-substitution for each
dof that the zone reaches, and a small dense solve at each iteration.
"""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.factors import Factor
from bondfem.fem.solver.linear import SparseSolver

_MOST_DOFS = 320  # in the correction
_MOST_NEW = 64  # back-substitutions that cost about one factorisation
_MOST_NUMBERS = 3e7  # kept for it
_TETHER = 1e-13  # the share of its first stiffness that the matrix keeps, so that a loose piece stays where it is


class UpdatingSolver(SparseSolver):
    def __init__(self, assembly: Assembly) -> None:
        super().__init__(assembly)
        self._first = len(assembly.matrix.values) - sum(block.size for block in assembly.block_matrices)
        pairs = [np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :]) for dofs in assembly.block_dofs]
        self._entries = [np.concatenate([np.zeros(0, np.int64), *(pair[i].ravel() for pair in pairs)]) for i in (0, 1)]
        self._tether: Floats | None = None
        self._factor: Factor | None = None
        self._factored = np.zeros(0)  # the parts' matrices, as the factor has them
        self._dofs: Ints = np.zeros(0, np.int64)
        self._responses = np.empty((int(min(_MOST_DOFS, _MOST_NUMBERS / assembly.size)), assembly.size))

    def _solved(self, forces: Floats) -> Floats:
        from scipy.sparse import csr_matrix

        size, values = self._assembly.size, self._assembly.matrix.values[self._first :]
        if self._factor is None or self._assembly.model.large_rotations:
            return self._renewed()(forces)
        changed = np.flatnonzero(values != self._factored)
        rows, columns = (entries[changed] for entries in self._entries)
        free = (rows < size) & (columns < size)
        changed, rows, columns = changed[free], rows[free], columns[free]
        new, known = np.setdiff1d(np.r_[rows, columns], self._dofs), len(self._dofs)
        if len(new) > _MOST_NEW or known + len(new) > len(self._responses):
            return self._renewed()(forces)
        units = np.zeros((size, len(new)))
        units[new, np.arange(len(new))] = 1
        solved = self._factor(np.c_[forces, units])
        self._dofs, self._responses[known : known + len(new)] = np.r_[self._dofs, new], solved[:, 2:].T
        count, place = len(self._dofs), np.zeros(size, np.int64)
        place[self._dofs] = np.arange(count)
        change = csr_matrix(((values - self._factored)[changed], (place[rows], place[columns])), shape=(count, count))
        responses = self._responses[:count]
        shed = np.linalg.solve(np.eye(count) + change @ responses[:, self._dofs].T, change @ solved[self._dofs, :2])
        return solved[:, :2] - responses.T @ shed

    def _renewed(self) -> Factor:
        values = self._assembly.matrix.values[self._first :]
        self._factor, self._factored, self._dofs = None, values.copy(), self._dofs[:0]
        if self._tether is None:
            self._tether = _TETHER * self._factored
        values += self._tether
        try:
            self._factor = self._factorised()
        finally:
            values[:] = self._factored
        return self._factor
