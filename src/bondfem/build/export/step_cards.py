"""Supports, loads and their history as lines of a deck."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bondfem.build.export.material_cards import data, notes
from bondfem.fem.model import LinearForm, Model


def step_cards(model: Model, displacements: Sequence[float], loads: Sequence[float], **extra: Any) -> Iterator[str]:
    """A reference node, numbered after the last, carries the load pattern. `extra` is for bondfem alone."""
    reference, points = len(model.mesh.points), displacements or loads
    sums = [*model.constraints, *[model.load + LinearForm(np.array([2 * reference]), -np.ones(1))] * bool(points)]
    used = {*model.fixed.tolist(), *(dof for tie in model.ties for dof in tie[1:].tolist()), 2 * reference}
    for tie in model.ties:
        for dof in tie[1:].tolist():
            yield from _equation([(dof, 1.0), (int(tie[0]), -1.0)])
    for pattern in sums:
        dofs, place = np.unique(pattern.dofs, return_inverse=True)
        terms = list(zip(dofs.tolist(), np.bincount(place, pattern.weights).tolist(), strict=True))
        terms.sort(key=lambda term: (term[0] in used, -abs(term[1])))  # Abaqus eliminates the first
        used.add(terms[0][0])
        yield from _equation([term for term in terms if term[1]])
    if len(model.fixed):
        yield from ["*Boundary", *(f"{dof // 2 + 1}, {dof % 2 + 1}" for dof in np.unique(model.fixed))]
    if len(points) > 1:
        times = np.cumsum(np.abs(np.diff([0, 0, *points])))
        curve = {time: point / max(points) for time, point in zip(times / times[-1], [0, *points], strict=True)}
        yield from ["*Amplitude, name=HISTORY", *data(value for pair in curve.items() for value in pair)]

    head = [f"*Step, nlgeom={'YES' if model.large_rotations else 'NO'}, inc=10000", "*Static", "0.01, 1., 1e-08, 0.02"]
    if model.heated or model.dead_load.weights.any():
        yield from head
        if model.heated:  # each expansion is written as the whole strain
            yield from ["*Temperature", "ALL_NODES, 1."]
        if model.dead_load.weights.any():
            yield from [
                "*Cload",
                *_terms(zip(model.dead_load.dofs.tolist(), model.dead_load.weights.tolist(), strict=True), 3),
            ]
        yield "*End Step"
    if points:
        # Abaqus cannot run until failure, so it gets a fiftieth of the model's size.
        end = max(points) if np.isfinite(points).all() else float(f"{np.ptp(model.mesh.points, axis=0).max() / 50:.2g}")
        yield from [*notes(**extra, until_failure=not np.isfinite(points).all()), *head]
        yield ("*Boundary" if displacements else "*Cload") + ", amplitude=HISTORY" * (len(points) > 1)
        yield from data(["LOAD", 1, *[1] * bool(displacements), end])
        yield from ["*Output, history", "*Node Output, nset=LOAD", "U1, RF1, CF1", "*Output, field, variable=PRESELECT"]
        yield "*End Step"


def _terms(terms: Any, per_line: int) -> Iterator[str]:
    return data((value for dof, weight in terms for value in (dof // 2 + 1, dof % 2 + 1, weight)), per_line)


def _equation(terms: list[tuple[int, float]]) -> list[str]:
    return ["*Equation", str(len(terms)), *_terms(terms, 12)]
