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


@dataclass(frozen=True)
class Course:
    conditions: Conditions
    loading: Loading
    nonlinear: bool


def deck_course(
    steps: list[Step],
    dof: Ints,
    count: int,
    pressed: Callable[[tuple[int, ...]], LinearForm],
    elastic: bool,
    warnings: list[Notice],
) -> Course:
    """`dof` takes the deck's dofs to the model's, and `pressed` gives the forces of a unit pressure on a face."""
    keys = list(dict.fromkeys(key for step in steps for key, values in step.values.items() if values.any()))
    table = np.concatenate(
        [
            np.reshape([step.values.get(key, np.zeros(step.moments)) for key in keys], (-1, step.moments))
            for step in steps
        ],
        axis=1,
    )
    step_of = np.repeat(np.arange(len(steps)), [step.moments for step in steps])
    varies = np.abs(np.diff(table, prepend=0, axis=1)) > 1e-12 * np.abs(table).max(axis=1, keepdims=True, initial=0)
    moved = np.array([name == "BOUNDARY" for name, _ in keys], bool)
    last = np.array([step_of[row][-1] for row in varies], np.int64)
    first = np.array([step_of[row][0] for row in varies], np.int64)
    # Displacements drive if there are any. Otherwise the forces do, but for those that are whole before the last begin.
    driving = moved if moved.any() else last >= first.max(initial=0)
    begun = int(first[driving].min(initial=len(steps)))

    def cause(row: int, step: int) -> Keyword:
        return steps[step].causes.get(keys[row][0], steps[step].keyword)

    heated = [i for i, s in enumerate(steps) if (s.temperature != (steps[i - 1].temperature if i else 0)).any()]
    late = [cause(row, last[row]) for row in np.flatnonzero(~driving & (last >= begun))[:1]]
    late += [steps[i].causes.get("TEMPERATURE", steps[i].keyword) for i in heated if i >= begun or i != heated[0]]
    late += [cause(row, last[row]) for row in np.flatnonzero(~driving & (first != last))[:1]]
    if late and not elastic:
        raise late[0].fault(
            "changes while other loads act, which is not supported; give it one earlier step of its own"
        )
    if late:
        text = f"*{late[0].title} is applied first. The end state is the deck's, but the curve to it is not."
        warnings.append(Notice("step_order", text))
    _check_holds(
        steps, min([begun, *heated, *first]), begun, {key[1] for key, own in zip(keys, moved, strict=True) if own}
    )

    def pattern(rows: Ints, values: Floats) -> LinearForm:
        parts = [
            value * (pressed(place) if isinstance(place, tuple) else LinearForm(dof[[place]], np.ones(1)))
            for (_, place), value in zip((keys[row] for row in rows), values.tolist(), strict=True)
        ]
        return LinearForm(
            *map(np.concatenate, zip(*(vars(part).values() for part in [LinearForm(), *parts]), strict=True))
        )

    conditions, history = Conditions(count), Loading()
    conditions.dead_load = pattern(np.flatnonzero(~driving), table[~driving, -1])
    driven = {place for (_, place), own in zip(keys, moved, strict=True) if own}
    if not elastic and any(driven & step.held for step in steps[min([begun, *heated, *first]) : begun]):
        text = (
            "The driven nodes are left free under the earlier step, and then brought to the deck's displacement. "
            "Yield or damage on that way may differ from the deck's."
        )
        warnings.append(Notice("step_order", text))
    conditions.fixed.append(dof[np.array(sorted(steps[-1].held - driven), np.int64)])
    if driving.any():
        shape, sizes = _proportional(table[driving], lambda row, at: cause(np.flatnonzero(driving)[row], step_of[at]))
        unit = pattern(np.flatnonzero(driving), shape)
        scale = (displacement_size if moved.any() else force_size)(nodal_vectors(unit))
        points = _turning_points(scale * sizes, steps[0].keyword)
        if moved.any():
            conditions.moves = [
                (LinearForm(unit.dofs[[i]], np.ones(1)), w / scale) for i, w in enumerate(unit.weights.tolist())
            ]
            history = Loading([LoadStep(displacement=end) for end in points], absolute=True)
        elif scale:
            conditions.forces, history = (1 / scale) * unit, Loading([LoadStep(load=end) for end in points])
    if not (conditions.loaded or heated):
        raise InputError(f"{steps[0].keyword.lines.name}: no step moves or loads anything; add a *Boundary or *Cload")
    acting = steps[min([begun, *heated, *first])]
    if steps[-1].nonlinear != acting.nonlinear:
        raise next(s for s in steps if s.nonlinear).keyword.fault(
            "turns NLGEOM on midway, which is not supported; set it in the first step"
        )
    for row in [row for row, key in enumerate(keys) if isinstance(key[1], tuple) and acting.nonlinear][:1]:
        raise cause(row, first[row]).fault("would follow its face under NLGEOM, which is not supported; use *Cload")
    return Course(conditions, history, acting.nonlinear)


def _check_holds(steps: list[Step], acting: int, begun: int, driven: set) -> None:
    """Nodes that will be driven may be free or held until then. No other support may come or go under load."""
    for index, step in enumerate(steps[acting:], acting):
        if (step.held ^ steps[-1].held) - (driven if index < begun else set()) or (
            index >= begun and driven - step.held
        ):
            later = next((s for s in steps[index:] if s.held != step.held), step)
            raise later.causes.get("BOUNDARY", later.keyword).fault(
                "adds or removes a support under load, which is not supported; hold the same dofs in every step"
            )


def _proportional(table: Floats, cause: Callable[[int, int], Keyword]) -> tuple[Floats, Floats]:
    """The table as one shape, and its size at each moment, which starts out positive."""
    shape = table[:, np.abs(table).max(axis=0).argmax()]
    sizes = shape @ table / (shape @ shape)
    misfit = np.abs(table - np.outer(shape, sizes))
    if misfit.max() > 1e-6 * np.abs(shape).max():
        row, at = np.unravel_index(misfit.argmax(), misfit.shape)
        raise cause(int(row), int(at)).fault(
            f"is not in proportion to the other loads, which is not supported; {_APART}"
        )
    sign = np.sign(sizes[np.abs(sizes) > 1e-12][0])
    return sign * shape, sign * sizes


def _turning_points(sizes: Floats, keyword: Keyword) -> tuple[float, ...]:
    sizes = np.r_[0.0, sizes]
    sizes = sizes[np.r_[True, np.abs(np.diff(sizes)) > 1e-12 * np.abs(sizes).max()]]
    ways = np.sign(np.diff(sizes))
    points = sizes[1:][np.r_[ways[1:] != ways[:-1], True][: len(ways)]]
    if len(points) > MAX_TURNING_POINTS:
        raise keyword.fault(f"begins a history with over {MAX_TURNING_POINTS} turning points; shorten it")
    return tuple(points.tolist())
