"""A model as a flat deck that reads back to the same model. What Abaqus lacks goes in comments."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from bondfem.build.export.material_cards import cohesive_cards, data, notes, solid_cards
from bondfem.build.export.mesh_files import abaqus_type, safe_names
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.plasticity import Plastic
from bondfem.fem.materials.springs import Springs
from bondfem.fem.model import Interface, Model

_RESERVED = ["ALL_NODES", "LOAD"]


def model_cards(
    model: Model, title: str, regions: Sequence[tuple[str, str]], bonds: Sequence[tuple[str, CohesiveMaterial | None]]
) -> Iterator[str]:
    """`regions` has each one's name and plane, and `bonds` each bondline's name and law."""
    mesh, wanted = model.mesh, [name for name, _ in regions] + [n + end for n, _ in bonds for end in ("", "_crack")]
    names = iter(safe_names([*_RESERVED, *wanted])[len(_RESERVED) :])
    yield from ["*Heading", re.sub(r"^[\s*]+|[\x00-\x1f\x7f-\x9f]", " ", title)[:200].strip() or "From bondfem"]
    yield from ["** N, mm and MPa", "*Node, nset=ALL_NODES"]
    yield from data((value for number, point in enumerate(mesh.points.tolist(), 1) for value in (number, *point)), 3)
    yield from ["*Node, nset=LOAD", f"{len(mesh.points) + 1}, 0., 0."]
    count, materials = 0, list[str]()
    plastics = {
        int(r): zone.law for zone in model.inelastic for r in np.unique(mesh.blocks[zone.block].region[zone.cells])
    }

    def elements(kind: str, name: str, nodes: np.ndarray) -> Iterator[str]:
        nonlocal count
        yield f"*Element, type={kind}, elset={name}"
        yield from data((np.c_[count + np.arange(len(nodes)), nodes] + 1).ravel().tolist(), nodes.shape[1] + 1)
        count += len(nodes)

    for region, (_, plane) in enumerate(regions):
        name, plastic = next(names), plastics.get(region)
        assert plastic is None or isinstance(plastic, Plastic)
        for block, rows in mesh.by_block(mesh.regions == region):
            kind = abaqus_type(block.element, plane) + "R" * bool(plastic and block.element == "quad8")
            yield from elements(kind, name, mesh.anticlockwise(block)[rows])
        yield from [*notes(exact=True), f"*Solid Section, elset={name}, material={name}"]
        yield from data([model.width if model.widths is None else model.widths[region]])
        thermal = np.zeros(4) if model.thermal is None else model.thermal[region]
        materials += [f"*Material, name={name}", *solid_cards(model.stiffness[region], thermal, plastic, plane)]
    for line, (_, law) in zip(model.interfaces, bonds, strict=True):
        stiffness = line.law.stiffness if isinstance(line.law, Springs) else law.stiffness if law else (0, 0)
        for name, cracked in ((next(names), False), (next(names), True)):
            if len(faces := line.nodes[line.cracked == cracked]):
                halves = [0, 2, 5, 3, 2, 1, 4, 5] if faces.shape[1] == 6 else [0, 1, 3, 2]
                yield from elements("COH2D4", name, faces[:, halves].reshape(-1, 4))
                yield from _section_notes(line, None if cracked else law, cracked)
                yield f"*Cohesive Section, elset={name}, material={name}, response=TRACTION SEPARATION"
                yield from data([1.0, line.width or model.width])
                materials += [f"*Material, name={name}", *cohesive_cards(stiffness, law, cracked)]
    yield from materials


def _section_notes(line: Interface, law: CohesiveMaterial | None, cracked: bool) -> Iterator[str]:
    yield from notes(
        points=line.points, quadratic=line.nodes.shape[1] == 6, rows=line.rows > 1 and line.rows, cracked=cracked
    )
    if line.cracked.all() and isinstance(line.law, Springs):
        yield from notes(stiffness=[line.law.stiffness[0], 1e-6])
    if law:
        yield from notes(plateau_end=law.plateau_end, curve_I=law.curve_I, curve_II=law.curve_II, friction=law.friction)
