"""The grid that a joint needs: fine enough for its law along the bond, and graded away from it."""

from collections.abc import Iterator

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.specimens.grading import Spacing
from bondfem.build.specimens.layers import adhesive_lines, adhesive_rows, check_ply_rows, ply_height
from bondfem.build.specimens.meshing import Grid
from bondfem.case.bonds import adhesive_stiffness
from bondfem.case.joint import Joint
from bondfem.case.tables import Adherend
from bondfem.case.unit_checks import with_unit_checks
from bondfem.errors import InputError
from bondfem.fem.materials.section import Section
from bondfem.fem.mesh.mesh import order
from bondfem.fem.model import MAX_DOFS
from bondfem.fem.resolution import RULES, TOO_COARSE, cohesive_point_count, law_zones, zone_lengths
from bondfem.fem.solver.columns import MAX_FACTOR_BYTES
from bondfem.notices import Notice

_GROWTH_ALONG = 0.35  # of the size, per unit distance from the bonded length
_GROWTH_BONDED = 0.04  # the same beyond a notch, where a brittle bond can peel into the longer elements
_LAST_STRETCH = 1 / 8  # of the growth that ends a test; the test ends when a point fails, so one must lie there
_PLASTIC_LAYERS = 4  # through an adherend that yields, for its plastic hinges
_PLY_LAYERS = 8  # through one whose plies can crack, so that a crack can find its depth


def joint_grid(joint: Joint) -> Grid:
    """Raises InputError for a mesh over the limits, before any of it is built."""
    options = joint.case.mesh
    outline = joint.outline
    rule = RULES[options.element]
    thinnest = min(joint.lower.thickness, joint.upper.thickness)
    zone, softening = _shortest_zone(joint)
    resolving = rule.resolving(zone, float(np.ptp(outline.bonded)))
    adhesive = joint.case.adhesive
    stiffness = adhesive_stiffness(adhesive) if adhesive and joint.gap else joint.bond.stiffness
    at_tip = rule.at_crack_tip((joint.lower, joint.upper), stiffness[0])
    automatic = min(resolving, at_tip, rule.longest * thinnest) / options.refine
    size = options.size or automatic
    coarse = options.size or rule.longest * thinnest / options.refine
    if any(table.yield_stress for table in joint.adherends):  # a plastic hinge is about as long as it is deep
        coarse = options.size or min(coarse, thinnest / options.refine)

    foot, fillet_height = outline.fillet or (0.0, 0.0)
    loaded = np.ravel([np.add(outline.bonded, [-foot, foot]), *(outline.notches or ())])
    can_peel = outline.notches and coarse * options.refine > TOO_COARSE * zone / rule.per_zone
    growth = _GROWTH_BONDED if can_peel else _GROWTH_ALONG
    along = Spacing(loaded.min(), loaded.max(), size, coarse, growth / options.refine)

    rise = max(fillet_height - joint.gap, 0.0)  # up an adherend's end, where the fillet can debond
    at_bond = np.inf if options.size and options.layers else min(automatic, size)
    lower_faces = list(joint.lower.faces - joint.lower.faces[-1])
    upper_faces = list(joint.upper.faces)
    if rise:
        lower_faces.append(-rise)
        upper_faces.append(rise)
    adherends = [
        (_through(joint, joint.lower, joint.adherends[0], at_bond, rise), lower_faces),
        (_through(joint, joint.upper, joint.adherends[1], at_bond, rise), upper_faces),
    ]
    rows = [max(options.layers or spacing.count(faces), len(faces) - 1) for spacing, faces in adherends]
    inside = adhesive_rows(joint)
    check_limits(joint, along.count(outline.breaks), sum(rows) + inside, size)
    lower_ys, upper_ys = (spacing.lines(faces, options.layers) for spacing, faces in adherends)
    check_ply_rows(joint, (lower_ys, upper_ys))
    ys = np.r_[lower_ys - joint.gap / 2, adhesive_lines(joint, inside)[1:], upper_ys[1:] + joint.gap / 2]

    if outline.final_growth and not options.size:
        softening = min(softening, _LAST_STRETCH * outline.final_growth / options.refine)
    points = cohesive_point_count(size, softening, order(options.element))
    warnings = _coarseness(joint, size / resolving, coarse / thinnest, rows, resolving)
    return Grid(along.lines(outline.breaks), ys, size, points, tuple(warnings))


def bond_sections(joint: Joint) -> tuple[Section, Section]:
    """The adherends, each listed from the bond outwards."""
    return joint.lower.upside_down(), joint.upper


def process_zones(joint: Joint) -> tuple[Floats, Floats]:
    """The length of the bond's process zone in each mode, and of its softening part."""
    adhesive = Section(np.array([joint.gap]), joint.layers[joint.adhesive_layer][None]) if joint.gap else None
    return law_zones(bond_sections(joint), joint.bond, adhesive)


def _shortest_zone(joint: Joint) -> tuple[float, float]:
    """The same, in whichever of the specimen's modes each is shortest, or in its plies."""
    pure_mode = joint.case.specimen.pure_mode
    modes = [pure_mode] if joint.beam and pure_mode is not None else [0, 1]
    zone, softening = (float(lengths[modes].min()) for lengths in process_zones(joint))
    for table in joint.adherends:
        if table.strength and table.toughness:
            in_plies = float(zone_lengths(bond_sections(joint), table.strength, table.toughness).min())
            zone = min(zone, in_plies)
            softening = min(softening, in_plies)
    return zone, softening


def _through(joint: Joint, section: Section, table: Adherend, at_bond: float, rise: float) -> Spacing:
    """The rows of one adherend, from the size `at_bond` outwards."""
    options = joint.case.mesh
    rule = RULES[options.element]
    least = _PLASTIC_LAYERS if table.yield_stress else _PLY_LAYERS if table.strength else 0
    thickest = min(section.thickness / max(rule.layers, least), ply_height(section, table) / 2) / options.refine
    return Spacing(-rise, rise, min(at_bond, thickest), thickest, rule.growth / options.refine)


def _coarseness(joint: Joint, excess: float, slenderness: float, rows: list[int], needed: float) -> Iterator[Notice]:
    options = joint.case.mesh
    rule = RULES[options.element]
    if excess > TOO_COARSE:
        mend = f"Lower mesh.size to {needed:.2g} mm, or leave it out" if options.size else "Raise mesh.refine to 1"
        text = f"The mesh is too coarse for this cohesive law, so loads may come out too high. {mend}."
        yield Notice("coarse_mesh", text)
    if slenderness > 2 * rule.longest or min(rows) < rule.least_layers:
        longest = rule.longest * min(joint.lower.thickness, joint.upper.thickness)
        text = (
            f"This mesh of {options.element} elements makes the adherends too stiff. Use mesh.layers of "
            f"{rule.layers} or more and mesh.size of {longest:.2g} mm or less, or leave out [mesh]."
        )
        yield Notice("stiff_mesh", text)
    if options.layers and max(rows) > options.layers:
        text = f"mesh.layers is raised to {max(rows)} where needed, so that unlike plies have elements of their own."
        yield Notice("layers_raised", text)


def check_limits(joint: Joint, columns: int, rows: int, size: float) -> None:
    """Raise InputError if a grid of this many cells would have too many dofs, or too large a factor."""
    options = joint.case.mesh
    dofs_per_cell = {"quad8": 6, "tri6": 8}.get(options.element, 2)
    per_column = (rows + 2) * dofs_per_cell
    dofs = columns * per_column
    factor = 16 * dofs * per_column  # in bytes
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
