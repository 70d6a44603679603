"""The tangent matrix, kept as its element matrices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bondfem.arrays import Floats, Ints
from bondfem.fem.kernels import kernel
from bondfem.fem.simd import WIDTH, load, padded, splat, store

MOST_DOFS = 2 * WIDTH  # of an element


class Elements(NamedTuple):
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
        self.dof_start = np.r_[0, np.cumsum(np.repeat([b.shape[1] for b in blocks], list(map(len, blocks))))]
        self.block_start = np.r_[0, np.cumsum(list(map(len, blocks)))]
        numbers = [*kinds, *(np.arange(len(block)) for block in blocks[len(kinds) :])]
        self._shapes = [(n.max(initial=-1) + 1, b.shape[1], b.shape[1]) for b, n in zip(blocks, numbers, strict=True)]
        self._stored = np.r_[0, np.cumsum(np.prod(self._shapes, axis=1))]
        self.value_start = np.concatenate(
            [at + n * b.shape[1] ** 2 for at, n, b in zip(self._stored, numbers, blocks, strict=False)]
        )
        self.values = padded(self._stored[-1])
        self.elements = Elements(self.dofs, self.dof_start, self.values, self.value_start)

    def block(self, index: int) -> Floats:
        """A writable view of one block's matrices."""
        return self.values[self._stored[index] : self._stored[index + 1]].reshape(self._shapes[index])

    def linear_forces(self, first: int, links: int, x: Floats, force: Floats) -> float:
        """Add the product of x with the symmetric blocks from `first` to the one after `links`.

        Returns the energy of all but `links`.
        """
        return _linear_forces(self.elements, self.block_start, first, links, x, force)


def congruent(points: Floats, cells: Ints, region: Ints) -> tuple[Ints, Ints] | None:
    """One cell of each shape and material, and each cell's number among them. None if few are alike."""
    shapes = _shapes(points, cells, region)
    keys = shapes @ np.full(shapes.shape[1], 0x5851F42D4C957F2D).cumprod()  # a hash, which is checked below
    if 2 * np.count_nonzero(np.diff(np.sort(keys))) > len(keys):
        return None
    _, chosen, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return (chosen, kinds) if (shapes[chosen[kinds]] == shapes).all() else None


@kernel
def _shapes(points: Floats, cells: Ints, region: Ints) -> Ints:
    """Each cell's region, and its nodes from its first, to eleven digits of its extent each way."""
    count, nodes = cells.shape
    shapes = np.empty((count, 2 * nodes + 1), np.int64)
    for e in range(count):
        shapes[e, 2 * nodes] = region[e]
        for axis in range(2):
            extent = 1e-300
            for a in range(1, nodes):
                extent = max(extent, abs(points[cells[e, a], axis] - points[cells[e, 0], axis]))
            shapes[e, axis] = np.rint(np.log(extent) * 1e11)
            for a in range(1, nodes):
                shapes[e, 2 * a + axis] = np.rint(
                    (points[cells[e, a], axis] - points[cells[e, 0], axis]) * (1e11 / extent)
                )
    return shapes


@kernel
def _linear_forces(elements: Elements, block_start: Ints, first: int, links: int, x: Floats, force: Floats) -> float:
    dofs, values, value_start = elements.dofs, elements.values, elements.value_start
    local, energy = np.zeros(MOST_DOFS), 0.0
    for turn in range(first, links + 2):
        block = turn if turn < links else 2 * links + 1 - turn
        if block == links:
            for i in range(len(x)):
                energy += 0.5 * x[i] * force[i]
        begin, end = block_start[block], block_start[block + 1]
        start = elements.dof_start[begin]
        width = (elements.dof_start[end] - start) // max(end - begin, 1)
        for e in range(begin, end):
            at, low, high = value_start[np.uint64(e)], splat(0.0), splat(0.0)
            if width == WIDTH:  # a fixed length, which the compiler unrolls
                for i in range(WIDTH):
                    low = low + load(values, at + i * WIDTH) * x[dofs[np.uint64(start + i)]]
                store(local, 0, low)
                for i in range(WIDTH):
                    force[dofs[np.uint64(start + i)]] += local[i]
            else:
                for i in range(width):
                    value = x[dofs[np.uint64(start + i)]]
                    low, high = low + load(values, at) * value, high + load(values, at + WIDTH) * value
                    at += width
                store(local, 0, low)
                store(local, WIDTH, high)
                for i in range(width):
                    force[dofs[np.uint64(start + i)]] += local[np.uint64(i)]
            start += width
    return energy
