"""Solid elements whose stress comes from a law with a state: plastic cells, and crack bands.

Strain is taken in each cell's axes. With large rotations those follow the fibre along the first axis, so the strain
is its stretch, and the opening and sliding across it. That strain is linear in a crack's opening, however wide.
"""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.elements.interface import cohesive_points
from bondfem.fem.kernels import inlined, kernel
from bondfem.fem.shapes import SHAPES
from bondfem.fem.simd import WIDTH, load, pick, scratch, splat, store

_ROW = 2 * WIDTH  # room for a cell's dofs in whole SIMD vectors
_NONE = np.empty((0, 0, 0))
_GAUSS = np.array([-1, 1]) / np.sqrt(3)
# The middle nodes of a quad8's two sides across a band, each with the ends of its side.
ACROSS_BAND = np.array([(5, 1, 2), (7, 0, 3)])


class InelasticSolids:
    """A block of cells. Values at their points are stored cell after cell.

    With `along`, they are a crack band along their first side, with so many points along it. The displacement is
    then straight across each cell, so that all of its height softens; the middle nodes there take no part.

    Otherwise they are plastic, and do not lock: quad8 has 2 x 2 points, and the others a uniform change of area.
    """

    def __init__(self, element: str, corners: Floats, width: float, large: bool, along: int = 0) -> None:
        shape = SHAPES[element]
        parent, weights = _quadrature(element, along)
        values, slopes = shape.at(parent)
        if along and element == "quad8":
            _make_linear_across(values)
            _make_linear_across(slopes)
        self._values = values
        self._large = large
        self._uniform = not along and element != "quad8"  # whether the change of area is averaged over the cell

        direction = corners[:, 1] - corners[:, 0] if along else np.tile([1.0, 0.0], (len(corners), 1))
        self.axes = direction / np.linalg.norm(direction, axis=1, keepdims=True)
        rotation = np.stack([self.axes, self.axes[:, ::-1] * [-1, 1]], axis=2)
        local_corners = (corners - corners[:, :1]) @ rotation
        jacobian = np.einsum("cai,paj->cpij", local_corners, slopes)
        self._gradients = np.ascontiguousarray((slopes @ np.linalg.inv(jacobian)).swapaxes(2, 3))
        self._volumes = np.abs(np.linalg.det(jacobian)) * weights * width

        self.points = len(parent)
        self.volumes = self._volumes.ravel()
        self.positions = self.at_points(corners)
        # Values at the nodes come from a least-squares plane through the values at the points.
        fit = np.linalg.pinv(np.c_[np.ones(len(parent)), parent])
        self.extrapolation: Floats = np.c_[np.ones(len(shape.nodes)), shape.nodes] @ fit

    def at_points(self, vectors: Floats) -> Floats:
        """Interpolate vectors given at each cell's nodes to its points."""
        return (self._values @ vectors).reshape(-1, 2)

    def jumps(self, x: Floats, dofs: Ints, first: int, last: int, strain: Floats) -> None:
        """Fill `strain` with (xx, yy, 2xy), for the cells from `first` up to `last`."""
        _strains(x, dofs, self._gradients, self._volumes, self.axes, self._large, self._uniform, first, last, strain)

    def integrate(
        self,
        x: Floats,
        dofs: Ints,
        first: int,
        last: int,
        stress: Floats,
        force: Floats,
        tangent: Floats = _NONE,
        matrices: Floats = _NONE,
    ) -> None:
        """Add the nodal forces of `stress` to `force`; given the law's `tangent`, also fill `matrices`."""
        geometry = self._gradients, self._volumes, self.axes
        _integrate(x, dofs, *geometry, self._large, self._uniform, first, last, stress, force, tangent, matrices)

    def turned_axes(self, x: Floats, dofs: Ints) -> Floats:
        """Return the first axis of the corotational frame at each point, as (cells, points, 2)."""
        moved = x[dofs].reshape(len(dofs), -1, 2)
        if not self._large:
            moved = np.zeros_like(moved)
        fibre = self.axes[:, None] + self._gradients[:, :, 0] @ moved
        return fibre / np.linalg.norm(fibre, axis=2, keepdims=True)


