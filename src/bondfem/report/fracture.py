"""The report of a fracture analysis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bondfem.analyses.fracture.cracked import DISAGREEMENT_LIMIT
from bondfem.analyses.fracture.result import Fracture
from bondfem.report.headlines import beside, figure, headlines, model_words
from bondfem.report.page import page
from bondfem.report.plots import draw_load
from bondfem.report.style import BLUE, GREEN, GREY, ORANGE, new_figure, style
from bondfem.report.tip_picture import tip_figure


def fracture_page(result: Fracture) -> str:
    problem = result.problem
    tip = result.tips[result.critical_tip]
    pictures = {
        "growth": _growth_figure(result),
        "mesh": tip_figure(problem.model, result.solution(), (tip.x, tip.y), 3.5 * result.element_size),
        "rings": _ring_figure(result),
    }
    if result.critical_load:
        pictures["failure"] = _failure_figure(result)
    heading = ["Tip at x, y (mm)", "G_I", "G_II", "G, one step", "G, two steps", "J", "K_I", "K_II", "Phase angle"]
    rows = [
        [
            f"{t.x:g}, {t.y:g}",
            *(figure(beside(value, t.G)) for value in (t.G_I, t.G_II)),
            *map(figure, (t.G, t.G_two_step, t.J, beside(t.K_I, t.K_II), beside(t.K_II, t.K_I))),
            f"{t.phase_angle:.1f}°",
        ]
        for t in result.tips
    ]
    return page(
        "fracture.html",
        result.case,
        result.summary,
        headlines(result),
        pictures,
        f"Fracture of {problem.subject}",
        result=result,
        tip=tip,
        tips=[heading, *rows],
        mean=np.mean([t.G for t in result.tips]),
        grows=len(result.growth.crack) > 1,
        focused=result.solution().mesh is not result.solution(focused=False).mesh,
        springs=bool(problem.model.springs),
        **model_words(problem.model),
        limit=DISAGREEMENT_LIMIT,
    )


def draw_release_rates(ax: Axes, result: Fracture) -> None:
    growth = result.growth
    for values, colour, label in ((growth.G, "black", "G"), (growth.G_I, BLUE, "G_I"), (growth.G_II, ORANGE, "G_II")):
        ax.plot(growth.crack, values, "o-", color=colour, label=label, ms=4, lw=2.5 if label == "G" else 1.2)
    style(ax, "Crack length (mm)", f"At {figure(result.load)} N (N/mm)")
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)


def _growth_figure(result: Fracture) -> Figure:
    picture = new_figure(3.6)
    rates, mix = picture.subplots(1, 2, width_ratios=[3, 2])
    draw_release_rates(rates, result)
    mix.plot(result.growth.crack, result.growth.mode_mix, "o-", color=GREEN, ms=4)
    style(mix, "Crack length (mm)", "Mode mix G_II / G")
    mix.set_ylim(-0.03, 1.03)
    return picture


def _failure_figure(result: Fracture) -> Figure:
    cracks = result.problem.cracks
    assert cracks
    growth = result.growth
    envelope = cracks.envelope
    picture = new_figure(3.8)
    curve, toughness = picture.subplots(1, 2, width_ratios=[3, 2])
    assert envelope and result.critical_load and result.critical_displacement
    onset = result.critical_displacement, result.critical_load
    draw_load(curve, result.problem, result.curve, onset, "Growth begins")
    longer = growth.crack > cracks.length
    curve.plot(growth.critical_displacement[longer], growth.critical_load[longer], "o", color=BLUE, ms=4)
    mixes = np.linspace(*envelope.measured, 201)
    toughness.plot(mixes, envelope(mixes), color=GREY)
    if envelope.bond.toughness_curve:
        toughness.plot(*np.transpose(envelope.bond.toughness_curve), "s", color=GREY, label="Measured")
    toughness.plot(result.critical_mix, result.toughness, "o", color=ORANGE, label="This tip")
    style(toughness, "Mode mix G_II / G", "Toughness (N/mm)")
    toughness.set(xlim=(-0.03, 1.03), ylim=(0, 1.1 * envelope(mixes).max()))
    toughness.legend(frameon=False)
    return picture


def _ring_figure(result: Fracture) -> Figure:
    picture = new_figure(2.8)
    tip = result.tips[result.critical_tip]
    ax = picture.subplots()
    numbers = np.arange(1, len(tip.J_by_ring) + 1)
    ax.plot(numbers[1:], tip.J_by_ring[1:], "o-", color=BLUE, label="J")
    ax.plot(1, tip.J_by_ring[0], "o", color=BLUE, fillstyle="none", label="First ring, not used")
    ax.axhline(tip.G, color=ORANGE, ls="--", label="G, from J" if result._by_j else "G by VCCT")
    style(ax, "Ring, and its distance from the tip (mm)", "N/mm")
    ax.set_xticks(numbers, [f"{n}\n{radius:.2g}" for n, radius in zip(numbers, tip.ring_radii, strict=True)])
    half = max(DISAGREEMENT_LIMIT * tip.J, 1.2 * np.abs(np.r_[tip.J_by_ring, tip.G] - tip.J).max())
    ax.set_ylim(tip.J - half, tip.J + half)
    ax.legend(frameon=False, ncols=3, loc="lower right")
    return picture
