"""A body that takes no damage: its solver, on its own mesh or on one focused round tips or corners."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bondfem.arrays import Ints, Pair
from bondfem.bodies.body import Body, Holding, face_lengths
from bondfem.bodies.loading import on_nodes, side_integrals
from bondfem.errors import InputError
from bondfem.fem.materials.springs import CONTACT, Springs
from bondfem.fem.mesh.focusing import Web, focus_to_fit
from bondfem.fem.mesh.mesh import Mesh, order
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.model import Interface, LinearForm
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.interrupts import poll_interrupt


def body_solver(body: Body) -> ElasticSolver:
    """Its bonds are springs, and all other sides that face each other are cracks."""
    model, bonds = body.model(), [seam for seam in body.seams if not seam.cracked.all()]
    cracks = Sides.of(body.mesh).facing()
    uneven = model.widths is not None or any(seam.width not in (None, body.width) for seam in bonds)
    if uneven or len({seam.stiffness for seam in bonds}) > 1 or not body.solids:
        raise InputError(
            f"analysis.kind: {body.case.analysis.kind} needs solids and bonds of one width, and one stiffness of bond"
        )
    if any(seam.faces.shape[1] != cracks.shape[1] for seam in bonds):
        raise InputError("analysis.kind: linear cohesive elements between quadratic solids allow only debonding")
    bonded = np.concatenate([cracks[:0], *(seam.faces[~seam.cracked] for seam in bonds)])
    keys = [
        np.sort(faces.reshape(len(faces), 2, cracks.shape[1] // 2)[..., :2]) @ [len(body.mesh.points), 1]
        for faces in (cracks, bonded)
    ]
    faces = np.r_[bonded, cracks[~np.isin(keys[0], keys[1]).any(axis=1)]]
    if len(faces):
        contact = CONTACT * float(model.stiffness[:, [0, 1], [0, 1]].min() / np.median(face_lengths(body.mesh, faces)))
        law, cracked = Springs(body.springs or (contact, 0.0)), np.arange(len(faces)) >= len(bonded)
        model = replace(model, interfaces=(Interface(faces, cracked, law, faces.shape[1] - 2),))
    return ElasticSolver(model, poll_interrupt)


def focused_body(body: Body, centres: Sequence[Pair], web: Web) -> Body | None:
    """None where no web fits: in a linear mesh, along springs, or too near a support, a load or another web."""
    mesh, holding = body.mesh, body.holding
    if order(mesh.blocks[0].element) == 1 or body.springs:
        return None
    # A pressure on the cracks is taken off the old faces, and put on the new ones.
    on_faces = _on_crack_faces(mesh)
    loads = [
        _without_zeros(pattern + (-pressure * body.width) * on_faces) if pressure else pattern
        for pattern, pressure in zip((holding.load, holding.dead_load), body.crack_pressure, strict=True)
    ]
    patterns = (*loads, *holding.constraints)
    held = np.concatenate([holding.fixed, *holding.ties, *(pattern.dofs for pattern in patterns)]) // 2
    if (found := focus_to_fit(mesh, [mesh.nearest(at) for at in centres], web, held)) is None:
        return None

    def renumbered(dofs: Ints) -> Ints:
        return 2 * found[1][dofs // 2] + dofs % 2

    moved, on_faces = [LinearForm(renumbered(p.dofs), p.weights) for p in patterns], _on_crack_faces(found[0])
    load, dead_load = (
        pattern + (pressure * body.width) * on_faces if pressure else pattern
        for pattern, pressure in zip(moved, body.crack_pressure, strict=False)
    )
    ties = tuple(map(renumbered, holding.ties))
    return replace(
        body,
        mesh=found[0],
        holding=Holding(load, renumbered(holding.fixed), ties, tuple(moved[2:]), dead_load),
        seams=(),
    )


def _on_crack_faces(mesh: Mesh) -> LinearForm:
    """The forces of a unit pressure, for a unit width."""
    sides = Sides.of(mesh)
    edges = sides.nodes[sides.twin >= 0]
    return on_nodes(edges, side_integrals(mesh.points, edges)[1])


def _without_zeros(pattern: LinearForm) -> LinearForm:
    dofs, place = np.unique(pattern.dofs, return_inverse=True)
    weights = np.bincount(place, pattern.weights)
    kept = np.abs(weights) > 1e-9 * np.abs(pattern.weights).max()
    return LinearForm(dofs[kept], weights[kept])


def elastic_warnings(body: Body) -> list[str]:
    """The body's own, with what this analysis has no use for."""
    names = ", ".join(solid.name for solid in body.solids if solid.yielding)
    return [*body.warnings, *[f"This analysis is elastic, so {names} cannot yield."] * bool(names)]
