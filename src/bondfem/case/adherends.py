"""From the [adherend] tables to two fully described adherends."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.case.layup import is_balanced, parse_layup
from bondfem.case.library import find_material
from bondfem.case.tables import Adherend
from bondfem.case.yielding import YIELDING, filled_yielding
from bondfem.fem.materials.anisotropy import in_plane, ply_axes
from bondfem.fem.materials.elastic import Elastic, Plane
from bondfem.fem.materials.section import Section
from bondfem.notices import Notice
from bondfem.tables.table import BadKey

ISOTROPIC = ("E", "nu")
ORTHOTROPIC = ("E1", "E2", "E3", "nu12", "nu13", "nu23", "G12", "G13", "G23")
_FAILURE = (*YIELDING, "strength", "toughness", "expansion")
_ASSUMED_NU23 = 0.4


def library_constants(name: str | None) -> dict[str, Any]:
    return dict(find_material(name).elastic) if name else {}


def filled_adherend(table: Adherend, side: str, warnings: list[Notice]) -> Adherend:
    """The `upper` or `lower` adherend, with every constant and its thickness."""
    keys, where = _own_keys(table, "adherend"), "adherend"
    if (override := getattr(table, side)) is not None:
        where = f"adherend.{side}"
        if override.upper or override.lower:
            raise BadKey(where, "cannot hold another upper or lower table; remove it")
        keys = _overridden(keys, _own_keys(override, where))
    keys |= _constants(keys, where, warnings)
    keys |= filled_yielding(keys, where)
    _check_cracking(keys, where)
    if "layup" in keys:
        angles = parse_layup(keys["layup"])
        if "thickness" not in keys and "ply_thickness" not in keys:
            raise BadKey(f"{where}.ply_thickness", "missing; a layup needs it")
        keys.setdefault("thickness", len(angles) * keys.get("ply_thickness", 0))
        stacked = len(angles) * keys.setdefault("ply_thickness", keys["thickness"] / len(angles))
        if abs(stacked / keys["thickness"] - 1) > 1e-3:
            raise BadKey(
                f"{where}.thickness",
                f"{keys['thickness']:g} mm, but {len(angles)} plies make {stacked:g} mm; remove it or mend the layup",
            )
        if "E1" in keys and not is_balanced(angles):
            warnings.append(
                Notice(
                    "unbalanced_layup",
                    f"{where}.layup is not balanced. A 2D model cannot twist or shear across its width, "
                    "so it is stiffer than the laminate.",
                )
            )
    elif "ply_thickness" in keys:
        raise BadKey(f"{where}.layup", "missing; ply_thickness needs it")
    elif "thickness" not in keys:
        raise BadKey(f"{where}.thickness", "missing; add it")
    return Adherend(**keys)


def filled_material(table: Adherend, where: str, warnings: list[Notice]) -> dict[str, Any]:
    """The keys of a table that is one material, with every constant."""
    keys = _own_keys(table, where)
    keys |= _constants(keys, where, warnings)
    return keys | filled_yielding(keys, where)


def section(adherend: Adherend, plane: Plane, change: float | None = None) -> Section:
    """The section of a filled adherend, under this change of temperature."""
    keys, angles = adherend.given(), parse_layup(adherend.layup or "0")
    stack = Section.stack(_elastic(keys), keys["thickness"], plane, angles)
    if not change:
        return stack
    plies = np.rint(stack.faces[:-1] / stack.thickness * len(angles)).astype(int)
    thermal = [material_in_plane(keys, "adherend", plane, change, ply_axes(angles[ply]))[1] for ply in plies]
    return replace(stack, thermal=np.array(thermal))


def material_in_plane(
    keys: dict[str, Any], where: str, plane: Plane, change: float | None, axes: Floats
) -> tuple[Floats, Floats]:
    """The stiffness and the thermal strain of a filled material."""
    expansion = keys.get("expansion", None if change else 0.0)
    if expansion is None:
        raise BadKey(f"{where}.expansion", "missing; a temperature change needs it for every material, even if it is 0")
    if isinstance(expansion, tuple) and "E" in keys:
        raise BadKey(f"{where}.expansion", "an isotropic material has one coefficient; give one number")
    strain = np.eye(3) * expansion * (change or 0.0)
    return in_plane(np.linalg.inv(_elastic(keys).compliance()), strain, axes, plane)


def check_poisson(nu: float, where: str) -> None:
    if not -1 < nu < 0.5:
        raise BadKey(f"{where}.nu", f"{nu:g} is impossible; Poisson's ratio lies above -1 and below 0.5")


def _check_cracking(keys: dict[str, Any], where: str) -> None:
    for key, other in (("strength", "toughness"), ("toughness", "strength")):
        if other in keys and key not in keys:
            raise BadKey(f"{where}.{key}", f"missing; plies that crack need it beside {other}")
    if "strength" in keys and "yield_stress" in keys:
        raise BadKey(f"{where}.strength", "an adherend can yield or crack, not both; remove it or yield_stress")


def _own_keys(table: Adherend, where: str) -> dict[str, Any]:
    keys = library_constants(table.material) | table.given()
    keys.pop("upper", None)
    keys.pop("lower", None)
    isotropic, orthotropic = ([key for key in family if key in keys] for family in (ISOTROPIC, ORTHOTROPIC))
    if isotropic and orthotropic:
        raise BadKey(
            where,
            f"has both {isotropic[0]} and {orthotropic[0]}; give isotropic or orthotropic constants, not both",
        )
    return keys


def _overridden(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Shared keys are dropped where the adherend's own describe another material or another stack."""
    dropped: set[str] = set()
    if "material" in own:
        dropped |= {*ISOTROPIC, *ORTHOTROPIC, *_FAILURE}
    for family, other in ((ISOTROPIC, ORTHOTROPIC), (ORTHOTROPIC, ISOTROPIC)):
        if own.keys() & family and shared.keys() & other:
            dropped |= {*other, "material", *_FAILURE}
    if own.keys() & YIELDING and isinstance(shared.get("hardening"), tuple):
        dropped |= {"hardening", "yield_stress"}
    if "thickness" in own and "layup" not in own and "E" in own:
        dropped |= {"layup", "ply_thickness"}
    if "ply_thickness" in own or ("layup" in own and "ply_thickness" in shared):
        dropped.add("thickness")
    return {key: value for key, value in shared.items() if key not in dropped} | own


