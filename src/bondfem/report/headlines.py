"""The headline numbers, worded once for the page and the terminal."""

from bondfem.analyses.result import Debonding


def headlines(result: Debonding) -> dict[str, str]:
    peak = f"not reached (highest load {result.highest_load:.5g} N)"
    if result.peak_load is not None:
        peak = f"{_figure(result.peak_load)} N at {_figure(result.displacement_at_peak)} mm"
    return {
        "Peak load": peak,
        "Initial stiffness": f"{_figure(result.initial_stiffness)} N/mm",
        "Crack growth": f"{_figure(result.crack_growth)} mm",
        "Dissipated energy": f"{_figure(result.dissipated_energy)} N mm",
        "Energy error": f"{100 * result.energy_error:.2f} %",
    }


def _figure(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
