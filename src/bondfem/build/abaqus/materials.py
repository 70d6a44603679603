"""What a deck's materials mean: a solid's stiffness, yielding and expansion, and a cohesive law."""

from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import rotation
from bondfem.build.abaqus.keywords import Keyword, padded
from bondfem.build.abaqus.scope import Scope
from bondfem.case.tables import Adherend
from bondfem.case.yielding import filled_yielding
from bondfem.fem.materials.elastic import Elastic

ABAQUS_ORDER = np.array([0, 1, 2, 5, 4, 3])  # 11, 22, 33, 12, 13, 23, as places in ours

# For each type of *Elastic: how many constants it has, and how many of them must be given.
_COUNTS = {
    "ISOTROPIC": (2, 1),
    "ENGINEERINGCONSTANTS": (9, 9),
    "LAMINA": (6, 4),
    "ORTHOTROPIC": (9, 9),
    "ANISOTROPIC": (21, 21),
}
_SHORT = {"ISO": "ISOTROPIC", "ORTHO": "ORTHOTROPIC", "ANISO": "ANISOTROPIC"}

_NEARLY_ZERO = 1e-30  # guards against dividing by a modulus or a length that is as good as zero
_SINGULAR = 1e-12  # of the largest stiffness; a smaller eigenvalue is only rounding
_OFF_AXIS = 1e-8  # how far a direction cosine may fall short of 1, since decks round their coordinates

Material = dict[str, Keyword]  # its options, by name


def find_material(deck: Deck, section: Keyword) -> Material:
    """The keywords of the material that a section names."""
    name = section.word("material")
    if name not in deck.materials:
        present = ", ".join(deck.materials) or "none"
        raise section.fault(f"names the material {name}, which is not defined; there are: {present}")
    found: Material = {}
    for keyword in deck.materials[name]:
        if keyword.name in found:
            raise keyword.fault("comes twice in one material, which is not supported; keep one")
        found[keyword.name] = keyword
    if "ELASTIC" not in found:
        raise found["MATERIAL"].fault("has no *Elastic; add it")
    return found


def _type(keyword: Keyword) -> str:
    written = keyword.word("type", "ISO")
    return _SHORT.get(written, written)


def solid_stiffness(material: Material, plane: str) -> Floats:
    """The 6 x 6 stiffness, in the material's axes."""
    for name, option in material.items():
        if name not in ("MATERIAL", "ELASTIC", "PLASTIC", "EXPANSION"):
            raise option.fault("in a solid's material is not supported; let COH2D4 elements take the damage")
    keyword = material["ELASTIC"]
    keyword.allow("type", "moduli", dependencies=("0",))
    kind = _type(keyword)
    if kind not in _COUNTS or (kind == "LAMINA" and plane == "strain"):
        raise keyword.fault(f"of type {kind} does not suit this solid; use ISOTROPIC or ENGINEERING CONSTANTS")
    values = keyword.constants(*_COUNTS[kind])
    stiffness: Floats | None
    if kind in ("ORTHOTROPIC", "ANISOTROPIC"):
        stiffness = _stiffness_from_entries(kind, values)
    else:
        stiffness = _stiffness_from_moduli(kind, values)
    if stiffness is None or np.linalg.eigvalsh(stiffness)[0] <= _SINGULAR * np.abs(stiffness).max():
        raise keyword.fault("is impossible, since some strain would store no energy; check its moduli and ratios")
    return stiffness


def _stiffness_from_entries(kind: str, values: list[float]) -> Floats:
    """The values are one triangle of the matrix; if it is orthotropic, of its normal part, and then three shears."""
    stiffness = np.zeros((6, 6))
    if kind == "ORTHOTROPIC":
        shears = ABAQUS_ORDER[3:]
        stiffness[shears, shears] = values[-3:]
    triangle = np.tril_indices(3 if kind == "ORTHOTROPIC" else 6)
    rows, columns = ABAQUS_ORDER[np.array(triangle)]
    entries = values[: len(rows)]
    stiffness[rows, columns] = entries
    stiffness[columns, rows] = entries
    return stiffness


def _stiffness_from_moduli(kind: str, values: list[float]) -> Floats | None:
    """Return None if no stable material has these engineering constants."""
    if kind == "ISOTROPIC":
        E, nu = values
        if nu <= -1:
            return None
        elastic = Elastic.isotropic(E, nu)
    elif kind == "LAMINA":
        # In plane stress the third axis takes no part, so any stable values will do for it.
        E1, E2, nu12, G12 = values[:4]
        elastic = Elastic(E1=E1, E2=E2, E3=E2, nu12=nu12, nu13=0, nu23=0, G12=G12, G13=G12, G23=G12)
    else:
        elastic = Elastic(*values)
    moduli = (elastic.E1, elastic.E2, elastic.E3, elastic.G12, elastic.G13, elastic.G23)
    if min(moduli) <= _NEARLY_ZERO or not elastic.is_stable():
        return None
    return np.asarray(np.linalg.inv(elastic.compliance()), float)


def expansion(material: Material) -> Floats:
    """The 3 x 3 thermal expansion, in the material's axes. With no *Expansion there is none, as in Abaqus."""
    keyword = material.get("EXPANSION")
    if keyword is None:
        return np.zeros((3, 3))
    keyword.allow("zero", type=("ISO", "ORTHO", "ANISO", *_SHORT.values()), dependencies=("0",))
    count = {"ISOTROPIC": 1, "ORTHOTROPIC": 3, "ANISOTROPIC": 6}[_type(keyword)]
    values = keyword.constants(count, 1)
    if count == 1:
        values = values * 3
    xx, yy, zz, xy, xz, yz = padded(values, 6, 0.0)
    return np.array([[xx, xy / 2, xz / 2], [xy / 2, yy, yz / 2], [xz / 2, yz / 2, zz]])


