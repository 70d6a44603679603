"""Stiffness and thermal expansion in any axes, reduced to the plane of the model."""

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats
from bondfem.fem.materials.elastic import VOIGT, Plane

# The tensor indices of the components xx, yy, xy and zz.
_ROWS = np.array([0, 1, 0, 2])
_COLUMNS = np.array([0, 1, 1, 2])


def about_z(degrees: float) -> Floats:
    """Return the matrix of an anticlockwise rotation about z."""
    c = np.cos(np.radians(degrees))
    s = np.sin(np.radians(degrees))
    return np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])


def ply_axes(ply_angle: float, angle: float = 0.0) -> Floats:
    """Return a ply's axes as columns, turned by `ply_angle` about its thickness and then by `angle` about z."""
    return about_z(angle) @ about_z(ply_angle)[[0, 2, 1]]


def in_plane(stiffness: ArrayLike, expansion: ArrayLike, axes: Floats, plane: Plane) -> tuple[Floats, Floats]:
    """Return the 4 x 3 stiffness, and the thermal strain as `Model.thermal` holds it.

    The 6 x 6 `stiffness` and the 3 x 3 free strain `expansion` are in the material's `axes`, which are columns.
    """
    tensor = np.asarray(stiffness, float)[VOIGT[:, :, None, None], VOIGT]
    # Held at zero strain, the material would bear the negative of this stress.
    material_stress = np.tensordot(tensor, np.asarray(expansion, float))
    thermal_stress = (axes @ material_stress @ axes.T)[_ROWS, _COLUMNS]
    tensor = np.einsum("ai,bj,ck,dl,ijkl->abcd", axes, axes, axes, axes, tensor)
    d = tensor[_ROWS[:, None], _COLUMNS[:, None], _ROWS, _COLUMNS]
    if plane == "stress":
        thermal_stress = thermal_stress - d[:, 3] * thermal_stress[3] / d[3, 3]
        d = d - np.outer(d[:, 3], d[3]) / d[3, 3]
    thermal_strain = np.linalg.solve(d[:3, :3], thermal_stress[:3])
    stress_across = d[3, :3] @ thermal_strain - thermal_stress[3]
    return np.ascontiguousarray(d[:, :3]), np.r_[thermal_strain, stress_across]


def turned(stiffness: Floats, thermal: Floats, degrees: float) -> tuple[Floats, Floats]:
    """Return the stiffness and thermal strain from `in_plane` for the material turned anticlockwise in the plane."""
    c, s = about_z(degrees)[:2, 0]
    rotation = np.array([[c * c, s * s, -2 * c * s], [s * s, c * c, 2 * c * s], [c * s, -c * s, c * c - s * s]])
    turned_stiffness = np.r_[rotation @ stiffness[:3], stiffness[3:]] @ rotation.T
    turned_strain = np.linalg.solve(rotation.T, thermal[:3])
    return turned_stiffness, np.r_[turned_strain, thermal[3]]
