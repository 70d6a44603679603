"""Stiffness and thermal expansion in any axes, reduced to the plane of the model."""

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats
from bondfem.fem.materials.elastic import VOIGT, Plane

_ROWS, _COLUMNS = np.array([0, 1, 0, 2]), np.array([0, 1, 1, 2])  # xx, yy, xy, zz


def about_z(degrees: float) -> Floats:
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])


def ply_axes(ply_angle: float, angle: float = 0.0) -> Floats:
    """A ply's axes as columns: turned by `ply_angle` about its thickness, then by `angle` in the model's plane."""
    return about_z(angle) @ about_z(ply_angle)[[0, 2, 1]]


def in_plane(stiffness: ArrayLike, expansion: ArrayLike, axes: Floats, plane: Plane) -> tuple[Floats, Floats]:
    """The 4 x 3 stiffness, and the thermal strain as `Model.thermal` holds it.

    The 6 x 6 `stiffness` and the 3 x 3 free strain `expansion` are in the material's `axes`, which are columns.
    """
    tensor = np.asarray(stiffness, float)[VOIGT[:, :, None, None], VOIGT]
    held = (axes @ np.tensordot(tensor, np.asarray(expansion, float)) @ axes.T)[_ROWS, _COLUMNS]
    tensor = np.einsum("ai,bj,ck,dl,ijkl->abcd", axes, axes, axes, axes, tensor)
    d = tensor[_ROWS[:, None], _COLUMNS[:, None], _ROWS, _COLUMNS]
    if plane == "stress":
        held, d = held - d[:, 3] * held[3] / d[3, 3], d - np.outer(d[:, 3], d[3]) / d[3, 3]
    free = np.linalg.solve(d[:3, :3], held[:3])
    return np.ascontiguousarray(d[:, :3]), np.r_[free, d[3, :3] @ free - held[3]]


def turned(stiffness: Floats, thermal: Floats, degrees: float) -> tuple[Floats, Floats]:
    """The same pair for the material turned anticlockwise in the plane."""
    c, s = about_z(degrees)[:2, 0]
    stress = np.array([[c * c, s * s, -2 * c * s], [s * s, c * c, 2 * c * s], [c * s, -c * s, c * c - s * s]])
    return (
        np.r_[stress @ stiffness[:3], stiffness[3:]] @ stress.T,
        np.r_[np.linalg.solve(stress.T, thermal[:3]), thermal[3]],
    )
