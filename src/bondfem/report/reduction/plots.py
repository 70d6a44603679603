"""The plots of test curves and their R-curves."""

import re
from pathlib import PurePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bondfem.arrays import Ints
from bondfem.fem.materials.criteria import mixed_toughness
from bondfem.lab.mixed_mode import CRITERIA
from bondfem.lab.reduction import Reduced
from bondfem.lab.specimen import Tested
from bondfem.report.reduction.words import POINTS
from bondfem.report.style import BLUE, GREEN, GREY, ORANGE, new_figure, style

_COLOURS = {"ccm": GREEN, "cbt": ORANGE, "cbbm": BLUE}
_MOST_POINTS = 3000
MOST_LABELS = 12


def thinned(rows: Ints) -> Ints:
    return rows[:: len(rows) // _MOST_POINTS + 1]


def label(number: int, test: Tested) -> str:
    """The file's name as a legend can show it: no mathematics, and no letters that the font lacks."""
    name = re.sub("[^ -\u052f]", "?", PurePath(test.name).name)
    return f"{number}: " + (name if len(name) < 32 else "…" + name[-30:]).replace("$", r"\$")


def draw_overview(ax: Axes, result: Reduced) -> None:
    """Every R-curve by cbbm; for lap joints alone, every load curve."""
    cracked = any(test.r_curve for test in result._tests)
    for number, test in enumerate(result._tests, 1):
        if found := test.r_curve:
            rows = thinned(found.rows)
            ax.plot(found.equivalent_crack[rows], found.rates["cbbm"][rows], linewidth=1.2, label=label(number, test))
        elif not cracked:
            rows = thinned(test.curve.rows)
            ax.plot(test.curve.displacement[rows], test.curve.load[rows], linewidth=1.2, label=label(number, test))
    style(ax, *(("Equivalent crack length (mm)", "G by cbbm (N/mm)") if cracked else ("Displacement (mm)", "Load (N)")))
    ax.set_ylim(bottom=0)
    if len(result._tests) <= MOST_LABELS:
        ax.legend(frameon=False, fontsize=9)


def overview_figure(result: Reduced) -> Figure:
    figure = new_figure(4.2)
    draw_overview(figure.subplots(), result)
    return figure


def specimen_figure(test: Tested) -> Figure:
    figure = new_figure(4.2)
    axes = figure.subplots(1, 2 if test.r_curve else 1, squeeze=False)[0]
    _draw_curve(axes[0], test)
    if test.r_curve:
        _draw_r_curves(axes[1], test)
    for ax in axes:
        ax.legend(frameon=False, fontsize=8.5, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.16))
    return figure


def _draw_curve(ax: Axes, test: Tested) -> None:
    curve, peak = test.curve, test.curve.load[test.peak]
    every, kept = (thinned(rows) for rows in (np.arange(len(curve.load)), curve.rows))
    logged = curve.record.displacement[every]
    if abs(curve.slack) > 2 * np.ptp(logged):  # a crosshead's position, rather than its travel
        logged = logged - logged[0]
    ax.plot(logged, curve.load[every], color="#b6bcc6", linewidth=1, label="As logged")
    ax.plot(curve.displacement[kept], curve.load[kept], color=BLUE, linewidth=1.4, label="Corrected")
    ax.plot(
        [0, 1.05 * peak * curve.compliance], [0, 1.05 * peak], "--", color="black", lw=0.8, label="Initial stiffness"
    )
    points = test.r_curve.initiation if test.r_curve else {}
    points = points or {"maximum": {"displacement": curve.displacement[test.peak], "load": peak}}
    for (name, point), marker in zip(reversed(points.items()), "o+x", strict=False):
        colour = ORANGE if marker == "o" else "black"
        ax.plot(point["displacement"], point["load"], marker, color=colour, markersize=7, label=POINTS[name])
    style(ax, "Displacement (mm)", "Load (N)")
    ax.set_ylim(bottom=0)


def _draw_r_curves(ax: Axes, test: Tested) -> None:
    found = test.r_curve
    assert found
    top = 0.0
    for method, rate in reversed(found.rates.items()):
        rows = thinned(found.rows[np.isfinite(rate[found.rows])])
        crack = found.equivalent_crack if method == "cbbm" else found.crack
        size = 2 if len(rows) > 150 else 5
        ax.plot(crack[rows], rate[rows], ".", markersize=size, color=_COLOURS[method], label=method)
        top = max(top, rate[rows].max(initial=0))
    if found.stretch and (level := found.toughness["cbbm"]):
        name = "Plateau" if found.stretch.is_plateau else "No plateau: flattest part"
        ax.axvspan(
            *found.stretch.cracks, color="#dcebf7" if found.stretch.is_plateau else "#fde9c4", zorder=0, label=name
        )
        ax.plot(found.stretch.cracks, [level, level], color="black", linewidth=1, label=f"{level:.4g} N/mm")
    style(ax, "Crack length; equivalent for cbbm (mm)", "G (N/mm)")
    ax.set_ylim(0, 1.1 * top or 1)


def mixed_mode_figure(result: Reduced) -> Figure:
    mixed, figure = result.mixed_mode, new_figure(3.8)
    assert mixed
    ax, mix = figure.subplots(), np.linspace(0, 1, 101)
    for (criterion, name), colour in zip(CRITERIA.items(), (BLUE, GREEN), strict=True):
        exponent = mixed[criterion]["exponent"]
        envelope = mixed_toughness(mix, mixed["toughness"], criterion, exponent)
        ax.plot(mix, envelope, color=colour, label=f"Fitted {name} exponent, {exponent:.3g}")
    tests = [
        (each["mode_mix"], each["toughness"]["cbbm"]) for each in result.specimens if each["toughness"].get("cbbm")
    ]
    ax.plot(*np.transpose(tests), "o", color=ORANGE, label="Tests, by cbbm")
    if given := [(end, mixed["toughness"][end]) for end in (0, 1) if mixed["toughness_from"][end] == "case"]:
        ax.plot(*np.transpose(given), "s", color=GREY, label="From the case")
    style(ax, "Mode mix, G II / G", "Toughness (N/mm)")
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return figure
