"""Validity checks of a test curve. Each warns of a reason why its numbers may be wrong."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from bondfem.case.joint import Joint
from bondfem.lab.cleaning import CleanCurve
from bondfem.lab.headings import CRACK, DISPLACEMENT, LOAD, MILLIMETRES, NEWTONS
from bondfem.lab.methods import LEAST_READINGS, Arms, initial_compliance
from bondfem.lab.ordering import SWAPPED
from bondfem.lab.plateau import LEAST_SHARE, MOST_TREND
from bondfem.lab.r_curve import RCurve
from bondfem.lab.signals import noise
from bondfem.notices import Notice
from bondfem.specimens.lap import LapJoint

# The initial stiffness, over the expected one
_BEAM_STIFFNESS = (1 / 1.3, 1.3)  # outside this, the columns, the units or the case may be wrong
_LAP_STIFFNESS = (0.1, 1.5)  # the grips and the frame often stretch more than a lap joint does
_NEAR_STIFFNESS = (0.4, 2.5)  # within this, the difference is too small to blame on the columns or units
_EXPLAINED_STIFFNESS = (1 / 1.5, 1.5)  # other columns or units are suggested only if they bring it within this

# The load curve
_MOST_SLACK_ERROR = 0.05  # of the elastic displacement at the peak; beyond it, --slack contradicts the curve
_MOST_NOISE = 0.04  # of the peak; a noisier column may not be the load
_UNBROKEN_LOAD = 0.95  # of the peak; a lap joint that ends above this may not have failed
_UNBROKEN_NOISES = 4  # standard deviations, so that noise does not pass for a fall
_LEAST_IDLE_ROWS = 9  # fewer cannot show that the load is level during the slack
_LEAST_IDLE_LOAD = 0.01  # of the peak; a smaller offset is not reported
_IDLE_NOISES = 8  # standard errors, so that noise does not pass for an offset
_MOST_IDLE_DRIFT = 0.3  # of the offset, so that a rising toe does not pass for one

# The R-curve
_USUAL_TOUGHNESS = (0.003, 60)  # N/mm; outside this, a unit is probably wrong
_MOST_DISAGREEMENT = 0.15  # with cbbm; beyond it, the crack readings or the modulus may be wrong
_MOST_IN_JUMPS = 0.5  # of the growth; beyond it, the mean mixes initiation with arrest
_JUMP_DROP = 0.05  # the least fall of ln(load) from one row to the next that is a jump
_JUMP_NOISES = 6  # standard deviations, so that noise does not pass for a jump
_JUMP_STEEPNESS = 5  # that fall over the rise of ln(displacement), so that sparse rows do not pass for jumps
_HELD_LOAD = 0.3  # of the peak; below it the specimen may have parted, and the compliance gives no crack
_LONGEST_CRACK = 1.1  # over specimen.length; the equivalent crack is somewhat longer than the real one
_MOST_START_ERROR = 0.03  # of specimen.crack; beyond it, the first reading contradicts the case
_READ_OVER_EQUIVALENT = (0.6, 1.25)  # outside this, the crack column or its unit is probably wrong
# The formulas are for small displacements.
_MOST_DEFLECTION = 0.2  # of the half-span
_MOST_OPENING = 0.4  # of the crack length


def expected_stiffness(joint: Joint) -> float:
    """The stiffness by corrected beam theory. For a lap joint, it is that of the two adherends as bars."""
    specimen: Any = joint.case.specimen
    if isinstance(specimen, LapJoint):
        adherends = (joint.lower, joint.upper)
        return joint.width / sum(specimen.length / 2 / (each.flexural_modulus * each.thickness) for each in adherends)
    arms = Arms(joint)
    beam = arms.corrected(arms.rotation(arms.E))
    return 1 / initial_compliance(specimen.beam_test(beam), specimen.crack)


def curve_checks(curve: CleanCurve, joint: Joint) -> Iterator[Notice]:
    """Check the load curve, on which both a reduction and a fit depend."""
    is_lap = isinstance(joint.case.specimen, LapJoint)
    stiffness = 1 / curve.compliance
    expected = expected_stiffness(joint)
    least, most = _LAP_STIFFNESS if is_lap else _BEAM_STIFFNESS
    if not least <= stiffness / expected <= most:
        yield Notice(
            "stiffness_mismatch",
            f"The initial stiffness, {stiffness:.4g} N/mm, is {stiffness / expected:.3g} times the specimen's "
            f"{expected:.4g} N/mm. {_likely_cause(curve, expected)}",
        )
    elif is_lap and curve.record.columns.get(LOAD, {}).get("unit_from") == "assumed":
        yield Notice(
            "assumed_value", "The file gives no unit for the load, so N is assumed; confirm it with --load-unit."
        )

    peak = curve.load.max()
    if abs(curve.slack_seen - curve.slack) > _MOST_SLACK_ERROR * peak * curve.compliance:
        yield Notice(
            "slack_mismatch",
            f"The curve shows {curve.slack_seen:.3g} mm of slack, but --slack takes off {curve.slack:.3g} mm.",
        )
    idle = _idle_load(curve)
    if idle:
        yield Notice(
            "load_offset", f"The load reads {idle:.3g} N during the slack. If the cell was not zeroed, take that off."
        )
    scatter = noise(curve.load)
    if scatter > _MOST_NOISE * peak:
        yield Notice(
            "noisy_load", f"The load scatters by {scatter / peak:.0%} of its peak from row to row; check its column."
        )
    if is_lap and curve.load[-1] > _UNBROKEN_LOAD * peak - _UNBROKEN_NOISES * scatter:
        yield Notice(
            "no_peak",
            "The load never falls, so the joint may not have failed: its strength is at least the value given.",
        )


def _idle_load(curve: CleanCurve) -> float | None:
    """The load early in the slack, if it is level and clearly not zero."""
    before = slice(curve.straight[0])
    in_slack = curve.record.displacement[before] < curve.slack_seen
    idle = curve.load[before][in_slack]
    if len(idle) < _LEAST_IDLE_ROWS:
        return None
    thirds = np.array_split(idle, 3)
    first = float(np.median(thirds[0]))
    second = float(np.median(thirds[1]))
    least = _LEAST_IDLE_LOAD * curve.load.max() + _IDLE_NOISES * noise(curve.load) / np.sqrt(len(idle))
    is_level = abs(second - first) < _MOST_IDLE_DRIFT * abs(first)
    return first if is_level and abs(first) > least else None


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] < value < limits[1]


def _likely_cause(curve: CleanCurve, expected: float) -> str:
    """Say which swap of columns or change of units would give the expected stiffness."""
    columns = curve.record.columns
    causes = []
    if columns and not _within(1 / curve.compliance / expected, _NEAR_STIFFNESS):
        if _within(curve.compliance / expected, _EXPLAINED_STIFFNESS):
            causes.append(f"{SWAPPED}; check --load and --displacement.")
        taken = NEWTONS[columns[LOAD]["unit"]] / MILLIMETRES[columns[DISPLACEMENT]["unit"]]
        for length, force in product(("mm", "in", "µm", "m"), ("N", "kN", "lbf", "kgf")):
            stiffness = NEWTONS[force] / MILLIMETRES[length] / taken / curve.compliance
            if _within(stiffness / expected, _EXPLAINED_STIFFNESS):
                causes.append(f"It would fit with --load-unit {force} --displacement-unit {length}; check the units.")
                break
    if causes:
        return " Or: ".join(causes)
    return "Check the columns and units, the case's dimensions and modulus, and --machine-compliance."


def crack_checks(curve: CleanCurve, found: RCurve, joint: Joint) -> Iterator[Notice]:
    """Check the R-curves, on which a fit does not depend."""
    specimen = joint.case.specimen
    yield from _plateau_checks(found, specimen)
    yield from _toughness_checks(curve, found)
    yield from _length_checks(curve, found, specimen)
    yield from _reading_checks(curve, found, specimen)
    yield from _displacement_checks(curve, found, specimen)


def _plateau_checks(found: RCurve, specimen: Any) -> Iterator[Notice]:
    stretch = found.stretch
    if stretch is None:
        yield Notice(
            "no_plateau",
            "The R-curve has no plateau: the crack grew too little, or G was still rising steeply. "
            "There are initiation values, but no toughness.",
        )
    elif not stretch.is_plateau:
        if specimen.on_rollers:
            advice = "The process zone may reach the loading point: lengthen the span"
        else:
            advice = "Grow the crack further"
        yield Notice(
            "no_plateau",
            f"The R-curve has no plateau: G is nowhere level within {MOST_TREND:.0%} over {LEAST_SHARE:.0%} of the "
            f"growth. The toughness given is only the mean of its flattest stretch, along which G changes by "
            f"{stretch.trend:+.0%}. {advice}, or choose a stretch with --plateau.",
        )


def _toughness_checks(curve: CleanCurve, found: RCurve) -> Iterator[Notice]:
    toughness = found.toughness["cbbm"]
    if toughness and not _within(toughness, _USUAL_TOUGHNESS):
        yield Notice(
            "unit_check",
            f"A toughness of {toughness:.3g} N/mm is unlike any bond's; check --load-unit and --displacement-unit.",
        )
    if found.stretch and _share_in_jumps(curve, found) > _MOST_IN_JUMPS:
        yield Notice(
            "unstable_growth",
            "The crack grew in jumps, so the mean mixes initiation with arrest. The initiation values say more.",
        )
    if not toughness:
        return
    differing = [
        method for method, value in found.toughness.items() if value and abs(value / toughness - 1) > _MOST_DISAGREEMENT
    ]
    if differing:
        yield Notice(
            "methods_disagree",
            f"The toughness by {' and '.join(differing)} differs from that by cbbm by over {_MOST_DISAGREEMENT:.0%}. "
            "Check the crack readings and the modulus; with a long process zone, only cbbm holds.",
        )


def _share_in_jumps(curve: CleanCurve, found: RCurve) -> float:
    """The share of the crack's growth for which the load drops at once."""
    growth = np.diff(found.steady_crack)
    if not growth.any():
        return 0.0
    load = curve.load[found.rows]
    drop = -np.diff(np.log(load))
    advance = np.diff(np.log(curve.displacement[found.rows]))
    is_large = drop > _JUMP_DROP + _JUMP_NOISES * noise(load) / load[1:]
    is_steep = drop > _JUMP_STEEPNESS * advance
    return float(growth[is_large & is_steep].sum() / growth.sum())


