"""The report of a reduction."""

from typing import Any

from bondfem.lab.reduction import Reduced
from bondfem.report.page import page
from bondfem.report.reduction.plots import mixed_mode_figure, overview_figure, specimen_figure
from bondfem.report.reduction.words import figure, headlines, initiation_rows, reading_text, specimen_rows

_MOST_PICTURES = 40  # of single specimens, which are embedded and would swell the page


def reduction_page(result: Reduced, summary: dict[str, Any]) -> str:
    pictures = {str(number): specimen_figure(test) for number, test in enumerate(result._tests[:_MOST_PICTURES], 1)}
    if len(result.specimens) > 1:
        pictures["overview"] = overview_figure(result)
    if result.mixed_mode:
        pictures["mixed_mode"] = mixed_mode_figure(result)
    return page(
        "reduction.html",
        result.case,
        summary,
        headlines(result),
        pictures,
        "Reduction of test curves",
        rows=specimen_rows(result),
        reading_text=reading_text,
        initiation_rows=initiation_rows,
        figure=figure,
    )
