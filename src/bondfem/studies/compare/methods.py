"""One joint by one method, in the terms that all methods share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bondfem.analyses.result import BondStresses, Growth, Outcome
from bondfem.analyses.run import analyse
from bondfem.arrays import Floats
from bondfem.build.building import build
from bondfem.case.case import Case
from bondfem.notices import ABOUT_THE_CASE, Notice
from bondfem.problem import Problem

FIGURES = ("G_I", "G_II", "G", "J", "max_peel", "max_shear", "failure_load")
DEBONDING = "FE, cohesive"


@dataclass(frozen=True, eq=False)
class Method:
    """What a method does not give is None. `differences` are shares of the reference's figures."""

    name: str = ""
    G_I: float | None = None
    G_II: float | None = None
    G: float | None = None
    J: float | None = None
    max_peel: float | None = None
    max_shear: float | None = None
    failure_load: float | None = None
    differences: dict[str, float] = field(default_factory=dict)
    notes: list[Notice] = field(default_factory=list)  # why it may be wrong for this joint
    stresses: BondStresses | None = field(default=None, repr=False)
    growth: Growth | None = field(default=None, repr=False)
    edge_moments: tuple[Floats, Floats] | None = field(default=None, repr=False)  # of a single lap: loads, moments
    dofs: int = field(default=0, repr=False)


Attempt = tuple[str, Callable[[], Method] | str]  # a method's name, with the way to run it or the reason not to


@dataclass(frozen=True)
class Plan:
    """The variants of one case that a comparison runs."""

    load: float
    attempts: list[Attempt]
    case: Case  # filled, but for the keys that would bind one method to another's choice
    warnings: Sequence[Notice]
    problem: Problem | None = None  # of the case as given, if its mesh file is to be saved


def by_finite_elements(case: Case) -> Method:
    """By the case's own kind of analysis."""
    result: Any = analyse(build(case))
    kind = case.analysis.kind
    keys = ("G_I", "G_II", "G", "J", "growth") if kind == "fracture" else ()
    return Method(
        **{key: getattr(result, key) for key in keys},
        failure_load=result.peak_load if kind == "debonding" else result.critical_load,
        notes=own_notes(result),
        dofs=result.dofs,
    )


def own_notes(result: Outcome) -> list[Notice]:
    """The warnings that are the method's own."""
    if result.interrupted:
        raise KeyboardInterrupt
    notes = [warning for warning in result.warnings if warning.code not in ABOUT_THE_CASE]
    return [Notice("stalled", result.message), *notes] if result.stop_reason == "stalled" else notes
