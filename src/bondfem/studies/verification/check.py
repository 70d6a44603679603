"""One reference value beside ours, and the runs that give ours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from bondfem.analyses.kinds import analyse, grid_for
from bondfem.case.case import joint_of
from bondfem.case.examples import example_files
from bondfem.case.file import load_case
from bondfem.case.joint import Joint


@dataclass(frozen=True)
class Check:
    case: str
    quantity: str
    reference: float
    source: str
    ours: float | None  # None if the run did not give it
    tolerance: float | None  # a share of the reference; None if the difference is only reported

    @property
    def difference(self) -> float | None:
        return None if self.ours is None else float(self.ours / self.reference - 1)

    @property
    def missed(self) -> bool:
        return self.difference is None or not abs(self.difference) <= (self.tolerance or float("inf"))


@dataclass(frozen=True)
class Topic:
    name: str  # for `bondfem verify NAME`
    title: str
    checks: Callable[[], Iterator[Check]]
    note: str


def joint(example: str, **changes: Any) -> Joint:
    """A shipped example; `specimen__crack=3` stands for specimen.crack = 3."""
    return joint_of(load_case(example_files()[example], {key.replace("__", "."): v for key, v in changes.items()}))


def run(example: str, **changes: Any) -> Any:
    changed = joint(example, **changes)
    result = analyse(changed, grid_for(changed))
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def fracture_at(load: float | None, *lengths: float, **keys: Any) -> dict[str, Any]:
    """The [analysis] table of a fracture run that solves only these other crack lengths."""
    return {"kind": "fracture", "crack_lengths": lengths, **keys} | ({"load": load} if load else {})
