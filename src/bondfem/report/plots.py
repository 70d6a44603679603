"""The report's curves."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bondfem.analyses.result import Debonding
from bondfem.arrays import Floats, Pair
from bondfem.fem.response import Curve
from bondfem.problem import Problem
from bondfem.report.style import BLUE, GREEN, GREY, ORANGE, new_figure, style

_UNLOADED = 0.05  # of the highest load: a joint that ends below it has nothing left to see
_LEVEL = 1e-9  # a bond that rises by less than this share of its run is drawn against x
_BOND_GAP = 0.03  # of their whole length: the space between bonds that are drawn one after another
_WORTH_SEEING = 0.03  # of the highest traction: the view leaves out ends that carry less


def moments(result: Debonding) -> list[tuple[int, str]]:
    """Return the steps worth a picture, with their captions: the peak, and a later one."""
    fields = result._fields
    curve = result.curve
    shown = {fields.steps[-1]: "At the end"}
    if fields.peak_step:
        shown = {fields.peak_step: "At the peak"} | shown
        if curve.load[-1] < _UNLOADED * result.highest_load:
            later = [step for step in fields.steps if step > fields.peak_step]
            halfway = min(later or fields.steps, key=lambda step: abs(curve.load[step] - result.highest_load / 2))
            del shown[fields.steps[-1]]
            shown[halfway] = "After the peak"
    return [(s, f"{when}: {curve.load[s]:.5g} N, {curve.displacement[s]:.4g} mm") for s, when in shown.items()]


def draw_curve(ax: Axes, result: Debonding) -> None:
    peak = None
    if result.peak_load and result.displacement_at_peak:
        peak = (result.displacement_at_peak, result.peak_load)
    draw_load(ax, result.problem, result.curve, peak, "Peak")


def draw_load(ax: Axes, problem: Problem, curve: Curve, mark: Pair | None, name: str) -> None:
    """Draw load against displacement, over beam theory where that applies, with one point marked."""
    ax.plot(curve.displacement, curve.load, color=BLUE, linewidth=2, label="Finite elements", zorder=3)
    right = ax.get_xlim()[1]
    if problem.beam_theory is not None:
        displacement, load = problem.beam_theory
        if displacement[1] > right:  # its onset lies beyond the run
            load = np.array([0, load[1] * right / displacement[1]])
            displacement = np.array([0, right])
        ax.plot(displacement, load, "--", color=GREY, label="Corrected beam theory")
    if mark:
        ax.plot(*mark, "o", color=ORANGE, label=f"{name}, {mark[1]:.5g} N", zorder=4)
    style(ax, "Displacement (mm)", "Load (N)")
    ax.set_xlim(min(curve.displacement.min(), 0), right)
    lowest = curve.load.min()
    reverses = lowest < -0.01 * curve.load.max()
    ax.set_ylim(bottom=min(1.05 * lowest, 0) if reverses else 0)
    ax.legend(frameon=False)


def curve_figure(result: Debonding) -> Figure:
    figure = new_figure(4.4)
    draw_curve(figure.subplots(), result)
    return figure


def traction_figure(result: Debonding) -> Figure:
    shown = moments(result)
    figure = new_figure(2.6 * len(shown))
    axes = figure.subplots(len(shown), 1, sharex=True, squeeze=False)[:, 0]
    bonds = [result._fields.bond(step) for step, _ in shown]
    x = bonds[0].position[:, 0]
    run, rise = np.abs(np.diff(bonds[0].position, axis=0))[bonds[0].joined[:-1]].T
    winding = bool(result.problem.model.interfaces) and rise.sum() > _LEVEL * run.sum()
    if winding:  # one stretch of bond after another
        lengths = np.linalg.norm(np.diff(bonds[0].position, axis=0), axis=1) * bonds[0].joined[:-1]
        gaps = np.where(bonds[0].joined[:-1], 0.0, _BOND_GAP * lengths.sum())
        x = np.r_[0, np.cumsum(lengths + gaps)]
    for ax, bond, (_, caption) in zip(axes, bonds, shown, strict=True):
        line = np.insert(np.c_[x, bond.traction], np.flatnonzero(~bond.joined) + 1, np.nan, axis=0)
        ax.plot(line[:, 0], line[:, 1], color=BLUE, label="Peel")
        ax.plot(line[:, 0], line[:, 2], color=ORANGE, label="Shear")
        zones = [
            (bond.damage >= 1, "#d1d5db", "Cracked"),
            ((bond.damage > 0) & (bond.damage < 1), "#fde9c4", "Damaged"),
        ]
        for where, colour, label in zones:
            ax.fill_between(
                x,
                0,
                1,
                where=(where & bond.joined).tolist(),
                color=colour,
                lw=0,
                label=label,
                transform=ax.get_xaxis_transform(),
            )
        style(ax, "", "Traction (MPa)")
        ax.set_title(caption, loc="left", fontsize=10)
    axes[-1].set(
        xlabel="Distance along each bond in turn (mm)" if winding else "x (mm)",
        xlim=_eventful(x, [bond.traction for bond in bonds]),
    )
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=4, frameon=False)
    return figure


def _eventful(x: Floats, tractions: list[Floats]) -> tuple[float, float]:
    """Return the stretch of the bondline that carries anything worth seeing, with a margin."""
    size = np.abs(tractions).max(axis=(0, 2))
    active = x[size >= _WORTH_SEEING * size.max()]
    margin = 0.1 * np.ptp(active) + 0.01 * np.ptp(x)
    return max(active.min() - margin, x.min()), min(active.max() + margin, x.max())


def energy_figure(result: Debonding) -> Figure:
    curve = result.curve
    figure = new_figure(3.4)
    balance, error = figure.subplots(1, 2, width_ratios=[3, 2])
    steps = np.arange(len(curve.work))
    flows = {"Plastic work": curve.plastic_work, "Frictional work": curve.frictional_work}
    spent = {name: work for name, work in flows.items() if work is not None and work.any()}
    parts = {
        "Dissipated by damage": curve.dissipated - sum(spent.values()),
        **spent,
        "Strain energy": curve.strain_energy,
    }
    colours = ["#f3b27f", *["#c9a3d9", "#a5d6b9"][: len(spent)], "#9cc7e8"]
    balance.stackplot(steps, *parts.values(), labels=list(parts), colors=colours)
    balance.plot(steps, curve.work, color="black", label="Work done")
    style(balance, "Step", "Energy (N mm)")
    balance.set_ylim(0, 1.3 * curve.work.max() or 1)
    balance.legend(frameon=False, loc="upper left", ncols=2)
    scale = np.maximum(np.maximum.accumulate(curve.work), np.finfo(float).tiny)
    error.plot(steps, 100 * (curve.work - curve.strain_energy - curve.dissipated) / scale, color=GREEN)
    style(error, "Step", "Work not accounted for (%)")
    limit = max(1.0, *np.abs(error.get_ylim()))
    error.set_ylim(-limit, limit)
    return figure
