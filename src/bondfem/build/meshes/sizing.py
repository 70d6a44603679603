"""The mesh that a user's joint needs. A gmsh script is refined along its interfaces, as a specimen's grid is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Ints
from bondfem.build.meshes.layout import Layout, laid_out
from bondfem.build.meshes.source import is_script, read_source
from bondfem.build.readers.geo import SizeField
from bondfem.build.readers.grouped import GroupedMesh
from bondfem.build.readers.subdivision import Subdivision
from bondfem.case.case import Case
from bondfem.errors import InputError
from bondfem.fem.mesh.faces import face_lengths, faces_between
from bondfem.fem.model import MAX_DOFS
from bondfem.fem.resolution import RULES
from bondfem.fem.sections import adherends_and_adhesive, sections_beside
from bondfem.fem.shapes import basis

_FINE_ENOUGH = 2  # a script's own elements may be this many times the automatic size, so that a sound mesh is kept
_FINE_ENOUGH_FOR_J = 1.4  # less for fracture, where two rings of cells round a tip must fit in an adherend
_GROWTH = 0.4  # of the size per unit distance from an interface, which keeps unstructured cells well shaped
_AT_ENDS = 1.5  # times the size wanted at an edge's end: any finer would spread a tip's size over the whole edge
_FRACTURE = 0.5  # of an adherend's thickness: the size along the way of a crack, where a focused web must fit
# These bound the time that an automatic mesh can cost. Beyond them it stays coarser, and the run warns.
_MOST_ELEMENTS = 4000  # along all the interfaces
_MOST_DOFS = 300_000  # from dividing cells


@dataclass(frozen=True)
class _Demand:
    """The element size that some faces need."""

    faces: Ints
    size: float
    at_tips: float  # where a crack runs into them
    along_cracks: float


def sized_layout(case: Case, subdivisions: int = 1) -> tuple[Layout, bytes]:
    """The layout on the mesh to solve, with its cells then divided so often along each side; and the mesh's file."""
    read, file = read_source(case)
    if not is_script(case):
        return laid_out(case, _divided(read, subdivisions * round(case.mesh.refine))), file
    layout = laid_out(case, read)
    if not case.mesh.size and case.analysis.kind != "corner":
        layout = _refined(case, layout)
    return laid_out(case, _divided(layout.read, subdivisions)) if subdivisions > 1 else layout, file


def _refined(case: Case, layout: Layout) -> Layout:
    sizes = _size_field(case, layout)
    if sizes is None:
        return layout
    layout = _meshed_again(case, layout, sizes) or layout
    sizes = _size_field(case, layout)
    if sizes is None:
        return layout
    # The script fixes its own elements, as a transfinite or extruded one does, or the tables need its nodes.
    subdivision = Subdivision(layout.read)
    start, end = (layout.read.mesh.points[subdivision.edges] @ [1, 1j]).T
    # An edge is divided evenly, so its ends count too: one may be a crack's tip.
    at_ends = np.minimum(sizes.at(start), sizes.at(end))
    needed = np.abs(end - start) / np.minimum(sizes.at((start + end) / 2), _AT_ENDS * at_ends)
    divisions = subdivision.matched(np.ceil(needed).astype(np.int64))
    while divisions.max() > 1 and subdivision.cell_count(divisions) * _dofs_per_cell(layout.whole) > _MOST_DOFS:
        divisions = np.maximum(3 * divisions // 4, 1)
    return laid_out(case, subdivision.divided(divisions))


def _meshed_again(case: Case, layout: Layout, sizes: SizeField) -> Layout | None:
    """None if a table that is placed by position would lose some of its place, for want of a node there."""
    try:
        finer = laid_out(case, read_source(case, sizes)[0])
    except InputError:
        return None
    return finer if finer.finder.covers(layout.finder) else None


def _divided(read: GroupedMesh, count: int) -> GroupedMesh:
    if count == 1:
        return read
    dofs = len(read.mesh.regions) * _dofs_per_cell(read) * count**2
    if dofs > 2 * MAX_DOFS:  # far enough over that it need not be built to tell
        raise InputError(f"mesh.refine: dividing the cells would pass the limit of {MAX_DOFS:,} dofs; lower it")
    subdivision = Subdivision(read)
    return subdivision.divided(np.full(len(subdivision.edges), count))


def _dofs_per_cell(source: GroupedMesh) -> float:
    return source.mesh.points.size / len(source.mesh.regions)


def _size_field(case: Case, layout: Layout) -> SizeField | None:
    """None if the elements along every interface are fine enough."""
    cut = layout.cut
    demands = list(_demands(case, layout))
    lengths = [face_lengths(cut.mesh, demand.faces) for demand in demands]
    count = sum(float(own.sum()) / demand.size for own, demand in zip(lengths, demands, strict=True))
    relaxed = max(count / _MOST_ELEMENTS, 1)
    enough = _FINE_ENOUGH if case.analysis.kind == "debonding" else _FINE_ENOUGH_FOR_J
    if all(own.max() <= enough * relaxed * demand.size for own, demand in zip(lengths, demands, strict=True)):
        return None

    points = cut.mesh.points @ [1, 1j]
    cracks = faces_between(cut.sides, cut.cracked)
    along_cracks = relaxed * min(demand.along_cracks for demand in demands)
    sources = [(_sampled(points, cracks, along_cracks), along_cracks)]
    for demand in demands:
        size = relaxed * demand.size
        sources.append((_sampled(points, demand.faces, size), size))
        sources.append((points[np.intersect1d(demand.faces, cracks)], relaxed * demand.at_tips))
    places = np.concatenate([places for places, _ in sources])
    sizes = np.concatenate([np.full(len(places), size) for places, size in sources])
    return SizeField(places, sizes, _GROWTH / case.mesh.refine)


def _demands(case: Case, layout: Layout) -> Iterator[_Demand]:
    cut = layout.cut
    refine = case.mesh.refine
    rule = max((RULES[block.element] for block in cut.mesh.blocks), key=lambda rule: rule.per_zone)
    all_bonds = float(face_lengths(cut.mesh, faces_between(cut.sides, cut.owner >= 0)).sum())
    for index in range(len(cut.tables)):
        faces = faces_between(cut.sides, cut.owner == index)
        adherends = adherends_and_adhesive(sections_beside(cut.mesh, cut.sides, layout.model.stiffness, faces))[0]
        if not adherends:
            continue
        thinnest = min(section.thickness for section in adherends)
        longest = rule.longest * thinnest
        if case.analysis.kind == "debonding":
            interface = cut.interfaces[index]
            size = min(rule.resolving(min(interface.process_zone), all_bonds), longest)
            at_tips = rule.at_crack_tip(adherends, interface.material.stiffness[0])
        else:
            size = min(_FRACTURE * thinnest, longest)
            at_tips = size
        yield _Demand(faces, size / refine, at_tips / refine, longest / refine)


def _sampled(points: np.ndarray, faces: Ints, size: float) -> np.ndarray:
    """Places along the first of these faces, so close that the size barely grows between them."""
    count = faces.shape[1] // 2
    nodes = np.array([[-1.0], [1.0], [0.0]])[:count]
    places = [points[:0]]
    for face in points[faces[:, :count]]:
        parent = np.linspace(-1, 1, 2 + int(2 * abs(face[1] - face[0]) / size))
        places.append(basis(nodes, np.arange(float(count))[:, None], parent[:, None])[0] @ face)
    return np.concatenate(places)
