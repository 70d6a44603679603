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
_STRETCHES = 6

Parameters = tuple[float, ...]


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
    """The toughness at a mix, and its slope."""
    g1, g2, bk, exponent = p[6], p[7], p[8], p[9]
    if bk:
        rise = (g2 - g1) * mix**exponent
        return g1 + rise, exponent * rise / mix if mix > 0 else 0.0
    if exponent == 1:
        g = 1 / ((1 - mix) / g1 + mix / g2)
        return g, g * g * (1 / g1 - 1 / g2)
    a, b = ((1 - mix) / g1) ** exponent, (mix / g2) ** exponent
    g = (a + b) ** (-1 / exponent)
    return g, g / (a + b) * (a / (1 - mix) - b / mix) if 0 < mix < 1 else 0.0


@kernel
def _corners(mix: float, p: Parameters) -> tuple[float, float, float, float, float, float]:
    """The reach at onset, at the plateau's end and at failure, then their slopes with the mix."""
    s1 = 1 / np.sqrt(p[2] + mix * (p[3] - p[2]))
    s2 = 1 / np.sqrt(p[4] + mix * (p[5] - p[4]))
    ds1, ds2 = 0.5 * s1**3 * (p[2] - p[3]), 0.5 * s2**3 * (p[4] - p[5])
    if p[11]:
        peel, shear = (1 - mix) * p[2], mix * p[3]
        s1 = s2 = 1 / np.sqrt(max(peel, shear))
        ds1 = ds2 = 0.5 * s1**3 * (p[2] if peel > shear else -p[3])
    g, dg = _toughness(mix, p)
    total = 2 * g / s1 + s1  # s2 + su, from the area
    dtotal = 2 * dg / s1 + (1 - 2 * g / s1**2) * ds1
    if s2 > p[10] * total:
        s2, ds2 = p[10] * total, p[10] * dtotal
    if s2 < s1:
        s2, ds2 = s1, ds1
    return s1, s2, total - s2, ds1, ds2, dtotal - ds2


@kernel
def _dissipated(damage: float, s1: float, s2: float, su: float) -> float:
    """Energy lost on a straight path up to this damage."""
    left = 1 - damage
    if left * s2 >= s1:
        return 0.5 * s1 * s1 * damage / left
    s = s1 * su / (s1 + left * (su - s2))
    return 0.5 * s1 * (s2 - s1 + su * (s - s2) / (su - s2))


@inlined
def _damage(opening: float, slip: float, p: Parameters) -> tuple[float, float, float]:
    """The damage of a straight path to this jump, and its slopes with the opening and the slip."""
    f1, f2 = p[0] * max(opening, 0.0), p[1] * slip
    e1, e2 = f1 * opening, f2 * slip
    if (max(e1 * p[2], e2 * p[3]) if p[11] else e1 * p[2] + e2 * p[3]) <= 1:
        return 0.0, 0.0, 0.0
    ss = e1 + e2
    s, mix = np.sqrt(ss), e2 / ss
    s1, s2, su, ds1, ds2, dsu = _corners(mix, p)
    if s >= su:
        return 1.0, 0.0, 0.0
    left, by_reach, by_mix = s1 / s, s1 / ss, -ds1 / s
    if s > s2:
        fall = (su - s) / (su - s2)
        left, by_reach = left * fall, by_reach * su / (su - s2)
        by_mix = by_mix * fall - s1 * (dsu - fall * (dsu - ds2)) / (s * (su - s2))
    return (
        1 - left,
        f1 * (by_reach / s - 2 * by_mix * mix / ss),
        f2 * (by_reach / s + 2 * by_mix * (1 - mix) / ss),
    )


@kernel
def _dissipation(state: Parameters, opening: float, slip: float, damage: float, p: Parameters) -> float:
    """Energy lost since the committed state, along a straight line of jumps cut into stretches of fixed mix."""
    lost, reached = 0.0, state[0]
    for stretch in range(_STRETCHES):
        end, middle = (stretch + 1) / _STRETCHES, (stretch + 0.5) / _STRETCHES
        d = damage
        if end < 1:
            d = min(d, _damage(state[2] + end * (opening - state[2]), state[3] + end * (slip - state[3]), p)[0])
        if d > reached:
            e1 = p[0] * max(state[2] + middle * (opening - state[2]), 0.0) ** 2
            e2 = p[1] * (state[3] + middle * (slip - state[3])) ** 2
            s1, s2, su, _, _, _ = _corners(e2 / (e1 + e2) if e2 > 0 else 0.0, p)
            lost += _dissipated(d, s1, s2, su) - _dissipated(reached, s1, s2, su)
            reached = d
    return lost


@kernel
def _respond(jump: Floats, a: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
    p = a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]  # an array costs more to hand on
    for i in range(len(jump)):
        opening, slip = jump[i, 0], jump[i, 1]
        damage, dissipated, d1, d2 = state[i, 0], state[i, 1], 0.0, 0.0
        if damage < 1:
            reached, slope_1, slope_2 = _damage(opening, slip, p)
            if reached > damage:
                damage, d1, d2 = reached, slope_1, slope_2
                dissipated += _dissipation(
                    (state[i, 0], dissipated, state[i, 2], state[i, 3]), opening, slip, damage, p
                )
        normal, shear = p[0] if opening < 0 else (1 - damage) * p[0], (1 - damage) * p[1]
        f1, f2 = p[0] * max(opening, 0.0), p[1] * slip
        traction[i, 0], traction[i, 1] = normal * opening, shear * slip
        tangent[i, 0, 0], tangent[i, 0, 1] = normal - f1 * d1, -f1 * d2
        tangent[i, 1, 0], tangent[i, 1, 1] = -f2 * d1, shear - f2 * d2
        trial[i, 0], trial[i, 1], trial[i, 2], trial[i, 3] = damage, dissipated, opening, slip
