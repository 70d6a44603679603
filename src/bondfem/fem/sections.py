"""The layers of solid on each side of an interface, found along its normal."""

from collections.abc import Sequence

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.fem.materials.anisotropy import turned
from bondfem.fem.materials.section import Section
from bondfem.fem.materials.solid import SOFT
from bondfem.fem.mesh.focusing import region_measures
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides

_OFF_CENTRE = 0.5129  # of the way along an element: a ray from its very middle would meet the nodes of a regular mesh


def sections_beside(mesh: Mesh, sides: Sides, stiffness: Floats, faces: Ints) -> tuple[Section, ...]:
    """At the most central of these elements, in its axes. Each section lists its layers from the interface outwards."""
    points = mesh.points @ [1, 1j]
    ends = points[faces[:, :2]]
    middles = ends.mean(axis=1)
    centre = np.average(middles, weights=np.abs(ends[:, 1] - ends[:, 0]))
    start, end = ends[np.abs(middles - centre).argmin()]
    origin = (1 - _OFF_CENTRE) * start + _OFF_CENTRE * end
    along = (end - start) / abs(end - start)
    regions = mesh.regions[sides.cell]
    borders = np.flatnonzero((sides.mate < 0) | (regions != regions[sides.mate]))
    sections = []
    for way in (-1, 1):
        # In these axes the ray runs up from the origin, and leaves a region by a side that runs to the left.
        first, second = ((points[sides.nodes[borders, :2]] - origin) / (way * along)).T
        leaving = np.flatnonzero((first.real > 0) & (second.real <= 0))
        first, second = first[leaving], second[leaving]
        heights = first.imag + (second.imag - first.imag) * first.real / (first.real - second.real)
        ranked = np.argsort(heights)
        ranked = ranked[heights[ranked] > 1e-6 * abs(end - start)]
        crossed = borders[leaving[ranked]]
        outer = np.flatnonzero(sides.mate[crossed] < 0)
        if len(outer):
            count = outer[0] + 1
            angle = -np.degrees(np.angle(along))
            layers = [turned(stiffness[region], np.zeros(4), angle)[0] for region in regions[crossed[:count]]]
            sections.append(Section(np.diff(np.r_[0, heights[ranked[:count]]]), np.array(layers)))
    return tuple(sections)


def adhesive_springs(sections: Sequence[Section]) -> Pair | None:
    """The stiffness per area of a meshed adhesive at the interface, if there is one."""
    soft = [section for section in sections if _starts_soft(section)]
    if not soft:
        return None
    compliances = [s.thicknesses[0] * np.diag(np.linalg.inv(s.stiffnesses[0, :3]))[1:] for s in soft]
    normal, shear = 1 / np.sum(compliances, axis=0)
    return float(normal), float(shear)


def adherends_and_adhesive(sections: Sequence[Section]) -> tuple[list[Section], Section | None]:
    """The sections without any meshed adhesive at the interface, and that adhesive as one layer."""
    soft = [section for section in sections if _starts_soft(section)]
    adherends = [Section(s.thicknesses[1:], s.stiffnesses[1:]) if _starts_soft(s) else s for s in sections]
    if not soft:
        return adherends, None
    thickness = sum(section.thicknesses[0] for section in soft)
    return adherends, Section(np.array([thickness]), soft[0].stiffnesses[:1])


def thinnest_region(mesh: Mesh) -> float:
    """Twice a region's area over the length of its border, which for a layer is its thickness."""
    areas, borders = region_measures(mesh)
    return float((2 * areas[borders > 0] / borders[borders > 0]).min())


def _starts_soft(section: Section) -> bool:
    across = section.stiffnesses[:, 1, 1]
    return bool(across[0] < SOFT * across.max())
