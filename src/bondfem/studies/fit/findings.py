"""What the search for one mode has found, as the summary gives it, with its warnings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from bondfem.arrays import Floats, Ints, Pair
from bondfem.case.tables import Bond
from bondfem.lab.specimen import Tested
from bondfem.notices import Notice, warning_fields
from bondfem.studies.fit.estimate import CONFIDENCE, Estimate
from bondfem.studies.fit.runs import Run
from bondfem.studies.fit.search import Stage
from bondfem.studies.fit.surface import machine_load
from bondfem.studies.fit.target import Target

MODES = ("I", "II")
UNITS = {"toughness": "N/mm", "strength": "MPa", "plateau_end": "mm"}
WIDEST = 1.5  # the ratio of its interval's ends, beyond which a parameter is not determined
_LEAST_ERROR = 1e-3  # of each parameter, for what a finer mesh still would change
_MOST_MISFIT = 0.02  # of the peak, beyond the noise; with more, the law does not describe the curve
_MOST_DISAGREEMENT = 0.08  # with cbbm's toughness; with more, one of the two is misled
_ERROR_QUANTILE = 0.97  # larger errors are clipped, because a sudden drop may come a row late


@dataclass(frozen=True)
class Overlay:
    """A test beside a run with the fitted law, in one frame."""

    test: Tested
    displacement: Floats  # of each row, less the fitted slack
    rows: Ints  # those that were fitted
    model: tuple[Floats, Floats] | None
    warnings: list[Notice]
    summary: dict[str, Any]


def parameters(stage: Stage, mode: int, bond: Bond) -> list[dict[str, Any]]:
    listed = []
    for name in stage.estimate.intervals:
        value = getattr(bond, name)[mode]
        low, high = _widened_interval(stage, name, value)
        open_below, open_above = _open_ends(stage.estimate, name)
        interval = [0.0 if open_below else float(low), None if open_above else float(high)]
        determined = bool(not (open_below or open_above) and high < WIDEST * low)
        listed.append(
            {"name": name, "mode": MODES[mode], "value": value, "interval": interval, "determined": determined}
        )
    return listed


def _widened_interval(stage: Stage, name: str, value: float) -> Pair:
    """Widen a parameter's interval for the change with the mesh, and for scatter between the specimens."""
    low, high = stage.estimate.intervals[name]
    mesh_change = abs(np.log(stage.estimate.values[name] / stage.before.values[name])) if stage.before else 0.0
    margin = np.exp(mesh_change + _LEAST_ERROR)
    low = min(low, value) / margin
    high = max(high, value) * margin

    own = [each.intervals[name] for each in stage.alone]
    specimens_differ = own and max(ends[0] for ends in own) > min(ends[1] for ends in own)
    if specimens_differ:
        scatter = np.std([np.log(each.values[name]) for each in stage.alone], ddof=1) / np.sqrt(len(own))
        margin = np.exp(stdtrit(len(own) - 1, (1 + CONFIDENCE) / 2) * scatter)
        low = min(low, value / margin)
        high = max(high, value * margin)
    return low, high


def _open_ends(found: Estimate, name: str) -> tuple[bool, bool]:
    """Whether the parameter's interval is open below, and above."""
    if name == "toughness":
        return False, False
    if name == "strength":
        return found.open_ends
    return found.open_ends[::-1]  # a weaker bond fails at a larger jump


def interval_text(parameter: dict[str, Any]) -> str:
    low, high = parameter["interval"]
    unit = UNITS[parameter["name"]]
    if high is None:
        return f"{low:.3g} {unit} or more" if low else "any value tried"
    if not low:
        return f"up to {high:.3g} {unit}"
    digits = 4 if parameter["determined"] else 2
    return f"{low:#.{digits}g} to {high:#.{digits}g} {unit}".replace(". ", " ")


def overlays(stage: Stage) -> Iterator[Overlay]:
    for at, target in enumerate(stage.targets):
        test = target.test
        shift = float(stage.estimate.scales[at, 2])
        own_law = stage.alone[at].values if stage.alone else stage.estimate.values
        run = stage.overlays[at] if stage.overlays else None
        warnings = list(test.curve_warnings)
        misfit = None
        model = None
        if run:
            model = (run.displacement, run.load)
            misfit = _misfit(target, run, shift)
            warnings += _fit_checks(target, own_law["toughness"], misfit, several=len(stage.targets) > 1)
        summary = test.reading | {
            "slack": test.curve.slack + shift,
            "peak_load": float(test.curve.load[test.peak]),
            "modulus_factor": float(stage.moduli[at]),
            "cbbm_toughness": target.toughness,
            "own_law": own_law,
            "misfit": misfit,
            **warning_fields(warnings),
        }
        yield Overlay(test, test.curve.displacement - shift, target.rows, model, warnings, summary)


def _misfit(target: Target, run: Run, shift: float) -> float:
    errors = np.abs(machine_load(target.displacement - shift, run.displacement, run.load) - target.load)
    clipped = np.minimum(errors, np.quantile(errors, _ERROR_QUANTILE))
    return _rms_over_peak(clipped, target)


def _rms_over_peak(loads: Floats, target: Target) -> float:
    return float(np.sqrt(np.mean(loads**2)) / target.load.max())


def _fit_checks(target: Target, toughness: float, misfit: float, several: bool) -> Iterator[Notice]:
    if abs(toughness / target.toughness - 1) > _MOST_DISAGREEMENT:
        yield Notice(
            "methods_disagree",
            f"This curve is fitted with a toughness of {toughness:.3g} N/mm, but cbbm gives {target.toughness:.3g} "
            "N/mm. Look at its R-curve, with `bondfem reduce`.",
        )
    expected = _rms_over_peak(target.deviation, target)
    excess = float(np.sqrt(max(misfit**2 - expected**2, 0)))
    if excess > _MOST_MISFIT:
        cause = "The specimens may differ, or G" if several else "G"
        yield Notice(
            "law_misfit",
            f"The fitted law misses this curve by {excess:.1%} of its peak, beyond the noise. {cause} may change as "
            "the crack grows, which this law cannot follow. Look at the overlay before using it.",
        )


def undetermined(parameter: dict[str, Any]) -> Notice:
    name = parameter["name"].replace("_", " ")
    return Notice(
        "not_determined",
        f"The data do not determine the mode {parameter['mode']} {name}: {interval_text(parameter)} fits as well. "
        f"The {parameter['value']:.3g} {UNITS[parameter['name']]} written depends on the start; see whether your "
        "joint is sensitive to it.",
    )
