"""Cohesive interface elements, linear and quadratic.

An element lists one face's nodes (ends, then middle), then the facing nodes in the same order. The normal
is the direction of listing turned anticlockwise, and points from the first face to the second. With large
rotations the frame follows the line midway between the faces.
"""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.kernels import inlined, kernel
from bondfem.fem.shapes import basis
from bondfem.fem.simd import WIDTH, load, padded, pick, scratch, splat, store

_NONE = np.empty((0, 0, 0))
_ROW = 2 * WIDTH  # room for an element's dofs
_STILL = ((0.0,) * 4,) * 3  # what `_moved` gives for three pairs of nodes at rest


def edge_basis(nodes: int, points: Floats) -> tuple[Floats, Floats]:
    """Return the values and derivatives (points, nodes) of an edge's shape functions, on -1 to 1."""
    positions = np.array([[-1.0], [1.0], [0.0]])[:nodes]
    values, slopes = basis(positions, np.arange(nodes, dtype=float)[:, None], points[:, None])
    return values, np.ascontiguousarray(slopes[..., 0])


def cohesive_points(count: int) -> tuple[Floats, Floats]:
    """Return the points and weights of an integration rule on -1 to 1.

    Two or three points lie at the nodes. A larger, even number are pairs of Gauss points in equal intervals.
    """
    if count <= 3:
        weights = np.ones(2) if count == 2 else np.array([1, 4, 1]) / 3
        return np.linspace(-1, 1, count), weights
    centres = np.linspace(-1, 1, count + 1)[1::2]
    offsets = np.array([-2, 2]) / (count * np.sqrt(3))
    return (centres[:, None] + offsets).ravel(), np.full(count, 2 / count)


def _shape_table(values: Floats, slopes: Floats) -> Floats:
    """Return five rows for each cohesive point, laid out for SIMD loads.

    The first holds the shape functions and their derivatives. The others are the derivatives with respect to the
    dofs of the jump's x and y, and of the x and y of the midline's tangent.
    """
    points, nodes = values.shape
    table = padded(points, 5, _ROW)
    table[:, 0, :nodes] = values
    table[:, 0, 3 : 3 + nodes] = slopes
    for axis in range(2):
        table[:, 1 + axis, axis : 4 * nodes : 2] = np.hstack([-values, values])
        table[:, 3 + axis, axis : 4 * nodes : 2] = np.hstack([slopes, slopes]) / 2
    return table.reshape(points, -1)


class Interfaces:
    """A block of interface elements. Values at cohesive points are stored element after element."""

    def __init__(self, corners: Floats, points: int, width: float, large: bool) -> None:
        """`corners` holds the node positions of each element's first face."""
        parent, weights = cohesive_points(points)
        self.points = points
        self.large = large
        self._values, slopes = edge_basis(corners.shape[1], parent)
        tangents = (slopes @ (corners - corners[:, :1])).reshape(-1, 2)
        lengths = np.hypot(*tangents.T)
        self.positions = self.at_points(corners)
        self.areas: Floats = lengths * np.tile(weights, len(corners)) * width
        self._frames = np.column_stack([tangents / lengths[:, None], lengths, self.areas])
        self._table = _shape_table(self._values, slopes)

    def at_points(self, vectors: Floats) -> Floats:
        """Interpolate vectors given at the nodes of each element's face to the cohesive points."""
        return (self._values @ vectors).reshape(-1, 2)

    def jumps(self, x: Floats, dofs: Ints, first: int, last: int, jump: Floats) -> None:
        """Fill `jump` with (opening, slip), for the elements from `first` up to `last`."""
        _jumps(x, dofs, self._table, self._frames, self.large, first, last, jump)

    def integrate(
        self,
        x: Floats,
        dofs: Ints,
        first: int,
        last: int,
        traction: Floats,
        force: Floats,
        tangent: Floats = _NONE,
        matrices: Floats = _NONE,
    ) -> None:
        """Add the nodal forces of `traction` to `force`; given the law's `tangent`, also fill `matrices`."""
        _integrate(x, dofs, self._table, self._frames, self.large, first, last, traction, force, tangent, matrices)


@inlined
def _moved(x: Floats, dofs: Ints, nodes: int, e: int, a: int) -> tuple[float, float, float, float]:
    """Return the relative and the mean displacement of a pair of facing nodes, or zeros if there is no such pair."""
    if a >= nodes:
        return 0.0, 0.0, 0.0, 0.0
    x1, y1 = x[np.uint64(dofs[e, 2 * a])], x[np.uint64(dofs[e, 2 * a + 1])]
    x2, y2 = x[np.uint64(dofs[e, 2 * (nodes + a)])], x[np.uint64(dofs[e, 2 * (nodes + a) + 1])]
    return x2 - x1, y2 - y1, 0.5 * (x1 + x2), 0.5 * (y1 + y2)


