"""What every analysis returns, and what debonding adds."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from bondfem.arrays import Floats
from bondfem.case.case import Case
from bondfem.fem.response import Curve
from bondfem.notices import Notice, StopReason, Warned, warning_fields
from bondfem.problem import Problem
from bondfem.version import __version__

if TYPE_CHECKING:
    from bondfem.fem.fields import Fields
    from bondfem.fracture.solution import Solution

FORMAT_VERSION = 1


def summary_head(title: str, analysis: str) -> dict[str, Any]:
    """What every summary begins with."""
    return {"format_version": FORMAT_VERSION, "bondfem_version": __version__, "title": title, "analysis": analysis}


def status_of(reason: StopReason) -> Literal["complete", "stopped"]:
    return "stopped" if reason in ("stalled", "interrupted") else "complete"


@dataclass(frozen=True, eq=False)
class Outcome(Warned):
    """What every analysis returns. The fields that its repr shows go into the summary."""

    status: Literal["complete", "stopped"]
    message: str
    stop_reason: StopReason = field(default="finished", kw_only=True)
    warnings: list[Notice]
    dofs: int
    solve_seconds: float
    case: Case | None = field(repr=False)  # with every default filled in; None for a problem that a script composed
    check: dict[str, Any] | None = field(default=None, repr=False, kw_only=True)  # estimated errors, if asked for
    _problem: Problem | None = field(default=None, repr=False, kw_only=True)  # None for a closed form

    _analysis: ClassVar[str]

    @property
    def interrupted(self) -> bool:
        return self.stop_reason == "interrupted"

    @property
    def title(self) -> str:
        return self._problem.title if self._problem else self.case.title if self.case else ""

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        shown = {item.name: getattr(self, item.name) for item in fields(self) if item.repr}
        last = {key: shown.pop(key) for key in ("dofs", "solve_seconds")} | warning_fields(shown.pop("warnings"))
        check = {"check": self.check} if self.check else {}
        return summary_head(self.title, self._analysis) | shown | check | last


@dataclass(frozen=True, eq=False)
class Solved(Outcome):
    """The outcome of a finite element analysis."""

    _fields: "Fields" = field(repr=False, kw_only=True)

    @property
    def problem(self) -> Problem:
        """The Problem that was solved."""
        assert self._problem
        return self._problem

    def _solution(self, step: int) -> "Solution":
        from bondfem.fracture.solution import Solution  # loads numba

        return Solution.of(self._fields.assembly, self._fields.state(step))


@dataclass(frozen=True, eq=False)
class Debonding(Solved):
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
    measures: dict[str, Floats] = field(repr=False)  # the history of each that the model names

    _analysis = "debonding"

    def solution(self, step: int | None = None) -> "Solution":
        """For `bondfem.fracture`: one of the steps whose fields were kept; by default the peak, or the last."""
        return self._solution(self._fields.peak_or_last if step is None else step)


@dataclass(frozen=True)
class BondStresses:
    """In MPa, against x along the specimen. Shear is positive where it is greatest. What a model lacks is NaN."""

    x: Floats
    peel: Floats
    shear: Floats


@dataclass(frozen=True)
class Growth:
    """At the most critical tip, for each length of the crack. G is at the result's load.

    With no toughness, the last three are NaN.
    """

    crack: Floats
    G_I: Floats
    G_II: Floats
    G: Floats
    mode_mix: Floats
    toughness: Floats
    critical_load: Floats
    critical_displacement: Floats
