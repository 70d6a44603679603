"""A sweep's plot and page."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from bondfem.report.page import page
from bondfem.report.style import BLUE, new_figure, style
from bondfem.report.sweep.figures import SHOWN, figures, shown_figures, sweep_rows, value_text
from bondfem.studies.sweep.study import Summary, Swept

_MOST_LINES = 10  # there are no more colours
_MOST_LABELS = 30  # more names under the axis would overlap
_LONGEST_LABEL = 28  # characters, so that the names leave room for the plot
_MOST_ROWS = 500  # on the page; sweep.csv has them all
_LOG_RATIO = 50  # values that span more than this factor would bunch on a linear axis


def write_sweep_page(result: Swept, summary: dict[str, Any], folder: Path) -> None:
    picture = new_figure(4.6)
    draw_sweep(picture.subplots(), result)
    picture.savefig(folder / "sweep.png", dpi=150, metadata={"Software": None})
    rows = sweep_rows(result, _MOST_ROWS)
    untitled = f"A sweep of {result.case.specimen.subject}"
    text = page("sweep.html", result.case, summary, {}, {"sweep": picture}, untitled, rows=rows)
    (folder / "report.html").write_text(text, encoding="utf-8")


def draw_sweep(ax: Axes, result: Swept) -> None:
    """Draw the headline figure against the number that takes most values, with a line for each set of the other keys.

    Where that would not make lines, it is drawn case by case. A case that stopped early is hollow.
    """
    shown = shown_figures(result)
    name = shown[0] if shown else "peak_load"
    cases = [case for case in result.cases if figures(case).get(name) is not None]
    along = _most_varied(result.keys, cases)
    lines = _lines(cases, along) if along else {}
    if along and 0 < len(lines) <= min(_MOST_LINES, len(cases) / 2):
        _draw_lines(ax, lines, along, name)
    else:
        _draw_case_by_case(ax, result, cases, name)
    heights = [figures(case)[name] for case in cases]
    if heights and min(heights) > 0:
        ax.set_ylim(0, 1.08 * max(heights))


def _most_varied(keys: list[str], cases: list[Summary]) -> str | None:
    """The numeric key that takes the most values."""
    counts = {}
    for key in keys:
        values = [case["values"][key] for case in cases]
        if all(isinstance(value, int | float) for value in values):
            counts[key] = len(set(values))
    return max(counts, key=lambda key: counts[key], default=None)


def _lines(cases: list[Summary], along: str) -> dict[str, list[Summary]]:
    """Group the cases that differ only in the key `along`, under the values of their other keys."""
    lines: dict[str, list[Summary]] = {}
    for case in sorted(cases, key=lambda case: case["values"][along]):
        others = [f"{key} = {value_text(value)}" for key, value in case["values"].items() if key != along]
        lines.setdefault(", ".join(others), []).append(case)
    return lines


def _draw_lines(ax: Axes, lines: dict[str, list[Summary]], along: str, name: str) -> None:
    colours = [BLUE, *colormaps["tab10"](range(1, _MOST_LINES))]
    drawn = []
    every_x = []
    for colour, cases in zip(colours, lines.values(), strict=False):
        xs = [case["values"][along] for case in cases]
        drawn.append(_draw(ax, xs, cases, name, colour, "-"))
        every_x += xs
    if any(lines):
        legend = ax.legend(drawn, list(lines), frameon=False, fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)
    is_wide = min(every_x) > 0 and max(every_x) > _LOG_RATIO * min(every_x)
    ax.set_xscale("log" if is_wide else "linear")
    style(ax, along, SHOWN[name])


def _draw_case_by_case(ax: Axes, result: Swept, cases: list[Summary], name: str) -> None:
    _draw(ax, [case["number"] for case in cases], cases, name, BLUE, "")
    if len(result.cases) <= _MOST_LABELS:
        labels = [_label(case) for case in result.cases]
        ax.set_xticks(range(1, len(labels) + 1), labels, rotation=30, ha="right", parse_math=False)
    ax.set_xlim(0.5, len(result.cases) + 0.5)
    style(ax, "Case", SHOWN[name])


def _draw(ax: Axes, xs: list[float], cases: list[Summary], name: str, colour: Any, line: str) -> Any:
    points = np.array([xs, [figures(case)[name] for case in cases]], float)
    drawn = ax.plot(*points, marker="o", linestyle=line, color=colour)[0]
    stopped = [case["status"] != "complete" for case in cases]
    ax.plot(*points[:, stopped], "o", color=colour, markerfacecolor="white")
    return drawn


def _label(case: Summary) -> str:
    first_note = next(iter(case["notes"].values()), "")
    label = first_note or ", ".join(map(value_text, case["values"].values()))
    return label[:_LONGEST_LABEL]
