"""Finding a crack's tip in a mesh, and its axes."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.fracture.solution import Solution


@dataclass(frozen=True)
class Tip:
    position: Floats
    axes: Floats  # rows: the way the crack grows, and that turned anticlockwise
    nodes: Ints  # one for a sharp tip, and one on each face where a bond of interface elements ends
    behind: Ints | None = None  # of a sharp tip: the last side of the crack's right-hand and left-hand face
    element: int | None = None  # of a bond's end: its last interface element

    @property
    def place(self) -> str:
        return place(self.position)


def place(position: Floats | Pair) -> str:
    return f"({position[0]:.6g}, {position[1]:.6g})"


def crack_tips(solution: Solution) -> list[Pair]:
    """The position of every crack tip, from left to right."""
    return sorted((float(t.position[0]), float(t.position[1])) for t in _tips(solution, cracked_only=True))


def bond_ends(solution: Solution) -> list[Pair]:
    """The same, with the ends of a bond of springs that has no crack."""
    return sorted((float(t.position[0]), float(t.position[1])) for t in _tips(solution, cracked_only=False))


def find_tip(solution: Solution, at: Pair | None) -> Tip:
    """The tip that is nearest to `at`, or the only one. A bond of springs may end without a crack."""
    tips = _tips(solution, cracked_only=at is None)
    if not tips:
        raise InputError("the model has no crack; give it one, as two rows of nodes that share the tip's node")
    if at is not None:
        return min(tips, key=lambda tip: float(np.linalg.norm(tip.position - at)))
    if len(tips) > 1:
        raise InputError(f"the model has crack tips at {', '.join(t.place for t in tips[:8])}; choose one with `at`")
    return tips[0]


def last_face(solution: Solution, tip: Tip) -> Ints:
    """The end nodes of the crack's last side, or of the bond's last spring element."""
    if tip.behind is not None:
        return solution.sides.nodes[tip.behind[0], :2]
    assert solution.bonding
    return solution.bonding.nodes[tip.element, :2]


def axes_along(direction: Floats) -> Floats:
    x, y = direction / np.linalg.norm(direction)
    return np.array([[x, y], [-y, x]])


def _tips(solution: Solution, cracked_only: bool) -> list[Tip]:
    points, sides, bonding = solution.mesh.points, solution.sides, solution.bonding
    tips = []
    # Going anticlockwise round its cell, the left-hand face runs to the tip and the right-hand one away from it.
    for left in np.flatnonzero((sides.twin >= 0) & (sides.nodes[:, 1] == sides.nodes[sides.twin, 0])):
        start, tip = sides.nodes[left, :2]
        behind = np.array([sides.twin[left], left])
        tips.append(Tip(points[tip], axes_along(points[tip] - points[start]), np.array([tip]), behind))
    if bonding is None:
        return tips
    half = bonding.nodes.shape[1] // 2
    bonded = np.flatnonzero(bonding.bonded)
    ends, cracked = bonding.nodes[bonded, :2], bonding.nodes[~bonding.bonded, :2]
    for row, end in np.argwhere(np.bincount(ends.ravel(), minlength=len(points))[ends] == 1):
        nodes = bonding.nodes[bonded[row]]
        if not cracked_only or nodes[end] in cracked:
            axes = axes_along(points[nodes[1 - end]] - points[nodes[end]])
            tips.append(Tip(points[nodes[end]], axes, nodes[[end, half + end]], element=int(bonded[row])))
    return tips


def side_ahead(solution: Solution, tip: Tip) -> int:
    """The side that a sharp crack would open next, of the cell on its left."""
    points, sides = solution.mesh.points, solution.sides
    leaving = np.flatnonzero((sides.nodes[:, 0] == tip.nodes[0]) & (sides.mate >= 0))
    towards = points[sides.nodes[leaving, 1]] - tip.position
    cosines = towards @ tip.axes[0] / np.linalg.norm(towards, axis=1)
    if cosines.max(initial=0) < np.cos(np.radians(10)):
        raise InputError(f"no side of a cell continues the crack at {tip.place}; remesh so, or use the J integral")
    return int(leaving[np.argmax(cosines)])


def turned_axes(solution: Solution, tip: Tip) -> Floats:
    """The tip's axes after a large rotation: that of its cells' guides, or else of the line ahead of it."""
    if not solution.large_rotations:
        return tip.axes
    mesh = solution.mesh
    cells = mesh.cells_at(np.isin(np.arange(len(mesh.points)), tip.nodes))
    turns = np.concatenate([solution.turns_of(block, rows) for block, rows in mesh.by_block(cells)])
    if not np.isnan(turns).all():
        turn = np.nanmean(turns)
        return tip.axes @ axes_along(np.array([np.cos(turn), np.sin(turn)]))
    if solution.bonding and tip.element is not None:
        ends = solution.bonding.nodes[tip.element].reshape(2, -1)[:, :2]
        ends = ends if ends[0, 0] in tip.nodes else ends[:, ::-1]
    else:
        try:
            ends = solution.sides.nodes[side_ahead(solution, tip), :2][None]
        except InputError:  # the faces will do
            right, left = solution.sides.nodes[np.asarray(tip.behind), :2]
            ends = np.array([right[::-1], left])
    return axes_along(np.diff((mesh.points[ends] + solution.displacement[ends]).mean(axis=0), axis=0)[0])
