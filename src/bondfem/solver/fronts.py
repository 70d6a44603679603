"""Dense frontal elimination of element columns, in either direction, and back-substitution."""

from typing import NamedTuple

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.kernels import kernel

_PANEL = 4  # pivots applied in one pass over the front


class Elements(NamedTuple):
    dofs: Ints
    dof_start: Ints
    values: Floats
    value_start: Ints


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
    rows: Floats  # eliminated rows, over their pivots, right of the diagonal; each ends with its force
    row_start: Ints
    schur: Floats  # what is passed on; each row ends with its force
    schur_start: Ints
    position: Ints  # scratch: each unknown's place in the current front
    front: Floats  # scratch


def allocate(column: Ints, first: Ints, last: Ints, free: int, height: Floats) -> Fronts:
    """Storage for elements in these columns. Unknowns from `free` on are in every front."""
    columns, size = int(column.max()) + 1, len(first) - 1
    low, high = np.maximum(first[:size], 0), np.minimum(last[:size], columns - 1)
    lives = high - low + 1
    unknowns = np.repeat(np.arange(size), lives)
    where = np.arange(len(unknowns)) - np.repeat(np.cumsum(lives) - lives - low, lives)
    rank = np.where(unknowns < free, lives[unknowns] > 1, 2)
    unknowns = unknowns[np.lexsort((np.where(rank < 2, height[unknowns], 0), rank, where))]
    sizes = np.bincount(where)
    leaving = [np.bincount(ends[:free], minlength=columns) for ends in (first, last)]
    most, passed = np.maximum(*leaving), sizes - np.minimum(*leaving)
    row_start = _starts(most * sizes - most * (most - 1) // 2)
    schur_start = _starts(passed * (passed + 1))
    return Fronts(
        elements=np.argsort(column, kind="stable"),
        element_start=_starts(np.bincount(column)),
        unknowns=unknowns,
        ordered=unknowns.copy(),
        unknown_start=_starts(sizes),
        pivots=np.zeros(columns, np.int64),
        first=first,
        last=last,
        rows=np.zeros(row_start[-1]),
        row_start=row_start,
        schur=np.zeros(schur_start[-1]),
        schur_start=schur_start,
        position=np.zeros(size + 1, np.int64),
        front=np.zeros((sizes.max() + 1, (sizes.max() + 17) // 8 * 8)),
    )


def _starts(counts: Ints) -> Ints:
    return np.r_[0, np.cumsum(counts)]


@kernel
def _add_schur(f: Fronts, column: int, target: Floats, force: int) -> None:
    """Add what `column` passes on to `target`, whose column `force` holds the forces."""
    start = f.unknown_start[column] + f.pivots[column]
    count, at = f.unknown_start[column + 1] - start, f.schur_start[column]
    places = np.empty(count + 1, np.uint64)
    for i in range(count):
        places[i] = f.position[f.ordered[start + i]]
    places[count] = force
    schur = f.schur
    for i in range(count):
        for j in range(count + 1):
            target[places[i], places[j]] += schur[np.uint64(at + j)]
        at += count + 1


@kernel
def _reduce(front: Floats, size: int, pivots: int, panel: Floats) -> None:
    """Gaussian elimination of the first rows, without exchanges. Pivot rows end up divided by their pivot."""
    for k in range(0, pivots, _PANEL):
        count = min(_PANEL, pivots - k)
        # Unsigned indices spare numba's check for negative ones, which stops loops from vectorising.
        start, end = np.uint64(k), np.uint64(size + 1)
        for p in range(_PANEL):
            for j in range(start, end):
                panel[p, j] = front[k + p, j] if p < count else 0.0
            if p < count:
                for q in range(p):
                    factor = panel[p, k + q]
                    for j in range(start, end):
                        panel[p, j] -= factor * panel[q, j]
                factor = 1 / panel[p, k + p]
                for j in range(start, end):
                    panel[p, j] *= factor
                    front[k + p, j] = panel[p, j]
        start = np.uint64(k + count)
        end = start + np.uint64((size + 1 - k - count + 7) // 8 * 8)
        for i in range(k + count, size):
            l0 = front[i, k]
            l1 = front[i, k + 1] - l0 * panel[0, k + 1] if count > 1 else 0.0
            l2 = front[i, k + 2] - l0 * panel[0, k + 2] - l1 * panel[1, k + 2] if count > 2 else 0.0
            l3 = 0.0
            if count > 3:
                l3 = front[i, k + 3] - l0 * panel[0, k + 3] - l1 * panel[1, k + 3] - l2 * panel[2, k + 3]
            if l0 != 0 or l1 != 0 or l2 != 0 or l3 != 0:
                for j in range(start, end):
                    front[i, j] -= l0 * panel[0, j] + l1 * panel[1, j] + l2 * panel[2, j] + l3 * panel[3, j]


@kernel
def eliminate(f: Fronts, elements: Elements, residual: Floats, begin: int, end: int, step: int) -> None:
    """Eliminate the columns of range(begin, end, step). The force outside them is taken as zero."""
    front, position, ordered, values, rows, schur = (
        f.front,
        f.position,
        f.ordered,
        elements.values,
        f.rows,
        f.schur,
    )
    panel, places = np.zeros((_PANEL, front.shape[1])), np.zeros(32, np.uint64)
    final = f.last if step > 0 else f.first
    for column in range(begin, end, step):
        start = f.unknown_start[column]
        size = f.unknown_start[column + 1] - start
        placed = 0
        for passed_on in range(2):
            for i in range(start, start + size):
                if (final[f.unknowns[i]] != column) == passed_on:
                    ordered[start + placed] = f.unknowns[i]
                    position[f.unknowns[i]] = placed
                    placed += 1
            if not passed_on:
                f.pivots[column] = placed
        pivots = f.pivots[column]
        for i in range(size):
            for j in range(front.shape[1]):
                front[i, j] = 0.0
        if 0 <= column - step < len(f.pivots):
            _add_schur(f, column - step, front, size + (column == begin))
        for n in range(f.element_start[column], f.element_start[column + 1]):
            e = f.elements[n]
            at, width = (
                np.uint64(elements.value_start[e]),
                np.uint64(elements.dof_start[e + 1] - elements.dof_start[e]),
            )
            position[-1] = size + 1  # a spare column takes the fixed dofs
            for i in range(np.int64(width)):
                places[i] = position[elements.dofs[elements.dof_start[e] + i]]
            for a in range(width):
                if places[a] < size:
                    for b in range(width):
                        front[places[a], places[b]] += values[at + b]
                at += width
        for i in range(pivots):
            front[i, size] -= residual[ordered[start + i]]
        _reduce(front, size, pivots, panel)
        at = np.uint64(f.row_start[column])
        for i in range(size):
            if i == pivots:
                at = np.uint64(f.schur_start[column])
            store, left = (rows, np.uint64(i + 1)) if i < pivots else (schur, np.uint64(pivots))
            width = np.uint64(size + 1) - left
            for b in range(width):
                store[at + b] = front[i, left + b]
            at += width


@kernel
def meet(f: Fronts, residual: Floats, column: int) -> tuple[Ints, Floats]:
    """The unknowns on the left edge of `column`, and their system.

    It ends with two columns of forces: against the residual, and for a unit displacement.
    """
    unknowns = f.ordered[f.unknown_start[column] + f.pivots[column] : f.unknown_start[column + 1]]
    size = len(unknowns)
    system = np.zeros((size, size + 2))
    for i in range(size):
        f.position[unknowns[i]] = i
        system[i, size] = -residual[unknowns[i]]
    system[size - 1, size + 1] = -1.0
    _add_schur(f, column - 1, system, size)
    _add_schur(f, column, system, size)
    return unknowns, system


@kernel
def substitute(f: Fronts, x: Floats, forced: float, begin: int, end: int, step: int) -> None:
    """Find the pivots of the columns in range(begin, end, step), with `forced` times their stored forces."""
    local, rows, ordered = np.zeros(f.front.shape[1]), f.rows, f.ordered
    for column in range(begin, end, step):
        start, pivots = f.unknown_start[column], f.pivots[column]
        size = f.unknown_start[column + 1] - start
        for i in range(pivots, size):
            local[i] = x[ordered[start + i]]
        local[size] = -forced
        at = f.row_start[column] + pivots * size - pivots * (pivots - 1) // 2
        for i in range(pivots - 1, -1, -1):
            at -= size - i
            row, left, total = np.uint64(at), np.uint64(i + 1), 0.0
            for j in range(np.uint64(size - i)):
                total += rows[row + j] * local[left + j]
            local[i] = -total
            x[ordered[start + i]] = -total
