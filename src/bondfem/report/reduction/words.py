"""A reduction's numbers, worded once for the page and the terminal."""

from typing import Any

from bondfem.lab.methods import METHODS
from bondfem.lab.mixed_mode import CRITERIA
from bondfem.lab.reduction import Reduced

POINTS = {"nonlinear": "Nonlinear", "five_percent": "5 %", "maximum": "Maximum"}
_SOURCES = {"file": "", "option": ", as given", "assumed": ", assumed"}


def figure(value: float | None, digits: int = 4) -> str:
    """Write a number with its trailing zeros, so that a series lines up."""
    if value is None:
        return "-"
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:#.{digits}g}".removesuffix(".")


def series_name(series: dict[str, Any]) -> str:
    if "overlap" in series:
        return f"{series['overlap']:.3g} mm overlap"
    if series["kind"] == "mmb":
        return f"MMB at {100 * series['mode_mix']:.0f} % mode II"
    return series["kind"].upper()


def spread_text(spread: dict[str, Any], unit: str) -> str:
    if spread["mean"] is None:
        return "not found"
    if spread["count"] == 1:
        return f"{figure(spread['mean'])} {unit}"
    deviation = figure(spread["standard_deviation"], 2)
    return f"{figure(spread['mean'])} {unit} (s.d. {deviation}, {spread['count']} specimens)"


def headlines(result: Reduced) -> dict[str, str]:
    lines = {}
    for series in result.series:
        name = series_name(series)
        if "shear_strength" in series:
            lines[f"Apparent shear strength, {name}"] = spread_text(series["shear_strength"], "MPa")
        for method, spread in reversed(series["toughness"].items()):
            caveat = _plateau_caveat(series) if spread["mean"] else ""
            lines[f"Toughness by {method}, {name}"] = spread_text(spread, "N/mm") + caveat
        lines[f"Peak load, {name}"] = spread_text(series["peak_load"], "N")
    mixed = result.mixed_mode
    if mixed:
        borrowed = ", with the case's pure-mode toughness" if "case" in mixed["toughness_from"] else ""
        for key, name in CRITERIA.items():
            lines[f"Fitted {name} exponent"] = f"{mixed[key]['exponent']:.3g}{borrowed}"
    return lines


def _plateau_caveat(series: dict[str, Any]) -> str:
    lacking = series["without_plateau"]
    count = len(series["files"])
    if not lacking:
        return ""
    if count == 1:
        return ", with no plateau"
    return f", with no plateau in {lacking} of {count}"


def reading_text(specimen: dict[str, Any]) -> str:
    """Say what was taken from a file, and what was done to it."""
    parts = [f"{specimen['rows']:,} rows"]
    for quantity, column in specimen["columns"].items():
        heading = f' "{column["name"]}"' if column["name"] else ""
        unit = column["unit"] + _SOURCES[column["unit_from"]]
        parts.append(f"{quantity} from column {column['number']}{heading} ({unit})")
    slack = round(specimen["slack"], 3) + 0  # adding zero turns -0 into 0
    parts.append(f"slack {slack:g} mm")
    if specimen["machine_compliance"]:
        parts.append(f"machine compliance {specimen['machine_compliance']:.3g} mm/N")
    if specimen["unloading_rows"]:
        parts.append(f"{specimen['unloading_rows']:,} rows of unloading left out")
    return "; ".join(parts)


def specimen_rows(result: Reduced) -> list[list[str]]:
    """The first row is the heading."""
    methods = [method for method in METHODS if any(method in each["toughness"] for each in result.specimens)]
    has_laps = any("shear_strength" in each for each in result.specimens)
    headings = ["File", "Stiffness (N/mm)", "Peak (N)", *(f"{method} (N/mm)" for method in methods)]
    if methods:
        headings.append("Plateau (mm)")
    if has_laps:
        headings.append("Shear strength (MPa)")

    rows = [headings]
    for each in result.specimens:
        row = [each["file"], figure(each["initial_stiffness"]), figure(each["peak_load"])]
        row += [figure(each["toughness"].get(method)) for method in methods]
        if methods:
            row.append("{:.1f}-{:.1f}".format(*each["plateau"]) if each.get("has_plateau") else "none")
        if has_laps:
            row.append(figure(each.get("shear_strength")))
        rows.append(row)
    return rows


def initiation_rows(specimen: dict[str, Any]) -> list[list[str]]:
    points = specimen["initiation"]
    rate_headings = [f"G by {method} (N/mm)" for method in points["maximum"]["G"]]
    rows = [["Initiation", "Displacement (mm)", "Load (N)", *rate_headings]]
    for name, point in points.items():
        numbers = [point["displacement"], point["load"], *point["G"].values()]
        rows.append([POINTS[name], *map(figure, numbers)])
    return rows
