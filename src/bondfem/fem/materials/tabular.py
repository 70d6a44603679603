"""A mixed-mode cohesive law from measured traction-separation curves.

It uses the trapezoidal law's reach s and mix B. Beyond its straight start, each curve is a shape from onset to
failure. At a mix the shapes are blended, the peak meets the quadratic stress criterion, and the length from onset
to failure is that which makes the area the toughness. See docs/theory.md.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.fem.kernels import kernel
from bondfem.fem.materials.criteria import Criterion, mixed_toughness

_MIXES = np.linspace(0, 1, 2001)  # at which the law's sizes are tabulated
# A step's dissipation is summed over this many stretches of fixed mix, since the mix can change within the step.
_STRETCHES = 4


def curve_properties(curve: Floats) -> tuple[float, float, float]:
    """Return the stiffness, strength and toughness of rows of (jump, traction) from onset to zero traction."""
    jump, traction = np.r_[[[0, 0]], curve].T
    return float(traction[1] / jump[1]), float(traction.max()), float(np.trapezoid(traction, jump))


@dataclass(frozen=True, eq=False)
class TabularLaw:
    """`curves` are for mode I and mode II, as for `curve_properties`. Along each, the secant must not rise."""

    curves: tuple[Floats, Floats]
    criterion: Criterion = "power"
    exponent: float = 1.0

    state_size: ClassVar[int] = 4  # damage, dissipated energy, opening, slip

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        _respond(jump, self._properties[0], self._shapes, self.by_mix, state, traction, tangent, trial)

    @cached_property
    def by_mix(self) -> Floats:
        """At equal steps of the mix: the peak of (1 − d) s, the reach at onset, and the reach from there to failure."""
        stiffness, strength, toughness = self._properties
        weights = np.column_stack([1 - _MIXES, _MIXES])
        peak = (weights @ (stiffness / strength**2)) ** -0.5
        onset = peak * (weights @ self._shapes[0, 1:])
        area = weights @ np.trapezoid(self._shapes[:, 1:], self._shapes[:, 0], axis=0)
        pair: Pair = toughness[0], toughness[1]
        spare = mixed_toughness(_MIXES, pair, self.criterion, self.exponent) - onset**2 / 2
        return np.column_stack([peak, onset, spare / (peak * area)])

    @cached_property
    def _properties(self) -> Floats:
        return np.array([curve_properties(curve) for curve in self.curves]).T.copy()

    @cached_property
    def _shapes(self) -> Floats:
        """The share of the way from onset to failure, and each mode's traction there over its strength."""
        shares = [(curve[:, 0] - curve[0, 0]) / np.ptp(curve[:, 0]) for curve in self.curves]
        knots = np.unique(np.concatenate(shares))
        heights = []
        for share, curve in zip(shares, self.curves, strict=True):
            traction = curve[:, 1]
            heights.append(np.interp(knots, share, traction / traction.max()))
        return np.column_stack([knots, *heights])


@kernel
def _sizes(mix: float, by_mix: Floats) -> tuple[float, float, float, float, float, float]:
    """Return the row of `by_mix` interpolated at this mix, and then its derivatives."""
    steps = len(by_mix) - 1
    row = min(int(mix * steps), steps - 1)
    fraction = mix * steps - row
    a, b, c = by_mix[row, 0], by_mix[row, 1], by_mix[row, 2]
    da, db, dc = by_mix[row + 1, 0] - a, by_mix[row + 1, 1] - b, by_mix[row + 1, 2] - c
    return a + fraction * da, b + fraction * db, c + fraction * dc, da * steps, db * steps, dc * steps


