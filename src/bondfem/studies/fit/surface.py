"""One specimen's curve for any strength and plateau, interpolated between the runs made so far.

The runs share one toughness and one modulus, because linear elasticity gives the others for nothing. With the
toughness times c, every stiffness times m and the strength times sqrt(c m), loads grow by sqrt(c m) and
displacements by sqrt(c / m).
"""

import numpy as np
from scipy.interpolate import RBFInterpolator, splev, splrep

from bondfem.arrays import Floats
from bondfem.studies.fit.runs import Run

_POINTS = 500  # on each curve
_LEAN = 0.6  # the share of the elastic displacement by which the sampling axis leans, so that a drop is not vertical
_SMOOTHING = 1e-5  # keeps the interpolation solvable when two runs nearly coincide
_QUADRATIC_RUNS = 4  # for each dimension; fewer do not determine a quadratic trend well
_MOST_RIPPLE = 0.002  # of the load; more is taken as the curve's own shape, and is not smoothed away
_RIPPLE_ALLOWANCE = 3  # times the ripple's variance, so that the smoothing spline does not follow it
_LEAST_LOAD = 0.05  # of the peak; the ripple is smoothed in logarithms, which fail near zero load
_LEAST_RISE = 1e-9  # of ln(compliance) between steps, since a spline needs distinct points
_LEAST_RIPPLE_ROWS = 12  # with fewer steps of growth, ripple cannot be told from shape


class Surface:
    """A point is (log2 of the strength, the plateau's share), or the first alone for a triangular law."""

    def __init__(self, reach: float, stiffness: float, dimensions: int) -> None:
        """`reach` is the displacement that the runs go to."""
        self.stiffness = stiffness
        self._dimensions = dimensions
        self.displacement = reach * np.linspace(0, 1, _POINTS) ** 2  # closer where the peak is
        self.points = np.empty((0, 2))
        self._loads: list[Floats] = []
        self._correction = np.zeros(_POINTS)

    def add(self, point: Floats, run: Run) -> None:
        self.points = np.vstack([self.points, point])
        self._loads.append(self._sampled(run))

    def correct(self, point: Floats, run: Run) -> None:
        """Shift the whole surface to agree with this better run."""
        self._correction += self._sampled(run) - self._interpolated(point[None])[0]

    @property
    def is_ready(self) -> bool:
        return len(self.points) > 2 * self._dimensions

    def loads(self, points: Floats) -> Floats:
        """For each point, the load that a machine would read at each `displacement`."""
        loads = self._interpolated(points)
        paths = self.displacement + _LEAN * loads / self.stiffness
        return np.array([machine_load(self.displacement, path, load) for path, load in zip(paths, loads, strict=True)])

    def _sampled(self, run: Run) -> Floats:
        """Sample along an axis that leans with the elastic line, so that a sudden drop interpolates as one drop."""
        displacement, load = _without_ripple(run)
        return machine_load(self.displacement, displacement - _LEAN * load / self.stiffness, load)

    def _interpolated(self, points: Floats) -> Floats:
        known = self.points[:, : self._dimensions]
        wanted = points[:, : self._dimensions]
        has_enough = len(known) >= _QUADRATIC_RUNS * self._dimensions
        is_spread = all(len(set(axis)) > 2 for axis in known.T)
        degree = 2 if has_enough and is_spread else 1
        spline = RBFInterpolator(known, np.array(self._loads), kernel="cubic", degree=degree, smoothing=_SMOOTHING)
        return spline(wanted) + self._correction


def _without_ripple(run: Run) -> tuple[Floats, Floats]:
    """The load ripples by about 0.1 % as cohesive points fail in turn, and a fit would match that to the noise."""
    rows = np.flatnonzero(run.cracking & (run.load > _LEAST_LOAD * run.load.max()) & (run.displacement > 0))
    x = np.log(run.displacement[rows] / run.load[rows])
    rises = x > np.maximum.accumulate(np.r_[-np.inf, x[:-1]]) + _LEAST_RISE
    rows = rows[rises]
    x = x[rises]
    if len(rows) < _LEAST_RIPPLE_ROWS:
        return run.displacement, run.load
    y = np.log(run.load[rows])
    off_chord = y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    ripple = min(np.mean(np.diff(off_chord) ** 2) / 5, _MOST_RIPPLE**2)  # a variance; curvature cancels out
    spline = splrep(x, y, s=_RIPPLE_ALLOWANCE * len(x) * ripple, full_output=True)[0]
    factor = np.ones(len(run.load))
    factor[rows] = np.exp(splev(x, spline) - y)
    return run.displacement * factor, run.load * factor


def machine_load(at: Floats, displacement: Floats, load: Floats) -> Floats:
    """A machine only moves forward, so it jumps down past a snap-back."""
    forward = displacement >= np.maximum.accumulate(displacement)
    return np.interp(at, displacement[forward], load[forward])
