"""What every analysis returns, and what debonding adds."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from bondfem.analyses.fields import Fields
from bondfem.arrays import Floats
from bondfem.bodies.body import Body
from bondfem.case.case import Case, joint_of
from bondfem.case.joint import Joint
from bondfem.errors import InputError
from bondfem.fracture.solution import Solution
from bondfem.interrupts import INTERRUPTED
from bondfem.version import __version__

FORMAT_VERSION = 1

# How the message of a stopped run begins.


def summary_head(case: Case, analysis: str) -> dict[str, Any]:
    """What every summary begins with."""
    return {"format_version": FORMAT_VERSION, "bondfem_version": __version__, "title": case.title, "analysis": analysis}


@dataclass(frozen=True)
class Curve:
    """One value for each step, from rest, in mm, N and N mm. `crack_length` counts the fully failed bond."""

    displacement: Floats
    load: Floats
    crack_length: Floats
    work: Floats
    strain_energy: Floats
    dissipated: Floats  # in all, with these two, which are None if nothing can yield or rub
    plastic_work: Floats | None = None
    frictional_work: Floats | None = None


@dataclass(frozen=True)
class Progress:
    """The latest step. `fraction` is a rough share of the run done."""

    step: int
    displacement: float
    load: float
    fraction: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """What every analysis returns. The fields that its repr shows go into the summary."""

    status: Literal["complete", "stopped"]
    message: str
    warnings: list[str]
    dofs: int
    solve_seconds: float
    case: Case = field(repr=False)  # with every default filled in
    check: dict[str, Any] | None = field(default=None, repr=False, kw_only=True)  # estimated errors, if asked for
    _body: Body | None = field(default=None, repr=False, kw_only=True)  # of a user's mesh

    @property
    def _joint(self) -> Joint | Body:
        return self._body or joint_of(self.case)

    @property
    def interrupted(self) -> bool:
        return self.message.startswith(INTERRUPTED)

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        shown = {item.name: getattr(self, item.name) for item in fields(self) if item.repr}
        last = {"dofs": shown.pop("dofs"), "solve_seconds": shown.pop("solve_seconds")}
        last["warnings"] = list(shown.pop("warnings"))
        return (
            summary_head(self.case, self.case.analysis.kind)
            | shown
            | ({"check": self.check} if self.check else {})
            | last
        )


@dataclass(frozen=True, eq=False)
class Debonding(Outcome):
    """`peak_load` and `displacement_at_peak` are None unless the curve passed a peak."""

    peak_load: float | None
    displacement_at_peak: float | None
    highest_load: float
    largest_displacement: float
    initial_stiffness: float | None
    crack_growth: float
    dissipated_energy: float
    plastic_work: float
    frictional_work: float
    energy_error: float
    steps: int
    iterations: int
    element_size: float
    curve: Curve = field(repr=False)
    _fields: Fields = field(repr=False)

    def solution(self, step: int | None = None) -> Solution:
        """For `bondfem.fracture`: one of the steps whose fields were kept; by default the peak, or the last."""
        kept = self._fields
        if step is not None and step not in kept.steps:
            raise InputError(f"step: the fields of step {step} were not kept; choose from {kept.steps}")
        return kept.solution(kept.peak_or_last if step is None else step)