@kernel
def _damage(opening: float, slip: float, k: Floats, shapes: Floats, by_mix: Floats) -> tuple[float, float, float]:
    """Return the damage of a straight path to this jump, and its derivatives with the opening and the slip."""
    f1, f2 = k[0] * max(opening, 0.0), k[1] * slip
    ss = f1 * opening + f2 * slip
    if not ss > 0:
        return 0.0, 0.0, 0.0
    s = np.sqrt(ss)
    mix = f2 * slip / ss
    peak, onset, length, dpeak, donset, dlength = _sizes(mix, by_mix)
    share = (s - onset) / length
    if not 0 < share < 1:
        damage = 1.0 if share >= 1 else 0.0
        return damage, 0.0, 0.0
    row = np.searchsorted(shapes[:, 0], share) - 1
    width = shapes[row + 1, 0] - shapes[row, 0]
    slope_1 = (shapes[row + 1, 1] - shapes[row, 1]) / width
    slope_2 = (shapes[row + 1, 2] - shapes[row, 2]) / width
    height_1 = shapes[row, 1] + slope_1 * (share - shapes[row, 0])
    height_2 = shapes[row, 2] + slope_2 * (share - shapes[row, 0])
    height = height_1 + mix * (height_2 - height_1)
    slope = (slope_1 + mix * (slope_2 - slope_1)) / length
    by_reach = peak * (height / s - slope) / s
    by_mix_ = -(dpeak * height + peak * (height_2 - height_1 - slope * (donset + share * dlength))) / s
    return (
        1 - peak * height / s,
        f1 * (by_reach / s - 2 * by_mix_ * mix / ss),
        f2 * (by_reach / s + 2 * by_mix_ * (1 - mix) / ss),
    )


@kernel
def _dissipated(damage: float, mix: float, shapes: Floats, by_mix: Floats) -> float:
    """Return the energy dissipated on a straight path up to this damage, as triangles between curve and origin."""
    peak, onset, length, _, _, _ = _sizes(mix, by_mix)
    s0, r0 = onset, onset  # a point of the curve of r = (1 − d) s against s
    lost = 0.0
    left = 1 - damage
    for row in range(1, len(shapes) if damage > 0 else 0):
        s1 = onset + length * shapes[row, 0]
        r1 = peak * (shapes[row, 1] + mix * (shapes[row, 2] - shapes[row, 1]))
        above = r0 - left * s0
        below = left * s1 - r1
        if below >= 0 and above + below > 0:  # the secant of this damage crosses this segment
            return lost + (r0 * s1 - r1 * s0) / 2 * above / (above + below)
        lost += (r0 * s1 - r1 * s0) / 2
        s0, r0 = s1, r1
    return lost


@kernel
def _respond(
    jump: Floats,
    k: Floats,
    shapes: Floats,
    by_mix: Floats,
    state: Floats,
    traction: Floats,
    tangent: Floats,
    trial: Floats,
) -> None:
    for i in range(len(jump)):
        opening, slip = jump[i, 0], jump[i, 1]
        damage = state[i, 0]
        lost = state[i, 1]
        reached, d1, d2 = _damage(opening, slip, k, shapes, by_mix)
        if reached <= damage:
            d1 = d2 = 0.0
        # Sum the dissipation along a straight line of jumps, in stretches of fixed mix.
        for stretch in range(1, _STRETCHES + 1 if reached > damage else 0):
            to_open, to_slip = (opening - state[i, 2]) / _STRETCHES, (slip - state[i, 3]) / _STRETCHES
            x, y = state[i, 2] + stretch * to_open, state[i, 3] + stretch * to_slip
            now = reached if stretch == _STRETCHES else min(reached, _damage(x, y, k, shapes, by_mix)[0])
            if now > damage:
                e1, e2 = k[0] * max(x - to_open / 2, 0.0) ** 2, k[1] * (y - to_slip / 2) ** 2
                mix = e2 / (e1 + e2) if e2 > 0 else 0.0
                lost += _dissipated(now, mix, shapes, by_mix) - _dissipated(damage, mix, shapes, by_mix)
                damage = now
        peel, shear = k[0] * max(opening, 0.0), k[1] * slip
        traction[i, 0], traction[i, 1] = k[0] * opening - damage * peel, (1 - damage) * shear
        tangent[i, 0, 0] = (1 - damage * (opening >= 0)) * k[0] - peel * d1
        tangent[i, 0, 1], tangent[i, 1, 0] = -peel * d2, -shear * d1
        tangent[i, 1, 1] = (1 - damage) * k[1] - shear * d2
        trial[i, 0], trial[i, 1], trial[i, 2], trial[i, 3] = damage, lost, opening, slip
