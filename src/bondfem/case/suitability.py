"""Whether an analysis can treat a case, and which of the case's keys it has no use for."""

from bondfem.case.closed_forms import fitting, misfit
from bondfem.case.joint import Joint
from bondfem.case.schema import CaseTables
from bondfem.case.tables import Adherend, Analysis
from bondfem.notices import Notice
from bondfem.tables.table import BadKey

# The analyses that have a use for each of these keys.
_USERS = {
    "load": ("fracture", "corner", "closed-form"),
    "crack_lengths": ("fracture", "closed-form"),
    "mix_length": ("fracture",),
    "model": ("closed-form",),
}


def unused_analysis_keys(analysis: Analysis, *keys: str) -> list[Notice]:
    unused = [key for key in keys if analysis.kind not in _USERS[key] and getattr(analysis, key)]
    return [
        Notice("unused_key", f'analysis.{key} has no effect, because analysis.kind is "{analysis.kind}".')
        for key in unused
    ]


def check_suitability(joint: Joint) -> list[Notice]:
    """Returns warnings, or raises BadKey."""
    case, warnings = joint.case, unused_analysis_keys(joint.case.analysis, *_USERS)
    analysis, adhesive = case.analysis, case.adhesive
    if adhesive and adhesive.crack_plane == "interface" and adhesive.model == "interface":
        raise BadKey("adhesive.crack_plane", 'a layer with no thickness in the mesh has no faces; set model = "solid"')
    _check_shape(joint)
    if analysis.temperature_change:
        _check_temperature(joint)
    if analysis.kind == "debonding":
        _check_debonding(joint)
        return warnings
    warnings += _unused_inelastic_keys(joint)
    if analysis.kind == "corner":
        _check_corner(case)
    else:
        if analysis.kind == "closed-form":
            _check_closed_form(joint)
        else:
            warnings += _check_crack(case)
        _check_loaded(case, joint.envelope is not None, "toughness")
        _check_crack_lengths(case)
    if analysis.load and analysis.displacement:
        warnings.append(
            Notice("unused_key", "analysis.load is used, and analysis.displacement has no effect; remove one of them.")
        )
    return warnings


def _check_shape(joint: Joint) -> None:
    case, adhesive = joint.case, joint.case.adhesive
    if joint.outline.fillet:
        if case.specimen.crack or case.analysis.kind != "debonding":
            raise BadKey(
                "specimen.fillet",
                "the built-in fillet is for debonding from no crack; for a crack or a corner start from "
                "`bondfem example filleted-lap`",
            )
        if not adhesive or adhesive.model != "solid":
            raise BadKey("specimen.fillet", 'a fillet is part of a meshed adhesive; set adhesive.model = "solid"')
    if case.specimen.kind in ("scarf", "tdcb") and any(table.strength for table in joint.adherends):
        raise BadKey("adherend.strength", f"the plies of a {case.specimen.kind} specimen cannot crack; remove it")
    if case.specimen.kind == "scarf" and adhesive and adhesive.model == "damage":
        raise BadKey("adhesive.model", 'crack bands need square cells, and a scarf\'s are slanted; use "solid"')


def _check_temperature(joint: Joint) -> None:
    case, key = joint.case, "analysis.temperature_change"
    if case.analysis.kind == "closed-form":
        raise BadKey(key, "no closed form here has thermal stresses; remove it, or use finite elements")
    bands = any(table.strength for table in joint.adherends) or (case.adhesive and case.adhesive.model == "damage")
    if bands and case.analysis.kind == "debonding":
        raise BadKey(key, 'crack bands take no thermal strain; use adhesive.model = "solid" and no adherend.strength')
    if case.adhesive and joint.gap and case.adhesive.expansion is None:
        raise BadKey("adhesive.expansion", "missing; a temperature change needs it for every material, even if it is 0")


