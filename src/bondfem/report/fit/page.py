"""The report of a fit, and its plots."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bondfem.case.case import joint_of
from bondfem.report.fit.words import bond_text, headlines
from bondfem.report.page import page
from bondfem.report.reduction.plots import MOST_LABELS, label, thinned
from bondfem.report.reduction.words import figure, reading_text
from bondfem.report.style import BLUE, GREY, new_figure, style
from bondfem.studies.fit.findings import MODES, UNITS
from bondfem.studies.fit.study import Fitted

_JUMPS = ("Opening (mm)", "Slip (mm)")  # by mode


def fit_page(result: Fitted, summary: dict[str, Any]) -> str:
    kinds = dict.fromkeys(each.test.kind for each in result._overlays)
    pictures = {kind: new_figure(4.2) for kind in kinds}
    for kind, picture in pictures.items():
        draw_overlays(picture.subplots(), result, kind)
    return page(
        "fit.html",
        result.case,
        summary,
        headlines(result),
        pictures | {"law": _law_figure(result)},
        "A cohesive law fitted to test curves",
        kinds=list(kinds),
        bond=bond_text(result),
        rows=_specimen_rows(result),
        reading_text=reading_text,
    )


def draw_overlays(ax: Axes, result: Fitted, kind: str | None = None) -> None:
    """Draw the tests of this kind, or all of them, under the runs with the fitted law."""
    shown = [(number, each) for number, each in enumerate(result._overlays, 1) if kind in (None, each.test.kind)]
    for number, each in shown:
        rows = thinned(each.rows)
        every = thinned(np.arange(len(each.displacement)))
        load = each.test.curve.load
        ax.plot(each.displacement[every], load[every], color="#d1d5db", linewidth=0.8, zorder=1)
        ax.plot(each.displacement[rows], load[rows], ".", markersize=3, label=label(number, each.test))
    models = [each.model for _, each in shown if each.model]
    for at, model in enumerate(models):
        ax.plot(*model, color="black", linewidth=1, label=None if at else "Finite elements, with the fitted law")
    style(ax, "Displacement, less slack (mm)", "Load (N)")
    ax.set_ylim(bottom=0)
    if 0 < len(shown) <= MOST_LABELS:
        ax.legend(frameon=False, fontsize=9, markerscale=3)


def _law_figure(result: Fitted) -> Figure:
    picture = new_figure(3)
    fitted = {each["mode"] for each in result.parameters}
    start = joint_of(result.case).bond
    end = joint_of(result.case.replace(bond=result.bond)).bond
    for mode, ax in enumerate(picture.subplots(1, 2)):
        drawn = [(start, "--", GREY, "Start")]
        if MODES[mode] in fitted:
            drawn.append((end, "-", BLUE, "Fitted"))
        for bond, line, colour, name in drawn:
            jumps = [0, *(corner[mode] for corner in bond.corners())]
            strength = bond.strength[mode]
            ax.plot(jumps, [0, strength, strength, 0], line, color=colour, label=name)
        style(ax, _JUMPS[mode], f"Mode {MODES[mode]} traction (MPa)")
        ax.set(xlim=(0, None), ylim=(0, None))
        ax.legend(frameon=False)
    return picture


def _specimen_rows(result: Fitted) -> list[list[str]]:
    names = list(dict.fromkeys(each["name"] for each in result.parameters))
    own_headings = [f"Own {name.replace('_', ' ')} ({UNITS[name]})" for name in names]
    rows = [["File", "cbbm (N/mm)", *own_headings, "Modulus over the case's", "Misfit (% of peak)"]]
    for each in result.specimens:
        numbers = [each["cbbm_toughness"], *(each["own_law"][name] for name in names), each["modulus_factor"]]
        percent = None if each["misfit"] is None else 100 * each["misfit"]
        rows.append([each["file"], *map(figure, numbers), figure(percent, 2)])
    return rows
