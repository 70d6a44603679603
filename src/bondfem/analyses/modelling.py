"""From a joint and its grid to a finite element model."""

from pathlib import Path

import numpy as np

from bondfem.analyses.sizing import Grid
from bondfem.case.case import Joint
from bondfem.mesh.files import write_mesh
from bondfem.mesh.grid import mesh_rectangle
from bondfem.mesh.mesh import Cells, Mesh, line_cells, order
from bondfem.solver.model import Bondline, Model
from bondfem.specimens.arm import Arm


def joint_model(joint: Joint, grid: Grid) -> Model:
    """Regions are numbered from the bottom layer of the lower adherend up."""
    specimen, element = joint.case.specimen, joint.case.mesh.element
    outline = specimen.outline()
    slack = 1e-10 * np.ptp(grid.xs)
    (below, lower_cells), (above, upper_cells) = (
        mesh_rectangle(grid.xs[(grid.xs >= start - slack) & (grid.xs <= end + slack)], ys, element)
        for (start, end), ys in ((outline.lower, grid.lower_ys), (outline.upper, grid.upper_ys))
    )
    points, cells = np.r_[below, above], np.r_[lower_cells, upper_cells + len(below)]
    tops = np.r_[joint.lower.faces[1:] - joint.lower.thickness, joint.upper.faces[1:]]
    mesh = Mesh(points, (Cells(element, cells, np.searchsorted(tops, points[cells, 1].mean(axis=1))),))

    lower, upper = (Arm(mesh, nodes, order(element)) for nodes in np.split(np.arange(len(points)), [len(below)]))
    facing = max(outline.lower[0], outline.upper[0]), min(outline.lower[1], outline.upper[1])
    faces = np.hstack([line_cells(arm.along(0, *facing), arm.order) for arm in (lower, upper)])
    middle = points[faces, 0].mean(axis=1)
    cracked = (middle < outline.bonded[0]) | (middle > outline.bonded[1])
    return Model(
        mesh,
        np.r_[joint.lower.stiffnesses, joint.upper.stiffnesses],
        specimen.width,
        Bondline(faces, cracked, joint.bond.cohesive_law(), grid.points),
        large_rotations=joint.case.analysis.geometry == "nonlinear",
        **specimen.supports(lower, upper),
    )


def export_mesh(joint: Joint, grid: Grid, path: Path) -> Mesh:
    """Write the mesh that a run would use, with its layers and the faces of its bond and cracks named."""
    model = joint_model(joint, grid)
    regions = [
        side if len(section.thicknesses) == 1 else f"{side}_{layer + 1}"
        for side, section in (("lower", joint.lower), ("upper", joint.upper))
        for layer in range(len(section.thicknesses))
    ]
    cracked = model.bondline.cracked
    edges = {
        f"{part}_{side}": face[where]
        for part, where in (("bond", ~cracked), ("crack", cracked))
        for side, face in zip(("lower", "upper"), np.hsplit(model.bondline.nodes, 2), strict=True)
        if where.any()
    }
    write_mesh(path, model.mesh, regions, edges, joint.case.analysis.plane)
    return model.mesh
