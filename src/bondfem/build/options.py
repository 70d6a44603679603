"""What the [analysis] and [mesh] tables of any case mean for its Problem."""

from typing import Any

import numpy as np

from bondfem.case.case import Case
from bondfem.case.schema import CaseTables
from bondfem.case.tables import Analysis
from bondfem.fem.advice import Advice
from bondfem.fem.loading import Loading, Step

MORE_STEPS = "raise analysis.steps"

_CRACK_LENGTHS = 8  # beyond the given one
_REACH = 0.9  # of the ligament: nearer to its end, the load or the other tip disturbs G


def case_loading(analysis: Analysis, otherwise: Loading) -> Loading:
    """To the case's own load or displacements, which count from where the temperature change leaves the model."""
    if analysis.load:
        return Loading([Step(load=analysis.load)], analysis.steps)
    if analysis.displacement:
        return Loading([Step(displacement=end) for end in analysis.displacement], analysis.steps)
    return Loading(otherwise.steps, analysis.steps, otherwise.absolute, otherwise.final_growth)


def automatic_crack_lengths(crack: float, ligament: float) -> tuple[float, ...]:
    """Rounded lengths up to near the ligament's end, closer together where the crack is short."""
    last = crack + _REACH * ligament
    shift = 0.1 * last
    spread = np.geomspace(crack + shift, last + shift, _CRACK_LENGTHS + 1)[1:] - shift
    rounded = dict.fromkeys(float(f"{length:.4g}") for length in spread)
    return tuple(length for length in rounded if crack < length < last + 0.02 * (last - crack))


def adhesive_modulus(case: CaseTables) -> float | None:
    """In the case's plane, of a filled case's adhesive."""
    adhesive = case.adhesive
    if not (adhesive and adhesive.E):
        return None
    held = case.analysis.plane == "strain"
    return adhesive.E / (1 - (adhesive.nu or 0) ** 2 * held)


def mesh_advice(case: CaseTables, element_size: str) -> Advice:
    """For a case whose [mesh] table can refine it."""
    if case.mesh.size and case.analysis.kind == "debonding":
        return Advice("Halve mesh.size", element_size, MORE_STEPS)
    return Advice(f"Set mesh.refine = {2 * case.mesh.refine:g}", element_size, MORE_STEPS)


def with_finer_mesh(case: Case, halve_size: bool) -> Case:
    """`halve_size` is for a mesher whose `refine` leaves a given size alone."""
    options = case.mesh
    keys: dict[str, Any] = {"refine": 2 * options.refine}
    if options.size and halve_size:
        keys["size"] = options.size / 2
    for key in ("layers", "adhesive_layers"):
        if getattr(options, key):
            keys[key] = 2 * getattr(options, key)
    return case.model_copy(update={"mesh": options.replace(**keys)})
