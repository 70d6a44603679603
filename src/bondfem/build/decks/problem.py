"""The Problem of a whole Abaqus deck."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from bondfem.arrays import Ints, Pair
from bondfem.build.abaqus.conditions import equations
from bondfem.build.abaqus.deck import Deck, read_deck
from bondfem.build.abaqus.geometry import Geometry
from bondfem.build.abaqus.keywords import NOTE
from bondfem.build.abaqus.scope import ELEMENTS
from bondfem.build.abaqus.steps import Step as DeckStep
from bondfem.build.abaqus.steps import read_steps
from bondfem.build.cracks import GrowingRemesher
from bondfem.build.decks.interfaces import deck_interfaces
from bondfem.build.decks.loading import deck_course
from bondfem.build.decks.record import PREFIX, with_record
from bondfem.build.decks.solids import deck_solids
from bondfem.build.meshes.corners import find_corners
from bondfem.build.meshes.source import mesh_path
from bondfem.build.options import MORE_STEPS, case_loading
from bondfem.build.posing import Described, posed
from bondfem.build.readers.grouped import flat_points
from bondfem.case.case import Case
from bondfem.case.tables import Bond
from bondfem.case.toughness import Envelope, filled_toughness
from bondfem.case.user_mesh import filled_mesh_case
from bondfem.errors import InputError
from bondfem.fem.advice import Advice
from bondfem.fem.constraints import LinearForm, dofs_of, pressure_load
from bondfem.fem.loading import MAX_INCREMENTS, Loading, Step
from bondfem.fem.mesh.checks import checked_sides, unmatched_sides
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.model import Model
from bondfem.fem.rigid_modes import Pieces
from bondfem.notices import Notice
from bondfem.problem import Problem
from bondfem.tables.quantities import Length, Offset
from bondfem.tables.table import Table

# A deck's own increments are followed within these bounds, for a curve that is smooth and still quick.
_LEAST_INCREMENTS = 100
_MOST_INCREMENTS = 1000
_MODULI = (0.05, 1.5e7)  # MPa; beyond these a deck looks as if it were in other units


class _Notes(Table):
    """What `bondfem mesh` adds to the last step."""

    steps: Annotated[int, Field(ge=1, le=MAX_INCREMENTS)] | None = None
    until_failure: bool = False
    from_preload: bool = False  # the displacement counts from where the earlier step left it
    final_growth: Length | None = None
    initial_crack: Offset | None = None


def deck_problem(given: Case) -> Problem:
    """Raises InputError."""
    warnings: list[Notice] = []
    case = filled_mesh_case(given, warnings)
    deck = read_deck(mesh_path(case))
    geometry = Geometry(deck)
    warnings += deck.lines.warnings
    steps = read_steps(deck, geometry)
    found = deck_solids(deck, geometry, steps[-1].temperature, warnings)
    solids = found.solids

    def cell_name(cell: int) -> str:
        return geometry.title(ELEMENTS, found.numbers[cell])

    used = np.zeros(len(geometry.points), bool)
    for block in geometry.blocks:
        used[block.nodes] = True
    node = np.argsort(np.argsort(~used, kind="stable"))  # reference nodes come last
    dof = dofs_of(node)
    blocks = tuple(replace(block, nodes=node[block.nodes]) for block in found.blocks)
    mesh, sides = checked_sides(
        Mesh(flat_points(geometry.points[used], geometry.name), blocks), cell_name, geometry.name
    )
    stiffness = np.array([solid.stiffness for solid in solids])
    interfaces = deck_interfaces(deck, geometry, mesh, sides, node, stiffness, warnings)

    cell_of = np.zeros(geometry.count[ELEMENTS], np.int64)
    cell_of[found.numbers] = np.arange(len(found.numbers))

    def pressed(face: tuple[int, ...]) -> LinearForm:
        cell = cell_of[face[0]]
        edges = sides.nodes[slice(*np.searchsorted(sides.cell, [cell, cell + 1]))]
        edges = edges[np.isin(edges[:, :2], node[list(face[1:])]).all(axis=1)]
        return (solids[mesh.regions[cell]].width or 1.0) * pressure_load(mesh, edges)

    def part_name(cells: Ints) -> str:
        names = ", ".join(solids[region].name for region in np.unique(mesh.regions[cells]))
        return f"the part of {names} with element {cell_name(cells[0])}"

    elastic = not (any(own.cohesive for own in interfaces) or any(solid.plastic for solid in solids))
    course = deck_course(steps, dof, mesh.points.size, pressed, elastic, warnings)
    course.conditions.equations += [LinearForm(dof[form.dofs], form.weights) for form in equations(geometry)]
    geometry_kind = case.analysis.geometry or ("nonlinear" if course.nonlinear else "linear")
    written = steps[-1].keyword.notes
    try:
        notes = _Notes(**{key: value for key, value in written.items() if not key.startswith(PREFIX)})
        model = Model(
            mesh,
            solids,
            interfaces,
            width=(interfaces[0].width if interfaces else solids[0].width) or 1.0,
            large_rotations=geometry_kind == "nonlinear",
            crack_origin=notes.initial_crack,
            **course.conditions.reduced(),
        )
        Pieces(model, sides).check_held(part_name)
    except InputError as error:
        raise InputError(f"{geometry.name}: {str(error).replace('_Notes', NOTE)}") from None
    if not (model.loaded or model.heated):
        raise InputError(f"{geometry.name}: only its temperature changes, and no material has an *Expansion; add one")
    warnings += _section_checks(model)
    if not interfaces:
        warnings += unmatched_sides(mesh, sides)

    case = _filled(case, deck, model, notes.steps or _increments(steps))
    corners: tuple[Pair, ...] = ()
    if case.analysis.kind == "corner":
        corners = find_corners(case, mesh, None, mesh, sides, solids)
    described = Described(
        case=case,
        model=model,
        loading=_loading(case, course.loading, notes) if model.loaded else Loading((), case.analysis.steps),
        sides=sides,
        warnings=warnings,
        file=deck.text.encode(),
        remesher=GrowingRemesher(Advice(more_steps=MORE_STEPS)),
        envelope=_envelope(case, model) if model.loaded else None,
        corners=corners,
    )
    problem = posed(described)
    return with_record(problem, written, deck.text) if problem.kind == "debonding" else problem


def _section_checks(model: Model) -> Iterator[Notice]:
    widths = {own.width or 1.0 for own in model.interfaces} | {solid.width or 1.0 for solid in model.materials}
    if len(widths) > 1:
        sizes = ", ".join(f"{width:g}" for width in sorted(widths))
        text = f"The sections differ in out-of-plane thickness ({sizes}); one that gives none has 1."
        yield Notice("unequal_widths", text)
    if any(not _MODULI[0] < solid.stiffness.max() < _MODULI[1] for solid in model.materials):
        text = "The moduli do not look like MPa. The results are in the deck's own units, though labelled N and mm."
        yield Notice("unit_check", text)


def _increments(steps: list[DeckStep]) -> int:
    return max(_LEAST_INCREMENTS, min(sum(step.increments for step in steps), _MOST_INCREMENTS))


def _loading(case: Case, own: Loading, notes: _Notes) -> Loading:
    """The case's displacement or load replaces the deck's."""
    if notes.until_failure:
        return case_loading(case.analysis, Loading([Step()], final_growth=notes.final_growth or np.inf))
    return case_loading(case.analysis, replace(own, absolute=not notes.from_preload))


def _filled(case: Case, deck: Deck, model: Model, increments: int) -> Case:
    analysis = case.analysis
    if case.specimen.width not in (None, model.width) or (analysis.plane, model.plane) == ("stress", "strain"):
        raise InputError("specimen.width and analysis.plane: a deck's sections and elements set these; remove them")
    keys: dict[str, Any] = {"plane": model.plane, "geometry": "nonlinear" if model.large_rotations else "linear"}
    if "steps" not in analysis.model_fields_set:
        keys["steps"] = increments
    headings = [keyword.lines.text[row].strip() for keyword in deck.named("HEADING") for row in keyword.rows]
    title = case.title or "".join(headings[:1])[:200]
    return case.model_copy(update={"title": title, "analysis": analysis.replace(**keys)})


def _envelope(case: Case, model: Model) -> Envelope | None:
    """That of the case's [bond], or else that of the deck's cohesive elements, if they have but one."""
    materials = [interface.cohesive for interface in model.interfaces if interface.cohesive]
    laws = {(material.toughness, material.criterion, material.exponent) for material in materials}
    bond = filled_toughness(case.bond, None, [])
    if len(laws) == 1 and not (bond.toughness or bond.toughness_curve):
        toughness, criterion, exponent = laws.pop()
        bond = Bond(toughness=toughness, criterion=criterion, exponent=exponent)
    return Envelope.of(bond)
