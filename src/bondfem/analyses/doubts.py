"""Reasons, found in a solution, why its numbers may be wrong."""

from collections.abc import Iterator

import numpy as np

from bondfem.analyses.result import STALLED, Debonding
from bondfem.case.case import Joint
from bondfem.materials.custom import CustomLaw
from bondfem.solver.stepping import ENERGY_ERROR_LIMIT

_SMALL_ROTATION = 0.3  # radians; where ASTM D5528 starts to correct a DCB


def doubts(joint: Joint, result: Debonding) -> Iterator[str]:
    case, fields = joint.case, result._fields
    finer = "Halve mesh.size" if case.mesh.size else f"Set mesh.refine = {2 * case.mesh.refine:g}"
    if result.peak_load is None:
        yield (
            f"No peak was reached, so the strength is not known; it is at least {result.highest_load:.4g} N."
            + (
                " Raise analysis.displacement, or leave it out to run until failure."
                if result.status == "complete" and case.analysis.displacement
                else ""
            )
        )
    elif result.highest_load > result.peak_load:
        yield (
            f"After its peak the load rose again, to {result.highest_load:.4g} N, with no second peak. "
            "peak_load is the one that was passed."
        )
    elif result.status == "stopped":
        yield "The run stopped early: peak_load is the highest peak so far, and a later one could be higher."

    if result.message.startswith(STALLED):
        yield f"To get past the stall, try another mesh. {finer}."

    if result.energy_error > ENERGY_ERROR_LIMIT:
        mend = f"{finer} and raise analysis.steps"
        if isinstance(joint.bond.law, CustomLaw):
            mend = f"Check the dissipated energy that your law reports. If it is right: {mend.lower()}"
        yield f"The energy balance is out by {result.energy_error:.1%}, so the curve may be wrong. {mend}."

    # A run until failure ends in large rotations, long after the part that matters.
    last = fields.steps[-1] if case.analysis.displacement else fields.peak_step or fields.steps[-1]
    rotation = max(fields.largest_rotation(step) for step in fields.steps if step <= last)
    if case.analysis.geometry == "linear" and rotation > _SMALL_ROTATION:
        yield (
            f"The adherends turn by {np.degrees(np.arctan(rotation)):.0f} degrees or more, beyond a linear "
            'analysis. Set analysis.geometry = "nonlinear".'
        )
    elif case.specimen.on_rollers and rotation > _SMALL_ROTATION:
        yield (
            f"The adherends turn by {np.degrees(np.arctan(rotation)):.0f} degrees. Rollers and levers are "
            "modelled for small rotations: they neither roll along the specimen nor tilt their load."
        )
    elif case.analysis.geometry == "linear" and case.specimen.large_rotations and _straightens(joint, result):
        yield (
            "This joint straightens under its load, which a linear analysis misses. "
            'Set analysis.geometry = "nonlinear".'
        )


def _straightens(joint: Joint, result: Debonding) -> bool:
    """Whether tension stiffens an adherend's bending by more than about a per cent."""
    specimen = joint.case.specimen
    rigidity = min(s.flexural_modulus * s.thickness**3 for s in (joint.lower, joint.upper)) * specimen.width / 12
    return bool(result.highest_load * np.ptp(specimen.outline().lower) ** 2 / rigidity > 0.1)
