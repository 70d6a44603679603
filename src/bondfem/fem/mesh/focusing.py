"""Spider's webs of cells round crack tips and corners."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.mesh.mesh import Cells, Mesh
from bondfem.fem.mesh.sides import Sides

_SAME_MEASURE = 1e-9  # relative: a region's area or border that changes by more has been folded or cut


@dataclass(frozen=True)
class Web:
    depth: int  # layers of cells round the centre that it replaces
    rings: int
    ratio: float  # of each ring's inner radius to its outer
    quarter_points: bool  # in the last ring, which is collapsed on to the centre


TIP_WEB = Web(depth=2, rings=4, ratio=0.8, quarter_points=True)
CORNER_WEB = Web(depth=3, rings=16, ratio=0.62, quarter_points=False)


@dataclass(frozen=True)
class Focused:
    """A focused mesh. Each node lies on the line from an old node `centre` to an old node `rim`."""

    mesh: Mesh
    centre: Ints
    rim: Ints
    share: Floats  # of the way
    parents: Ints  # for each cell, the old one that it is, or whose outer side it continues to the centre

    def new_numbers(self, count: int) -> Ints:
        """Return the new number of each of the `count` old nodes, or -1 for one that a web has replaced."""
        numbers = np.full(count, -1)
        kept = np.flatnonzero(self.centre == self.rim)
        numbers[self.centre[kept]] = kept
        return numbers

    def carry(self, displacement: Floats) -> Floats:
        """Carry a displacement of the old mesh to this one, as it varies round a crack tip."""
        at_centre = displacement[self.centre]
        return at_centre + np.sqrt(self.share)[:, None] * (displacement[self.rim] - at_centre)


def focus_to_fit(mesh: Mesh, centres: Sequence[int], web: Web, kept: Ints) -> Focused | None:
    """Return the mesh with the deepest webs that keep its shape and the nodes `kept`."""
    measures = _shape_measures(mesh)
    for depth in range(web.depth, 0, -1):
        try:
            focused = focus(mesh, centres, replace(web, depth=depth))
        except ValueError:  # a patch has no rim
            continue
        keeps_nodes = (focused.new_numbers(len(mesh.points))[kept] >= 0).all()
        if keeps_nodes and np.allclose(_shape_measures(focused.mesh), measures, rtol=_SAME_MEASURE, atol=0):
            return focused
    return None


def _shape_measures(mesh: Mesh) -> Floats:
    """Return the regions' measures, and the cracks' length: their faces no longer match if a web passes a mouth."""
    sides = Sides.of(mesh)
    start, end = (mesh.points[sides.nodes[sides.twin >= 0, :2]] @ [1, 1j]).T
    return np.r_[region_measures(mesh, sides).ravel(), np.abs(end - start).sum()]


def region_measures(mesh: Mesh, sides: Sides | None = None) -> Floats:
    """Return each region's area and perimeter, on the cells' corners. A fold or a hole changes them."""
    sides = sides or Sides.of(mesh)
    from_centre = mesh.points[sides.nodes[:, :2]] - mesh.centres[sides.cell, None]
    start, end = (from_centre @ [1, 1j]).T
    regions = mesh.regions[sides.cell]
    border = (sides.mate < 0) | (regions != regions[sides.mate])
    areas = np.bincount(regions, (start.conj() * end).imag / 2)
    lengths = np.bincount(regions, border * np.abs(end - start))
    return np.array([areas, lengths])


def focus(mesh: Mesh, centres: Sequence[int], web: Web) -> Focused:
    """Put a web round each of these nodes of a quadratic mesh.

    Within a web, boundaries and interfaces must run straight to its centre.
    """
    sides = Sides.of(mesh)
    count = len(mesh.points)
    radii = np.r_[web.ratio ** np.arange(web.rings), 0.0]
    levels = np.interp(np.arange(2 * web.rings + 1) / 2, np.arange(web.rings + 1), radii)
    if web.quarter_points:
        levels[-2] = radii[-2] / 4
    # A cell's nodes, as a level from its ring's outside and a node of the rim's side.
    level, spoke = np.array([(2, 0), (0, 0), (0, 1), (2, 1), (1, 0), (0, 2), (1, 1), (2, 2)]).T

    kept = np.ones(len(mesh.regions), bool)
    origins = [(np.arange(count), np.arange(count), np.ones(count))]
    cells = []
    parents = []
    for centre in centres:
        nodes = np.arange(len(mesh.points)) == centre
        for _ in range(web.depth):
            patch = mesh.cells_at(nodes)
            nodes = mesh.nodes_of(patch)
        outer = (sides.mate < 0) | ~patch[sides.cell[sides.mate]]
        rim = np.flatnonzero(patch[sides.cell] & outer & ~sides.radial(mesh.points, mesh.points[centre]))
        on_rim, place = np.unique(sides.nodes[rim], return_inverse=True)
        lattice = count + np.arange(len(levels) * len(on_rim)).reshape(len(levels), -1)
        count += lattice.size
        lattice[0] = on_rim
        lattice[-1] = centre
        origins.append((np.full(lattice.size, centre), np.tile(on_rim, len(levels)), np.repeat(levels, len(on_rim))))
        cells += [lattice[2 * ring + level, place.reshape(len(rim), -1)[:, spoke]] for ring in range(web.rings)]
        parents += [sides.cell[rim]] * web.rings
        kept &= ~patch

    start, end, share = (np.concatenate(part) for part in zip(*origins, strict=True))
    points = mesh.points[start] + share[:, None] * (mesh.points[end] - mesh.points[start])
    rest = [Cells(block.element, block.nodes[rows], block.region[rows]) for block, rows in mesh.by_block(kept)]
    webs = Cells("quad8", np.concatenate(cells), mesh.regions[np.concatenate(parents)])
    focused, used = Mesh(points, (*rest, webs)).compacted()
    return Focused(focused, start[used], end[used], share[used], np.concatenate([np.flatnonzero(kept), *parents]))
