"""The rows of cells through a meshed adhesive, and how high a cell can be for its crack band."""

import numpy as np

from bondfem.arrays import Floats
from bondfem.case.joint import Joint
from bondfem.case.tables import Adherend
from bondfem.case.unit_checks import with_unit_checks
from bondfem.errors import InputError
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.elastic import band_stiffness
from bondfem.fem.materials.section import Section

_DAMAGE_ROWS = 3  # by default, through an adhesive that can crack
_SOLID_ROWS = 2  # by default, through one that cannot
_SKIN = 0.02  # of the adherends' thickness: the height of the thin row in which a lap's crack runs
_HEIGHT_MARGIN = 1e-3  # keeps a cell off the very height at which it would store the whole toughness


def highest_band(bond: CohesiveMaterial, solid: Floats) -> float:
    """Return the height of a cell whose elastic energy at onset is the toughness, at the worst mode mix."""
    return float(bond.toughness_ratios(band_stiffness(solid, 1.0))[1].min())


def ply_law(table: Adherend) -> CohesiveMaterial | None:
    """Return the law of the plies, if they can crack. Each row of cells supplies the stiffness."""
    if not (table.strength and table.toughness):
        return None
    return CohesiveMaterial(table.strength, table.toughness, stiffness=(1, 1))


def ply_height(section: Section, table: Adherend) -> float:
    """Return the highest cell that an adherend's plies can have. There is no limit unless they can crack."""
    plies = ply_law(table)
    return min(highest_band(plies, solid) for solid in section.stiffnesses) if plies else np.inf


def adhesive_rows(joint: Joint) -> int:
    """Raises InputError if the case asks for cells too high for their law."""
    adhesive = joint.case.adhesive
    options = joint.case.mesh
    if not (adhesive and joint.gap):
        return 0
    if adhesive.model == "solid":
        rows = options.adhesive_layers or max(round(_SOLID_ROWS * options.refine), 1)
        if adhesive.crack_plane == "middle":  # a grid line must lie there
            rows += rows % 2
        return rows
    highest = highest_band(joint.bond, joint.layers[joint.adhesive_layer])
    least = int(joint.gap / highest * (1 + _HEIGHT_MARGIN)) + 1
    if options.adhesive_layers and options.adhesive_layers < least:
        problem = _too_high(joint.gap / options.adhesive_layers, highest, "mesh.adhesive_layers", least)
        raise InputError(with_unit_checks(problem, joint.case))
    return options.adhesive_layers or max(round(_DAMAGE_ROWS * options.refine), int(np.ceil(2 * joint.gap / highest)))


def adhesive_lines(joint: Joint, rows: int) -> Floats:
    """Return the heights between rows. A lap's crack hugs an adherend, so a damage layer has a thin row on each."""
    half = joint.gap / 2
    options = joint.case.mesh
    adhesive = joint.case.adhesive
    skin = _SKIN * min(joint.lower.thickness, joint.upper.thickness) / options.refine
    lapped = adhesive and adhesive.model == "damage" and joint.case.specimen.large_rotations
    if not lapped or options.adhesive_layers or joint.gap < 2 * rows * skin:
        return np.linspace(-half, half, rows + 1)
    return np.r_[-half, np.linspace(skin - half, half - skin, rows + 1), half]


def check_ply_rows(joint: Joint, lines: tuple[Floats, Floats]) -> None:
    for section, table, ys in zip((joint.lower, joint.upper), joint.adherends, lines, strict=True):
        highest = ply_height(section, table)
        height = float(np.diff(ys).max())
        if height * (1 + _HEIGHT_MARGIN) > highest:
            needed = int(np.ceil(1.01 * len(ys) * height / highest))
            raise InputError(with_unit_checks(_too_high(height, highest, "mesh.layers", needed), joint.case))


def _too_high(height: float, highest: float, key: str, needed: int) -> str:
    return (
        f"{key}: an element {height:.3g} mm high is too large for its law, since it would store more than the "
        f"toughness before it softens. It must be under {highest:.3g} mm; set {key} = {needed} or more, or leave it out"
    )
