"""From supports, equations and prescribed displacements to the solver's one load vector and its constraints.

Prescribed displacements grow together, as multiples of one more unknown. That unknown, and the dofs of reference
nodes, have no stiffness, so each is replaced by what an equation makes it.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.fem.constraints import BoundaryConditions, LinearForm

_Row = dict[int, float]
_DRIVE = 2**62  # the unknown that prescribed displacements follow
_CANCELLED = 1e-10  # of the sizes of its terms: a smaller sum is only rounding
_LEAST_PIVOT = 0.1  # of a row's largest weight: a smaller pivot would magnify rounding


@dataclass
class Conditions:
    """Dofs from `count` on are those of nodes that no element has."""

    count: int
    fixed: list[Ints] = field(default_factory=list)
    equations: list[LinearForm] = field(default_factory=list)
    moves: list[tuple[LinearForm, float]] = field(default_factory=list)  # sums, and their values at a unit displacement
    forces: LinearForm = field(default_factory=LinearForm)  # at a unit load, if nothing is moved
    dead_load: LinearForm = field(default_factory=LinearForm)

    @property
    def loaded(self) -> bool:
        return bool(self.moves or len(self.forces.dofs))

    def reduced(self) -> BoundaryConditions:
        rows = self._rows()
        loads = [{_DRIVE: 1.0} if self.moves else row_of(self.forces), row_of(self.dead_load)]
        leader_of, rows = _tied(rows)
        held = {leader_of.get(dof, dof) for dofs in self.fixed for dof in dofs.tolist()}
        while True:
            rows = [_renamed(row, leader_of, held) for row in rows]
            loads = [_renamed(row, leader_of, held) for row in loads]
            single = {dof for row in rows if len(row) == 1 for dof in row}
            if not single:
                break
            held |= single
        _replace_reference_dofs(rows, loads, self.count)
        rows, moves_freely = independent(rows, loads[0])
        if self.loaded and not moves_freely:
            raise InputError("the load acts on nodes that are held in its direction; move the load or the support")
        groups: dict[int, list[int]] = {}
        for dof, leader in leader_of.items():
            if dof < self.count:
                groups.setdefault(leader, [leader]).append(dof)
        fixed = np.array(sorted(dof for dof in held if dof < self.count), np.int64)
        return BoundaryConditions(
            load=_form(loads[0]),
            fixed=fixed,
            ties=tuple(map(np.array, groups.values())),
            constraints=tuple(map(_form, rows)),
            dead_load=_form(loads[1]),
        )

    def _rows(self) -> list[_Row]:
        """Return the equations and the moves. Single dofs that move alike are tied to the first of them."""
        rows = [row_of(form) for form in self.equations]
        leaders: dict[float, int] = {}
        for form, value in self.moves:
            row = row_of(form)
            if list(row.values()) == [1.0]:
                (dof,) = row
                leader = leaders.setdefault(value, dof)
                if leader != dof:
                    rows.append(row | {leader: -1.0})
                    continue
            rows.append(row | {_DRIVE: -value})
        return rows


def displacement_size(vectors: Floats) -> float:
    """Return the greatest displacement, taken from whichever node moves most unlike it, or from rest."""
    vectors = np.r_[vectors, [[0, 0]]]
    greatest = vectors[np.linalg.norm(vectors, axis=1).argmax()]
    return float(np.linalg.norm(vectors - greatest, axis=1).max())


def force_size(vectors: Floats) -> float:
    """Return the sum of forces that all point one way, or the greater of two opposite sets."""
    return float(np.linalg.norm(vectors, axis=1).sum() + np.linalg.norm(vectors.sum(axis=0))) / 2


def nodal_vectors(form: LinearForm) -> Floats:
    nodes, place = np.unique(form.dofs // 2, return_inverse=True)
    return np.bincount(2 * place + form.dofs % 2, form.weights, 2 * len(nodes)).reshape(-1, 2).astype(float)


def row_of(form: LinearForm) -> _Row:
    return _summed(list(zip(form.dofs.tolist(), form.weights.tolist(), strict=True)))


def _summed(terms: list[tuple[int, float]]) -> _Row:
    """Sum the weights of each dof, and leave out those that cancel."""
    row: _Row = {}
    sizes: _Row = {}
    for dof, weight in terms:
        row[dof] = row.get(dof, 0.0) + weight
        sizes[dof] = sizes.get(dof, 0.0) + abs(weight)
    return {dof: weight for dof, weight in row.items() if abs(weight) > _CANCELLED * sizes[dof]}


def _form(row: _Row) -> LinearForm:
    return LinearForm(np.array(list(row), np.int64), np.array(list(row.values()), float))


def _renamed(row: _Row, leader_of: dict[int, int], held: set[int]) -> _Row:
    terms = [(leader_of.get(dof, dof), weight) for dof, weight in row.items()]
    return _summed([(leader, weight) for leader, weight in terms if leader not in held])


def _tied(rows: list[_Row]) -> tuple[dict[int, int], list[_Row]]:
    """Equations that make two dofs equal need no multiplier. Returns each tied dof's leader, and the other rows."""
    parent: dict[int, int] = {}

    def root(dof: int) -> int:
        while dof in parent:
            parent[dof] = parent.get(parent[dof], parent[dof])
            dof = parent[dof]
        return dof

    others = []
    for row in rows:
        if len(row) != 2 or sum(row.values()) != 0:
            others.append(row)
            continue
        low, high = sorted(root(dof) for dof in row)
        if low != high:
            parent[high] = low
    return {dof: root(dof) for dof in list(parent)}, others


def _without(row: _Row, dof: int, pivot: _Row) -> _Row:
    factor = -row[dof] / pivot[dof]
    return _summed([*row.items(), *((other, factor * weight) for other, weight in pivot.items())])


def _replace_reference_dofs(rows: list[_Row], loads: list[_Row], count: int) -> None:
    for dof in sorted({dof for row in (*rows, *loads) for dof in row if dof >= count}):
        having = [index for index, row in enumerate(rows) if dof in row]
        if not having and any(dof in load for load in loads):
            raise InputError("a load acts on a node that no element or equation joins to the model; join it")
        if having:
            shares = [abs(rows[index][dof]) / max(map(abs, rows[index].values())) for index in having]
            pivot = rows.pop(having[shares.index(max(shares))])
            for part in (rows, loads):
                part[:] = [_without(row, dof, pivot) if dof in row else row for row in part]


def independent(rows: list[_Row], load: _Row) -> tuple[list[_Row], bool]:
    """Return the rows that do not follow from earlier ones, and whether they leave the load's displacement free."""
    uses = Counter(dof for row in rows for dof in row)
    pivots: dict[int, _Row] = {}
    kept = []

    def reduced(row: _Row) -> _Row:
        while True:
            dof = next((dof for dof in row if dof in pivots), None)
            if dof is None:
                return row
            row = _without(row, dof, pivots[dof])

    for row in rows:
        left = reduced(row)
        if left:
            largest = max(map(abs, left.values()))
            candidates = [dof for dof in left if abs(left[dof]) > _LEAST_PIVOT * largest]
            least_used = min(candidates, key=lambda dof: uses[dof])
            pivots[least_used] = left
            kept.append(row)
    return kept, bool(reduced(load))
