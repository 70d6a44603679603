"""Making and cutting a mesh by position, for scripts that compose a model."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.fem.arguments import check_no_text
from bondfem.fem.mesh.faces import faces_between
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split
from bondfem.fem.shapes import BUILT_IN

Where = Callable[[Floats, Floats], ArrayLike]


def rectangle(xs: ArrayLike, ys: ArrayLike, element: str = "quad8") -> tuple[Floats, Ints]:
    """The points and cells of a grid with these lines, for `Mesh.from_arrays`."""
    if element not in BUILT_IN:
        raise InputError(f"rectangle: the element {element!r} is not built in; choose from {', '.join(BUILT_IN)}")
    check_no_text("rectangle", xs=xs, ys=ys)
    lines = [np.asarray(values, float) for values in (xs, ys)]
    if not all(values.ndim == 1 and len(values) > 1 and (np.diff(values) > 0).all() for values in lines):
        raise InputError("rectangle: give xs and ys as two or more rising numbers each")
    return mesh_rectangle(lines[0], lines[1], element)


def cut(mesh: Mesh, where: Where) -> tuple[Mesh, Ints]:
    """Cut along the sides whose middles meet `where(x, y)`. Returns the cut mesh, and the faces for an Interface.

    Cells and old nodes keep their numbers. Make all the cuts that meet in one call, and then share out the faces.
    """
    sides = Sides.of(mesh)
    chosen = _meeting(where, mesh, sides, "cut") & (np.maximum(sides.mate, sides.twin) >= 0)
    if not chosen.any():
        raise InputError("cut: no side between two cells has its middle there; compare positions with numpy.isclose")
    mesh = split(mesh, sides, chosen & (sides.mate >= 0))
    sides = Sides.of(mesh)
    if (chosen & (sides.mate >= 0)).any():
        raise InputError("cut: a cut that is one side long cannot open; refine the mesh")
    return mesh, faces_between(sides, chosen)


def boundary_edges(mesh: Mesh, where: Where) -> Ints:
    """The nodes (ends, then middle) of each side on the boundary whose middle meets `where(x, y)`."""
    sides = Sides.of(mesh)
    chosen = _meeting(where, mesh, sides, "boundary_edges") & (sides.mate < 0)
    if not chosen.any():
        raise InputError("boundary_edges: no side on the boundary has its middle there; compare with numpy.isclose")
    return sides.nodes[chosen]


def _meeting(where: Where, mesh: Mesh, sides: Sides, caller: str) -> np.ndarray:
    x, y = mesh.points[sides.nodes[:, :2]].mean(axis=1).T
    mend = (
        "give a function of the arrays x and y that is true or false at each place, such as "
        "lambda x, y: (y == 0) & (x > 1), with brackets and &, | or ~ in place of and, or, not"
    )
    try:
        met = np.asarray(where(x, y))
    except (TypeError, ValueError) as error:
        raise InputError(f"{caller}: {mend}. This one failed: {error}") from error
    if met.dtype != bool or met.shape not in ((), x.shape):
        raise InputError(f"{caller}: {mend}")
    return np.broadcast_to(met, x.shape)
