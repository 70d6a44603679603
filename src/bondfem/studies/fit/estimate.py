"""The best law on the surfaces, and the range of each parameter that fits about as well (profile likelihood)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from bondfem.arrays import Floats, Pair
from bondfem.studies.fit.laws import MOST_SHARE, Law, plateau_limits
from bondfem.studies.fit.surface import Surface
from bondfem.studies.fit.target import JUMP, MODULUS, STRENGTH, TOUGHNESS, Guess, Match, Target

CONFIDENCE = 0.95
_SHARES, _STRENGTHS = 13, 25  # of the grid, which closes in on the best fit
_PLAUSIBLE = 10.0  # the rise of chi squared that it closes in to
_PULL = np.array([1.0, 0.4])  # where the data say nothing, the answer stays about this near the start
_EXACT_MODULUS, _USUAL_MODULUS = 0.002, 0.1  # the error of a case's modulus is as likely to be one as the other


@dataclass(frozen=True)
class Pairing:
    """A test and its model. `scales` takes the one roughly on to the other."""

    target: Target
    surface: Surface
    width_ratio: float  # the test's, over the model's
    modulus_factor: float  # the model's, over the case's
    scales: Floats

    def match(self, points: Floats, last: Guess) -> Match:
        loads = self.width_ratio * self.surface.loads(points)
        return self.target.match(self.surface.displacement, loads, self.scales, last)


@dataclass(frozen=True)
class Search:
    start: Law  # with the toughness of the runs
    strengths: Pair  # the range, as log2
    has_plateau: bool
    stiffness: float

    @property
    def origin(self) -> Floats:
        return np.array([np.log2(self.start.strength), self.start.share])


@dataclass(frozen=True)
class Estimate:
    law: Law
    point: Floats  # on the surfaces
    scales: Floats  # for each curve
    values: dict[str, float]
    intervals: dict[str, Pair]
    open_ends: tuple[bool, bool]  # whether the least, and the greatest, strength searched still fits
    plausible: Floats  # points where more runs would help


def estimate(curves: list[Pairing], search: Search) -> Estimate:
    guesses = [Guess(curve.scales) for curve in curves]

    def matches(points: Floats) -> list[Match]:
        # The curves share one strength, which lies elsewhere on the surface for a tougher or stiffer specimen.
        rises = np.array([guess.scales @ STRENGTH for guess in guesses]) / np.log(2)
        return [
            curve.match(points - [offset, 0], guess)
            for curve, guess, offset in zip(curves, guesses, rises - rises.mean(), strict=True)
        ]

    shares = np.linspace(0, MOST_SHARE, _SHARES) if search.has_plateau else np.zeros(1)
    bounds = np.tile(search.strengths, (len(shares), 1))
    inflations = np.ones(len(curves))
    found = matches(np.column_stack([np.linspace(*search.strengths, _STRENGTHS), np.full(_STRENGTHS, shares.mean())]))
    guesses = [curve.target.guess(match, int(match.cost.argmin())) for curve, match in zip(curves, found, strict=True)]
    for final in (False, False, False, True):
        strengths = np.linspace(bounds[:, 0], bounds[:, 1], _STRENGTHS, axis=1)
        points = np.column_stack([strengths.ravel(), np.repeat(shares, _STRENGTHS)])
        found = matches(points)
        best = int(_excess(found, inflations).argmin())
        latest = [curve.target.guess(match, best) for curve, match in zip(curves, found, strict=True)]
        inflations = np.array([guess.inflation for guess in latest])
        excess = _excess(found, inflations)
        if not final:
            guesses = latest
            shares, bounds = _closer(shares, strengths, excess.reshape(strengths.shape))

    def weights(at: Floats, matched: list[Match]) -> Floats:
        total = _excess(matched, inflations) + (((at - search.origin) / _PULL) ** 2).sum(axis=1)
        total += sum(map(_modulus_cost, curves, matched, inflations))
        return np.exp(-(total - total.min()) / 2)

    # The mean share of the laws that fit, and then the mean strength of those that fit with that share.
    cells = np.repeat(np.ptp(bounds, axis=1) / (_STRENGTHS - 1), _STRENGTHS)
    share = np.average(points[:, 1], weights=weights(points, found) * cells)
    least, most = (np.interp(share, shares, bound) for bound in bounds.T)
    line = np.linspace(least, most, 2 * _STRENGTHS)
    along = np.column_stack([line, np.full(len(line), share)])
    point = np.average(along, axis=0, weights=weights(along, matches(along)))
    chosen = matches(point[None])
    values = {name: float(value[0]) for name, value in _parameters(point[None], chosen, search).items()}

    limit = stdtrit(sum(len(curve.target.load) - 3 for curve in curves) - 2, (1 + CONFIDENCE) / 2) ** 2
    inside = excess < limit
    intervals = {}
    for name, value in _parameters(points, found, search).items():
        direction = {"toughness": TOUGHNESS, "strength": STRENGTH, "plateau_end": JUMP}[name]
        variance = sum(f * direction @ m.covariance @ direction for f, m in zip(inflations, found, strict=True))
        reach = np.sqrt(variance * np.maximum(limit - excess, 0)) / len(curves)
        reach = np.exp(np.minimum(reach, 5) + (name != "toughness") * cells * np.log(2) / 2)
        ends = np.r_[(value / reach)[inside], (value * reach)[inside], values[name]]
        intervals[name] = float(ends.min()), float(ends.max())
    low, high = (bool(np.isclose(points[inside, 0], end).any()) for end in search.strengths)
    law = Law(values["toughness"], values["strength"], float(share))
    scales = np.array([match.scales[0] for match in chosen])
    return Estimate(law, point, scales, values, intervals, (low, high), points[excess < _PLAUSIBLE])


def _excess(found: list[Match], inflations: Floats) -> Floats:
    cost = np.sum([match.cost / inflation for match, inflation in zip(found, inflations, strict=True)], axis=0)
    return cost - cost.min()


def _modulus_cost(curve: Pairing, match: Match, inflation: float) -> Floats:
    """Among laws that fit alike, favour those that need no change to the case's modulus. It moves no interval."""
    change = match.scales @ MODULUS + np.log(curve.modulus_factor)
    variance = inflation * MODULUS @ match.covariance @ MODULUS + _EXACT_MODULUS**2
    return -2 * np.log(np.exp(-(change**2) / (2 * variance)) / np.sqrt(variance) + 1 / _USUAL_MODULUS)


