"""The tangent matrix, kept as its element matrices."""

from collections.abc import Sequence

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.kernels import kernel


class ElementMatrices:
    """Blocks of dense element matrices in one flat store. Unknown number `size` stands for every fixed dof."""

    def __init__(self, size: int, blocks: Sequence[Ints]) -> None:
        self.size = size
        widths = np.concatenate([np.full(len(block), block.shape[1]) for block in blocks])
        self.dofs = np.concatenate([block.ravel() for block in blocks])
        self.dof_start = np.r_[0, np.cumsum(widths)]
        self.value_start = np.r_[0, np.cumsum(widths**2)]
        self.values = np.zeros(self.value_start[-1])
        self._block_start = np.r_[0, np.cumsum([len(block) for block in blocks])]
        self._shapes = [(len(block), block.shape[1], block.shape[1]) for block in blocks]

    def block(self, index: int) -> Floats:
        """A writable view of one block's matrices."""
        start, end = self.value_start[self._block_start[index : index + 2]]
        return self.values[start:end].reshape(self._shapes[index])

    def multiply(self, first: int, last: int, x: Floats, product: Floats) -> None:
        """Add the product of blocks `first` up to `last` with x."""
        start, end = self._block_start[first], self._block_start[last]
        _multiply(self.dofs, self.dof_start, self.values, self.value_start, start, end, x, product)


@kernel
def _multiply(
    dofs: Ints,
    dof_start: Ints,
    values: Floats,
    value_start: Ints,
    first: int,
    last: int,
    x: Floats,
    y: Floats,
) -> None:
    local = np.zeros(32)
    for e in range(first, last):
        # Unsigned indices spare numba's check for negative ones, which stops loops from vectorising.
        start, at = np.uint64(dof_start[e]), np.uint64(value_start[e])
        width = np.uint64(dof_start[e + 1]) - start
        for i in range(width):
            local[i] = x[np.uint64(dofs[start + i])]
        for i in range(width):
            total = 0.0
            for j in range(width):
                total += values[at + j] * local[j]
            y[np.uint64(dofs[start + i])] += total
            at += width
