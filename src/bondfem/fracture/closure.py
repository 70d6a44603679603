"""The virtual crack closure technique, in one step and in two."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.fem.elements.interface import cohesive_points, edge_basis
from bondfem.fracture.solution import Solution
from bondfem.fracture.tips import Tip, find_tip, side_ahead, turned_axes

_MOST_SIDES = 8  # that are closed where those at the tip are unequal
# For quarter points. Rows: the forces at the tip and the middle ahead. Columns: the jumps at the end and the middle.
_QUARTER_POINT = np.array([[6 - 1.5 * np.pi, 6 * np.pi - 20], [0.5, 1.0]])


@dataclass(frozen=True)
class ReleaseRates:
    """In N/mm. Between unlike materials only their sum is independent of `length`, the length closed."""

    G_I: float
    G_II: float
    length: float

    @property
    def G(self) -> float:
        return self.G_I + self.G_II

    @property
    def mode_mix(self) -> float:
        """G_II / G."""
        return min(max(self.G_II / self.G, 0.0), 1.0) if self.G > 0 else 0.0


def vcct(solution: Solution, at: Pair | None = None) -> ReleaseRates:
    """G at the tip nearest to `at`, from the forces ahead of it and the jumps behind it."""
    tip = find_tip(solution, at)
    if tip.behind is None:
        return _last_spring(solution, tip)
    axes = turned_axes(solution, tip)
    sides = solution.sides
    ahead, right = (
        sides.nodes[_run_of_sides(solution, side_ahead(solution, tip))],
        _run_of_sides(solution, tip.behind[0]),
    )
    behind = np.stack([sides.nodes[right], sides.nodes[sides.twin[right]][:, [1, 0, 2][: ahead.shape[1]]]], axis=1)
    x, r = (np.linalg.norm(solution.mesh.points[nodes] - tip.position, axis=2) for nodes in (ahead, behind[:, 0]))
    quarter = x.shape[1] == 3 and np.allclose([x[0, 2] / x[0, 1], r[0, 2] / r[0, 1]], 0.25, atol=0.01)
    jumps = np.diff(solution.displacement[behind], axis=1)[:, 0] @ axes.T
    if quarter or np.allclose(x[0], r[0], rtol=1e-3):
        weights = _QUARTER_POINT * np.sqrt(x[0, 1] / r[0, 1]) if quarter else np.eye(x.shape[1] - 1)
        forces = np.delete(_closing_forces(solution, tip, ahead[:1])[ahead[0]], 1, axis=0) @ axes.T
        return _rates((forces * (weights @ jumps[0, 1:])).sum(axis=0) / 2, jumps[0, 1, 1], float(x[0, 1]))

    # Over one side, lengths in the ratio 2 put G out by a tenth even with the usual correction. Over several, the
    # forces meet jumps that are interpolated, and little rests on the tip's own.
    count = max(int(np.sum(x[:, 1] <= r.max())), 1)
    length, (nodes, first) = float(x[count - 1, 1]), np.unique(ahead[:count], return_index=True)
    back, ranked = np.maximum(length - x[:count].ravel()[first], 0), np.argsort(r[:, 1:].ravel())
    known = r[:, 1:].ravel()[ranked]
    scaled = jumps[:, 1:].reshape(-1, 2)[ranked] / np.sqrt(known)[:, None]
    met = np.column_stack([np.interp(back, known, part) * np.sqrt(back) for part in scaled.T])
    work = (_closing_forces(solution, tip, ahead[:count])[nodes] @ axes.T * met).sum(axis=0) / 2
    return _rates(work, jumps[0, 1, 1], length)


def two_step_vcct(before: Solution, after: Solution, at: Pair | None = None) -> ReleaseRates:
    """The mean G as the tip nearest to `at` grows by one element, from the forces before and the jumps after.

    Both solutions have the same cells in the same order, and the same load.
    """
    tip = find_tip(before, at)
    if before.mesh.centres.shape != after.mesh.centres.shape or not np.allclose(
        before.mesh.centres, after.mesh.centres
    ):
        raise InputError("the two solutions must have the same cells, in the same order")
    if tip.behind is None:
        return _released_springs(before, after, tip)
    left = side_ahead(before, tip)
    ahead = before.sides.nodes[left]
    opened = after.sides.nodes[left], after.sides.nodes[before.sides.mate[left]][[1, 0, 2][: len(ahead)]]
    if opened[0][0] == opened[1][0] or opened[0][1] != opened[1][1]:
        raise InputError(f"the crack at {tip.place} must be longer by exactly one element in the second solution")
    axes = turned_axes(before, tip)
    jumps = np.delete(after.displacement[opened[0]] - after.displacement[opened[1]], 1, axis=0) @ axes.T
    work = (np.delete(_closing_forces(before, tip, ahead[None])[ahead], 1, axis=0) @ axes.T * jumps).sum(axis=0) / 2
    return _rates(work, jumps[0, 1], float(np.linalg.norm(before.mesh.points[ahead[1]] - tip.position)))


def _rates(work: Floats, opening: float, length: float) -> ReleaseRates:
    """Faces that are pressed together release nothing by opening."""
    return ReleaseRates(float(work[1]) / length if opening > 0 else 0.0, float(work[0]) / length, length)


def _run_of_sides(solution: Solution, first: int) -> Ints:
    """A side that leaves the tip, and those that go straight on from it between the same two regions."""
    sides, points, regions = solution.sides, solution.mesh.points, solution.mesh.regions[solution.sides.cell]
    other = np.maximum(sides.mate, sides.twin)
    alike = ((sides.mate < 0) == (sides.mate[first] < 0)) & (other >= 0) & (regions == regions[first])
    alike &= (regions[other] == regions[other[first]]) & ~np.isin(sides.nodes, solution.held).any(axis=1)
    ways = np.diff(points[sides.nodes[:, :2]], axis=1)[:, 0]
    alike &= ways @ ways[first] > 0.9999 * np.linalg.norm(ways, axis=1) * np.linalg.norm(ways[first])
    run = [first]
    while len(run) < _MOST_SIDES and (following := alike & (sides.nodes[:, 0] == sides.nodes[run[-1], 1])).any():
        run.append(int(np.argmax(following)))
    return np.array(run)


def _closing_forces(solution: Solution, tip: Tip, ahead: Ints) -> Floats:
    """The forces, at every node, that the left-hand face would shed if the crack grew along these sides."""
    mesh = solution.mesh
    on_left = (mesh.centres - tip.position) @ tip.axes[1] > 0
    forces = -solution.nodal_forces(mesh.cells_at(np.isin(np.arange(len(mesh.points)), ahead)) & on_left)[0]
    if solution.face_traction and tip.behind is not None:  # it keeps its load, and the new face gains one
        parent, weights = np.polynomial.legendre.leggauss(3)
        values, slopes = edge_basis(ahead.shape[1], parent)
        for side in (*ahead, solution.sides.nodes[tip.behind[1]]):
            traction = solution.face_traction(values @ mesh.points[side], np.tile(-tip.axes[1], (3, 1)))
            forces[side] += values.T @ (
                traction * (weights * np.linalg.norm(slopes @ mesh.points[side], axis=1))[:, None]
            )
    return forces


def _last_spring(solution: Solution, tip: Tip) -> ReleaseRates:
    """A layer of springs releases the energy that its last one holds."""
    bonding = solution.bonding
    if bonding is None or np.isnan(bonding.stiffness).any():
        raise InputError(f"the bond at {tip.place} follows a cohesive law, which VCCT cannot close; use the J integral")
    nodes = bonding.nodes[tip.element]
    along = solution.mesh.points[nodes[1]] - solution.mesh.points[nodes[0]]
    jump = turned_axes(solution, tip) @ np.diff(solution.displacement[tip.nodes], axis=0)[0]
    slip, opening = jump * np.sign(along @ tip.axes[0])
    energy = 0.5 * bonding.stiffness * [max(opening, 0.0) ** 2, slip**2]
    return ReleaseRates(float(energy[0]), float(energy[1]), 0.0)


def _released_springs(before: Solution, after: Solution, tip: Tip) -> ReleaseRates:
    if not before.bonding or not after.bonding or after.bonding.bonded[tip.element]:
        raise InputError(f"the crack at {tip.place} must be longer by exactly one element in the second solution")
    traction, jump = before.bonding.traction[tip.element], after.bonding.jump[tip.element]
    traction = np.column_stack([np.maximum(traction[:, 0], 0), traction[:, 1]])
    peel, shear = cohesive_points(len(jump))[1] @ (traction * jump) / 4
    ends = before.mesh.points[before.bonding.nodes[tip.element, :2]]
    return ReleaseRates(float(peel), float(shear), float(np.linalg.norm(ends[1] - ends[0])))
