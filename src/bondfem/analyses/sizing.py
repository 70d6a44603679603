"""The grid that a joint needs: fine enough for its law along the bond, and graded away from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bondfem.analyses.layer_sizing import adhesive_lines, adhesive_rows, check_ply_rows, ply_height
from bondfem.analyses.modelling import Grid
from bondfem.arrays import Floats
from bondfem.build.specimens.grading import Spacing
from bondfem.case.bonds import adhesive_stiffness
from bondfem.case.joint import Joint
from bondfem.case.tables import Adherend
from bondfem.case.unit_checks import with_unit_checks
from bondfem.errors import InputError
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.section import Section
from bondfem.fem.mesh.mesh import order

MAX_DOFS = 2_000_000
MAX_FACTOR_BYTES = 4e9

_GROWTH_ALONG = 0.35  # of the size, per unit distance from the bonded length
_GROWTH_BONDED = 0.04
_POINTS_PER_SOFTENING = 8  # cohesive points along the stretch where the traction falls
_MOST_POINTS = 32
_LAST_STRETCH = 1 / 8  # of the growth that ends a test; it needs as many points as that stretch
_PLASTIC_LAYERS, _PLY_LAYERS = 4, 8  # through an adherend that yields, and one whose plies can crack
TOO_COARSE = 3  # a size this many times the automatic one moves loads by about 1 %


@dataclass(frozen=True)
class _Rule:
    """What an element needs for loads and stiffness within about 0.5 %."""

    per_zone: float  # elements along the process zone
    longest: float  # element length over the adherend's thickness
    layers: int  # least number through an adherend
    growth: float  # of the size, per unit distance from the bondline
    least_layers: int  # with fewer, the adherend is clearly too stiff


RULES = {
    "quad8": _Rule(4, 2.0, 2, 1.2, 2),
    "tri6": _Rule(5, 1.0, 3, 0.8, 2),
    "quad4i": _Rule(10, 0.5, 4, 0.5, 3),
    "quad4": _Rule(10, 0.1, 8, 0.4, 4),
    "tri3": _Rule(16, 0.05, 24, 0.2, 12),
}


def joint_grid(joint: Joint) -> Grid:
    """Raises InputError for a mesh over the limits, before any of it is built."""
    options, outline = joint.case.mesh, joint.outline
    rule, sections = RULES[options.element], (joint.lower, joint.upper)
    thinnest = min(section.thickness for section in sections)
    zone, softening = _process_zone(joint)
    resolved = min(zone, float(np.ptp(outline.bonded)) / 4) / rule.per_zone
    # Before any damage, a stiff bond makes the crack tip nearly singular and a compliant one spreads it.
    adhesive = joint.case.adhesive
    stiffness = adhesive_stiffness(adhesive) if adhesive and joint.gap else joint.bond.stiffness
    spread = min(section.transverse_modulus for section in sections) / stiffness[0]
    elastic = 4 * min(max(spread, thinnest / 6), thinnest) / rule.per_zone
    automatic = min(resolved, elastic, rule.longest * thinnest) / options.refine
    size = options.size or automatic
    coarse = options.size or rule.longest * thinnest / options.refine
    if any(table.yield_stress for table in joint.adherends):  # a plastic hinge is about as long as it is deep
        coarse = options.size or min(coarse, thinnest / options.refine)
    # A notch loads the bond beyond it too.
    foot, fillet = outline.fillet or (0.0, 0.0)
    loaded = np.ravel([np.add(outline.bonded, [-foot, foot]), *(outline.notches or ())])
    rise = max(fillet - joint.gap, 0.0)  # up an adherend's end, where the fillet can debond
    # The bond goes on beyond a notch, and a brittle one can peel there.
    growth = _GROWTH_BONDED if outline.notches and coarse * options.refine > longest_element(joint) else _GROWTH_ALONG
    along = Spacing(loaded.min(), loaded.max(), size, coarse, growth / options.refine)

    def through(section: Section, table: Adherend) -> Spacing:
        least = _PLASTIC_LAYERS if table.yield_stress else _PLY_LAYERS if table.strength else 0
        thickest = min(section.thickness / max(rule.layers, least), ply_height(section, table) / 2) / options.refine
        first = thickest if options.size and options.layers else min(automatic, size, thickest)
        return Spacing(-rise, rise, first, thickest, rule.growth / options.refine)

    sides = [
        (
            through(joint.lower, joint.adherends[0]),
            [*(joint.lower.faces - joint.lower.faces[-1]), *[-rise] * (rise > 0)],
        ),
        (through(joint.upper, joint.adherends[1]), [*joint.upper.faces, *[rise] * (rise > 0)]),
    ]
    rows = [max(options.layers or spacing.count(faces), len(faces) - 1) for spacing, faces in sides]
    inside = adhesive_rows(joint)
    check_limits(joint, along.count(outline.breaks), sum(rows) + inside, size)
    lower_ys, upper_ys = (spacing.lines(faces, options.layers) for spacing, faces in sides)
    check_ply_rows(joint, (lower_ys, upper_ys))
    half = joint.gap / 2
    ys = np.r_[lower_ys - half, adhesive_lines(joint, inside)[1:], upper_ys[1:] + half]

    if outline.final_growth and not options.size:  # the test ends when a point fails, so one must lie near the end
        softening = min(softening, _LAST_STRETCH * outline.final_growth / options.refine)
    points = cohesive_point_count(size, softening, order(options.element))
    warnings = _coarseness(joint, size / resolved, coarse / thinnest, rows, resolved)
    return Grid(along.lines(outline.breaks), ys, size, points, tuple(warnings))


def longest_element(joint: Joint) -> float:
    """That a crack can run through without raising the loads."""
    return TOO_COARSE * _process_zone(joint)[0] / RULES[joint.case.mesh.element].per_zone


def cohesive_point_count(size: float, softening: float, edge_order: int) -> int:
    return 2 * int(np.clip(np.ceil(_POINTS_PER_SOFTENING / 2 * size / softening), edge_order, _MOST_POINTS // 2))


def zone_lengths(joint: Joint, strength: ArrayLike, toughness: ArrayLike) -> Floats:
    return zones_between([(joint.lower, -1), (joint.upper, 0)], strength, toughness)


def law_zones(sections: Sequence[tuple[Section, int]], bond: CohesiveMaterial) -> tuple[Floats, Floats]:
    """The length of the process zone in each mode, and of its softening part."""
    onset, plateau_end, final = bond.corners()
    zones = zones_between(sections, bond.strength, bond.toughness)
    zones *= 1 - 0.5 * (plateau_end - onset) / final  # a full plateau halves the final jump
    return zones, zones * (1 - plateau_end / final)


def zones_between(sections: Sequence[tuple[Section, int]], strength: ArrayLike, toughness: ArrayLike) -> Floats:
    """The process zone in each mode: half the lesser of the half-space and the slender-beam estimate.

    Each section comes with its layer at the bond.
    """
    strength, toughness = np.asarray(strength, float), np.asarray(toughness, float)
    zones = np.full(2, np.inf)
    for section, at_bond in sections:
        deep = np.array(section.crack_moduli(at_bond)) * toughness / strength**2
        reach = section.flexural_modulus * toughness / strength**2
        slender = [(reach[0] * section.thickness**3) ** 0.25, (reach[1] * section.thickness) ** 0.5]
        zones = np.minimum(zones, 0.5 * np.minimum(deep, slender))
    return zones


def _process_zone(joint: Joint) -> tuple[float, float]:
    """The length of the process zone, and of its softening part, in the mode where each is shortest."""
    zones, softening = law_zones([(joint.lower, -1), (joint.upper, 0)], joint.bond)
    pure_mode = joint.case.specimen.pure_mode
    modes = [pure_mode] if joint.beam and pure_mode is not None else [0, 1]
    if joint.gap:  # a zone that is short beside a meshed adhesive feels the adhesive alone
        strength, toughness = np.array(joint.bond.strength), np.array(joint.bond.toughness)
        inside = joint.layers[joint.adhesive_layer, 1, 1] * toughness / strength**2
        # One that is long beside it feels the adherends, and loses what the layer stores.
        layer = joint.layers[joint.adhesive_layer].diagonal()[1:3] / joint.gap
        unstored = 1 - strength**2 / (2 * layer * toughness)
        share = np.clip(inside * np.maximum(inside / joint.gap, 1) / zones, unstored, 1)
        zones, softening = zones * share, softening * share
    lengths = [zones[modes].min(), softening[modes].min()]
    for table in joint.adherends:
        if table.strength and table.toughness:
            lengths = np.minimum(lengths, zone_lengths(joint, table.strength, table.toughness).min()).tolist()
    return float(lengths[0]), float(lengths[1])


def _coarseness(joint: Joint, excess: float, slenderness: float, rows: list[int], needed: float) -> Iterator[str]:
    options = joint.case.mesh
    rule = RULES[options.element]
    if excess > TOO_COARSE:
        mend = f"Lower mesh.size to {needed:.2g} mm, or leave it out" if options.size else "Raise mesh.refine to 1"
        yield f"The mesh is too coarse for this cohesive law, so loads may come out too high. {mend}."
    if slenderness > 2 * rule.longest or min(rows) < rule.least_layers:
        longest = rule.longest * min(joint.lower.thickness, joint.upper.thickness)
        yield (
            f"This mesh of {options.element} elements makes the adherends too stiff. Use mesh.layers of "
            f"{rule.layers} or more and mesh.size of {longest:.2g} mm or less, or leave out [mesh]."
        )
    if options.layers and max(rows) > options.layers:
        yield f"mesh.layers is raised to {max(rows)} where needed, so that unlike plies have elements of their own."


def check_limits(joint: Joint, columns: int, rows: int, size: float) -> None:
    options = joint.case.mesh
    per_column = (rows + 2) * {"quad8": 6, "tri6": 8}.get(options.element, 2)
    dofs = columns * per_column
    factor = 16 * dofs * per_column
    if dofs <= MAX_DOFS and factor <= MAX_FACTOR_BYTES:
        return
    if options.size or options.layers:
        mend = "raise mesh.size or lower mesh.layers"
    elif options.refine > 1 or options.element != "quad8":
        mend = "lower mesh.refine, or use the default element"
    elif joint.case.analysis.kind != "debonding":
        mend = (
            f"its smallest feature needs elements of {size:.3g} mm, so check the crack, the thicknesses and the plies"
        )
    else:
        mend = (
            f"this joint needs elements of {size:.3g} mm, so check bond.strength, bond.toughness and the "
            "adherends, or shorten the bond"
        )
    problem = (
        f"mesh: {columns:,} by {rows:,} elements make about {dofs:,} dofs and {factor / 1e9:,.1f} GB of "
        f"factors, over the limit of {MAX_DOFS:,} dofs or {MAX_FACTOR_BYTES / 1e9:g} GB; {mend}"
    )
    raise InputError(with_unit_checks(problem, joint.case))
