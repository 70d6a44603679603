"""A body from a mesh file and the tables of its case."""

from dataclasses import replace

import numpy as np

from bondfem.arrays import Ints, Pair
from bondfem.bodies.body import Body, History, Solid, face_lengths
from bondfem.bodies.corners import find_corners
from bondfem.bodies.loading import Applied, apply
from bondfem.bodies.rigidity import Pieces
from bondfem.bodies.seams import Cut, cut_body
from bondfem.bodies.selection import Finder
from bondfem.bodies.source import mesh_path, read_source
from bondfem.build.readers.checks import checked_sides, unmatched_sides
from bondfem.build.readers.elements import quadratic
from bondfem.build.readers.grouped import SURFACES, GroupedMesh
from bondfem.case.adherends import material_in_plane
from bondfem.case.case import Case
from bondfem.case.mesh_tables import Region
from bondfem.case.toughness import Envelope, filled_toughness
from bondfem.case.user_mesh import bond_of
from bondfem.errors import InputError
from bondfem.fem.materials.anisotropy import ply_axes
from bondfem.fem.mesh.mesh import Cells, Mesh, order
from bondfem.tables.table import BadKey


def body_from_tables(case: Case, warnings: list[str]) -> Body:
    """`case` is already filled as far as it can be without its mesh."""
    source, data = read_source(case)
    source, element = _with_elements(case, source)
    whole, sides = checked_sides(source.mesh, source.cell_name, mesh_path(case).name)
    warnings += [*source.warnings, *unmatched_sides(whole, sides)]
    finder, regions = Finder(source := replace(source, mesh=whole), sides), case.region or ()
    solids = tuple(_solid(case, number, table) for number, table in enumerate(regions, 1))
    numbers = np.split(_regions(regions, source, finder), whole.first_cells[1:-1])
    blocks = (
        Cells(element if b.element == "quad4" and element == "quad4i" else b.element, b.nodes, own)
        for b, own in zip(whole.blocks, numbers, strict=True)
    )
    cut = cut_body(
        case, Mesh(whole.points, tuple(blocks)), sides, finder, np.array([s.stiffness for s in solids]), warnings
    )
    applied = apply(case, cut.mesh, cut.sides, finder)
    holding, loaded = applied.conditions.holding(), applied.conditions.loaded
    if not (loaded or case.analysis.temperature_change):
        raise InputError("load: missing; add a [[load]] that is not constant, or analysis.temperature_change")

    def name_of(cells: Ints) -> str:
        groups = [g.label for g in source.groups if g.dimension == SURFACES and np.isin(g.members, cells).any()]
        names = ", ".join(groups[:10]) or "the mesh"
        return f"the part of {names} with element {source.cell_name(cells[0])}"

    Pieces(cut.mesh, cut.sides, [seam.faces[~seam.cracked] for seam in cut.seams], holding).check_held(name_of)
    envelope, analysis, history = None, case.analysis, History()
    if analysis.kind != "debonding":
        envelope = _envelope(case, cut, warnings) if loaded else None
        history = History(
            (applied.displacement,) if applied.displacement else (), (applied.load,) if applied.load else (), True
        )
    elif loaded:
        history = _history(case, applied, Pieces(cut.mesh, cut.sides, [], holding))
    if analysis.geometry == "nonlinear" and any(load.pressure for load in case.load or ()):
        warnings.append("A pressure keeps its first direction as the sides turn, so it is right for small turns only.")
    update = {"mesh": case.mesh.replace(element=element), "interface": cut.interfaces or None}
    corners: tuple[Pair, ...] = ()
    if analysis.kind == "corner":
        corners = find_corners(case, whole, finder, cut.mesh, cut.sides, solids)
    return Body(
        case.model_copy(update=update),
        cut.mesh,
        solids,
        cut.seams,
        holding,
        history,
        case.specimen.width,
        sum(float(face_lengths(cut.mesh, seam.faces[seam.cracked]).sum()) for seam in cut.seams),
        tuple(dict.fromkeys(warnings)),
        data,
        envelope,
        corners,
        applied.crack_pressure,
        loaded,
    )


