"""The deformed joint with its damage, drawn without VTK."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from bondfem.analyses.result import Debonding
from bondfem.arrays import Floats, Ints
from bondfem.fem.fields import Fields
from bondfem.report.plots import moments
from bondfem.report.style import new_figure

DAMAGE_COLOURS = ScalarMappable(Normalize(0, 1), "autumn_r")

_COLOURED_SHARE = 0.995  # the very highest stresses sit in the corners, and would wash out the rest
_LEAST_STRESS = 1e-9  # gives the colour scale a range where nothing is stressed
_STOCKY = 0.4  # of its length: the pictures of a thicker joint go side by side
_SHOWN_DISPLACEMENT = 0.02  # of the joint's size: smaller displacements are magnified towards it
_SHOWN_HEIGHT = 0.2  # of the joint's length: a lower picture is stretched towards it


def joint_figure(result: Debonding) -> Figure:
    fields = result._fields
    shown = moments(result)
    points = fields.mesh.points
    length, thickness = np.ptp(points, axis=0)
    largest = max(float(np.abs(fields.displacement(step)).max()) for step, _ in shown)
    magnify, stretch, scale_text = scales(points, largest)
    stresses = [fields.stress(step)[:, 0] for step, _ in shown]
    limit = max(float(np.quantile(np.abs(stresses), _COLOURED_SHARE)), _LEAST_STRESS)
    stress_colours = ScalarMappable(Normalize(-limit, limit), "PRGn")

    stocky = thickness > _STOCKY * length
    figure = new_figure(4.0 if stocky else 1.0 + 2.1 * len(shown))
    rows, columns = (1, len(shown)) if stocky else (len(shown), 1)
    axes = figure.subplots(rows, columns, sharex=True, squeeze=False).ravel()
    for ax, (step, caption), stress in zip(axes, shown, stresses, strict=True):
        _draw(ax, fields, step, magnify, stress, stress_colours)
        ax.set_aspect(stretch, adjustable="box" if stocky else "datalim")
        ax.set_title(caption, loc="left", fontsize=10)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.set_yticks([])
    axes[-1].set_xlabel(f"x (mm); {scale_text}")
    figure.colorbar(DAMAGE_COLOURS, ax=list(axes), label="Damage in the bond (black: cracked)", aspect=35, pad=0.01)
    figure.colorbar(stress_colours, ax=list(axes), label="Stress along x (MPa)", aspect=35, pad=0.01, extend="both")
    return figure


def _draw(ax: Axes, fields: Fields, step: int, magnify: float, stress: Floats, colours: ScalarMappable) -> None:
    moved = fields.mesh.points + magnify * fields.displacement(step)
    rings = [block.corners for block in fields.mesh.blocks]
    triangles = np.concatenate([ring[:, [0, k, k + 1]] for ring in rings for k in range(1, ring.shape[1] - 1)])
    cells = Triangulation(moved[:, 0], moved[:, 1], triangles)
    ax.tripcolor(cells, stress, shading="gouraud", cmap=colours.cmap, clim=colours.get_clim())
    ax.add_collection(LineCollection(list(moved[_outline(rings)]), colors="#374151", linewidths=0.5))

    bond = fields.bond(step)
    damage = bond.damage[1:] * bond.joined[:-1]
    damaged = (damage > 0) & (damage < 1)
    cracked = (damage >= 1) & ~bond.precracked[1:]
    for face in bond.position + magnify * bond.displacement.swapaxes(0, 1):
        segments = np.stack([face[:-1], face[1:]], axis=1)
        for where, colour, width in ((cracked, "black", 1.5), (damaged, DAMAGE_COLOURS.to_rgba(damage[damaged]), 4)):
            ax.add_collection(
                LineCollection(list(segments[where]), colors=colour, linewidths=width, capstyle="projecting")
            )


def _outline(rings: list[Ints]) -> Ints:
    """Return the edges that only one cell has."""
    edges = np.concatenate([np.stack([ring, np.roll(ring, 1, axis=1)], axis=2).reshape(-1, 2) for ring in rings])
    edges, counts = np.unique(np.sort(edges, axis=1), axis=0, return_counts=True)
    return edges[counts == 1]


def scales(points: Floats, largest: float) -> tuple[int, int, str]:
    """Return how much to magnify displacements of this size and to stretch heights, and a caption for both."""
    length, thickness = np.ptp(points, axis=0)
    magnify = round_down(_SHOWN_DISPLACEMENT * max(length, thickness) / largest) if largest > 0 else 1
    stretch = round_down(_SHOWN_HEIGHT * length / (thickness + largest * magnify))
    words = []
    if magnify > 1:
        words.append(f"displacements × {magnify}")
    if stretch > 1:
        words.append(f"heights × {stretch}")
    return magnify, stretch, ", ".join(words) or "to scale"


def round_down(factor: float) -> int:
    """Round down to 1, 2 or 5 times a power of ten, and at least 1."""
    power = 10 ** int(np.log10(max(factor, 1)))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= max(factor, 1))
