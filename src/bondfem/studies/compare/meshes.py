"""The methods for a user's mesh or deck, whose case can change only its kind of analysis."""

from functools import partial
from typing import Any

from bondfem.analyses.run import analyse
from bondfem.build.building import build, build_problem
from bondfem.case.case import Case
from bondfem.case.schema import is_deck
from bondfem.case.tables import Bond
from bondfem.errors import InputError
from bondfem.studies.compare.methods import DEBONDING, Attempt, Method, Plan, by_finite_elements


def mesh_plan(case: Case) -> Plan:
    problem = build_problem(case)
    assert problem.case
    load = case.analysis.load or _own_load(case)
    at_load = {"load": load or None, "displacement": None}
    attempts: list[Attempt] = [("FE, fracture", partial(_by, case, kind="fracture", **at_load))]
    if problem.model.large_rotations:
        attempts.append(("FE, fracture, linear", partial(_by, case, kind="fracture", geometry="linear", **at_load)))
    if case.bond.critical_intensity:
        attempts.append(("FE, corner", partial(_by, case, kind="corner", geometry="linear", **at_load)))
    else:
        attempts.append(("FE, corner", "it needs bond.critical_intensity for a failure load"))
    if case.interface or is_deck(case):
        end = case.analysis.displacement if case.analysis.kind == "debonding" else None
        attempts.append((DEBONDING, partial(_by, case, kind="debonding", displacement=end, load=None)))
    else:
        attempts.append((DEBONDING, "it needs an [[interface]]"))
    attempts.append(("Closed forms", "none describes a user's mesh"))
    filled = problem.case.model_copy(update={key: getattr(case, key) for key in ("bond", "interface", "mesh")})
    return Plan(load, attempts, filled, problem.warnings, problem)


def _own_load(case: Case) -> float:
    """That of the case's own analysis. For debonding, the load at which a crack grows, or else the highest."""

    def result(**keys: Any) -> Any:
        return analyse(build(_variant(case, crack_lengths=(), **keys)))

    if case.analysis.kind != "debonding":
        return float(result().load)
    try:
        found = result(kind="fracture")
        return float(found.critical_load or found.load)
    except InputError:
        return float(result().highest_load)


def _variant(case: Case, **keys: Any) -> Case:
    analysis = case.analysis.model_copy(update=keys)
    bond = Bond() if is_deck(case) and analysis.kind == "debonding" else case.bond
    return case.replace(analysis=analysis, bond=bond)


def _by(case: Case, **keys: Any) -> Method:
    return by_finite_elements(_variant(case, **keys))
