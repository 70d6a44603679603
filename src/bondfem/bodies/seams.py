"""Cutting a user's mesh along its interfaces and cracks, and giving each interface its law."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.bodies.body import Seam, face_lengths
from bondfem.bodies.sections import sections_beside, soft_layer
from bondfem.bodies.selection import Finder
from bondfem.build.readers.grouped import CURVES, POINTS
from bondfem.case.bonds import adhesive_stiffness, filled_bond
from bondfem.case.case import Case
from bondfem.case.mesh_tables import Crack, Interface
from bondfem.case.user_mesh import bond_of
from bondfem.errors import InputError
from bondfem.fem.materials.springs import CONTACT
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split, weld
from bondfem.tables.table import BadKey


@dataclass(frozen=True)
class Cut:
    mesh: Mesh
    sides: Sides  # in the order of the whole mesh's
    seams: tuple[Seam, ...]
    interfaces: tuple[Interface, ...]  # filled
    bonded: tuple[Ints, ...]  # the nodes along each interface, cut or not


def cut_body(case: Case, mesh: Mesh, sides: Sides, finder: Finder, stiffness: Floats, warnings: list[str]) -> Cut:
    """Where a crack and an interface overlap, the crack holds. Only debonding cuts a bond that has no springs."""
    facing, tables = np.maximum(sides.mate, sides.twin), case.interface or ()
    cracked, owner = np.zeros(len(facing), bool), np.full(len(facing), -1)
    for number, crack in enumerate(case.crack or (), 1):
        cracked |= _sides_of(crack, f"crack[{number}]", mesh, sides, finder, warnings)
    for index, table in enumerate(tables):
        own = _sides_of(table, f"interface[{index + 1}]", mesh, sides, finder, warnings) & ~cracked
        if not own.any() or (owner[own] >= 0).any():
            other = f"interface[{owner[own].max() + 1}]" if own.any() else "a crack all along"
            raise InputError(f"interface[{index + 1}]: shares its sides with {other}; give each side one table")
        owner[own] = index
    if (unnamed := (sides.twin >= 0) & ~cracked & (owner < 0)).any():
        x, y = mesh.points[sides.nodes[unnamed.argmax(), :2]].mean(axis=0)
        warnings.append(
            f"The mesh is already cut at {unnamed.sum() // 2} sides that no table names, as at ({x:.6g}, {y:.6g}), so "
            "they are a crack. Name them in a [[crack]] or an [[interface]], or merge their nodes."
        )
    cracked |= unnamed
    adhesive, debonding = case.adhesive, case.analysis.kind == "debonding"
    springs = [t.stiffness or (adhesive and (case.bond.stiffness or adhesive_stiffness(adhesive))) for t in tables]
    opened = cracked | np.isin(owner, [index for index, given in enumerate(springs) if given or debonding])
    if (rigid := (owner >= 0) & ~opened & (sides.twin >= 0)).any():
        sides = Sides.of(mesh := weld(mesh, sides, rigid))
    mesh = split(mesh, sides, opened & (sides.mate >= 0)) if (opened & (sides.mate >= 0)).any() else mesh
    sides = Sides.of(mesh)
    if (shut := opened & (sides.mate >= 0)).any():
        x, y = mesh.points[sides.nodes[shut.argmax(), :2]].mean(axis=0)
        raise InputError(
            f"the crack or interface at ({x:.6g}, {y:.6g}) is one side long, so it cannot open; refine the mesh"
        )

    def faces_of(flags: Flags) -> Ints:
        first = np.flatnonzero(flags & (facing > np.arange(len(facing))))
        return np.hstack([sides.nodes[first][:, [1, 0, 2][: sides.nodes.shape[1]]], sides.nodes[facing[first]]])

    seams, filled = [], list(tables)
    for index, table in enumerate(tables):
        faces, name = faces_of(owner == index), table.name or "_".join(table.groups or table.between or ()) or "bond"
        if debonding:
            seams.append(_bonded(case, index, name, faces, sections_beside(mesh, sides, stiffness, faces), warnings))
            law = {key: value for key, value in vars(seams[-1].law).items() if value is not None}
            filled[index] = table.model_copy(update=law)
        elif given := springs[index]:
            seams.append(Seam(name, faces, np.zeros(len(faces), bool), given))
    if cracked.any():
        seams = _with_cracks(mesh, seams, faces_of(cracked), float(stiffness[:, [0, 1], [0, 1]].min()))
    return Cut(mesh, sides, tuple(seams), tuple(filled), tuple(sides.nodes[owner == i] for i in range(len(tables))))


def _bonded(case: Case, index: int, name: str, faces: Ints, sections: tuple, warnings: list[str]) -> Seam:
    table = (case.interface or ())[index]
    try:
        law = filled_bond(bond_of(case, table), case.adhesive, sections, warnings, soft_layer(sections))
    except BadKey as error:
        raise InputError(f"interface[{index + 1}]: {error}") from None
    return Seam(name, faces, np.zeros(len(faces), bool), law.stiffness, law, table.points, sections)


def _with_cracks(mesh: Mesh, seams: list[Seam], cracks: Ints, softest: float) -> list[Seam]:
    """A crack has the contact and friction of a bond that it runs into. Any other only touches."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    links = np.ones(cracks[:, 1:].size), (cracks[:, :-1].ravel(), cracks[:, 1:].ravel())
    crack_of = connected_components(coo_matrix(links, (len(mesh.points),) * 2), directed=False)[1]
    for index, seam in enumerate(seams):
        own = np.isin(crack_of[cracks[:, 0]], crack_of[seam.faces])
        seams[index] = replace(seam, faces=np.r_[seam.faces, cracks[own]], cracked=np.r_[seam.cracked, own[own]])
        cracks = cracks[~own]
    if len(cracks):
        contact = CONTACT * softest / float(face_lengths(mesh, cracks).min())
        seams.append(Seam("crack", cracks, np.ones(len(cracks), bool), (contact, 0.0)))
    return seams


