"""Sparse factors from a library: SuperLU, or PARDISO or CHOLMOD where one is installed.

A factoriser takes a scipy matrix and returns a function that solves for columns of forces. It raises RuntimeError
for a singular matrix.
"""

import weakref
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

from bondfem.arrays import Floats

Factor = Callable[[Floats], Floats]
Factoriser = Callable[[Any], Factor]

_LEAST_SIZE = 100_000  # below it, SuperLU is as fast
_MOST_BORDER = 64
_BACKWARD_ERROR = 1e-11


def superlu(matrix: Any) -> Factor:
    from scipy.sparse.linalg import splu

    # The pattern is symmetric and the diagonal strong; an ordering that assumes so halves the fill.
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 1e-3, "options": {"SymmetricMode": True}}
    return splu(matrix.tocsc(), **options).solve


def pardiso(matrix: Any) -> Factor:
    from pypardiso import PyPardisoSolver
    from pypardiso.pardiso_wrapper import PyPardisoError

    solver = PyPardisoSolver(size_limit_storage=np.inf)

    def solve(forces: Floats) -> Floats:
        return solver.solve(matrix, forces)

    weakref.finalize(solve, solver.free_memory, True)
    try:
        solver.factorize(matrix)
    except PyPardisoError as error:
        raise RuntimeError(str(error)) from error
    solver.set_iparm(8, 0)  # refine a solution only if a pivot was perturbed; otherwise each costs three
    return solve


def cholmod(matrix: Any) -> Factor:
    """Cholesky needs a symmetric, positive matrix, so a border of the other unknowns is solved apart.

    They are the multipliers, a few dofs of each to hold the body, and the dofs of unsymmetric terms.
    """
    import cvxopt
    import cvxopt.cholmod
    from scipy.sparse import tril

    diagonal = matrix.diagonal()
    outer, skew = diagonal <= 0, (matrix - matrix.T).tocoo()
    for row in np.flatnonzero(outer)[:_MOST_BORDER]:
        outer[matrix.indices[[matrix.indptr[row], matrix.indptr[row + 1] - 2]]] = True
    outer[skew.row[np.abs(skew.data) > 1e-12 * np.abs(diagonal[skew.row])]] = True
    if outer.sum() > _MOST_BORDER:
        raise RuntimeError("the matrix is too far from symmetric and positive")
    rows, border = matrix[~outer], matrix[outer]
    lower = tril(rows[:, ~outer].tocsc())
    inner = cvxopt.spmatrix(lower.data, lower.row.astype(int), lower.col.astype(int), lower.shape)
    factor = cvxopt.cholmod.symbolic(inner)
    try:
        cvxopt.cholmod.numeric(inner, factor)
    except ArithmeticError as error:
        raise RuntimeError("the matrix is not positive") from error

    def within(forces: Floats) -> Floats:
        solved = cvxopt.matrix(forces)
        cvxopt.cholmod.solve(factor, solved)
        return np.array(solved)

    responses, coupling = within(rows[:, outer].toarray()), border[:, ~outer]
    schur = border[:, outer].toarray() - coupling @ responses

    def solve(forces: Floats) -> Floats:
        x, held = np.empty_like(forces), within(forces[~outer])
        x[outer] = np.linalg.solve(schur, forces[outer] - coupling @ held)
        x[~outer] = held - responses @ x[outer]
        return x

    return solve


OPTIONAL = {"pypardiso": pardiso, "cvxopt": cholmod}  # by the package that each needs, the best first


def best_factoriser(size: int) -> Factoriser:
    best: Factoriser = superlu
    for package, factorise in reversed(OPTIONAL.items()):
        if size >= _LEAST_SIZE and find_spec(package):
            best = Guarded(factorise, best)
    return best


class Guarded:
    """Each factor must pass a trial solution. After two in a row that do not, the `fallback` takes over for good."""

    def __init__(self, factorise: Factoriser, fallback: Factoriser = superlu) -> None:
        self._factorise, self._fallback, self._failures = factorise, fallback, 0

    def __call__(self, matrix: Any) -> Factor:
        if self._failures < 2:
            forces = matrix @ np.random.default_rng(0).uniform(-1, 1, (matrix.shape[0], 1))
            try:
                factor = self._factorise(matrix)
                if np.abs(matrix @ factor(forces) - forces).max() <= _BACKWARD_ERROR * np.abs(forces).max():
                    self._failures = 0
                    return factor
            except (RuntimeError, ValueError, ImportError, OSError):
                pass
            self._failures += 1
        return self._fallback(matrix)
