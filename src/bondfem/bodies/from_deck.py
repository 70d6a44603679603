"""A body from a whole Abaqus deck."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from bondfem.arrays import Ints
from bondfem.bodies.body import Body, History, Seam, face_lengths
from bondfem.bodies.corners import find_corners
from bondfem.bodies.deck_loading import deck_course
from bondfem.bodies.deck_seams import deck_seams
from bondfem.bodies.deck_solids import deck_solids
from bondfem.bodies.loading import on_nodes, side_integrals
from bondfem.bodies.rigidity import Pieces
from bondfem.bodies.source import mesh_path
from bondfem.build.abaqus.conditions import equations
from bondfem.build.abaqus.deck import read_deck
from bondfem.build.abaqus.geometry import Geometry
from bondfem.build.abaqus.keywords import NOTE, Keyword
from bondfem.build.abaqus.scope import ELEMENTS
from bondfem.build.abaqus.steps import read_steps
from bondfem.build.readers.checks import checked_sides, unmatched_sides
from bondfem.build.readers.grouped import flat_points
from bondfem.case.case import Case
from bondfem.case.tables import MAX_STEPS, Bond
from bondfem.case.toughness import Envelope, filled_toughness
from bondfem.errors import InputError
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.model import LinearForm, dofs_of
from bondfem.tables.quantities import Length, Offset
from bondfem.tables.table import Table

_LEAST_STEPS = 100
_MODULI = (0.05, 1.5e7)  # MPa; beyond these a deck looks as if it were in other units


class _Notes(Table):
    """What `bondfem mesh` adds to the last step."""

    steps: Annotated[int, Field(ge=1, le=MAX_STEPS)] | None = None
    until_failure: bool = False
    from_preload: bool = False  # the displacement counts from where the earlier step left it
    final_growth: Length | None = None
    initial_crack: Offset | None = None


def body_from_deck(case: Case, warnings: list[str]) -> Body:
    deck = read_deck(mesh_path(case))
    geometry = Geometry(deck)
    warnings += deck.lines.warnings
    steps, name = read_steps(deck, geometry), geometry.name
    found = deck_solids(deck, geometry, steps[-1].temperature, warnings)
    used = np.zeros(len(geometry.points), bool)
    for block in geometry.blocks:
        used[block.nodes] = True
    node = np.argsort(np.argsort(~used, kind="stable"))  # reference nodes come last
    dof = dofs_of(node)

    def cell_name(cell: int) -> str:
        return geometry.title(ELEMENTS, found.numbers[cell])

    mesh = Mesh(flat_points(geometry.points[used], name), tuple(replace(b, nodes=node[b.nodes]) for b in found.blocks))
    mesh, sides = checked_sides(mesh, cell_name, name)
    solids, cell_of = found.solids, np.zeros(geometry.count[ELEMENTS], np.int64)
    cell_of[found.numbers] = np.arange(len(found.numbers))
    seams = deck_seams(deck, geometry, mesh, sides, node, np.array([s.stiffness for s in solids]), warnings)

    def pressed(face: tuple[int, ...]) -> LinearForm:
        cell = cell_of[face[0]]
        edges = sides.nodes[slice(*np.searchsorted(sides.cell, [cell, cell + 1]))]
        edges = edges[np.isin(edges[:, :2], node[list(face[1:])]).all(axis=1)]
        return on_nodes(edges, solids[mesh.regions[cell]].width * side_integrals(mesh.points, edges)[1])

    elastic = not (any(seam.law for seam in seams) or any(solid.yielding for solid in solids))
    course = deck_course(steps, dof, 2 * len(mesh.points), pressed, elastic, warnings)
    course.conditions.equations += [LinearForm(dof[pattern.dofs], pattern.weights) for pattern in equations(geometry)]

    def name_of(cells: Ints) -> str:
        names = ", ".join(solids[region].name for region in np.unique(mesh.regions[cells]))
        return f"the part of {names} with element {cell_name(cells[0])}"

    try:
        notes, holding = _Notes(**steps[-1].keyword.notes), course.conditions.holding()
        Pieces(mesh, sides, [seam.faces[~seam.cracked] for seam in seams], holding).check_held(name_of)
    except InputError as error:
        raise InputError(f"{name}: {str(error).replace('_Notes', NOTE)}") from None
    if not (course.conditions.loaded or any(solid.thermal.any() for solid in solids)):
        raise InputError(f"{name}: only its temperature changes, and no material has an *Expansion; add one")
    widths = [seam.width or 1.0 for seam in seams] + [solid.width for solid in solids]
    if len(set(widths)) > 1:
        sizes = ", ".join(f"{width:g}" for width in sorted(set(widths)))
        warnings.append(f"The sections differ in out-of-plane thickness ({sizes}); one that gives none has 1.")
    if any(not _MODULI[0] < solid.stiffness.max() < _MODULI[1] for solid in solids):
        warnings.append(
            "The moduli do not look like MPa. The results are in the deck's own units, though labelled N and mm."
        )
    warnings += unmatched_sides(mesh, sides) * (not seams)

    history = _history(case, course.history, notes, course.conditions.loaded)
    filled = _filled(case, deck.named("HEADING"), widths[0], course.nonlinear, solids[0].plane if solids else "strain")
    least = notes.steps or max(_LEAST_STEPS, min(sum(step.increments for step in steps), 1000))
    if "steps" not in case.analysis.model_fields_set:
        filled = filled.model_copy(update={"analysis": filled.analysis.replace(steps=least)})
    cracks = sum(float(face_lengths(mesh, seam.faces[seam.cracked]).sum()) for seam in seams)
    return Body(
        filled,
        mesh,
        solids,
        seams,
        holding,
        history,
        widths[0],
        cracks if notes.initial_crack is None else notes.initial_crack,
        tuple(dict.fromkeys(warnings)),
        deck.text.encode(),
        _envelope(case, seams) if course.conditions.loaded else None,
        find_corners(case, mesh, None, mesh, sides, solids) if case.analysis.kind == "corner" else (),
        loaded=course.conditions.loaded,
    )


def _history(case: Case, own: History, notes: _Notes, loaded: bool) -> History:
    """The case's displacement or load replaces the deck's."""
    analysis = case.analysis
    if loaded and (analysis.displacement or analysis.load):
        return History(loads=(analysis.load,)) if analysis.load else History(analysis.displacement or ())
    if loaded and notes.until_failure:
        return History((np.inf,), final_growth=notes.final_growth or np.inf)
    return replace(own, absolute=not notes.from_preload)


def _filled(case: Case, headings: list[Keyword], width: float, nonlinear: bool, plane: str) -> Case:
    analysis, rows = case.analysis, [keyword.lines.text[row].strip() for keyword in headings for row in keyword.rows]
    if case.specimen.width not in (None, width) or (analysis.plane, plane) == ("stress", "strain"):
        raise InputError("specimen.width and analysis.plane: a deck's sections and elements set these; remove them")
    keys: dict = {"plane": plane, "geometry": analysis.geometry or ("nonlinear" if nonlinear else "linear")}
    return case.model_copy(
        update={"title": case.title or "".join(rows[:1])[:200], "analysis": analysis.replace(**keys)}
    )


def _envelope(case: Case, seams: tuple[Seam, ...]) -> Envelope | None:
    laws = {(seam.law.toughness, seam.law.criterion, seam.law.exponent) for seam in seams if seam.law}
    bond = filled_toughness(case.bond, None, [])
    if len(laws) == 1 and not (bond.toughness or bond.toughness_curve):
        bond = Bond(**dict(zip(("toughness", "criterion", "exponent"), *laws, strict=True)))
    return Envelope.of(bond)
