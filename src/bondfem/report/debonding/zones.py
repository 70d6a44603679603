"""The crack's path through a meshed bond, and the plastic zones, on the undeformed joint."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from bondfem.analyses.result import Debonding
from bondfem.arrays import Flags, Floats, Pair
from bondfem.fem.fields import Fields
from bondfem.report.joint_picture import DAMAGE_COLOURS
from bondfem.report.plots import moments
from bondfem.report.style import ADHEREND, ADHESIVE, new_figure

_LEAST_STRAIN = 1e-6  # keeps the logarithmic colour scale above zero
_STRAIN_RANGE = 1000  # the ratio of that scale's ends


def crack_path_figure(result: Debonding) -> Figure:
    """The view takes in the damaged bond with its adhesive, and any plies that have cracked."""
    fields = result._fields
    shown = moments(result)
    shown = list((dict(shown) | {fields.steps[-1]: "At the end"}).items())
    figure, axes = _stack(len(shown))
    xs, ys = _damaged_part(fields).T
    # An upright or a level bond has no extent one way, and takes that margin from the whole joint.
    x_margin = 0.03 * np.ptp(xs) or 0.1 * np.ptp(fields.mesh.points[:, 0])
    y_margin = 0.35 * np.ptp(ys) or 0.1 * np.ptp(fields.mesh.points[:, 1])
    for ax, (step, caption) in zip(axes, shown, strict=True):
        _background(ax, fields, caption)
        damage = fields.cell_states(step)[0]
        _cells(ax, fields, damage > 0, _damage_colours(damage[damage > 0]))
        bond = fields.bond(step)
        if fields.model.interfaces:
            at = np.flatnonzero(bond.joined & (bond.damage > 0))
            segments = list(np.stack([bond.position[at], bond.position[at + 1]], axis=1))
            ax.add_collection(LineCollection(segments, colors=_damage_colours(bond.damage[at]), linewidths=3))
        ax.set(xlim=(xs.min() - x_margin, xs.max() + x_margin), ylim=(ys.min() - y_margin, ys.max() + y_margin))
    figure.colorbar(DAMAGE_COLOURS, ax=axes, label="Damage (black: cracked)", aspect=30, pad=0.01)
    return figure


def plastic_figure(result: Debonding) -> Figure:
    fields = result._fields
    shown = moments(result)
    strains = [fields.cell_states(step)[1] for step, _ in shown]
    highest = max(float(np.max(strains)), _LEAST_STRAIN)
    colours = ScalarMappable(LogNorm(highest / _STRAIN_RANGE, highest), "plasma_r")
    figure, axes = _stack(len(shown))
    points = fields.mesh.points
    yielded = fields.mesh.centres[np.max(strains, axis=0) > 0, 0]
    bond = fields.bond(fields.steps[-1])
    bonded = points[:, 0] if bond.precracked.all() else bond.position[~bond.precracked, 0]
    xs = np.r_[bonded, yielded]
    heights = points[:, 1]
    y_margin = 0.05 * np.ptp(heights)
    ys = heights.min() - y_margin, heights.max() + y_margin
    span: Pair = xs.min() - 0.1 * np.ptp(xs), xs.max() + 0.1 * np.ptp(xs)
    for ax, (_, caption), strain in zip(axes, shown, strains, strict=True):
        _background(ax, fields, caption)
        _cells(ax, fields, strain > 0, colours.to_rgba(strain[strain > 0]))
        ax.set(xlim=span, ylim=ys)
    figure.colorbar(colours, ax=axes, label="Equivalent plastic strain", aspect=30, pad=0.01)
    return figure


def _damaged_part(fields: Fields) -> Floats:
    """Return points that span the damage. With no damage, they span the whole bond."""
    mesh = fields.mesh
    bond = fields.bond(fields.steps[-1])
    damaged = bond.position[bond.damage > 0] if (bond.damage > 0).sum() > 1 else bond.position
    points = np.r_[damaged, mesh.centres[fields.cell_states(fields.steps[-1])[0] > 0]]
    adhesive = mesh.points[mesh.nodes_of(fields.model.adhesive_cells)]
    beside = (adhesive[:, 0] >= points[:, 0].min()) & (adhesive[:, 0] <= points[:, 0].max())
    return np.r_[points, adhesive[beside]]


def _stack(count: int) -> tuple[Figure, list[Axes]]:
    figure = new_figure(0.8 + 1.7 * count)
    axes = list(figure.subplots(count, 1, sharex=True, squeeze=False)[:, 0])
    axes[-1].set_xlabel("x (mm); heights are magnified")
    return figure, axes


def _background(ax: Axes, fields: Fields, caption: str) -> None:
    adhesive = fields.model.adhesive_cells
    _cells(ax, fields, np.ones(len(adhesive), bool), np.where(adhesive, ADHESIVE, ADHEREND))
    ax.set_title(caption, loc="left", fontsize=10)
    ax.set_ylabel("y (mm)")


def _cells(ax: Axes, fields: Fields, chosen: Flags, colours: np.ndarray) -> None:
    mesh = fields.mesh
    corners = [cell for block, rows in mesh.by_block(chosen) for cell in mesh.points[block.corners[rows]]]
    ax.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0, antialiaseds=False))


def _damage_colours(damage: Floats) -> Floats:
    return np.where(damage[:, None] >= 1, [0, 0, 0, 1], DAMAGE_COLOURS.to_rgba(damage))
