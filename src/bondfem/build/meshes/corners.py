"""The corners of a user's mesh."""

from collections.abc import Sequence

import numpy as np

from bondfem.arrays import Pair
from bondfem.build.meshes.selection import Finder
from bondfem.build.readers.grouped import POINTS
from bondfem.case.case import Case
from bondfem.errors import InputError
from bondfem.fem.materials.solid import Solid
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides

MAX_CORNERS = 24


def find_corners(
    case: Case, whole: Mesh, finder: Finder | None, mesh: Mesh, sides: Sides, solids: Sequence[Solid]
) -> tuple[Pair, ...]:
    """Return the corners that the case names, or else each place where two materials meet on the boundary."""
    found = []
    for number, table in enumerate(case.corner or (), 1):
        if finder:
            chosen = finder.select(table, f"corner[{number}]", (POINTS,))
            nodes = whole.cell_nodes()[chosen.places]
            found += whole.points[nodes].tolist()
        elif table.at:
            found.append(mesh.points[mesh.nearest(table.at)].tolist())
        else:
            raise InputError(f"corner[{number}].at: missing; a deck's corners are given by position")
    if not case.corner:
        materials = np.array([np.r_[solid.stiffness.ravel(), solid.thermal] for solid in solids])
        _, kind_of_region = np.unique(materials, axis=0, return_inverse=True)
        kinds = kind_of_region.ravel()[mesh.regions[sides.cell]]
        borders = sides.nodes[(sides.mate >= 0) & (kinds != kinds[sides.mate]), :2]
        outer = np.setdiff1d(sides.nodes[sides.mate < 0], sides.nodes[sides.twin >= 0])
        found = mesh.points[np.intersect1d(borders, outer)].tolist()
    corners = sorted({(x, y) for x, y in found})
    if not 0 < len(corners) <= MAX_CORNERS:
        raise InputError(
            f"corner: there are {len(corners)}; name from 1 to {MAX_CORNERS}, each as [[corner]] at = [x, y]"
        )
    return tuple(corners)
