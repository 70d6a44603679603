"""What the search for one mode has found, as the summary gives it, with its doubts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from bondfem.arrays import Floats, Ints
from bondfem.case.tables import Bond
from bondfem.lab.specimen import Tested
from bondfem.studies.fit.estimate import CONFIDENCE
from bondfem.studies.fit.search import Stage
from bondfem.studies.fit.surface import machine_load
from bondfem.studies.fit.target import Target

MODES = ("I", "II")
UNITS = {"toughness": "N/mm", "strength": "MPa", "plateau_end": "mm"}
WIDEST = 1.5  # the ratio of its interval's ends, beyond which a parameter is not determined
_LEAST_ERROR = 1e-3  # of each parameter, for what a finer mesh still would change
_MOST_MISFIT = 0.02
_MOST_DISAGREEMENT = 0.08


@dataclass(frozen=True)
class Overlay:
    """A test beside a run with the fitted law, in one frame."""

    test: Tested
    displacement: Floats  # of each row, less the fitted slack
    rows: Ints  # those that were fitted
    model: tuple[Floats, Floats] | None
    summary: dict[str, Any]


def parameters(stage: Stage, mode: int, bond: Bond) -> list[dict[str, Any]]:
    found, listed = stage.estimate, []
    for name, (low, high) in found.intervals.items():
        value = getattr(bond, name)[mode]
        shift = abs(np.log(found.values[name] / stage.before.values[name])) if stage.before else 0.0
        margin = np.exp(shift + _LEAST_ERROR)
        low, high = min(low, value) / margin, max(high, value) * margin
        own = [each.intervals[name] for each in stage.alone]
        if own and max(end[0] for end in own) > min(end[1] for end in own):  # the specimens truly differ
            scatter = np.std([np.log(each.values[name]) for each in stage.alone], ddof=1) / np.sqrt(len(own))
            margin = np.exp(stdtrit(len(own) - 1, (1 + CONFIDENCE) / 2) * scatter)
            low, high = min(low, value / margin), max(high, value * margin)
        # A weaker bond fails at a larger jump.
        below, above = {"toughness": (False, False), "strength": found.open_ends}.get(name, found.open_ends[::-1])
        interval = [0.0 if below else float(low), None if above else float(high)]
        determined = bool(not (below or above) and high < WIDEST * low)
        listed.append(
            {"name": name, "mode": MODES[mode], "value": value, "interval": interval, "determined": determined}
        )
    return listed


def interval_text(parameter: dict[str, Any]) -> str:
    (low, high), unit = parameter["interval"], UNITS[parameter["name"]]
    digits = 4 if parameter["determined"] else 2
    if high is None:
        return f"{low:.3g} {unit} or more" if low else "any value tried"
    return f"{low:#.{digits}g} to {high:#.{digits}g} {unit}".replace(". ", " ") if low else f"up to {high:.3g} {unit}"


def overlays(stage: Stage) -> Iterator[Overlay]:
    for at, target in enumerate(stage.targets):
        test, shift = target.test, float(stage.estimate.scales[at, 2])
        run = stage.overlays[at] if stage.overlays else None
        own, misfit, excess = (stage.alone[at] if stage.alone else stage.estimate).values, None, None
        if run:
            errors = machine_load(target.displacement - shift, run.displacement, run.load) - target.load
            errors = np.minimum(np.abs(errors), np.quantile(np.abs(errors), 0.97))  # a sudden drop may come a row late
            misfit, expected = (
                float(np.sqrt(np.mean(each**2)) / target.load.max()) for each in (errors, target.deviation)
            )
            excess = float(np.sqrt(max(misfit**2 - expected**2, 0)))
        summary = test.reading | {
            "slack": test.curve.slack + shift,
            "peak_load": float(test.curve.load[test.peak]),
            "modulus_factor": float(stage.moduli[at]),
            "cbbm_toughness": target.toughness,
            "own_law": own,
            "misfit": misfit,
            "warnings": [*test.curve_warnings, *_doubts(excess, len(stage.targets) > 1, own["toughness"], target)],
        }
        yield Overlay(
            test, test.curve.displacement - shift, target.rows, (run.displacement, run.load) if run else None, summary
        )


def _doubts(excess: float | None, several: bool, toughness: float, target: Target) -> Iterator[str]:
    if excess is not None and abs(toughness / target.toughness - 1) > _MOST_DISAGREEMENT:
        yield (
            f"This curve is fitted with a toughness of {toughness:.3g} N/mm, but cbbm gives {target.toughness:.3g} "
            "N/mm. Look at its R-curve, with `bondfem reduce`."
        )
    if excess and excess > _MOST_MISFIT:
        cause = "The specimens may differ, or G" if several else "G"
        yield (
            f"The fitted law misses this curve by {excess:.1%} of its peak, beyond the noise. {cause} may change as "
            "the crack grows, which this law cannot follow. Look at the overlay before using it."
        )


def undetermined(parameter: dict[str, Any]) -> str:
    name = parameter["name"].replace("_", " ")
    return (
        f"The data do not determine the mode {parameter['mode']} {name}: {interval_text(parameter)} fits as well. "
        f"The {parameter['value']:.3g} {UNITS[parameter['name']]} written depends on the start; see whether your "
        "joint is sensitive to it."
    )
