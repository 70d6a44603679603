"""Elastic solid elements: small strain, or total Lagrangian with Green's strain for large rotations."""

from functools import cached_property, partial

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.kernels import inlined, kernel
from bondfem.fem.shapes import SHAPES
from bondfem.fem.simd import WIDTH, Lanes, load, padded, pick, scratch, splat, store, total, woven
from bondfem.fem.threads import in_shares

# A row of a strain's slopes: with each node's x, with each node's y, then the strain itself and room for the modes.
_ROW, _STRAIN, _MODES = 3 * WIDTH, 2 * WIDTH, 2 * WIDTH + 1


class Solids:
    """A block of solid elements of one type. Their dofs run (x, y) node by node.

    With large rotations, an element whose `turns` is not NaN has small strain in axes turned by that angle.
    """

    def __init__(
        self, element: str, corners: Floats, region: Ints, stiffness: Floats, width: float | Floats, large: bool
    ) -> None:
        """`corners` holds each element's node positions, and `stiffness` each region's 4 x 3 matrix.

        `width` is one for all, or each region's.
        """
        self.shape, self._keys = SHAPES[element], (element, stiffness, width, large)
        self._corners, self.region, self.stiffness, self.large = corners, region, stiffness, large
        self.turns = np.full(len(corners), np.nan)
        self.thermal = np.zeros((len(stiffness), 4))  # of each region, as in Model

    def batch(self, rows: slice) -> "Solids":
        """Some of the elements. Working through batches keeps nothing of the whole block in memory."""
        element, *keys = self._keys
        solids = Solids(element, self._corners[rows], self.region[rows], *keys)  # type: ignore[arg-type]
        solids.turns, solids.thermal = self.turns[rows], self.thermal
        return solids

    @cached_property
    def _geometry(self) -> tuple[Floats, Floats, Floats]:
        """At each point: the gradients of the shape functions and of the modes, and the volume."""
        shape, width, (count, nodes, _) = self.shape, self._keys[2], self._corners.shape
        points, modes, _ = shape.mode_slopes.shape
        geometry = padded(count, points, 2, nodes), np.empty((count, points, 2, modes)), np.empty((count, points))
        widths = np.broadcast_to(width, len(self.stiffness)).astype(float)[self.region]
        in_shares(
            partial(_map, self._corners, widths, shape.slopes_with_centre, shape.mode_slopes, shape.weights, *geometry),
            count,
        )
        return geometry

    def respond(self, x: Floats, dofs: Ints, force: Floats, tangents: Floats) -> float:
        """Add the internal forces to `force`, fill `tangents`, and return the strain energy."""
        return self._run(x, dofs, force, tangents, np.empty((0, 0, 4)))

    def stiffnesses(self) -> Floats:
        """Each element's matrix, at rest."""
        size = 2 * self._corners.shape[1]
        tangents, unused = np.empty((len(self._corners), size, size)), np.empty((0, 0))
        inputs = np.empty(0), unused.astype(np.int64), self._geometry, (self.region, self.stiffness, self.thermal)
        outputs = unused, tangents, np.empty((0, 0, 4))
        in_shares(partial(_respond, *inputs, False, self.turns, *outputs), len(tangents))
        return tangents

    def stresses(self, x: Floats, dofs: Ints) -> Floats:
        """Cauchy stress (xx, yy, xy, zz) at each element's nodes."""
        stress = np.empty((len(dofs), len(self.shape.points), 4))
        self._run(x, dofs, np.zeros_like(x), np.empty((0, 0, 0)), stress)
        return self.shape.extrapolation @ stress

    def _run(self, x: Floats, dofs: Ints, force: Floats, tangents: Floats, stress: Floats) -> float:
        geometry, forces = self._geometry, np.empty((len(dofs), dofs.shape[1] + 1))
        materials = self.region, self.stiffness, self.thermal
        outputs = forces, tangents, stress
        in_shares(partial(_respond, x, dofs, geometry, materials, self.large, self.turns, *outputs), len(dofs))
        return _gather(forces, dofs, force)


@kernel
def _map(
    corners: Floats,
    widths: Floats,
    slopes: Floats,
    mode_slopes: Floats,
    weights: Floats,
    gradients: Floats,
    modes: Floats,
    volumes: Floats,
    first: int,
    last: int,
) -> None:
    """Gradients and volumes at the quadrature points. The last of `slopes` is for the element's centre."""
    points = len(weights)
    for e in range(first, last):
        c00 = c01 = c10 = c11 = 0.0
        for g in range(points, -1, -1):
            j00 = j01 = j10 = j11 = 0.0
            for a in range(corners.shape[1]):
                x, y = corners[e, a, 0] - corners[e, 0, 0], corners[e, a, 1] - corners[e, 0, 1]
                j00 += slopes[g, a, 0] * x
                j01 += slopes[g, a, 0] * y
                j10 += slopes[g, a, 1] * x
                j11 += slopes[g, a, 1] * y
            if g == points:
                c00, c01, c10, c11 = j00, j01, j10, j11
                continue
            det = j00 * j11 - j01 * j10
            volumes[e, g] = abs(det) * weights[g] * widths[e]
            inverse = 1 / det
            for a in range(corners.shape[1]):
                gradients[e, g, 0, a] = (j11 * slopes[g, a, 0] - j01 * slopes[g, a, 1]) * inverse
                gradients[e, g, 1, a] = (j00 * slopes[g, a, 1] - j10 * slopes[g, a, 0]) * inverse
            # Taylor's use of the centre's Jacobian lets the modes pass the patch test.
            for a in range(mode_slopes.shape[1]):
                modes[e, g, 0, a] = (c11 * mode_slopes[g, a, 0] - c01 * mode_slopes[g, a, 1]) / det
                modes[e, g, 1, a] = (c00 * mode_slopes[g, a, 1] - c10 * mode_slopes[g, a, 0]) / det


