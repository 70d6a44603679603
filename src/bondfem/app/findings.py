"""What the page shows of each kind of result, in the report's own words and plots."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import bondfem as bf
from bondfem.app.frames import write_frames
from bondfem.app.preview import plain
from bondfem.report.fit.page import draw_overlays
from bondfem.report.fit.words import headlines as fit_headlines
from bondfem.report.headlines import headlines
from bondfem.report.reduction import words as reduction_words
from bondfem.report.reduction.plots import mixed_mode_figure, specimen_figure
from bondfem.report.style import new_figure

_MOST_PICTURES = 12


def findings(result: Any, folder: Path) -> dict[str, Any]:
    """Pictures and frames go into the folder."""
    describe = _reduction if isinstance(result, bf.Reduction) else _fit if isinstance(result, bf.Fit) else _run
    found = {key: result.summary[key] for key in ("status", "message", "warnings")} | describe(result, folder)
    figures = found.pop("figures")
    for number, (_, figure) in enumerate(figures):
        figure.savefig(folder / f"picture-{number}.svg")
    return found | {"pictures": [{"caption": text, "file": f"picture-{n}.svg"} for n, (text, _) in enumerate(figures)]}


def _run(result: Any, folder: Path) -> dict[str, Any]:
    found: dict[str, Any] = {"headlines": headlines(result), "figures": []}
    if isinstance(result, bf.Result | bf.FractureResult):
        found["curve"] = {key: getattr(result.curve, key) for key in ("displacement", "load", "crack_length")}
        found["theory"] = result.problem.beam_theory
    if isinstance(result, bf.Result):
        found["frames"] = write_frames(result, folder) if result.steps else None
    else:
        caption = "Stresses near the corner" if isinstance(result, bf.CornerResult) else "G against crack length"
        found["figures"] = [(caption, _figure(result.plot))]
    return found


def _reduction(result: "bf.Reduction", _: Path) -> dict[str, Any]:
    figures = [("All specimens", _figure(result.plot))] if len(result.specimens) > 1 else []
    figures += [("Toughness against mode mix", mixed_mode_figure(result))] if result.mixed_mode else []
    figures += [(test.name, specimen_figure(test)) for test in result._tests[:_MOST_PICTURES]]
    return {
        "headlines": reduction_words.headlines(result),
        "table": reduction_words.specimen_rows(result),
        "readings": _readings(result),
        "figures": figures,
    }


def _fit(result: "bf.Fit", _: Path) -> dict[str, Any]:
    kinds = dict.fromkeys(each.test.kind for each in result._overlays)
    draw = partial(draw_overlays, result=result)
    return {
        "headlines": fit_headlines(result),
        "readings": _readings(result),
        "bond": plain(result.bond) if result.parameters else None,
        "figures": [(f"{kind.upper()} curves and the fit", _figure(partial(draw, kind=kind))) for kind in kinds],
    }


def _readings(result: "bf.Reduction | bf.Fit") -> list[str]:
    return [f"{each['file']}: {reduction_words.reading_text(each)}" for each in result.specimens]


def _figure(draw: Callable[[Axes], Any]) -> Figure:
    figure = new_figure(3.6)
    draw(figure.subplots())
    return figure
