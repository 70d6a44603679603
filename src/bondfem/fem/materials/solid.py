"""The material of a region of a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats, Pair
from bondfem.errors import InputError
from bondfem.fem.arguments import check_no_text
from bondfem.fem.materials.anisotropy import in_plane, ply_axes
from bondfem.fem.materials.elastic import Elastic, Plane

if TYPE_CHECKING:
    from bondfem.fem.materials.plasticity import Plastic

SOFT = 0.2  # a material's stiffness over the stiffest one's, below which it is taken for an adhesive


@dataclass(frozen=True, eq=False)
class Solid:
    """The material of one region, reduced to the plane. `isotropic` and `orthotropic` build one from its constants."""

    stiffness: Floats  # (4, 3): from the strains (xx, yy, 2xy) to the stresses (xx, yy, xy, zz)
    plane: Plane = "strain"
    name: str = "solid"
    # The strain (xx, yy, 2xy) at which the temperature change leaves no stress in the plane, and then the stress
    # across the width that it does leave.
    thermal: Floats = field(default_factory=lambda: np.zeros(4))
    plastic: "Plastic | None" = None
    thermal_strain: float = 0.0  # of a plastic solid: its free expansion, the same in every direction
    width: float | None = None  # if not the model's
    adhesive: bool = False  # an adhesive may strain far more than an adherend, and is drawn in its own colour

    @classmethod
    def isotropic(
        cls,
        E: float,
        nu: float,
        plane: Plane = "strain",
        *,
        hardening: Sequence[Pair] = (),
        thermal_strain: float = 0.0,
        name: str = "solid",
    ) -> "Solid":
        """With `hardening`, rows of (plastic strain, yield stress) from strain 0, it yields by von Mises' rule.

        `thermal_strain` is the expansion coefficient times the temperature change.
        """
        check_no_text(name, E=E, nu=nu, hardening=hardening)
        if not (E > 0 and -1 < nu < 0.5):
            raise InputError(f"{name}: E = {E} and nu = {nu} are impossible; give E > 0 and -1 < nu < 0.5")
        solid = cls.orthotropic(Elastic.isotropic(E, nu), plane, thermal_strain=thermal_strain, name=name)
        if not len(hardening):
            return solid
        strains, stresses = np.transpose(hardening)
        if strains[0] or stresses[0] <= 0 or (np.diff(strains) <= 0).any() or (np.diff(stresses) < 0).any():
            raise InputError(f"{name}: hardening must start at (0, yield stress), and rise in strain and stress")
        from bondfem.fem.materials.plasticity import Plastic  # loads numba

        rows = tuple((float(strain), float(stress)) for strain, stress in hardening)
        return replace(solid, plastic=Plastic(E, nu, rows, plane), thermal_strain=thermal_strain)

    @classmethod
    def orthotropic(
        cls,
        constants: Elastic,
        plane: Plane = "strain",
        *,
        ply_angle: float = 0.0,
        angle: float = 0.0,
        thermal_strain: ArrayLike = 0.0,
        name: str = "solid",
    ) -> "Solid":
        """A ply, turned by `ply_angle` degrees about its thickness, and then by `angle` in the model's plane.

        `thermal_strain` is one number, or one along each of the ply's three axes.
        """
        check_no_text(name, ply_angle=ply_angle, angle=angle, thermal_strain=thermal_strain)
        if plane not in ("strain", "stress"):
            raise InputError(f'{name}: the plane {plane!r} is unknown; give "strain" or "stress"')
        if not constants.is_stable():
            raise InputError(f"{name}: some strain would store negative energy; check the Poisson's ratios")
        free_strain = np.eye(3) * np.asarray(thermal_strain, float)
        axes = ply_axes(ply_angle, angle)
        stiffness, thermal = in_plane(np.linalg.inv(constants.compliance()), free_strain, axes, plane)
        return cls(stiffness, plane, name, thermal)


def with_adhesives_marked(solids: Sequence[Solid]) -> tuple[Solid, ...]:
    """Where nothing says which materials are adhesives, they are those that are soft beside the stiffest."""
    stiffest = max((solid.stiffness.max() for solid in solids), default=0.0)
    return tuple(replace(solid, adhesive=bool(solid.stiffness.max() < SOFT * stiffest)) for solid in solids)