def _check_debonding(joint: Joint) -> None:
    case = joint.case
    adhesive, element = case.adhesive, case.mesh.element
    if adhesive and adhesive.yield_stress and adhesive.model != "solid":
        raise BadKey("adhesive.yield_stress", 'only a solid layer can yield; set model = "solid", or remove it')
    if any(table and table.yield_stress for table in (*joint.adherends, adhesive)) and element in ("quad4i", "tri3"):
        raise BadKey("mesh.element", f"{element} cannot yield here without locking; use quad8, tri6 or quad4")
    plies = any(table.strength for table in joint.adherends)
    if (plies or (adhesive and adhesive.model == "damage")) and element.startswith("tri"):
        raise BadKey("mesh.element", "a crack band needs rows of quads; use quad8")
    if plies and case.specimen.kind == "butt":
        raise BadKey(
            "adherend.strength", "plies crack along their own plane, which in a butt joint bears nothing; remove it"
        )


def _unused_inelastic_keys(joint: Joint) -> list[Notice]:
    kind = joint.case.analysis.kind
    tables = {"adherend": joint.adherends, "adhesive": [joint.case.adhesive], "bond": [joint.case.bond]}
    return [
        Notice(
            "elastic_analysis", f"{name}.{key} has no effect, because a {kind} analysis is elastic and has no friction."
        )
        for name, key in (
            ("adherend", "yield_stress"),
            ("adherend", "strength"),
            ("adhesive", "yield_stress"),
            ("bond", "friction"),
        )
        if any(getattr(table, key, None) for table in tables[name])
    ]


def _check_closed_form(joint: Joint) -> None:
    model = joint.case.analysis.model
    if problem := misfit(model, joint) if model else "missing":
        raise BadKey("analysis.model", f"{problem}; {fitting(joint)}")
    if model != "beam" and joint.case.adhesive and (joint.case.adhesive.nu or 0) < 0:
        raise BadKey("adhesive.nu", "the closed forms need 0 or more; use finite elements")


def _check_crack(case: CaseTables) -> list[Notice]:
    if case.specimen.crack:
        return []
    if not (case.adhesive and case.adhesive.model == "interface"):
        raise BadKey(
            "specimen.crack",
            'there is no crack for a fracture analysis; give its length, or set analysis.kind = "corner"',
        )
    text = (
        "There is no crack: G is that of the springs at the end of the bond, which would start one. "
        "Give specimen.crack for a crack of known length."
    )
    return [Notice("no_crack", text)]


def _check_crack_lengths(case: CaseTables) -> None:
    for crack in case.analysis.crack_lengths or ():
        try:
            case.specimen.replace(crack=crack).outline(_adherends(case)[0][1].thickness or 0.0)
        except ValueError as error:
            raise BadKey("analysis.crack_lengths", str(error).split("crack: ")[-1]) from None


def _check_corner(case: CaseTables) -> None:
    if case.specimen.crack:
        raise BadKey(
            "specimen.crack",
            f"the bond of this {case.specimen.kind} ends in a crack, not a corner; "
            'set analysis.kind = "fracture", or use a lap or butt joint with no crack',
        )
    if not case.adhesive or case.adhesive.model == "interface":
        raise BadKey(
            "adhesive.model",
            'a corner is where a meshed adhesive meets an adherend; give [adhesive] with model = "solid"',
        )
    for where, adherend in _adherends(case):
        if adherend.E1:
            raise BadKey(
                where,
                f"{adherend.material or 'its material'} is orthotropic, and a corner analysis treats isotropic "
                'wedges only; give specimen.crack and set analysis.kind = "fracture"',
            )
    if case.analysis.geometry == "nonlinear":
        raise BadKey(
            "analysis.geometry",
            'a corner analysis is linear; remove geometry, or give specimen.crack and set analysis.kind = "fracture"',
        )
    if case.mesh.element != "quad8":
        raise BadKey("mesh.element", "a corner's fields need the default element, quad8; remove the key")
    _check_loaded(case, bool(case.bond.critical_intensity), "critical_intensity")


def _check_loaded(case: CaseTables, can_fail: bool, key: str) -> None:
    if not (case.analysis.load or case.analysis.displacement or can_fail):
        raise BadKey("analysis.load", f"missing; give the load to analyse at, or bond.{key} to find the failure load")


def _adherends(case: CaseTables) -> list[tuple[str, Adherend]]:
    table = case.adherend
    if table.lower and table.upper:
        return [("adherend.lower", table.lower), ("adherend.upper", table.upper)]
    return [("adherend", table)]
