"""The cohesive elements of a deck. Like Abaqus's, their points lie at the nodes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import COHESIVE, Geometry
from bondfem.build.abaqus.keywords import NOTE, Keyword
from bondfem.build.abaqus.materials import cohesive_keys, find_material
from bondfem.build.abaqus.scope import ELEMENTS
from bondfem.build.decks.solids import sections
from bondfem.case import mesh_tables
from bondfem.case.bonds import filled_bond
from bondfem.case.tables import Bond
from bondfem.errors import InputError
from bondfem.fem.materials.springs import Springs
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.model import Interface
from bondfem.fem.resolution import resolved
from bondfem.fem.sections import sections_beside
from bondfem.notices import Notice

_MOST_THICKNESSES = 200  # each thickness becomes an interface of its own, so this bounds their number
_LEAST_THICKNESS = 1e-12  # a thickness or a width under this counts as zero
_NO_LENGTH = 1e-12  # of the mesh's size: a shorter face has its two nodes in one place


class _Notes(mesh_tables.Interface):
    """What `bondfem mesh` adds to a cohesive section."""

    quadratic: bool = False  # each two elements in turn are one, with a middle node
    rows: Annotated[int, Field(ge=1, le=2)] = 1
    cracked: bool = False  # these only touch; they belong to the section before, or have only a stiffness


def deck_interfaces(
    deck: Deck, geometry: Geometry, mesh: Mesh, sides: Sides, node: Ints, stiffness: Floats, warnings: list[Notice]
) -> tuple[Interface, ...]:
    """`node` takes the deck's nodes to those of the mesh."""
    blocks = [block for block in geometry.blocks if block.kind == COHESIVE]
    if not blocks:
        return ()
    found, section = sections(deck, geometry)
    nodes = node[np.concatenate([block.nodes for block in blocks])]
    numbers = np.concatenate([block.numbers for block in blocks])
    interfaces: list[Interface] = []
    for index in np.unique(section[numbers]).tolist():
        keyword, scope = found[index]
        own = section[numbers] == index
        notes = _section_notes(keyword)
        face_order = [0, 1, 3, 2] if keyword.word("stackdirection", "2") == "2" else [3, 0, 2, 1]
        faces = nodes[own][:, face_order]
        faces, gaps = _oriented(keyword, geometry, numbers[own], mesh, sides, faces, warnings)
        if notes.quadratic:
            if len(faces) % 2 or (faces[::2, 1::2] != faces[1::2, ::2]).any():
                raise keyword.fault(f"has elements that do not pair off; remove its {NOTE} quadratic line")
            faces = np.c_[faces[::2], faces[1::2]][:, [0, 5, 1, 2, 7, 3]]
            gaps = gaps[::2]
        name = scope.title(keyword.word("elset"))
        continues_bond = notes.cracked and not notes.stiffness
        for interface in _interfaces(deck, keyword, name, notes, faces, gaps, warnings):
            if continues_bond and interfaces and interfaces[-1].nodes.shape[1] == faces.shape[1]:
                bond = interfaces.pop()
                interface = replace(
                    bond, nodes=np.r_[bond.nodes, faces], cracked=np.r_[bond.cracked, interface.cracked]
                )
            elif interface.cohesive and len(stiffness):
                interface = resolved(mesh, interface, sections_beside(mesh, sides, stiffness, interface.nodes))
            interfaces.append(interface)
    if any(len(interface.nodes) % interface.rows for interface in interfaces):
        raise InputError(f"{geometry.name}: its cohesive elements do not make two rows; remove its {NOTE} rows line")
    return tuple(interfaces)


def _section_notes(keyword: Keyword) -> _Notes:
    """Check the options of a cohesive section, and return its notes."""
    keyword.allow(
        *("elset", "material", "controls"),
        response=("TRACTION SEPARATION",),
        thickness=("SPECIFIED", "GEOMETRY"),
        stackdirection=("1", "2"),
    )
    keyword.word("response")
    try:
        return _Notes(**keyword.notes)
    except InputError as error:
        raise keyword.fault(f"has a faulty {NOTE} line: {str(error).removeprefix('_Notes: ')}") from None


