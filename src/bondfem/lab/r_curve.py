"""From a clean curve to its R-curves, their plateau and the initiation values."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from bondfem.arrays import Flags, Floats, Ints, Pair
from bondfem.case.joint import Joint
from bondfem.errors import InputError
from bondfem.lab.cleaning import CleanCurve
from bondfem.lab.landmarks import initiation_points, peak_row
from bondfem.lab.methods import LEAST_READINGS, METHODS, Arms, Calibration, Methods, methods_for
from bondfem.lab.options import REGRESSION, Options
from bondfem.lab.plateau import Stretch, find_plateau, mean_along
from bondfem.lab.signals import noise, smoothed

_LEAST_LOAD = 0.04  # of the peak; below it, the compliance is mostly noise
_LEAST_GROWTH = 0.01  # of the crack length


@dataclass(frozen=True)
class RCurve:
    """The arrays hold one value for each row of the record, and NaN where there is none."""

    crack: Floats  # as read, from the load line or the support
    equivalent_crack: Floats
    rates: dict[str, Floats]
    rows: Ints  # those that count
    steady_crack: Floats  # the equivalent crack at those rows, made never to fall
    peak: int
    stretch: Stretch | None
    on_stretch: Flags
    toughness: dict[str, float | None]
    initiation: dict[str, dict[str, Any]]
    mode_mix: float
    flexural_modulus: float
    root_rotation: dict[str, float]
    readings: int  # of the crack length, during growth


def r_curve(curve: CleanCurve, joint: Joint, options: Options, calibrated: list[Pair]) -> RCurve:
    """`calibrated` holds crack lengths and their compliances, to use in place of those during growth."""
    specimen: Any = joint.case.specimen
    displacement, load, bends = curve.displacement, curve.load, specimen.on_rollers
    crack, grown = _crack_lengths(curve, specimen.crack)
    rows = curve.rows[(load[curve.rows] > _LEAST_LOAD * load.max()) & (displacement[curve.rows] > 0)]
    if len(rows) < 2:
        raise InputError(f"{curve.record.name}: too few rows are under load; check --slack and the columns")
    read = rows[grown[rows] & (crack[rows] <= (specimen.span / 2 if bends else np.inf))]
    calibration = Calibration(curve.compliance, crack[read], displacement[read] / load[read])
    readings = calibration.readings
    if calibrated:
        calibration = Calibration(curve.compliance, *np.transpose([*calibrated, (specimen.crack, curve.compliance)]))
    if options.root_rotation == REGRESSION and (calibration.readings < LEAST_READINGS or specimen.kind == "mmb"):
        raise InputError(
            f"{curve.record.name}: --root-rotation regression needs a DCB or ENF with {LEAST_READINGS} or more "
            "readings of the growing crack; name their column with --crack, or give --calibration"
        )
    methods = methods_for(specimen, Arms(joint), calibration, options.root_rotation)

    equivalent = np.full(len(load), np.nan)
    loaded = (load > 0) & (displacement > 0)
    equivalent[loaded] = methods.equivalent_crack(displacement[loaded], load[loaded])
    start, end = methods.cracks
    # Noise in the load moves the crack length and G together, so rows are placed by a smoothed length.
    steady = methods.equivalent_crack(smoothed(displacement[rows]), smoothed(load[rows]))
    steady = np.maximum(isotonic_regression(steady, weights=load[rows] ** 2).x, start)
    count = max(int(np.searchsorted(steady, end, "right")), 2)
    rows, steady = rows[:count], steady[:count]
    rates = {
        name: methods.rates[name](displacement, load, equivalent if name == "cbbm" else crack)
        for name in METHODS
        if name == "cbbm" or (name in methods.rates and readings)
    }

    stretch = None
    least = start * (_LEAST_GROWTH + 2 * noise(load[rows]) / load[rows].max())
    if options.plateau:
        stretch = Stretch(options.plateau, 0.0, True)
    elif steady[-1] - steady[0] > least:
        stretch = find_plateau(steady, rates["cbbm"][rows])
    within = (steady >= stretch.cracks[0]) & (steady <= stretch.cracks[1]) if stretch else np.zeros(count, bool)
    if options.plateau and not within.any():
        raise InputError(
            f"{curve.record.name}: no row lies within --plateau; its equivalent crack runs from "
            f"{steady[0]:.4g} to {steady[-1]:.4g} mm"
        )
    on_stretch = np.zeros(len(load), bool)
    on_stretch[rows[within]] = True
    peak = peak_row(load, rows, bends)
    mix = methods.mode_mix(load[rows], steady)
    return RCurve(
        crack=crack,
        equivalent_crack=equivalent,
        rates=rates,
        rows=rows,
        steady_crack=steady,
        peak=peak,
        stretch=stretch,
        on_stretch=on_stretch,
        toughness={name: _level(steady[within], values[rows[within]]) for name, values in rates.items()},
        initiation=_initiation(curve, peak, methods, crack, specimen),
        mode_mix=float(np.mean(mix[within] if within.any() else mix[rows == peak])),
        flexural_modulus=float(methods.flexural_modulus),
        root_rotation=methods.root_rotation,
        readings=readings,
    )


def _crack_lengths(curve: CleanCurve, initial: float) -> tuple[Floats, Flags]:
    """The whole crack length, from a column that may hold only its growth; and where it has grown."""
    crack = curve.record.crack
    if not np.isfinite(crack).any():
        return crack, np.zeros(len(crack), bool)
    if not (crack != 0).all() and np.nanmin(np.where(crack == 0, np.inf, crack)) > 0.8 * initial:
        crack = np.where(crack == 0, np.nan, crack)  # zeros stand for rows with no reading
    elif np.nanmin(crack) < 0.5 * initial:
        crack = crack + initial
    crack = np.where(crack > 0, crack, np.nan)
    early = crack[: curve.straight[0] + 2]
    start = np.nanmax(early) if np.isfinite(early).any() else initial
    return crack, (crack > start * (1 + 1e-9)) & (np.arange(len(crack)) > curve.straight[1])


def _level(crack: Floats, rate: Floats) -> float | None:
    known = np.isfinite(rate)
    level = mean_along(crack[known], rate[known]) if known.any() else 0.0
    return level if level > 0 else None


def _initiation(curve: CleanCurve, peak: int, methods: Methods, crack: Floats, specimen: Any) -> dict[str, Any]:
    points, known = initiation_points(curve, peak), np.flatnonzero(np.isfinite(crack))
    found = {}
    for name, (row, *values) in points.items():
        displacement, load = np.array(values)[:, None]
        length = np.interp(row, known, crack[known], left=specimen.crack) if len(known) else specimen.crack
        if not len(known) and specimen.kind == "dcb" and row > points["five_percent"][0]:
            length = np.nan  # the crack has grown, and its initial length would overstate G
        lengths = dict.fromkeys(METHODS, np.array([length])) | {"cbbm": methods.equivalent_crack(displacement, load)}
        rates = {
            key: methods.rates[key](displacement, load, lengths[key]).item() for key in METHODS if key in methods.rates
        }
        found[name] = {"displacement": displacement.item(), "load": load.item()}
        found[name]["G"] = {key: rate if rate > 0 else None for key, rate in rates.items()}
    return found
