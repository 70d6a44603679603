"""J, and K_I and K_II by the interaction integral, each over several rings of cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.fem.elements.interface import cohesive_points, edge_basis
from bondfem.fracture.rings import Ring, rings, spread
from bondfem.fracture.sampling import Samples, in_cells, on_sides, strain_of, tensor
from bondfem.fracture.solution import Solution
from bondfem.fracture.tip_fields import TipFields, in_axes
from bondfem.fracture.tips import Tip, find_tip, turned_axes

_RINGS = 8


@dataclass(frozen=True)
class JIntegral:
    """`J` is the mean beyond the first ring, and `spread` the range there as a share of it."""

    J: float
    spread: float | None
    by_ring: tuple[float, ...]
    radii: tuple[float, ...]


@dataclass(frozen=True)
class StressIntensity:
    """In MPa √mm. Between unlike materials K_I and K_II hold at `length` ahead of the tip, and turn with it."""

    K_I: float
    K_II: float
    G: float  # that they stand for
    mode_mix: float  # G_II / G; 1 if K_I is not positive
    moduli: Pair  # K² / G in each mode alone
    oscillation: float  # ε, which is 0 between like materials
    length: float
    spread: float | None  # between rings, as a share of |K|

    @property
    def K(self) -> complex:
        """The complex K: peel + i shear is K r^(iε) / √(2π r) between isotropic materials, with r in mm."""
        return complex(self.K_I, self.K_II) * self.length ** (-1j * self.oscillation)

    @property
    def phase_angle(self) -> float:
        """In degrees, at `length`."""
        return float(np.degrees(np.arctan2(self.K_II, self.K_I)))


def j_integral(solution: Solution, at: Pair | None = None, rings: int | None = None) -> JIntegral:
    """J at the crack tip nearest to `at`, on this many rings of cells; by default on up to 8, as many as fit."""
    tip = find_tip(solution, at)
    found = _rings(solution, tip, rings)
    values = np.array([_j(solution, tip, ring) for ring in found])
    mean = float(values[1:].mean())
    return JIntegral(mean, spread(values[1:], abs(mean)), tuple(values.tolist()), tuple(r.radius for r in found))


def stress_intensity(solution: Solution, at: Pair | None = None, length: float | None = None) -> StressIntensity:
    """K at the sharp tip nearest to `at`. A crack between unlike materials needs the `length` to state it at."""
    tip, mesh = find_tip(solution, at), solution.mesh
    if tip.behind is None:
        raise InputError(f"the bond that ends at {tip.place} is a layer of springs, and has no K; use vcct or J")
    right, left = solution.stiffness[mesh.regions[solution.sides.cell[tip.behind]], :3]
    if length is not None and not 0 < length < np.inf:
        raise InputError("length: must be greater than 0")
    fields = TipFields(in_axes(left, tip.axes), in_axes(right, tip.axes), length or 1.0)
    if fields.oscillation and length is None:
        raise InputError(f"the crack at {tip.place} parts unlike materials, so its mix varies; give `length` in mm")
    is_left, is_right = (np.isclose(solution.stiffness[:, :3], side).all(axis=(1, 2)) for side in (left, right))
    fitting = np.where((mesh.centres - tip.position) @ tip.axes[1] > 0, is_left[mesh.regions], is_right[mesh.regions])
    found = list(takewhile(lambda ring: fitting[ring.enclosed].all(), _rings(solution, tip, None)))
    if len(found) < 2:
        raise InputError(f"another material lies within two cells of the tip at {tip.place}; refine the mesh there")
    by_ring = np.array([_interaction(solution, tip, ring, fields) for ring in found[len(found) // 2 :]])
    by_ring = by_ring @ np.linalg.inv(2 * fields.energy)
    k = by_ring.mean(axis=0)
    parts = np.diag(fields.energy) * k**2
    return StressIntensity(
        K_I=float(k[1]),
        K_II=float(k[0]),
        G=float(k @ fields.energy @ k),
        mode_mix=float(parts[0] / parts.sum()) if k[1] > 0 else 1.0,
        moduli=(float(1 / fields.energy[1, 1]), float(1 / fields.energy[0, 0])),
        oscillation=fields.oscillation,
        length=length or 1.0,
        spread=spread(by_ring, float(np.linalg.norm(k))),
    )


def _rings(solution: Solution, tip: Tip, count: int | None) -> list[Ring]:
    if count is not None and not 2 <= count <= 1000:
        raise InputError("rings: must lie between 2 and 1000, since the first ring is not used")
    sides, points = solution.sides, solution.mesh.points
    faces = (sides.twin >= 0) | sides.radial(points, tip.position)
    # The faces end at the crack's other tip.
    others = (sides.twin >= 0) & (sides.nodes[:, 1] == sides.nodes[sides.twin, 0]) & (sides.nodes[:, 1] != tip.nodes[0])
    found = list(islice(rings(solution, tip.nodes, faces & ~others), count or _RINGS))
    if len(found) < (count or 2):
        raise InputError(
            f"ring {len(found) + 1} round the tip at {tip.place} leaves the body, or meets a support or another tip; "
            + ("ask for fewer rings, or " if len(found) > 1 else "")
            + "refine the mesh there"
        )
    return found


def _j(solution: Solution, tip: Tip, ring: Ring) -> float:
    """The fall in potential energy as all that the ring encloses moves along the crack's way."""
    way, sides, regions = tip.axes[0], solution.sides, solution.mesh.regions
    rigid = turned_axes(solution, tip)[0] - way  # the slope that the tip's rotation gives, which adds nothing
    total = sum(
        (_flux(s, way, rigid) * s.slope(ring.weight)).sum(axis=1) @ s.weight for s in in_cells(solution, ring.cells)
    )

    # Faces and interfaces add nothing while they are unloaded and lie along the crack.
    moving = np.flatnonzero(ring.weight[sides.nodes].any(axis=1))
    tangents = np.diff(solution.mesh.points[sides.nodes[moving, :2]], axis=1)[:, 0]
    oblique = np.abs(tangents @ tip.axes[1]) > 1e-9 * np.linalg.norm(tangents, axis=1)
    outer, between = sides.mate[moving] < 0, regions[sides.cell[moving]] != regions[sides.cell[sides.mate[moving]]]
    for side in moving[oblique & between & ~outer & (moving < sides.mate[moving])]:
        s, mate = (next(on_sides(solution, np.array([one]))) for one in (side, sides.mate[side]))
        traction = np.einsum("pij,pj->pi", s.stress + mate.stress[::-1], s.normal) / 2
        work = (traction * ((s.gradient - mate.gradient[::-1]) @ way)).sum(axis=1)
        total -= (work - (s.energy - mate.energy[::-1]) * (s.normal @ way)) @ (s.at(ring.weight) * s.weight)
    for s in on_sides(solution, moving[oblique & outer]):
        total += (s.energy * (s.normal @ way)) @ (s.at(ring.weight) * s.weight)
    if solution.face_traction:
        for s in on_sides(solution, moving[sides.twin[moving] >= 0]):
            work = (solution.face_traction(s.position, s.normal) * (s.gradient @ way - rigid)).sum(axis=1)
            total -= work @ (s.at(ring.weight) * s.weight)
    return float(total) + _bond_term(solution, way, way + rigid, ring)