@kernel
def _relax_modes(b: Floats, modes: Floats, volumes: Floats, d: Floats, g: Floats, system: Floats) -> None:
    """Add the enhanced strains that minimise the energy to `b`."""
    count = len(system)
    for i in range(count):
        for j in range(_ROW):
            system[i, j] = 0.0
    for p in range(len(b)):
        for k in range(3):
            for j in range(count):
                b[p, k, _MODES + j] = 0.0
        for a in range(count // 2):
            g[p, 0, 2 * a] = g[p, 2, 2 * a + 1] = modes[p, 0, a]
            g[p, 1, 2 * a + 1] = g[p, 2, 2 * a] = modes[p, 1, a]
        for i in range(count):
            for k in range(3):
                s = volumes[p] * (d[k, 0] * g[p, 0, i] + d[k, 1] * g[p, 1, i] + d[k, 2] * g[p, 2, i])
                for j in range(0, _ROW, WIDTH):
                    store(system, i * _ROW + j, load(system, i * _ROW + j) + s * load(b, (3 * p + k) * _ROW + j))
                for j in range(count):
                    system[i, _MODES + j] += s * g[p, k, j]
    for k in range(count):
        for i in range(count):
            factor = system[i, _MODES + k] / system[k, _MODES + k] if i != k else 0.0
            for j in range(0, _ROW, WIDTH):
                store(system, i * _ROW + j, load(system, i * _ROW + j) - factor * load(system, k * _ROW + j))
    for p in range(len(b)):
        for k in range(3):
            at = (3 * p + k) * _ROW
            for i in range(count):
                factor = g[p, k, i] / system[i, _MODES + i]
                for j in range(0, _ROW, WIDTH):
                    store(b, at + j, load(b, at + j) - factor * load(system, i * _ROW + j))


@kernel
def _respond(
    x: Floats,
    dofs: Ints,
    geometry: tuple[Floats, Floats, Floats],
    materials: tuple[Ints, Floats, Floats],
    large: bool,
    turns: Floats,
    forces: Floats,
    tangents: Floats,
    stress: Floats,
    first: int,
    last: int,
) -> None:
    """Fill each element's row of `forces`, which ends with its energy. Empty `tangents` or `stress` are not wanted.

    With an empty `x`, it fills only the tangents. A lane is a node.
    """
    (gradients, modes, volumes), (region, stiffness, thermal) = geometry, materials
    _, points, _, nodes = gradients.shape
    size, extra = 2 * nodes, 2 * modes.shape[3]
    u, f, row = scratch((3, WIDTH)), np.zeros((points, 4)), np.zeros(2 * WIDTH)
    b, weighed = scratch((points, 3, _ROW)), scratch((points, 3, _ROW))
    g, system, pulls = np.zeros((points, 3, extra)), np.zeros((extra, _ROW)), scratch((points, 2, WIDTH))
    for a in range(nodes):
        u[2, a] = 1.0
    present, moved = load(u, 2 * WIDTH), len(x) > 0
    for e in range(first, last):
        r, turned = region[e], large and not np.isnan(turns[e])
        for a in range(nodes if moved else 0):
            u[0, a] = x[np.uint64(dofs[e, 2 * a])] - x[np.uint64(dofs[e, 0])]
            u[1, a] = x[np.uint64(dofs[e, 2 * a + 1])] - x[np.uint64(dofs[e, 1])]
        for p in range(points):
            at = (e * points + p) * size
            nx, ny = load(gradients, at) * present, load(gradients, at + nodes) * present
            h00 = h01 = h10 = h11 = 0.0
            if moved:
                h00, h01 = total(load(u, 0) * nx), total(load(u, 0) * ny)
                h10, h11 = total(load(u, WIDTH) * nx), total(load(u, WIDTH) * ny)
            f00, f01, f10, f11 = 1.0, 0.0, 0.0, 1.0
            e0, e1, e2 = h00, h11, h01 + h10
            if turned:
                cos, sin = np.cos(turns[e]), np.sin(turns[e])
                f00, f01, f10, f11 = cos, -sin, sin, cos
                e0, e1 = cos * (1 + h00) + sin * h10 - 1, cos * (1 + h11) - sin * h01 - 1
                e2 = cos * (h01 + h10) + sin * (h11 - h00)
            elif large:
                f00, f01, f10, f11 = 1 + h00, h01, h10, 1 + h11
                e0, e1 = e0 + 0.5 * (h00 * h00 + h10 * h10), e1 + 0.5 * (h01 * h01 + h11 * h11)
                e2 += h00 * h01 + h10 * h11
            b[p, 0, _STRAIN], b[p, 1, _STRAIN] = e0 - thermal[r, 0], e1 - thermal[r, 1]
            b[p, 2, _STRAIN] = e2 - thermal[r, 2]
            f[p, 0], f[p, 1], f[p, 2], f[p, 3] = f00, f01, f10, f11
            for at, along, across in ((3 * p * _ROW, f00, f01), (3 * p * _ROW + WIDTH, f10, f11)):
                store(b, at, along * nx)
                store(b, at + _ROW, across * ny)
                store(b, at + 2 * _ROW, along * ny + across * nx)
        if extra:
            _relax_modes(b, modes[e], volumes[e], stiffness[r], g, system)
        energy, fx, fy = 0.0, splat(0.0), splat(0.0)
        for p in range(points):
            w, e0, e1, e2 = volumes[e, p], b[p, 0, _STRAIN], b[p, 1, _STRAIN], b[p, 2, _STRAIN]
            at = 3 * p * _ROW
            for k in range(3):
                d0, d1, d2 = stiffness[r, k, 0], stiffness[r, k, 1], stiffness[r, k, 2]
                if moved:
                    s = weighed[p, k, _STRAIN] = d0 * e0 + d1 * e1 + d2 * e2
                    fx, fy = fx + w * s * load(b, at + k * _ROW), fy + w * s * load(b, at + k * _ROW + WIDTH)
                for j in range(at, at + 2 * WIDTH, WIDTH):
                    slope = d0 * load(b, j) + d1 * load(b, j + _ROW) + d2 * load(b, j + 2 * _ROW)
                    store(weighed, j + k * _ROW, w * slope)
            if not moved:
                continue
            s0, s1, s2 = weighed[p, 0, _STRAIN], weighed[p, 1, _STRAIN], weighed[p, 2, _STRAIN]
            energy += 0.5 * w * (s0 * e0 + s1 * e1 + s2 * e2)
            nx, ny = load(gradients, (e * points + p) * size), load(gradients, (e * points + p) * size + nodes)
            store(pulls, 2 * p * WIDTH, w * (s0 * nx + s2 * ny))
            store(pulls, (2 * p + 1) * WIDTH, w * (s2 * nx + s1 * ny))
            if len(stress):
                f00, f01, f10, f11 = f[p, 0], f[p, 1], f[p, 2], f[p, 3]
                det = f00 * f11 - f01 * f10
                stress[e, p, 0] = (f00 * f00 * s0 + f01 * f01 * s1 + 2 * f00 * f01 * s2) / det
                stress[e, p, 1] = (f10 * f10 * s0 + f11 * f11 * s1 + 2 * f10 * f11 * s2) / det
                stress[e, p, 2] = (f00 * f10 * s0 + f01 * f11 * s1 + (f00 * f11 + f01 * f10) * s2) / det
                out = stiffness[r, 3, 0] * e0 + stiffness[r, 3, 1] * e1 + stiffness[r, 3, 2] * e2
                stress[e, p, 3] = (out + thermal[r, 3]) / det
        if moved:
            _put(forces, e * (size + 1), size, fx, fy, row)
            forces[e, size] = energy
        for a in range(nodes if len(tangents) else 0):
            xx = xy = yx = yy = geometric = splat(0.0)
            for at in range(0, 3 * points * _ROW, _ROW):
                bx, by, tx, ty = pick(b, at + a), pick(b, at + WIDTH + a), load(weighed, at), load(weighed, at + WIDTH)
                xx, xy, yx, yy = xx + bx * tx, xy + bx * ty, yx + by * tx, yy + by * ty
            for k in range(2 * points if large and not turned else 0):
                geometric = geometric + pick(gradients, e * points * size + k * nodes + a) * load(pulls, k * WIDTH)
            _put(tangents, (e * size + 2 * a) * size, size, xx + geometric, xy, row)
            _put(tangents, (e * size + 2 * a + 1) * size, size, yx, yy + geometric, row)


@inlined
def _put(target: Floats, at: int, size: int, along_x: Lanes, along_y: Lanes, row: Floats) -> None:
    """Write `size` numbers, (x, y) node by node, and none beyond."""
    low, high = woven(along_x, along_y)
    if size == WIDTH:
        store(target, at, low)
    elif size == 2 * WIDTH:
        store(target, at, low)
        store(target, at + WIDTH, high)
    else:
        store(row, 0, low)
        store(row, WIDTH, high)
        for i in range(size):
            target.flat[at + i] = row[i]


@kernel
def _gather(forces: Floats, dofs: Ints, force: Floats) -> float:
    energy = 0.0
    for e in range(len(dofs)):
        for i in range(dofs.shape[1]):
            force[np.uint64(dofs[e, i])] += forces[e, i]
        energy += forces[e, dofs.shape[1]]
    return energy
