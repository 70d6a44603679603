"""Element matrices summed into compressed sparse rows."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.elements.solid import Solids
from bondfem.fem.kernels import kernel
from bondfem.fem.solver.matrix import MOST_DOFS, ElementMatrices, Elements
from bondfem.fem.threads import in_shares, in_turn

_Places = Any  # small integers, which lessen the memory that a sum has to read
_FAR = 255  # in place of an offset: beyond those that a byte can hold, or at a fixed dof
_APART = 4  # batches are added in strides of this many, so that threads seldom wait for the same rows
Batch = tuple[int, slice, Solids]


class Rows:
    """Sums element matrices into a sparse matrix, without the fixed dofs.

    The sparsity pattern is found once, together with the offset of each element's entries in their rows.
    """

    def __init__(self, matrix: ElementMatrices, batches: Callable[[], Iterable[Batch]] = tuple) -> None:
        """`batches` gives the solids of any blocks that `matrix` does not store."""
        self._matrix = matrix
        self._batches = batches
        size = matrix.size
        self._starts = np.zeros(size + 1, np.int32)
        self._offset_start = np.r_[0, np.cumsum(np.diff(matrix.dof_start) ** 2)]
        self._offsets = np.empty(self._offset_start[-1], np.uint8)
        touching, places = _touching(matrix.elements, size)
        find = partial(
            _find_columns, matrix.elements, touching, places, self._starts, self._offsets, self._offset_start
        )

        # The first pass counts the columns of each row, and the second fills them in.
        in_shares(partial(find, np.empty(0, np.int32)), size)
        np.cumsum(self._starts, out=self._starts)
        self._columns = np.empty(self._starts[-1], np.int32)
        self._values = np.empty(self._starts[-1])
        in_shares(partial(find, self._columns), size)

    def summed(self) -> Any:
        """Return a scipy matrix of the present values, which the next call overwrites."""
        from scipy.sparse import csr_matrix

        matrix = self._matrix
        # A batch keeps its geometry once it is used, so each is held here alone and dropped when it is added.
        pending = {index: solids for index, (_, _, solids) in enumerate(self._batches())}
        firsts = np.cumsum([0, *(len(solids.region) for solids in pending.values())]).tolist()
        begun = np.zeros(matrix.size, bool)
        sparsity = (self._starts, self._columns, self._offsets, self._offset_start)

        def add(first: int, values: Floats, value_start: Ints) -> None:
            _add(matrix.elements, first, values, value_start, *sparsity, begun, self._values)

        def batch_matrices(index: int) -> Floats:
            return pending.pop(index).stiffnesses()

        def add_batch(index: int, matrices: Floats) -> None:
            add(firsts[index], matrices.ravel(), np.arange(len(matrices)) * matrices[0].size)

        def batch_rows(index: int) -> range:
            low, high = _row_span(matrix.elements, matrix.size, firsts[index], firsts[index + 1])
            return range(low, high)

        # Neighbouring batches share rows, so they go far apart, in an order that no count of threads changes.
        order = sorted(pending, key=lambda index: index % _APART)
        in_turn(batch_matrices, add_batch, ((index, batch_rows(index)) for index in order))
        add(firsts[-1], matrix.values, matrix.value_start[firsts[-1] :])
        return csr_matrix((self._values, self._columns, self._starts), shape=(matrix.size, matrix.size))


@kernel
def _row_span(elements: Elements, size: int, first: int, last: int) -> tuple[int, int]:
    """Return the range of the rows that these elements touch."""
    low = size
    high = 0
    for dof in elements.dofs[elements.dof_start[first] : elements.dof_start[last]]:
        low = min(low, dof)
        high = max(high, dof + 1 if dof < size else 0)
    return low, high


@kernel
def _touching(elements: Elements, size: int) -> tuple[Ints, _Places]:
    """List the places of each unknown in the elements. Return where each unknown's list starts, and the lists.

    A place is the element's number times MOST_DOFS, plus the unknown's position in the element.
    """
    starts = np.zeros(size + 3, np.int64)
    for dof in elements.dofs:
        starts[dof + 2] += 1
    for dof in range(size):
        starts[dof + 2] += starts[dof + 1]
    places = np.empty(len(elements.dofs), np.uint32)
    for e in range(len(elements.value_start)):
        for i in range(elements.dof_start[e], elements.dof_start[e + 1]):
            after = np.uint64(elements.dofs[np.uint64(i)] + 1)
            places[np.uint64(starts[after])] = e * MOST_DOFS + i - elements.dof_start[e]
            starts[after] += 1
    return starts, places


@kernel
def _find_columns(
    elements: Elements,
    touching: Ints,
    places: _Places,
    starts: _Places,
    offsets: _Places,
    offset_start: Ints,
    columns: _Places,
    first: int,
    last: int,
) -> None:
    """Fill each row's columns in order, and its offsets; or, if there is no room for them yet, count them."""
    size = len(starts) - 1
    dofs = elements.dofs
    dof_start = elements.dof_start
    filling = len(columns) > 0
    seen = np.full(size + 1, -1, np.int32)  # the last row that each column was found in
    offset_of = np.full(size + 1, _FAR, np.uint8)
    count = 0
    for row in range(first, last):
        begin = touching[row]
        end = touching[row + 1]
        # The two rows of a node are mostly in the same elements.
        alike = row > first and end - begin == begin - touching[row - 1]
        for n in range(begin, end if alike else begin):
            alike &= places[np.uint64(n)] // MOST_DOFS == places[np.uint64(n - end + begin)] // MOST_DOFS
        at = starts[row] if filling else 0
        if alike:
            for i in range(count if filling else 0):
                columns[np.uint64(at + i)] = columns[np.uint64(at - count + i)]
        else:
            count = 0
            seen[size] = row  # leaves out the fixed dofs
            for n in range(begin, end):
                e = np.int64(places[np.uint64(n)] // MOST_DOFS)
                for i in range(dof_start[e], dof_start[e + 1]):
                    column = dofs[np.uint64(i)]
                    if seen[column] != row:
                        seen[column] = row
                        to = at + count
                        while filling and to > at and columns[np.uint64(to - 1)] > column:  # insertion sort
                            columns[np.uint64(to)] = columns[np.uint64(to - 1)]
                            to -= 1
                        if filling:
                            columns[np.uint64(to)] = column
                        count += 1
        if not filling:
            starts[row + 1] = count
            continue
        for i in range(0 if alike else count):
            offset_of[np.uint64(columns[np.uint64(at + i)])] = min(i, _FAR)
        for n in range(begin, end):
            e = np.int64(places[np.uint64(n)] // MOST_DOFS)
            place = np.int64(places[np.uint64(n)] % MOST_DOFS)
            start = dof_start[e]
            width = dof_start[e + 1] - start
            for i in range(width):
                offsets[np.uint64(offset_start[e] + place * width + i)] = offset_of[dofs[np.uint64(start + i)]]


@kernel
def _add(
    elements: Elements,
    first: int,
    matrices: Floats,
    matrix_start: Ints,
    starts: _Places,
    columns: _Places,
    offsets: _Places,
    offset_start: Ints,
    begun: Flags,
    values: Floats,
) -> None:
    """Add the matrices of the elements from `first` on. A row is cleared when first met, which saves a pass."""
    dofs = elements.dofs
    size = len(starts) - 1
    for n in range(len(matrix_start)):
        begin = elements.dof_start[first + n]
        width = elements.dof_start[first + n + 1] - begin
        has_fixed = False
        for i in range(width):
            has_fixed |= dofs[np.uint64(begin + i)] == size
        for i in range(width):
            row = dofs[np.uint64(begin + i)]
            if row == size:
                continue
            if not begun[row]:
                begun[row] = True
                for j in range(starts[row], starts[row + 1]):
                    values[np.uint64(j)] = 0.0
            at = matrix_start[n] + i * width
            to = offset_start[first + n] + i * width
            if width == 8 and starts[row + 1] - starts[row] < _FAR and not has_fixed:  # unrolled, and with no test
                for j in range(8):
                    values[np.uint64(starts[row] + offsets[np.uint64(to + j)])] += matrices[np.uint64(at + j)]
                continue
            for j in range(width):
                place = starts[row] + np.int64(offsets[np.uint64(to + j)])
                if offsets[np.uint64(to + j)] == _FAR:
                    column = dofs[begin + j]
                    end = np.int64(starts[row + 1]) - 1
                    if column == size:
                        continue
                    while place < end:  # binary search
                        middle = (place + end) // 2
                        if columns[middle] < column:
                            place = middle + 1
                        else:
                            end = middle
                values[np.uint64(place)] += matrices[np.uint64(at + j)]
