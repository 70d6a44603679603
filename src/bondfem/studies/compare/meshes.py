"""A user's mesh by each finite element method that applies to it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from bondfem.analyses.kinds import analyse
from bondfem.bodies.body import Body
from bondfem.bodies.building import described
from bondfem.case.case import Case
from bondfem.case.schema import is_deck
from bondfem.case.tables import Bond
from bondfem.errors import InputError
from bondfem.studies.compare.methods import DEBONDING, Method, own_notes

_FIGURES = ("G_I", "G_II", "G", "J")


def body_load(case: Case, body: Body) -> float:
    """That of the case's own analysis. For debonding, the load at which a crack grows, or else the highest."""
    if body.case.analysis.kind == "debonding":
        try:
            found = _run(case, kind="fracture")
            return float(found.critical_load or found.load)
        except InputError:
            return float(_run(case).highest_load)
    return float(_run(case).load)


def body_attempts(case: Case, body: Body, load: float) -> Iterator[tuple[str, Callable[[], Method] | str]]:
    """As for a built-in specimen: each method's name, with the way to run it or the reason not to."""
    at_load = {"load": load or None, "displacement": None}
    yield "FE, fracture", partial(_by_fracture, case, **at_load)
    if body.case.analysis.geometry == "nonlinear":
        yield "FE, fracture, linear", partial(_by_fracture, case, **at_load, geometry="linear")
    wanting = "it needs bond.critical_intensity for a failure load"
    yield "FE, corner", partial(_by_corner, case, **at_load) if case.bond.critical_intensity else wanting
    yield DEBONDING, partial(_by_debonding, case)
    yield "Closed forms", "none describes a user's mesh"


def _run(case: Case, **keys: Any) -> Any:
    analysis = case.analysis.model_copy(update=keys)
    bond = Bond() if is_deck(case) and analysis.kind == "debonding" else case.bond
    return analyse(described(case.replace(analysis=analysis, bond=bond)), None)


def _method(result: Any, **figures: Any) -> Method:
    return Method(**figures, notes=own_notes(result, result._joint), dofs=result.dofs)


def _by_fracture(case: Case, **keys: Any) -> Method:
    result = _run(case, kind="fracture", **keys)
    return _method(result, **{key: getattr(result, key) for key in _FIGURES}, failure_load=result.critical_load)


def _by_corner(case: Case, **keys: Any) -> Method:
    result = _run(case, kind="corner", geometry="linear", **keys)
    return _method(result, failure_load=result.critical_load)


def _by_debonding(case: Case) -> Method:
    if not (case.interface or is_deck(case)):
        raise InputError("it needs an [[interface]]")
    end = case.analysis.displacement if case.analysis.kind == "debonding" else None
    result = _run(case, kind="debonding", displacement=end, load=None)
    return _method(result, failure_load=result.peak_load)
