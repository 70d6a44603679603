"""A joint that takes no damage, meshed for fracture mechanics and solved."""

from dataclasses import replace

import numpy as np

from bondfem.analyses.modelling import Grid, cut_faces, cut_mesh, joint_model, whole_mesh
from bondfem.analyses.tip_sizing import tip_grid
from bondfem.bodies.body import Body
from bondfem.case.joint import Joint
from bondfem.case.tables import MeshOptions
from bondfem.fem.materials.springs import CONTACT, Springs
from bondfem.fem.mesh.focusing import Focused, Web, focus
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.model import Interface
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.fem.solver.newton import Control
from bondfem.interrupts import poll_interrupt

TIP_WEB = Web(depth=2, rings=4, ratio=0.8, quarter_points=True)
CORNER_WEB = Web(depth=3, rings=16, ratio=0.62, quarter_points=False)


def regular_mesh(joint: Joint, grid: Grid) -> Mesh:
    """With equal cells round each tip, as VCCT wants them."""
    return cut_mesh(joint, whole_mesh(joint, grid), rigid=not joint.springs)


def focused_mesh(joint: Joint, mesh: Mesh) -> Focused:
    web = CORNER_WEB if joint.case.analysis.kind == "corner" else TIP_WEB
    return focus(mesh, [mesh.nearest(point) for point in joint.tips], web)


def in_quad8(joint: Joint, grid: Grid) -> tuple[Joint, Grid]:
    """The joint and grid that a focused mesh is made of, whatever element the case asks for."""
    if joint.case.mesh.element == "quad8":
        return joint, grid
    joint = replace(joint, case=joint.case.model_copy(update={"mesh": MeshOptions(refine=joint.case.mesh.refine)}))
    return joint, tip_grid(joint)


def elastic_solver(joint: Joint, grid: Grid, mesh: Mesh, growth: float = 0.0) -> ElasticSolver:
    """`mesh` has its cracks longer by `growth` than the joint's."""
    softest = float(joint.layers[:, 1, 1].min())
    law = Springs(joint.springs or (CONTACT * softest / grid.size, 0.0))
    faces = cut_faces(mesh)
    bondline = Interface(faces, joint.outline.cracked_at(mesh.points[faces, 0].mean(axis=1), growth), law, grid.points)
    return ElasticSolver(joint_model(joint, mesh, (bondline,), guided=True), poll_interrupt)


def given_control(joint: Joint | Body, rest: float = 0.0) -> Control | None:
    """The case's load, or else its displacement, which counts from `rest`."""
    analysis = joint.case.analysis
    if isinstance(joint, Body) and not joint.loaded:
        return Control("load", 0.0)
    if analysis.load:
        return Control("load", analysis.load)
    if isinstance(joint, Body) and not analysis.displacement:
        history = joint.history
        if history.loads:
            return Control("load", max(history.loads))
        end = max(history.displacements, default=np.inf)
        return Control("displacement", end + rest * (not history.absolute)) if end < np.inf else None
    return Control("displacement", rest + max(analysis.displacement)) if analysis.displacement else None
