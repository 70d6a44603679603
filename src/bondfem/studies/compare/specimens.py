"""The methods for a built-in specimen, whose case can take each model of its adhesive, and the closed forms."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bondfem.analyses.closed_form.analysis import analyse_closed_form, title
from bondfem.analyses.closed_form.formulas import formula, limit_load
from bondfem.analyses.run import analyse
from bondfem.build.building import build
from bondfem.build.specimens.models import elastic_model
from bondfem.build.specimens.tips import tip_grid
from bondfem.case.case import Case, filled_case, joint_of
from bondfem.case.closed_forms import SPECIMENS, misfit
from bondfem.case.values import ModelName
from bondfem.errors import InputError
from bondfem.fem.fields import Fields
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fracture.solution import Solution
from bondfem.interrupts import poll_interrupt
from bondfem.notices import Notice
from bondfem.studies.compare.bond_stresses import bond_stresses, edge_moment
from bondfem.studies.compare.methods import DEBONDING, Attempt, Method, Plan, by_finite_elements, own_notes

_BONDS = {"interface": "springs", "solid": "solid layer", None: "rigid bond"}
_SHARES = np.linspace(0.05, 1, 8) ** 2  # of the load, at which a single lap's edge moment is found


def specimen_plan(case: Case) -> Plan:
    if case.analysis.geometry is None:  # a lap joint's rotation is what the formulas are to be judged against
        turning = case.specimen.large_rotations and case.analysis.kind != "corner"
        case = case.replace(analysis=case.analysis.replace(geometry="nonlinear" if turning else "linear"))
    joint = joint_of(case)
    load = case.analysis.load or _own_load(case)
    filled = filled_case(joint).model_copy(update={"bond": case.bond})
    return Plan(load, list(_attempts(case, load)), filled, joint.warnings)


def variant(case: Case, layer: str | None = None, **analysis: Any) -> Case:
    """The case under another analysis, and with this model of its adhesive."""
    if analysis.get("load"):
        analysis["displacement"] = None
    adhesive = case.adhesive
    if adhesive and layer and (layer == "interface") != (adhesive.model == "interface"):
        adhesive = adhesive.replace(model=layer, crack_plane="middle")
    return case.replace(adhesive=adhesive, analysis=case.analysis.replace(**analysis))


def _own_load(case: Case) -> float:
    """That of the case's own analysis. For debonding, the load at which fracture mechanics has the crack grow."""
    joint = joint_of(case)
    kind = case.analysis.kind
    if kind in ("debonding", "closed-form"):
        if joint.envelope is None and not case.analysis.displacement:
            raise InputError("analysis.load: missing; give the load to compare the methods at, or bond.toughness")
        if case.specimen.crack or joint.springs:
            kind = "fracture"
    keys: dict[str, Any] = {"kind": kind, "crack_lengths": () if kind == "fracture" else None}
    if case.analysis.kind == "debonding" and joint.envelope:
        keys["displacement"] = None
    result: Any = analyse(build(variant(case, **keys)))
    return float(result.highest_load if kind == "debonding" else result.load)


def _attempts(case: Case, load: float) -> Iterator[Attempt]:
    """The case's own model of the bond is first."""
    joint = joint_of(case)
    own = "solid" if joint.gap else "interface" if case.adhesive else None
    layers = sorted(("interface", "solid"), key=lambda layer: layer != own) if own else [None]
    for layer in layers:
        yield f"FE, {_BONDS[layer]}", partial(by_fracture, case, load, layer)
    if joint.case.analysis.geometry == "nonlinear":
        yield f"FE, {_BONDS[own]}, linear", partial(by_fracture, case, load, own, geometry="linear")
    if not case.specimen.crack:
        yield "FE, corner", partial(_by_corner, case, load)
    yield DEBONDING, partial(_by_debonding, case)
    for name in SPECIMENS:
        reason = misfit(name, joint)
        if reason:
            yield title(name, joint).split(",")[0], reason
            continue
        yield title(name, joint), partial(_by_closed_form, case, load, name, False)
        if title(name, joint, simple=True) != title(name, joint):
            yield title(name, joint, simple=True), partial(_by_closed_form, case, load, name, True)


def by_fracture(case: Case, load: float, layer: str | None, **analysis: Any) -> Method:
    """With the stresses along the bond. A solid layer with no crack has those, but no G."""
    uncracked = layer == "solid" and not case.specimen.crack
    case = variant(case, "interface" if uncracked else layer, kind="fracture", load=load, **analysis)
    joint = joint_of(case).with_solid_layer() if uncracked else joint_of(case)
    method = Method() if uncracked else by_finite_elements(case)

    solver = ElasticSolver(elastic_model(joint, tip_grid(joint)), poll_interrupt)
    lap = case.specimen.kind == "single-lap"
    loads = load * (_SHARES if lap else np.ones(1))
    try:
        states = [solver.solve(Control("load", value)) for value in loads]
    except Stalled as reason:
        raise InputError(f"analysis.load: {reason}; lower it") from None
    if lap:
        moments = [edge_moment(joint, Solution.of(solver.assembly, state)) for state in states]
        method = replace(method, edge_moments=(loads, np.array(moments)))
    if layer:
        stresses = bond_stresses(joint, Fields(solver.assembly, {1: states[-1]}))
        method = replace(method, stresses=stresses)
        if joint.springs or uncracked:  # else they are singular at the tips
            method = replace(method, max_peel=float(stresses.peel.max()), max_shear=float(stresses.shear.max()))
    return replace(method, dofs=solver.assembly.model.mesh.points.size)


def _by_corner(case: Case, load: float) -> Method:
    if not case.bond.critical_intensity:
        raise InputError("it needs bond.critical_intensity for a failure load")
    return by_finite_elements(variant(case, "solid", kind="corner", load=load, geometry="linear"))


def _by_debonding(case: Case) -> Method:
    given = joint_of(case).case.bond
    if not (given.strength and given.toughness):
        raise InputError("it needs bond.strength and bond.toughness")
    debonding = case.analysis.kind == "debonding"
    layer = None if debonding or getattr(case.specimen, "fillet", None) else "interface"
    end = case.analysis.displacement if debonding else None
    return by_finite_elements(variant(case, layer, kind="debonding", displacement=end, load=None))


def _by_closed_form(case: Case, load: float, model: ModelName, simple: bool) -> Method:
    joint = joint_of(variant(case, kind="closed-form", model=model, load=load))
    limit = limit_load(model, joint, simple)
    if load > limit:
        at_limit = joint_of(variant(case, kind="closed-form", model=model, load=limit))
        note = Notice("bond_yields_first", f"The whole bond yields at {limit:.4g} N, below this load.")
        return Method(failure_load=analyse_closed_form(at_limit, simple).critical_load or limit, notes=[note])
    result = analyse_closed_form(joint, simple)
    moments = None
    if case.specimen.kind == "single-lap" and result.edge_moment is not None:
        found = [formula(model, joint, value, simple) for value in load * _SHARES]
        moments = load * _SHARES, np.array([(each.tips[0] if model == "yang" else each).edge_moment for each in found])
    return Method(
        **{key: getattr(result, key) for key in ("G_I", "G_II", "G", "max_peel", "max_shear", "stresses", "growth")},
        failure_load=result.critical_load,
        notes=own_notes(result),
        edge_moments=moments,
    )