def _quadrature(element: str, along: int) -> tuple[Floats, Floats]:
    """Return the points and weights in the parent cell. A crack band has `along` by 2 points, and at least 2 by 2."""
    if not along and element != "quad8":
        return SHAPES[element].points, SHAPES[element].weights
    xs, weights = cohesive_points(along) if along > 3 else (_GAUSS, np.ones(2))
    points = np.array([(x, y) for x in xs for y in _GAUSS])
    return points, np.repeat(weights, 2)


def _make_linear_across(table: Floats) -> None:
    """In a quad8's shape functions or their derivatives, share each middle node across the band between its ends."""
    for middle, *ends in ACROSS_BAND:
        table[:, ends] += table[:, [middle]] / 2
        table[:, middle] = 0


@inlined
def _point(
    x: Floats, dofs: Ints, gradients: Floats, axes: Floats, large: bool, e: int, p: int
) -> tuple[float, float, float, float, float]:
    """Return the three strains at point p of cell e, and the cosine and sine of its first axis."""
    # a and b are the derivatives of the displacement along the cell's first and second axes.
    ax = ay = bx = by = 0.0
    for n in range(1, gradients.shape[3]):
        u, v = x[dofs[e, 2 * n]] - x[dofs[e, 0]], x[dofs[e, 2 * n + 1]] - x[dofs[e, 1]]
        ax, ay = ax + gradients[e, p, 0, n] * u, ay + gradients[e, p, 0, n] * v
        bx, by = bx + gradients[e, p, 1, n] * u, by + gradients[e, p, 1, n] * v
    c, s = axes[e, 0], axes[e, 1]
    if not large:
        return c * ax + s * ay, c * by - s * bx, c * (bx + ay) + s * (by - ax), c, s
    ax, ay, bx, by = ax + c, ay + s, bx - s, by + c
    length = np.sqrt(ax * ax + ay * ay)
    c, s = ax / length, ay / length
    return length - 1, c * by - s * bx - 1, c * bx + s * by, c, s


@kernel
def _strains(
    x: Floats,
    dofs: Ints,
    gradients: Floats,
    volumes: Floats,
    axes: Floats,
    large: bool,
    uniform: bool,
    first: int,
    last: int,
    strain: Floats,
) -> None:
    points = volumes.shape[1]
    for e in range(first, last):
        area_change = volume = 0.0
        for p in range(points):
            q = e * points + p
            strain[q, 0], strain[q, 1], strain[q, 2], _, _ = _point(x, dofs, gradients, axes, large, e, p)
            area_change += volumes[e, p] * (strain[q, 0] + strain[q, 1])
            volume += volumes[e, p]
        for q in range(e * points, (e + 1) * points if uniform else 0):
            shift = (area_change / volume - strain[q, 0] - strain[q, 1]) / 2
            strain[q, 0], strain[q, 1] = strain[q, 0] + shift, strain[q, 1] + shift


@inlined
def _add_stiffness(
    b: Floats, p: int, size: int, volume: float, tangent: Floats, q: int, geometric: Floats, matrix: Floats
) -> None:
    """Add the material and the geometric stiffness of a cell's point p, which is the block's point q."""
    for j in range(0, size, WIDTH):
        at = 4 * p * _ROW + j
        b0, b1, b2, turn = load(b, at), load(b, at + _ROW), load(b, at + 2 * _ROW), load(b, at + 3 * _ROW)
        t0 = volume * (tangent[q, 0, 0] * b0 + tangent[q, 0, 1] * b1 + tangent[q, 0, 2] * b2)
        t1 = volume * (tangent[q, 1, 0] * b0 + tangent[q, 1, 1] * b1 + tangent[q, 1, 2] * b2)
        t2 = volume * (tangent[q, 2, 0] * b0 + tangent[q, 2, 1] * b1 + tangent[q, 2, 2] * b2)
        own = load(geometric, j)
        for i in range(size):
            at = 4 * p * _ROW + i
            material = pick(b, at) * t0 + pick(b, at + _ROW) * t1 + pick(b, at + 2 * _ROW) * t2
            turning = pick(geometric, i) * turn + pick(b, at + 3 * _ROW) * own
            store(matrix, i * _ROW + j, load(matrix, i * _ROW + j) + material + turning)


