"""The report: one self-contained page."""

import base64
import io
from importlib.resources import files

import jinja2
from matplotlib.figure import Figure

from bondfem.analyses.result import Debonding
from bondfem.case.file import case_text
from bondfem.report.headlines import headlines
from bondfem.report.joint_picture import joint_figure
from bondfem.report.plots import beam_theory, curve_figure, energy_figure, traction_figure
from bondfem.solver.stepping import ENERGY_ERROR_LIMIT
from bondfem.version import __version__


def page(result: Debonding) -> str:
    source = files("bondfem.report").joinpath("page.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(source)
    drawn = {
        "curve": curve_figure,
        "joint": joint_figure,
        "tractions": traction_figure,
        "energy": energy_figure,
    }
    theory = beam_theory(result)
    return template.render(
        result=result,
        title=result.case.title or f"Debonding of a {result.case.specimen.kind} specimen",
        headlines=headlines(result),
        pictures={name: _embedded(draw(result)) for name, draw in drawn.items()} if result.steps else {},
        theory=None if theory is None else {"stiffness": theory[1][1] / theory[0][1], "onset": theory[1][1]},
        energy_limit=ENERGY_ERROR_LIMIT,
        case=case_text(result.case),
        version=__version__,
    )


def _embedded(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
