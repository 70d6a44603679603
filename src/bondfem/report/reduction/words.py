"""A reduction's numbers, worded once for the page and the terminal."""

from typing import Any

from bondfem.lab.methods import METHODS
from bondfem.lab.mixed_mode import CRITERIA
from bondfem.lab.reduction import Reduced

POINTS = {"nonlinear": "Nonlinear", "five_percent": "5 %", "maximum": "Maximum"}
_SOURCES = {"file": "", "option": ", as given", "assumed": ", assumed"}


def figure(value: float | None, digits: int = 4) -> str:
    """With its trailing zeros, so that a series lines up."""
    if value is None:
        return "-"
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:#.{digits}g}".removesuffix(".")


def series_name(series: dict[str, Any]) -> str:
    if "overlap" in series:
        return f"{series['overlap']:.3g} mm overlap"
    return f"MMB at {100 * series['mode_mix']:.0f} % mode II" if series["kind"] == "mmb" else series["kind"].upper()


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
            lacking, count = series["without_plateau"], len(series["files"])
            doubt = (
                ", with no plateau" + f" in {lacking} of {count}" * (count > 1) if lacking and spread["mean"] else ""
            )
            lines[f"Toughness by {method}, {name}"] = spread_text(spread, "N/mm") + doubt
        lines[f"Peak load, {name}"] = spread_text(series["peak_load"], "N")
    if mixed := result.mixed_mode:
        borrowed = ", with the case's pure-mode toughness" if "case" in mixed["toughness_from"] else ""
        lines |= {
            f"Fitted {name} exponent": f"{mixed[key]['exponent']:.3g}{borrowed}" for key, name in CRITERIA.items()
        }
    return lines


def reading_text(specimen: dict[str, Any]) -> str:
    """What was taken from a file, and what was done to it."""
    columns = [
        f"{quantity} from column {each['number']}"
        + f' "{each["name"]}"' * bool(each["name"])
        + f" ({each['unit']}{_SOURCES[each['unit_from']]})"
        for quantity, each in specimen["columns"].items()
    ]
    parts = [f"{specimen['rows']:,} rows", *columns, f"slack {round(specimen['slack'], 3) + 0:g} mm"]
    if specimen["machine_compliance"]:
        parts.append(f"machine compliance {specimen['machine_compliance']:.3g} mm/N")
    if specimen["unloading_rows"]:
        parts.append(f"{specimen['unloading_rows']:,} rows of unloading left out")
    return "; ".join(parts)


def specimen_rows(result: Reduced) -> list[list[str]]:
    """The first row is the heading."""
    methods = [method for method in METHODS if any(method in each["toughness"] for each in result.specimens)]
    laps = any("shear_strength" in each for each in result.specimens)
    rows = [["File", "Stiffness (N/mm)", "Peak (N)", *(f"{method} (N/mm)" for method in methods)]]
    rows[0] += ["Plateau (mm)"] * bool(methods) + ["Shear strength (MPa)"] * laps
    for each in result.specimens:
        numbers = [each["initial_stiffness"], each["peak_load"], *(each["toughness"].get(method) for method in methods)]
        plateau = "{:.1f}-{:.1f}".format(*each["plateau"]) if each.get("has_plateau") else "none"
        rows.append([each["file"], *map(figure, numbers)])
        rows[-1] += [plateau] * bool(methods) + [figure(each.get("shear_strength"))] * laps
    return rows


def initiation_rows(specimen: dict[str, Any]) -> list[list[str]]:
    points = specimen["initiation"]
    rows = [
        ["Initiation", "Displacement (mm)", "Load (N)", *(f"G by {name} (N/mm)" for name in points["maximum"]["G"])]
    ]
    return rows + [
        [POINTS[name], *map(figure, [point["displacement"], point["load"], *point["G"].values()])]
        for name, point in points.items()
    ]
