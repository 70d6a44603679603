"""Reasons why the numbers of a fracture analysis may be wrong."""

from collections.abc import Iterator

import numpy as np

from bondfem.analyses.cracked_joint import Loaded, faces_touch
from bondfem.analyses.doubts import elastic_doubts, refinement, thickness_doubts
from bondfem.analyses.fracture_result import Fracture
from bondfem.analyses.growth import Stage
from bondfem.analyses.sizing import zone_lengths, zones_between
from bondfem.arrays import Floats, Pair
from bondfem.bodies.body import Body
from bondfem.bodies.sections import sections_beside
from bondfem.case.joint import Joint
from bondfem.case.toughness import Envelope
from bondfem.fracture.integrals import stress_intensity
from bondfem.fracture.solution import Solution

DISAGREEMENT_LIMIT = 0.01  # between VCCT, J and the change of compliance, and between J's rings
_MIX_SENSITIVITY = 0.05  # of the critical load, to a tenth of the length that the mix is stated at


def fracture_doubts(
    joint: Joint | Body, result: Fracture, critical: Loaded | None, stages: list[Stage]
) -> Iterator[str]:
    tip = result.tips[result.critical_tip]
    finer = refinement(joint.case)
    if isinstance(joint, Joint) and joint.case.mesh.element != "quad8":
        finer = "Use the default element"
    elif joint.case.analysis.geometry == "nonlinear" and not joint.case.adhesive:
        finer = "The strains at the tip may be too large for VCCT, which takes them as small; then J is the better"
    pairs = [
        ("J", tip.G, tip.J),
        ("the change of compliance", float(np.mean([t.G for t in result.tips])), result.G_compliance),
    ]
    for name, ours, other in pairs:
        if other is not None and abs(ours - other) > DISAGREEMENT_LIMIT * abs(other):
            yield f"VCCT gives {ours:.4g} N/mm, but {name} gives {other:.4g}. {finer}."
            break
    if (tip.J_spread or 0) > DISAGREEMENT_LIMIT:
        yield f"J varies by {tip.J_spread:.1%} between its rings, so it is not reliable. {finer}."
    if tip.faces_touch and tip.oscillation:
        yield (
            "The faces of this interface crack touch at its tip. The mix is then that of crack closure, without "
            "friction, and K follows from it; an open tip at the same load could have a larger share of mode I."
        )
    if isinstance(joint, Joint):
        yield from thickness_doubts(joint)

    highest = max(result.load, result.critical_load or 0)
    solution = critical.solution if critical and highest > result.load else result._regular
    yield from elastic_doubts(joint, solution, highest, result.critical_load)
    if critical and joint.envelope:
        yield from _toughness_doubts(joint, joint.envelope, result, critical, stages)


def _toughness_doubts(
    joint: Joint | Body, envelope: Envelope, result: Fracture, critical: Loaded, stages: list[Stage]
) -> Iterator[str]:
    worst = critical.worst(envelope)
    mix, at = critical.rates[worst].mode_mix, (result.tips[worst].x, result.tips[worst].y)
    outside = [stage for stage in stages if stage.critical_mix is not None and not envelope.covers(stage.critical_mix)]
    if outside:
        which = "The critical load" if outside[0] is stages[0] else "Part of the growth curve"
        yield (
            f"At a crack of {outside[0].row[0]:g} mm the mode mix is {outside[0].critical_mix:.2f}, outside "
            f"bond.toughness_curve, which runs from {envelope.measured[0]:g} to {envelope.measured[1]:g}. {which} "
            "takes the toughness of the curve's nearest end, and may be wrong; add a row at that mix."
        )
    if result.mix_length and not faces_touch(critical.solution, at, result.mix_length):
        nearer = stress_intensity(critical.solution, at, result.mix_length / 10).mode_mix
        change = float(np.sqrt(envelope(nearer) / envelope(mix))) - 1
        if abs(change) > _MIX_SENSITIVITY:
            yield (
                f"The mix of a crack between unlike materials depends on where it is stated: {mix:.2f} at "
                f"{result.mix_length:g} mm, and {nearer:.2f} at a tenth of that, which would change the critical load "
                f"by {change:+.0%}. Set analysis.mix_length to the length that the toughness was reduced at."
            )
    if strength := envelope.bond.strength:
        if isinstance(joint, Joint):
            zones, outline = zone_lengths(joint, strength, envelope([0, 1])), joint.outline
            room = outline.final_growth or float(np.ptp(outline.bonded)) / len(joint.tips)
        else:
            zones, room = _zones_at(critical.solution, at, strength, envelope), joint.crack or np.inf
        zone = float(zones @ [1 - mix, mix])
        if zone > 0.5 * (room if joint.springs else min(room, joint.crack or np.inf)):
            yield (
                f"By bond.strength the process zone is some {zone:.2g} mm long, which is not small beside the crack "
                'and the bond that is left. The critical load is likely too high; run analysis.kind = "debonding".'
            )


def _zones_at(solution: Solution, at: Pair, strength: Pair, envelope: Envelope) -> Floats:
    """The process zone in each mode, from the solid beside the nearest faces of a user's mesh."""
    faces = solution.sides.facing()
    nearest = np.argsort(np.linalg.norm(solution.mesh.points[faces].mean(axis=1) - at, axis=1))[:1]
    sections = sections_beside(solution.mesh, solution.sides, solution.stiffness, faces[nearest]) if len(faces) else ()
    return (
        zones_between([(section, 0) for section in sections], strength, envelope([0, 1])) if sections else np.zeros(2)
    )
