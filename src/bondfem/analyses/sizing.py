"""The grid that a joint needs: fine enough for its law along the bond, and graded away from it."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats
from bondfem.case.case import Joint, with_suspicions
from bondfem.errors import InputError
from bondfem.materials.section import Section
from bondfem.mesh.grading import Spacing
from bondfem.mesh.mesh import order

MAX_DOFS = 2_000_000
MAX_FACTOR_BYTES = 4e9


@dataclass(frozen=True)
class _Rule:
    """What an element needs for a peak load within about 0.5 %."""

    per_zone: float  # elements along the process zone
    longest: float  # element length over the adherend's thickness, far from the bond
    layers: int  # least number through an adherend
    growth: float  # of the size, per unit distance from the bondline


_RULES = {
    "quad8": _Rule(4, 2.0, 2, 1.2),
    "tri6": _Rule(5, 1.0, 3, 0.8),
    "quad4i": _Rule(10, 0.5, 4, 0.5),
    "quad4": _Rule(10, 0.1, 8, 0.4),
    "tri3": _Rule(16, 0.05, 24, 0.2),
}


@dataclass(frozen=True)
class Grid:
    xs: Floats
    lower_ys: Floats
    upper_ys: Floats
    size: float  # along the bond
    points: int  # cohesive points in each interface element
    warnings: tuple[str, ...]


def process_zones(joint: Joint) -> Floats:
    """The length of the process zone in each mode: the lesser of the half-space and slender-beam estimates."""
    strength, toughness = np.array(joint.bond.strength), np.array(joint.bond.toughness)
    zones = np.full(2, np.inf)
    for section, at_bond in ((joint.lower, -1), (joint.upper, 0)):
        deep = np.array(section.crack_moduli(at_bond)) * toughness / strength**2
        reach = section.flexural_modulus * toughness / strength**2
        slender = [(reach[0] * section.thickness**3) ** 0.25, (reach[1] * section.thickness) ** 0.5]
        zones = np.minimum(zones, 0.5 * np.minimum(deep, slender))
    onset, plateau_end, final = joint.bond.corners()
    return zones * (1 - 0.5 * (plateau_end - onset) / final)  # a plateau halves the final jump


def joint_grid(joint: Joint) -> Grid:
    """Raises InputError for a mesh over the limits, before any of it is built."""
    options, specimen = joint.case.mesh, joint.case.specimen
    rule, outline = _RULES[options.element], specimen.outline()
    modes = [specimen.pure_mode] if joint.beam and specimen.pure_mode is not None else [0, 1]
    zones = process_zones(joint)[modes]
    thinnest = min(joint.lower.thickness, joint.upper.thickness)
    coarse = rule.longest * thinnest
    # A stiff bond makes the crack tip nearly singular before any damage; a compliant one spreads it.
    spread = min(s.transverse_modulus for s in (joint.lower, joint.upper)) / joint.bond.stiffness[0]
    elastic = float(np.clip(spread, thinnest / 6, thinnest))
    needed = min(*np.array([zones.min(), 4 * elastic, np.ptp(outline.bonded) / 4]) / rule.per_zone, coarse)
    size = options.size or needed / options.refine
    along = Spacing(*outline.bonded, size, options.size or coarse / options.refine, 0.35 / options.refine)
    breaks = [*outline.lower, *outline.upper, *outline.bonded, *outline.marks]

    def through(section: Section) -> Spacing:
        thickest = section.thickness / rule.layers / options.refine
        first = thickest if options.size and options.layers else min(needed / options.refine, size, thickest)
        return Spacing(0, 0, first, thickest, rule.growth / options.refine)

    lower_faces = joint.lower.faces - joint.lower.thickness
    sides = [(through(joint.lower), list(lower_faces)), (through(joint.upper), list(joint.upper.faces))]
    rows = [max(options.layers or spacing.count(faces), len(faces) - 1) for spacing, faces in sides]
    _check_limits(joint, along.count(breaks), sum(rows), size)
    lower_ys, upper_ys = (spacing.lines(faces, options.layers) for spacing, faces in sides)
    lower_ys[-1] = 0.0

    _, plateau_end, final = joint.bond.corners()
    softening = (zones * (1 - plateau_end / final)[modes]).min()
    points = 2 * int(np.clip(np.ceil(4 * size / softening), order(options.element), 16))

    warnings = []
    return Grid(along.lines(breaks), lower_ys, upper_ys, size, points, tuple(warnings))


def _check_limits(joint: Joint, columns: int, rows: int, size: float) -> None:
    element = joint.case.mesh.element
    per_column = (rows + 2) * {"quad8": 6, "tri6": 8}.get(element, 2)
    dofs = columns * per_column
    factor = 8 * dofs * per_column * 2
    if dofs > MAX_DOFS or factor > MAX_FACTOR_BYTES:
        options = joint.case.mesh
        mend = "raise mesh.size" if options.size else "lower mesh.refine" if options.refine > 1 else ""
        mend = (
            mend
            or f"the law asks for elements of {size:.3g} mm: check its strength and toughness, shorten the bond"
        )
        problem = (
            f"mesh: {columns:,} by {rows:,} elements make about {dofs:,} dofs and {factor / 1e9:,.1f} GB of factors, "
            f"over the limit of {MAX_DOFS:,} dofs or {MAX_FACTOR_BYTES / 1e9:g} GB; {mend}, or use fewer layers"
        )
        raise InputError(with_suspicions(problem, joint.case))
