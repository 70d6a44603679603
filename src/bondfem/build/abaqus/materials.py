"""What a deck's materials mean: a solid's stiffness, yielding and expansion, and a cohesive law."""

from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import rotation
from bondfem.build.abaqus.keywords import Keyword
from bondfem.build.abaqus.scope import Scope
from bondfem.case.tables import Adherend
from bondfem.case.yielding import filled_yielding
from bondfem.fem.materials.elastic import Elastic

ABAQUS_ORDER = np.array([0, 1, 2, 5, 4, 3])  # 11, 22, 33, 12, 13, 23, as places in ours

_COUNTS = {"ISOTROPIC": 2, "ENGINEERINGCONSTANTS": 9, "LAMINA": 6, "ORTHOTROPIC": 9, "ANISOTROPIC": 21}
_SHORT = {"ISO": "ISOTROPIC", "ORTHO": "ORTHOTROPIC", "ANISO": "ANISOTROPIC"}

Material = dict[str, Keyword]  # its options, by name


def find_material(deck: Deck, section: Keyword) -> Material:
    if section.word("material") not in deck.materials:
        raise section.fault(
            f"names the material {section.word('material')}, which is not defined; "
            f"there are: {', '.join(deck.materials) or 'none'}"
        )
    found: Material = {}
    for keyword in deck.materials[section.word("material")]:
        if found.setdefault(keyword.name, keyword) is not keyword:
            raise keyword.fault("comes twice in one material, which is not supported; keep one")
    if "ELASTIC" not in found:
        raise found["MATERIAL"].fault("has no *Elastic; add it")
    return found


def _type(keyword: Keyword) -> str:
    return _SHORT.get(keyword.word("type", "ISO"), keyword.word("type", "ISO"))


def solid_stiffness(material: Material, plane: str) -> Floats:
    """6 x 6, in the material's axes."""
    for name in material.keys() - {"MATERIAL", "ELASTIC", "PLASTIC", "EXPANSION"}:
        raise material[name].fault("in a solid's material is not supported; let COH2D4 elements take the damage")
    keyword = material["ELASTIC"]
    keyword.allow("type", "moduli", dependencies=("0",))
    if (kind := _type(keyword)) not in _COUNTS or (kind == "LAMINA" and plane == "strain"):
        raise keyword.fault(f"of type {kind} does not suit this solid; use ISOTROPIC or ENGINEERING CONSTANTS")
    values, stiffness = (
        keyword.constants(_COUNTS[kind], {"ISOTROPIC": 1, "LAMINA": 4}.get(kind, _COUNTS[kind])),
        np.zeros((6, 6)),
    )
    if kind.endswith("OTROPIC") and kind != "ISOTROPIC":
        size = 6 if kind == "ANISOTROPIC" else 3
        rows, columns = (ABAQUS_ORDER[index] for index in np.tril_indices(size))
        stiffness[ABAQUS_ORDER[3:], ABAQUS_ORDER[3:]] = values[-3:]
        stiffness[rows, columns] = stiffness[columns, rows] = values[: len(rows)]
    else:
        if kind == "LAMINA":  # in plane stress the third axis takes no part
            values = [*values[:2], values[1], values[2], 0, 0, *[values[3]] * 3]
        if kind == "ISOTROPIC":
            values = list(vars(Elastic.isotropic(*values)).values()) if values[1] > -1 else [0] * 9
        if min(values[:3] + values[6:]) > 1e-30 and Elastic(*values).is_stable():
            stiffness[:] = np.linalg.inv(Elastic(*values).compliance())
    if np.linalg.eigvalsh(stiffness)[0] <= 1e-12 * np.abs(stiffness).max():
        raise keyword.fault("is impossible, since some strain would store no energy; check its moduli and ratios")
    return stiffness


def expansion(material: Material) -> Floats:
    """3 x 3, in the material's axes. With no *Expansion there is none, as in Abaqus."""
    if (keyword := material.get("EXPANSION")) is None:
        return np.zeros((3, 3))
    keyword.allow("zero", type=("ISO", "ORTHO", "ANISO", *_SHORT.values()), dependencies=("0",))
    count = {"ISOTROPIC": 1, "ORTHOTROPIC": 3, "ANISOTROPIC": 6}[_type(keyword)]
    values = keyword.constants(count, 1)
    a, b, c, ab, ac, bc = [*(values * 3 if count == 1 else values), 0, 0, 0][:6]
    return np.array([[a, ab / 2, ac / 2], [ab / 2, b, bc / 2], [ac / 2, bc / 2, c]])