def _length_checks(curve: CleanCurve, found: RCurve, specimen: Any) -> Iterator[Notice]:
    if specimen.kind != "dcb":
        return
    held = curve.rows[curve.load[curve.rows] > _HELD_LOAD * curve.load.max()]
    if len(held) and found.equivalent_crack[held[-1]] > _LONGEST_CRACK * specimen.length:
        yield Notice(
            "crack_beyond_specimen",
            "The crack grows beyond specimen.length, and those rows are left out; check the length.",
        )


def _reading_checks(curve: CleanCurve, found: RCurve, specimen: Any) -> Iterator[Notice]:
    if CRACK in curve.record.columns and found.readings < LEAST_READINGS and found.stretch:
        yield Notice(
            "few_crack_readings",
            f"The crack column has fewer than {LEAST_READINGS} readings of a growing crack, which ccm needs.",
        )
    known = found.rows[np.isfinite(found.crack[found.rows])]
    if not len(known):
        return
    first = found.crack[known[0]]
    last = found.crack[known[-1]]
    equivalent = found.equivalent_crack[known[-1]]
    read_before_growth = known[0] <= curve.straight[1]
    if read_before_growth and abs(first / specimen.crack - 1) > _MOST_START_ERROR:
        yield Notice(
            "crack_mismatch", f"The crack column starts at {first:.4g} mm, but specimen.crack is {specimen.crack:g} mm."
        )
    elif not _within(last / equivalent, _READ_OVER_EQUIVALENT):
        yield Notice(
            "crack_mismatch",
            f"The crack is read as {last:.4g} mm where the compliance gives {equivalent:.4g} mm; "
            "check --crack and --crack-unit.",
        )


def _displacement_checks(curve: CleanCurve, found: RCurve, specimen: Any) -> Iterator[Notice]:
    if specimen.kind == "mmb":
        return
    rows = found.rows[found.on_stretch[found.rows]] if found.stretch else np.array([found.peak])
    if specimen.on_rollers:
        length = specimen.span / 2
        length_name = "half-span"
        most = _MOST_DEFLECTION
    else:
        length = found.equivalent_crack[rows]
        length_name = "crack length"
        most = _MOST_OPENING
    ratio = (curve.displacement[rows] / length).max()
    if ratio > most:
        yield Notice(
            "large_displacement",
            f"The displacement reaches {ratio:.2f} of the {length_name}. "
            "The formulas are for small displacements, and may overstate a real test's G.",
        )
