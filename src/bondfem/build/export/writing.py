"""The work of `bondfem mesh`: a mesh file, or for debonding a whole deck."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bondfem.arrays import Ints
from bondfem.build.decks.record import record_notes
from bondfem.build.export.material_cards import notes
from bondfem.build.export.mesh_files import drafted, write_mesh
from bondfem.build.export.model_cards import model_cards
from bondfem.build.export.step_cards import step_cards
from bondfem.fem.mesh.faces import left_to_right
from bondfem.fem.model import Model
from bondfem.notices import Notice
from bondfem.problem import Problem


def export(problem: Problem, path: Path) -> tuple[Model, list[Notice]]:
    """Returns the model that was written, and warnings about what the file cannot hold."""
    model = problem.model
    warnings = []
    if path.suffix.lower() == ".inp":
        lacking = _beyond_decks(problem)
        if not lacking:
            return model, _write_deck(problem, path)
        text = f"A deck cannot hold {lacking}, so this one has only the nodes, elements and sets."
        warnings.append(Notice("export_incomplete", text))
    if problem.kind != "debonding":
        focused = problem.focused()
        model = focused.model if focused else model
    names = [solid.name for solid in model.materials]
    write_mesh(path, model.mesh, names, face_groups(model), model.plane)
    return model, warnings


def face_groups(model: Model) -> dict[str, Ints]:
    """The edges of each bond and of the cracks, by name."""
    groups: dict[str, list[Ints]] = {}
    for interface in model.interfaces:
        for name, own in ((interface.name, ~interface.cracked), ("crack", interface.cracked)):
            if not own.any():
                continue
            if interface.face_names:
                faces = np.hsplit(left_to_right(model.mesh, interface.nodes[own]), 2)
                for side, face in zip(interface.face_names, faces, strict=True):
                    groups.setdefault(f"{name}_{side}", []).append(face)
            else:
                groups.setdefault(name, []).append(np.hsplit(interface.nodes[own], 2)[0])
    return {name: np.concatenate(edges) for name, edges in groups.items()}


def _beyond_decks(problem: Problem) -> str:
    if problem.kind != "debonding":
        return f"a {problem.kind} analysis"
    return "crack bands" if problem.model.crack_bands else ""


def _write_deck(problem: Problem, path: Path) -> list[Notice]:
    lines = [*model_cards(problem.model, problem.title), *step_cards(problem.model, problem.loading)]
    last_step = max(index for index, line in enumerate(lines) if line.startswith("*Step"))
    lines[last_step:last_step] = notes(**record_notes(problem, lines))
    with drafted(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)
    lacking = list(_beyond_abaqus(problem))
    if not lacking:
        return []
    text = f"The deck reads back to this model, but Abaqus would run it {', '.join(lacking)}."
    return [Notice("export_incomplete", text)]


def _beyond_abaqus(problem: Problem) -> Iterator[str]:
    model = problem.model
    laws = [interface.cohesive for interface in model.interfaces if interface.cohesive]
    if any(law.law != "triangular" for law in laws):
        yield "with a triangular law"
    if any(law.friction for law in laws):
        yield "without friction"
    if any(solid.plastic and solid.plastic.friction_angle for solid in model.materials):
        yield "with von Mises' yield"
    if any(interface.points > 2 for interface in model.interfaces):
        yield "with linear cohesive elements whose points are at the nodes"
    if problem.loading.until_failure:
        yield "to a nominal displacement, not until failure"