@kernel
def _integrate(
    x: Floats,
    dofs: Ints,
    gradients: Floats,
    volumes: Floats,
    axes: Floats,
    large: bool,
    uniform: bool,
    first: int,
    last: int,
    stress: Floats,
    force: Floats,
    tangent: Floats,
    matrices: Floats,
) -> None:
    points = volumes.shape[1]
    size = 2 * gradients.shape[3]
    b = scratch((points, 4, _ROW))  # the B matrix of the three strains, and a fourth row for the angle of the axes
    geometric = scratch((_ROW,))  # its product with that fourth row, made symmetric, is the geometric stiffness
    matrix = scratch((_ROW, _ROW))
    area_change = np.zeros(size)  # the same for the cell's mean change of area
    local = np.zeros(size)  # the cell's forces
    strain = np.zeros((points, 3))
    for e in range(first, last):
        # The B matrices, and the integral of the mean stress in the plane.
        pressure = volume = 0.0
        for p in range(points):
            c, s = axes[e, 0], axes[e, 1]
            if large:
                strain[p, 0], strain[p, 1], strain[p, 2], c, s = _point(x, dofs, gradients, axes, large, e, p)
            for n in range(size // 2):
                along, across = gradients[e, p, 0, n], gradients[e, p, 1, n]
                turn = along / (1 + strain[p, 0])
                for i, tx, nx in ((2 * n, c, -s), (2 * n + 1, s, c)):
                    b[p, 0, i] = along * tx
                    b[p, 3, i] = turn * nx
                    b[p, 1, i] = (across - strain[p, 2] * turn) * nx
                    b[p, 2, i] = across * tx + (1 + strain[p, 1]) * turn * nx
            pressure += volumes[e, p] * (stress[e * points + p, 0] + stress[e * points + p, 1]) / 2
            volume += volumes[e, p]
        if len(matrices):
            for i in range(size):
                area_change[i] = 0.0
                for p in range(points if uniform else 0):
                    area_change[i] += volumes[e, p] * (b[p, 0, i] + b[p, 1, i]) / volume
            for at in range(0, size * _ROW, WIDTH):
                store(matrix, at, splat(0.0))
        for p in range(points):
            q = e * points + p
            w = volumes[e, p]
            shift = pressure / volume - (stress[q, 0] + stress[q, 1]) / 2 if uniform else 0.0
            s0, s1, s2 = w * (stress[q, 0] + shift), w * (stress[q, 1] + shift), w * stress[q, 2]
            for i in range(size):
                local[i] += s0 * b[p, 0, i] + s1 * b[p, 1, i] + s2 * b[p, 2, i]
            if len(matrices) == 0:
                continue
            if large:
                length, height, slide = 1 + strain[p, 0], 1 + strain[p, 1], strain[p, 2]
                by_turn = s0 * length + s1 * height + s2 * slide
                by_length = (s1 * slide - s2 * height) / length
                for i in range(size):
                    by_strain = s2 * b[p, 1, i] - s1 * b[p, 2, i] + by_length * b[p, 0, i]
                    geometric[i] = by_strain + by_turn / 2 * b[p, 3, i]
            for i in range(size if uniform else 0):  # B-bar
                shift = (area_change[i] - b[p, 0, i] - b[p, 1, i]) / 2
                b[p, 0, i], b[p, 1, i] = b[p, 0, i] + shift, b[p, 1, i] + shift
            _add_stiffness(b, p, size, w, tangent, q, geometric, matrix)
        for i in range(size if len(matrices) else 0):
            for j in range(size):
                matrices[np.uint64(e), i, j] = matrix[i, j]
        for i in range(size):
            force[dofs[e, i]] += local[i]
            local[i] = 0.0
