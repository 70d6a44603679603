"""The Problem of a mesh file and the tables of its case."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Ints, Pair
from bondfem.build.cracks import GrowingRemesher
from bondfem.build.meshes.corners import find_corners
from bondfem.build.meshes.interfaces import Cut
from bondfem.build.meshes.layout import Layout
from bondfem.build.meshes.sizing import sized_layout
from bondfem.build.meshes.source import is_script
from bondfem.build.options import case_loading, mesh_advice, with_finer_mesh
from bondfem.build.posing import Described, posed
from bondfem.build.readers.grouped import SURFACES
from bondfem.case.case import Case
from bondfem.case.toughness import Envelope, filled_toughness
from bondfem.case.user_mesh import bond_of, filled_mesh_case
from bondfem.errors import InputError
from bondfem.fem.loading import Loading, Step
from bondfem.fem.rigid_modes import Pieces
from bondfem.notices import Notice
from bondfem.problem import Problem

_FINER = 1.5  # halving the elements multiplies the nodes by more than this, unless a script has fixed their number


@dataclass(frozen=True, kw_only=True)
class _MeshRemesher(GrowingRemesher):
    case: Case  # as it was given
    nodes: int

    def refined(self) -> Problem:
        finer = mesh_problem(with_finer_mesh(self.case, halve_size=False))
        if len(finer.model.mesh.points) > _FINER * self.nodes:
            return finer
        return mesh_problem(self.case, subdivisions=2)


def mesh_problem(given: Case, subdivisions: int = 1) -> Problem:
    """The mesh is read, sized, checked and cut here. Raises InputError."""
    warnings: list[Notice] = []
    case = filled_mesh_case(given, warnings)
    analysis = case.analysis
    layout, file = sized_layout(case, subdivisions)
    model = layout.model
    cut = layout.cut
    warnings += layout.warnings
    if not (model.loaded or analysis.temperature_change):
        raise InputError("load: missing; add a [[load]] that is not constant, or analysis.temperature_change")
    Pieces(model, cut.sides).check_held(lambda cells: _part_name(layout, cells))
    if model.large_rotations and any(load.pressure for load in case.load or ()):
        text = "A pressure keeps its first direction as the sides turn, so it is right for small turns only."
        warnings.append(Notice("fixed_pressure_direction", text))

    met = _tables_met(cut)
    envelope = _envelope(case, cut, met, warnings) if model.loaded and analysis.kind != "debonding" else None
    corners: tuple[Pair, ...] = ()
    if analysis.kind == "corner":
        corners = find_corners(case, layout.whole.mesh, layout.finder, cut.mesh, cut.sides, model.materials)
    finer = "Refine them to {size:.2g} mm"
    if is_script(case) and case.mesh.size:
        finer += ", or leave out mesh.size"
    elif not is_script(case):
        finer += ", in the file or by mesh.refine"
    described = Described(
        case=case.model_copy(
            update={"mesh": case.mesh.replace(element=layout.element), "interface": cut.tables or None}
        ),
        model=model,
        loading=_loading(case, layout),
        sides=cut.sides,
        warnings=warnings,
        file=file,
        remesher=_MeshRemesher(mesh_advice(case, finer), case=given, nodes=len(model.mesh.points)),
        envelope=envelope,
        corners=corners,
        bond_sides=np.flatnonzero(np.isin(cut.owner, met)),
    )
    return posed(described)


def _part_name(layout: Layout, cells: Ints) -> str:
    surfaces = [group for group in layout.whole.groups if group.dimension == SURFACES]
    labels = [group.label for group in surfaces if np.isin(group.members, cells).any()]
    return f"the part of {', '.join(labels[:10]) or 'the mesh'} with element {layout.whole.cell_name(cells[0])}"


def _loading(case: Case, layout: Layout) -> Loading:
    """As the case's [analysis] says, or else its [[load]] tables."""
    analysis = case.analysis
    applied = layout.applied
    if not layout.model.loaded:
        return Loading((), analysis.steps)
    own = Loading()
    if applied.displacement:
        own = Loading([Step(displacement=applied.displacement)], absolute=True)
    elif analysis.kind == "debonding" and not (analysis.load or analysis.displacement):
        if Pieces(layout.model, layout.cut.sides, broken=True).give_way():
            own = Loading([Step()])
        elif not applied.load:
            raise InputError(
                "analysis.displacement: missing; this body holds even with its bonds broken, so say how far to go"
            )
    if applied.load and not own.steps:
        own = Loading([Step(load=applied.load)])
    return case_loading(analysis, own)


def _tables_met(cut: Cut) -> list[int]:
    """The interface tables that the cracks run into; with no crack, all of them."""
    crack_nodes = cut.sides.nodes[cut.cracked]
    return [
        index
        for index in range(len(cut.tables))
        if not len(crack_nodes) or np.isin(cut.sides.nodes[cut.owner == index], crack_nodes).any()
    ]


def _envelope(case: Case, cut: Cut, met: list[int], warnings: list[Notice]) -> Envelope | None:
    """The toughness of the interfaces that cracks run into, or else that of [bond]."""
    tables = [bond_of(case, cut.tables[index]) for index in met] or [case.bond]
    bonds = [filled_toughness(table, case.adhesive, warnings) for table in tables]
    kinds = {(bond.toughness, bond.toughness_curve, bond.criterion, bond.exponent) for bond in bonds}
    if len(kinds) > 1 and case.analysis.kind == "fracture":
        raise InputError("interface: the cracks run into bonds of unlike toughness; analyse one crack at a time")
    return Envelope.of(bonds[0])
