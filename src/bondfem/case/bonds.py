"""From the [adhesive] and [bond] tables to a fully described cohesive law."""

from typing import Any

import numpy as np

from bondfem.arrays import Pair
from bondfem.case.adherends import ISOTROPIC, check_poisson, library_constants
from bondfem.case.library import find_material
from bondfem.case.measured_law import measured_keys
from bondfem.case.tables import Adhesive, Bond
from bondfem.case.yielding import filled_yielding
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.custom import CustomLaw
from bondfem.fem.materials.section import Section
from bondfem.notices import Notice
from bondfem.tables.table import BadKey


def filled_adhesive(table: Adhesive) -> Adhesive:
    keys = library_constants(table.material) | table.given()
    if "E1" in keys:
        raise BadKey("adhesive.material", f"{table.material} is not isotropic; name an adhesive")
    for key in ISOTROPIC:
        if key not in keys:
            raise BadKey(f"adhesive.{key}", "missing; give E and nu, or a material")
    check_poisson(keys["nu"], "adhesive")
    return Adhesive(**keys | filled_yielding(keys, "adhesive"))


def library_bond(table: Bond, adhesive: Adhesive | None) -> dict[str, Any]:
    """The keys that the bond's material supplies, or the adhesive's if the table lacks a strength or toughness."""
    name = table.material
    if name and not find_material(name).bond:
        raise BadKey("bond.material", f"the library has no bond properties for {name}; give strength and toughness")
    if not name and adhesive and not (table.strength and table.toughness):
        name = adhesive.material
    return dict(find_material(name).bond) if name else {}


def filled_bond(
    table: Bond,
    adhesive: Adhesive | None,
    sections: tuple[Section, ...],
    warnings: list[Notice],
    layer: Pair | None = None,
) -> CohesiveMaterial:
    """`adhesive` is already filled. Without one, `layer` is the stiffness per area of any soft layer at the bond."""
    keys: dict[str, Any] = {"law": "triangular"} | library_bond(table, adhesive) | table.given()
    keys.pop("critical_intensity", None)
    keys |= (measured := measured_keys(table, warnings))
    if not measured:
        keys |= {"curve_I": None, "curve_II": None}
    if keys.pop("toughness_curve", None) and table.toughness_curve:
        warnings.append(
            Notice(
                "unused_key",
                "bond.toughness_curve has no effect on debonding, which uses bond.toughness and its criterion.",
            )
        )
    for key in ("strength", "toughness"):
        if key not in keys:
            raise BadKey(f"bond.{key}", "missing; give [mode I, mode II], or a material that has it")
    if table.plateau_end and table.law is None and not measured:
        keys["law"] = "trapezoidal"
    if table.initiation == "maximum" and keys["law"] != "triangular":
        raise BadKey("bond.initiation", '"maximum" is for a triangular law; remove it, or set law = "triangular"')
    if keys["law"] != "trapezoidal":
        keys.pop("plateau_end", None)
        if table.plateau_end:
            warnings.append(Notice("unused_key", 'bond.plateau_end is ignored, because bond.law is not "trapezoidal".'))
    elif "plateau_end" not in keys:
        keys["plateau_end"] = np.divide(keys["toughness"], keys["strength"]).tolist()

    layer = adhesive_stiffness(adhesive) if adhesive else layer
    springs = layer if adhesive and adhesive.model == "interface" else None
    if adhesive and adhesive.model == "damage" and keys["law"] not in ("triangular", "trapezoidal"):
        raise BadKey("bond.law", 'a damage layer needs a triangular or trapezoidal law; use one, or model = "solid"')
    if isinstance(keys["law"], CustomLaw):
        keys["stiffness"] = keys["law"].initial_stiffness()
    elif "stiffness" not in keys:
        keys["stiffness"] = springs or _penalty_stiffness(keys["strength"], keys["toughness"], sections, layer)
    elif table.stiffness and not measured and springs and not np.allclose(springs, table.stiffness):
        warnings.append(
            Notice("unused_key", "bond.stiffness is used, and the [adhesive] table has no effect; remove one of them.")
        )
    keys |= {key: tuple(value) for key, value in keys.items() if isinstance(value, list)}
    bond = CohesiveMaterial(**keys)
    for key, problem in bond.faults():
        raise BadKey(f"bond.{key}", problem)
    return bond


def adhesive_stiffness(adhesive: Adhesive) -> Pair:
    keys = adhesive.given()
    return keys["E"] / adhesive.thickness, keys["E"] / (2 * (1 + keys["nu"])) / adhesive.thickness


def _penalty_stiffness(strength: Pair, toughness: Pair, sections: tuple[Section, ...], layer: Pair | None) -> Pair:
    """Stiff beside the adherends, a meshed `layer` and the law; in Turon's ratio, for the right mixed-mode energy."""
    ratio = toughness[0] / toughness[1] * (strength[1] / strength[0]) ** 2
    normal = max(
        *(50 * s.transverse_modulus / s.thickness for s in sections),
        *(50 * s.shear_modulus / s.thickness / ratio for s in sections),
        *((20 * layer[0], 20 * layer[1] / ratio) if layer else ()),
        25 * strength[0] ** 2 / toughness[0],
    )
    return normal, normal * ratio
