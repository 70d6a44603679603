"""Which elements of the nonlinear blocks Newton iterates on: those that are changing, and a margin round them."""

from itertools import pairwise

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.kernels import kernel
from bondfem.fem.solver.assembly import Assembly

_MARGIN = 1  # elements beyond the changing ones, which the step's own corrections may reach
_AHEAD = 0.25  # of a span, at least: the room for a zone to advance before the window must move again
_LEAST_AHEAD = 3
_GAP = 12  # a gap of fewer elements is cheaper to iterate on than a span of its own
_MOST_SPANS = 4  # in a block; with more, the calls cost more than the elements between them
_SLACK = 1.8  # a window this many times larger than it need be is moved, though it still covers the changes

Span = tuple[int, slice]  # a block's index, and a run of its elements


class Spans:
    """Moving the window costs many iterations, so it stays where it is for as long as it will do."""

    def __init__(self, assembly: Assembly) -> None:
        self._dofs = assembly.block_dofs
        self._free = assembly.free
        self._rows = [block.source.rows for block in assembly.blocks]
        self._covered = [np.zeros(len(dofs), bool) for dofs in self._dofs]
        self._spans: tuple[Span, ...] = ()
        self._count = 0

    def covering(self, residual: Floats, tolerance: float, changing: list[Flags]) -> tuple[Span, ...]:
        """Return spans that hold the changing elements and those out of balance: the last ones, if they do."""
        needed = []
        count = 0
        covered = True
        for dofs, flags, within, rows in zip(self._dofs, changing, self._covered, self._rows, strict=True):
            runs, inside = _needed(dofs, flags, residual, self._free, tolerance, _MARGIN * rows, _GAP * rows, within)
            needed.append(runs)
            covered &= inside
            for start, stop in runs.tolist():
                count += stop - start + 2 * _LEAST_AHEAD * rows
        if covered and (self._count <= _SLACK * count or not count):
            return self._spans

        spans = []
        for block, runs in enumerate(needed):
            widened = self._widened(block, runs)
            self._covered[block][:] = False
            for start, stop in widened:
                self._covered[block][start:stop] = True
                spans.append((block, slice(start, stop)))
        self._spans = tuple(spans)
        self._count = sum(span.stop - span.start for _, span in spans)
        return self._spans

    def _widened(self, block: int, runs: Ints) -> list[tuple[int, int]]:
        """Each run with room at those of its ends that have left the old window."""
        within = self._covered[block]
        widened: list[tuple[int, int]] = []
        for start, stop in runs.tolist():
            room = max(int(_AHEAD * (stop - start)), _LEAST_AHEAD * self._rows[block])
            start = max(start - room * (not within[max(start - 1, 0)]), 0)
            stop = min(stop + room * (not within[min(stop, len(within) - 1)]), len(within))
            while widened and start <= widened[-1][1]:
                before = widened.pop()
                start, stop = min(start, before[0]), max(stop, before[1])
            widened.append((start, stop))
        while len(widened) > _MOST_SPANS:
            closest = int(np.argmin([after[0] - before[1] for before, after in pairwise(widened)]))
            widened[closest : closest + 2] = [(widened[closest][0], widened[closest + 1][1])]
        return widened


@kernel
def _needed(
    dofs: Ints, changing: Flags, residual: Floats, free: int, tolerance: float, margin: int, gap: int, within: Flags
) -> tuple[Ints, bool]:
    """Return the runs of elements to iterate on as rows of (start, stop), and whether all are `within`."""
    runs = np.empty((len(dofs), 2), np.int64)
    count = 0
    inside = True
    for element in range(len(dofs)):
        needed = changing[element]
        for unknown in dofs[element]:
            needed |= unknown < free and not abs(residual[unknown]) <= tolerance
        if not needed:
            continue
        start, stop = max(element - margin, 0), min(element + 1 + margin, len(dofs))
        inside &= within[start] and within[element] and within[stop - 1]
        if count and start <= runs[count - 1, 1] + gap:
            runs[count - 1, 1] = stop
        else:
            runs[count, 0], runs[count, 1] = start, stop
            count += 1
    return runs[:count], inside
