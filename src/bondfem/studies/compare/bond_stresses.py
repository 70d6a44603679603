"""The elastic stresses along a bond, and the moment at its edge, by finite elements."""

import numpy as np

from bondfem.analyses.result import BondStresses
from bondfem.arrays import Floats
from bondfem.case.joint import Joint
from bondfem.fem.fields import Fields
from bondfem.fracture.solution import Solution


def bond_stresses(joint: Joint, fields: Fields) -> BondStresses:
    """Return the stresses of the springs, or those in the middle of a solid adhesive."""
    step = fields.steps[-1]
    start, end = joint.outline.bonded
    if joint.springs:
        bond = fields.bond(step)
        x = bond.position[:, 0]
        stress = bond.traction
    else:
        x, stress = _mid_layer_stresses(joint, fields, step)
    bonded = (x >= start) & (x <= end)
    peel, shear = stress[bonded].T
    return BondStresses(x[bonded], peel, shear * np.sign(shear[np.argmax(np.abs(shear))]))


def _mid_layer_stresses(joint: Joint, fields: Fields, step: int) -> tuple[Floats, Floats]:
    """Return x along the middle of the adhesive, and the peel and shear there in the axes that it has turned to."""
    mesh = fields.mesh
    solution = Solution.of(fields.assembly, fields.state(step))
    adhesive = np.flatnonzero(mesh.nodes_of(mesh.regions == joint.adhesive_layer))
    heights = mesh.points[adhesive, 1]
    row = mesh.on_line(1, heights[np.argmin(np.abs(heights))], adhesive)
    x = mesh.points[row, 0]
    xx, yy, xy, _ = fields.stress(step)[row].T

    turns = np.concatenate(solution.turns or ())
    centres = solution.mesh.centres[:, 0]
    turned = np.flatnonzero(~np.isnan(turns))
    turned = turned[np.argsort(centres[turned])]
    angle = 2 * np.interp(x, centres[turned], turns[turned]) if len(turned) else 0.0

    half = (yy - xx) / 2
    peel = (xx + yy) / 2 + half * np.cos(angle) - xy * np.sin(angle)
    shear = xy * np.cos(angle) + half * np.sin(angle)
    return x, np.column_stack([peel, shear])


def edge_moment(joint: Joint, solution: Solution) -> float:
    """Return the moment in a single lap's lower adherend where the bond begins, about its middle, over its width."""
    mesh = solution.mesh
    start = joint.outline.bonded[0]
    lower = mesh.regions < len(joint.lower.thicknesses)
    free = lower & (mesh.centres[:, 0] < start)
    section = mesh.on_line(0, start, np.flatnonzero(mesh.nodes_of(free)))
    # The flap of adhesive that a crack leaves on this adherend bears a share.
    free |= (mesh.centres[:, 0] < start) & (mesh.centres[:, 1] < joint.tips[0][1])
    loaded = mesh.on_line(0, start, np.flatnonzero(mesh.nodes_of(free)))
    moved = mesh.points + solution.displacement if solution.large_rotations else mesh.points
    middle = moved[section[[0, -1]]].mean(axis=0)
    x, y = (moved[loaded] - middle).T
    fx, fy = solution.nodal_forces(free)[0][loaded].T
    return float(fx @ y - fy @ x) * joint.case.specimen.width
