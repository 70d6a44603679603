"""The validity checks of a fracture analysis."""

from collections.abc import Iterator

import numpy as np

from bondfem.analyses.elastic import elastic_checks
from bondfem.analyses.fracture.cracked import DISAGREEMENT_LIMIT, Cracked, Loaded, faces_touch
from bondfem.analyses.fracture.growth import Stage
from bondfem.analyses.fracture.result import Fracture
from bondfem.case.toughness import Envelope
from bondfem.fracture.integrals import stress_intensity
from bondfem.notices import Notice

_MIX_SENSITIVITY = 0.05  # of the critical load, to a tenth of the length that the mix is stated at
_SMALL_ZONE = 0.5  # of the crack and of the ligament: a longer process zone is beyond fracture mechanics


def fracture_checks(
    cracked: Cracked, result: Fracture, critical: Loaded | None, stages: list[Stage]
) -> Iterator[Notice]:
    yield from _agreement(result)
    tip = result.tips[result.critical_tip]
    if tip.faces_touch and tip.oscillation:
        text = (
            "The faces of this interface crack touch at its tip. The mix is then that of crack closure, without "
            "friction, and K follows from it; an open tip at the same load could have a larger share of mode I."
        )
        yield Notice("crack_faces_touch", text)

    highest = max(result.load, result.critical_load or 0)
    solution = critical.solution if critical and highest > result.load else result._regular
    model = cracked.solver.assembly.model
    yield from elastic_checks(result.problem, model, solution.displacement, highest, result.critical_load)
    envelope = cracked.cracks.envelope
    if critical and envelope:
        yield from _measured_range(envelope, stages)
        yield from _mix_length(envelope, result, critical)
        yield from _process_zone(cracked, critical.rates[critical.worst(envelope)].mode_mix)


def _agreement(result: Fracture) -> Iterator[Notice]:
    model = result.problem.model
    tip = result.tips[result.critical_tip]
    mend = result.problem.remesher.advice.finer_mesh
    if model.large_rotations and model.mesh.order == 2 and not model.springs and model.corotational is None:
        mend = "The strains at the tip may be too large for VCCT, which takes them as small; then J is the better"
    mean = float(np.mean([each.G for each in result.tips]))
    for name, ours, other in (("J", tip.G, tip.J), ("the change of compliance", mean, result.G_compliance)):
        if other is not None and abs(ours - other) > DISAGREEMENT_LIMIT * abs(other):
            yield Notice("methods_disagree", f"VCCT gives {ours:.4g} N/mm, but {name} gives {other:.4g}. {mend}.")
            break
    if (tip.J_spread or 0) > DISAGREEMENT_LIMIT:
        text = f"J varies by {tip.J_spread:.1%} between its rings, so it is not reliable. {mend}."
        yield Notice("contour_spread", text)


def _measured_range(envelope: Envelope, stages: list[Stage]) -> Iterator[Notice]:
    for stage in stages:
        if stage.onset and not envelope.covers(stage.onset.mix):
            which = "The critical load" if stage is stages[0] else "Part of the growth curve"
            text = (
                f"At a crack of {stage.length:g} mm the mode mix is {stage.onset.mix:.2f}, outside "
                f"bond.toughness_curve, which runs from {envelope.measured[0]:g} to {envelope.measured[1]:g}. {which} "
                "takes the toughness of the curve's nearest end, and may be wrong; add a row at that mix."
            )
            yield Notice("mix_outside_curve", text)
            return


def _mix_length(envelope: Envelope, result: Fracture, critical: Loaded) -> Iterator[Notice]:
    worst = critical.worst(envelope)
    at = (result.tips[worst].x, result.tips[worst].y)
    if not result.mix_length or faces_touch(critical.solution, at, result.mix_length):
        return
    mix = critical.rates[worst].mode_mix
    nearer = stress_intensity(critical.solution, at, result.mix_length / 10).mode_mix
    change = float(np.sqrt(envelope(nearer) / envelope(mix))) - 1
    if abs(change) > _MIX_SENSITIVITY:
        text = (
            f"The mix of a crack between unlike materials depends on where it is stated: {mix:.2f} at "
            f"{result.mix_length:g} mm, and {nearer:.2f} at a tenth of that, which would change the critical load "
            f"by {change:+.0%}. Set analysis.mix_length to the length that the toughness was reduced at."
        )
        yield Notice("mix_length_sensitive", text)


def _process_zone(cracked: Cracked, mix: float) -> Iterator[Notice]:
    cracks = cracked.cracks
    zone = float(np.dot(cracks.process_zone, [1 - mix, mix]))
    # Springs have a G of their own, however short the crack.
    room = cracks.ligament if cracked.problem.model.springs else min(cracks.ligament, cracks.length or np.inf)
    if zone > _SMALL_ZONE * room:
        text = (
            f"By bond.strength the process zone is some {zone:.2g} mm long, which is not small beside the crack "
            'and the bond that is left. The critical load is likely too high; run analysis.kind = "debonding".'
        )
        yield Notice("long_process_zone", text)
