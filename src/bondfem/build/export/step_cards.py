"""Supports, loads and their history as lines of a deck."""

from collections.abc import Iterable, Iterator

import numpy as np

from bondfem.build.export.material_cards import data, notes
from bondfem.fem.constraints import LinearForm
from bondfem.fem.loading import Loading
from bondfem.fem.model import Model

_NOMINAL = 1 / 50  # of the model's size: the displacement that Abaqus gets, since it cannot run until failure


def step_cards(model: Model, loading: Loading) -> Iterator[str]:
    """A reference node, numbered after the last, carries the load."""
    ends = loading.displacements or loading.loads
    yield from _equations(model, driven=bool(ends))
    if len(model.fixed):
        yield from ["*Boundary", *(f"{dof // 2 + 1}, {dof % 2 + 1}" for dof in np.unique(model.fixed))]
    if len(ends) > 1:
        times = np.cumsum(np.abs(np.diff([0, 0, *ends])))
        curve = {time: end / max(ends) for time, end in zip(times / times[-1], [0, *ends], strict=True)}
        yield from ["*Amplitude, name=HISTORY", *data(value for pair in curve.items() for value in pair)]

    head = [f"*Step, nlgeom={'YES' if model.large_rotations else 'NO'}, inc=10000", "*Static", "0.01, 1., 1e-08, 0.02"]
    weighs = bool(model.dead_load.weights.any())
    if model.heated or weighs:
        yield from head
        if model.heated:  # each expansion is written as the whole strain
            yield from ["*Temperature", "ALL_NODES, 1."]
        if weighs:
            yield "*Cload"
            yield from _terms(zip(model.dead_load.dofs.tolist(), model.dead_load.weights.tolist(), strict=True), 3)
        yield "*End Step"
    if not ends:
        return

    yield from notes(
        steps=loading.increments,
        from_preload=not loading.absolute and (model.heated or weighs),
        final_growth=loading.final_growth if loading.final_growth < np.inf else None,
        initial_crack=model.initial_crack,
        until_failure=loading.until_failure,
    )
    yield from head
    last = max(ends)
    if loading.until_failure:
        last = float(f"{_NOMINAL * np.ptp(model.mesh.points, axis=0).max():.2g}")
    amplitude = ", amplitude=HISTORY" if len(ends) > 1 else ""
    if loading.displacements:
        yield from ["*Boundary" + amplitude, *data(["LOAD", 1, 1, last])]
    else:
        yield from ["*Cload" + amplitude, *data(["LOAD", 1, last])]
    yield from ["*Output, history", "*Node Output, nset=LOAD", "U1, RF1, CF1", "*Output, field, variable=PRESELECT"]
    yield "*End Step"


def _equations(model: Model, driven: bool) -> Iterator[str]:
    reference = model.mesh.points.size
    forms = list(model.constraints)
    if driven:
        forms.append(model.load - LinearForm(np.array([reference]), np.ones(1)))
    eliminated = {*model.fixed.tolist(), reference}
    for tie in model.ties:
        for dof in tie[1:].tolist():
            eliminated.add(dof)
            yield from _equation([(dof, 1.0), (int(tie[0]), -1.0)])
    for form in forms:
        dofs, place = np.unique(form.dofs, return_inverse=True)
        terms = list(zip(dofs.tolist(), np.bincount(place, form.weights).tolist(), strict=True))
        terms.sort(key=lambda term: (term[0] in eliminated, -abs(term[1])))  # Abaqus eliminates the first
        eliminated.add(terms[0][0])
        yield from _equation([term for term in terms if term[1]])


def _terms(terms: Iterable[tuple[int, float]], per_line: int) -> Iterator[str]:
    return data((value for dof, weight in terms for value in (dof // 2 + 1, dof % 2 + 1, weight)), per_line)


def _equation(terms: list[tuple[int, float]]) -> list[str]:
    return ["*Equation", str(len(terms)), *_terms(terms, 12)]