def _interfaces(
    deck: Deck, keyword: Keyword, name: str, notes: _Notes, faces: Ints, gaps: Floats, warnings: list[Notice]
) -> Iterator[Interface]:
    """Yield an interface for each constitutive thickness, which the moduli are divided by."""
    given, width = (value or 1.0 for value in keyword.constants(2, 0))
    thicknesses = np.full(len(faces), given)
    material = find_material(deck, keyword)
    if keyword.word("thickness", "") == "GEOMETRY":
        thicknesses = np.array([float(f"{gap:.5g}") for gap in gaps])
    if min(thicknesses.min(), width) < _LEAST_THICKNESS or len(np.unique(thicknesses)) > _MOST_THICKNESSES:
        raise keyword.fault("needs a thickness above 0, the same in most elements; give one with thickness=SPECIFIED")
    for thickness in np.unique(thicknesses).tolist():
        own = faces[thicknesses == thickness]
        keys = cohesive_keys(material, thickness)
        extra: dict[str, Any] = {key: value for key, value in notes.given().items() if key in Bond.model_fields}
        cracked = np.full(len(own), notes.cracked)
        points = notes.points or own.shape[1] // 2
        try:
            used = {"stiffness": keys["stiffness"]} if notes.cracked else keys
            bond = Bond(**(used | extra))
            law = filled_bond(bond, None, (), warnings) if bond.toughness else None
        except ValueError as error:
            raise material["MATERIAL"].fault(
                f"is no usable cohesive law: {str(error).removeprefix('Bond: ')}"
            ) from None
        if law is None and "DAMAGEINITIATION" in material and not notes.cracked:
            text = f"{name} has *Damage Initiation but no *Damage Evolution, so it stays elastic, as in Abaqus."
            warnings.append(Notice("elastic_interface", text, subject=name))
        assert bond.stiffness
        yield Interface(own, law or Springs(bond.stiffness), cracked, points, name, rows=notes.rows, width=width)


def _oriented(
    keyword: Keyword, geometry: Geometry, numbers: Ints, mesh: Mesh, sides: Sides, faces: Ints, warnings: list[Notice]
) -> tuple[Ints, Floats]:
    """Return the elements with each normal out of the solid under its first face, and their thicknesses."""
    a, b, c, d = (mesh.points[faces] @ [1, 1j]).T
    first = b - a
    second = d - c
    apart = (c + d - a - b) / 2
    pieces = [sides.nodes[:, :2]]
    if sides.nodes.shape[1] > 2:
        pieces += [sides.nodes[:, [0, 2]], sides.nodes[:, [2, 1]]]
    to_key = [len(mesh.points), 1]
    free_sides = np.concatenate([piece[sides.mate < 0] for piece in pieces]) @ to_key
    right = np.isin(faces[:, [[1, 0], [2, 3]]] @ to_key, free_sides).any(axis=1)
    wrong = np.isin(faces[:, [[0, 1], [3, 2]]] @ to_key, free_sides).any(axis=1)
    in_solids = mesh.nodes_of(np.ones(len(mesh.regions), bool))[faces].all(axis=1)
    for faulty, problem in (
        (
            (first * second.conj()).real < 0,
            "has crossed nodes; list them round the element, so that 4 faces 1 and 3 faces 2",
        ),
        (
            np.minimum(abs(first), abs(second)) <= _NO_LENGTH * np.ptp(mesh.points),
            "has a face of no length; nodes 1 and 2 must lie along the bond",
        ),
        (
            in_solids & (right == wrong),
            "does not lie between two solids' free sides; check its nodes and the STACK DIRECTION",
        ),
    ):
        if faulty.any():
            raise keyword.fault(f"has cohesive element {geometry.title(ELEMENTS, numbers[faulty][0])}, which {problem}")
    gaps = (apart * abs(first + second) / (first + second)).imag
    flipped = np.where(right == wrong, gaps < 0, wrong)
    if flipped.any():
        subject = f"{flipped.sum()} cohesive elements, such as {geometry.title(ELEMENTS, numbers[flipped][0])}"
        text = f"{subject}, are listed clockwise. They are turned over here; Abaqus would take their opening for "
        warnings.append(Notice("flipped_elements", text + "compression.", subject))
    return np.where(flipped[:, None], faces[:, [1, 0, 3, 2]], faces), np.abs(gaps)
