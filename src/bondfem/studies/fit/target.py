"""A test curve as a fit sees it, and how well model curves can be made to match it."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.lab.checks import expected_stiffness
from bondfem.lab.signals import binned, fall_after, noise, smoothed
from bondfem.lab.specimen import Tested

_BINS = 200  # so that a long record costs no more to match than a short one
_LEAST_BINS = 10  # fewer leave too little beyond the parameters that are fitted
_MOST_STIFFNESS = 4  # the factor by which a test's may differ from its case's; more suggests wrong units
_PAST_R_CURVE = 1.05  # of its last displacement; past an ENF's loading point, friction and the rollers take over
_LEAST_LOAD = 0.04  # of the peak; lower readings belong to the slack, or to a specimen that has parted
_LEAST_DROP = 0.03  # of the peak; a smaller fall of the load does not show that the crack grew
_DROP_NOISES = 6  # standard deviations, so that noise does not pass for that fall
_RECOVERY_NOISES = 3  # the same, for the fall before an ENF's load rises again
_NOISE_FLOORS = (1.0, 0.2, 0.02)  # the variance at no load, over that at the peak, in each model of the noise
_MEDIAN_DEVIATION = 0.6745  # the median size of a normal error, in standard deviations

_MODEL_ERROR = 1e-3  # of the peak; no reading counts as more exact than this
_LEEWAY = 0.03  # of the modulus, and of the elastic displacement at the peak
_FIXED_SLACK = 1e-9  # mm; the leeway of a slack that the user gave
_OUTLIER = 2.5  # standard deviations, beyond which a residual counts linearly (Huber)
_ITERATIONS = 5  # of Gauss-Newton, from the scales of the last match
_LONGEST_STEP = 0.1  # in the logarithms of the scales, so that an iteration does not overshoot

# From (ln of the load's scale, ln of the displacement's shrinking, slack), the logarithms of these factors.
STRENGTH = np.array([1.0, 0.0, 0.0])
TOUGHNESS = np.array([1.0, -1.0, 0.0])
MODULUS = np.array([1.0, 1.0, 0.0])
JUMP = np.array([0.0, -1.0, 0.0])


@dataclass(frozen=True)
class Guess:
    """What the best match so far has shown."""

    scales: Floats
    spread: float = 3.0  # the residuals' usual size
    inflation: float = 10.0  # what chi squared is divided by


@dataclass(frozen=True)
class Match:
    """How model curves match a test. Each array has a row for each model curve."""

    cost: Floats  # chi squared
    scales: Floats
    covariance: Floats
    residuals: Floats  # over their standard deviations


@dataclass(frozen=True)
class Target:
    """A test curve, averaged over bins of displacement."""

    test: Tested
    rows: Ints  # of the record
    displacement: Floats
    load: Floats
    deviation: Floats
    toughness: float  # by cbbm
    slack_is_free: bool

    @classmethod
    def of(cls, test: Tested, slack_is_free: bool) -> "Target":
        curve = test.curve
        found = test.r_curve
        if found is None or test.kind not in ("dcb", "enf"):
            raise InputError(
                f"{test.name}: its case is a {test.kind}, but a fit takes dcb and enf curves; see `bondfem reduce`"
            )
        if not 1 / _MOST_STIFFNESS < curve.compliance * expected_stiffness(test.joint) < _MOST_STIFFNESS:
            raise _refusal(test, "too unlike its case to be fitted.")

        furthest = _PAST_R_CURVE * curve.displacement[found.rows].max()
        rows = curve.rows[curve.displacement[curve.rows] <= furthest]
        if test.kind == "enf":
            rows = _before_recovery(curve.load, rows, found.peak)
        peak = curve.load.max()
        largest_fall = fall_after(smoothed(curve.load[rows])).max()
        dropped = largest_fall > _LEAST_DROP * peak + _DROP_NOISES * noise(curve.load)
        rows = rows[(curve.load[rows] > _LEAST_LOAD * peak) & (curve.displacement[rows] > 0)]

        displacement = curve.displacement[rows]
        load = curve.load[rows]
        order = np.sqrt(np.maximum(smoothed(displacement), 0) / displacement.max())
        counts, x, y, load_variance = binned(_BINS * order, displacement, load, _variance(load))

        toughness = found.toughness["cbbm"]
        if not toughness and dropped:
            toughness = found.initiation["maximum"]["G"]["cbbm"]
        if not toughness or len(x) < _LEAST_BINS:
            problem = f"only {len(x)} readings are of use" if toughness else "the crack does not grow in this curve"
            raise _refusal(test, f"{problem}; a fit needs {_LEAST_BINS} or more, to well past the peak.")
        reading_variance = load_variance + (noise(displacement) * y / x) ** 2
        variance = reading_variance / counts + (_MODEL_ERROR * y.max()) ** 2
        return cls(test, rows, x, y, np.sqrt(variance), toughness, slack_is_free)

    @property
    def least_scatter(self) -> float:
        """The mean square residual that the model's own error accounts for."""
        return float(np.mean((_MODEL_ERROR * self.load.max() / self.deviation) ** 2))

    def match(self, grid: Floats, loads: Floats, measured: Floats, last: Guess) -> Match:
        """Scale and shift each model curve on to this one, by Gauss-Newton. `measured` are the scales by cbbm."""
        scales = np.tile(last.scales, (len(loads), 1))
        curves = np.arange(len(loads))[:, None]
        slopes = np.diff(loads, axis=1) / np.diff(grid)
        outlier = _OUTLIER * last.spread
        prior = self._prior(last)
        for iteration in range(_ITERATIONS + 1):  # the last pass only evaluates
            rise = np.exp(scales[:, :1])
            shrink = np.exp(scales[:, 1:2])
            at = shrink * (self.displacement - scales[:, 2:])
            position = np.sqrt(np.maximum(at, 0) / grid[-1]) * (len(grid) - 1)  # the grid's spacing is quadratic
            cell = np.minimum(position.astype(int), len(grid) - 2)
            slope = rise * slopes[curves, cell]
            model = rise * loads[curves, cell] + slope * (at - grid[cell])
            residuals = (self.load - model) / self.deviation
            weights = outlier / np.maximum(np.abs(residuals), outlier)
            jacobian = np.stack([model, slope * at, -slope * shrink], axis=1) / self.deviation
            weighted = jacobian * weights[:, None]
            covariance = np.linalg.inv(weighted @ jacobian.transpose(0, 2, 1) + prior)
            if iteration < _ITERATIONS:
                pull = (scales - measured) @ prior
                descent = weighted @ residuals[..., None] - pull[..., None]
                step = (covariance @ descent)[..., 0]
                length = np.abs(step[:, :2]).max(axis=1, keepdims=True)
                scales += step / np.maximum(length / _LONGEST_STEP, 1)
        cost = (weights * (2 - weights) * residuals**2).sum(axis=1)
        cost += ((scales - measured) @ prior * (scales - measured)).sum(axis=1)
        return Match(cost, scales, covariance, residuals)

    def _prior(self, last: Guess) -> Floats:
        """The matrix that holds the modulus and slack near those of the initial line.

        A law that fits well hardly feels it. One that cannot follow the curve would otherwise give up the initial
        stiffness, and with it the toughness.
        """
        slack = _LEEWAY * self.load.max() * self.test.curve.compliance if self.slack_is_free else _FIXED_SLACK
        held = np.array([MODULUS / _LEEWAY, TOUGHNESS, [0, 0, 1 / slack]])
        return max(last.inflation, 1) * held.T @ held

    def guess(self, match: Match, best: int) -> Guess:
        """Chi squared is inflated by residuals that are larger than the noise, or that run together."""
        residuals = match.residuals[best]
        spread = max(float(np.median(np.abs(residuals))) / _MEDIAN_DEVIATION, 1.0)
        clipped = np.clip(residuals, -2 * _OUTLIER * spread, 2 * _OUTLIER * spread)
        count = len(clipped)
        square = clipped @ clipped
        correlation = float(clipped[1:] @ clipped[:-1] / square) if square else 0.0
        run_length = 1.0
        if correlation > 2 / np.sqrt(count):  # two standard errors, so that chance does not count
            run_length = min((1 + correlation) / (1 - correlation), count / 3)
        degrees_of_freedom = count - 5  # less three scales, the strength and the share
        inflation = float(square / degrees_of_freedom * run_length)
        return Guess(match.scales[best], spread, max(inflation, self.least_scatter))


