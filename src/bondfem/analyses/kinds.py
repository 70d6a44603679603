"""Each kind of analysis: its grid, its mesh and its run. Sizing a grid loads no numba."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from bondfem.analyses.modelling import Grid
from bondfem.analyses.sizing import joint_grid
from bondfem.analyses.tip_sizing import tip_grid
from bondfem.bodies.body import Body
from bondfem.case.joint import Joint
from bondfem.fem.mesh.mesh import Mesh

if TYPE_CHECKING:
    from bondfem.analyses.result import Outcome, Progress


def grid_for(joint: Joint | Body) -> Grid | None:
    """None for a closed form or a user's mesh. Raises InputError for a grid over the limits."""
    if isinstance(joint, Body) or joint.case.analysis.kind == "closed-form":
        return None
    return joint_grid(joint) if joint.case.analysis.kind == "debonding" else tip_grid(joint)


def mesh_for(joint: Joint, grid: Grid) -> Mesh:
    """The mesh of the run's field files."""
    from bondfem.analyses.debonding_model import debonding_mesh
    from bondfem.analyses.elastic_joint import focused_mesh, in_quad8, regular_mesh

    if joint.case.analysis.kind == "debonding":
        return debonding_mesh(joint, grid)
    if joint.springs:
        return regular_mesh(joint, grid)
    joint, grid = in_quad8(joint, grid)
    return focused_mesh(joint, regular_mesh(joint, grid)).mesh


def analyse(
    joint: Joint | Body, grid: Grid | None, on_step: Callable[["Progress"], None] | None = None, refine_steps: float = 1
) -> "Outcome":
    if isinstance(joint, Body):
        return _analyse_body(joint, on_step, refine_steps)
    if grid is None:
        from bondfem.analyses.closed_form.analysis import analyse_closed_form

        return analyse_closed_form(joint)
    if joint.case.analysis.kind == "fracture":
        from bondfem.analyses.fracture import analyse_fracture

        return analyse_fracture(joint, grid, on_step)
    if joint.case.analysis.kind == "corner":
        from bondfem.analyses.corner import analyse_corner

        return analyse_corner(joint, grid)
    from bondfem.analyses.debonding import debond

    return debond(joint, grid, on_step, refine_steps)


def _analyse_body(body: Body, on_step: Callable[["Progress"], None] | None, refine_steps: float) -> "Outcome":
    from bondfem.analyses.body_model import check_size

    check_size(body)
    if body.case.analysis.kind == "fracture":
        from bondfem.analyses.fracture import analyse_body_fracture

        return analyse_body_fracture(body)
    if body.case.analysis.kind == "corner":
        from bondfem.analyses.corner import analyse_body_corner

        return analyse_body_corner(body)
    from bondfem.analyses.debonding import debond_body

    return debond_body(body, on_step, refine_steps)
