"""A model as a flat deck that reads back to the same model. What Abaqus lacks goes in comments."""

import re
from collections.abc import Iterator

import numpy as np

from bondfem.arrays import Ints
from bondfem.build.export.material_cards import cohesive_cards, data, notes, solid_cards
from bondfem.build.export.mesh_files import abaqus_type, safe_names
from bondfem.fem.model import Interface, Model

_RESERVED = ["ALL_NODES", "LOAD"]
# The nodes of COH2D4 elements among those of an interface element. A quadratic one makes two.
_LINEAR = [0, 1, 3, 2]
_HALVES = [0, 2, 5, 3, 2, 1, 4, 5]


def model_cards(model: Model, title: str) -> Iterator[str]:
    mesh = model.mesh
    wanted = [solid.name for solid in model.materials]
    wanted += [interface.name + suffix for interface in model.interfaces for suffix in ("", "_crack")]
    names = iter(safe_names([*_RESERVED, *wanted])[len(_RESERVED) :])
    yield from ["*Heading", re.sub(r"^[\s*]+|[\x00-\x1f\x7f-\x9f]", " ", title)[:200].strip() or "From bondfem"]
    yield from ["** N, mm and MPa", "*Node, nset=ALL_NODES"]
    yield from data((value for number, point in enumerate(mesh.points.tolist(), 1) for value in (number, *point)), 3)
    yield from ["*Node, nset=LOAD", f"{len(mesh.points) + 1}, 0., 0."]
    count = 0
    materials: list[str] = []

    def elements(kind: str, name: str, nodes: Ints) -> Iterator[str]:
        nonlocal count
        yield f"*Element, type={kind}, elset={name}"
        yield from data((np.c_[count + np.arange(len(nodes)), nodes] + 1).ravel().tolist(), nodes.shape[1] + 1)
        count += len(nodes)

    for region, solid in enumerate(model.materials):
        name = next(names)
        for block, rows in mesh.by_block(mesh.regions == region):
            reduced = "R" if solid.plastic and block.element == "quad8" else ""
            yield from elements(
                abaqus_type(block.element, solid.plane) + reduced, name, mesh.anticlockwise(block)[rows]
            )
        yield from notes(exact=True, adhesive="yes" if solid.adhesive else "no")
        yield f"*Solid Section, elset={name}, material={name}"
        yield from data([solid.width or model.width])
        materials += [
            f"*Material, name={name}",
            *solid_cards(solid.stiffness, solid.thermal, solid.plastic, solid.plane),
        ]
    for interface in model.interfaces:
        for cracked in (False, True):
            name = next(names)
            faces = interface.nodes[interface.cracked == cracked]
            if not len(faces):
                continue
            yield from elements("COH2D4", name, faces[:, _HALVES if faces.shape[1] == 6 else _LINEAR].reshape(-1, 4))
            yield from _section_notes(interface, cracked)
            yield f"*Cohesive Section, elset={name}, material={name}, response=TRACTION SEPARATION"
            yield from data([1.0, interface.width or model.width])
            materials.append(f"*Material, name={name}")
            materials += cohesive_cards(interface.material.stiffness, interface.cohesive, cracked)
    yield from materials


def _section_notes(interface: Interface, cracked: bool) -> Iterator[str]:
    rows = interface.rows if interface.rows > 1 else None
    yield from notes(points=interface.points, quadratic=interface.nodes.shape[1] == 6, rows=rows, cracked=cracked)
    law = interface.cohesive
    if law is None and interface.cracked.all():
        yield from notes(stiffness=[interface.material.stiffness[0], 1e-6])
    if law and not cracked:
        yield from notes(plateau_end=law.plateau_end, curve_I=law.curve_I, curve_II=law.curve_II, friction=law.friction)
