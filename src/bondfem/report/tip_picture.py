"""The whole joint, and its mesh at a crack tip or a corner."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from bondfem.arrays import Floats, Pair
from bondfem.fem.model import Model
from bondfem.fracture.solution import Solution
from bondfem.report.joint_picture import scales
from bondfem.report.style import ADHEREND, ADHESIVE, GREY, ORANGE, new_figure

_PLIES = (ADHEREND, "#c3d1e0")
_ZOOM = 10  # from the wider close-up to the closer, where the joint is thick enough
_LEAST_ZOOM = 2.5  # with less, the two would look alike
_WIDEST_VIEW = 2  # of the joint's thickness: a close-up of any greater half-height shows a sliver


def tip_figure(model: Model, solution: Solution, at: Pair, reach: float) -> Figure:
    """`reach` is the half-height of the closest view, unless the joint is too thin to fill that."""
    figure = new_figure(5.8)
    points = solution.mesh.points
    length, height = np.ptp(points, axis=0)
    upright = height > length
    axes = figure.subplot_mosaic("wn;wc") if upright else figure.subplot_mosaic("ww;nc", height_ratios=[2, 3])
    moved = solution.displacement
    magnify, stretch, scale_text = scales(points, float(np.abs(moved).max()))
    _draw(axes["w"], model, solution, points + magnify * moved, 0)
    axes["w"].plot(*(at + magnify * moved[solution.mesh.nearest(at)]), "o", color=ORANGE, fillstyle="none", ms=12)
    axes["w"].autoscale()
    axes["w"].set_aspect(stretch, adjustable="datalim")
    axes["w"].set(xlabel=f"x (mm); {scale_text}", yticks=[])
    axes["w"].spines[["top", "right", "left"]].set_visible(False)
    near = min(_ZOOM * reach, _WIDEST_VIEW * min(length, height), max(length, height))
    close = min(reach, near / _LEAST_ZOOM)
    for ax, half in ((axes["n"], near), (axes["c"], close)):
        _draw(ax, model, solution, points - at, 0.4)
        ax.set(xlim=(-1.4 * half, 1.4 * half), ylim=(-half, half), aspect=1, xlabel="Distance from the mark (mm)")
        ax.locator_params(nbins=5)
    return figure


def _draw(ax: Axes, model: Model, solution: Solution, points: Floats, line_width: float) -> None:
    ply_colours = np.resize(np.array(_PLIES), len(solution.stiffness))
    colours = np.where([solid.adhesive for solid in model.materials], ADHESIVE, ply_colours)
    for block in solution.mesh.blocks:
        cells = points[block.corners]
        ax.add_collection(
            PolyCollection(
                list(cells), facecolors=colours[block.region], edgecolors=GREY, lw=line_width, aa=line_width > 0
            )
        )
    sides = solution.sides
    bonding = solution.bonding
    free = sides.mate < 0
    if bonding is not None and bonding.bonded.any():
        springs = np.isin(sides.nodes, bonding.nodes[bonding.bonded]).all(axis=1)
        ax.add_collection(LineCollection(list(points[sides.nodes[springs, :2]]), colors=ORANGE, linewidths=1))
        free &= ~springs
    width = 1.4 if line_width else 0.6
    ax.add_collection(LineCollection(list(points[sides.nodes[free, :2]]), colors="black", linewidths=width))
