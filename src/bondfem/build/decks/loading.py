"""A deck's steps as one load vector that grows and falls, after any temperature change and constant forces."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.keywords import Keyword
from bondfem.build.abaqus.steps import Step
from bondfem.case.values import MAX_TURNING_POINTS
from bondfem.errors import InputError
from bondfem.fem.constraints import LinearForm
from bondfem.fem.equations import Conditions, displacement_size, force_size, nodal_vectors
from bondfem.fem.loading import Loading
from bondfem.fem.loading import Step as LoadStep
from bondfem.notices import Notice

_APART = "give all of them one step and one *Amplitude"
# These three keep rounding from being read as a part of the history. Each is relative to the greatest value.
_UNCHANGED = 1e-12  # a smaller step is no change
_AT_REST = 1e-12  # a smaller size has no sign
_MISFIT = 1e-6  # loads that depart from one shape by less are in proportion

_Pressed = Callable[[tuple[int, ...]], LinearForm]


@dataclass(frozen=True)
class Course:
    conditions: Conditions
    loading: Loading
    nonlinear: bool


class _History:
    """The loads and displacements of a deck, with a row for each place and a column for each moment."""

    def __init__(self, steps: list[Step]) -> None:
        self.steps = steps
        self.keys = list(dict.fromkeys(key for step in steps for key, values in step.values.items() if values.any()))
        self.table = np.concatenate([self._columns(step) for step in steps], axis=1)
        self.step_of = np.repeat(np.arange(len(steps)), [step.moments for step in steps])

        # These are the first and the last step in which each row changes.
        greatest = np.abs(self.table).max(axis=1, keepdims=True, initial=0)
        varies = np.abs(np.diff(self.table, prepend=0, axis=1)) > _UNCHANGED * greatest
        self.first = np.array([self.step_of[row][0] for row in varies], np.int64)
        self.last = np.array([self.step_of[row][-1] for row in varies], np.int64)

        # Displacements drive if there are any. Otherwise forces do, except those that are whole before the last begin.
        self.driven = {place for name, place in self.keys if name == "BOUNDARY"}
        if self.driven:
            self.driving = np.array([name == "BOUNDARY" for name, _ in self.keys], bool)
        else:
            self.driving = self.last >= self.first.max(initial=0)

        # These are the steps that change the temperature, the first that drives, and the first that does anything.
        self.heated = _heated_steps(steps)
        self.begun = int(self.first[self.driving].min(initial=len(steps)))
        self.acting = min([self.begun, *self.heated, *self.first])

    def _columns(self, step: Step) -> Floats:
        rows = [step.values.get(key, np.zeros(step.moments)) for key in self.keys]
        return np.reshape(rows, (-1, step.moments))

    def cause(self, row: int, index: int) -> Keyword:
        """Return the keyword that sets this row in the step of this index."""
        step = self.steps[index]
        return step.causes.get(self.keys[row][0], step.keyword)

    def form(self, rows: Ints, values: Floats, dof: Ints, pressed: _Pressed) -> LinearForm:
        """Return the sum of these rows, each at its value."""
        parts = [LinearForm()]
        for row, value in zip(rows, values.tolist(), strict=True):
            place = self.keys[row][1]
            unit = pressed(place) if isinstance(place, tuple) else LinearForm(dof[[place]], np.ones(1))
            parts.append(value * unit)
        dofs = np.concatenate([part.dofs for part in parts])
        weights = np.concatenate([part.weights for part in parts])
        return LinearForm(dofs, weights)


def deck_course(
    steps: list[Step], dof: Ints, count: int, pressed: _Pressed, elastic: bool, warnings: list[Notice]
) -> Course:
    """`dof` takes the deck's dofs to the model's, and `pressed` gives the forces of a unit pressure on a face."""
    history = _History(steps)
    _check_order(history, elastic, warnings)
    _check_supports(history)
    if not elastic:
        _warn_of_freed_nodes(history, warnings)

    conditions = Conditions(count)
    constant = np.flatnonzero(~history.driving)
    conditions.dead_load = history.form(constant, history.table[constant, -1], dof, pressed)
    held = np.array(sorted(steps[-1].held - history.driven), np.int64)
    conditions.fixed.append(dof[held])
    loading = _add_drive(conditions, history, dof, pressed)
    if not (conditions.loaded or history.heated):
        raise InputError(f"{steps[0].keyword.lines.name}: no step moves or loads anything; add a *Boundary or *Cload")

    _check_nonlinear(history)
    return Course(conditions, loading, steps[history.acting].nonlinear)


def _heated_steps(steps: list[Step]) -> list[int]:
    heated = []
    for index, step in enumerate(steps):
        before = steps[index - 1].temperature if index else 0
        if (step.temperature != before).any():
            heated.append(index)
    return heated


def _add_drive(conditions: Conditions, history: _History, dof: Ints, pressed: _Pressed) -> Loading:
    """Add the driving displacements or forces to `conditions` at a unit size, and return how that size varies."""
    rows = np.flatnonzero(history.driving)
    if not len(rows):
        return Loading()
    shape, sizes = _proportional(history.table[rows], lambda row, at: history.cause(rows[row], history.step_of[at]))
    unit = history.form(rows, shape, dof, pressed)
    vectors = nodal_vectors(unit)
    scale = displacement_size(vectors) if history.driven else force_size(vectors)
    points = _turning_points(scale * sizes, history.steps[0].keyword)
    if history.driven:
        for index, weight in enumerate(unit.weights.tolist()):
            conditions.moves.append((LinearForm(unit.dofs[[index]], np.ones(1)), weight / scale))
        return Loading([LoadStep(displacement=end) for end in points], absolute=True)
    if not scale:
        return Loading()
    conditions.forces = (1 / scale) * unit
    return Loading([LoadStep(load=end) for end in points])


def _check_order(history: _History, elastic: bool, warnings: list[Notice]) -> None:
    """Whatever does not drive is applied first. Only an elastic model ends in the same state if the deck differs."""
    constant = ~history.driving
    late = []
    for row in np.flatnonzero(constant & (history.last >= history.begun)).tolist():
        late.append(history.cause(row, history.last[row]))
    for index in history.heated:
        if index >= history.begun or index != history.heated[0]:
            step = history.steps[index]
            late.append(step.causes.get("TEMPERATURE", step.keyword))
    for row in np.flatnonzero(constant & (history.first != history.last)).tolist():
        late.append(history.cause(row, history.last[row]))
    if not late:
        return
    if not elastic:
        raise late[0].fault(
            "changes while other loads act, which is not supported; give it one earlier step of its own"
        )
    text = f"*{late[0].title} is applied first. The end state is the deck's, but the curve to it is not."
    warnings.append(Notice("step_order", text))


def _warn_of_freed_nodes(history: _History, warnings: list[Notice]) -> None:
    earlier = history.steps[history.acting : history.begun]
    if any(history.driven & step.held for step in earlier):
        text = (
            "The driven nodes are left free under the earlier step, and then brought to the deck's displacement. "
            "Yield or damage on that way may differ from the deck's."
        )
        warnings.append(Notice("step_order", text))


def _check_nonlinear(history: _History) -> None:
    nonlinear = history.steps[history.acting].nonlinear
    if history.steps[-1].nonlinear != nonlinear:
        step = next(step for step in history.steps if step.nonlinear)
        raise step.keyword.fault("turns NLGEOM on midway, which is not supported; set it in the first step")
    for row, (_, place) in enumerate(history.keys):
        if nonlinear and isinstance(place, tuple):
            keyword = history.cause(row, history.first[row])
            raise keyword.fault("would follow its face under NLGEOM, which is not supported; use *Cload")


def _check_supports(history: _History) -> None:
    """Nodes that will be driven may be free or held until then. No other support may come or go under load."""
    steps = history.steps
    for index, step in enumerate(steps[history.acting :], history.acting):
        changed = step.held ^ steps[-1].held
        released = index >= history.begun and history.driven - step.held
        if index < history.begun:
            changed -= history.driven
        if changed or released:
            later = next((s for s in steps[index:] if s.held != step.held), step)
            raise later.causes.get("BOUNDARY", later.keyword).fault(
                "adds or removes a support under load, which is not supported; hold the same dofs in every step"
            )


def _proportional(table: Floats, cause: Callable[[int, int], Keyword]) -> tuple[Floats, Floats]:
    """Return the table as one shape, and its size at each moment, which starts out positive."""
    shape = table[:, np.abs(table).max(axis=0).argmax()]
    sizes = shape @ table / (shape @ shape)
    misfit = np.abs(table - np.outer(shape, sizes))
    if misfit.max() > _MISFIT * np.abs(shape).max():
        row, at = np.unravel_index(misfit.argmax(), misfit.shape)
        raise cause(int(row), int(at)).fault(
            f"is not in proportion to the other loads, which is not supported; {_APART}"
        )
    sign = np.sign(sizes[np.abs(sizes) > _AT_REST][0])
    return sign * shape, sign * sizes


def _turning_points(sizes: Floats, keyword: Keyword) -> tuple[float, ...]:
    sizes = np.r_[0.0, sizes]
    sizes = sizes[np.r_[True, np.abs(np.diff(sizes)) > _UNCHANGED * np.abs(sizes).max()]]
    ways = np.sign(np.diff(sizes))
    turns = np.r_[ways[1:] != ways[:-1], True]
    points = sizes[1:][turns[: len(ways)]]
    if len(points) > MAX_TURNING_POINTS:
        raise keyword.fault(f"begins a history with over {MAX_TURNING_POINTS} turning points; shorten it")
    return tuple(points.tolist())
