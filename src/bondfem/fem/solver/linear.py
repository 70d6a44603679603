"""What Newton asks of the linear algebra, and the general route: a library's factors of the whole matrix."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.factors import Factor, Factoriser, best_factoriser
from bondfem.fem.solver.rows import Rows


@dataclass(frozen=True)
class Window:
    """The part of the model that Newton iterates on."""

    unknowns: Ints  # free dofs first, then the multipliers and the load
    spans: tuple[tuple[int, slice], ...]  # runs of elements, each with the index of its nonlinear block

    @classmethod
    def everywhere(cls, assembly: Assembly) -> "Window":
        return cls(
            np.arange(assembly.size),
            tuple((index, slice(0, len(block.nodes))) for index, block in enumerate(assembly.blocks)),
        )


class LinearSolver(Protocol):
    def open(self, residual: Floats, tolerance: float, changing: list[Flags]) -> Window:
        """Choose a window that holds the dofs whose residual is over the tolerance, and these elements of each block.

        Until the next call, element matrices may change only inside it. A solver that leaves some of the residual
        outside the window condenses that on to the window, in place.
        """

    def solve(self, residual: Floats) -> Floats:
        """On the window, the correction that removes `residual`, and the response to a unit displacement."""

    def recover(self, change: Floats, x: Floats) -> None:
        """Add to x what a `change` of the window's unknowns causes outside it."""


class SparseSolver:
    """Any mesh: the window is the whole model."""

    def __init__(self, assembly: Assembly, factorise: Factoriser | None = None) -> None:
        self._assembly, self._rows = assembly, Rows(assembly.matrix, assembly.batches)
        self._factorise = factorise or best_factoriser(assembly.size)

    def open(self, residual: Floats, tolerance: float, changing: list[Flags]) -> Window:
        return Window.everywhere(self._assembly)

    def solve(self, residual: Floats) -> Floats:
        size = self._assembly.size
        forces = np.zeros((size, 2))
        forces[:, 0], forces[-1, 1] = -residual[:size], -1
        try:
            return self._solved(forces).T
        except (RuntimeError, np.linalg.LinAlgError):  # singular
            return np.full((2, size), np.nan)

    def recover(self, change: Floats, x: Floats) -> None:
        """Nothing lies outside the window."""

    def _solved(self, forces: Floats) -> Floats:
        return self._factorised()(forces)

    def _factorised(self) -> Factor:
        return self._factorise(self._rows.summed())
