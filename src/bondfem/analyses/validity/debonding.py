"""Whether a debonding run found the joint's strength, and stayed within what its model can describe."""

from collections.abc import Iterator

import numpy as np

from bondfem.analyses.result import status_of
from bondfem.analyses.validity.deformation import SMALL_STRAIN, Deformation, rotation_checks, stretch_checks
from bondfem.fem.accuracy import mesh_checks, solver_checks
from bondfem.fem.response import Response
from bondfem.notices import Notice
from bondfem.problem import Problem


def debonding_checks(problem: Problem, response: Response) -> Iterator[Notice]:
    model = problem.model
    advice = problem.remesher.advice
    # A builder's own warning about its mesh says better how to mend it.
    known = {warning.code for warning in problem.warnings}
    yield from (found for found in mesh_checks(response.fields, advice) if found.code not in known)
    broken = response.curve.crack_length[0] - model.initial_crack
    if model.heated and broken > 0:
        yield Notice("thermal_damage", f"The temperature change alone breaks {broken:.3g} mm of bond.")
    if model.loaded and model.can_debond:
        yield from _peak(problem, response)
    yield from _loads(problem.loading.loads, response)
    yield from _plastic_strain(response)
    yield from solver_checks(response, advice)
    yield from _deformation(problem, response)


def _peak(problem: Problem, response: Response) -> Iterator[Notice]:
    complete = status_of(response.stop_reason) == "complete"
    if response.peak_load is None:
        text = f"No peak was reached, so the strength is not known; it is at least {response.highest_load:.4g} N."
        if complete and not problem.loading.until_failure:
            text += f" Raise analysis.{'load' if problem.loading.loads else 'displacement'} to go further."
        yield Notice("no_peak", text)
    elif response.highest_load > response.peak_load:
        text = (
            f"After its peak the load rose again, to {response.highest_load:.4g} N, with no second peak. "
            "peak_load is the one that was passed."
        )
        yield Notice("load_rose_after_peak", text)
    elif not complete:
        text = "The run stopped early: peak_load is the highest peak so far, and a later one could be higher."
        yield Notice("peak_provisional", text)


def _loads(loads: list[float], response: Response) -> Iterator[Notice]:
    if not loads:
        return
    if response.peak_load and response.peak_load < max(loads):
        text = (
            f"The load fell from a peak of {response.peak_load:.5g} N on the way to {max(loads):.5g} N. "
            "Under a rising load the joint would jump or break there."
        )
        yield Notice("load_dropped", text)
    elif response.highest_load < (1 - 1e-6) * max(loads):
        text = f"The run ended at {response.highest_load:.5g} N, short of the {max(loads):.5g} N asked for."
        yield Notice("load_not_reached", text)


def _plastic_strain(response: Response) -> Iterator[Notice]:
    """An adhesive that can crack is left out: it shears more than it thins, and its law ends its strain."""
    fields = response.fields
    if not fields.yields:
        return
    strains = fields.cell_states(fields.peak_or_last)[1]
    strain = strains[~(fields.model.adhesive_cells & fields.model.can_debond)].max(initial=0)
    if strain > SMALL_STRAIN:
        text = (
            f"An adherend's plastic strain reaches {strain:.0%} by the highest load. Its section does not thin in "
            "this model, so the load may be too high by as much."
        )
        yield Notice("plastic_strain", text)


def _deformation(problem: Problem, response: Response) -> Iterator[Notice]:
    """A run until failure ends in large rotations, long after the part that matters."""
    fields = response.fields
    model = problem.model
    ends_by_failure = problem.loading.until_failure or problem.loading.loads
    last = fields.peak_or_last if ends_by_failure else fields.steps[-1]
    steps = np.array([step for step in reversed(fields.steps) if step <= last])
    most_loaded = int(steps[np.abs(response.curve.load[steps]).argmax()])
    most_moved = int(steps[np.abs(response.curve.displacement[steps]).argmax()])

    loaded = Deformation.of(model, fields.nodal_displacement(most_loaded))
    if model.large_rotations:
        yield from stretch_checks(loaded)
        if not problem.on_rollers:
            return
    moved = loaded if most_moved == most_loaded else Deformation.of(model, fields.nodal_displacement(most_moved))
    yield from rotation_checks(problem, moved, loaded)
