"""Yang's equations for one or two shear-deformable laminated plates, per unit width.

A state has the shape (2, 6, ...): the lower and the upper plate, each with u, ψ, w and their forces N, M, Q.
Here its last axis runs over a region's variables, so each quantity is a row of factors on those variables.
"""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Flags, Floats
from bondfem.fem.materials.section import Section

LOWER, UPPER = 0, 1
U, PSI, W, N, M, Q = range(6)


@dataclass(frozen=True)
class Plate:
    thickness: float
    compliance: Floats  # from (N, M) to (u', ψ')
    shear_stiffness: float

    @classmethod
    def of(cls, section: Section, shear_factor: float) -> "Plate":
        coupling = section.B11
        stiffness = np.array([[section.A11, coupling], [coupling, section.D11]])
        return cls(section.thickness, np.linalg.inv(stiffness), shear_factor * section.A55)

    def slopes(self, state: Floats) -> Floats:
        """The derivative of one plate's state where nothing acts on its faces."""
        slopes = np.zeros_like(state)
        slopes[[U, PSI]] = self.compliance @ state[[N, M]]
        slopes[W] = state[Q] / self.shear_stiffness - state[PSI]
        slopes[M] = state[Q]
        return slopes


@dataclass(frozen=True)
class Glue:
    peel: float  # stress per unit opening
    shear: float  # stress per unit slip
    coupling: float  # peel stress per unit strain along x
    thickness: float


@dataclass(frozen=True)
class Equations:
    """v' = matrix v in one region.

    The variables v are, in order: `rigid` movements, which strain nothing; those that die away from the region's
    ends; and `totals`, the forces that pass right through it.
    """

    matrix: Floats
    rigid: int
    totals: int
    state: Floats  # (2, 6, variables)
    free: Flags  # (2, 3): the displacements that exist here and are not held
    plates: tuple[int, ...]
    layer: Floats | None = None  # rows: peel, shear, opening, slip, and the upper plate's rotation on the lower


def single(plate: Plate, side: int, *, gripped: bool = False, tension: float = 0.0) -> Equations:
    """One plate alone. A `tension` acts on its deflection, as P·w."""
    state = np.zeros((2, 6, 4 if gripped else 6))
    own = state[side]
    if gripped:
        own[[U, PSI, M, N]] = np.eye(4)
        own[Q] = plate.shear_stiffness * own[PSI]
    else:
        own[[U, PSI, W, M, Q, N]] = np.eye(6)
    slopes = np.zeros_like(state)
    slopes[side] = plate.slopes(own)
    slopes[side, Q] = tension * slopes[side, PSI] / (1 + tension / plate.shear_stiffness)
    return _equations(state, slopes, (side,), gripped, totals=1 if gripped or tension else 3)


def bonded(lower: Plate, upper: Plate, glue: Glue, *, gripped: bool = False) -> Equations:
    """Both plates and the layer. Slip and opening are variables, so that a stiff layer loses no digits."""
    if gripped:
        u, slip, psi, turn, n_upper, m_upper, m, n = np.eye(8)
        w = opening = np.zeros(8)
        q_upper = upper.shear_stiffness * (psi + turn)
        q = q_upper + lower.shear_stiffness * psi
    else:
        u, psi, w, slip, turn, opening, n_upper, m_upper, q_upper, m, q, n = np.eye(12)
    levers = lower.thickness / 2, upper.thickness / 2
    u_upper = (
        u + slip + (levers[LOWER] + glue.thickness / 2) * psi + (levers[UPPER] + glue.thickness / 2) * (psi + turn)
    )
    state = np.array(
        [
            [u, psi, w, n - n_upper, m - m_upper - sum(levers) * n_upper, q - q_upper],
            [u_upper, psi + turn, w + opening, n_upper, m_upper, q_upper],
        ]
    )
    slopes = np.array([lower.slopes(state[LOWER]), upper.slopes(state[UPPER])])

    plate_shear = state[LOWER, Q] / lower.shear_stiffness + state[UPPER, Q] / upper.shear_stiffness
    shear = glue.shear * (slip + glue.thickness * plate_shear / 2)
    stretch = slopes[:, U].sum(axis=0) + levers[LOWER] * slopes[LOWER, PSI] - levers[UPPER] * slopes[UPPER, PSI]
    peel = glue.peel * opening + glue.coupling * stretch / 2
    for side, sign in ((LOWER, -1), (UPPER, 1)):
        slopes[side, N] += sign * shear
        slopes[side, M] -= levers[side] * shear
        slopes[side, Q] += sign * peel
    layer = np.array([peel, shear, opening, slip, turn])
    return _equations(state, slopes, (LOWER, UPPER), gripped, totals=1 if gripped else 3, layer=layer)


def _equations(
    state: Floats, slopes: Floats, plates: tuple[int, ...], gripped: bool, *, totals: int, layer: Floats | None = None
) -> Equations:
    free = np.zeros((2, 3), bool)
    free[list(plates)] = True, True, not gripped
    solved = np.hstack([free, free])
    matrix = np.linalg.solve(state[solved], slopes[solved])
    # Statics gives the totals' rows, and rigid movement its columns, as exact ones and zeros.
    rigid = 1 if gripped else 3
    matrix[-totals:], matrix[:, :rigid] = matrix[-totals:].round(), matrix[:, :rigid].round()
    return Equations(matrix, rigid, totals, state, free, plates, layer)
