"""A sweep's plot and page."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from bondfem.report.headlines import subject
from bondfem.report.page import page
from bondfem.report.style import BLUE, new_figure, style
from bondfem.report.sweep.files import SHOWN, figures, shown_figures, sweep_rows, value_text
from bondfem.studies.sweep.study import Swept

_MOST_LINES, _MOST_LABELS, _MOST_ROWS = 10, 30, 500


def write_sweep_page(result: Swept, summary: dict[str, Any], folder: Path) -> None:
    picture = new_figure(4.6)
    draw_sweep(picture.subplots(), result)
    picture.savefig(folder / "sweep.png", dpi=150, metadata={"Software": None})
    rows = sweep_rows(result, _MOST_ROWS)
    text = page(
        "sweep.html", result.case, summary, {}, {"sweep": picture}, f"A sweep of {subject(result.case)}", rows=rows
    )
    (folder / "report.html").write_text(text, encoding="utf-8")


def draw_sweep(ax: Axes, result: Swept) -> None:
    """The headline figure against the number that takes most values, with a line for each set of the other keys.

    Where that would not make lines, it is drawn case by case. A case that stopped early is hollow.
    """
    name = next(iter(shown_figures(result)), "peak_load")
    cases = [case for case in result.cases if figures(case).get(name) is not None]
    numeric = [key for key in result.keys if all(isinstance(case["values"][key], int | float) for case in cases)]
    along = max(numeric, key=lambda key: len({case["values"][key] for case in cases}), default=None)
    lines: dict[str, list[dict[str, Any]]] = {}
    for case in sorted(cases, key=lambda case: case["values"][along]) if along else ():
        others = (f"{key} = {value_text(value)}" for key, value in case["values"].items() if key != along)
        lines.setdefault(", ".join(others), []).append(case)
    if along and 0 < len(lines) <= min(_MOST_LINES, len(cases) / 2):
        drawn = [
            _draw(ax, [case["values"][along] for case in own], own, name, colour, "-")
            for colour, own in zip([BLUE, *colormaps["tab10"](range(1, 10))], lines.values(), strict=False)
        ]
        if any(lines):
            for text in ax.legend(drawn, list(lines), frameon=False, fontsize="small").get_texts():
                text.set_parse_math(False)
        xs = np.array([case["values"][along] for case in cases])
        ax.set_xscale("log" if xs.min() > 0 and xs.max() > 50 * xs.min() else "linear")
        style(ax, along, SHOWN[name])
    else:
        _draw(ax, [case["number"] for case in cases], cases, name, BLUE, "")
        if len(result.cases) <= _MOST_LABELS:
            labels = [_label(case) for case in result.cases]
            ax.set_xticks(range(1, len(labels) + 1), labels, rotation=30, ha="right", parse_math=False)
        ax.set_xlim(0.5, len(result.cases) + 0.5)
        style(ax, "Case", SHOWN[name])
    if cases and min(figures(case)[name] for case in cases) > 0:
        ax.set_ylim(0, 1.08 * max(figures(case)[name] for case in cases))


def _draw(ax: Axes, xs: list[float], cases: list[dict[str, Any]], name: str, colour: Any, line: str) -> Any:
    points = np.array([xs, [figures(case)[name] for case in cases]], float)
    drawn = ax.plot(*points, marker="o", linestyle=line, color=colour)[0]
    ax.plot(*points[:, [case["status"] != "complete" for case in cases]], "o", color=colour, markerfacecolor="white")
    return drawn


def _label(case: dict[str, Any]) -> str:
    return (next(iter(case["notes"].values()), "") or ", ".join(map(value_text, case["values"].values())))[:28]
