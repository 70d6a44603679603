"""The elastic stresses along a bond, and the moment at its edge, by finite elements."""

import numpy as np

from bondfem.analyses.result import BondStresses
from bondfem.case.joint import Joint
from bondfem.fem.fields import Fields
from bondfem.fracture.solution import Solution


def bond_stresses(joint: Joint, fields: Fields) -> BondStresses:
    """Those of the springs, or those in the middle of a solid adhesive."""
    step, (start, end) = fields.steps[-1], joint.outline.bonded
    if joint.springs:
        bond = fields.bond(step)
        x, stress = bond.position[:, 0], bond.traction
    else:
        mesh, solution = fields.mesh, Solution.of(fields.assembly, fields.state(step))
        adhesive = np.flatnonzero(mesh.nodes_of(mesh.regions == joint.adhesive_layer))
        heights = mesh.points[adhesive, 1]
        row = mesh.on_line(1, heights[np.argmin(np.abs(heights))], adhesive)
        x, (xx, yy, xy, _) = mesh.points[row, 0], fields.stress(step)[row].T
        turns, centres = np.concatenate(solution.turns or ()), solution.mesh.centres[:, 0]
        guided = np.flatnonzero(~np.isnan(turns))
        guided = guided[np.argsort(centres[guided])]
        angle = 2 * np.interp(x, centres[guided], turns[guided]) if len(guided) else 0.0
        half = (yy - xx) / 2  # in the axes that the adhesive has turned to
        stress = np.column_stack(
            [(xx + yy) / 2 + half * np.cos(angle) - xy * np.sin(angle), xy * np.cos(angle) + half * np.sin(angle)]
        )
    bonded = (x >= start) & (x <= end)
    peel, shear = stress[bonded].T
    return BondStresses(x[bonded], peel, shear * np.sign(shear[np.argmax(np.abs(shear))]))


def edge_moment(joint: Joint, solution: Solution) -> float:
    """In a single lap's lower adherend where the bond begins, about its mid-thickness, for the whole width."""
    mesh, start = solution.mesh, joint.outline.bonded[0]
    lower = mesh.regions < len(joint.lower.thicknesses)
    free = lower & (mesh.centres[:, 0] < start)
    section = mesh.on_line(0, start, np.flatnonzero(mesh.nodes_of(free)))
    # The flap of adhesive that a crack leaves on this adherend bears a share.
    free |= (mesh.centres[:, 0] < start) & (mesh.centres[:, 1] < joint.tips[0][1])
    loaded = mesh.on_line(0, start, np.flatnonzero(mesh.nodes_of(free)))
    moved = mesh.points + solution.large_rotations * solution.displacement
    (fx, fy), (x, y) = (
        solution.nodal_forces(free)[0][loaded].T,
        (moved[loaded] - moved[section[[0, -1]]].mean(axis=0)).T,
    )
    return float(fx @ y - fy @ x) * joint.case.specimen.width
