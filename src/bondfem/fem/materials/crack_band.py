"""Continuum damage as a crack band: a cohesive law, smeared over the height of the cell that it softens."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.kernels import kernel
from bondfem.fem.materials.cohesive import DAMAGE, CohesiveLaw, Flowing, respond_within

# The last two columns of the state: whether the cell is part of a jog, and the index of its band.
TORN = -2
BAND = -1
# This share of the stiffness stays in the tangent alone, since a node between two cracked cells has no other.
_TRACE = 1e-9


@dataclass(frozen=True)
class Band:
    """A row of cells: their 4 x 3 stiffness, orthotropic along the row, their height, and their law."""

    stiffness: Floats
    height: float
    law: CohesiveLaw  # with the stiffness that `band_stiffness` gives


@dataclass(frozen=True)
class CrackBands:
    """The crack lies along x. Peel and shear follow the law; the solid keeps its stiffness along the crack.

    In a jog, where a crack steps between rows, the cells are `TORN` and keep none, nor any contact.
    """

    bands: Sequence[Band]

    @property
    def state_size(self) -> int:
        return self.bands[0].law.state_size + 2

    def respond(self, strain: Floats, state: Floats, stress: Floats, tangent: Floats, trial: Floats) -> None:
        for band, at in self._members(state):
            band_strain = np.ascontiguousarray(strain[at])
            band_state = np.ascontiguousarray(state[at])
            stiffness = np.ascontiguousarray(band.stiffness, float)
            count = len(band_strain)
            jump, traction = np.empty((2, count, 2))
            law_tangent = np.empty((count, 2, 2))
            band_trial = np.empty_like(band_state)
            _jumps(stiffness, band.height, band_strain, band_state, jump)
            respond_within(band.law, jump, band_state, traction, law_tangent, band_trial)
            stress[at], tangent[at] = _smeared(stiffness, band.height, band_strain, band_trial, traction, law_tangent)
            trial[at] = band_trial

    def heights(self, state: Floats) -> Floats:
        """Return each point's band height. The state's energies are per crack area; over this, they are per volume."""
        return np.array([band.height for band in self.bands])[state[:, BAND].astype(int)]

    def stress_across(self, stress: Floats, state: Floats) -> Floats:
        """Return the stress across the width."""
        factors = np.array([band.stiffness[3] @ np.linalg.inv(band.stiffness[:3]) for band in self.bands])
        return (factors[state[:, BAND].astype(int)] * stress).sum(axis=1)

    @property
    def flow(self) -> Literal["plastic", "frictional"] | None:
        return self._flowing.flow if self._flowing else None

    def permanent(self, state: Floats) -> Floats:
        assert self._flowing
        jump = self._flowing.permanent(state)
        return np.pad(jump, ((0, 0), (1, 0))) / self.heights(state)[:, None]

    def work(self, state: Floats) -> Floats:
        assert self._flowing
        return self._flowing.work(state)

    @property
    def _flowing(self) -> Flowing | None:
        law = self.bands[0].law
        return law if isinstance(law, Flowing) else None

    def _members(self, state: Floats) -> list[tuple[Band, slice | np.ndarray]]:
        """List each band with the points that belong to it."""
        if len(self.bands) == 1:
            return [(self.bands[0], slice(None))]
        return [(band, np.flatnonzero(state[:, BAND] == index)) for index, band in enumerate(self.bands)]


@kernel
def _jumps(d: Floats, height: float, strain: Floats, state: Floats, jump: Floats) -> None:
    for p in range(len(strain)):
        ratio = d[0, 1] / d[1, 1] if state[p, TORN] == 0 else 0.0
        jump[p, 0], jump[p, 1] = height * (strain[p, 1] + ratio * strain[p, 0]), height * strain[p, 2]


@kernel
def _smeared(
    d: Floats, height: float, strain: Floats, state: Floats, traction: Floats, slopes: Floats
) -> tuple[Floats, Floats]:
    """Return the stresses and tangents of a solid of stiffness `d`, from the tractions and tangents of its law."""
    stress = np.empty((len(strain), 3))
    tangent = np.empty((len(strain), 3, 3))
    for p in range(len(strain)):
        whole = state[p, TORN] == 0
        ratio = d[0, 1] / d[1, 1] if whole else 0.0
        along = d[0, 0] - d[0, 1] ** 2 / d[1, 1] if whole else 0.0  # the stiffness along the crack
        bears = 1.0 if whole or state[p, DAMAGE] < 1 else 0.0  # a failed jog has no contact
        for i in (1, 2):
            stress[p, i] = bears * traction[p, i - 1]
            for j in (1, 2):
                tangent[p, i, j] = bears * height * slopes[p, i - 1, j - 1] + _TRACE * d[i, j]
            tangent[p, i, 0] = ratio * tangent[p, i, 1]
        for j in range(3):
            tangent[p, 0, j] = ratio * tangent[p, 1, j]
        tangent[p, 0, 0] += along + _TRACE * d[0, 0]
        stress[p, 0] = along * strain[p, 0] + ratio * stress[p, 1]
    return stress, tangent
