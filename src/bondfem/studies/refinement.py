"""How far a result has converged: the same run again, with its mesh and its steps halved."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from bondfem.analyses.result import Debonding, Outcome
from bondfem.analyses.run import analyse
from bondfem.errors import InputError
from bondfem.fem.loading import MAX_INCREMENTS
from bondfem.fem.response import Progress
from bondfem.notices import Code, Notice

# The headline numbers. Some may be next to nothing, and are judged beside another.
FIGURES = {
    "debonding": ("peak_load", "displacement_at_peak", "initial_stiffness", "crack_growth", "dissipated_energy"),
    "fracture": ("critical_load", "critical_displacement", "G", "G_I", "G_II", "J", "mode_mix", "K_I", "K_II"),
    "corner": ("critical_load", "K_sigma", "K_tau"),
}
_BESIDE = {"G_I": "G", "G_II": "G", "K_I": "K_II", "K_II": "K_I", "K_tau": "K_sigma"}
_SIZING = ("peak_load", "highest_load", "critical_load", "initial_stiffness", "G", "J", "K_sigma")
# The error is taken to halve with the mesh, so it is twice the change. It mostly falls faster.
_ERROR_PER_CHANGE = 2.0
_LARGE_ERROR = 0.02  # in a figure that a joint is sized by

Result = TypeVar("Result", bound=Outcome)


def checked(result: Result, on_step: Callable[[Progress], None] | None = None) -> Result:
    """The result with its `check`, or with a warning that says why it has none."""

    def unchecked(text: str, code: Code = "check_incomplete") -> Result:
        return replace(result, warnings=[*result.warnings, Notice(code, text)])

    problem = result._problem
    if problem is None:
        return unchecked("A closed form has no mesh to check. `bondfem compare` sets it beside the finite elements.")
    if result.status != "complete":
        return unchecked("The run stopped early, so its errors are not estimated.")
    try:
        refined = problem.refined()
        if refined is None and problem.kind != "debonding":
            return unchecked("The mesh is your own, so the check cannot refine it. Run a finer one, and compare.")
        loading = replace(problem.loading, increments=min(2 * problem.loading.increments, MAX_INCREMENTS))
        finer = analyse(replace(refined or problem, loading=loading), on_step, refine_steps=2)
        if finer.interrupted:
            raise KeyboardInterrupt
    except InputError as error:
        return unchecked(f"The errors are not estimated, because the finer run is refused: {error}")
    except KeyboardInterrupt:
        return unchecked("The check was interrupted, so the errors are not estimated.", "check_interrupted")
    if finer.status != "complete":
        return unchecked(f"The errors are not estimated: the finer run stopped. {finer.message}")

    names = [*FIGURES[problem.kind], *(["highest_load"] if _has_no_peak(result) else [])]
    compared = {name: _compared(name, result, finer) for name in names}
    figures = {name: found for name, found in compared.items() if found}
    warnings = list(result.warnings)
    if refined is None:
        text = "The mesh is your own, so the check halved only the steps. It says nothing of the mesh's error."
        warnings.append(Notice("check_incomplete", text))
    if _has_no_peak(result) != _has_no_peak(finer):
        text = "Only one of the run and its finer check passed a peak, so neither is to be trusted."
        warnings.append(Notice("not_converged", text))
    large = [name for name in _SIZING if name in figures and figures[name]["estimated_error"] > _LARGE_ERROR]
    if large:
        errors = ", ".join(f"{name} by {figures[name]['estimated_error']:.1%}" for name in large)
        text = f"The result has not converged: it may be out in {errors}. {problem.remesher.advice.finer_mesh}."
        warnings.append(Notice("not_converged", text))
    check = {"dofs": finer.dofs, "mesh_refined": refined is not None, "figures": figures}
    return replace(result, warnings=warnings, check=check)


def was_interrupted(result: Outcome) -> bool:
    """Whether Ctrl-C ended the run or its check."""
    return result.interrupted or "check_interrupted" in result.warning_codes


def _has_no_peak(result: Outcome) -> bool:
    return isinstance(result, Debonding) and result.peak_load is None


def _compared(name: str, result: Outcome, finer: Outcome) -> dict[str, Any] | None:
    """`change` and `estimated_error` are shares of the figure."""

    def first(outcome: Outcome, key: str) -> Any:
        value = getattr(outcome, key)
        return (value[0] if value else None) if isinstance(value, list) else value

    value = first(result, name)
    refined = first(finer, name)
    if value is None or refined is None:
        return None
    scale = 1.0 if name == "mode_mix" else max(abs(value), abs(first(result, _BESIDE.get(name, name)))) or abs(refined)
    change = abs(refined - value) / scale if scale else 0.0
    value, refined = (abs(each) if isinstance(each, complex) else float(each) for each in (value, refined))
    error = _ERROR_PER_CHANGE * change
    if name == "displacement_at_peak" and isinstance(result, Debonding):  # both runs may happen to step on one point
        peak = int(np.flatnonzero(result.curve.load == result.peak_load)[0])
        error = max(error, float(np.abs(result.curve.displacement[peak - 1 : peak + 2] - value).max()) / 2 / scale)
    return {"value": value, "refined": refined, "change": change, "estimated_error": error}