@inlined
def _frame(
    moved: tuple[tuple[float, ...], ...], table: Floats, frames: Floats, large: bool, q: np.uint64, p: int
) -> tuple[float, float, float, float, float]:
    """Return the opening, the slip, the unit tangent and the tangent's length at one cohesive point."""
    a, b, c = moved
    jx = table[p, 0] * a[0] + table[p, 1] * b[0] + table[p, 2] * c[0]
    jy = table[p, 0] * a[1] + table[p, 1] * b[1] + table[p, 2] * c[1]
    ex, ey = frames[q, 0], frames[q, 1]
    length = frames[q, 2]
    if large:
        ax = length * ex + table[p, 3] * a[2] + table[p, 4] * b[2] + table[p, 5] * c[2]
        ay = length * ey + table[p, 3] * a[3] + table[p, 4] * b[3] + table[p, 5] * c[3]
        length = np.sqrt(ax * ax + ay * ay)
        ex, ey = ax * (1 / length), ay * (1 / length)
    return ex * jy - ey * jx, ex * jx + ey * jy, ex, ey, length


@kernel
def _jumps(
    x: Floats, dofs: Ints, table: Floats, frames: Floats, large: bool, first: int, last: int, jump: Floats
) -> None:
    points = len(table)
    nodes = dofs.shape[1] // 4
    for e in range(max(first, 0), last):
        moved = _moved(x, dofs, nodes, e, 0), _moved(x, dofs, nodes, e, 1), _moved(x, dofs, nodes, e, 2)
        for p in range(points):
            q = np.uint64(e * points + p)
            jump[q, 0], jump[q, 1], _, _, _ = _frame(moved, table, frames, large, q, p)


@kernel
def _integrate(
    x: Floats,
    dofs: Ints,
    table: Floats,
    frames: Floats,
    large: bool,
    first: int,
    last: int,
    traction: Floats,
    force: Floats,
    tangent: Floats,
    matrices: Floats,
) -> None:
    points = len(table)
    size = dofs.shape[1]
    stride = table.shape[1]
    nodes = size // 4
    local = scratch((size + 1, _ROW))  # the element's matrix, and then its forces
    for e in range(max(first, 0), last):
        for at in range(0, size * _ROW if len(matrices) else 0, WIDTH):
            store(local, at, splat(0.0))
        moved = _STILL
        if large:
            moved = _moved(x, dofs, nodes, e, 0), _moved(x, dofs, nodes, e, 1), _moved(x, dofs, nodes, e, 2)
        low = high = splat(0.0)  # the element's forces, as two SIMD vectors
        for p in range(points):
            q = np.uint64(e * points + p)
            opening, slip, ex, ey, length = _frame(moved, table, frames, large, q, p)
            w = frames[q, 3]
            at = p * stride + _ROW
            peel, shear = w * traction[q, 0], w * traction[q, 1]
            couple = shear * opening - peel * slip
            fx, fy = ex * shear - ey * peel, ey * shear + ex * peel
            low = low + fx * load(table, at) + fy * load(table, at + _ROW)
            high = high + fx * load(table, at + WIDTH) + fy * load(table, at + _ROW + WIDTH)
            tx = ty = 0.0
            if large:
                tx, ty = ex * (1 / length), ey * (1 / length)
                turning = tx * load(table, at + 3 * _ROW) - ty * load(table, at + 2 * _ROW)
                low = low + couple * turning
                turning = tx * load(table, at + 3 * _ROW + WIDTH) - ty * load(table, at + 2 * _ROW + WIDTH)
                high = high + couple * turning
            if len(matrices) == 0:
                continue
            # k runs over the jump's x and y, and then the tangent's x and y. With respect to that component, `normal`
            # and `along` are the derivatives of the jump in the frame, and `turn` and `stretch` those of the frame.
            for k in range(4 if large else 2):
                c, s = (ex, ey) if k < 2 else (tx, ty)
                across, lengthwise = (c, s) if k % 2 else (-s, c)
                derivatives = (across, lengthwise, 0.0, 0.0) if k < 2 else (0.0, 0.0, across, lengthwise)
                normal, along, turn, stretch = derivatives
                b0, b1 = w * (normal - slip * turn), w * (along + opening * turn)
                c0 = b0 * tangent[q, 0, 0] + b1 * tangent[q, 1, 0]
                c1 = b0 * tangent[q, 0, 1] + b1 * tangent[q, 1, 1]
                by_turn = c1 * opening - c0 * slip + shear * normal - peel * along
                by_turn -= (peel * opening + shear * slip) * turn + couple * stretch
                c0, c1 = c0 + shear * turn, c1 - peel * turn
                by_stretch = -couple * turn
                for j in range(0, size, WIDTH):
                    row = (ex * c1 - ey * c0) * load(table, at + j) + (ey * c1 + ex * c0) * load(table, at + _ROW + j)
                    row = row + (tx * by_stretch - ty * by_turn) * load(table, at + 2 * _ROW + j)
                    row = row + (ty * by_stretch + tx * by_turn) * load(table, at + 3 * _ROW + j)
                    for i in range(k % 2, size, 2):
                        store(local, i * _ROW + j, load(local, i * _ROW + j) + pick(table, at + k * _ROW + i) * row)
        store(local, size * _ROW, low)
        store(local, size * _ROW + WIDTH, high)
        for i in range(size):
            force[np.uint64(dofs[e, i])] += local[size, i]
        for i in range(size if len(matrices) else 0):
            for j in range(size):
                matrices[e, i, j] = local[i, j]
