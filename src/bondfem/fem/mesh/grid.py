"""A rectangle meshed on given grid lines, by gmsh or directly. Both give the same mesh."""

import os

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.mesh.gmsh_grid import gmsh_grid, load_gmsh
from bondfem.fem.mesh.mesh import order

# Each cell's nodes on a lattice of half cells. A rectangle makes one quad or two triangles.
_QUAD = [[(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]]
_TRIANGLES = [
    [(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)],
    [(2, 0), (2, 2), (0, 2), (2, 1), (1, 2), (1, 1)],
]


def mesher() -> str:
    """Return "gmsh", or "direct" where gmsh does not load or BONDFEM_MESHER=direct is set."""
    return "gmsh" if os.environ.get("BONDFEM_MESHER") != "direct" and load_gmsh() else "direct"


def mesh_rectangle(xs: Floats, ys: Floats, element: str) -> tuple[Floats, Ints]:
    """Return the points and the cells, both numbered column by column, with the cells anticlockwise."""
    lattice = _from_gmsh(xs, ys, element) if mesher() == "gmsh" else _direct(len(xs), len(ys), element)
    height = 2 * len(ys) - 1
    used, cells = np.unique(lattice[..., 0] * height + lattice[..., 1], return_inverse=True)
    points = np.column_stack([_halves(xs)[used // height], _halves(ys)[used % height]])
    return points, cells.reshape(lattice.shape[:2])


def _halves(lines: Floats) -> Floats:
    """Return the grid lines with their midpoints between them."""
    return np.interp(np.arange(2 * len(lines) - 1) / 2, np.arange(len(lines)), lines)


def _direct(x_lines: int, y_lines: int, element: str) -> Ints:
    """Return the lattice positions (cells, nodes, 2) of each cell's nodes."""
    offsets = np.array(_QUAD if element.startswith("quad") else _TRIANGLES)
    nodes = offsets.shape[1] * order(element) // 2
    origins = 2 * np.indices((x_lines - 1, y_lines - 1)).reshape(2, -1).T
    return (origins[:, None, None] + offsets[:, :nodes]).reshape(-1, nodes, 2)


def _from_gmsh(xs: Floats, ys: Floats, element: str) -> Ints:
    """Return gmsh's cells on the lattice, in the order of `_direct`, so that no result depends on the mesher."""
    # Meshing the lattice itself keeps gmsh's geometric tolerance away from very thin cells.
    positions = gmsh_grid(len(xs) - 1, len(ys) - 1, element.startswith("quad"), order(element))
    lattice = np.rint(positions).astype(np.int64)

    # Start each cell's nodes from its lowest corner, or the left one of two.
    corners = lattice.shape[1] // order(element)
    first = np.argmin(lattice[:, :corners, 1] * 2 * len(xs) + lattice[:, :corners, 0], axis=1)
    slots = np.arange(lattice.shape[1])
    turned = (slots + first[:, None]) % corners + slots // corners * corners
    lattice = np.take_along_axis(lattice, turned[..., None], axis=1)

    # Number the cells column by column.
    origin = lattice.min(axis=1)
    return lattice[np.lexsort((lattice[:, 0, 0], origin[:, 1], origin[:, 0]))]
