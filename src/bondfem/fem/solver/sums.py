"""Small loops over points and unknowns, which numpy would take longer to set up than to run."""

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.kernels import kernel


@kernel
def largest(values: Floats) -> float:
    """Return the largest magnitude, or NaN if any value is NaN."""
    size = np.int64(0)
    bits = values.view(np.int64)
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
    """Add the step to these unknowns in `x` and `change`, and leave the share `kept` of their residual."""
    for i in range(len(step)):
        unknown = np.uint64(unknowns[i])
        x[unknown] += step[i]
        change[unknown] += step[i]
        residual[unknown] *= kept


@kernel
def predict(first: int, last: int, moved: Floats, jump: Floats, traction: Floats, tangent: Floats) -> None:
    """Copy the new jumps in `moved` to `jump`, and overwrite them with the tractions that the tangent predicts."""
    size = jump.shape[1]
    step = np.zeros(3)
    for q in range(max(first, 0), last):
        for j in range(size):
            new_jump = moved[q, j]
            step[j] = new_jump - jump[q, j]
            jump[q, j] = new_jump
        for i in range(size):
            moved[q, i] = traction[q, i]
            for j in range(size):
                moved[q, i] += tangent[q, i, j] * step[j]


@kernel
def gaining(now: Floats, before: Floats, points: int) -> Flags:
    """Flag the elements with a point whose value has grown."""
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
    """Return the area between two lines of unloading. `start` and `now` are each (jump, traction)."""
    area = 0.0
    for q in range(max(first, 0), last):
        for i in range(recoverable.shape[1]):
            forward = now[0][q, i] - start[0][q, i]
            rise = now[1][q, i] - start[1][q, i]
            area += weights[q] * (start[1][q, i] * forward - recoverable[q, i] * rise)
    return area


@kernel
def weighed_product(weights: Floats, first: Floats, second: Floats) -> float:
    """Return the weighted sum over the points of the dot product of `first` and `second`."""
    product = 0.0
    for i in range(first.shape[1]):
        for q in range(len(weights)):
            product += weights[q] * first[q, i] * second[q, i]
    return product


@kernel
def failed(areas: Floats, damage: Floats) -> float:
    """Return the sum of `areas` (stacks, points) where `damage` (stacks, rows, points) is 1 in any row."""
    area = 0.0
    for stack in range(damage.shape[0]):
        for point in range(damage.shape[2]):
            for row in range(damage.shape[1]):
                if damage[stack, row, point] >= 1:
                    area += areas[stack, point]
                    break
    return area
