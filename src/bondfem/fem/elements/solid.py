"""Elastic solid elements: small strain, or total Lagrangian with Green's strain for large rotations."""

from functools import cached_property, partial

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.kernels import inlined, kernel
from bondfem.fem.shapes import SHAPES
from bondfem.fem.simd import WIDTH, Vector, interleave, load, padded, pick, scratch, splat, store, total
from bondfem.fem.threads import in_shares

# A row of the B matrix is three SIMD vectors. They hold a strain's derivatives with respect to each node's x, those
# with respect to each node's y, and then the strain itself and room for the incompatible modes.
_ROW = 3 * WIDTH
_STRAIN = 2 * WIDTH
_MODES = 2 * WIDTH + 1


class Solids:
    """A block of solid elements of one type. Their dofs run (x, y) node by node.

    With large rotations, an element whose `turns` is not NaN has small strain in a corotational frame at that angle.
    """

    def __init__(
        self, element: str, corners: Floats, region: Ints, stiffness: Floats, width: float | Floats, large: bool
    ) -> None:
        """`corners` holds each element's node positions, and `stiffness` each region's 4 x 3 matrix.

        `width` is one for all, or each region's.
        """
        self.shape = SHAPES[element]
        self.region = region
        self.stiffness = stiffness
        self.large = large
        self._element = element
        self._corners = corners
        self._width = width
        self.turns = np.full(len(corners), np.nan)
        self.thermal = np.zeros((len(stiffness), 4))  # of each region, as in Model

    def batch(self, rows: slice) -> "Solids":
        """Return some of the elements. Working through batches keeps nothing of the whole block in memory."""
        solids = Solids(self._element, self._corners[rows], self.region[rows], self.stiffness, self._width, self.large)
        solids.turns = self.turns[rows]
        solids.thermal = self.thermal
        return solids

    @cached_property
    def _geometry(self) -> tuple[Floats, Floats, Floats]:
        """The gradients of the shape functions, the gradients of the modes, and the volume, at each point."""
        shape = self.shape
        count, nodes, _ = self._corners.shape
        points, modes, _ = shape.mode_slopes.shape
        gradients = padded(count, points, 2, nodes)
        mode_gradients = np.empty((count, points, 2, modes))
        volumes = np.empty((count, points))
        widths = np.broadcast_to(self._width, len(self.stiffness)).astype(float)[self.region]
        inputs = (self._corners, widths, shape.slopes_with_centre, shape.mode_slopes, shape.weights)
        in_shares(partial(_fill_geometry, *inputs, gradients, mode_gradients, volumes), count)
        return gradients, mode_gradients, volumes

    def respond(self, x: Floats, dofs: Ints, force: Floats, tangents: Floats) -> float:
        """Add the internal forces to `force`, fill `tangents`, and return the strain energy."""
        return self._run(x, dofs, force, tangents, np.empty((0, 0, 4)))

    def stiffnesses(self) -> Floats:
        """Return each element's stiffness matrix at rest."""
        size = 2 * self._corners.shape[1]
        tangents = np.empty((len(self._corners), size, size))
        no_x = np.empty(0)
        no_dofs = np.empty((0, 0), np.int64)
        no_forces = np.empty((0, 0))
        no_stress = np.empty((0, 0, 4))
        materials = (self.region, self.stiffness, self.thermal)
        inputs = (no_x, no_dofs, self._geometry, materials, False, self.turns)
        in_shares(partial(_respond, *inputs, no_forces, tangents, no_stress), len(tangents))
        return tangents

    def stresses(self, x: Floats, dofs: Ints) -> Floats:
        """Return the Cauchy stress (xx, yy, xy, zz) at each element's nodes."""
        stress = np.empty((len(dofs), len(self.shape.points), 4))
        self._run(x, dofs, np.zeros_like(x), np.empty((0, 0, 0)), stress)
        return self.shape.extrapolation @ stress

    def _run(self, x: Floats, dofs: Ints, force: Floats, tangents: Floats, stress: Floats) -> float:
        forces = np.empty((len(dofs), dofs.shape[1] + 1))
        materials = (self.region, self.stiffness, self.thermal)
        inputs = (x, dofs, self._geometry, materials, self.large, self.turns)
        in_shares(partial(_respond, *inputs, forces, tangents, stress), len(dofs))
        return _gather(forces, dofs, force)


