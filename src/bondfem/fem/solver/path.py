"""The record of accepted steps. This is the one place where a state is committed."""

from collections.abc import Sequence
from dataclasses import dataclass

from bondfem.arrays import Floats
from bondfem.fem.constraints import LinearForm
from bondfem.fem.solver.state import State

_MOST_FRAMES = 40  # states kept for the field files, so that memory does not grow with the steps
_FALL = 1e-3  # of the load: a smaller fall after the highest load may be the solver's tolerance
_RIPPLE = 1e-2  # the same, where the load then rises again
_PACES = ("displacement", "dissipated")
_RECENT = 4  # steps that can be taken back


@dataclass
class Increment:
    """One accepted step along the path."""

    displacement: float  # from the start of the path
    travel: float  # the sum of the displacement's changes, whatever their sign
    load: float
    work: float
    strain_energy: float
    dissipated: float
    plastic_work: float
    frictional_work: float
    failed_area: float
    loading: bool  # False where the user's history unloads
    measures: tuple[float, ...]
    state: State | None  # kept for a bounded number of steps

    @property
    def unaccounted(self) -> float:
        """The size of the error in the energy balance so far."""
        return abs(self.work - self.strain_energy - self.dissipated)


@dataclass(frozen=True)
class _Peaks:
    """The peaks among the steps up to `seen`. A fall counts only if the joint was being loaded and damaged."""

    seen: int = 0
    record: int = 0  # the highest load
    fell: bool = False  # whether the load has since fallen measurably
    passed: int = 0  # the last record that a clear fall followed; less than that is a ripple on a rising curve

    def after(self, steps: list[Increment]) -> "_Peaks":
        """The same, one step on."""
        index = self.seen + 1
        step = steps[index]
        before = steps[index - 1]
        top = steps[self.record].load
        if step.load > top:
            return _Peaks(index, index, False, self.passed)
        falling = step.loading and step.load < before.load and step.dissipated > before.dissipated
        fall = 1 - step.load / top if falling and top > 0 else 0.0
        return _Peaks(index, self.record, self.fell or fall > _FALL, self.record if fall > _RIPPLE else self.passed)


class Path:
    def __init__(self, start: State, dead_load: Floats, thermal_work: float, measures: Sequence[LinearForm]) -> None:
        """`thermal_work` brought the model to `start`. It is left out of `most_work`, which errors are judged by.

        `measures` are on the unknowns.
        """
        self.origin = start.displacement
        self.thermal_work = thermal_work
        self._dead_load = dead_load
        self._measures = measures
        self._weighs = bool(dead_load.any())
        self.steps: list[Increment] = []
        self.highest_load = self.most_work = 0.0
        self._stride = 1  # between the states that are kept
        self._peaks = _Peaks()
        self._append(start, thermal_work or start.strain_energy + start.dissipated, True)

    @property
    def now(self) -> State:
        state = self.steps[-1].state
        assert state is not None
        return state

    @property
    def least_load(self) -> float:
        """Forces are judged against this, once the load has fallen below it."""
        return 1e-2 * self.highest_load

    @property
    def previous(self) -> State | None:
        """The state before `now`, if `now` can still be taken back."""
        return self.steps[-2].state if len(self.steps) - 1 > self._peaks.seen else None

    def peak(self) -> int | None:
        """The step of the highest load that the joint then failed to keep, if there is one."""
        peaks = self._peaks
        while peaks.seen < len(self.steps) - 1:
            peaks = peaks.after(self.steps)
        return (peaks.record if peaks.fell else peaks.passed) or None

    def possible_rise(self) -> float:
        """How far the load could have risen within the last step, going on as it did in the one before."""
        if len(self.steps) < 3:
            return 0.0
        first, second, last = self.steps[-3:]
        spans = [
            (getattr(second, key) - getattr(first, key), getattr(last, key) - getattr(second, key)) for key in _PACES
        ]
        return (second.load - first.load) * min(
            (now / then for then, now in spans if then > 0 and now > 0), default=0.0
        )

    def work_to(self, state: State) -> float:
        """The work of a step to this state, by the trapezoidal rule."""
        now = self.now
        dead = float(self._dead_load @ (state.x - now.x)) if self._weighs else 0.0
        return 0.5 * (now.load + state.load) * (state.displacement - now.displacement) + dead

    def commit(self, state: State, loading: bool) -> None:
        self._append(state, self.steps[-1].work + self.work_to(state), loading)
        self._thin()

    def count_from_rest(self) -> None:
        """Before any step: measure the displacement from before the dead load and the temperature change."""
        self.steps[0].displacement, self.origin = self.origin, 0.0

    def commit_heated(self, state: State, work: float) -> None:
        """A step of temperature. Earlier states are dropped, since fields are worked out at the last temperature."""
        self._append(state, self.steps[-1].work + work, True)
        self.steps[-2].state = None

    def take_back(self) -> None:
        self.steps.pop()
        self.highest_load = max(step.load for step in self.steps)

    def _append(self, state: State, work: float, loading: bool) -> None:
        travel = self.steps[-1].travel + abs(state.displacement - self.now.displacement) if self.steps else 0.0
        self.steps.append(
            Increment(
                state.displacement - self.origin,
                travel,
                state.load,
                work,
                state.strain_energy,
                state.dissipated,
                state.plastic_work,
                state.frictional_work,
                state.failed_area,
                loading,
                tuple(float(form.weights @ state.x[form.dofs]) for form in self._measures),
                state,
            )
        )
        self.highest_load = max(self.highest_load, state.load)
        self.most_work = max(self.most_work, work - self.thermal_work, state.dissipated if self.thermal_work else 0.0)

    def _thin(self) -> None:
        """Keep evenly spread states, the peak's and the latest, so that memory does not grow with the steps."""
        index = len(self.steps) - 1 - _RECENT
        if index <= self._peaks.seen:
            return
        candidates = [index, self._peaks.record, self._peaks.passed]
        self._peaks = self._peaks.after(self.steps)
        if index >= _MOST_FRAMES * self._stride:
            self._stride *= 2
            candidates += range(0, index, self._stride // 2)
        for candidate in candidates:
            if candidate % self._stride and candidate not in (self._peaks.record, self._peaks.passed):
                self.steps[candidate].state = None
