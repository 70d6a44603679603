"""The elements and the materials of a user's mesh."""

from dataclasses import replace

import numpy as np

from bondfem.arrays import Ints
from bondfem.build.meshes.selection import Finder
from bondfem.build.readers.elements import quadratic
from bondfem.build.readers.grouped import SURFACES, GroupedMesh
from bondfem.case.adherends import material_in_plane
from bondfem.case.case import Case
from bondfem.case.mesh_tables import Region
from bondfem.case.yielding import plastic_law
from bondfem.errors import InputError
from bondfem.fem.materials.anisotropy import ply_axes
from bondfem.fem.materials.solid import Solid, with_adhesives_marked
from bondfem.fem.mesh.mesh import Cells, Mesh, order
from bondfem.tables.table import BadKey


def with_elements(case: Case, source: GroupedMesh) -> tuple[GroupedMesh, str]:
    """By default four-node quads do not lock, and fracture mechanics gets quadratic elements."""
    kinds = {block.element for block in source.mesh.blocks}
    yields = case.analysis.kind == "debonding" and any(region.yield_stress for region in case.region or ())
    linear = order(min(kinds)) == 1
    element = case.mesh.element
    if "element" not in case.mesh.model_fields_set:
        quads = min(kinds).startswith("quad")
        if not (linear and case.analysis.kind == "debonding"):
            element = "quad8" if quads else "tri6"
        elif quads:
            element = "quad4" if yields else "quad4i"
        else:
            element = "tri3"
    if order(element) == 1 and not linear:
        raise InputError(f"mesh.element: the file's elements are quadratic, and cannot be {element}; remove the key")
    if yields and element == "quad4i":
        raise InputError("mesh.element: quad4i cannot yield here without locking; use quad8 or quad4")
    if linear and order(element) == 2:
        source = quadratic(source)
    return source, element


def region_solids(case: Case) -> tuple[Solid, ...]:
    return with_adhesives_marked([_solid(case, number, table) for number, table in enumerate(case.region or (), 1)])


def with_regions(case: Case, source: GroupedMesh, finder: Finder, element: str) -> Mesh:
    """Return the mesh with each cell's place among the case's regions, and with its four-node quads as `element`."""
    mesh = source.mesh
    regions = np.split(_regions(case.region or (), source, finder), mesh.first_cells[1:-1])
    blocks = [
        Cells("quad4i" if (block.element, element) == ("quad4", "quad4i") else block.element, block.nodes, own)
        for block, own in zip(mesh.blocks, regions, strict=True)
    ]
    return Mesh(mesh.points, tuple(blocks))


def _solid(case: Case, number: int, table: Region) -> Solid:
    keys = table.given()
    where = f"region[{number}]"
    plane = case.analysis.plane
    change = case.analysis.temperature_change
    axes = ply_axes(table.ply_angle or 0.0, table.angle or 0.0)
    try:
        stiffness, thermal = material_in_plane(keys, where, plane, change, axes)
    except BadKey as error:
        raise InputError(str(error)) from None
    solid = Solid(stiffness, plane, table.name or "_".join(table.groups) or where, thermal)
    if not table.yield_stress:
        return solid
    thermal_strain = keys["expansion"] * change if change else 0.0
    return replace(solid, plastic=plastic_law(keys, plane), thermal_strain=thermal_strain)


def _regions(tables: tuple[Region, ...], source: GroupedMesh, finder: Finder) -> Ints:
    """A table with no place takes the cells that are left."""
    regions = np.full(len(source.mesh.regions), -1)
    placed = [bool(t.groups or t.by_position) for t in tables]
    for index in sorted(range(len(tables)), key=lambda index: not placed[index]):
        own = finder.region(tables[index], f"region[{index + 1}]") if placed[index] else regions < 0
        if (regions[own] >= 0).any() or not own.any():
            problem = f"shares cells with region[{regions[own].max() + 1}]" if own.any() else "has no cells left"
            raise InputError(f"region[{index + 1}]: {problem}; give each cell one material")
        regions[own] = index
    bare = regions < 0
    if bare.any():
        names = [group.label for group in source.groups if group.dimension == SURFACES and bare[group.members].any()]
        raise InputError(
            f"region: {bare.sum():,} cells have no material, such as element {source.cell_name(int(bare.argmax()))}; "
            f"add a [[region]] for {', '.join(names) or 'them'}"
        )
    return regions
