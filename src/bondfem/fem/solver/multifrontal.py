"""The kernels of the multifrontal method: the unknowns of each front, its dense factors, and substitution.

A front's rows and columns are its pivots and then the unknowns that it passes on, each padded to whole SIMD vectors.
Its pivots are eliminated by block LU, eight at a time and without exchanges. The Schur complement that remains is
its update matrix, which its parent adds in.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.typed import List

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.kernels import inlined, kernel
from bondfem.fem.simd import WIDTH, Vector, load, pick, prefetch, scratch, splat, store, total
from bondfem.fem.solver.matrix import MOST_DOFS, Elements

_UNIT = np.eye(WIDTH)
_ALL_BUT = 1 - _UNIT
_ROW_BLOCK = 12 * WIDTH  # rows of a product at a time, which keeps them in the cache
_MOST_PREFETCHED = 2048  # numbers: more would push the front that is in use out of the first cache

PerFront = Any  # a numba list with an array for each front


class Tree(NamedTuple):
    """Children are numbered before their parents. The unknowns of the border are never eliminated by a front."""

    children: Ints  # (fronts, 2), or -1
    element_start: Ints  # of each front's part of `elements`
    elements: Ints
    owner: Ints  # the front that assembles each element; it may have moved there from the leaf that lists it
    home: Ints  # the front that eliminates each unknown; for the border, the number of fronts
    rank: Ints  # orders the unknowns of one home, so that a child's come in runs
    # Where two nodes face each other, the unknown of one is its jump from the other, which is its leader.
    leader: Ints  # of each unknown, or -1
    is_leader: Flags
    on_jumps: Flags  # the elements that feel only jumps
    tether: Floats  # is added to the last of the element matrices' values
    pivots: Ints  # the number in each front
    negative: Ints  # of those, how many were negative
    hot: Flags  # the fronts that are eliminated again at every iteration
    keeps_update: Flags  # the fronts whose update matrix is needed again


@kernel
def empty_fronts(count: int) -> tuple[PerFront, PerFront, PerFront]:
    """Return lists for the unknowns, the factors and the update matrices."""
    unknowns, factors, updates = List(), List(), List()
    for _ in range(count):
        unknowns.append(np.zeros(0, np.int64))
        factors.append(np.zeros(0))
        updates.append(np.zeros(0))
    return unknowns, factors, updates


@inlined
def _padded(count: int) -> int:
    return (count + WIDTH - 1) // WIDTH * WIDTH


@kernel
def list_unknowns(tree: Tree, elements: Elements, fronts: Ints, unknowns: PerFront) -> None:
    """Find the unknowns of these fronts, with the pivots first."""
    size = len(tree.home) - 1
    seen = np.full(size + 1, -1)
    found = np.empty(size + 1, np.int64)
    for front in fronts:
        seen[size] = front  # that of every fixed dof
        count = 0
        for element in tree.elements[tree.element_start[front] : tree.element_start[front + 1]]:
            if tree.owner[element] != front:
                continue
            for at in range(elements.dof_start[element], elements.dof_start[element + 1]):
                own = np.int64(elements.dofs[at])
                leader = -1 if tree.on_jumps[element] else tree.leader[own]
                if tree.on_jumps[element] and tree.is_leader[own]:
                    own = np.int64(size)
                for unknown in (own, leader):
                    if unknown >= 0 and seen[unknown] != front:
                        seen[unknown] = front
                        found[count] = unknown
                        count += 1
        for child in tree.children[front]:
            if child >= 0:
                for unknown in unknowns[child][tree.pivots[child] :]:
                    if seen[unknown] != front:
                        seen[unknown] = front
                        found[count] = unknown
                        count += 1
        listed = found[:count]
        unknowns[front] = listed[_ascending(tree.home[listed] * (size + 1) + tree.rank[listed])]
        tree.pivots[front] = (tree.home[listed] == front).sum()


@kernel
def _ascending(keys: Ints) -> Ints:
    """Return the order that sorts the keys, by Shell's method. numba takes seconds to compile its own."""
    order = np.arange(len(keys))
    gap = len(keys)
    while gap > 1:
        gap = max(gap * 3 // 10, 1)
        for i in range(gap, len(keys)):
            moved = order[i]
            while i >= gap and keys[order[i - gap]] > keys[moved]:
                order[i] = order[i - gap]
                i -= gap
            order[i] = moved
    return order


@kernel
def front_sizes(unknowns: PerFront) -> Ints:
    return np.array([len(listed) for listed in unknowns])


@kernel
def stack_updates(tree: Tree, fronts: Ints, second: int, unknowns: PerFront, updates: PerFront) -> None:
    """Let these fronts share one stack for their updates, which then stay in the cache.

    The fronts from the number `second` on begin above all earlier ones, so that another thread may take them.
    """
    starts = np.zeros(len(tree.pivots), np.int64)
    lengths = np.zeros(len(tree.pivots), np.int64)
    top = highest = 0
    for front in fronts:
        if front >= second:
            top = highest
            second = len(starts)
        for child in tree.children[front]:
            if child >= 0 and tree.hot[child]:
                top = min(top, starts[child])
        passed = len(unknowns[front]) - tree.pivots[front]
        starts[front] = top
        lengths[front] = (passed + 1) * _padded(passed)
        top += lengths[front]
        highest = max(highest, top)
    stack = scratch((highest,))
    for front in fronts:
        updates[front] = stack[starts[front] : starts[front] + lengths[front]]


@kernel
def factorise(
    tree: Tree, elements: Elements, fronts: Ints, unknowns: PerFront, factors: PerFront, updates: PerFront, x: Floats
) -> None:
    """Assemble and eliminate these fronts in turn. Their children must be among them, or up to date.

    A hot front is used only once, so it substitutes the forces in x at once, and keeps no multipliers. The forces
    that it passes on are a last row of its update.
    """
    widest = 0
    for front in fronts:
        widest = max(widest, _padded(len(unknowns[front])) + 3 * WIDTH)
    matrix = scratch((widest * widest,))
    forces = scratch((widest,))
    position = np.empty(len(tree.home), np.int64)
    places = np.empty((3, max(widest, MOST_DOFS)), np.int64)
    for front in fronts:
        listed = unknowns[front]
        pivots = tree.pivots[front]
        passed = len(listed) - pivots
        first_passed = _padded(pivots)
        size = first_passed + _padded(passed)
        side = size + WIDTH | WIDTH  # an odd number of cache lines, so that the rows do not clash in the cache
        for i in range(len(listed)):
            position[np.uint64(listed[i])] = i if i < pivots else i - pivots + first_passed
        position[-1] = size  # a spare row and column take the fixed dofs
        for at in range(0, (size + 1) * side, WIDTH):
            store(matrix, at, splat(0.0))
        for at in range(0, size, WIDTH):
            store(forces, at, splat(0.0))

        if tree.element_start[front + 1] > tree.element_start[front]:
            _add_elements(tree, elements, front, listed, position, matrix, side, places[0])
        for which in range(2):
            child = tree.children[front, which]
            if child < 0:
                continue
            update = updates[child]
            count = len(unknowns[child]) - tree.pivots[child]
            _add_update(update, unknowns[child][tree.pivots[child] :], position, matrix, side, places)
            if tree.hot[child]:
                for i in range(count):
                    forces[np.uint64(places[0, i])] += update[np.uint64(count * _padded(count) + i)]
            elif not tree.keeps_update[child]:
                updates[child] = np.zeros(0)
        _ask_for_rows(tree, front, unknowns, factors)
        tree.negative[front] = _eliminate(matrix, side, size, pivots)

        # The pivots' rows, and then the other rows' multipliers.
        hot = tree.hot[front]
        stored = pivots * size + (0 if hot else passed * first_passed)
        if len(factors[front]) != stored:
            factors[front] = scratch((stored,))
        if not hot:
            updates[front] = scratch((passed * (size - first_passed),))
        factor = factors[front]
        update = updates[front]
        _copy(matrix, 0, side, pivots, size, factor, 0)
        _copy(matrix, first_passed * (side + 1), side, passed, size - first_passed, update, 0)
        if hot:
            for i in range(pivots):
                forces[i] += x[np.uint64(listed[i])]
            _substitute(matrix, side, first_passed * side, side, listed, pivots, forces, x)
            _copy(forces, first_passed, 0, 1, size - first_passed, update, passed * (size - first_passed))
        else:
            _copy(matrix, first_passed * side, side, passed, first_passed, factor, pivots * size)


@inlined
def _copy(matrix: Floats, start: int, side: int, rows: int, columns: int, target: Floats, to: int) -> None:
    for i in range(rows):
        for j in range(0, columns, WIDTH):
            store(target, to + i * columns + j, load(matrix, start + i * side + j))


@inlined
def _add_elements(
    tree: Tree, elements: Elements, front: int, listed: Ints, position: Ints, matrix: Floats, side: int, places: Ints
) -> None:
    """First add the elements that feel displacements, then change to jumps, and then add those that feel jumps."""
    values = elements.values
    first_tethered = len(values) - len(tree.tether)
    size = position[-1]
    for on_jumps in (False, True):
        added = False
        for n in range(tree.element_start[front], tree.element_start[front + 1]):
            element = tree.elements[n]
            if tree.owner[element] != front or tree.on_jumps[element] != on_jumps:
                continue
            added = True
            start = elements.dof_start[element]
            width = elements.dof_start[element + 1] - start
            for a in range(width):
                unknown = elements.dofs[np.uint64(start + a)]
                places[np.uint64(a)] = size if on_jumps and tree.is_leader[unknown] else position[unknown]
            at = elements.value_start[element]
            for a in range(width):
                row = places[np.uint64(a)] * side
                if at < first_tethered:
                    for b in range(width):
                        matrix[np.uint64(row + places[np.uint64(b)])] += values[np.uint64(at + b)]
                elif row < size * side:
                    for b in range(width):
                        value = values[np.uint64(at + b)] + tree.tether[np.uint64(at + b - first_tethered)]
                        matrix[np.uint64(row + places[np.uint64(b)])] += value
                at += width
        if added and not on_jumps:
            _change_to_jumps(tree, listed, position, matrix, side)


@inlined
def _change_to_jumps(tree: Tree, listed: Ints, position: Ints, matrix: Floats, side: int) -> None:
    """A follower moves with its leader, so the leader gains its row and its column."""
    size = position[-1]
    for unknown in listed:
        leader = tree.leader[unknown]
        # Only a follower that an added element has is sure to have its leader in this front.
        own = position[unknown]
        if leader < 0 or not _has_entries(matrix, own * side, size):
            continue
        other = position[leader]
        for j in range(0, size, WIDTH):
            store(matrix, other * side + j, load(matrix, other * side + j) + load(matrix, own * side + j))
        for i in range(size):
            matrix[np.uint64(i * side + other)] += matrix[np.uint64(i * side + own)]


@inlined
def _has_entries(matrix: Floats, start: int, count: int) -> bool:
    squares = splat(0.0)
    for at in range(start, start + count, WIDTH):
        squares = squares + load(matrix, at) * load(matrix, at)
    return total(squares) != 0


@inlined
def _add_update(update: Floats, passed: Ints, position: Ints, matrix: Floats, side: int, places: Ints) -> None:
    """Columns that stay neighbours are added as SIMD vectors, and the others one by one."""
    count = len(passed)
    for i in range(count):
        places[0, i] = position[passed[i]]
    runs = singles = j = 0
    while j < count:
        # A front lists its unknowns in the order of its children's, so the places rise.
        if j + WIDTH <= count and places[0, j + WIDTH - 1] == places[0, j] + WIDTH - 1:
            places[1, runs] = j
            runs += 1
            j += WIDTH
        else:
            places[2, singles] = j
            singles += 1
            j += 1
    for i in range(count):
        row = places[0, i] * side
        source = i * _padded(count)
        for n in range(runs):
            j = places[1, np.uint64(n)]
            to = row + places[0, np.uint64(j)]
            store(matrix, to, load(matrix, to) + load(update, source + j))
        for n in range(singles):
            j = places[2, np.uint64(n)]
            matrix[np.uint64(row + places[0, np.uint64(j)])] += update[np.uint64(source + j)]


@inlined
def _less_product(matrix: Floats, side: int, row: int, column: int, depth: int) -> None:
    """From the 8 x 8 block at (row, column), subtract the product of the first `depth` columns and rows."""
    at = row * side + column
    a, b, c, d, e, f, g, h = _block(matrix, at, side)
    for k in range(depth):
        above = load(matrix, k * side + column)
        left = row * side + k
        a = a - pick(matrix, left) * above
        b = b - pick(matrix, left + side) * above
        c = c - pick(matrix, left + 2 * side) * above
        d = d - pick(matrix, left + 3 * side) * above
        e = e - pick(matrix, left + 4 * side) * above
        f = f - pick(matrix, left + 5 * side) * above
        g = g - pick(matrix, left + 6 * side) * above
        h = h - pick(matrix, left + 7 * side) * above
    store(matrix, at, a)
    store(matrix, at + side, b)
    store(matrix, at + 2 * side, c)
    store(matrix, at + 3 * side, d)
    store(matrix, at + 4 * side, e)
    store(matrix, at + 5 * side, f)
    store(matrix, at + 6 * side, g)
    store(matrix, at + 7 * side, h)


@inlined
def _block(matrix: Floats, at: int, side: int) -> tuple[Vector, ...]:
    return (
        load(matrix, at),
        load(matrix, at + side),
        load(matrix, at + 2 * side),
        load(matrix, at + 3 * side),
        load(matrix, at + 4 * side),
        load(matrix, at + 5 * side),
        load(matrix, at + 6 * side),
        load(matrix, at + 7 * side),
    )


@inlined
def _invert(matrix: Floats, corner: int, side: int, count: int) -> int:
    """Invert a block on the diagonal in its place, and return the number of its negative pivots."""
    negative = 0
    for p in range(count):
        keep = load(_ALL_BUT, p * WIDTH)
        row = corner + p * side
        value = matrix[np.uint64(row + p)]
        negative += value < 0
        pivot = (load(matrix, row) * keep + load(_UNIT, p * WIDTH)) * (1 / value)
        for at in range(corner, corner + count * side, side):
            store(matrix, at, load(matrix, at) * keep - pick(matrix, at + p) * pivot)
        store(matrix, row, pivot)
    return negative


@inlined
def _eliminate(matrix: Floats, side: int, size: int, pivots: int) -> int:
    """Crout's method on blocks, with each diagonal block inverted. Return the number of negative pivots."""
    negative = 0
    for k in range(0, pivots, WIDTH):
        for i in range(k, size if k else 0, WIDTH):
            _less_product(matrix, side, i, k, k)
        corner = k * side + k
        count = min(WIDTH, pivots - k)
        negative += _invert(matrix, corner, side, count)
        for j in range(k + WIDTH, size, WIDTH):
            _less_product(matrix, side, k, j, k)
            a, b, c, d, e, f, g, h = _block(matrix, k * side + j, side)
            for i in range(count):
                by = corner + i * side
                low = pick(matrix, by) * a + pick(matrix, by + 1) * b + pick(matrix, by + 2) * c
                middle = pick(matrix, by + 3) * d + pick(matrix, by + 4) * e + pick(matrix, by + 5) * f
                high = pick(matrix, by + 6) * g + pick(matrix, by + 7) * h
                store(matrix, (k + i) * side + j, low + middle + high)
    first_passed = _padded(pivots)
    for rows in range(first_passed, size if pivots else 0, _ROW_BLOCK):
        for j in range(first_passed, size, WIDTH):
            for i in range(rows, min(rows + _ROW_BLOCK, size), WIDTH):
                _less_product(matrix, side, i, j, pivots)
    return negative


@inlined
def _dot(factor: Floats, at: int, values: Floats, start: int, end: int) -> float:
    sums = splat(0.0)
    for j in range(start, end, WIDTH):
        sums = sums + load(factor, at + j) * load(values, j)
    return total(sums)


@inlined
def _gather(listed: Ints, pivots: int, x: Floats, local: Floats) -> None:
    shift = _padded(pivots) - pivots
    store(local, max(pivots + shift - WIDTH, 0), splat(0.0))
    store(local, max(pivots + shift + _padded(len(listed) - pivots) - WIDTH, 0), splat(0.0))
    for i in range(len(listed)):
        local[np.uint64(i + shift * (i >= pivots))] = x[np.uint64(listed[i])]


@inlined
def _substitute(
    factor: Floats, side: int, lower: int, lower_side: int, listed: Ints, pivots: int, local: Floats, x: Floats
) -> None:
    """Forward substitution of one front's `local` forces. The pivots' results go to x too.

    The pivots' rows are `side` apart in `factor`, and the other rows, which begin at `lower`, are `lower_side` apart.
    """
    first_passed = _padded(pivots)
    for k in range(0, pivots, WIDTH):
        count = min(WIDTH, pivots - k)
        for i in range(k, k + count if k else 0):
            local[np.uint64(i)] -= _dot(factor, i * side, local, 0, k)
        block = load(local, k)
        for i in range(k, k + count):
            local[np.uint64(i)] = x[np.uint64(listed[i])] = total(load(factor, i * side + k) * block)
    for i in range(len(listed) - pivots):
        local[np.uint64(first_passed + i)] -= _dot(factor, lower + i * lower_side, local, 0, first_passed)


@kernel
def forward(
    tree: Tree, fronts: Ints, unknowns: PerFront, factors: PerFront, x: Floats, least: float, local: Floats
) -> None:
    """Forward substitution of the forces in x. A front whose pivots' forces are all within `least` drops them."""
    for front in fronts:
        listed = unknowns[front]
        pivots = tree.pivots[front]
        loaded = False
        for i in range(pivots):
            loaded |= not abs(x[np.uint64(listed[i])]) <= least
        if not loaded:
            for i in range(pivots):
                x[np.uint64(listed[i])] = 0
            continue
        first_passed = _padded(pivots)
        size = first_passed + _padded(len(listed) - pivots)
        _gather(listed, pivots, x, local)
        _substitute(factors[front], size, pivots * size, first_passed, listed, pivots, local, x)
        for i in range(len(listed) - pivots):
            x[np.uint64(listed[pivots + i])] = local[np.uint64(first_passed + i)]


@kernel
def _ask_for_rows(tree: Tree, front: int, unknowns: PerFront, factors: PerFront) -> None:
    """Prefetch the pivots' rows. Each front's lie apart in memory, where the processor cannot foresee them."""
    pivots = tree.pivots[front]
    factor = factors[front]
    for at in range(0, min(pivots * len(unknowns[front]), len(factor), _MOST_PREFETCHED), WIDTH):
        prefetch(factor, at)


@kernel
def backward(tree: Tree, fronts: Ints, unknowns: PerFront, factors: PerFront, x: Floats, local: Floats) -> None:
    """Back-substitution in x, through these fronts from the last to the first."""
    for n in range(len(fronts) - 1, -1, -1):
        listed = unknowns[fronts[n]]
        factor = factors[fronts[n]]
        _ask_for_rows(tree, fronts[max(n - 1, 0)], unknowns, factors)
        pivots = tree.pivots[fronts[n]]
        size = _padded(pivots) + _padded(len(listed) - pivots)
        _gather(listed, pivots, x, local)
        for k in range(_padded(pivots) - WIDTH, -1, -WIDTH):
            for i in range(k, min(k + WIDTH, pivots)):  # a block's rows are independent, so they go in memory's order
                value = local[np.uint64(i)] - _dot(factor, i * size, local, k + WIDTH, size)
                local[np.uint64(i)] = x[np.uint64(listed[i])] = value


@kernel
def _backward_twice(tree: Tree, fronts: Ints, unknowns: PerFront, factors: PerFront, x: Floats, local: Floats) -> None:
    """As `backward`, for both rows of x and of `local` in one pass over the factors."""
    one, two, first, second = x[0], x[1], local[0], local[1]
    for n in range(len(fronts) - 1, -1, -1):
        listed = unknowns[fronts[n]]
        factor = factors[fronts[n]]
        _ask_for_rows(tree, fronts[max(n - 1, 0)], unknowns, factors)
        pivots = tree.pivots[fronts[n]]
        size = _padded(pivots) + _padded(len(listed) - pivots)
        _gather(listed, pivots, one, first)
        _gather(listed, pivots, two, second)
        for k in range(_padded(pivots) - WIDTH, -1, -WIDTH):
            for i in range(k, min(k + WIDTH, pivots)):
                a = b = splat(0.0)
                for j in range(k + WIDTH, size, WIDTH):
                    row = load(factor, i * size + j)
                    a = a + row * load(first, j)
                    b = b + row * load(second, j)
                at = np.uint64(i)
                first[at] = one[np.uint64(listed[at])] = first[at] - total(a)
                second[at] = two[np.uint64(listed[at])] = second[at] - total(b)


@kernel
def border_matrix(tree: Tree, unknowns: PerFront, updates: PerFront) -> tuple[Ints, Floats]:
    """Return the border's unknowns and its matrix, which is the last front's update."""
    border = unknowns[-1][tree.pivots[-1] :]
    count = len(border)
    matrix = np.empty((count, count))
    for i in range(count):
        for j in range(count):
            matrix[i, j] = updates[-1][i * _padded(count) + j]
    return border, matrix


@kernel
def _solve_border(tree: Tree, unknowns: PerFront, updates: PerFront, x: Floats) -> None:
    """For both rows of x, by elimination with row exchanges, since the multipliers have no diagonal."""
    border, matrix = border_matrix(tree, unknowns, updates)
    count = len(border)
    for i in range(count):
        x[0, border[i]] += updates[-1][count * _padded(count) + i]
    for k in range(count):
        best = k
        for i in range(k + 1, count):
            if abs(matrix[i, k]) > abs(matrix[best, k]):
                best = i
        for j in range(k, count):
            matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        for side in range(2):
            x[side, border[k]], x[side, border[best]] = x[side, border[best]], x[side, border[k]]
        for i in range(k + 1, count):
            share = matrix[i, k] / matrix[k, k]
            for j in range(k + 1, count):
                matrix[i, np.uint64(j)] -= share * matrix[k, np.uint64(j)]
            for side in range(2):
                x[side, border[i]] -= share * x[side, border[k]]
    for i in range(count - 1, -1, -1):
        for side in range(2):
            value = x[side, border[i]]
            for j in range(i + 1, count):
                value -= matrix[i, j] * x[side, border[j]]
            x[side, border[i]] = value / matrix[i, i]


@kernel
def load_window(tree: Tree, window: tuple[Ints, Ints], residual: Floats, x: Floats) -> None:
    """Fill the rows of x with the forces that remove the residual, and with a unit displacement.

    `window` holds the unknowns of the hot fronts and the border, with the load last, and then the followers among
    them whose leaders are too.
    """
    within, followers = window
    for unknown in within:
        x[0, unknown] = -residual[unknown]
        x[1, unknown] = 0
    x[1, within[-1]] = -1
    for unknown in followers:
        x[0, tree.leader[unknown]] += x[0, unknown]


@kernel
def solve_window(
    tree: Tree,
    fronts: Ints,
    unknowns: PerFront,
    factors: PerFront,
    updates: PerFront,
    window: tuple[Ints, Ints],
    x: Floats,
    local: Floats,
) -> Floats:
    """Return both solutions on the window, once its fronts have been eliminated with the first row of x."""
    within, followers = window
    _solve_border(tree, unknowns, updates, x)
    _backward_twice(tree, fronts, unknowns, factors, x, local)
    found = np.empty((2, len(within)))
    for side in range(2):
        for unknown in followers:
            x[side, unknown] += x[side, tree.leader[unknown]]
        for i in range(len(within)):
            found[side, i] = x[side, np.uint64(within[i])]
    return found
