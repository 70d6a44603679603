"""The report: one self-contained page, from a template that extends templates/base.html."""

import base64
import io
from collections.abc import Mapping
from typing import Any

import jinja2
from matplotlib.figure import Figure

from bondfem.case.schema import CaseTables
from bondfem.case.writing import case_text
from bondfem.report.headlines import check_rows


def page(
    template: str,
    case: CaseTables | None,
    summary: Mapping[str, Any],
    headlines: Mapping[str, str],
    pictures: Mapping[str, Figure],
    untitled: str,
    **context: Any,
) -> str:
    """`untitled` heads the page of a case with no title. The template gets each picture as an image source."""
    return render(
        template,
        title=summary["title"] or untitled,
        summary=summary,
        headlines=headlines,
        check=check_rows(summary.get("check")),
        pictures={name: embedded(figure) for name, figure in pictures.items()},
        case=case_text(case) if case else None,
        **context,
    )


def render(template: str, **context: Any) -> str:
    loader = jinja2.PackageLoader("bondfem.report")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.get_template(template).render(**context)


def embedded(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