def _constants(keys: dict[str, Any], where: str, warnings: list[Notice]) -> dict[str, float]:
    if not keys.keys() & ORTHOTROPIC:
        for key in ISOTROPIC:
            if key not in keys:
                raise BadKey(f"{where}.{key}", "missing; give E and nu, or E1, E2, nu12 and G12, or a material")
        check_poisson(keys["nu"], where)
        return {}
    known = {key: keys[key] for key in ORTHOTROPIC if key in keys}
    for key, twin in (("E1", "E1"), ("E2", "E3"), ("nu12", "nu13"), ("G12", "G13")):
        if key not in known and twin not in known:
            raise BadKey(f"{where}.{key}", "missing; an orthotropic adherend needs E1, E2, nu12 and G12")
        known.setdefault(twin, known.setdefault(key, known.get(twin, 0.0)))
    if "nu23" not in known and "G23" not in known:
        known["nu23"] = _ASSUMED_NU23
        warnings.append(
            Notice(
                "assumed_value", f"{where} gives neither nu23 nor G23, so nu23 = {_ASSUMED_NU23} is assumed; add one."
            )
        )
    if "nu23" not in known:
        known["nu23"] = known["E2"] / (2 * known["G23"]) - 1
    if known["nu23"] > -1:
        known.setdefault("G23", known["E2"] / (2 * (1 + known["nu23"])))
    if "G23" not in known or not Elastic(**known).is_stable():
        ratios = ", ".join(f"{key} = {known[key]:.3g}" for key in ("nu12", "nu13", "nu23"))
        raise BadKey(
            where,
            f"impossible material: with {ratios}, some strain would store negative energy; check those "
            "ratios, and that all moduli are in one unit",
        )
    return asdict(Elastic(**known))


def _elastic(keys: dict[str, Any]) -> Elastic:
    if "E" in keys:
        return Elastic.isotropic(keys["E"], keys["nu"])
    return Elastic(**{key: keys[key] for key in ORTHOTROPIC})
