"""The work of `bondfem mesh`: a mesh file, or for debonding a whole deck."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from bondfem.analyses.body_model import body_model, element_size
from bondfem.analyses.debonding import joint_history
from bondfem.analyses.debonding_model import bondline_law, debonding_model
from bondfem.analyses.kinds import mesh_for
from bondfem.analyses.modelling import Grid, export_mesh, layer_names
from bondfem.arrays import Ints
from bondfem.bodies.body import Body
from bondfem.bodies.source import mesh_path
from bondfem.build.export.mesh_files import drafted, write_mesh
from bondfem.build.export.model_cards import model_cards
from bondfem.build.export.step_cards import step_cards
from bondfem.case.joint import Joint
from bondfem.errors import InputError
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.model import Model


@dataclass(frozen=True)
class Exported:
    mesh: Mesh
    size: float
    warnings: list[str]


def export(joint: Joint | Body, grid: Grid | None, path: Path) -> Exported:
    deck, warnings = path.suffix.lower() == ".inp", []
    if isinstance(joint, Body):
        if path.exists() and path.samefile(mesh_path(joint.case)):
            raise InputError(f"{path}: is the file that the mesh is read from; choose another name")
        mesh, size = joint.mesh, element_size(joint)
    else:
        assert grid
        mesh, size = mesh_for(joint, grid), grid.size
    if deck and not (lacking := _beyond_decks(joint)):
        model = body_model(joint) if isinstance(joint, Body) else debonding_model(joint, grid)  # type: ignore[arg-type]
        return Exported(mesh, size, _write_deck(joint, model, path))
    if deck:
        warnings.append(f"A deck cannot hold {lacking}, so this one has only the nodes, elements and sets.")
    if isinstance(joint, Joint):
        export_mesh(joint, mesh, path)
    else:
        edges: dict[str, Ints] = {}
        for seam in joint.seams:
            for name, own in ((seam.name, ~seam.cracked), ("crack", seam.cracked)):
                if len(faces := np.hsplit(seam.faces[own], 2)[0]):
                    edges[name] = np.r_[edges.get(name, faces[:0]), faces]
        write_mesh(path, mesh, [solid.name for solid in joint.solids], edges, joint.case.analysis.plane)
    return Exported(mesh, size, warnings)


def _beyond_decks(joint: Joint | Body) -> str:
    case = joint.case
    if case.analysis.kind != "debonding":
        return f"a {case.analysis.kind} analysis"
    if isinstance(joint, Body):
        return ""
    if joint.cohesion is None:
        return "a bond with no law"
    bands = (case.adhesive and case.adhesive.model == "damage") or any(table.strength for table in joint.adherends)
    return "crack bands" if bands else ""


def _write_deck(joint: Joint | Body, model: Model, path: Path) -> list[str]:
    bonds: list[tuple[str, CohesiveMaterial | None]]
    if isinstance(joint, Body):
        regions, history = [(solid.name, solid.plane) for solid in joint.solids], joint.history
        bonds = [(seam.name, seam.law) for seam in joint.seams]
    else:
        regions, history = [(name, joint.case.analysis.plane) for name in layer_names(joint)], joint_history(joint)
        bonds = [("bond", bondline_law(joint))] * len(model.interfaces)
    steps = step_cards(
        model,
        history.displacements,
        history.loads,
        steps=joint.case.analysis.steps,
        from_preload=not history.absolute and (model.heated or bool(model.dead_load.weights.any())),
        final_growth=history.final_growth if history.final_growth < np.inf else None,
        initial_crack=joint.initial_crack,
    )
    with drafted(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in chain(model_cards(model, joint.case.title, regions, bonds), steps))
    lacking = list(dict.fromkeys(_beyond_abaqus(model, [law for _, law in bonds if law], history.displacements)))
    return [f"The deck reads back to this model, but Abaqus would run it {', '.join(lacking)}."] * bool(lacking)


def _beyond_abaqus(model: Model, laws: list[CohesiveMaterial], displacements: tuple[float, ...]) -> Iterator[str]:
    for differs, how in (
        (any(law.law != "triangular" for law in laws), "with a triangular law"),
        (any(law.friction for law in laws), "without friction"),
        (any(getattr(zone.law, "friction_angle", 0) for zone in model.inelastic), "with von Mises' yield"),
        (
            any(line.points > 2 for line in model.interfaces),
            "with linear cohesive elements whose points are at the nodes",
        ),
        (np.inf in displacements, "to a nominal displacement, not until failure"),
    ):
        if differs:
            yield how
