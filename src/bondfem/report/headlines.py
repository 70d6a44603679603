"""The headline numbers, worded once for the page and the terminal."""

from collections.abc import Mapping
from functools import singledispatch
from typing import Any

from bondfem.analyses.closed_form.analysis import ClosedForm
from bondfem.analyses.corner import Corner
from bondfem.analyses.fracture.result import Fracture
from bondfem.analyses.result import Debonding, Outcome
from bondfem.fem.model import Model


@singledispatch
def headlines(result: Outcome) -> dict[str, str]:
    """The answer first."""
    raise TypeError(type(result))


@headlines.register
def _debonding(result: Debonding) -> dict[str, str]:
    peak = f"not reached (highest load {result.highest_load:.5g} N)"
    if result.peak_load is not None:
        peak = f"{figure(result.peak_load)} N at {figure(result.displacement_at_peak)} mm"
    answer = {"Peak load": peak, "Initial stiffness": f"{figure(result.initial_stiffness)} N/mm"}
    if not result.problem.model.loaded:
        answer = {"Most displacement": f"{figure(result.largest_displacement)} mm"}
    elif not result.problem.model.can_debond:
        end = f"{figure(result.curve.load[-1])} N at {figure(result.curve.displacement[-1])} mm"
        answer = {"Final load": end, "Initial stiffness": answer["Initial stiffness"]}
    flows = {"plastic": result.plastic_work, "frictional": result.frictional_work}
    return answer | {
        "Crack growth": f"{figure(result.crack_growth)} mm",
        "Dissipated energy": f"{figure(result.dissipated_energy)} N mm",
        **{f"Of it, {name}": f"{figure(work)} N mm" for name, work in flows.items() if work},
        "Energy error": f"{100 * result.energy_error:.2f} %",
    }


@headlines.register
def _fracture(result: Fracture) -> dict[str, str]:
    rows = {}
    if result.critical_load:
        rows["Critical load"] = f"{figure(result.critical_load)} N at {figure(result.critical_displacement)} mm"
    k_1, k_2 = beside(result.K_I, result.K_II), beside(result.K_II, result.K_I)
    stated = f" at {result.mix_length:g} mm" if result.mix_length else ""
    return rows | {
        "G, from J" if result._by_j else "G by VCCT": f"{figure(result.G)} N/mm at {figure(result.load)} N",
        "J": f"{figure(result.J)} N/mm",
        "Mode mix G_II / G": f"{result.mode_mix:.3f}{stated}",
        "K_I, K_II": f"{figure(k_1)}, {figure(k_2)} MPa mm^0.5",
    }


@headlines.register
def _corner(result: Corner) -> dict[str, str]:
    rows = {"Critical load": f"{figure(result.critical_load)} N"} if result.critical_load else {}
    if not result.eigenvalues:
        return {"Eigenvalues": "none below 1"}
    return rows | {
        "K_sigma": f"{', '.join(map(figure, result.K_sigma))} MPa mm^(1-lambda) at {figure(result.load)} N",
        "K_tau": ", ".join(map(figure, result.K_tau)),
        "Eigenvalues": ", ".join(f"{value:.6f}".replace("j", "i") for value in result.eigenvalues),
    }


@headlines.register
def _closed_form(result: ClosedForm) -> dict[str, str]:
    rows = {
        "Critical load": (result.critical_load, "N"),
        "G": (result.G, f"N/mm at {figure(result.load)} N"),
        "G_I": (result.G_I, "N/mm"),
        "G_II": (result.G_II, "N/mm"),
        "Greatest peel": (result.max_peel, "MPa"),
        "Greatest shear": (result.max_shear, "MPa"),
    }
    return {name: f"{figure(value)} {unit}" for name, (value, unit) in rows.items() if value is not None}


def check_rows(check: Mapping[str, Any] | None) -> list[list[str]]:
    """The table of a convergence check, with its heading."""
    rows = [
        [name, figure(found["value"]), figure(found["refined"]), f"{100 * found['estimated_error']:.2f} %"]
        for name, found in (check["figures"] if check else {}).items()
    ]
    return [["Figure", "This run", "Finer run", "Estimated error"], *rows] if rows else []


def model_words(model: Model) -> dict[str, str]:
    """How a page describes a model."""
    return {
        "elements": " and ".join(dict.fromkeys(block.element for block in model.mesh.blocks)),
        "plane": model.plane,
        "geometry": "nonlinear" if model.large_rotations else "linear",
    }


def beside(value: float, other: float) -> float:
    """Zero, if it is no more than the other's rounding."""
    return value if abs(value) > 1e-6 * abs(other) else 0.0


def figure(value: complex | None) -> str:
    """To four digits."""
    if value is None:
        return "-"
    if isinstance(value, complex):
        return f"{value:.4g}".replace("j", "i")
    return f"{value:.0f}" if 9999.5 <= abs(value) < 1e9 else f"{value:.4g}"