def _flux(samples: Samples, way: Floats, rigid: Floats) -> Floats:
    """Eshelby's tensor, along the crack's way."""
    return np.einsum("pij,pi->pj", samples.stress, samples.gradient @ way - rigid) - samples.energy[:, None] * way


def _bond_term(solution: Solution, way: Floats, turned: Floats, ring: Ring) -> float:
    """Springs, cohesive bond and contact store energy too, and the ring stretches them."""
    bonding = solution.bonding
    if bonding is None:
        return 0.0
    face = np.hsplit(bonding.nodes, 2)[0]
    parent, weights = cohesive_points(bonding.jump.shape[1])
    slopes = edge_basis(face.shape[1], parent)[1]
    work = 0.5 * (bonding.traction * bonding.jump).sum(axis=2) + bonding.dissipated * bonding.bonded[:, None]
    tangent = slopes @ (solution.mesh.points[face] - solution.mesh.points[face[:, :1]])
    length = np.linalg.norm(tangent, axis=2)
    change = work * (tangent @ way) / length
    if solution.large_rotations:  # and turns their frame
        tangent += slopes @ np.mean(np.hsplit(solution.displacement[bonding.nodes], 2), axis=0)
        couple = bonding.traction[..., 1] * bonding.jump[..., 0] - bonding.traction[..., 0] * bonding.jump[..., 1]
        change += couple * length * (tangent @ [turned[1], -turned[0]]) / (tangent**2).sum(axis=2)
    return -float(((change * (ring.weight[face] @ slopes.T)) @ weights).sum())


