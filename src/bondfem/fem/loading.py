"""The history that a model is taken through."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bondfem.errors import InputError
from bondfem.fem.arguments import check_no_text

MAX_INCREMENTS = 10_000


@dataclass(frozen=True)
class Step:
    """Go to a `displacement`, or to a `load`. With neither, go on until the joint fails."""

    displacement: float | None = None
    load: float | None = None

    def __post_init__(self) -> None:
        check_no_text("Step", displacement=self.displacement, load=self.load)
        ends = [end for end in (self.displacement, self.load) if end is not None]
        if len(ends) > 1 or np.ndim(ends) > 1 or not np.isfinite(ends).all():
            raise InputError("Step: give one finite displacement or load, or neither to go on until failure")

    @property
    def until_failure(self) -> bool:
        """Whether it has no end of its own."""
        return self.displacement is None and self.load is None


@dataclass(frozen=True)
class Loading:
    """The temperature change and the dead load are applied first, and then each of the `steps` in turn.

    The solver chooses its own increments, and takes at least `increments` in all. Displacements count from where the
    temperature change and the dead load leave the model, or if `absolute` from the mesh as drawn. The run also ends
    when the cracks have grown by `final_growth`.
    """

    steps: Sequence[Step] = ()
    increments: int = 50
    absolute: bool = False
    final_growth: float = np.inf

    def __post_init__(self) -> None:
        if not (isinstance(self.steps, Sequence) and all(isinstance(step, Step) for step in self.steps)):
            raise InputError("Loading: steps must be a list of Step, such as [Step(displacement=5)]")
        check_no_text("Loading", increments=self.increments, final_growth=self.final_growth)
        if not 1 <= self.increments <= MAX_INCREMENTS:
            raise InputError(f"Loading: increments must be from 1 to {MAX_INCREMENTS:,}")

    @property
    def displacements(self) -> list[float]:
        """Where the steps that are not to a load end. That of a step until failure is infinite."""
        return [np.inf if s.displacement is None else s.displacement for s in self.steps if s.load is None]

    @property
    def loads(self) -> list[float]:
        """Where the steps to a load end."""
        return [step.load for step in self.steps if step.load is not None]

    @property
    def until_failure(self) -> bool:
        """Whether a step has no end of its own."""
        return any(step.until_failure for step in self.steps)


def travel(ends: Sequence[float]) -> float:
    """The whole way from zero to each of these in turn."""
    return float(np.abs(np.diff([0.0, *ends])).sum())
