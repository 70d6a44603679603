"""Reasons, found in a solution, why its numbers may be wrong."""

from collections.abc import Iterator

import numpy as np

from bondfem.analyses.body_doubts import SMALL_ROTATION, SMALL_STRAIN, mesh_doubts, turning_doubts
from bondfem.analyses.result import Debonding
from bondfem.analyses.sizing import longest_element
from bondfem.bodies.body import Body
from bondfem.case.case import Case
from bondfem.case.joint import Joint
from bondfem.fem.materials.custom import CustomLaw
from bondfem.fem.solver.balance import ENERGY_ERROR_LIMIT
from bondfem.fracture.solution import Solution
from bondfem.interrupts import STALLED

_THICK = 0.13  # an adhesive's thickness over the adherends'; a lap joint is then out by some 5 to 10 %
_STRAIGHTENING = 0.1  # a lap joint's deflection over the offset of its adherends


def refinement(case: Case) -> str:
    """The advice that gets a finer mesh."""
    if not getattr(case.specimen, "file", ".geo").lower().endswith(".geo"):
        return "Refine the mesh"
    if case.mesh.size and case.analysis.kind == "debonding":
        return "Halve mesh.size"
    return f"Set mesh.refine = {2 * case.mesh.refine:g}"


def doubts(joint: Joint | Body, result: Debonding) -> Iterator[str]:
    case = joint.case
    finer = refinement(case)
    if isinstance(joint, Joint) or (joint.loaded and any(seam.law for seam in joint.seams)):
        yield from _peak_doubts(result)
    if isinstance(joint, Joint):
        yield from _layer_doubts(joint, result)
    if result.message.startswith(STALLED):
        yield f"To get past the stall, try another mesh. {finer}."

    if result.energy_error > ENERGY_ERROR_LIMIT:
        mend = f"{finer} and raise analysis.steps"
        if isinstance(case.bond.law, CustomLaw):
            mend = f"Check the dissipated energy that your law reports. If it is right: {mend.lower()}"
        yield f"The energy balance is out by {result.energy_error:.1%}, so the curve may be wrong. {mend}."

    if isinstance(joint, Body):
        yield from mesh_doubts(joint, result)
        return
    # A run until failure ends in large rotations, long after the part that matters.
    fields = result._fields
    last = fields.steps[-1] if case.analysis.displacement else fields.peak_or_last
    rotation = max(fields.largest_rotation(step) for step in fields.steps if step <= last)
    yield from _rotation_doubts(joint, rotation, _straightens(joint, result))


def _peak_doubts(result: Debonding) -> Iterator[str]:
    mend = " Raise analysis.displacement, or leave it out to run until failure." * bool(
        result.case.analysis.displacement
    )
    if result._body:
        mend = " Give a larger analysis.displacement to go further."
    if result.peak_load is None:
        yield (
            f"No peak was reached, so the strength is not known; it is at least {result.highest_load:.4g} N."
            + mend * (result.status == "complete")
        )
    elif result.highest_load > result.peak_load:
        yield (
            f"After its peak the load rose again, to {result.highest_load:.4g} N, with no second peak. "
            "peak_load is the one that was passed."
        )
    elif result.status == "stopped":
        yield "The run stopped early: peak_load is the highest peak so far, and a later one could be higher."


def _layer_doubts(joint: Joint, result: Debonding) -> Iterator[str]:
    fields = result._fields
    strains = fields.cell_states(fields.peak_or_last)[1]
    if (strain := strains[fields.mesh.regions != joint.adhesive_layer].max()) > SMALL_STRAIN:
        yield (
            f"An adherend's plastic strain reaches {strain:.0%} by the highest load. Its section does not thin in "
            "this model, so the load may be too high by as much."
        )
    if joint.outline.notches and joint.cohesion and not joint.case.mesh.size:
        cracked = next(fields.damaged_lengths(fields.peak_step, least=1 - 1e-9))
        if cracked.max(initial=0) > max(2.5 * (longest := longest_element(joint)), 1.5 * result.element_size):
            yield (
                "The bond peels away beyond a notch, into elements too long for its law, so the load may be some per "
                f"cent out. Set mesh.size = {longest / 2:.2g} for a uniform mesh."
            )
    yield from thickness_doubts(joint)