def _with_elements(case: Case, source: GroupedMesh) -> tuple[GroupedMesh, str]:
    """By default four-node quads do not lock, and fracture mechanics gets quadratic elements."""
    kinds = {block.element for block in source.mesh.blocks}
    yields = case.analysis.kind == "debonding" and any(region.yield_stress for region in case.region or ())
    linear, element = order(min(kinds)) == 1, case.mesh.element
    if "element" not in case.mesh.model_fields_set:
        element = "quad8" if min(kinds).startswith("quad") else "tri6"
        if linear and case.analysis.kind == "debonding":
            element = "tri3" if element == "tri6" else "quad4" if yields else "quad4i"
    if order(element) == 1 and not linear:
        raise InputError(f"mesh.element: the file's elements are quadratic, and cannot be {element}; remove the key")
    if yields and element == "quad4i":
        raise InputError("mesh.element: quad4i cannot yield here without locking; use quad8 or quad4")
    return quadratic(source) if linear and order(element) == 2 else source, element


def _solid(case: Case, number: int, table: Region) -> Solid:
    keys, analysis, where = table.given(), case.analysis, f"region[{number}]"
    axes, change = ply_axes(table.ply_angle or 0.0, table.angle or 0.0), analysis.temperature_change
    try:
        stiffness, thermal = material_in_plane(keys, where, analysis.plane, change, axes)
    except BadKey as error:
        raise InputError(str(error)) from None
    solid = Solid(
        table.name or "_".join(table.groups) or where, stiffness, thermal, case.specimen.width, analysis.plane
    )
    return (
        replace(solid, yielding=keys, thermal_strain=keys["expansion"] * change if change else 0.0)
        if table.yield_stress
        else solid
    )


def _regions(tables: tuple[Region, ...], source: GroupedMesh, finder: Finder) -> Ints:
    """A table with no place takes the cells that are left."""
    regions, placed = np.full(len(source.mesh.regions), -1), [bool(t.groups or t.by_position) for t in tables]
    for index in sorted(range(len(tables)), key=lambda index: not placed[index]):
        own = finder.region(tables[index], f"region[{index + 1}]") if placed[index] else regions < 0
        if (regions[own] >= 0).any() or not own.any():
            problem = f"shares cells with region[{regions[own].max() + 1}]" if own.any() else "has no cells left"
            raise InputError(f"region[{index + 1}]: {problem}; give each cell one material")
        regions[own] = index
    if (bare := regions < 0).any():
        names = [group.label for group in source.groups if group.dimension == SURFACES and bare[group.members].any()]
        raise InputError(
            f"region: {bare.sum():,} cells have no material, such as element {source.cell_name(int(bare.argmax()))}; "
            f"add a [[region]] for {', '.join(names) or 'them'}"
        )
    return regions


def _history(case: Case, applied: Applied, unbonded: Pieces) -> History:
    analysis = case.analysis
    if analysis.load:
        return History(loads=(analysis.load,))
    if analysis.displacement or applied.displacement:
        return History(analysis.displacement or (applied.displacement or 0.0,), absolute=not analysis.displacement)
    if unbonded.give_way():
        return History((np.inf,))
    if applied.load:
        return History(loads=(applied.load,))
    raise InputError("analysis.displacement: missing; this body holds even with its bonds broken, so say how far to go")


def _envelope(case: Case, cut: Cut, warnings: list[str]) -> Envelope | None:
    """The toughness of the interfaces that cracks run into, or else that of [bond]."""
    cracks = np.concatenate([np.zeros(0, np.int64), *(seam.faces[seam.cracked].ravel() for seam in cut.seams)])
    met = [
        t
        for t, nodes in zip(cut.interfaces, cut.bonded, strict=True)
        if not len(cracks) or np.isin(nodes, cracks).any()
    ]
    bonds = [filled_toughness(bond, case.adhesive, warnings) for bond in [bond_of(case, t) for t in met] or [case.bond]]
    if (
        len({(b.toughness, b.toughness_curve, b.criterion, b.exponent) for b in bonds}) > 1
        and case.analysis.kind == "fracture"
    ):
        raise InputError("interface: the cracks run into bonds of unlike toughness; analyse one crack at a time")
    return Envelope.of(bonds[0])
