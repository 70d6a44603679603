"""One joint by one method, in the terms that all methods share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bondfem.analyses.bond_stresses import BondStresses, bond_stresses, edge_moment
from bondfem.analyses.closed_form.analysis import analyse_closed_form
from bondfem.analyses.closed_form.formulas import formula, limit_load
from bondfem.analyses.corner import analyse_corner
from bondfem.analyses.debonding import debond
from bondfem.analyses.elastic_joint import elastic_solver, regular_mesh
from bondfem.analyses.fields import Fields
from bondfem.analyses.fracture import analyse_fracture
from bondfem.analyses.growth import Growth
from bondfem.analyses.result import Outcome
from bondfem.analyses.sizing import joint_grid
from bondfem.analyses.tip_sizing import tip_grid
from bondfem.arrays import Floats
from bondfem.bodies.body import Body
from bondfem.case.case import Case, joint_of
from bondfem.case.joint import Joint
from bondfem.case.values import ModelName
from bondfem.errors import InputError
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fracture.solution import Solution

FIGURES = ("G_I", "G_II", "G", "J", "max_peel", "max_shear", "failure_load")
DEBONDING = "FE, cohesive"
_SHARES = np.linspace(0.05, 1, 8) ** 2  # of the load, at which a single lap's edge moment is found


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
    notes: list[str] = field(default_factory=list)  # why it may be wrong for this joint
    stresses: BondStresses | None = field(default=None, repr=False)
    growth: Growth | None = field(default=None, repr=False)
    edge_moments: tuple[Floats, Floats] | None = field(default=None, repr=False)  # of a single lap: loads, moments
    dofs: int = field(default=0, repr=False)


def variant(case: Case, layer: str | None = None, **analysis: Any) -> Joint:
    """The joint under another analysis, and with this model of its adhesive."""
    if analysis.get("load"):
        analysis["displacement"] = None
    adhesive = case.adhesive
    if adhesive and layer and (layer == "interface") != (adhesive.model == "interface"):
        adhesive = adhesive.replace(model=layer, crack_plane="middle")
    return joint_of(case.replace(adhesive=adhesive, analysis=case.analysis.replace(**analysis)))


def by_fracture(case: Case, load: float, layer: str | None, **analysis: Any) -> Method:
    """A solid layer with no crack has stresses, but no G."""
    uncracked = layer == "solid" and not case.specimen.crack
    joint = variant(case, "interface" if uncracked else layer, kind="fracture", load=load, **analysis)
    figures: dict[str, Any] = {}
    if uncracked:
        joint = joint.with_solid_layer()
    else:
        result = analyse_fracture(joint, tip_grid(joint))
        figures = {key: getattr(result, key) for key in ("G_I", "G_II", "G", "J", "growth")}
        figures |= {"failure_load": result.critical_load, "notes": own_notes(result, joint)}

    grid = tip_grid(joint)
    solver, lap = elastic_solver(joint, grid, regular_mesh(joint, grid)), case.specimen.kind == "single-lap"
    loads = load * (_SHARES if lap else np.ones(1))
    try:
        states = [solver.solve(Control("load", value)) for value in loads]
    except Stalled as reason:
        raise InputError(f"analysis.load: {reason}; lower it") from None
    if lap:
        figures["edge_moments"] = loads, np.array([edge_moment(joint, Solution.of(solver.assembly, s)) for s in states])
    if layer:
        figures["stresses"] = found = bond_stresses(joint, Fields(solver.assembly, {1: states[-1]}, None))
        if joint.springs or uncracked:  # else they are singular at the tips
            figures |= {"max_peel": float(found.peel.max()), "max_shear": float(found.shear.max())}
    return Method(**figures, dofs=solver.assembly.model.mesh.points.size)


def by_corner(case: Case, load: float) -> Method:
    if not case.bond.critical_intensity:
        raise InputError("it needs bond.critical_intensity for a failure load")
    joint = variant(case, "solid", kind="corner", load=load, geometry="linear")
    result = analyse_corner(joint, tip_grid(joint))
    return Method(failure_load=result.critical_load, notes=own_notes(result, joint), dofs=result.dofs)


def by_debonding(case: Case) -> Method:
    given = joint_of(case).case.bond
    if not (given.strength and given.toughness):
        raise InputError("it needs bond.strength and bond.toughness")
    end = case.analysis.displacement if case.analysis.kind == "debonding" else None
    own = case.analysis.kind == "debonding" or bool(getattr(case.specimen, "fillet", None))
    joint = variant(case, None if own else "interface", kind="debonding", displacement=end, load=None)
    result = debond(joint, joint_grid(joint))
    return Method(failure_load=result.peak_load, notes=own_notes(result, joint), dofs=result.dofs)


def by_closed_form(case: Case, load: float, model: ModelName, simple: bool) -> Method:
    keys = {"kind": "closed-form", "model": model}
    joint = variant(case, **keys, load=load)
    if load > (limit := limit_load(model, joint, simple)):
        failure = analyse_closed_form(variant(case, **keys, load=limit), simple).critical_load
        return Method(
            failure_load=failure or limit, notes=[f"The whole bond yields at {limit:.4g} N, below this load."]
        )
    result, moments = analyse_closed_form(joint, simple), None
    if case.specimen.kind == "single-lap" and result.edge_moment is not None:
        found = [formula(model, joint, value, simple) for value in load * _SHARES]
        moments = load * _SHARES, np.array([(f.tips[0] if model == "yang" else f).edge_moment for f in found])
    return Method(
        **{key: getattr(result, key) for key in ("G_I", "G_II", "G", "max_peel", "max_shear", "stresses", "growth")},
        failure_load=result.critical_load,
        notes=own_notes(result, joint),
        edge_moments=moments,
    )


def own_notes(result: Outcome, joint: Joint | Body) -> list[str]:
    """The warnings that are the method's own."""
    if result.interrupted:
        raise KeyboardInterrupt
    elastic = [text for text in joint.warnings if "is elastic" in text]
    return [result.message] * (result.status == "stopped") + elastic + result.warnings[len(joint.warnings) :]
