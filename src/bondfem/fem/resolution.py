"""The length of a cohesive law's process zone, and the elements and cohesive points that resolve it.

Each section here lists its layers from the bond outwards.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.section import Section
from bondfem.fem.mesh.faces import face_lengths
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.model import Interface
from bondfem.fem.sections import adherends_and_adhesive

TOO_COARSE = 3  # elements this many times the automatic size move loads by about 1 %

_POINTS_PER_SOFTENING = 8  # along the stretch where the traction falls; with fewer, energy is lost in tiny snaps
_MOST_POINTS = 32  # in an element, which bounds the cost of a law that falls abruptly


@dataclass(frozen=True)
class Rule:
    """What an element needs for loads and stiffness within about 0.5 %."""

    per_zone: float  # elements along the process zone
    longest: float  # element length over the adherend's thickness
    layers: int  # least number through an adherend
    growth: float  # of the size, per unit distance from the bond
    least_layers: int  # with fewer, the adherend is clearly too stiff

    def resolving(self, zone: float, bond_length: float) -> float:
        """The element size for a process zone. That of a ductile bond is cut short by the bond's own length."""
        return min(zone, bond_length / 4) / self.per_zone

    def at_crack_tip(self, sections: Sequence[Section], stiffness: float) -> float:
        """Before any damage, a stiff bond makes the tip nearly singular, and a compliant one spreads it."""
        thinnest = min(section.thickness for section in sections)
        spread = min(section.transverse_modulus for section in sections) / stiffness
        return 4 * min(max(spread, thinnest / 6), thinnest) / self.per_zone


RULES = {
    "quad8": Rule(4, 2.0, 2, 1.2, 2),
    "tri6": Rule(5, 1.0, 3, 0.8, 2),
    "quad4i": Rule(10, 0.5, 4, 0.5, 3),
    "quad4": Rule(10, 0.1, 8, 0.4, 4),
    "tri3": Rule(16, 0.05, 24, 0.2, 12),
}


def zone_lengths(sections: Sequence[Section], strength: ArrayLike, toughness: ArrayLike) -> Floats:
    """The process zone in each mode: half the lesser of the half-space and the slender-beam estimate."""
    reach = np.asarray(toughness, float) / np.asarray(strength, float) ** 2
    zones = np.full(2, np.inf)
    for section in sections:
        deep = np.array(section.crack_moduli(0)) * reach
        opening, sliding = section.flexural_modulus * reach
        slender = [(opening * section.thickness**3) ** 0.25, (sliding * section.thickness) ** 0.5]
        zones = np.minimum(zones, 0.5 * np.minimum(deep, slender))
    return zones


def law_zones(
    sections: Sequence[Section], material: CohesiveMaterial, adhesive: Section | None = None
) -> tuple[Floats, Floats]:
    """The length of the process zone in each mode, and of its softening part. `adhesive` is a meshed layer."""
    onset, plateau_end, final = material.corners()
    zones = zone_lengths(sections, material.strength, material.toughness)
    zones *= 1 - 0.5 * (plateau_end - onset) / final  # a full plateau halves the final jump
    if adhesive:
        moduli = adhesive.stiffnesses[0].diagonal()[1:3]
        reach = np.divide(material.toughness, np.square(material.strength))
        # A zone that is short beside the layer feels the adhesive alone.
        inside = moduli[0] * reach
        share = inside * np.maximum(inside / adhesive.thickness, 1) / zones
        # One that is long beside it feels the adherends, and loses what the layer stores.
        unstored = 1 - adhesive.thickness / (2 * moduli * reach)
        zones = zones * np.clip(share, unstored, 1)
    return zones, zones * (1 - plateau_end / final)


def cohesive_point_count(size: float, softening: float, edge_order: int) -> int:
    """For elements of this size, where the traction falls over the length `softening`."""
    pairs = np.ceil(_POINTS_PER_SOFTENING / 2 * size / softening)
    return 2 * int(np.clip(pairs, edge_order, _MOST_POINTS // 2))


def resolved(mesh: Mesh, interface: Interface, sections: Sequence[Section]) -> Interface:
    """The interface with its process zone, and unless it gives their number, with enough cohesive points."""
    edge_order = interface.nodes.shape[1] // 2 - 1
    material = interface.cohesive
    if material is None or not sections or interface.cracked.all():
        return replace(interface, points=interface.points or 2 * edge_order)
    adherends, adhesive = adherends_and_adhesive(sections)
    opening, sliding = law_zones(adherends, material, adhesive)[0].tolist()
    # Points are cheap, so they take the zone to lie wholly in the first layer, where it is shortest.
    softening = float(law_zones(sections, material)[1].min())
    size = float(np.median(face_lengths(mesh, interface.nodes[~interface.cracked])))
    points = interface.points or cohesive_point_count(size, softening, edge_order)
    depth = min(section.thickness for section in adherends)
    return replace(interface, points=points, process_zone=(opening, sliding), depth=depth)


def typical_size(mesh: Mesh, interfaces: Sequence[Interface]) -> float:
    """The median length of the elements along the bonds, or else of the cells' first sides."""
    faces = [own.nodes[~own.cracked, :2] for own in interfaces if not own.cracked.all()]
    sides = faces or [block.nodes[:, :2] for block in mesh.blocks]
    return float(np.median(face_lengths(mesh, np.concatenate(sides))))
