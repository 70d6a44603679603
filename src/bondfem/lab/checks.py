"""Reasons, found in a test curve, why its numbers may be wrong."""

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
from bondfem.specimens.lap import LapJoint

_STIFFNESS_FACTOR = 1.3
_LAP_STIFFNESS = (0.1, 1.5)  # the grips and the frame often stretch more than a lap joint does
_USUAL_TOUGHNESS = (0.003, 60)
_MOST_DISAGREEMENT = 0.15


def expected_stiffness(joint: Joint) -> float:
    """By corrected beam theory; for a lap joint, that of its two adherends as bars."""
    specimen: Any = joint.case.specimen
    if isinstance(specimen, LapJoint):
        arms = (joint.lower, joint.upper)
        return joint.width / sum(specimen.length / 2 / (arm.flexural_modulus * arm.thickness) for arm in arms)
    like = Arms(joint)
    return 1 / initial_compliance(specimen.beam_test(like.corrected(like.rotation(like.E))), specimen.crack)


def curve_doubts(curve: CleanCurve, joint: Joint) -> Iterator[str]:
    record, peak, is_lap = curve.record, curve.load.max(), isinstance(joint.case.specimen, LapJoint)
    stiffness, expected = 1 / curve.compliance, expected_stiffness(joint)
    least, most = _LAP_STIFFNESS if is_lap else (1 / _STIFFNESS_FACTOR, _STIFFNESS_FACTOR)
    if not least <= stiffness / expected <= most:
        yield (
            f"The initial stiffness, {stiffness:.4g} N/mm, is {stiffness / expected:.3g} times the specimen's "
            f"{expected:.4g} N/mm. {_likely_cause(curve, expected)}"
        )
    elif is_lap and record.columns.get(LOAD, {}).get("unit_from") == "assumed":
        yield "The file gives no unit for the load, so N is assumed; confirm it with --load-unit."
    if abs(curve.slack_seen - curve.slack) > 0.05 * peak * curve.compliance:
        yield f"The curve shows {curve.slack_seen:.3g} mm of slack, but --slack takes off {curve.slack:.3g} mm."
    if idle := _idle_load(curve):
        yield f"The load reads {idle:.3g} N during the slack. If the cell was not zeroed, take that off."
    if noise(curve.load) > 0.04 * peak:
        yield f"The load scatters by {noise(curve.load) / peak:.0%} of its peak from row to row; check its column."
    if is_lap and curve.load[-1] > 0.95 * peak - 4 * noise(curve.load):
        yield "The load never falls, so the joint may not have failed: its strength is at least the value given."


def _idle_load(curve: CleanCurve) -> float | None:
    """The load early in the slack, if it is level and clearly not zero."""
    before = slice(curve.straight[0])
    idle = curve.load[before][curve.record.displacement[before] < curve.slack_seen]
    if len(idle) < 9:
        return None
    first, second, _ = (float(np.median(part)) for part in np.array_split(idle, 3))
    least = 0.01 * curve.load.max() + 8 * noise(curve.load) / np.sqrt(len(idle))
    return first if abs(first) > least and abs(second - first) < 0.3 * abs(first) else None


def _likely_cause(curve: CleanCurve, expected: float) -> str:
    def fits(stiffness: float) -> bool:
        return 1 / 1.5 < stiffness / expected < 1.5

    columns = curve.record.columns
    if columns and not 0.4 < 1 / curve.compliance / expected < 2.5:
        causes = [f"{SWAPPED}; check --load and --displacement."] * fits(curve.compliance)
        taken = NEWTONS[columns[LOAD]["unit"]] / MILLIMETRES[columns[DISPLACEMENT]["unit"]]
        for length, force in product(("mm", "in", "µm", "m"), ("N", "kN", "lbf", "kgf")):
            if fits(NEWTONS[force] / MILLIMETRES[length] / taken / curve.compliance):
                causes.append(f"It would fit with --load-unit {force} --displacement-unit {length}; check the units.")
                break
        if causes:
            return " Or: ".join(causes)
    return "Check the columns and units, the case's dimensions and modulus, and --machine-compliance."