def _parameters(points: Floats, found: list[Match], search: Search) -> dict[str, Floats]:
    toughness = search.start.toughness * np.mean([np.exp(match.scales @ TOUGHNESS) for match in found], axis=0)
    strength = 2 ** points[:, 0] * np.exp(np.mean([match.scales @ STRENGTH for match in found], axis=0))
    values = {"toughness": toughness, "strength": strength}
    if search.has_plateau:
        onset, room = plateau_limits(toughness, strength, search.stiffness)
        values["plateau_end"] = onset + points[:, 1] * np.maximum(room, 0)
    return values


def _closer(shares: Floats, strengths: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """The next grid: its shares, and for each the range of strengths. It keeps a cell's margin round all that fit."""

    def span(grid: Floats, rise: Floats, allowed: float) -> Pair:
        inside = np.flatnonzero(rise <= rise.min() + allowed)
        return grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, len(grid) - 1)]

    bounds = np.array([span(row, rise, _PLAUSIBLE) for row, rise in zip(strengths, excess, strict=True)])
    # A row whose valley lies between its points may be deeper than they show.
    lowest = np.sort(excess, axis=1)
    doubt = (lowest[:, 2] - lowest[:, 0]) / 4
    kept = np.linspace(*span(shares, np.maximum(lowest[:, 0] - doubt, 0), _PLAUSIBLE), len(shares))
    return kept, np.column_stack([np.interp(kept, shares, bound) for bound in bounds.T])