def yielding(material: Material) -> dict[str, Any] | None:
    """The material's yielding as the keys of a filled table, or None if it has no *Plastic."""
    keyword = material.get("PLASTIC")
    if keyword is None:
        return None
    keyword.allow(hardening=("ISOTROPIC",), extrapolation=("CONSTANT",), dependencies=("0",))
    if any(_type(material[name]) != "ISOTROPIC" for name in ("ELASTIC", "EXPANSION") if name in material):
        raise keyword.fault("needs isotropic *Elastic and *Expansion; remove it, or make them so")
    rows = [padded(row, 3, 0.0) for row in keyword.table()]
    hardening = [(strain, stress) for stress, strain, _ in rows]
    temperatures = {temperature for _, _, temperature in rows}
    if not hardening or hardening[0][0] != 0 or len(temperatures) > 1:
        raise keyword.fault("needs rows of stress, plastic strain from strain 0, at one temperature; mend its data")
    E, nu = material["ELASTIC"].constants(2, 1)
    try:
        table = Adherend(E=E, nu=nu, hardening=hardening).given()  # type: ignore[arg-type]
        for key in ("friction_angle", "dilation_angle"):
            if key in keyword.notes:
                table[key] = float(keyword.notes[key])
        return table | filled_yielding(table, "material")
    except (ValueError, TypeError) as error:
        raise keyword.fault(f"cannot be used: {str(error).removeprefix('Adherend: ')}") from None


def orientation(section: Keyword, scope: Scope, assembly: Scope) -> Floats:
    """The material's axes, as columns. An orientation that a part defines turns with its instance."""
    if "ORIENTATION" not in section.options:
        return np.eye(3)
    for own in (scope, assembly, *assembly.instances.values()):
        for keyword in own.named("ORIENTATION"):
            if section.word("orientation") in (keyword.word("name"), own.title(keyword.word("name"))):
                axes = own.axes @ _axes(keyword)
                if np.abs(axes[2]).max() < 1 - _OFF_AXIS:
                    raise keyword.fault("has no axis along z, so the model would not stay plane; turn it about z only")
                return axes
    raise section.fault(f"names the orientation {section.word('orientation')}, which is not defined; add it")


def _axes(keyword: Keyword) -> Floats:
    keyword.allow("name", system=("RECTANGULAR", "R"), definition=("COORDINATES",))
    rows = keyword.table()
    points, turn = padded(rows, 2, [])
    about, angle = padded(turn, 2, 0.0)
    if len(rows) > 2 or not 4 <= len(points) <= 9 or about not in (0, 1, 2, 3):
        raise keyword.fault("takes the points a and b, and then an axis and an angle; mend its data")
    a, b, origin = np.reshape(padded(points, 9, 0.0), (3, 3))
    first = a - origin
    third = np.cross(first, b - origin)
    if np.linalg.norm(third) < _NEARLY_ZERO:
        raise keyword.fault("has its points a and b in line with the origin; move b")
    axes = np.column_stack([first, np.cross(third, first), third])
    axes /= np.linalg.norm(axes, axis=0)
    turning_axis = int(about) or 1  # An empty field means the first.
    return axes @ rotation(np.eye(3)[turning_axis - 1], angle)


def cohesive_keys(material: Material, thickness: float) -> dict[str, Any]:
    """The material as the keys of [bond]. One that takes no damage has only `stiffness`.

    In 2D the shear is that of the first direction.
    """
    for name, option in material.items():
        if name in ("PLASTIC", "EXPANSION"):
            raise option.fault("in a cohesive material is not supported; remove it")
    viscosity = material.get("DAMAGESTABILIZATION")
    if viscosity and viscosity.constants(1, 0)[0]:
        raise viscosity.fault("adds viscosity, which changes the answer; remove it, since bondfem needs none")
    elastic = material["ELASTIC"]
    initiation = material.get("DAMAGEINITIATION")
    evolution = material.get("DAMAGEEVOLUTION")
    elastic.allow("type", "moduli", compressionfactor=("1", "1.", "1.0"), dependencies=("0",))
    if _type(elastic) != "TRACTION":
        raise elastic.fault("of a cohesive material needs type=TRACTION; add it")
    keys: dict[str, Any] = {"stiffness": [modulus / thickness for modulus in elastic.constants(3, 2)[:2]]}
    strength = initiation.constants(3, 2)[:2] if initiation else None
    if evolution is None:
        return keys
    if initiation is None:
        raise evolution.fault("needs a *Damage Initiation before it; add one")
    initiation.allow(criterion=("QUADS", "MAXS"), dependencies=("0",))
    evolution.allow(
        "power",
        type=("ENERGY",),
        softening=("LINEAR",),
        mixedmodebehavior=("BK", "POWER LAW"),
        modemixratio=("ENERGY",),
        degradation=("MAXIMUM", "MULTIPLICATIVE"),
        dependencies=("0",),
    )
    evolution.word("type")  # It must be given, since Abaqus has no default.
    keys["strength"] = strength
    keys["initiation"] = "maximum" if initiation.word("criterion") == "MAXS" else None
    if "MIXEDMODEBEHAVIOR" not in evolution.options:
        (toughness,) = evolution.constants(1, 1)
        keys["toughness"] = [toughness, toughness]
        return keys
    criterion = "bk" if evolution.word("mixedmodebehavior") == "BK" else "power"
    keys["toughness"] = evolution.constants(3, 2)[:2]
    keys["criterion"] = criterion
    keys["exponent"] = evolution.number(evolution.word("power"))
    return keys
