"""The layers of solid on each side of an interface element, found along its normal."""

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.fem.materials.anisotropy import turned
from bondfem.fem.materials.section import Section
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides

SOFT = 0.2  # a layer's stiffness beside the stiffest, below which it is an adhesive


def sections_beside(mesh: Mesh, sides: Sides, stiffness: Floats, faces: Ints) -> tuple[Section, ...]:
    """At the most central of these elements, in its axes. Each section lists its layers from the interface outwards."""
    ends = mesh.points[faces[:, :2]] @ [1, 1j]
    lengths, middles = np.abs(np.diff(ends)[:, 0]), ends.mean(axis=1)
    start, end = ends[np.abs(middles - np.average(middles, weights=lengths)).argmin()]
    along, regions = (end - start) / abs(end - start), mesh.regions[sides.cell]
    borders = np.flatnonzero((sides.mate < 0) | (regions != regions[sides.mate]))
    found = []
    for way in (-1, 1):
        # In these axes the ray runs up from the origin, and leaves a region by a side that runs to the left.
        a, b = ((mesh.points[sides.nodes[borders, :2]] @ [1, 1j] - (0.4871 * start + 0.5129 * end)) / (way * along)).T
        leaving = np.flatnonzero((a.real > 0) & (b.real <= 0))
        a, b = a[leaving], b[leaving]
        heights = a.imag + (b.imag - a.imag) * a.real / (a.real - b.real)
        ranked = np.array([i for i in np.argsort(heights) if heights[i] > 1e-6 * abs(end - start)], np.int64)
        crossed = borders[leaving[ranked]]
        if len(last := np.flatnonzero(sides.mate[crossed] < 0)):
            angle = -np.degrees(np.angle(along))
            layers = [turned(stiffness[region], np.zeros(4), angle)[0] for region in regions[crossed[: last[0] + 1]]]
            found.append(Section(np.diff(np.r_[0, heights[ranked[: last[0] + 1]]]), np.array(layers)))
    return tuple(found)


def soft_layer(sections: tuple[Section, ...]) -> Pair | None:
    """The stiffness per area of a meshed adhesive at the interface, if there is one."""
    soft = [s for s in sections if s.stiffnesses[0, 1, 1] < SOFT * s.stiffnesses[:, 1, 1].max()]
    if not soft:
        return None
    normal, shear = 1 / np.sum([s.thicknesses[0] * np.diag(np.linalg.inv(s.stiffnesses[0, :3]))[1:] for s in soft], 0)
    return float(normal), float(shear)
