"""Materials as lines of a deck."""

import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.abaqus.keywords import NOTE
from bondfem.build.abaqus.materials import ABAQUS_ORDER
from bondfem.fem.materials.cohesive_material import CohesiveMaterial

if TYPE_CHECKING:
    from bondfem.fem.materials.plasticity import Plastic  # loads numba

_MOST_STRAIN = 10.0  # in a table of hardening
_WEAK = 1e-3  # of the bond's strength: a crack's faces fail at once, and then only touch


def data(values: Iterable[Any], per_line: int = 8) -> Iterator[str]:
    """Abaqus reads 20 characters of a number."""
    texts = [str(v) if isinstance(v, int | str) else _short(float(v)) for v in values]
    return (", ".join(texts[i : i + per_line]) for i in range(0, len(texts), per_line))


def _short(value: float) -> str:
    return next(text for text in (repr(value), *(f"{value:.{n}g}" for n in (16, 15, 14, 13))) if len(text) <= 20)


def notes(**keys: Any) -> Iterator[str]:
    return (f"{NOTE} {key} = {json.dumps(value)}" for key, value in keys.items() if value not in (None, False))


def solid_cards(stiffness: Floats, thermal: Floats, plastic: "Plastic | None", plane: str) -> Iterator[str]:
    """From the 4 x 3 stiffness. Constants that a plane model has no use for are only chosen to be stable."""
    d, across = stiffness[:3], stiffness[3]
    ratio, shear = d[0, 1] / d[0, 0], d[2, 2]
    isotropic = np.array([[1, ratio, 0], [ratio, 1, 0], [0, 0, (1 - ratio) / 2], [ratio, ratio, 0]]) * d[0, 0]
    isotropic[3] *= plane == "strain"
    coupling = np.linalg.solve(d, across)
    if np.allclose(stiffness, isotropic, rtol=0, atol=1e-11 * d[0, 0]):
        nu = ratio / (1 + ratio) if plane == "strain" else ratio
        modulus = 2 * shear * (1 + nu)
        yield from ["*Elastic", *data([float(f"{modulus:.14g}"), round(nu, 14)])]
    else:
        full, modulus, places = shear * np.eye(6), d[1, 1], np.array([0, 1, 5])
        full[places[:, None], places], full[2, 2] = d, modulus + across @ coupling
        full[2, places] = full[places, 2] = across
        rows, columns = (ABAQUS_ORDER[index] for index in np.tril_indices(6))
        yield from ["*Elastic, type=ANISOTROPIC", *data(full[rows, columns])]
    if thermal.any():
        out = -thermal[3] / modulus if plane == "strain" else thermal[0]
        xx, yy, xy = thermal[:3] - coupling * out
        if np.allclose([xx, yy, xy], [out, out, 0], rtol=0, atol=1e-12 * np.abs(thermal[:3]).max()):
            yield from ["*Expansion", *data([out])]
        else:
            yield from ["*Expansion, type=ANISO", *data([xx, yy, out, xy, 0.0, 0.0])]
    if plastic:
        yield from notes(friction_angle=plastic.friction_angle, dilation_angle=plastic.dilation_angle)
        strains, stresses = np.transpose(plastic.hardening)
        kept = np.minimum(strains, _MOST_STRAIN)
        yield from ["*Plastic", *data(np.c_[np.interp(kept, strains, stresses), kept].ravel(), 2)]


def cohesive_cards(stiffness: tuple[float, float], law: CohesiveMaterial | None, cracked: bool) -> Iterator[str]:
    """For a constitutive thickness of 1. Abaqus gets the triangular law of the same strength and toughness."""
    normal, shear = stiffness[0], stiffness[1] or stiffness[0]
    yield from ["*Elastic, type=TRACTION", *data([normal, shear, shear])]
    if law is None and not cracked:
        return
    strength, toughness = (law.strength, law.toughness) if law else ((1.0, 1.0), (10 / normal, 10 / shear))
    (peel, slide), (first, second) = (
        np.multiply(strength, _WEAK**cracked),
        np.multiply(toughness, _WEAK ** (2 * cracked)),
    )
    criterion = "BK" if law and law.criterion == "bk" else "POWER LAW"
    yield f"*Damage Initiation, criterion={'MAXS' if law and law.initiation == 'maximum' else 'QUADS'}"
    yield from data([peel, slide, slide])
    yield f"*Damage Evolution, type=ENERGY, mixed mode behavior={criterion}, power={law.exponent if law else 1.0}"
    yield from data([first, second, second])
