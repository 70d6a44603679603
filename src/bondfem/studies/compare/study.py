"""Every method that applies to one joint, at one load."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from bondfem.analyses.closed_form.analysis import title
from bondfem.analyses.result import Outcome, summary_head
from bondfem.bodies.body import Body
from bondfem.bodies.building import described
from bondfem.case.case import Case
from bondfem.case.closed_forms import SPECIMENS, misfit
from bondfem.case.joint import Joint
from bondfem.errors import InputError
from bondfem.studies.compare.meshes import body_attempts, body_load
from bondfem.studies.compare.methods import (
    DEBONDING,
    FIGURES,
    Method,
    by_closed_form,
    by_corner,
    by_debonding,
    by_fracture,
    variant,
)

_BONDS = {"interface": "springs", "solid": "solid layer", None: "rigid bond"}
_NEGLIGIBLE = 0.01  # a share of G, or of the greater stress, too small for a difference to mean much


@dataclass(frozen=True, eq=False)
class Comparison(Outcome):
    """`references` names, for each figure, the method that the differences are from."""

    load: float
    references: dict[str, str]
    methods: list[Method]
    left_out: dict[str, str]  # the reason, for each method that does not apply

    def __getitem__(self, name: str) -> Method:
        return {method.name: method for method in self.methods}[name]

    @property
    def summary(self) -> dict[str, Any]:
        methods = [{key: getattr(m, key) for key in ("name", *FIGURES, "differences", "notes")} for m in self.methods]
        return super().summary | summary_head(self.case, "compare") | {"methods": methods}


def compare_methods(case: Case, announce: Callable[[str], None] = lambda _: None) -> Comparison:
    """`announce` is told each method's name before it runs. Raises InputError if no finite element method can."""
    begun = time.perf_counter()
    if (
        case.analysis.geometry is None and case.specimen.kind != "mesh"
    ):  # a lap joint's rotation is what the formulas are to be judged against
        case = case.replace(analysis=_with_geometry(case))
    joint = described(case)
    if isinstance(joint, Body):
        attempts = body_attempts(case, joint, load := case.analysis.load or body_load(case, joint))
    else:
        attempts = _attempts(case, joint, load := case.analysis.load or _own_load(case, joint))
    methods, left_out = [], {}
    for name, attempt in attempts:
        try:
            if isinstance(attempt, str):
                raise InputError(attempt)
            announce(name)
            methods.append(replace(attempt(), name=name))
        except InputError as reason:
            left_out[name] = str(reason).removeprefix("Case: ")
    if not any(method.dofs for method in methods):
        raise InputError(next(iter(left_out.values())))
    references = _compare(methods)
    own = [text for text in joint.warnings if "has no effect" not in text and "no crack" not in text]
    # What is filled in for one method on a user's mesh would bind the others.
    as_given = {key: getattr(case, key) for key in ("interface", "mesh")} if isinstance(joint, Body) else {}
    return Comparison(
        status="complete",
        message=f"{len(methods)} methods, at {load:.5g} N.",
        warnings=[*own, *(f"{m.name}: {note}" for m in methods if m.name in references.values() for note in m.notes)],
        dofs=max(method.dofs for method in methods),
        solve_seconds=time.perf_counter() - begun,
        case=joint.case.model_copy(update={"bond": case.bond} | as_given),
        _body=joint if isinstance(joint, Body) else None,
        load=load,
        references=references,
        methods=methods,
        left_out=left_out,
    )


def _with_geometry(case: Case) -> Any:
    turning = case.specimen.large_rotations and case.analysis.kind != "corner"
    return case.analysis.replace(geometry="nonlinear" if turning else "linear")


def _own_load(case: Case, joint: Joint) -> float:
    """That of the case's own analysis. For debonding, the load at which fracture mechanics has the crack grow."""
    from bondfem.analyses.kinds import analyse, grid_for

    kind = case.analysis.kind
    if kind in ("debonding", "closed-form"):
        if joint.envelope is None and not case.analysis.displacement:
            raise InputError("analysis.load: missing; give the load to compare the methods at, or bond.toughness")
        cracked = case.specimen.crack or joint.springs
        kind = "fracture" if cracked else kind
    keep = {"displacement": None} if case.analysis.kind == "debonding" and joint.envelope else {}
    own = variant(case, kind=kind, crack_lengths=() if kind == "fracture" else None, **keep)
    result: Any = analyse(own, grid_for(own))
    return float(result.highest_load if kind == "debonding" else result.load)


def _attempts(case: Case, joint: Joint, load: float) -> Iterator[tuple[str, Callable[[], Method] | str]]:
    """Each method's name, with the way to run it or the reason not to. The case's own model of the bond is first."""
    own, geometry = "solid" if joint.gap else "interface" if case.adhesive else None, joint.case.analysis.geometry
    models = sorted(("interface", "solid"), key=lambda model: model != own) if own else [None]
    for model in models:
        yield f"FE, {_BONDS[model]}", partial(by_fracture, case, load, model)
    if geometry == "nonlinear":
        yield f"FE, {_BONDS[own]}, linear", partial(by_fracture, case, load, own, geometry="linear")
    if not case.specimen.crack:
        yield "FE, corner", partial(by_corner, case, load)
    yield DEBONDING, partial(by_debonding, case)
    for name in SPECIMENS:
        if reason := misfit(name, joint):
            yield title(name, joint).split(",")[0], reason
            continue
        for simple in (False, True)[: 1 + (title(name, joint) != title(name, joint, True))]:
            yield title(name, joint, simple), partial(by_closed_form, case, load, name, simple)


def _compare(methods: list[Method]) -> dict[str, str]:
    """Fill in each method's differences, and return the reference for each figure."""
    references = {}
    for key in FIGURES:
        known = [method for method in methods if getattr(method, key) is not None]
        # Debonding follows the whole process zone, so it knows the failure load best.
        finite = sorted((m for m in known if m.dofs), key=lambda m: m.name != DEBONDING)
        if not finite:
            continue
        reference, base = finite[0], getattr(finite[0], key)
        references[key] = reference.name
        stress = max(reference.max_peel or 0, reference.max_shear or 0)
        scale = (reference.G or 0) if key.startswith("G") else stress if key.startswith("max") else 0
        for method in known:
            if method is not reference and abs(base) > _NEGLIGIBLE * scale:
                method.differences[key] = getattr(method, key) / base - 1
    return references
