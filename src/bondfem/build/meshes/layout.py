"""A user's mesh with the tables of its case applied: its materials, interfaces, supports and loads."""

from dataclasses import dataclass, replace

from bondfem.build.meshes.interfaces import Cut, cut_mesh
from bondfem.build.meshes.loads import Applied, apply
from bondfem.build.meshes.regions import region_solids, with_elements, with_regions
from bondfem.build.meshes.selection import Finder
from bondfem.build.meshes.source import mesh_path
from bondfem.build.readers.grouped import GroupedMesh
from bondfem.case.case import Case
from bondfem.fem.mesh.checks import checked_sides, unmatched_sides
from bondfem.fem.model import Model
from bondfem.notices import Notice


@dataclass(frozen=True, eq=False)
class Layout:
    read: GroupedMesh  # as its file or script gives it
    whole: GroupedMesh  # in its elements, and not yet cut
    element: str
    finder: Finder
    cut: Cut
    applied: Applied
    model: Model
    warnings: list[Notice]


def laid_out(case: Case, read: GroupedMesh) -> Layout:
    """`case` is filled as far as it can be without its mesh. Raises InputError."""
    whole, element = with_elements(case, read)
    mesh, sides = checked_sides(whole.mesh, whole.cell_name, mesh_path(case).name)
    whole = replace(whole, mesh=mesh)
    warnings = [*whole.warnings, *unmatched_sides(mesh, sides)]
    finder = Finder(whole, sides)
    solids = region_solids(case)
    uncut = Model(with_regions(case, whole, finder, element), solids, width=case.specimen.width)
    cut = cut_mesh(case, uncut.mesh, sides, finder, uncut.stiffness, warnings)
    applied = apply(case, cut.mesh, cut.sides, finder)
    model = replace(
        uncut,
        mesh=cut.mesh,
        interfaces=cut.interfaces,
        large_rotations=case.analysis.geometry == "nonlinear",
        crack_pressure=applied.crack_pressure,
        **applied.conditions.reduced(),
    )
    return Layout(read, whole, element, finder, cut, applied, model, warnings)
