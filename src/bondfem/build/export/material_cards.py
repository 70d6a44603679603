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
_NUMBER_WIDTH = 20  # Abaqus reads no more characters of a number
_SAME_STIFFNESS = 1e-11  # relative: rounding must not make an isotropic stiffness anisotropic
_SAME_EXPANSION = 1e-12  # the same for a thermal strain
_WEAK = 1e-3  # of the bond's strength: a crack's faces fail at once, and then only touch


def data(values: Iterable[Any], per_line: int = 8) -> Iterator[str]:
    """Yield the values as data lines, with each number short enough for Abaqus."""
    texts = [str(v) if isinstance(v, int | str) else _short(float(v)) for v in values]
    return (", ".join(texts[i : i + per_line]) for i in range(0, len(texts), per_line))


def _short(value: float) -> str:
    texts = [repr(value), *(f"{value:.{digits}g}" for digits in (16, 15, 14, 13))]
    return next(text for text in texts if len(text) <= _NUMBER_WIDTH)


def notes(**keys: Any) -> Iterator[str]:
    return (f"{NOTE} {key} = {json.dumps(value)}" for key, value in keys.items() if value not in (None, False))


def solid_cards(stiffness: Floats, thermal: Floats, plastic: "Plastic | None", plane: str) -> Iterator[str]:
    """`stiffness` is 4 x 3. Constants that a plane model has no use for are only chosen to be stable."""
    d = stiffness[:3]
    across = stiffness[3]
    ratio = d[0, 1] / d[0, 0]
    shear = d[2, 2]
    isotropic = np.array([[1, ratio, 0], [ratio, 1, 0], [0, 0, (1 - ratio) / 2], [ratio, ratio, 0]]) * d[0, 0]
    if plane != "strain":
        isotropic[3] = 0.0
    coupling = np.linalg.solve(d, across)
    if np.allclose(stiffness, isotropic, rtol=0, atol=_SAME_STIFFNESS * d[0, 0]):
        nu = ratio / (1 + ratio) if plane == "strain" else ratio
        modulus = 2 * shear * (1 + nu)
        yield from ["*Elastic", *data([float(f"{modulus:.14g}"), round(nu, 14)])]
    else:
        full = shear * np.eye(6)
        modulus = d[1, 1]
        places = np.array([0, 1, 5])
        full[places[:, None], places] = d
        full[2, 2] = modulus + across @ coupling
        full[2, places] = full[places, 2] = across
        rows, columns = (ABAQUS_ORDER[index] for index in np.tril_indices(6))
        yield from ["*Elastic, type=ANISOTROPIC", *data(full[rows, columns])]
    if thermal.any():
        out = -thermal[3] / modulus if plane == "strain" else thermal[0]
        xx, yy, xy = thermal[:3] - coupling * out
        if np.allclose([xx, yy, xy], [out, out, 0], rtol=0, atol=_SAME_EXPANSION * np.abs(thermal[:3]).max()):
            yield from ["*Expansion", *data([out])]
        else:
            yield from ["*Expansion, type=ANISO", *data([xx, yy, out, xy, 0.0, 0.0])]
    if plastic:
        yield from notes(friction_angle=plastic.friction_angle, dilation_angle=plastic.dilation_angle)
        strains, stresses = np.transpose(plastic.hardening)
        kept = np.minimum(strains, _MOST_STRAIN)
        yield from ["*Plastic", *data(np.c_[np.interp(kept, strains, stresses), kept].ravel(), 2)]


def cohesive_cards(stiffness: tuple[float, float], law: CohesiveMaterial | None, cracked: bool) -> Iterator[str]:
    """The constitutive thickness is 1. Abaqus gets the triangular law of the same strength and toughness."""
    normal = stiffness[0]
    shear = stiffness[1] or stiffness[0]
    yield from ["*Elastic, type=TRACTION", *data([normal, shear, shear])]
    if law is None and not cracked:
        return
    strength = law.strength if law else (1.0, 1.0)
    toughness = law.toughness if law else (10 / normal, 10 / shear)
    weakening = _WEAK if cracked else 1.0
    peel, slide = np.multiply(strength, weakening)
    first, second = np.multiply(toughness, weakening**2)
    criterion = "BK" if law and law.criterion == "bk" else "POWER LAW"
    yield f"*Damage Initiation, criterion={'MAXS' if law and law.initiation == 'maximum' else 'QUADS'}"
    yield from data([peel, slide, slide])
    yield f"*Damage Evolution, type=ENERGY, mixed mode behavior={criterion}, power={law.exponent if law else 1.0}"
    yield from data([first, second, second])