def crack_doubts(curve: CleanCurve, found: RCurve, joint: Joint) -> Iterator[str]:
    """About the R-curves, which a fit does not depend on."""
    specimen: Any = joint.case.specimen
    stretch, toughness = found.stretch, found.toughness["cbbm"]
    if stretch is None:
        yield (
            "The R-curve has no plateau: the crack grew too little, or G was still rising steeply. "
            "There are initiation values, but no toughness."
        )
    elif not stretch.is_plateau:
        cause = (
            "The process zone may reach the loading point: lengthen the span"
            if specimen.on_rollers
            else "Grow the crack further"
        )
        yield (
            f"The R-curve has no plateau: G is nowhere level within {MOST_TREND:.0%} over {LEAST_SHARE:.0%} of the "
            f"growth. The toughness given is only the mean of its flattest stretch, along which G changes by "
            f"{stretch.trend:+.0%}. {cause}, or choose a stretch with --plateau."
        )
    if toughness and not _USUAL_TOUGHNESS[0] < toughness < _USUAL_TOUGHNESS[1]:
        yield f"A toughness of {toughness:.3g} N/mm is unlike any bond's; check --load-unit and --displacement-unit."
    if stretch and _share_in_jumps(curve, found) > 0.5:
        yield "The crack grew in jumps, so the mean mixes initiation with arrest. The initiation values say more."
    if toughness and (
        odd := [k for k, v in found.toughness.items() if v and abs(v / toughness - 1) > _MOST_DISAGREEMENT]
    ):
        yield (
            f"The toughness by {' and '.join(odd)} differs from that by cbbm by over {_MOST_DISAGREEMENT:.0%}. Check "
            "the crack readings and the modulus; with a long process zone, only cbbm holds."
        )
    held = curve.rows[curve.load[curve.rows] > 0.3 * curve.load.max()]
    if specimen.kind == "dcb" and len(held) and found.equivalent_crack[held[-1]] > 1.1 * specimen.length:
        yield "The crack grows beyond specimen.length, and those rows are left out; check the length."
    yield from _reading_doubts(curve, found, specimen)
    rows = found.rows[found.on_stretch[found.rows]] if stretch else np.array([found.peak])
    ratio = (
        curve.displacement[rows] / (specimen.span / 2 if specimen.on_rollers else found.equivalent_crack[rows])
    ).max()
    if specimen.kind != "mmb" and ratio > (0.2 if specimen.on_rollers else 0.4):
        yield (
            f"The displacement reaches {ratio:.2f} of the {'half-span' if specimen.on_rollers else 'crack length'}. "
            "The formulas are for small displacements, and may overstate a real test's G."
        )


def _share_in_jumps(curve: CleanCurve, found: RCurve) -> float:
    """Of the crack's growth, that for which the load drops at once."""
    load, growth = curve.load[found.rows], np.diff(found.steady_crack)
    drop, advance = -np.diff(np.log(load)), np.diff(np.log(curve.displacement[found.rows]))
    sudden = (drop > 0.05 + 6 * noise(load) / load[1:]) & (drop > 5 * advance)
    return float(growth[sudden].sum() / growth.sum()) if growth.any() else 0.0


def _reading_doubts(curve: CleanCurve, found: RCurve, specimen: Any) -> Iterator[str]:
    known = found.rows[np.isfinite(found.crack[found.rows])]
    if CRACK in curve.record.columns and found.readings < LEAST_READINGS and found.stretch:
        yield f"The crack column has fewer than {LEAST_READINGS} readings of a growing crack, which ccm needs."
    if not len(known):
        return
    early = known[known <= curve.straight[1]]
    if len(early) and abs(found.crack[early[0]] / specimen.crack - 1) > 0.03:
        yield f"The crack column starts at {found.crack[early[0]]:.4g} mm, but specimen.crack is {specimen.crack:g} mm."
    elif not 0.6 < found.crack[known[-1]] / found.equivalent_crack[known[-1]] < 1.25:
        yield (
            f"The crack is read as {found.crack[known[-1]]:.4g} mm where the compliance gives "
            f"{found.equivalent_crack[known[-1]]:.4g} mm; check --crack and --crack-unit."
        )
