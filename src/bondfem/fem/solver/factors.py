"""Sparse factors from a library: SuperLU, or PARDISO or CHOLMOD where one is installed.

A factoriser takes a scipy matrix and returns a function that solves for columns of forces. It raises RuntimeError
for a singular matrix.
"""

import weakref
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

from bondfem.arrays import Flags, Floats

Factor = Callable[[Floats], Floats]
Factoriser = Callable[[Any], Factor]

_LEAST_SIZE = 100_000  # below it, SuperLU is as fast
_MOST_BORDER = 64  # unknowns that CHOLMOD may leave to a dense solve; each costs a back-substitution
_ASYMMETRY = 1e-12  # a difference across the diagonal below this share of the diagonal entry is rounding
_BACKWARD_ERROR = 1e-11  # the residual allowed in a trial solution, as a share of its forces
_MOST_FAILURES = 2  # trial solutions that may fail in a row before a library is given up


def superlu(matrix: Any) -> Factor:
    from scipy.sparse.linalg import splu

    # The sparsity pattern is symmetric and the diagonal strong; an ordering that assumes so halves the fill.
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
    """Factorise by Cholesky, which needs a symmetric, positive matrix, and solve a border of other unknowns apart."""
    import cvxopt
    import cvxopt.cholmod
    from scipy.sparse import tril

    outer = _border_unknowns(matrix)
    if outer.sum() > _MOST_BORDER:
        raise RuntimeError("the matrix is too far from symmetric and positive")
    rows = matrix[~outer]
    border = matrix[outer]
    lower = tril(rows[:, ~outer].tocsc())
    inner = cvxopt.spmatrix(lower.data, lower.row.astype(int), lower.col.astype(int), lower.shape)
    factor = cvxopt.cholmod.symbolic(inner)
    try:
        cvxopt.cholmod.numeric(inner, factor)
    except ArithmeticError as error:
        raise RuntimeError("the matrix is not positive") from error

    def solve_inner(forces: Floats) -> Floats:
        solved = cvxopt.matrix(forces)
        cvxopt.cholmod.solve(factor, solved)
        return np.array(solved)

    responses = solve_inner(rows[:, outer].toarray())
    coupling = border[:, ~outer]
    schur = border[:, outer].toarray() - coupling @ responses

    def solve(forces: Floats) -> Floats:
        x = np.empty_like(forces)
        held = solve_inner(forces[~outer])  # the solution with the border held at zero
        x[outer] = np.linalg.solve(schur, forces[outer] - coupling @ held)
        x[~outer] = held - responses @ x[outer]
        return x

    return solve


def _border_unknowns(matrix: Any) -> Flags:
    """Flag the multipliers, a few dofs of each to hold the body, and the dofs of unsymmetric terms."""
    diagonal = matrix.diagonal()
    border = diagonal <= 0
    for row in np.flatnonzero(border)[:_MOST_BORDER]:
        entries = [matrix.indptr[row], matrix.indptr[row + 1] - 2]
        border[matrix.indices[entries]] = True
    skew = (matrix - matrix.T).tocoo()
    unsymmetric = np.abs(skew.data) > _ASYMMETRY * np.abs(diagonal[skew.row])
    border[skew.row[unsymmetric]] = True
    return border


OPTIONAL = {"pypardiso": pardiso, "cvxopt": cholmod}  # by the package that each needs, the best first


def best_factoriser(size: int) -> Factoriser:
    """Return the best installed factoriser for this many unknowns, with the next best as its fallback."""
    best: Factoriser = superlu
    for package, factorise in reversed(OPTIONAL.items()):
        if size >= _LEAST_SIZE and find_spec(package):
            best = Guarded(factorise, best)
    return best


class Guarded:
    """A factoriser whose factors must pass a trial solution. After repeated failures the fallback takes over."""

    def __init__(self, factorise: Factoriser, fallback: Factoriser = superlu) -> None:
        self._factorise = factorise
        self._fallback = fallback
        self._failures = 0

    def __call__(self, matrix: Any) -> Factor:
        if self._failures < _MOST_FAILURES:
            forces = matrix @ np.random.default_rng(0).uniform(-1, 1, (matrix.shape[0], 1))
            try:
                factor = self._factorise(matrix)
                residual = matrix @ factor(forces) - forces
                if np.abs(residual).max() <= _BACKWARD_ERROR * np.abs(forces).max():
                    self._failures = 0
                    return factor
            except (RuntimeError, ValueError, ImportError, OSError):
                pass
            self._failures += 1
        return self._fallback(matrix)