def yielding(material: Material) -> dict[str, Any] | None:
    """The keys of a filled table that yields."""
    if (keyword := material.get("PLASTIC")) is None:
        return None
    keyword.allow(hardening=("ISOTROPIC",), extrapolation=("CONSTANT",), dependencies=("0",))
    if (
        _type(material["ELASTIC"]) != "ISOTROPIC"
        or _type(material.get("EXPANSION", material["ELASTIC"])) != "ISOTROPIC"
    ):
        raise keyword.fault("needs isotropic *Elastic and *Expansion; remove it, or make them so")
    rows = [[*row, 0.0, 0.0][:3] for row in keyword.table()]
    if not rows or rows[0][1] or len({row[2] for row in rows}) > 1:
        raise keyword.fault("needs rows of stress, plastic strain from strain 0, at one temperature; mend its data")
    keys = dict(zip(("E", "nu"), material["ELASTIC"].constants(2, 1), strict=True))
    try:
        table = Adherend(**keys, hardening=[(strain, stress) for stress, strain, _ in rows]).given()  # type: ignore[arg-type]
        table |= {
            key: float(keyword.notes[key]) for key in ("friction_angle", "dilation_angle") if key in keyword.notes
        }
        return table | filled_yielding(table, "material")
    except (ValueError, TypeError) as error:
        raise keyword.fault(f"cannot be used: {str(error).removeprefix('Adherend: ')}") from None


def orientation(section: Keyword, scope: Scope, assembly: Scope) -> Floats:
    """The material's axes, as columns. One that a part defines turns with its instance."""
    if "ORIENTATION" not in section.options:
        return np.eye(3)
    for own in (scope, assembly, *assembly.instances.values()):
        for keyword in own.named("ORIENTATION"):
            if section.word("orientation") in (keyword.word("name"), own.title(keyword.word("name"))):
                axes = own.axes @ _axes(keyword)
                if np.abs(axes[2]).max() < 1 - 1e-8:
                    raise keyword.fault("has no axis along z, so the model would not stay plane; turn it about z only")
                return axes
    raise section.fault(f"names the orientation {section.word('orientation')}, which is not defined; add it")


def _axes(keyword: Keyword) -> Floats:
    keyword.allow("name", system=("RECTANGULAR", "R"), definition=("COORDINATES",))
    rows = keyword.table()
    if len(rows) not in (1, 2) or not 4 <= len(rows[0]) <= 9 or (len(rows) == 2 and rows[1][0] not in (0, 1, 2, 3)):
        raise keyword.fault("takes the points a and b, and then an axis and an angle; mend its data")
    a, b, origin = np.reshape([*rows[0], *[0.0] * 9][:9], (3, 3))
    normal = np.cross(a - origin, b - origin)
    if np.linalg.norm(normal) < 1e-30:
        raise keyword.fault("has its points a and b in line with the origin; move b")
    axes = np.column_stack([a - origin, np.cross(normal, a - origin), normal])
    about, angle = [*rows[1], 0.0][:2] if len(rows) == 2 else (1, 0.0)
    return axes / np.linalg.norm(axes, axis=0) @ rotation(np.eye(3)[max(int(about), 1) - 1], angle)


def cohesive_keys(material: Material, thickness: float) -> dict[str, Any]:
    """The keys of [bond]; only `stiffness` if it takes no damage. In 2D the shear is that of the first direction."""
    for name in material.keys() & {"PLASTIC", "EXPANSION"}:
        raise material[name].fault("in a cohesive material is not supported; remove it")
    if (viscosity := material.get("DAMAGESTABILIZATION")) and viscosity.constants(1, 0)[0]:
        raise viscosity.fault("adds viscosity, which changes the answer; remove it, since bondfem needs none")
    elastic, start, growth = (material.get(name) for name in ("ELASTIC", "DAMAGEINITIATION", "DAMAGEEVOLUTION"))
    assert elastic
    elastic.allow("type", "moduli", compressionfactor=("1", "1.", "1.0"), dependencies=("0",))
    if _type(elastic) != "TRACTION":
        raise elastic.fault("of a cohesive material needs type=TRACTION; add it")
    keys: dict[str, Any] = {"stiffness": [modulus / thickness for modulus in elastic.constants(3, 2)[:2]]}
    strength = start.constants(3, 2)[:2] if start else None
    if growth is None:
        return keys
    if start is None:
        raise growth.fault("needs a *Damage Initiation before it; add one")
    start.allow(criterion=("QUADS", "MAXS"), dependencies=("0",))
    growth.allow(
        "power",
        type=("ENERGY",),
        softening=("LINEAR",),
        mixedmodebehavior=("BK", "POWER LAW"),
        modemixratio=("ENERGY",),
        degradation=("MAXIMUM", "MULTIPLICATIVE"),
        dependencies=("0",),
    )
    growth.word("type")
    keys |= {
        "strength": strength,
        "initiation": "maximum" if start.word("criterion") == "MAXS" else None,
    }
    if "MIXEDMODEBEHAVIOR" not in growth.options:
        return keys | {"toughness": growth.constants(1, 1) * 2}
    criterion = "bk" if growth.word("mixedmodebehavior") == "BK" else "power"
    return keys | {
        "toughness": growth.constants(3, 2)[:2],
        "criterion": criterion,
        "exponent": growth.number(growth.word("power")),
    }
