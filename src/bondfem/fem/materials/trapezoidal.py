"""De Moura's trapezoidal mixed-mode law, with the triangular law as the case of no plateau.

The law is written in the reach s = sqrt(K_I δ_I² + K_II δ_II²) and the mix B = K_II δ_II² / s².
At a fixed mix, s is proportional to de Moura's δ_m, and B is G_II / G. See docs/theory.md.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.fem.kernels import inlined, kernel
from bondfem.fem.materials.criteria import Criterion

# A plateau that would leave less than this share of the final jump for softening is shortened.
_LEAST_SOFTENING = 0.05
# A step's dissipation is summed over this many stretches of fixed mix, since the mix can change within the step.
_STRETCHES = 6

Parameters = tuple[float, ...]
# The places in the kernels' parameters.
_K_I = 0
_K_II = 1
_ONSET_I = 2  # 1 / s² at onset in each pure mode
_ONSET_II = 3
_PLATEAU_I = 4  # 1 / s² at the plateau's end
_PLATEAU_II = 5
_G_I = 6
_G_II = 7
_IS_BK = 8
_EXPONENT = 9
_LONGEST_PLATEAU = 10  # the largest s2 / (s2 + su)
_MAXIMUM_STRESS = 11


@dataclass(frozen=True)
class TrapezoidalLaw:
    """Pairs are (mode I, mode II). With no `plateau_end` the law is triangular."""

    stiffness: Pair
    strength: Pair
    toughness: Pair
    plateau_end: Pair | None = None
    criterion: Criterion = "power"
    exponent: float = 1.0
    maximum_stress: bool = False  # for a triangular law: damage starts when either stress reaches its strength

    state_size: ClassVar[int] = 4  # damage, dissipated energy, opening, slip

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        _respond(jump, self._parameters, state, traction, tangent, trial)

    @cached_property
    def _parameters(self) -> Floats:
        stiffness, strength, toughness = np.array([self.stiffness, self.strength, self.toughness], float)
        onset = strength / stiffness
        plateau_end = onset if self.plateau_end is None else np.array(self.plateau_end, float)
        final = 2 * toughness / strength + onset - plateau_end
        share = max(min(_LEAST_SOFTENING, *(1 - plateau_end / final)), 0.0)
        return np.r_[
            stiffness,
            1 / (stiffness * onset**2),
            1 / (stiffness * plateau_end**2),
            toughness,
            self.criterion == "bk",
            self.exponent,
            (1 - share) / (2 - share),
            self.maximum_stress,
        ]


@kernel
def _toughness(mix: float, p: Parameters) -> tuple[float, float]:
    """Return the toughness at a mix, and its derivative."""
    g1, g2 = p[_G_I], p[_G_II]
    exponent = p[_EXPONENT]
    if p[_IS_BK]:
        rise = (g2 - g1) * mix**exponent
        toughness = g1 + rise
        slope = exponent * rise / mix if mix > 0 else 0.0
        return toughness, slope
    if exponent == 1:
        g = 1 / ((1 - mix) / g1 + mix / g2)
        return g, g * g * (1 / g1 - 1 / g2)
    a, b = ((1 - mix) / g1) ** exponent, (mix / g2) ** exponent
    g = (a + b) ** (-1 / exponent)
    slope = g / (a + b) * (a / (1 - mix) - b / mix) if 0 < mix < 1 else 0.0
    return g, slope


@kernel
def _corners(mix: float, p: Parameters) -> tuple[float, float, float, float, float, float]:
    """Return the reach at onset, at the plateau's end and at failure, and then their derivatives with the mix."""
    s1 = 1 / np.sqrt(p[_ONSET_I] + mix * (p[_ONSET_II] - p[_ONSET_I]))
    s2 = 1 / np.sqrt(p[_PLATEAU_I] + mix * (p[_PLATEAU_II] - p[_PLATEAU_I]))
    ds1 = 0.5 * s1**3 * (p[_ONSET_I] - p[_ONSET_II])
    ds2 = 0.5 * s2**3 * (p[_PLATEAU_I] - p[_PLATEAU_II])
    if p[_MAXIMUM_STRESS]:
        peel, shear = (1 - mix) * p[_ONSET_I], mix * p[_ONSET_II]
        s1 = s2 = 1 / np.sqrt(max(peel, shear))
        ds1 = ds2 = 0.5 * s1**3 * (p[_ONSET_I] if peel > shear else -p[_ONSET_II])
    g, dg = _toughness(mix, p)
    total = 2 * g / s1 + s1  # s2 + su, from the area
    dtotal = 2 * dg / s1 + (1 - 2 * g / s1**2) * ds1
    if s2 > p[_LONGEST_PLATEAU] * total:
        s2 = p[_LONGEST_PLATEAU] * total
        ds2 = p[_LONGEST_PLATEAU] * dtotal
    if s2 < s1:
        s2 = s1
        ds2 = ds1
    return s1, s2, total - s2, ds1, ds2, dtotal - ds2


