"""From the machine's readings to the specimen's own curve: no slack, no machine compliance, no loops."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.lab.options import Options
from bondfem.lab.reading import Record
from bondfem.lab.signals import binned, noise, smoothed, steadied

# The straight part is sought between these shares of the first peak.
_LINE_LEVELS = [(start / 100, end / 100) for start in (5, 10, 15, 20, 30, 40, 50) for end in range(start + 30, 91, 10)]


@dataclass(frozen=True)
class CleanCurve:
    """One value for each row of the record."""

    record: Record
    displacement: Floats  # the specimen's own
    loading: Flags  # false while unloading and reloading
    straight: tuple[int, int]  # the first and last row of the initial line
    compliance: float  # of that line
    slack: float  # that was taken off
    slack_seen: float  # where that line meets zero load
    machine_compliance: float

    @property
    def load(self) -> Floats:
        return self.record.load

    @property
    def rows(self) -> Ints:
        """The loading rows, from the start of the initial line on."""
        rows = np.flatnonzero(self.loading)
        return rows[rows >= self.straight[0]]


def clean(record: Record, options: Options) -> CleanCurve:
    """`record` is already ordered."""
    loading = _loading(record)
    rows = np.flatnonzero(loading)
    part = rows[_straight_part(record.displacement[rows], record.load[rows])]
    travel, load = record.displacement[part], record.load[part]
    stiffness, intercept = np.polyfit(travel - travel[0], load, 1) if np.ptp(travel) > 0 else (0.0, 0.0)
    if not stiffness * np.ptp(travel) > 1e-3 * load.max():
        raise InputError(
            f"{record.name}: the load does not begin by rising with the displacement; check --load and "
            "--displacement, and that the record starts before the peak"
        )
    slack = seen = float(travel[0] - intercept / stiffness)
    if options.slack is not None:
        slack = options.slack
        stiffness = (travel - slack) @ load / ((travel - slack) @ (travel - slack))
        if stiffness <= 0:
            raise InputError(f"{record.name}: --slack {slack:g} is too much; the curve shows {seen:.4g} mm")
    compliance = float(1 / stiffness - options.machine_compliance)
    if compliance < 0.02 / stiffness:
        raise InputError(
            f"{record.name}: --machine-compliance {options.machine_compliance:g} mm/N leaves nothing of the measured "
            f'{1 / stiffness:.4g} mm/N; give it in mm/N, or with its unit, as in "0.05 mm/kN"'
        )
    ends = int(part[0]), int(part[-1])
    own = record.displacement - slack - options.machine_compliance * record.load
    return CleanCurve(record, own, loading, ends, compliance, slack, seen, options.machine_compliance)


def _loading(record: Record) -> Flags:
    """Leaves out each excursion behind the furthest displacement so far, unless it is as shallow as the noise."""
    travel, load = smoothed(steadied(record.displacement)), smoothed(record.load)
    behind = np.maximum.accumulate(travel) - travel
    starts = np.flatnonzero(behind == 0)
    lengths = np.diff(np.r_[starts, len(behind)])
    deep = np.maximum.reduceat(behind, starts) > max(0.005 * np.ptp(travel), 6 * noise(record.displacement))
    # Reloading leads back to where unloading began. A curve that climbs well above that is another specimen's.
    left = np.repeat(load[starts], lengths)
    above = (behind > 0.3 * np.ptp(travel)) & (load > 1.1 * left + 0.05 * load.max()) & (left > 0.02 * load.max())
    above |= (behind > 0.3 * np.ptp(travel)) & (load > 0.5 * load.max()) & (left <= 0.02 * load.max())
    look_swapped = any(warning.code == "columns_look_swapped" for warning in record.warnings)
    if above.sum() > 1 and not look_swapped:
        line = record.lines[starts[np.searchsorted(starts, above.argmax()) - 1] + 1]
        raise InputError(f"{record.name}, line {line}: another curve seems to begin here; give each a file of its own")
    brief = record.displacement < travel - max(0.05 * np.ptp(travel), 6 * noise(record.displacement))  # a row or two
    return ((behind == 0) | ~np.repeat(deep, lengths)) & ~brief


def _straight_part(displacement: Floats, load: Floats) -> slice:
    """The stretch of the first rise that is surely steepest: it lies above any toe and below any damage."""
    smooth = smoothed(load)
    highest = np.maximum.accumulate(smooth)
    fallen = (highest - smooth > 0.05 * highest + 6 * noise(load)) & (highest > 0.25 * highest[-1])
    top = int(smooth[: fallen.argmax() if fallen.any() else None].argmax())
    # Levels are found going down from the peak, so that noise in a long slack cannot start the line.
    lowest = np.minimum.accumulate(smooth[top::-1])[::-1]
    scatter = noise(displacement), noise(load)

    def rows(start: float, end: float) -> slice:
        return slice(*np.searchsorted(lowest, smooth[top] * np.array([start, end])))

    def slopes(levels: Pair) -> Pair:
        return _slope_bounds(displacement[rows(*levels)], load[rows(*levels)], scatter)

    best = max(_LINE_LEVELS, key=slopes)
    slope, start = slopes(best)[0], best[0]
    if slope <= 0:  # too few rows to choose from
        first = max(rows(0.05, 0.8).start - 1, 0)
        return slice(first, max(rows(0.05, 0.8).stop, first + 2))
    # A ductile bond yields early. On a quiet curve, the foot of that stretch shows the slope before it does.
    feet = [(start - 0.05, start + 0.1), (start, start + 0.15)]
    return rows(*max([best, *(foot for foot in feet if slopes(foot)[1] < 1.04 * slope)], key=slopes))


def _slope_bounds(displacement: Floats, load: Floats, noises: Pair) -> Pair:
    """Five standard errors below and above the slope. In few bins, so that a dense signal's wander is scatter."""
    if len(load) < 3:
        return 0.0, 0.0
    _, x, y = binned(np.linspace(0, 39.999, len(load)), displacement, load)
    x, y = x - x.mean(), y - y.mean()
    if not x @ x > 0:
        return 0.0, 0.0
    slope = x @ y / (x @ x)
    variance = max(
        ((y - slope * x) ** 2).sum() / (len(x) - 2), ((slope * noises[0]) ** 2 + noises[1] ** 2) * len(x) / len(load)
    )
    margin = 5 * np.sqrt(variance / (x @ x) + (1e-6 * slope) ** 2 / len(load))
    return float(slope - margin), float(slope + margin)
