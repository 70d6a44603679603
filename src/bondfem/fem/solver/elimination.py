"""Dense frontal elimination of element columns, in either direction, and back-substitution.

A front's rows and columns are its pivots, then the force, then the unknowns passed on.
"""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.kernels import inlined, kernel
from bondfem.fem.simd import WIDTH, Vector, load, nonzero, pick, scratch, splat, store, total
from bondfem.fem.solver.fronts import Fronts
from bondfem.fem.solver.matrix import MOST_DOFS, Elements

_UNIT = np.eye(WIDTH)
_ALL_BUT = 1 - _UNIT


@inlined
def _add_schur(f: Fronts, column: int, force: int, places: Ints) -> None:
    """Add what `column` passes on to the front, with its forces in the column `force`."""
    front, schur, side = f.front, f.schur, len(f.front)
    start = f.unknown_start[column] + f.pivots[column]
    count, at = f.unknown_start[column + 1] - start, f.schur_start[column] + 1
    for i in range(count):
        places[i] = f.position[f.ordered[start + i]]
    for i in range(count):
        front[np.uint64(places[i]), np.uint64(force)] += schur[np.uint64(at + i * (count + 1) - 1)]
    j = 0
    while j < count:
        run, place = 1, places[j]
        while run < WIDTH and j + run < count and places[j + run] == place + run:
            run += 1
        if run == WIDTH:
            for i in range(count):
                to = places[np.uint64(i)] * side + place
                store(front, to, load(front, to) + load(schur, at + i * (count + 1) + j))
        else:
            for k in range(run):
                for i in range(count):
                    value = schur[np.uint64(at + i * (count + 1) + j + k)]
                    front[np.uint64(places[np.uint64(i)]), np.uint64(place + k)] += value
        j += run


@inlined
def _panel(front: Floats, at: int, count: int) -> tuple[Vector, ...]:
    """Vector of eight rows, with zeros in place of those from `count` on."""
    side, zero = len(front), splat(0.0)
    return (
        load(front, at),
        load(front, at + side) if count > 1 else zero,
        load(front, at + 2 * side) if count > 2 else zero,
        load(front, at + 3 * side) if count > 3 else zero,
        load(front, at + 4 * side) if count > 4 else zero,
        load(front, at + 5 * side) if count > 5 else zero,
        load(front, at + 6 * side) if count > 6 else zero,
        load(front, at + 7 * side) if count > 7 else zero,
    )


@inlined
def _less(lanes: Vector, front: Floats, by: int, panel: tuple[Vector, ...], count: int) -> Vector:
    """`lanes` less the panel's rows, each times its number from `by` on."""
    a, b, c, d, e, f, g, h = panel
    lanes = lanes - pick(front, by) * a - pick(front, by + 1) * b - pick(front, by + 2) * c - pick(front, by + 3) * d
    if count > 4:
        lanes = lanes - pick(front, by + 4) * e - pick(front, by + 5) * f - pick(front, by + 6) * g
        lanes = lanes - pick(front, by + 7) * h
    return lanes