@kernel
def _dissipated(damage: float, s1: float, s2: float, su: float) -> float:
    """Return the energy dissipated on a straight path up to this damage."""
    left = 1 - damage
    if left * s2 >= s1:
        return 0.5 * s1 * s1 * damage / left
    s = s1 * su / (s1 + left * (su - s2))
    return 0.5 * s1 * (s2 - s1 + su * (s - s2) / (su - s2))


@inlined
def _damage(opening: float, slip: float, p: Parameters) -> tuple[float, float, float]:
    """Return the damage of a straight path to this jump, and its derivatives with the opening and the slip."""
    f1, f2 = p[_K_I] * max(opening, 0.0), p[_K_II] * slip
    e1, e2 = f1 * opening, f2 * slip
    onset_criterion = (
        max(e1 * p[_ONSET_I], e2 * p[_ONSET_II]) if p[_MAXIMUM_STRESS] else e1 * p[_ONSET_I] + e2 * p[_ONSET_II]
    )
    if onset_criterion <= 1:
        return 0.0, 0.0, 0.0
    ss = e1 + e2
    s = np.sqrt(ss)
    mix = e2 / ss
    s1, s2, su, ds1, ds2, dsu = _corners(mix, p)
    if s >= su:
        return 1.0, 0.0, 0.0
    left = s1 / s  # 1 − d
    by_reach = s1 / ss  # the derivatives of d
    by_mix = -ds1 / s
    if s > s2:
        fall = (su - s) / (su - s2)
        left = left * fall
        by_reach = by_reach * su / (su - s2)
        by_mix = by_mix * fall - s1 * (dsu - fall * (dsu - ds2)) / (s * (su - s2))
    return (
        1 - left,
        f1 * (by_reach / s - 2 * by_mix * mix / ss),
        f2 * (by_reach / s + 2 * by_mix * (1 - mix) / ss),
    )


@kernel
def _dissipation(state: Parameters, opening: float, slip: float, damage: float, p: Parameters) -> float:
    """Return the energy dissipated since the committed state, along a straight line cut into stretches of fixed mix."""
    lost = 0.0
    reached = state[0]
    last_opening, last_slip = state[2], state[3]
    for stretch in range(_STRETCHES):
        end = (stretch + 1) / _STRETCHES
        middle = (stretch + 0.5) / _STRETCHES
        d = damage
        if end < 1:
            end_opening = last_opening + end * (opening - last_opening)
            end_slip = last_slip + end * (slip - last_slip)
            d = min(d, _damage(end_opening, end_slip, p)[0])
        if d > reached:
            e1 = p[_K_I] * max(last_opening + middle * (opening - last_opening), 0.0) ** 2
            e2 = p[_K_II] * (last_slip + middle * (slip - last_slip)) ** 2
            mix = e2 / (e1 + e2) if e2 > 0 else 0.0
            s1, s2, su, _, _, _ = _corners(mix, p)
            lost += _dissipated(d, s1, s2, su) - _dissipated(reached, s1, s2, su)
            reached = d
    return lost


@kernel
def _respond(jump: Floats, a: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
    p = a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]  # an array costs more to hand on
    for i in range(len(jump)):
        opening, slip = jump[i, 0], jump[i, 1]
        damage = state[i, 0]
        dissipated = state[i, 1]
        d1 = d2 = 0.0  # the derivatives of the damage
        if damage < 1:
            reached, slope_1, slope_2 = _damage(opening, slip, p)
            if reached > damage:
                damage = reached
                d1, d2 = slope_1, slope_2
                committed = (state[i, 0], dissipated, state[i, 2], state[i, 3])
                dissipated += _dissipation(committed, opening, slip, damage, p)
        normal = p[_K_I] if opening < 0 else (1 - damage) * p[_K_I]  # closed faces keep their stiffness
        shear = (1 - damage) * p[_K_II]
        f1, f2 = p[_K_I] * max(opening, 0.0), p[_K_II] * slip
        traction[i, 0], traction[i, 1] = normal * opening, shear * slip
        tangent[i, 0, 0], tangent[i, 0, 1] = normal - f1 * d1, -f1 * d2
        tangent[i, 1, 0], tangent[i, 1, 1] = -f2 * d1, shear - f2 * d2
        trial[i, 0], trial[i, 1], trial[i, 2], trial[i, 3] = damage, dissipated, opening, slip
