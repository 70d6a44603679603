"""The tangent matrix, kept as its element matrices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bondfem.arrays import Floats, Ints
from bondfem.fem.kernels import kernel
from bondfem.fem.simd import WIDTH, load, padded, splat, store

MOST_DOFS = 2 * WIDTH  # of an element

_SHAPE_RESOLUTION = 1e11  # cells that agree to one part in this many are congruent; finer differences are rounding
_LEAST_EXTENT = 1e-300  # keeps the logarithm of a cell's extent finite
_HASH_MULTIPLIER = 0x5851F42D4C957F2D


class Elements(NamedTuple):
    """The arrays of `ElementMatrices`, in a form that kernels can take."""

    dofs: NDArray[np.uint32]
    dof_start: Ints
    values: Floats
    value_start: Ints


class ElementMatrices:
    """Blocks of dense element matrices in one flat store. Unknown number `size` stands for every fixed dof."""

    def __init__(self, size: int, blocks: Sequence[Ints], kinds: Sequence[Ints] = ()) -> None:
        """Elements share a matrix if `kinds`, which is for the first blocks, gives them the same number."""
        self.size = size
        self.dofs = np.concatenate([block.ravel() for block in blocks], dtype=np.uint32, casting="unsafe")
        counts = [len(block) for block in blocks]
        widths = [block.shape[1] for block in blocks]
        self.dof_start = np.r_[0, np.cumsum(np.repeat(widths, counts))]
        self.block_start = np.r_[0, np.cumsum(counts)]

        # For each block, the number of each element's matrix among those that the block stores.
        numbers = [*kinds, *(np.arange(count) for count in counts[len(kinds) :])]
        self._shapes = [(own.max(initial=-1) + 1, width, width) for own, width in zip(numbers, widths, strict=True)]
        self._stored = np.r_[0, np.cumsum(np.prod(self._shapes, axis=1))]
        starts = [first + own * width**2 for first, own, width in zip(self._stored[:-1], numbers, widths, strict=True)]
        self.value_start = np.concatenate(starts)
        self.values = padded(self._stored[-1])
        self.elements = Elements(self.dofs, self.dof_start, self.values, self.value_start)

    def block(self, index: int) -> Floats:
        """Return a writable view of one block's matrices."""
        return self.values[self._stored[index] : self._stored[index + 1]].reshape(self._shapes[index])

    def linear_forces(self, first: int, links: int, x: Floats, force: Floats) -> float:
        """Add the product of x with the symmetric blocks from `first` to the one after `links`.

        Returns the energy of all those blocks except `links`, which ties dofs to the multipliers and the load.
        """
        return _linear_forces(self.elements, self.block_start, first, links, x, force)


def congruent(points: Floats, cells: Ints, region: Ints) -> tuple[Ints, Ints] | None:
    """Return one cell of each shape and material, and each cell's number among them, or None if few are alike."""
    shapes = _shapes(points, cells, region)
    keys = shapes @ np.full(shapes.shape[1], _HASH_MULTIPLIER).cumprod()  # a hash, which is checked below
    if 2 * np.count_nonzero(np.diff(np.sort(keys))) > len(keys):
        return None
    _, chosen, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return (chosen, kinds) if (shapes[chosen[kinds]] == shapes).all() else None


@kernel
def _shapes(points: Floats, cells: Ints, region: Ints) -> Ints:
    """Describe each cell by integers: its extent each way, its nodes' offsets from its first node, and its region."""
    count, nodes = cells.shape
    shapes = np.empty((count, 2 * nodes + 1), np.int64)
    for e in range(count):
        shapes[e, 2 * nodes] = region[e]
        for axis in range(2):
            extent = _LEAST_EXTENT
            for a in range(1, nodes):
                extent = max(extent, abs(points[cells[e, a], axis] - points[cells[e, 0], axis]))
            shapes[e, axis] = np.rint(np.log(extent) * _SHAPE_RESOLUTION)
            for a in range(1, nodes):
                offset = points[cells[e, a], axis] - points[cells[e, 0], axis]
                shapes[e, 2 * a + axis] = np.rint(offset * (_SHAPE_RESOLUTION / extent))
    return shapes


@kernel
def _linear_forces(elements: Elements, block_start: Ints, first: int, links: int, x: Floats, force: Floats) -> float:
    dofs = elements.dofs
    values = elements.values
    value_start = elements.value_start
    local = np.zeros(MOST_DOFS)
    energy = 0.0
    for turn in range(first, links + 2):
        # The last two blocks swap turns, so that the energy is summed just before the links add their forces.
        block = turn if turn < links else 2 * links + 1 - turn
        if block == links:
            for i in range(len(x)):
                energy += 0.5 * x[i] * force[i]
        begin = block_start[block]
        end = block_start[block + 1]
        start = elements.dof_start[begin]
        width = (elements.dof_start[end] - start) // max(end - begin, 1)
        for e in range(begin, end):
            at = value_start[np.uint64(e)]
            low = high = splat(0.0)
            if width == WIDTH:  # a fixed length, which the compiler unrolls
                for i in range(WIDTH):
                    low = low + load(values, at + i * WIDTH) * x[dofs[np.uint64(start + i)]]
                store(local, 0, low)
                for i in range(WIDTH):
                    force[dofs[np.uint64(start + i)]] += local[i]
            else:
                for i in range(width):
                    value = x[dofs[np.uint64(start + i)]]
                    low = low + load(values, at) * value
                    high = high + load(values, at + WIDTH) * value
                    at += width
                store(local, 0, low)
                store(local, WIDTH, high)
                for i in range(width):
                    force[dofs[np.uint64(start + i)]] += local[np.uint64(i)]
            start += width
    return energy
