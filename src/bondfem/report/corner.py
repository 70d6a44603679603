"""The report of a corner analysis."""

import numpy as np
from matplotlib.axes import Axes

from bondfem.analyses.corner import SPREAD_LIMIT, Corner
from bondfem.fem.sections import thinnest_region
from bondfem.report.headlines import figure, headlines
from bondfem.report.page import page
from bondfem.report.style import BLUE, ORANGE, new_figure, style
from bondfem.report.tip_picture import tip_figure

_CLOSEST_VIEW = 30  # over the outermost contour's radius: in any wider view the web of cells would be a dot


def corner_page(result: Corner) -> str:
    corner = result.corners[result.critical_corner]
    stresses = new_figure(4.4)
    draw_interface_stresses(stresses.subplots(), result)
    model = result.problem.model
    reach = min(thinnest_region(model.mesh) / 2, _CLOSEST_VIEW * corner.radii[-1])
    pictures = {"stresses": stresses, "mesh": tip_figure(model, result.solution(), corner.position, reach)}
    heading = ["Corner at x, y (mm)", "Wedges", "Dundurs' α, β", "λ", "K_sigma", "K_tau"]
    rows = [
        [
            "{:g}, {:g}".format(*c.position),
            " + ".join(f"{angle:g}°" for angle in c.angles),
            "{:.4f}, {:.4f}".format(*c.dundurs),
            *(", ".join(map(figure, values)) or "-" for values in (c.eigenvalues, c.K_sigma, c.K_tau)),
        ]
        for c in result.corners
    ]
    contours = [["Contour's radius (mm)", *(f"{radius:.3g}" for radius in corner.radii)]]
    for number, term in enumerate(corner.by_contour.T, 1):
        contours.append([f"K_sigma, term {number}", *(f"{k.real:.5g}" for k in term)])
    return page(
        "corner.html",
        result.case,
        result.summary,
        headlines(result),
        pictures,
        f"Corners of {result.problem.subject}",
        result=result,
        corner=corner,
        corners=[heading, *rows],
        contours=contours,
        limit=SPREAD_LIMIT,
    )


def draw_interface_stresses(ax: Axes, result: Corner) -> None:
    corner = result.corners[result.critical_corner]
    shown = corner.distance <= 10 * thinnest_region(result.problem.model.mesh)
    r = corner.distance[shown]
    line = np.geomspace(r[0], r[-1], 200)
    own = np.abs([corner.peel[shown], corner.shear[shown]])
    singular = corner.singular_stresses(line)
    for ours, theory, colour, name in zip(own, singular, (BLUE, ORANGE), ("Peel", "Shear"), strict=True):
        ax.loglog(r, ours, "o", color=colour, fillstyle="none", label=f"{name}, finite elements")
        if corner.eigenvalues:
            ax.loglog(line, np.abs(theory), color=colour, label=f"{name}, singular terms")
    style(
        ax, "Distance from the corner along the interface (mm)", f"Size of the stress at {figure(result.load)} N (MPa)"
    )
    ax.set_ylim(bottom=max(ax.get_ylim()[0], 1e-3 * own.max()))
    ax.legend(frameon=False)
