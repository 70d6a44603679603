"""The best law on the surfaces, and the range of each parameter that fits about as well (profile likelihood)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from bondfem.arrays import Floats, Pair
from bondfem.studies.fit.laws import MOST_SHARE, Law, plateau_limits
from bondfem.studies.fit.surface import Surface
from bondfem.studies.fit.target import JUMP, MODULUS, STRENGTH, TOUGHNESS, Guess, Match, Target

CONFIDENCE = 0.95
# The size of the grid, which closes in on the best fit.
_SHARES = 13
_STRENGTHS = 25
_NARROWINGS = 3  # so that the last grid is fine enough to show the intervals
_PLAUSIBLE = 10.0  # the rise of chi squared that it closes in to
_PULL = np.array([1.0, 0.4])  # where the data say nothing, the answer stays about this near the start
# The error of a case's modulus is as likely to be one of these as the other.
_EXACT_MODULUS = 0.002
_USUAL_MODULUS = 0.1
_MOST_LOG_REACH = 5  # keeps an interval finite where the scales are hardly determined
_DIRECTIONS = {"toughness": TOUGHNESS, "strength": STRENGTH, "plateau_end": JUMP}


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


@dataclass(frozen=True)
class _Grid:
    """The last grid of the search, with a row of strengths for each share, and how well its points fit."""

    shares: Floats
    bounds: Floats  # the range of strengths of each row
    points: Floats
    matches: list[Match]  # for each curve
    guesses: list[Guess]  # that those matches started from
    inflations: Floats  # for each curve
    excess: Floats  # of chi squared over its least value, at each point

    @property
    def spacings(self) -> Floats:
        """The step between the strengths of its row, at each point."""
        return np.repeat(np.ptp(self.bounds, axis=1) / (_STRENGTHS - 1), _STRENGTHS)


def estimate(curves: list[Pairing], search: Search) -> Estimate:
    grid = _narrowed_grid(curves, search)
    share, point = _mean_law(curves, search, grid)
    chosen = _matches(curves, grid.guesses, point[None])
    values = {name: float(value[0]) for name, value in _parameters(point[None], chosen, search).items()}

    # Each curve has its three scales fitted, and all share the two coordinates of the point.
    degrees_of_freedom = sum(len(curve.target.load) - 3 for curve in curves) - 2
    limit = stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2) ** 2
    fitting_strengths = grid.points[grid.excess < limit, 0]
    low_is_open, high_is_open = (bool(np.isclose(fitting_strengths, end).any()) for end in search.strengths)
    return Estimate(
        law=Law(values["toughness"], values["strength"], share),
        point=point,
        scales=np.array([match.scales[0] for match in chosen]),
        values=values,
        intervals=_intervals(grid, search, values, limit),
        open_ends=(low_is_open, high_is_open),
        plausible=grid.points[grid.excess < _PLAUSIBLE],
    )


def _matches(curves: list[Pairing], guesses: list[Guess], points: Floats) -> list[Match]:
    # The curves share one strength, which lies elsewhere on the surface for a tougher or stiffer specimen.
    rises = np.array([guess.scales @ STRENGTH for guess in guesses]) / np.log(2)
    offsets = rises - rises.mean()
    return [
        curve.match(points - [offset, 0], guess) for curve, guess, offset in zip(curves, guesses, offsets, strict=True)
    ]


def _narrowed_grid(curves: list[Pairing], search: Search) -> _Grid:
    """Start from a grid over the whole range, and close in on the laws that fit."""
    shares = np.linspace(0, MOST_SHARE, _SHARES) if search.has_plateau else np.zeros(1)
    bounds = np.tile(search.strengths, (len(shares), 1))
    inflations = np.ones(len(curves))

    middle_row = np.column_stack([np.linspace(*search.strengths, _STRENGTHS), np.full(_STRENGTHS, shares.mean())])
    found = _matches(curves, [Guess(curve.scales) for curve in curves], middle_row)
    guesses = [curve.target.guess(match, int(match.cost.argmin())) for curve, match in zip(curves, found, strict=True)]
    for narrowings in range(_NARROWINGS + 1):
        strengths = np.linspace(bounds[:, 0], bounds[:, 1], _STRENGTHS, axis=1)
        points = np.column_stack([strengths.ravel(), np.repeat(shares, _STRENGTHS)])
        found = _matches(curves, guesses, points)
        best = int(_excess(found, inflations).argmin())
        latest = [curve.target.guess(match, best) for curve, match in zip(curves, found, strict=True)]
        inflations = np.array([guess.inflation for guess in latest])
        excess = _excess(found, inflations)
        if narrowings < _NARROWINGS:
            guesses = latest
            shares, bounds = _closer(shares, strengths, excess.reshape(strengths.shape))
    return _Grid(shares, bounds, points, found, guesses, inflations, excess)


def _mean_law(curves: list[Pairing], search: Search, grid: _Grid) -> tuple[float, Floats]:
    """The mean share of the laws that fit, and the mean point of those that fit with that share."""

    def weights(points: Floats, matches: list[Match]) -> Floats:
        pull = (((points - search.origin) / _PULL) ** 2).sum(axis=1)
        total = _excess(matches, grid.inflations) + pull
        total += sum(map(_modulus_cost, curves, matches, grid.inflations))
        return np.exp(-(total - total.min()) / 2)

    share = np.average(grid.points[:, 1], weights=weights(grid.points, grid.matches) * grid.spacings)
    least, most = (np.interp(share, grid.shares, bound) for bound in grid.bounds.T)
    strengths = np.linspace(least, most, 2 * _STRENGTHS)
    row = np.column_stack([strengths, np.full(len(strengths), share)])
    point = np.average(row, axis=0, weights=weights(row, _matches(curves, grid.guesses, row)))
    return float(share), point


def _intervals(grid: _Grid, search: Search, values: dict[str, float], limit: float) -> dict[str, Pair]:
    """The range of each parameter over the laws whose excess is under `limit`. It includes the chosen value."""
    inside = grid.excess < limit
    intervals = {}
    for name, value in _parameters(grid.points, grid.matches, search).items():
        direction = _DIRECTIONS[name]
        variance = sum(
            inflation * direction @ match.covariance @ direction
            for inflation, match in zip(grid.inflations, grid.matches, strict=True)
        )
        # At each point the scales may move until chi squared reaches the limit.
        log_reach = np.sqrt(variance * np.maximum(limit - grid.excess, 0)) / len(grid.matches)
        log_reach = np.minimum(log_reach, _MOST_LOG_REACH)
        if name != "toughness":
            log_reach += grid.spacings * np.log(2) / 2  # half a step of the grid
        reach = np.exp(log_reach)
        ends = np.r_[(value / reach)[inside], (value * reach)[inside], values[name]]
        intervals[name] = float(ends.min()), float(ends.max())
    return intervals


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
    hidden_depth = (lowest[:, 2] - lowest[:, 0]) / 4
    floors = np.maximum(lowest[:, 0] - hidden_depth, 0)
    kept = np.linspace(*span(shares, floors, _PLAUSIBLE), len(shares))
    return kept, np.column_stack([np.interp(kept, shares, bound) for bound in bounds.T])
