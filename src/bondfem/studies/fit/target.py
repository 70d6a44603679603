"""A test curve as a fit sees it, and how well model curves can be made to match it."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.lab.checks import expected_stiffness
from bondfem.lab.signals import binned, fall_after, noise, smoothed
from bondfem.lab.specimen import Tested

_BINS = 200
_LEAST_BINS = 10
_MOST_STIFFNESS = 4  # the factor by which a test's may differ from its case's
_MODEL_ERROR = 1e-3  # of the peak; no reading counts as more exact than this
_LEEWAY = 0.03  # of the modulus, and of the elastic displacement at the peak
_OUTLIER = 2.5  # standard deviations, beyond which a residual counts linearly (Huber)

# From (ln of the load's scale, ln of the displacement's shrinking, slack), the logarithms of these factors.
STRENGTH, TOUGHNESS, MODULUS, JUMP = np.array([[1.0, 0, 0], [1, -1, 0], [1, 1, 0], [0, -1, 0]])


@dataclass(frozen=True)
class Guess:
    """What the best match so far has shown."""

    scales: Floats
    spread: float = 3.0  # the residuals' usual size
    inflation: float = 10.0  # what chi squared is divided by


@dataclass(frozen=True)
class Match:
    """One row for each model curve."""

    cost: Floats  # chi squared
    scales: Floats
    covariance: Floats
    residuals: Floats  # over their standard deviations


@dataclass(frozen=True)
class Target:
    """Means over bins of displacement."""

    test: Tested
    rows: Ints  # of the record
    displacement: Floats
    load: Floats
    deviation: Floats
    toughness: float  # by cbbm
    slack_is_free: bool

    @classmethod
    def of(cls, test: Tested, slack_is_free: bool) -> "Target":
        curve, found = test.curve, test.r_curve
        if found is None or test.kind not in ("dcb", "enf"):
            raise InputError(
                f"{test.name}: its case is a {test.kind}, but a fit takes dcb and enf curves; see `bondfem reduce`"
            )
        if not 1 / _MOST_STIFFNESS < curve.compliance * expected_stiffness(test.joint) < _MOST_STIFFNESS:
            raise InputError(" ".join([f"{test.name}: too unlike its case to be fitted.", *test.curve_warnings]))
        # Past an ENF's loading point, friction and the rollers count for more than the bond.
        rows = curve.rows[curve.displacement[curve.rows] <= 1.05 * curve.displacement[found.rows].max()]
        rows = _before_recovery(curve.load, rows, found.peak) if test.kind == "enf" else rows
        dropped = fall_after(smoothed(curve.load[rows])).max() > 0.03 * curve.load.max() + 6 * noise(curve.load)
        rows = rows[(curve.load[rows] > 0.04 * curve.load.max()) & (curve.displacement[rows] > 0)]
        displacement, load = curve.displacement[rows], curve.load[rows]
        order = np.sqrt(np.maximum(smoothed(displacement), 0) / displacement.max())
        counts, x, y, variance = binned(_BINS * order, displacement, load, _variance(load))
        toughness = found.toughness["cbbm"] or (found.initiation["maximum"]["G"]["cbbm"] if dropped else None)
        if not toughness or len(x) < _LEAST_BINS:
            problem = f"only {len(x)} readings are of use" if toughness else "the crack does not grow in this curve"
            raise InputError(
                " ".join(
                    [
                        f"{test.name}: {problem}; a fit needs {_LEAST_BINS} or more, to well past the peak.",
                        *test.curve_warnings,
                    ]
                )
            )
        variance = (variance + (noise(displacement) * y / x) ** 2) / counts + (_MODEL_ERROR * y.max()) ** 2
        return cls(test, rows, x, y, np.sqrt(variance), toughness, slack_is_free)

    @property
    def least_scatter(self) -> float:
        """The mean square residual that the model's own error accounts for."""
        return float(np.mean((_MODEL_ERROR * self.load.max() / self.deviation) ** 2))

    def match(self, grid: Floats, loads: Floats, measured: Floats, last: Guess) -> Match:
        """Scale and shift each model curve on to this one, by Gauss-Newton. `measured` are the scales by cbbm."""
        scales, curves, spread = np.tile(last.scales, (len(loads), 1)), np.arange(len(loads))[:, None], last.spread
        slopes = np.diff(loads, axis=1) / np.diff(grid)
        # The modulus and slack are held near those of the initial line. A law that fits well hardly feels that;
        # one that cannot follow the curve would otherwise give up the initial stiffness, and with it the toughness.
        slack = _LEEWAY * self.load.max() * self.test.curve.compliance if self.slack_is_free else 1e-9
        held = np.array([MODULUS / _LEEWAY, TOUGHNESS, [0, 0, 1 / slack]])
        prior = max(last.inflation, 1) * held.T @ held
        for final in [False] * 5 + [True]:
            rise, shrink = np.exp(scales[:, :1]), np.exp(scales[:, 1:2])
            at = shrink * (self.displacement - scales[:, 2:])
            cell = np.minimum((np.sqrt(np.maximum(at, 0) / grid[-1]) * (len(grid) - 1)).astype(int), len(grid) - 2)
            slope = rise * slopes[curves, cell]
            model = rise * loads[curves, cell] + slope * (at - grid[cell])
            residuals = (self.load - model) / self.deviation
            weights = _OUTLIER * spread / np.maximum(np.abs(residuals), _OUTLIER * spread)
            jacobian = np.stack([model, slope * at, -slope * shrink], axis=1) / self.deviation
            weighted = jacobian * weights[:, None]
            covariance = np.linalg.inv(weighted @ jacobian.transpose(0, 2, 1) + prior)
            if not final:
                step = (covariance @ (weighted @ residuals[..., None] - ((scales - measured) @ prior)[..., None]))[
                    ..., 0
                ]
                scales += step / np.maximum(np.abs(step[:, :2]).max(axis=1, keepdims=True) / 0.1, 1)
        cost = (weights * (2 - weights) * residuals**2).sum(axis=1)
        cost += ((scales - measured) @ prior * (scales - measured)).sum(axis=1)
        return Match(cost, scales, covariance, residuals)

    def guess(self, match: Match, best: int) -> Guess:
        """Chi squared is inflated by residuals that are larger than the noise, or that run together."""
        spread = max(float(np.median(np.abs(match.residuals[best]))) / 0.6745, 1.0)
        clipped = np.clip(match.residuals[best], -2 * _OUTLIER * spread, 2 * _OUTLIER * spread)
        count, square = len(clipped), clipped @ clipped
        together = float(clipped[1:] @ clipped[:-1] / square) if square else 0.0
        runs = min((1 + together) / (1 - together), count / 3) if together > 2 / np.sqrt(count) else 1.0
        return Guess(match.scales[best], spread, max(float(square / (count - 5) * runs), self.least_scatter))


def _before_recovery(load: Floats, rows: Ints, peak: int) -> Ints:
    """Up to where the load has regained a quarter of its fall from the peak."""
    after = rows[rows >= peak]
    smooth = smoothed(load[rows])[rows >= peak]
    lowest = int(smooth.argmin())
    fall = smooth[0] - smooth[lowest]
    if fall < 0.03 * smooth[0] + 3 * noise(load[rows]):
        return rows
    return rows[rows <= after[np.flatnonzero(smooth <= smooth[lowest] + fall / 4 + noise(load[rows]))[-1]]]


def _variance(load: Floats) -> Floats:
    """Of each reading. The noise may be constant, or grow with the load."""
    level = smoothed(load, 3) / load.max()
    scatter = np.abs(np.diff(load, 2))
    shapes = [np.sqrt(floor + (1 - floor) * level**2) for floor in (1.0, 0.2, 0.02)]
    if not noise(load):
        return np.zeros(len(load))
    shape = min(shapes, key=lambda each: np.log(np.mean(scatter / each[1:-1])) + np.log(each[1:-1]).mean())
    return (shape * np.median(scatter / shape[1:-1]) / 0.6745) ** 2 / 6
