"""Cutting a user's mesh along its interfaces and cracks, and giving each interface its law."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.build.meshes.selection import Finder
from bondfem.build.readers.grouped import CURVES, POINTS
from bondfem.case import mesh_tables
from bondfem.case.bonds import adhesive_stiffness, filled_bond
from bondfem.case.case import Case
from bondfem.case.user_mesh import bond_of
from bondfem.errors import InputError
from bondfem.fem.materials.springs import Springs
from bondfem.fem.mesh.faces import connected_nodes, face_lengths, faces_between
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split, weld
from bondfem.fem.model import Interface
from bondfem.fem.resolution import resolved
from bondfem.fem.sections import adhesive_springs, sections_beside
from bondfem.notices import Notice
from bondfem.tables.table import BadKey


@dataclass(frozen=True)
class Cut:
    mesh: Mesh
    sides: Sides  # in the order of the whole mesh's
    interfaces: tuple[Interface, ...]  # in debonding, one for each table and then any for cracks alone
    tables: tuple[mesh_tables.Interface, ...]  # filled
    owner: Ints  # for each side, the table that bonds it, cut or not; or -1
    cracked: Flags  # for each side


def cut_mesh(case: Case, mesh: Mesh, sides: Sides, finder: Finder, stiffness: Floats, warnings: list[Notice]) -> Cut:
    """Only debonding cuts a bond that has no springs."""
    tables = list(case.interface or ())
    owner, cracked = _named_sides(case, mesh, sides, finder, warnings)
    debonding = case.analysis.kind == "debonding"
    shared_springs = case.adhesive and (case.bond.stiffness or adhesive_stiffness(case.adhesive))
    springs = [table.stiffness or shared_springs for table in tables]
    opened = cracked | np.isin(owner, [index for index, given in enumerate(springs) if given or debonding])
    mesh, sides = _opened(mesh, sides, opened, rigid=(owner >= 0) & ~opened)

    interfaces = []
    for index, table in enumerate(tables):
        faces = faces_between(sides, owner == index)
        name = table.name or "_".join(table.groups or table.between or ()) or "bond"
        uncracked = np.zeros(len(faces), bool)
        given = springs[index]
        if debonding:
            sections = sections_beside(mesh, sides, stiffness, faces)
            try:
                material = filled_bond(
                    bond_of(case, table), case.adhesive, sections, warnings, adhesive_springs(sections)
                )
            except BadKey as error:
                raise InputError(f"interface[{index + 1}]: {error}") from None
            interfaces.append(resolved(mesh, Interface(faces, material, uncracked, table.points or 0, name), sections))
            tables[index] = table.model_copy(update={k: v for k, v in vars(material).items() if v is not None})
        elif given:
            interfaces.append(resolved(mesh, Interface(faces, Springs(given), uncracked, name=name), ()))
    if cracked.any():
        interfaces = _with_cracks(mesh, interfaces, faces_between(sides, cracked), stiffness)
    return Cut(mesh, sides, tuple(interfaces), tuple(tables), owner, cracked)


def _named_sides(case: Case, mesh: Mesh, sides: Sides, finder: Finder, warnings: list[Notice]) -> tuple[Ints, Flags]:
    """The `owner` and `cracked` of a Cut. Where a crack and an interface overlap, the crack holds."""
    cracked = np.zeros(len(sides.cell), bool)
    owner = np.full(len(sides.cell), -1)
    for number, crack in enumerate(case.crack or (), 1):
        cracked |= _sides_of(crack, f"crack[{number}]", mesh, sides, finder, warnings)
    for index, table in enumerate(case.interface or ()):
        own = _sides_of(table, f"interface[{index + 1}]", mesh, sides, finder, warnings) & ~cracked
        if not own.any() or (owner[own] >= 0).any():
            other = f"interface[{owner[own].max() + 1}]" if own.any() else "a crack all along"
            raise InputError(f"interface[{index + 1}]: shares its sides with {other}; give each side one table")
        owner[own] = index
    unnamed = (sides.twin >= 0) & ~cracked & (owner < 0)
    if unnamed.any():
        text = (
            f"The mesh is already cut at {unnamed.sum() // 2} sides that no table names, as at "
            f"{_place(mesh, sides, unnamed)}, so they are a crack. Name them in a [[crack]] or an [[interface]], or "
            "merge their nodes."
        )
        warnings.append(Notice("unnamed_crack", text))
    return owner, cracked | unnamed


def _opened(mesh: Mesh, sides: Sides, opened: Flags, rigid: Flags) -> tuple[Mesh, Sides]:
    """The mesh cut along the `opened` sides, and whole along the `rigid` ones."""
    if (rigid & (sides.twin >= 0)).any():
        mesh = weld(mesh, sides, rigid & (sides.twin >= 0))
        sides = Sides.of(mesh)
    if (opened & (sides.mate >= 0)).any():
        mesh = split(mesh, sides, opened & (sides.mate >= 0))
        sides = Sides.of(mesh)
    shut = opened & (sides.mate >= 0)
    if shut.any():
        place = _place(mesh, sides, shut)
        raise InputError(f"the crack or interface at {place} is one side long, so it cannot open; refine the mesh")
    return mesh, sides


def _with_cracks(mesh: Mesh, bonds: list[Interface], cracks: Ints, stiffness: Floats) -> list[Interface]:
    """A crack has the contact and friction of a bond that it runs into. Any other only touches."""
    crack_of = connected_nodes(mesh, cracks)
    interfaces = []
    for bond in bonds:
        own = np.isin(crack_of[cracks[:, 0]], crack_of[bond.nodes])
        interfaces.append(replace(bond, nodes=np.r_[bond.nodes, cracks[own]], cracked=np.r_[bond.cracked, own[own]]))
        cracks = cracks[~own]
    if len(cracks):
        contact = Springs.contact(stiffness, float(face_lengths(mesh, cracks).min()))
        interfaces.append(resolved(mesh, Interface(cracks, contact, np.ones(len(cracks), bool), name="crack"), ()))
    return interfaces


def _sides_of(
    table: mesh_tables.Crack, where: str, mesh: Mesh, sides: Sides, finder: Finder, warnings: list[Notice]
) -> Flags:
    """Both of each pair of sides that face each other."""
    opposite = np.maximum(sides.mate, sides.twin)
    placed = table.group or table.by_position or not table.between
    flags = finder.select(table, where, (CURVES, POINTS)).sides if placed else opposite >= 0
    lone = flags & (opposite < 0)
    if table.groups and not table.between and lone.any():
        raise InputError(
            f"{where}: at {_place(mesh, sides, lone)} it has cells on one side only; both sides need matching nodes"
        )
    flags = flags & (opposite >= 0)
    flags[opposite[flags]] = True
    if table.between:
        one, other = (finder.cells((name,), f"{where}.between")[sides.cell] for name in table.between)
        flags &= (one != one[opposite]) & ((one & other[opposite]) | (other & one[opposite]))
    if not flags.any():
        raise InputError(f"{where}: no sides of cells meet there; it must follow sides whose nodes match")

    wanted = _drawn_length(table)
    found = float(face_lengths(mesh, sides.nodes[flags, :2]).sum()) / 2
    if wanted and not (table.group or table.between) and abs(found / wanted - 1) > 1e-4:
        text = f"{where} is {found:.6g} mm long, not {wanted:.6g}, since it keeps to the sides of cells."
        warnings.append(Notice("snapped_to_mesh", text, subject=where))
    return flags


def _drawn_length(table: mesh_tables.Crack) -> float:
    """That of the table's line, or of its one range beside a fixed x or y. Otherwise 0."""
    spans = [span for span in (table.x, table.y) if isinstance(span, tuple)]
    if len(spans) == 1 and table.x is not None and table.y is not None:
        return spans[0][1] - spans[0][0]
    return sum(float(np.hypot(b[0] - a[0], b[1] - a[1])) for a, b in pairwise(table.line or ()))


def _place(mesh: Mesh, sides: Sides, flags: Flags) -> str:
    """The middle of the first of these sides."""
    x, y = mesh.points[sides.nodes[flags.argmax(), :2]].mean(axis=0)
    return f"({x:.6g}, {y:.6g})"
