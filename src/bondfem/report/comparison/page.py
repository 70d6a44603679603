"""The reports of a closed form and of a comparison, which share their plots."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bondfem.analyses.closed_form.analysis import TITLES, ClosedForm
from bondfem.arrays import Floats
from bondfem.report.comparison.table import cautions, comparison_rows
from bondfem.report.headlines import figure, headlines
from bondfem.report.page import page
from bondfem.report.style import BLUE, GREEN, GREY, ORANGE, new_figure, style
from bondfem.studies.compare.methods import Method
from bondfem.studies.compare.study import Comparison

Line = Callable[[Method], tuple[Floats, Floats] | None]
_FINITE = ("black", GREY, "#b4b9c2")
_CLOSED = (BLUE, ORANGE, GREEN, "#8e44ad", "#c0392b", "#b8960c")
_WORTH_PLOTTING = 0.02  # of the highest stress: a component that stays below it gets no plot


def comparison_page(result: Comparison) -> str:
    pictures = _pictures(result.methods, result.load)
    if any(method.edge_moments for method in result.methods):
        pictures["moment"] = _figure(result.methods, "Load (N)", {"Edge moment over the load (mm)": _lever}, 3.8)
    if any(method.failure_load for method in result.methods):
        pictures["failure"] = _failure_figure(result)
    assert result.case
    untitled = f"Methods compared on {result.case.specimen.subject}"
    context = {
        "result": result,
        "rows": [[cell.replace(" %", "\xa0%") for cell in row] for row in comparison_rows(result)],
        "cautions": cautions(result),
    }
    return page("comparison.html", result.case, result.summary, {}, pictures, untitled, **context)


def closed_form_page(result: ClosedForm) -> str:
    pictures = _pictures([_as_method(result)], result.load)
    assert result.case
    untitled = f"A {result.case.specimen.kind} specimen by a closed form"
    return page("formula.html", result.case, result.summary, headlines(result), pictures, untitled)


def draw_methods(ax: Axes, result: Comparison | ClosedForm) -> None:
    """Draw G against crack length."""
    _draw(ax, result.methods if isinstance(result, Comparison) else [_as_method(result)], _along_crack("G"))
    style(ax, "Crack length (mm)", f"G at {figure(result.load)} N (N/mm)")
    ax.legend(frameon=False)


def _as_method(result: ClosedForm) -> Method:
    return Method(TITLES[result.model], stresses=result.stresses, growth=result.growth)


def _pictures(methods: list[Method], load: float) -> dict[str, Figure]:
    pictures = {}
    stresses = _stress_figure(methods)
    if stresses is not None:
        pictures["stresses"] = stresses
    if any(method.growth and len(method.growth.crack) > 1 for method in methods):
        lines = {f"G at {figure(load)} N (N/mm)": _along_crack("G"), "Mode mix G_II / G": _along_crack("mode_mix")}
        picture = _figure(methods, "Crack length (mm)", lines, 4.2)
        picture.axes[0].set_yscale("log")
        picture.axes[1].set_ylim(-0.03, 1.03)
        pictures["growth"] = picture
    return pictures


def _stress_figure(methods: list[Method]) -> Figure | None:
    stressed = [method for method in methods if method.stresses]
    peaks = {}
    for key in ("peel", "shear"):
        peaks[key] = np.nan_to_num([np.abs(getattr(method.stresses, key)).max() for method in stressed])
    highest = max(values.max(initial=0) for values in peaks.values())
    shown = [key for key, values in peaks.items() if values.max(initial=0) > _WORTH_PLOTTING * highest]
    if not shown:
        return None
    lines = {f"{key.capitalize()} (MPa)": _along_bond(key) for key in shown}
    picture = _figure(methods, "x (mm)", lines, 1 + 2.4 * len(shown), stacked=True)
    # A solid layer's stresses have no bound at a crack's tip, and would flatten the rest.
    bounded = [m.max_peel is not None or m.max_shear is not None or not m.dofs for m in stressed]
    for ax, key in zip(picture.axes, shown, strict=True):
        limit = 1.25 * peaks[key][bounded].max() if any(bounded) else 0
        if limit > 0:
            bottom, top = ax.get_ylim()
            ax.set_ylim(max(bottom, -limit), min(top, limit))
    return picture


def _along_bond(key: str) -> Line:
    return lambda method: (method.stresses.x, getattr(method.stresses, key)) if method.stresses else None


def _along_crack(key: str) -> Line:
    return lambda method: (method.growth.crack, getattr(method.growth, key)) if method.growth else None


def _lever(method: Method) -> tuple[Floats, Floats] | None:
    if not method.edge_moments:
        return None
    loads, moments = method.edge_moments
    return loads, moments / loads


def _figure(
    methods: list[Method], x_label: str, lines: dict[str, Line], height: float, stacked: bool = False
) -> Figure:
    picture = new_figure(height)
    shape = (len(lines), 1) if stacked else (1, len(lines))
    legend: dict[str, Any] = {}
    for ax, (label, line) in zip(picture.subplots(*shape, sharex=True, squeeze=False).flat, lines.items(), strict=True):
        _draw(ax, methods, line)
        style(ax, x_label if ax.get_subplotspec().is_last_row() else "", label)
        handles, labels = ax.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    picture.legend(legend.values(), legend, loc="outside upper center", ncols=4, frameon=False, fontsize=9)
    return picture


def _draw(ax: Axes, methods: list[Method], line: Line) -> None:
    """Finite elements are solid and grey, and closed forms dashed and coloured. Each keeps its look in every plot."""
    for finite, colours, dashes in ((True, _FINITE, "-"), (False, _CLOSED, "--")):
        for index, method in enumerate(m for m in methods if bool(m.dofs) == finite):
            found = line(method)
            if found and np.isfinite(found[1]).any():
                look: dict[str, Any] = {"color": colours[index % len(colours)], "lw": 2 if finite else 1.4}
                ax.plot(*found, dashes if len(methods) > 1 else "-", label=method.name, **look)


def _failure_figure(result: Comparison) -> Figure:
    known = [method for method in result.methods if method.failure_load][::-1]
    picture = new_figure(0.9 + 0.3 * len(known))
    ax = picture.subplots()
    colours = [GREY if method.dofs else BLUE for method in known]
    bars = ax.barh([m.name for m in known], [m.failure_load or 0 for m in known], color=colours, zorder=3)
    ax.bar_label(bars, [figure(method.failure_load) for method in known], padding=3)
    style(ax, "Failure load (N)", "")
    ax.margins(x=0.08)
    return picture