@kernel
def _fill_geometry(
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
    """Fill the gradients and volumes at the quadrature points. The last of `slopes` is for the element's centre."""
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
    """Condense the incompatible modes: add the enhanced strains that minimise the energy to `b`.

    `d` is the material's stiffness. `g` and `system` are scratch space for the modes' B matrix and equations.
    """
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
    for k in range(count):  # Gauss-Jordan elimination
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

    With an empty `x`, it fills only the tangents. Each SIMD vector holds one number for each node.
    """
    gradients, modes, volumes = geometry
    region, stiffness, thermal = materials
    _, points, _, nodes = gradients.shape
    size = 2 * nodes
    extra = 2 * modes.shape[3]  # the dofs of the incompatible modes
    u = scratch((3, WIDTH))  # the nodes' displacements along x and y, and a mask of the nodes
    f = np.zeros((points, 4))  # the deformation gradient
    row = np.zeros(2 * WIDTH)
    b = scratch((points, 3, _ROW))
    weighted = scratch((points, 3, _ROW))  # the volume times the stiffness times b, with the stress at _STRAIN
    g = np.zeros((points, 3, extra))
    system = np.zeros((extra, _ROW))
    pulls = scratch((points, 2, WIDTH))  # the volume times the stress times the gradients
    for a in range(nodes):
        u[2, a] = 1.0
    present = load(u, 2 * WIDTH)
    moved = len(x) > 0
    for e in range(first, last):
        r = region[e]
        corotational = large and not np.isnan(turns[e])
        for a in range(nodes if moved else 0):
            u[0, a] = x[np.uint64(dofs[e, 2 * a])] - x[np.uint64(dofs[e, 0])]
            u[1, a] = x[np.uint64(dofs[e, 2 * a + 1])] - x[np.uint64(dofs[e, 1])]

        # The displacement gradient h, the strain and the B matrix at each point.
        for p in range(points):
            at = (e * points + p) * size
            nx, ny = load(gradients, at) * present, load(gradients, at + nodes) * present
            h00 = h01 = h10 = h11 = 0.0
            if moved:
                h00, h01 = total(load(u, 0) * nx), total(load(u, 0) * ny)
                h10, h11 = total(load(u, WIDTH) * nx), total(load(u, WIDTH) * ny)
            f00, f01, f10, f11 = 1.0, 0.0, 0.0, 1.0
            e0, e1, e2 = h00, h11, h01 + h10
            if corotational:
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

        # The stresses, the energy and the nodal forces.
        energy = 0.0
        fx = fy = splat(0.0)
        for p in range(points):
            w = volumes[e, p]
            e0, e1, e2 = b[p, 0, _STRAIN], b[p, 1, _STRAIN], b[p, 2, _STRAIN]
            at = 3 * p * _ROW
            for k in range(3):
                d0, d1, d2 = stiffness[r, k, 0], stiffness[r, k, 1], stiffness[r, k, 2]
                if moved:
                    s = d0 * e0 + d1 * e1 + d2 * e2
                    weighted[p, k, _STRAIN] = s
                    fx, fy = fx + w * s * load(b, at + k * _ROW), fy + w * s * load(b, at + k * _ROW + WIDTH)
                for j in range(at, at + 2 * WIDTH, WIDTH):
                    slope = d0 * load(b, j) + d1 * load(b, j + _ROW) + d2 * load(b, j + 2 * _ROW)
                    store(weighted, j + k * _ROW, w * slope)
            if not moved:
                continue
            s0, s1, s2 = weighted[p, 0, _STRAIN], weighted[p, 1, _STRAIN], weighted[p, 2, _STRAIN]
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

        # The material and geometric stiffness, two rows for each node.
        for a in range(nodes if len(tangents) else 0):
            xx = xy = yx = yy = geometric = splat(0.0)
            for at in range(0, 3 * points * _ROW, _ROW):
                bx, by = pick(b, at + a), pick(b, at + WIDTH + a)
                tx, ty = load(weighted, at), load(weighted, at + WIDTH)
                xx, xy, yx, yy = xx + bx * tx, xy + bx * ty, yx + by * tx, yy + by * ty
            for k in range(2 * points if large and not corotational else 0):
                geometric = geometric + pick(gradients, e * points * size + k * nodes + a) * load(pulls, k * WIDTH)
            _put(tangents, (e * size + 2 * a) * size, size, xx + geometric, xy, row)
            _put(tangents, (e * size + 2 * a + 1) * size, size, yx, yy + geometric, row)


@inlined
def _put(target: Floats, at: int, size: int, along_x: Vector, along_y: Vector, row: Floats) -> None:
    """Write `size` numbers, (x, y) node by node, and none beyond."""
    low, high = interleave(along_x, along_y)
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
    """Add the elements' forces to the global vector, and return the sum of their energies."""
    energy = 0.0
    for e in range(len(dofs)):
        for i in range(dofs.shape[1]):
            force[np.uint64(dofs[e, i])] += forces[e, i]
        energy += forces[e, dofs.shape[1]]
    return energy
