"""Linear elastic materials, reduced to the x-y plane of the model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.fem.arguments import check_no_text

Plane = Literal["strain", "stress"]

VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_PAIRS = np.array([[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]])
_LEAST_EIGENVALUE = 1e-9  # of the scaled compliance; below it the material is singular but for rounding


@dataclass(frozen=True)
class Elastic:
    """Engineering constants in ply axes. At 0 degrees, 1 lies along x, 3 along y and 2 across the width."""

    E1: float
    E2: float
    E3: float
    nu12: float
    nu13: float
    nu23: float
    G12: float
    G13: float
    G23: float

    def __post_init__(self) -> None:
        check_no_text("Elastic", **vars(self))

    @classmethod
    def isotropic(cls, E: float, nu: float) -> "Elastic":
        check_no_text("Elastic", E=E, nu=nu)
        G = E / (2 * (1 + nu))
        return cls(E, E, E, nu, nu, nu, G, G, G)

    def compliance(self) -> Floats:
        """Return the 6 x 6 compliance, in the order 11, 22, 33, 23, 13, 12."""
        s = np.diag(1 / np.array([self.E1, self.E2, self.E3, self.G23, self.G13, self.G12], dtype=float))
        s[0, 1] = s[1, 0] = -self.nu12 / self.E1
        s[0, 2] = s[2, 0] = -self.nu13 / self.E1
        s[1, 2] = s[2, 1] = -self.nu23 / self.E2
        return s

    def is_stable(self) -> bool:
        """Return whether every strain stores positive energy."""
        s = self.compliance()
        scale = np.sqrt(np.diag(s))
        eigenvalues = np.linalg.eigvalsh(s / np.outer(scale, scale))
        return bool(eigenvalues[0] > _LEAST_EIGENVALUE)

    def stiffness(self, plane: Plane = "strain", angle: float = 0.0) -> Floats:
        """Return the 4 x 3 matrix from strains (xx, yy, 2xy) to stresses (xx, yy, xy, zz).

        The ply is turned by `angle` degrees about y. Shear strain out of the model's plane is held at
        zero, as the opposite ply of a balanced laminate holds it.
        """
        tensor = np.linalg.inv(self.compliance())[VOIGT[:, :, None, None], VOIGT]
        c = np.cos(np.radians(angle))
        s = np.sin(np.radians(angle))
        turn = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        tensor = np.einsum("ai,bj,ck,dl,ijkl->abcd", turn, turn, turn, turn, tensor)
        i, j = _PAIRS[[0, 2, 4, 1]].T  # 11, 33, 13 and 22 are the model's xx, yy, xy and zz
        d = tensor[i[:, None], j[:, None], i, j]
        if plane == "stress":
            d = d - np.outer(d[:, 3], d[3]) / d[3, 3]
        return np.ascontiguousarray(d[:, :3])


def band_stiffness(stiffness: Floats, height: float) -> Pair:
    """Return the stiffness of a crack band's cohesive law, from the stiffness and height of its solid."""
    return float(stiffness[1, 1]) / height, float(stiffness[2, 2]) / height
