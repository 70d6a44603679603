"""The crack's path through a meshed bond, and the plastic zones, on the undeformed joint."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from bondfem.analyses.fields import Fields
from bondfem.analyses.result import Debonding
from bondfem.arrays import Flags, Floats, Pair
from bondfem.bodies.body import Body
from bondfem.case.joint import Joint
from bondfem.report.joint_picture import DAMAGE_COLOURS, adhesive_regions
from bondfem.report.plots import moments
from bondfem.report.style import ADHEREND, ADHESIVE, new_figure


def crack_path_figure(joint: Joint, result: Debonding) -> Figure:
    """The view takes in any plies that have cracked."""
    fields, shown = result._fields, moments(result)
    shown = list((dict(shown) | {fields.steps[-1]: "At the end"}).items())
    figure, axes = _stack(len(shown))
    harmed = fields.mesh.centres[fields.cell_states(fields.steps[-1])[0] > 0]
    if joint.outline.fillet:
        harmed = fields.mesh.centres[fields.mesh.regions == joint.adhesive_layer]
    xs, ys = np.r_[joint.outline.overlap, harmed[:, 0]], np.r_[-joint.gap / 2, joint.gap / 2, harmed[:, 1]]
    margins = 0.03 * np.ptp(xs), 0.35 * np.ptp(ys) or 0.1 * np.ptp(joint.faces)
    for ax, (step, caption) in zip(axes, shown, strict=True):
        _background(ax, joint, fields, caption)
        damage = fields.cell_states(step)[0]
        _cells(ax, fields, damage > 0, _damage_colours(damage[damage > 0]))
        bond = fields.bond(step)
        if joint.crack_planes:
            at = np.flatnonzero(bond.joined & (bond.damage > 0))
            segments = list(np.stack([bond.position[at], bond.position[at + 1]], axis=1))
            ax.add_collection(LineCollection(segments, colors=_damage_colours(bond.damage[at]), linewidths=3))
        ax.set(xlim=(xs.min() - margins[0], xs.max() + margins[0]), ylim=(ys.min() - margins[1], ys.max() + margins[1]))
    figure.colorbar(DAMAGE_COLOURS, ax=axes, label="Damage (black: cracked)", aspect=30, pad=0.01)
    return figure


def plastic_figure(joint: Joint | Body, result: Debonding) -> Figure:
    fields, shown = result._fields, moments(result)
    strains = [fields.cell_states(step)[1] for step, _ in shown]
    highest = max(float(np.max(strains)), 1e-6)
    colours = ScalarMappable(LogNorm(highest / 1000, highest), "plasma_r")
    figure, axes = _stack(len(shown))
    points, yielded = fields.mesh.points, fields.mesh.centres[np.max(strains, axis=0) > 0, 0]
    xs = np.r_[joint.outline.bonded if isinstance(joint, Joint) else points[:, 0], yielded]
    ys = points[:, 1].min() - 0.05 * np.ptp(points[:, 1]), points[:, 1].max() + 0.05 * np.ptp(points[:, 1])
    span: Pair = xs.min() - 0.1 * np.ptp(xs), xs.max() + 0.1 * np.ptp(xs)
    for ax, (_, caption), strain in zip(axes, shown, strains, strict=True):
        _background(ax, joint, fields, caption)
        _cells(ax, fields, strain > 0, colours.to_rgba(strain[strain > 0]))
        ax.set(xlim=span, ylim=ys)
    figure.colorbar(colours, ax=axes, label="Equivalent plastic strain", aspect=30, pad=0.01)
    return figure


def _stack(count: int) -> tuple[Figure, list[Axes]]:
    figure = new_figure(0.8 + 1.7 * count)
    axes = list(figure.subplots(count, 1, sharex=True, squeeze=False)[:, 0])
    axes[-1].set_xlabel("x (mm); heights are magnified")
    return figure, axes


def _background(ax: Axes, joint: Joint | Body, fields: Fields, caption: str) -> None:
    adhesive = adhesive_regions(joint)[fields.mesh.regions]
    _cells(ax, fields, np.ones(len(adhesive), bool), np.where(adhesive, ADHESIVE, ADHEREND))
    ax.set_title(caption, loc="left", fontsize=10)
    ax.set_ylabel("y (mm)")


def _cells(ax: Axes, fields: Fields, chosen: Flags, colours: np.ndarray) -> None:
    mesh = fields.mesh
    corners = [cell for block, rows in mesh.by_block(chosen) for cell in mesh.points[block.corners[rows]]]
    ax.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0, antialiaseds=False))


def _damage_colours(damage: Floats) -> Floats:
    return np.where(damage[:, None] >= 1, [0, 0, 0, 1], DAMAGE_COLOURS.to_rgba(damage))