def _refusal(test: Tested, problem: str) -> InputError:
    """The error for a curve that cannot be fitted. It quotes the curve's warnings, which often give the cause."""
    return InputError(" ".join([f"{test.name}: {problem}", *test.curve_warnings]))


def _before_recovery(load: Floats, rows: Ints, peak: int) -> Ints:
    """The rows up to where the load has regained a quarter of its fall from the peak."""
    after = rows[rows >= peak]
    smooth = smoothed(load[rows])[rows >= peak]
    scatter = noise(load[rows])
    lowest = smooth.min()
    fall = smooth[0] - lowest
    if fall < _LEAST_DROP * smooth[0] + _RECOVERY_NOISES * scatter:
        return rows
    still_low = after[smooth <= lowest + fall / 4 + scatter]
    return rows[rows <= still_low[-1]]


def _variance(load: Floats) -> Floats:
    """The variance of each reading. The noise may be constant, or grow with the load."""
    if not noise(load):
        return np.zeros(len(load))
    level = smoothed(load, 3) / load.max()
    scatter = np.abs(np.diff(load, 2))

    def unlikelihood(shape: Floats) -> float:
        return np.log(np.mean(scatter / shape[1:-1])) + np.log(shape[1:-1]).mean()

    shapes = [np.sqrt(floor + (1 - floor) * level**2) for floor in _NOISE_FLOORS]
    shape = min(shapes, key=unlikelihood)
    deviation = shape * np.median(scatter / shape[1:-1]) / _MEDIAN_DEVIATION
    return deviation**2 / 6  # a second difference has six times the variance of one reading
