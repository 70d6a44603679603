"""An adherend's cross-section: its layers, and the beam properties that follow."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.materials.elastic import Elastic, Plane

_SAME_PLY = 1e-9  # plies whose stiffnesses differ by less than this share differ only by rounding


@dataclass(frozen=True)
class Section:
    """Layers from the bottom face up. Neighbouring plies that act alike in the plane are one layer."""

    thicknesses: Floats
    stiffnesses: Floats  # (layers, 4, 3), as from Elastic.stiffness
    thermal: Floats | None = None  # (layers, 4), as in Model, under a temperature change

    @classmethod
    def stack(cls, material: Elastic, thickness: float, plane: Plane, angles: tuple[float, ...] = (0.0,)) -> "Section":
        """Build the section of equally thick plies at these angles, from the bottom up."""
        by_angle = {angle: material.stiffness(plane, angle) for angle in set(angles)}
        plies = np.array([by_angle[angle] for angle in angles])
        changes = np.abs(np.diff(plies, axis=0)).max(axis=(1, 2), initial=0) > _SAME_PLY * plies.max()
        starts = np.flatnonzero(np.r_[True, changes])
        ply_counts = np.diff(np.r_[starts, len(angles)])
        return cls(ply_counts * thickness / len(angles), plies[starts])

    @property
    def thickness(self) -> float:
        return float(self.thicknesses.sum())

    @property
    def faces(self) -> Floats:
        """Heights of the layers' boundaries above the bottom face."""
        return np.r_[0.0, np.cumsum(self.thicknesses)]

    @property
    def flexural_modulus(self) -> float:
        """The modulus along x of a uniform beam that bends alike."""
        modulus = 1 / self._compliance(0)
        y = self.faces
        area, first, second = (modulus @ np.diff(y**n) / n for n in (1, 2, 3))
        return float(12 * (second - first**2 / area) / self.thickness**3)

    @property
    def transverse_modulus(self) -> float:
        return float(self.thickness / (self.thicknesses @ self._compliance(1)))

    @property
    def shear_modulus(self) -> float:
        return float(self.thickness / (self.thicknesses @ self._compliance(2)))

    @property
    def A11(self) -> float:
        """Stretching stiffness per unit width. Like B11 and D11, it is for the plane that the section was built in."""
        return self._moment_of_modulus(0)

    @property
    def B11(self) -> float:
        """Coupling of stretching and bending about mid-thickness; positive if the upper half is the stiffer."""
        return self._moment_of_modulus(1)

    @property
    def D11(self) -> float:
        """Bending stiffness per unit width, about mid-thickness."""
        return self._moment_of_modulus(2)

    @property
    def A55(self) -> float:
        """Transverse shear stiffness per unit width, with no correction factor."""
        return float(self.thicknesses @ (1 / self._compliance(2)))

    def crack_moduli(self, layer: int) -> tuple[float, float]:
        """Return K² / G in modes I and II, for a crack along x inside one layer (Sih, Paris and Irwin 1965)."""
        s = np.linalg.inv(self.stiffnesses[layer, :3])
        root = np.sqrt(np.sqrt(s[1, 1] / s[0, 0]) + (2 * s[0, 1] + s[2, 2]) / (2 * s[0, 0]))
        mode_1 = np.sqrt(2 / (s[0, 0] * s[1, 1])) / root
        mode_2 = np.sqrt(2) / (s[0, 0] * root)
        return float(mode_1), float(mode_2)

    def upside_down(self) -> "Section":
        """The same layers, listed from the top face down."""
        thermal = None if self.thermal is None else self.thermal[::-1]
        return Section(self.thicknesses[::-1], self.stiffnesses[::-1], thermal)

    def mirrors(self, other: "Section") -> bool:
        """Return whether `other` is this section upside down."""
        return (
            self.thicknesses.shape == other.thicknesses.shape
            and np.allclose(self.thicknesses, other.thicknesses[::-1], rtol=1e-6, atol=0)
            and np.allclose(self.stiffnesses, other.stiffnesses[::-1], rtol=1e-6, atol=1e-6)
        )

    def _moment_of_modulus(self, order: int) -> float:
        heights = self.faces - self.thickness / 2
        return float(np.diff(heights ** (order + 1)) @ (1 / self._compliance(0)) / (order + 1))

    def _compliance(self, index: int) -> Floats:
        return np.linalg.inv(self.stiffnesses[:, :3])[:, index, index].astype(float)