def thickness_doubts(joint: Joint) -> Iterator[str]:
    adhesive, offset = joint.case.adhesive, (joint.lower.thickness + joint.upper.thickness) / 2
    eccentric = joint.case.specimen.large_rotations and joint.case.specimen.halves == 1
    if adhesive and joint.springs and eccentric and adhesive.thickness > _THICK * offset:
        mend = 'Set adhesive.model = "damage"'
        if joint.case.analysis.kind == "fracture":
            mend = 'Give specimen.crack, and set adhesive.model = "solid"'
        yield (
            f"The adhesive has no thickness in the mesh, so its {adhesive.thickness:g} mm is missing from the offset "
            f"of the load, and the joint comes out too strong. {mend}."
        )


def elastic_doubts(joint: Joint | Body, solution: Solution, load: float, critical_load: float | None) -> Iterator[str]:
    """For fracture and corner analyses. `solution` is at `load`."""
    points, sides, scale = solution.mesh.points, solution.sides, max((critical_load or 0) / (load or np.inf), 1)
    if isinstance(joint, Body) or joint.shaped(points) is not points:
        yield from turning_doubts(solution, joint.case.analysis.kind, scale)
    else:
        outer = sides.nodes[np.isin(points[sides.nodes, 1], joint.faces[[0, -1]]).all(axis=1), :2]
        lift, offset = solution.displacement[outer, 1], float(np.ptp(joint.faces)) / 2
        rotation = scale * float(np.abs(np.diff(lift, axis=1) / np.diff(points[outer, 0], axis=1)).max())
        yield from _rotation_doubts(joint, rotation, scale * float(np.abs(lift).max()) > _STRAIGHTENING * offset)
    if isinstance(joint, Joint):
        yield from strength_doubts(joint, critical_load)


def strength_doubts(joint: Joint, critical_load: float | None) -> Iterator[str]:
    strength, area = joint.case.bond.strength, np.ptp(joint.outline.bonded) * joint.width
    if strength and critical_load and critical_load > max(strength) * area * (1 + 1e-9):
        yield (
            f"The whole bond at bond.strength bears only {max(strength) * area:.4g} N, so it yields before the "
            'critical load. Run analysis.kind = "debonding".'
        )


def _rotation_doubts(joint: Joint, rotation: float, straightens: bool) -> Iterator[str]:
    case = joint.case
    mend = 'Set analysis.geometry = "nonlinear".'
    if case.analysis.kind == "corner":
        mend = 'A corner analysis is linear only; for a short crack, a "fracture" analysis can be nonlinear.'
    if case.analysis.geometry == "linear" and rotation > SMALL_ROTATION:
        yield (
            f"The adherends turn by {np.degrees(np.arctan(rotation)):.0f} degrees or more, beyond a linear "
            f"analysis. {mend}"
        )
    elif case.specimen.on_rollers and rotation > SMALL_ROTATION:
        yield (
            f"The adherends turn by {np.degrees(np.arctan(rotation)):.0f} degrees. Rollers and levers are "
            "modelled for small rotations: they neither roll along the specimen nor tilt their load."
        )
    elif case.analysis.geometry == "linear" and case.specimen.large_rotations and straightens:
        yield f"This joint straightens under its load, which a linear analysis misses. {mend}"


def _straightens(joint: Joint, result: Debonding) -> bool:
    """Whether tension stiffens an adherend's bending by more than about a per cent."""
    specimen = joint.case.specimen
    rigidity = min(s.flexural_modulus * s.thickness**3 for s in (joint.lower, joint.upper)) * specimen.width / 12
    return specimen.halves == 1 and bool(result.highest_load * np.ptp(joint.outline.lower) ** 2 / rigidity > 0.1)
