"""The tuned route: a strip of element columns, eliminated from both ends towards a moving window.

Each column keeps its eliminated rows and the Schur complement that it passes on. Only the columns of the
window are eliminated again; the rest of the joint answers through the two stored complements beside it.
Multipliers and the load are never eliminated: they ride along in every front, to the meeting point.
"""

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.solver import elimination, fronts
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.linear import Window


class StripSolver:
    def __init__(self, assembly: Assembly, edges: Floats) -> None:
        self._assembly = assembly
        matrix, layout, free = assembly.matrix, assembly.model.layout, assembly.free

        def column_of(nodes: Ints) -> Ints:
            return np.searchsorted(edges, layout[nodes, 0].mean(axis=1)) - 1

        self._columns = len(edges)
        solid_column = [column_of(block.nodes[rows]) for block, rows in assembly.solid_cells]
        self._part_columns = [column_of(part.nodes) for part in assembly.blocks]
        self._part_starts = [np.searchsorted(c, np.arange(len(edges) + 1)).tolist() for c in self._part_columns]
        bonds = [c for c, part in zip(self._part_columns, assembly.blocks, strict=True) if not part.plastic]
        self._bond = (int(bonds[0][0]), int(bonds[0][-1])) if bonds else (0, self._columns)
        self._first = np.full(assembly.size + 1, self._columns)
        self._last = np.full(assembly.size + 1, -1)
        blocks = zip(
            [*assembly.solid_dofs, *assembly.block_dofs],
            [*solid_column, *self._part_columns],
            strict=True,
        )
        for dofs, column in blocks:
            columns = np.repeat(column, dofs.shape[1])
            np.minimum.at(self._first, dofs.ravel(), columns)
            np.maximum.at(self._last, dofs.ravel(), columns)
        self._first[free:], self._last[free:] = -1, self._columns

        column = np.concatenate([*solid_column, np.maximum(self._first[assembly.linked], 0), *self._part_columns])
        self._fronts = fronts.allocate(
            column, self._first, self._last, free, _heights(assembly), not assembly.model.large_rotations
        )
        self._elements = matrix.elements
        self._window = (0, self._columns)
        self._meeting = -1  # nothing is eliminated yet
        self._unknowns = np.arange(0)
        self._solution = np.zeros((2, assembly.size + 1))

    def open(self, residual: Floats, tolerance: float, changing: list[Flags]) -> Window:
        low, high = fronts.widened(
            residual[: self._assembly.free], tolerance, self._first, self._last, self._columns, -1
        )
        for columns, flags in zip(self._part_columns, changing, strict=True):
            low, high = fronts.widened(flags, 0.0, columns, columns, low, high)
        start, end = (low, high + 1) if high >= 0 else (self._meeting, self._meeting)
        # Meeting inside the bondline keeps every eliminated part attached to its front.
        lowest = max(self._bond[0] + 1, 1)
        highest = min(max(self._bond[1], lowest), self._columns - 1)
        meeting = min(max((start + end) // 2, lowest), highest)
        if self._meeting < 0 or self._assembly.model.large_rotations:
            start, end = 0, self._columns
        else:
            margin = 2 + (end - start) // 8
            start = max(min(start - 1, self._meeting, meeting - 1), 0)
            end = min(max(end + margin, self._meeting, meeting + 1), self._columns)
        self._window, self._meeting = (start, end), meeting
        self._unknowns = fronts.unknowns_within(self._fronts, start, end)
        spans = [(block, slice(starts[start], starts[end])) for block, starts in enumerate(self._part_starts)]
        return Window(self._unknowns, tuple((block, span) for block, span in spans if span.stop > span.start))

    def solve(self, residual: Floats) -> Floats:
        columns = self._window[0], self._meeting, self._window[1]
        return elimination.solve_window(self._fronts, self._elements, residual, columns, self._unknowns, self._solution)

    def recover(self, change: Floats, x: Floats) -> None:
        elimination.recover(self._fronts, change, x, *self._window)


def _heights(assembly: Assembly) -> Floats:
    """The y of each unknown's node. Fronts are sorted by it, which keeps their zeros together."""
    height = assembly.zeros()
    height[assembly.unknown] = np.repeat(assembly.model.layout[:, 1], 2)
    return height
