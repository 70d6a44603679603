"""A joint by a closed form: its stresses, G, and the load at which its crack grows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bondfem.analyses.closed_form.formulas import formula, limit_load
from bondfem.analyses.closed_form.ranges import beyond_range
from bondfem.analyses.elastic import capacity_checks
from bondfem.analyses.result import BondStresses, Growth, Outcome
from bondfem.build.specimens.problem import other_cracks
from bondfem.case.case import filled_case
from bondfem.case.joint import Joint
from bondfem.case.values import ModelName
from bondfem.errors import InputError
from bondfem.fem.kernels import stopwatch
from bondfem.notices import Notice

_TRIAL_LOAD = 1e-6  # per unit width: the search for the critical load starts below any that is real
_LEAST_RATIO = 1e-12  # keeps the first estimate of that load finite where G is zero
_TOLERANCE = 1e-9  # relative, on the critical load
_STRESS_POINTS = 401  # along the bond
_FIGURES = ("G_I", "G_II", "G", "max_peel", "max_shear", "edge_moment", "displacement")
TITLES: dict[ModelName, str] = {
    "beam": "Corrected beam theory",
    "krenk": "Krenk",
    "volkersen": "Volkersen",
    "goland-reissner": "Goland-Reissner",
    "hart-smith": "Hart-Smith",
    "yang": "Yang",
}


@dataclass(frozen=True, eq=False)
class ClosedForm(Outcome):
    """Figures are at `load`. One that the model does not have is None, and is left out of the summary."""

    model: ModelName
    load: float
    G_I: float | None
    G_II: float | None
    G: float
    max_peel: float | None
    max_shear: float | None
    edge_moment: float | None
    displacement: float | None
    mode_mix: float
    critical_load: float | None
    stresses: BondStresses | None = field(repr=False)
    growth: Growth = field(repr=False)

    _analysis = "closed-form"

    @property
    def summary(self) -> dict[str, Any]:
        return {key: value for key, value in super().summary.items() if value is not None or key not in _FIGURES}


def title(model: ModelName, joint: Joint, simple: bool = False) -> str:
    if model == "hart-smith" and joint.case.bond.strength:
        return f"{TITLES[model]}, {'elastic' if simple else 'elastic-plastic'}"
    return "Simple beam theory" if model == "beam" and simple else TITLES[model]


def analyse_closed_form(joint: Joint, simple: bool = False) -> ClosedForm:
    """`simple` is as for `formula`."""
    model = joint.case.analysis.model
    assert model
    with stopwatch() as seconds:
        critical = _critical_load(model, joint, simple)
        load = _load(model, joint, simple, critical)
        found = formula(model, joint, load, simple)
        figures = {name: float(getattr(found, name)) if hasattr(found, name) else None for name in _FIGURES}
        if model == "yang":
            figures["edge_moment"] = max(found.tips, key=lambda tip: tip.G).edge_moment
        rows = [_row(model, other, load, simple) for other in (joint, *other_cracks(joint))]
    beyond = list(beyond_range(model, joint, found, simple))
    warnings = [*joint.warnings, *(Notice("formula_range", text) for text in beyond)]
    if critical and joint.envelope:
        failing = formula(model, joint, critical, simple)
        late = [text for text in beyond_range(model, joint, failing, simple) if text not in beyond]
        warnings += [Notice("formula_range", text).about("At the critical load") for text in late]
        warnings += capacity_checks(joint.bond_capacity, critical)
        if not joint.envelope.covers(_mix(failing)):
            text = f"The mode mix, {_mix(failing):.2f}, is outside bond.toughness_curve, so its nearest end is used."
            warnings.append(Notice("mix_outside_curve", text))
    at = "the critical load" if load == critical else f"{load:.5g} N"
    return ClosedForm(
        status="complete",
        message=f"{title(model, joint, simple)}, at {at}.",
        warnings=warnings,
        dofs=0,
        solve_seconds=seconds[0],
        case=filled_case(joint),
        model=model,
        load=load,
        **figures,  # type: ignore[arg-type]
        mode_mix=_mix(found),
        critical_load=critical,
        stresses=_stresses(joint, found),
        growth=Growth(*np.array(sorted(rows)).T),
    )


def _load(model: ModelName, joint: Joint, simple: bool, critical: float | None) -> float:
    analysis = joint.case.analysis
    limit = limit_load(model, joint, simple)
    if analysis.load and analysis.load > limit:
        raise InputError(
            f"analysis.load: {analysis.load:g} N is more than the {limit:.4g} N at which the whole bond yields; lower "
            "it, or remove bond.strength for the elastic model"
        )
    if analysis.load:
        return analysis.load
    compliance = getattr(formula(model, joint, min(1.0, limit), simple), "displacement", None)
    if analysis.displacement and compliance and not joint.case.specimen.large_rotations:
        return max(analysis.displacement) / float(compliance)
    if critical is None:
        raise InputError(f"analysis.load: missing; {model} needs it for this joint")
    return critical


def _mix(found: Any) -> float:
    return float(getattr(found, "G_II", 0.0) / found.G)


def _critical_load(model: ModelName, joint: Joint, simple: bool) -> float | None:
    """Return the load at which G reaches the toughness at either tip, or else a plastic bond yields all along."""
    envelope = joint.envelope
    limit = limit_load(model, joint, simple)
    if envelope is None:
        return None

    def excess(load: float) -> float:
        found = formula(model, joint, min(load, limit), simple)
        tips = getattr(found, "tips", [found])
        ratio = max(tip.G / envelope(_mix(tip)) for tip in tips)
        return float(np.sqrt(ratio)) - 1

    low = _TRIAL_LOAD * joint.case.specimen.width
    at_low = excess(low)
    if at_low >= 0:  # a lever's weight alone
        return None
    high = min(low / max(at_low + 1, _LEAST_RATIO), limit)
    at_high = excess(high)
    while at_high < -_TOLERANCE:
        if high >= limit:
            return limit
        low = high
        high = min(2 * high, limit)
        at_high = excess(high)
    if at_high < _TOLERANCE:
        return high
    from scipy.optimize import brentq

    return float(brentq(excess, low, high, rtol=_TOLERANCE))


def _row(model: ModelName, joint: Joint, load: float, simple: bool) -> tuple[float, ...]:
    """Return the joint's row of Growth."""
    rates = [np.nan] * 4
    failure = (np.nan,) * 3
    if load <= limit_load(model, joint, simple):
        found = formula(model, joint, load, simple)
        rates = [*(float(getattr(found, name, np.nan)) for name in ("G_I", "G_II", "G")), _mix(found)]
    critical = _critical_load(model, joint, simple)
    if critical and joint.envelope:
        found = formula(model, joint, critical, simple)
        failure = float(joint.envelope(_mix(found))), critical, float(getattr(found, "displacement", np.nan))
    return joint.case.specimen.crack, *rates, *failure


def _stresses(joint: Joint, found: Any) -> BondStresses | None:
    if not hasattr(found, "bond_length"):
        return None
    angles = np.linspace(0, np.pi, _STRESS_POINTS)
    x = float(found.bond_length) * (1 - np.cos(angles)) / 2  # closer together at the ends
    peel = found.peel(x) if hasattr(found, "peel") else x * np.nan
    shear = found.shear(x) if hasattr(found, "shear") else x * np.nan
    return BondStresses(joint.outline.bonded[0] + x, peel, shear)