def _interaction(solution: Solution, tip: Tip, ring: Ring, fields: TipFields) -> Floats:
    """The cross term of J between the solution and each unit field, in the axes that the tip has turned to."""
    axes, sides = tip.axes, solution.sides
    turned = turned_axes(solution, tip)
    stiffness = np.array([in_axes(layer[:3], axes) for layer in solution.stiffness])
    free = strain_of(axes @ tensor(solution.free_strain * [1, 1, 0.5]) @ axes.T)

    def unit_fields(s: Samples) -> Floats:
        on_left = (solution.mesh.points[s.nodes].mean(axis=1) - tip.position) @ axes[1] > 0
        return fields.gradients((s.position - tip.position) @ axes.T, on_left)

    total = np.zeros(2)
    for s in in_cells(solution, ring.cells):
        gradient = turned @ (s.gradient + np.eye(2)) @ axes.T - np.eye(2)
        unit = unit_fields(s)
        strain, unit_strain = strain_of(gradient) - free[s.region], strain_of(unit)
        stress, unit_stress = turned @ s.stress @ axes.T, np.einsum("pij,kpj->kpi", stiffness[s.region], unit_strain)
        flux = np.einsum("pij,kpi->kpj", stress, unit[..., 0])
        flux += np.einsum("kpij,pi->kpj", tensor(unit_stress), gradient[..., 0])
        flux[..., 0] -= (unit_stress * strain).sum(axis=2)
        total += (flux * (s.slope(ring.weight) @ axes.T)).sum(axis=2) @ s.weight

    faces = np.flatnonzero(ring.weight[sides.nodes].any(axis=1) & (sides.twin >= 0))
    loads = [(s, peel[:, None] * s.normal @ axes.T) for s, peel in _contacts(solution, faces)]
    if solution.face_traction:
        loads += [(s, solution.face_traction(s.position, s.normal) @ turned.T) for s in on_sides(solution, faces)]
    for s, traction in loads:
        total -= (traction * unit_fields(s)[..., 0]).sum(axis=2) @ (s.at(ring.weight) * s.weight)
    return total


def _contacts(solution: Solution, faces: Ints) -> Iterator[tuple[Samples, Floats]]:
    """Each of these sides that is pressed on, at its contact points, with the normal traction there."""
    bonding = solution.bonding
    if bonding is None:
        return
    parent, weights = cohesive_points(bonding.jump.shape[1])
    pressed = np.flatnonzero(bonding.traction[..., 0].any(axis=1) & ~bonding.bonded)
    for side in faces:
        ends = solution.sides.nodes[side, :2]
        # An interface element lists its second face the way that face's cell does, and its first the other way.
        for face, way in zip(np.hsplit(bonding.nodes[pressed], 2), (-1, 1), strict=True):
            for element in pressed[(face[:, :2] == ends[::way]).all(axis=1)]:
                (samples,) = on_sides(solution, np.array([side]), way * parent, weights)
                yield samples, bonding.traction[element, :, 0]
