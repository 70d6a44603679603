"""The unknowns of each column of a strip, and the storage for its eliminated front."""

from typing import NamedTuple

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.kernels import kernel
from bondfem.fem.simd import WIDTH, padded


class Fronts(NamedTuple):
    """Per column: its elements, its unknowns, and the outcome of its last elimination."""

    elements: Ints
    element_start: Ints
    unknowns: Ints  # as allocated
    ordered: Ints  # as last eliminated: pivots first, then those passed on
    unknown_start: Ints
    pivots: Ints
    first: Ints  # the first and last column of each unknown
    last: Ints
    rows: Floats  # minus each pivot in terms of the force and of what is passed on
    row_start: Ints
    schur: Floats  # what is passed on; each row starts with its force
    schur_start: Ints
    turnover: int  # the size of each of four places that `schur` reuses; 0 if every column has its own
    position: Ints  # scratch: each unknown's place in the current front
    front: Floats  # scratch


def allocate(column: Ints, first: Ints, last: Ints, free: int, height: Floats, windowed: bool) -> Fronts:
    """Storage for elements in these columns. Unknowns from `free` on are in every front."""
    columns, size = int(column.max()) + 1, len(first) - 1
    unknowns, starts = _members(first, last, free, height, columns)
    sizes = np.diff(starts)
    leaving = np.array([np.bincount(ends[:free], minlength=columns) for ends in (first, last)])
    passed = sizes - leaving
    row_start, schur_start = (_starts((count * (passed + 1)).max(axis=0) + WIDTH) for count in (leaving, passed))
    turnover = 0 if windowed else int(np.diff(schur_start).max())
    side = (int(sizes.max()) // WIDTH + 3) * WIDTH | WIDTH  # an odd number of cache lines, so that rows do not clash
    return Fronts(
        elements=np.argsort(column, kind="stable"),
        element_start=_starts(np.bincount(column)),
        unknowns=unknowns,
        ordered=unknowns.copy(),
        unknown_start=starts,
        pivots=np.zeros(columns, np.int64),
        first=first,
        last=last,
        rows=padded(row_start[-1]),
        row_start=row_start,
        schur=padded(4 * turnover or schur_start[-1]),
        schur_start=schur_start,
        turnover=turnover,
        position=np.full(size + 1, side - 1),  # a spare row and column take the fixed dofs
        front=padded(side, side),
    )


def _starts(counts: Ints) -> Ints:
    return np.r_[0, np.cumsum(counts)]


@kernel
def _members(first: Ints, last: Ints, free: int, height: Floats, columns: int) -> tuple[Ints, Ints]:
    """Each column's unknowns: its own, then those that it shares, each from the bottom up; then the multipliers."""
    size, starts = len(first) - 1, np.zeros(columns + 1, np.int64)
    for unknown in range(size):
        for column in range(max(first[unknown], 0), min(last[unknown] + 1, columns)):
            starts[column + 1] += 1
    for column in range(columns):
        starts[column + 1] += starts[column]
    unknowns, filled = np.zeros(starts[-1], np.int64), np.zeros(columns, np.int64)
    for shared in range(2):
        floor = filled.copy()
        for unknown in range(size):
            if (first[unknown] < last[unknown]) == shared:
                for column in range(max(first[unknown], 0), min(last[unknown] + 1, columns)):
                    at, bottom = starts[column] + filled[column], starts[column] + floor[column]
                    while unknown < free and at > bottom and height[unknowns[at - 1]] > height[unknown]:
                        unknowns[at] = unknowns[at - 1]
                        at -= 1
                    unknowns[at] = unknown
                    filled[column] += 1
    return unknowns, starts


@kernel
def widened(values: Floats | Flags, limit: float, first: Ints, last: Ints, low: int, high: int) -> tuple[int, int]:
    """The columns from `low` to `high`, widened to those of all values that are beyond the limit."""
    for i in range(len(values)):
        if not -limit <= values[i] <= limit:
            low, high = min(low, first[i]), max(high, last[i])
    return low, high


@kernel
def unknowns_within(f: Fronts, start: int, end: int) -> Ints:
    """Of these columns, with the multipliers and the load last."""
    found, count = np.empty(f.unknown_start[end] - f.unknown_start[start], np.int64), 0
    for column in range(start, end):
        for i in range(f.unknown_start[column], f.unknown_start[column + 1]):
            found[count] = f.unknowns[i]
            count += min(f.last[f.unknowns[i]], end - 1) == column
    return found[:count]
