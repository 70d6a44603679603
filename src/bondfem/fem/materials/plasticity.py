"""Plasticity with isotropic hardening: linear Drucker-Prager, of which von Mises is the case of no friction.

With the mean stress m and von Mises' q, it yields where q + m tan β = (1 + tan β / 3) σ_y, and flows along
q + m tan ψ. So σ_y is the yield stress in tension, against the plastic strain in tension.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.fem.kernels import kernel
from bondfem.fem.materials.elastic import Plane

# The columns of the state after the damage and its energy, which stay zero.
EQUIVALENT = 2  # the equivalent plastic strain
_WORK = 3  # the plastic work
_STRAIN = 4  # the first of the four permanent strains: xx, yy, 2xy, zz
_ACROSS = 8  # the stress across the width
_MEAN = 9  # the mean stress

_YIELD_TOLERANCE = 1e-12  # keeps a point that rounding has left just outside the yield surface elastic
_LEAST_SHEAR = 1e-7  # the share of the shear stiffness that stays in the tangent at the apex, where it would vanish

# The iteration for plane stress.
_MOST_ITERATIONS = 60
_STRESS_TOLERANCE = 1e-11  # on the stress across the width, as a share of the initial yield stress
_LEAST_SLOPE = 1e-3  # as a share of the shear modulus; it bounds a step where the tangent across the width vanishes


@dataclass(frozen=True)
class Plastic:
    """`hardening` is rows of (plastic strain, yield stress) from strain 0, and is level beyond them."""

    E: float
    nu: float
    hardening: tuple[Pair, ...]
    plane: Plane = "strain"
    friction_angle: float = 0.0
    dilation_angle: float = 0.0

    state_size: ClassVar[int] = 10
    flow: ClassVar[Literal["plastic"]] = "plastic"

    def respond(self, strain: Floats, state: Floats, stress: Floats, tangent: Floats, trial: Floats) -> None:
        _respond(strain, self._parameters, self._table, state, stress, tangent, trial)

    def permanent(self, state: Floats) -> Floats:
        in_plane = state[:, _STRAIN : _STRAIN + 3]
        if self.plane != "strain":
            return in_plane.copy()
        # The plastic strain across the width is held back in plane strain, which strains the plane too.
        return in_plane + state[:, _STRAIN + 3, None] * [self.nu, self.nu, 0]

    def locked_energy(self, state: Floats) -> Floats:
        """Return the elastic energy that would remain with no stress in the plane."""
        if self.plane != "strain":
            return np.zeros(len(state))
        return 0.5 * self.E * state[:, _STRAIN + 3] ** 2

    def work(self, state: Floats) -> Floats:
        return state[:, _WORK]

    def stress_across(self, stress: Floats, state: Floats) -> Floats:
        return state[:, _ACROSS]

    def mean_stress(self, state: Floats) -> Floats:
        return state[:, _MEAN]

    def with_thermal_strain(self, state: Floats, strain: float) -> Floats:
        """Return the state after this thermal strain in every direction, which acts as a permanent strain does."""
        state = state.copy()
        state[:, _STRAIN : _STRAIN + 4] += strain * np.array([1, 1, 0, 1])
        return state

    @cached_property
    def _parameters(self) -> Floats:
        """The shear and bulk moduli, tan β, tan ψ, and 1 for plane stress."""
        shear = self.E / (2 + 2 * self.nu)
        bulk = self.E / (3 - 6 * self.nu)
        slopes = np.tan(np.radians([self.friction_angle, self.dilation_angle]))
        return np.r_[shear, bulk, slopes, self.plane != "strain"]

    @cached_property
    def _table(self) -> Floats:
        """Rows of the plastic strain, the yield stress, the hardening modulus from there on, and the area so far."""
        strain, stress = np.array(self.hardening, float).T
        areas = np.r_[0, np.cumsum(np.diff(strain) * (stress[1:] + stress[:-1]) / 2)]
        moduli = np.r_[np.diff(stress) / np.diff(strain), 0]
        return np.column_stack([strain, stress, moduli, areas])


@kernel
def _hardened(table: Floats, equivalent: float) -> tuple[int, float, float]:
    """Return the row that holds at this plastic strain, the yield stress, and the area under the curve."""
    row = 0
    while row + 1 < len(table) and table[row + 1, 0] <= equivalent:
        row += 1
    beyond = equivalent - table[row, 0]
    stress = table[row, 1] + table[row, 2] * beyond
    return row, stress, table[row, 3] + beyond * (table[row, 1] + stress) / 2


@kernel
def _multiplier(table: Floats, start: float, drive: float, relief: float, c: float, e: float) -> tuple[float, float]:
    """Solve drive − relief λ = c σ_y(start + e λ). Return λ, and the rate at which the two sides converge there."""
    row = _hardened(table, start)[0]
    while True:
        closing = relief + c * e * table[row, 2]
        flow = (drive - c * (table[row, 1] + table[row, 2] * (start - table[row, 0]))) / closing
        if row + 1 == len(table) or start + e * flow <= table[row + 1, 0]:
            return flow, closing
        row += 1


@kernel
def _return(elastic: Floats, start: float, p: Floats, table: Floats, stress: Floats, slopes: Floats) -> float:
    """From a trial elastic strain, fill the stress and its consistent tangent, and return the multiplier λ."""
    shear, bulk = p[0], p[1]
    a, b = p[2], p[3]  # tan β and tan ψ
    c = 1 + a / 3
    e = 1 + b / 3
    volume = elastic[0] + elastic[1] + elastic[3]
    for i in range(4):  # the trial deviatoric stress
        stress[i] = shear * elastic[i] if i == 2 else 2 * shear * (elastic[i] - volume / 3)
    q = np.sqrt(1.5 * (stress[0] ** 2 + stress[1] ** 2 + stress[3] ** 2) + 3 * stress[2] ** 2)
    mean = bulk * volume
    flow = 0.0
    kept = 1.0  # the share of the deviatoric stress that the return leaves
    closing = np.inf
    on_cone = 0.0  # scales the deviatoric stress to the direction of flow
    if q + a * mean > c * _hardened(table, start)[1] * (1 + _YIELD_TOLERANCE):
        flow, closing = _multiplier(table, start, q + a * mean, 3 * shear + bulk * a * b, c, e)
        if 3 * shear * flow < q:
            kept = 1 - 3 * shear * flow / q
            on_cone = 1.5 / q
        else:  # to the apex
            flow, closing = _multiplier(table, start, a * mean, bulk * a * b, c, e)
            kept = 0.0
    for i in range(4):
        unit_i = 0.0 if i == 2 else 1.0
        n_i = on_cone * stress[i]
        for j in range(4):
            unit_j = 0.0 if j == 2 else 1.0
            n_j = on_cone * stress[j]
            diagonal = 0.5 if i == 2 else 1.0
            deviatoric = (diagonal if i == j else 0.0) - unit_i * unit_j / 3
            shear_term = 2 * shear * (max(kept, _LEAST_SHEAR) * deviatoric + (1 - kept) * n_i * n_j / 1.5)
            slopes[i, j] = shear_term + bulk * unit_i * unit_j
            slopes[i, j] -= (2 * shear * n_i + bulk * b * unit_i) * (2 * shear * n_j + bulk * a * unit_j) / closing
    for i in range(4):
        stress[i] = kept * stress[i] + (0.0 if i == 2 else mean - bulk * b * flow)
    return flow


@kernel
def _respond(
    strain: Floats, p: Floats, table: Floats, state: Floats, stress: Floats, tangent: Floats, trial: Floats
) -> None:
    shear, bulk = p[0], p[1]
    a, b = p[2], p[3]  # tan β and tan ψ
    plane_stress = p[4] > 0
    # The elastic strain, the stress and the tangent, with the component across the width.
    elastic = np.zeros(4)
    full = np.zeros(4)
    slopes = np.zeros((4, 4))
    for n in range(len(strain)):
        for i in range(3):
            elastic[i] = strain[n, i] - state[n, _STRAIN + i]
        elastic[3] = -state[n, _STRAIN + 3]
        if plane_stress:
            elastic[3] = -(bulk - 2 * shear / 3) / (bulk + 4 * shear / 3) * (elastic[0] + elastic[1])
        start = state[n, EQUIVALENT]
        flow = _return(elastic, start, p, table, full, slopes)

        # In plane stress, find the strain across the width that leaves no stress, by Newton's method in a bracket.
        low, high = -np.inf, np.inf
        for _ in range(_MOST_ITERATIONS if plane_stress and flow > 0 else 0):
            if abs(full[3]) <= _STRESS_TOLERANCE * table[0, 1]:
                break
            if full[3] > 0:
                high = elastic[3]
            else:
                low = elastic[3]
            elastic[3] -= full[3] / max(slopes[3, 3], _LEAST_SLOPE * shear)
            if not low < elastic[3] < high:
                elastic[3] = (low + high) / 2
            flow = _return(elastic, start, p, table, full, slopes)

        for i in range(3):
            stress[n, i] = full[i]
            for j in range(3):
                tangent[n, i, j] = slopes[i, j] - (slopes[i, 3] * slopes[3, j] / slopes[3, 3] if plane_stress else 0.0)

        for i in range(state.shape[1]):
            trial[n, i] = state[n, i]
        mean = (full[0] + full[1] + full[3]) / 3
        trial[n, _ACROSS] = full[3]
        trial[n, _MEAN] = mean
        if flow > 0:
            for i in range(4):
                still_elastic = full[i] / shear if i == 2 else (full[i] - mean) / (2 * shear) + mean / (3 * bulk)
                trial[n, _STRAIN + i] += elastic[i] - still_elastic
            end = start + (1 + b / 3) * flow
            trial[n, EQUIVALENT] = end
            area = _hardened(table, end)[2] - _hardened(table, start)[2]
            trial[n, _WORK] += (1 + a / 3) / (1 + b / 3) * area - (a - b) * flow * (mean + state[n, _MEAN]) / 2
