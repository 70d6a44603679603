"""Small loops over points and unknowns, which numpy would take longer to set up than to run."""

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.kernels import kernel


@kernel
def largest(values: Floats) -> float:
    """In size. NaN if any is."""
    size, bits = np.int64(0), values.view(np.int64)
    for i in range(len(bits)):  # without their signs, floats are in the order of their bits, and NaN is last
        size = max(size, bits[i] & 0x7FFFFFFFFFFFFFFF)
    return float(np.int64(size).view(np.float64))


@kernel
def extrapolated(start: Floats, scale: float, before: Floats, after: Floats) -> Floats:
    x = np.empty(len(start))
    for i in range(len(x)):
        x[i] = start[i] + scale * (after[i] - before[i])
    return x


@kernel
def take_step(step: Floats, unknowns: Ints, kept: float, x: Floats, change: Floats, residual: Floats) -> None:
    """Move these unknowns, and leave this share of their residual."""
    for i in range(len(step)):
        unknown = np.uint64(unknowns[i])
        x[unknown] += step[i]
        change[unknown] += step[i]
        residual[unknown] *= kept


@kernel
def predict(first: int, last: int, moved: Floats, jump: Floats, traction: Floats, tangent: Floats) -> None:
    """Put `moved` into `jump`, and in its place the traction that the tangent expects there."""
    size, step = jump.shape[1], np.zeros(3)
    for q in range(max(first, 0), last):
        for j in range(size):
            step[j], jump[q, j] = moved[q, j] - jump[q, j], moved[q, j]
        for i in range(size):
            moved[q, i] = traction[q, i]
            for j in range(size):
                moved[q, i] += tangent[q, i, j] * step[j]


@kernel
def gaining(now: Floats, before: Floats, points: int) -> Flags:
    """The elements with a point whose value has grown."""
    flags = np.zeros(len(now) // points, np.bool_)
    for q in range(len(now)):
        if now[q] > before[q]:
            flags[q // points] = True
    return flags


@kernel
def swept(
    first: int,
    last: int,
    weights: Floats,
    recoverable: Floats,
    start: tuple[Floats, Floats],
    now: tuple[Floats, Floats],
) -> float:
    """The area between two lines of unloading. `start` and `now` are each (jump, traction)."""
    area = 0.0
    for q in range(max(first, 0), last):
        for i in range(recoverable.shape[1]):
            forward, rise = now[0][q, i] - start[0][q, i], now[1][q, i] - start[1][q, i]
            area += weights[q] * (start[1][q, i] * forward - recoverable[q, i] * rise)
    return area


@kernel
def weighed_product(weights: Floats, first: Floats, second: Floats) -> float:
    product = 0.0
    for i in range(first.shape[1]):
        for q in range(len(weights)):
            product += weights[q] * first[q, i] * second[q, i]
    return product


@kernel
def failed(areas: Floats, damage: Floats) -> float:
    """The sum of `areas` (stacks, points) where `damage` (stacks, rows, points) is 1 in any row."""
    area = 0.0
    for stack in range(damage.shape[0]):
        for point in range(damage.shape[2]):
            for row in range(damage.shape[1]):
                if damage[stack, row, point] >= 1:
                    area += areas[stack, point]
                    break
    return area