def _sides_of(table: Crack, where: str, mesh: Mesh, sides: Sides, finder: Finder, warnings: list[str]) -> Flags:
    """Both of each pair of sides that face each other."""
    facing, placed = np.maximum(sides.mate, sides.twin), bool(table.group or table.by_position or not table.between)
    flags = finder.select(table, where, (CURVES, POINTS)).sides if placed else facing >= 0
    if table.groups and not table.between and (flags & (facing < 0)).any():
        x, y = mesh.points[sides.nodes[(flags & (facing < 0)).argmax(), :2]].mean(axis=0)
        raise InputError(
            f"{where}: at ({x:.6g}, {y:.6g}) it has cells on one side only; both sides need matching nodes"
        )
    flags = flags & (facing >= 0)
    flags[facing[flags]] = True
    if table.between:
        one, other = (finder.cells((name,), f"{where}.between")[sides.cell] for name in table.between)
        flags &= (one & other[facing] & (one != one[facing])) | (other & one[facing] & (one != one[facing]))
    if not flags.any():
        raise InputError(f"{where}: no sides of cells meet there; it must follow sides whose nodes match")
    spans = [span for span in (table.x, table.y) if isinstance(span, tuple)]
    wanted = sum(np.hypot(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(table.line or ()))
    if len(spans) == 1 and (table.x is None) == (table.y is None):
        wanted = spans[0][1] - spans[0][0]
    found = float(np.linalg.norm(np.diff(mesh.points[sides.nodes[flags, :2]], axis=1), axis=2).sum()) / 2
    if wanted and not (table.group or table.between) and abs(found / wanted - 1) > 1e-4:
        warnings.append(f"{where} is {found:.6g} mm long, not {wanted:.6g}, since it keeps to the sides of cells.")
    return flags