@inlined
def _reduce(front: Floats, size: int, pivots: int, active: Ints) -> None:
    """Gauss-Jordan elimination, eight pivots at a time and without exchanges. It skips blocks of zeros."""
    side = len(front)
    for k in range(0, pivots, WIDTH):
        corner, count = k * side + k, min(WIDTH, pivots - k)
        for p in range(count):  # the block's inverse, in its place
            keep, row = load(_ALL_BUT, p * WIDTH), corner + p * side
            pivot = (load(front, row) * keep + load(_UNIT, p * WIDTH)) * (1 / front[np.uint64(k + p), np.uint64(k + p)])
            for at in range(corner, corner + count * side, side):
                store(front, at, load(front, at) * keep - pick(front, at + p) * pivot)
            store(front, row, pivot)
        rows = 0
        for i in range(size):
            active[np.uint64(rows)] = i * side + k
            rows += nonzero(load(front, i * side + k)) & ((i < k) | (i >= k + count))
        # A short block shares its lanes with later columns. They come last, since they hold the multipliers too.
        for j in range((size - k - 1) // WIDTH * WIDTH, 0 if count == WIDTH else -1, -WIDTH):
            panel = a, b, c, d, e, f, g, h = _panel(front, corner + j, count)
            if not nonzero(a * a + b * b + c * c + d * d + (e * e + f * f + g * g + h * h)):
                continue
            for i in range(count if j else 0):
                store(
                    front, corner + i * side + j, splat(0.0) - _less(splat(0.0), front, corner + i * side, panel, count)
                )
            panel = _panel(front, corner + j, count)
            for i in range(rows):
                by = active[np.uint64(i)]
                store(front, by + j, _less(load(front, by + j), front, by, panel, count))


@kernel
def _eliminate(f: Fronts, elements: Elements, residual: Floats, begin: int, end: int, step: int) -> None:
    """Eliminate the columns of range(begin, end, step). The force outside them is taken as zero."""
    front, position, ordered, values, side = f.front, f.position, f.ordered, elements.values, len(f.front)
    unknowns, dofs, rows, schur = f.unknowns, elements.dofs, f.rows, f.schur
    places, work = np.zeros(MOST_DOFS, np.uint64), np.zeros(side, np.int64)
    final = f.last if step > 0 else f.first
    for column in range(begin, end, step):
        start, stop = f.unknown_start[column], f.unknown_start[column + 1]
        pivots = passed = 0
        for i in range(start, stop):
            unknown = unknowns[np.uint64(i)]
            if final[np.uint64(unknown)] == column:
                ordered[np.uint64(start + pivots)], position[np.uint64(unknown)] = unknown, pivots
                pivots += 1
            else:
                work[np.uint64(passed)] = unknown
                passed += 1
        f.pivots[column] = pivots
        force, size = pivots, pivots + 1 + passed
        for i in range(passed):
            ordered[np.uint64(start + pivots + i)], position[np.uint64(work[i])] = work[i], force + 1 + i
        for j in range(0, size + WIDTH - 1, WIDTH):
            for i in range(size):
                store(front, i * side + j, splat(0.0))
        if 0 <= column - step < len(f.pivots):
            _add_schur(f, column - step, side - 1 if column == begin else force, work)
        for n in range(f.element_start[column], f.element_start[column + 1]):
            e = f.elements[n]
            at, first = np.uint64(elements.value_start[e]), np.uint64(elements.dof_start[e])
            width = np.uint64(elements.dof_start[e + 1]) - first
            for a in range(width):
                places[a] = position[dofs[first + a]]
            for a in range(width):
                row = places[a]
                for b in range(np.int64(width)):
                    front[row, places[np.uint64(b)]] += values[at + np.uint64(b)]
                at += width
        for i in range(pivots):
            front[np.uint64(i), np.uint64(force)] -= residual[np.uint64(ordered[np.uint64(start + i)])]
        _reduce(front, size, pivots, work)
        to, length = f.row_start[column], passed + 1
        for i in range(pivots):
            for j in range(0, length, WIDTH):
                store(rows, to + i * length + j, load(front, i * side + force + j))
        if f.turnover:
            f.schur_start[column] = (column % 2 + step + 1) * f.turnover
        to = f.schur_start[column]
        for i in range(passed):
            for j in range(0, length, WIDTH):
                store(schur, to + i * length + j, load(front, (force + 1 + i) * side + force + j))


@kernel
def _meet(f: Fronts, residual: Floats, column: int, solution: Floats) -> None:
    """Solve for the unknowns on the left edge of `column`: against the residual, and for a unit displacement."""
    start = f.unknown_start[column] + f.pivots[column]
    size, front, side = f.unknown_start[column + 1] - start, f.front, len(f.front)
    work = np.zeros(side, np.int64)
    for i in range(size):
        for j in range(0, size + 2, WIDTH):
            store(front, i * side + j, splat(0.0))
        f.position[f.ordered[start + i]] = i
        front[i, size] = -residual[f.ordered[start + i]]
    front[size - 1, size + 1] = -1.0
    for neighbour in range(column - 1, column + 1):
        _add_schur(f, neighbour, size, work)
    for k in range(size):  # with row exchanges: the multipliers have no diagonal
        best = k
        for i in range(k + 1, size):
            if abs(front[i, k]) > abs(front[best, k]):
                best = i
        inverse = 1 / front[best, k]
        for j in range((size + 1) // WIDTH * WIDTH, k - WIDTH, -WIDTH):  # column k's lanes last
            pivot = load(front, best * side + j) * inverse
            for i in range(k, size):
                store(front, i * side + j, load(front, i * side + j) - pick(front, i * side + k) * pivot)
            store(front, best * side + j, pivot)
        for j in range(k // WIDTH * WIDTH, size + 2, WIDTH):
            pivot = load(front, best * side + j)
            store(front, best * side + j, load(front, k * side + j))
            store(front, k * side + j, pivot)
    for i in range(size - 1, -1, -1):
        for side_of in range(2):
            value = solution[side_of, f.ordered[start + i]] = front[i, size + side_of]
            for above in range(i):
                front[above, size + side_of] -= front[above, i] * value


@kernel
def _substitute(f: Fronts, x: Floats, sums: Floats, forced: float, begin: int, end: int, step: int) -> None:
    """Find the pivots of the columns in range(begin, end, step), with `forced` times their stored forces.

    They go into x, and are added to `sums` unless that is empty.
    """
    known, rows, ordered = scratch((len(f.front),)), f.rows, f.ordered
    for column in range(begin, end, step):
        start, pivots, at = f.unknown_start[column], f.pivots[column], f.row_start[column]
        width = f.unknown_start[column + 1] - start - pivots + 1
        known[0] = forced
        for i in range(1, width):
            known[np.uint64(i)] = -x[np.uint64(ordered[np.uint64(start + pivots + i - 1)])]
        store(known, width, splat(0.0))
        for i in range(pivots):
            lanes = load(rows, at) * load(known, 0)
            for j in range(WIDTH, width, WIDTH):
                lanes = lanes + load(rows, at + j) * load(known, j)
            unknown = np.uint64(ordered[np.uint64(start + i)])
            x[unknown] = value = total(lanes)
            if len(sums):
                sums[unknown] += value
            at += width


@kernel
def solve_window(
    f: Fronts, elements: Elements, residual: Floats, columns: tuple[int, int, int], unknowns: Ints, solution: Floats
) -> Floats:
    """On the window's `unknowns`, the correction and the response. `columns` are its start, meeting and end."""
    start, meeting, end = columns
    for begin, stop, step in ((start, meeting, 1), (end - 1, meeting - 1, -1)):
        _eliminate(f, elements, residual, begin, stop, step)
    _meet(f, residual, meeting, solution)
    found = np.empty((2, len(unknowns)))
    for side in range(2):
        for begin, stop, step in ((meeting - 1, start - 1, -1), (meeting, end, 1)):
            _substitute(f, solution[side], residual[:0], 1.0 - side, begin, stop, step)
        for i in range(len(unknowns)):
            found[side, i] = solution[side, np.uint64(unknowns[i])]
    return found


@kernel
def recover(f: Fronts, change: Floats, x: Floats, start: int, end: int) -> None:
    for begin, stop, step in ((start - 1, -1, -1), (end, len(f.pivots), 1)):
        _substitute(f, change, x, 0.0, begin, stop, step)
