"""One reference value beside ours, and the runs that give ours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from bondfem.analyses.run import analyse
from bondfem.build.building import build
from bondfem.case.case import Case, joint_of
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


def case(example: str, **changes: Any) -> Case:
    """A shipped example; `specimen__crack=3` stands for specimen.crack = 3."""
    return load_case(example_files()[example], {key.replace("__", "."): v for key, v in changes.items()})


def joint(example: str, **changes: Any) -> Joint:
    return joint_of(case(example, **changes))


def run(example: str, **changes: Any) -> Any:
    result = analyse(build(case(example, **changes)))
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def fracture_at(load: float | None, *lengths: float, **keys: Any) -> dict[str, Any]:
    """The [analysis] table of a fracture run that solves only these other crack lengths."""
    return {"kind": "fracture", "crack_lengths": lengths, **keys} | ({"load": load} if load else {})
