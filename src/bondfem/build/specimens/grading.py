"""Grid lines that grow apart away from where they are needed."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from bondfem.arrays import Floats

_ROUNDING = 1e-6  # of a cell: rounding must not add a cell to a span that holds a whole number of them
_SURPLUS = 0.2  # of a cell: a focused span stretches its cells by this much before it takes another
_SAME_BREAK = 1e-10  # of the whole length: breaks that are closer would leave a sliver between them


@dataclass(frozen=True)
class Spacing:
    """Cells of size `fine` between `start` and `end`, growing by `growth` per unit distance up to `coarse`."""

    start: float
    end: float
    fine: float
    coarse: float
    growth: float

    def count(self, breaks: Sequence[float]) -> int:
        """Return how many cells `lines` would make, without making them."""
        return sum(cells for _, _, cells in self._spans(breaks))

    def lines(self, breaks: Sequence[float], cells: int | None = None) -> Floats:
        """Return grid lines through every break. With `cells` there are that many in all, and at least one a span."""
        spans = self._spans(breaks)
        counts = np.array([count for _, _, count in spans])
        if cells is not None:
            wanted = np.array([self._measure(b) - self._measure(a) for a, b, _ in spans])
            counts[:] = 1
            for _ in range(cells - len(spans)):
                counts[np.argmax(wanted / counts)] += 1
        lines = [np.array([spans[0][0]])]
        for (a, b, _), count in zip(spans, counts, strict=True):
            inner = np.linspace(self._measure(a), self._measure(b), count + 1)[1:-1]
            lines += [self._position(inner), np.array([b])]
        return np.concatenate(lines)

    def _spans(self, breaks: Sequence[float]) -> list[tuple[float, float, int]]:
        spans = pairwise(_distinct(breaks))
        return [(a, b, max(1, int(np.ceil(self._measure(b) - self._measure(a) - _ROUNDING)))) for a, b in spans]

    @property
    def _ramp(self) -> float:
        """The distance over which the size grows."""
        return max(self.coarse - self.fine, 0.0) / self.growth

    def _measure(self, x: float) -> float:
        """Return the number of cells from `start` to x."""
        inside = min(max(x, self.start), self.end)
        ramp = min(abs(x - inside), self._ramp)
        outside = np.log1p(self.growth * ramp / self.fine) / self.growth
        outside += (abs(x - inside) - ramp) / max(self.coarse, self.fine)
        return float((inside - self.start) / self.fine + np.sign(x - inside) * outside)

    def _position(self, measure: Floats) -> Floats:
        inside = np.clip(measure, 0, (self.end - self.start) / self.fine)
        beyond = np.abs(measure - inside)
        ramp = np.minimum(beyond, np.log1p(self.growth * self._ramp / self.fine) / self.growth)
        distance = self.fine * np.expm1(self.growth * ramp) / self.growth
        distance += (beyond - ramp) * max(self.coarse, self.fine)
        return self.start + inside * self.fine + np.sign(measure - inside) * distance


@dataclass(frozen=True)
class Focus:
    """A place that needs cells of this size, `even` of them exactly so on each side."""

    at: float
    size: float
    even: int = 0


@dataclass(frozen=True)
class FocusedSpacing:
    """Cells that grow by `growth` per unit distance from each focus, up to `coarse`. Lines pass through each break."""

    breaks: Sequence[float]
    foci: Sequence[Focus]
    coarse: float
    growth: float

    def count(self) -> int:
        return sum(cells for _, _, cells in self._spans)

    def lines(self) -> Floats:
        inner = [np.interp(np.linspace(0, n[-1], cells + 1)[1:], n, x) for x, n, cells in self._spans]
        return np.concatenate([[min(self.breaks)], *inner])

    @cached_property
    def _spans(self) -> list[tuple[Floats, Floats, int]]:
        """Each span has positions, the number of cells up to each, and the whole number that it gets."""
        at, size, even = np.array([astuple(focus) for focus in self.foci]).T
        wanted = np.concatenate([self.breaks, *(f.at + f.size * np.arange(-f.even, f.even + 1) for f in self.foci)])
        half = np.r_[0, np.geomspace(1e-9, 0.5, 150)]
        spans = []
        for a, b in pairwise(_distinct(np.clip(wanted, min(self.breaks), max(self.breaks)))):
            x = np.r_[a + (b - a) * half, b - (b - a) * half[-2::-1]]
            beyond = np.abs((x[1:] + x[:-1])[:, None] / 2 - at) - even * size
            sizes = np.minimum((size + self.growth * np.maximum(beyond, 0)).min(axis=1), self.coarse)
            cells = np.r_[0, np.cumsum(np.diff(x) / sizes)]
            is_even = (beyond[len(half)] < 0).any()  # the span is one of the equal cells at a focus
            count = 1 if is_even else max(1, int(np.ceil(cells[-1] - _SURPLUS)))
            spans.append((x, cells, count))
        return spans


def _distinct(breaks: Sequence[float] | Floats) -> Floats:
    ordered = np.unique(breaks)
    apart = np.diff(ordered) > _SAME_BREAK * np.ptp(ordered)
    return np.asarray(ordered[np.r_[True, apart]], float)
