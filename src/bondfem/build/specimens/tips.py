"""The grid that a crack or a corner needs: a few equal, square cells round it, and graded away from there."""

import numpy as np

from bondfem.build.specimens.grading import Focus, FocusedSpacing
from bondfem.build.specimens.meshing import Grid
from bondfem.build.specimens.sizing import check_limits
from bondfem.case.joint import Joint
from bondfem.fem.mesh.mesh import order
from bondfem.fem.resolution import RULES
from bondfem.notices import Notice

_EVEN = 3  # equal cells on each side of a tip
_QUICK_GROWTH = 1.5  # how much faster the cells of a quick grid grow
_SAME_PLACE = 1e-9  # of the thinnest adherend: a feature that is nearer to a tip is the tip itself
# A tip's cells must be small beside each length that shapes its field. These are the numbers of cells in each.
_PER_ADHEREND = 32
_PER_ADHESIVE = 8
_PER_SPRING_DEPTH = 12
_PER_CRACK = 128
_PER_CRACK_NONLINEAR = 32
# The growth of the size per unit distance, and the longest cell over the adherend's thickness.
_GRADING = {"quad8": (0.6, 4), "tri6": (0.4, 1), "quad4i": (0.25, 0.5), "quad4": (0.2, 0.08), "tri3": (0.12, 0.04)}


def tip_grid(joint: Joint, quick: bool = False) -> Grid:
    """A `quick` grid grows faster. Raises InputError for a mesh over the limits, before any of it is built."""
    options = joint.case.mesh
    outline = joint.outline
    growth, longest = np.divide(_GRADING[options.element], options.refine)
    if quick:
        growth *= _QUICK_GROWTH
    thinnest = min(joint.lower.thickness, joint.upper.thickness, float(np.ptp(outline.lower)))
    size = _tip_size(joint, thinnest) / max(options.refine, 1) / (3 - order(options.element))
    size = min(size, options.size or np.inf)

    # Notches, the ends of the overlap and the supports are singular too, but matter less.
    ends = outline.lower[0], outline.upper[1]
    edges = [x for x in (*outline.overlap, *np.ravel(outline.notches or ())) if x not in ends]
    foci = [Focus(x, size, _EVEN) for x, _ in joint.tips]
    foci += [Focus(x, min(joint.gap / 2 or np.inf, thinnest / 8) / options.refine) for x in edges]
    foci += [Focus(x, thinnest / 3 / options.refine) for x in (*outline.marks, *ends)]
    along = FocusedSpacing(outline.breaks, foci, options.size or longest * thinnest, growth)

    layers = max(options.layers or 0, RULES[options.element].layers * options.refine)
    thickest = max(joint.lower.thickness, joint.upper.thickness) / layers
    planes = [y for _, y in joint.tips]
    through = FocusedSpacing([*joint.faces, *planes], [Focus(y, size, _EVEN) for y in planes], thickest, growth)
    check_limits(joint, along.count(), through.count(), size)
    warnings = []
    if options.refine < 1 or (options.size or 0) > 2 * _GRADING[options.element][1] * thinnest:
        text = (
            f"This mesh of {options.element} elements is coarser than the automatic one away from the tips, so the "
            "adherends may come out too stiff. Leave out mesh.size and mesh.refine."
        )
        warnings.append(Notice("stiff_mesh", text))
    return Grid(along.lines(), through.lines(), size, 2 * order(options.element), tuple(warnings))


def _tip_size(joint: Joint, thinnest: float) -> float:
    """The size is small beside the distance from a tip to any other feature, and beside the crack."""
    x, y = np.transpose(joint.tips)
    along = np.abs(x[:, None] - joint.outline.breaks)
    through = np.abs(y[:, None] - joint.faces)
    gaps = np.r_[along.ravel(), through.ravel()]
    nearest = gaps[gaps > _SAME_PLACE * thinnest].min()
    limits = [nearest / (_EVEN + 1), thinnest / _PER_ADHEREND]
    # With Green's strain, smaller cells only strain more, and VCCT takes their strain as small.
    green_strain = joint.case.analysis.geometry == "nonlinear" and not joint.case.adhesive
    share = 1 / (_PER_CRACK_NONLINEAR if green_strain else _PER_CRACK)
    limits.append(share * min(float(np.ptp(joint.outline.bonded)), joint.case.specimen.crack or np.inf))
    if joint.gap:
        limits.append(joint.gap / _PER_ADHESIVE)
    if joint.springs:  # beside the depth of adherend that gives as much as they do
        depth = min(section.transverse_modulus for section in (joint.lower, joint.upper)) / max(joint.springs)
        limits.append(depth / _PER_SPRING_DEPTH)
    return float(min(limits))
