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
_MOST_POINTS = 3000  # in a line, so that a long record is not slow to draw
MOST_LABELS = 12  # a longer legend would hide the curves
_LONGEST_NAME = 31  # characters in a legend, for the same reason
_MOST_LARGE_MARKERS = 150  # more would run together
_MOST_SLACK = 2  # times the travel; with more, the column is a crosshead's position, and would plot far from zero


def thinned(rows: Ints) -> Ints:
    return rows[:: len(rows) // _MOST_POINTS + 1]


def label(number: int, test: Tested) -> str:
    """The file's name as a legend can show it: no mathematics, and no letters that the font lacks."""
    name = re.sub("[^ -\u052f]", "?", PurePath(test.name).name)
    if len(name) > _LONGEST_NAME:
        name = "…" + name[-(_LONGEST_NAME - 1) :]
    return f"{number}: " + name.replace("$", r"\$")


def draw_overview(ax: Axes, result: Reduced) -> None:
    """Draw every R-curve by cbbm. If there are only lap joints, draw their load curves."""
    cracked = any(test.r_curve for test in result._tests)
    for number, test in enumerate(result._tests, 1):
        found = test.r_curve
        if found:
            rows = thinned(found.rows)
            ax.plot(found.equivalent_crack[rows], found.rates["cbbm"][rows], linewidth=1.2, label=label(number, test))
        elif not cracked:
            rows = thinned(test.curve.rows)
            ax.plot(test.curve.displacement[rows], test.curve.load[rows], linewidth=1.2, label=label(number, test))
    if cracked:
        style(ax, "Equivalent crack length (mm)", "G by cbbm (N/mm)")
    else:
        style(ax, "Displacement (mm)", "Load (N)")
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
    curve = test.curve
    peak = curve.load[test.peak]
    every = thinned(np.arange(len(curve.load)))
    kept = thinned(curve.rows)
    logged = curve.record.displacement[every]
    if abs(curve.slack) > _MOST_SLACK * np.ptp(logged):
        logged = logged - logged[0]
    ax.plot(logged, curve.load[every], color="#b6bcc6", linewidth=1, label="As logged")
    ax.plot(curve.displacement[kept], curve.load[kept], color=BLUE, linewidth=1.4, label="Corrected")
    top = 1.05 * peak
    ax.plot([0, top * curve.compliance], [0, top], "--", color="black", lw=0.8, label="Initial stiffness")
    if test.r_curve:
        points = test.r_curve.initiation
    else:
        points = {"maximum": {"displacement": curve.displacement[test.peak], "load": peak}}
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
        size = 2 if len(rows) > _MOST_LARGE_MARKERS else 5
        ax.plot(crack[rows], rate[rows], ".", markersize=size, color=_COLOURS[method], label=method)
        top = max(top, rate[rows].max(initial=0))
    level = found.toughness["cbbm"]
    if found.stretch and level:
        name = "Plateau" if found.stretch.is_plateau else "No plateau: flattest part"
        shade = "#dcebf7" if found.stretch.is_plateau else "#fde9c4"
        ax.axvspan(*found.stretch.cracks, color=shade, zorder=0, label=name)
        ax.plot(found.stretch.cracks, [level, level], color="black", linewidth=1, label=f"{level:.4g} N/mm")
    style(ax, "Crack length; equivalent for cbbm (mm)", "G (N/mm)")
    ax.set_ylim(0, 1.1 * top or 1)


def mixed_mode_figure(result: Reduced) -> Figure:
    mixed = result.mixed_mode
    assert mixed
    figure = new_figure(3.8)
    ax = figure.subplots()
    mix = np.linspace(0, 1, 101)
    for (criterion, name), colour in zip(CRITERIA.items(), (BLUE, GREEN), strict=True):
        exponent = mixed[criterion]["exponent"]
        envelope = mixed_toughness(mix, mixed["toughness"], criterion, exponent)
        ax.plot(mix, envelope, color=colour, label=f"Fitted {name} exponent, {exponent:.3g}")
    tests = [
        (each["mode_mix"], each["toughness"]["cbbm"]) for each in result.specimens if each["toughness"].get("cbbm")
    ]
    ax.plot(*np.transpose(tests), "o", color=ORANGE, label="Tests, by cbbm")
    given = [(end, mixed["toughness"][end]) for end in (0, 1) if mixed["toughness_from"][end] == "case"]
    if given:
        ax.plot(*np.transpose(given), "s", color=GREY, label="From the case")
    style(ax, "Mode mix, G II / G", "Toughness (N/mm)")
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return figure
