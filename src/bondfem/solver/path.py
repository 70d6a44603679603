"""The record of accepted steps. This is the one place where a state is committed."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats
from bondfem.solver.state import State

_MOST_FRAMES = 40
_RECENT = 4  # steps that can be taken back


@dataclass
class Step:
    displacement: float  # from the start of the path
    load: float
    work: float
    strain_energy: float
    dissipated: float
    failed_area: float
    loading: bool  # False where the user's history unloads
    state: State | None  # kept for a bounded number of steps


class Path:
    def __init__(self, start: State, dead_load: Floats) -> None:
        self.origin, self._dead_load = start.displacement, dead_load
        self.steps: list[Step] = []
        self.highest_load = self.most_work = 0.0
        self._stride, self._peak = 1, 0
        self._append(start, start.strain_energy + start.dissipated, True)

    @property
    def now(self) -> State:
        state = self.steps[-1].state
        assert state is not None
        return state

    @property
    def previous(self) -> State | None:
        return self.steps[-2].state if len(self.steps) > 1 else None

    def work_to(self, state: State) -> float:
        """The work of a step to this state, by the trapezoidal rule."""
        now = self.now
        dead = float((self._dead_load * (state.x - now.x)).sum())
        return 0.5 * (now.load + state.load) * (state.displacement - now.displacement) + dead

    def commit(self, state: State, loading: bool) -> None:
        self._append(state, self.steps[-1].work + self.work_to(state), loading)
        self._thin()

    def take_back(self) -> None:
        self.steps.pop()
        self.highest_load = max(step.load for step in self.steps)

    def _append(self, state: State, work: float, loading: bool) -> None:
        self.steps.append(
            Step(
                state.displacement - self.origin,
                state.load,
                work,
                state.strain_energy,
                state.dissipated,
                state.failed_area,
                loading,
                state,
            )
        )
        self.highest_load, self.most_work = max(self.highest_load, state.load), max(self.most_work, work)

    def _thin(self) -> None:
        """Keep evenly spread states, the highest peak's and the latest, so memory does not grow with the steps."""
        index = len(self.steps) - 1 - _RECENT
        if index < 1:
            return
        candidates = [index, self._peak]
        step, after = self.steps[index], self.steps[index + 1]
        if after.load < step.load > self.steps[self._peak].load and after.loading:
            self._peak = index
        if index >= _MOST_FRAMES * self._stride:
            self._stride *= 2
            candidates += range(0, index, self._stride // 2)
        for candidate in candidates:
            if candidate % self._stride and candidate != self._peak:
                self.steps[candidate].state = None


def peak_step(steps: list[Step]) -> int | None:
    """The step of the highest load that the joint then failed to keep while still being loaded, if any.

    A ripple on a rising curve is no peak: where the load later goes higher, it must first have fallen by 1 %.
    """
    load = np.array([step.load for step in steps])
    record = np.maximum.accumulate(load)
    lost = np.diff([step.dissipated for step in steps], prepend=0) > 0
    falling = lost & (np.diff(load, prepend=0) < 0) & [step.loading for step in steps]
    dropped = falling & (load < np.where(record == record[-1], 1 - 1e-3, 1 - 1e-2) * record)
    return int(np.argmax(load == record[dropped][-1])) if dropped.any() else None
