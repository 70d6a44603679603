"""The singular fields u = r^λ g(θ) of bonded wedges with free outer faces.

g is sought as a polynomial in θ within each wedge. That turns equilibrium into a quadratic eigenproblem, whose
solution holds every λ at once, real or complex, however close together.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from bondfem.arrays import Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.fem.materials.elastic import Plane
from bondfem.fracture.solution import material_stiffness

# Rigid translation has λ = 0, and rigid rotation λ = 1.
_LEAST, _MOST = 0.01, 1 - 1e-5


@dataclass(frozen=True)
class Wedge:
    """An isotropic wedge, with its angle in degrees."""

    angle: float
    E: float
    nu: float


def dundurs(first: Pair, second: Pair, plane: Plane = "strain") -> Pair:
    """Dundurs' α and β of two materials, each (E, nu). α is positive if the second is the stiffer."""
    return dundurs_of(material_stiffness(first, plane), material_stiffness(second, plane))


def dundurs_of(first: Floats, second: Floats) -> Pair:
    (g1, k1), (g2, k2) = ((d[2, 2], (d[0, 0] + d[2, 2]) / (d[0, 0] - d[2, 2])) for d in (first, second))
    total = g2 * (k1 + 1) + g1 * (k2 + 1)
    return float((g2 * (k1 + 1) - g1 * (k2 + 1)) / total), float((g2 * (k1 - 1) - g1 * (k2 - 1)) / total)


def corner_eigenvalues(*wedges: Wedge, plane: Plane = "strain") -> list[complex | float]:
    """Every λ with a real part below 1, strongest first. Of a complex pair, the one with a positive imaginary part."""
    angles = [wedge.angle for wedge in wedges]
    if not angles or not all(angle > 0 for angle in angles) or sum(angles) > 360 + 1e-9:
        raise InputError("wedges: each angle must be greater than 0, and together they cannot pass 360 degrees")
    stiffness = [material_stiffness((wedge.E, wedge.nu), plane) for wedge in wedges]
    values = WedgeFields(np.radians(np.cumsum([0, *angles])), stiffness).eigenvalues
    return [complex(value) if value.imag else float(value.real) for value in values if value.imag >= 0]


class WedgeFields:
    """The singular fields, strongest first, and their duals, whose exponents are −λ."""

    def __init__(self, bounds: Floats, stiffness: Sequence[Floats]) -> None:
        """`bounds` are the rising angles, in radians, of the faces and of the interfaces between them."""
        self.bounds, self._stiffness = bounds, np.array(stiffness)[:, :3]
        self._degrees = np.ceil(12 + 3 * np.diff(bounds)).astype(int)
        e0, e1, e2 = self._matrices()
        whiten = np.linalg.inv(np.linalg.cholesky(e0))
        gyro, stiff, size = whiten @ (e1 - e1.T) @ whiten.T, whiten @ e2 @ whiten.T, len(e0)
        values, vectors = np.linalg.eig(np.block([[np.zeros((size, size)), np.eye(size)], [stiff, -gyro]]))
        values, vectors = values.astype(complex), whiten.T @ vectors[:size]
        singular = np.flatnonzero((values.real > _LEAST) & (values.real < _MOST))
        singular = singular[np.lexsort((-values[singular].imag, values[singular].real))]
        dual = np.argsort(np.abs(values[:, None] + values[singular]).min(axis=1, initial=np.inf))[: len(singular)]
        real = np.abs(values[singular].imag) < 1e-8
        self.eigenvalues = np.where(real, values[singular].real, values[singular])
        self._modes = {False: (self.eigenvalues, vectors[:, singular]), True: (values[dual], vectors[:, dual])}

    def at(self, r: Floats, angle: Floats, wedge: Ints, dual: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Each field's displacement (fields, points, 2) and stress (fields, points, 3), complex, along x and y."""
        exponents, vectors = self._modes[dual]
        moved, radial, hoop = self._operators(angle, wedge)
        strain = radial @ vectors * exponents + hoop @ vectors
        size = r[:, None, None] ** exponents
        stress = self._stiffness[wedge] @ strain * size / r[:, None, None]
        return np.moveaxis(moved @ vectors * size, 2, 0), np.moveaxis(stress, 2, 0)

    def _matrices(self) -> tuple[Floats, Floats, Floats]:
        x, w = legendre.leggauss(self._degrees.max() + 12)
        widths = np.diff(self.bounds)
        wedge = np.repeat(np.arange(len(widths)), len(x))
        _, radial, hoop = self._operators((self.bounds[:-1, None] + np.outer(widths, x + 1) / 2).ravel(), wedge)
        weighted = self._stiffness[wedge] * np.outer(widths / 2, w).reshape(-1, 1, 1)
        e0, e1, e2 = (
            np.tensordot(a, weighted @ b, ([0, 1], [0, 1])) for a, b in ((radial, radial), (radial, hoop), (hoop, hoop))
        )
        return e0, e1, e2

    def _operators(self, angle: Floats, wedge: Ints) -> tuple[Floats, Floats, Floats]:
        """From the unknowns to g, and to the two parts of the strain r^(λ − 1) (λ radial + hoop)."""
        starts = np.r_[0, np.cumsum(self._degrees)]
        values, slopes = np.zeros((2, len(angle), starts[-1] + 1))
        for index, degree in enumerate(self._degrees):
            rows, (low, high) = wedge == index, self.bounds[index : index + 2]
            # Legendre coefficients: the function that is 1 at the low end, those that are 0 at both, then the high's.
            series = np.eye(degree + 1, k=-1) - np.eye(degree + 1, k=1)
            series[:, 0], series[:, -1] = 0, 0
            series[:2, 0], series[:2, -1] = (0.5, -0.5), (0.5, 0.5)
            x, columns = 2 * (angle[rows] - low) / (high - low) - 1, slice(starts[index], starts[index + 1] + 1)
            values[rows, columns] = legendre.legvander(x, degree) @ series
            slopes[rows, columns] = legendre.legvander(x, degree - 1) @ legendre.legder(series) * 2 / (high - low)
        c, s, zero = np.cos(angle), np.sin(angle), np.zeros_like(angle)
        parts = (
            (np.array([[zero + 1, zero], [zero, zero + 1]]), values),
            (np.array([[c, zero], [zero, s], [s, c]]), values),
            (np.array([[-s, zero], [zero, c], [c, -s]]), slopes),
        )
        moved, radial, hoop = (np.einsum("ijp,pa->piaj", b, f).reshape(len(angle), len(b), -1) for b, f in parts)
        return moved, radial, hoop
