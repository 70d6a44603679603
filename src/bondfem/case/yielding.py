"""From `yield_stress` and `hardening` to one hardening curve."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bondfem.arrays import Pair
from bondfem.fem.materials.elastic import Plane
from bondfem.tables.table import BadKey

if TYPE_CHECKING:
    from bondfem.fem.materials.plasticity import Plastic

YIELDING = ("yield_stress", "hardening", "friction_angle", "dilation_angle")
_ENDLESS = 100.0  # the plastic strain that a hardening modulus is followed to


def filled_yielding(keys: Mapping[str, Any], where: str) -> dict[str, Any]:
    """The keys to add to a table that yields, or none. Raises BadKey."""
    if not keys.keys() & YIELDING:
        return {}
    if "E" not in keys:
        raise BadKey(f"{where}.yield_stress", "only an isotropic material can yield; remove it, or give E and nu")
    rows = keys["hardening"] if isinstance(keys.get("hardening"), tuple) else ()
    first = rows[0][1] if rows and rows[0][0] == 0 else None
    stress = keys.get("yield_stress", first)
    if stress is None:
        raise BadKey(f"{where}.yield_stress", "missing; give it, or begin hardening with a row at plastic strain 0")
    if first is not None and abs(first / stress - 1) > 1e-3:
        raise BadKey(f"{where}.hardening", f"begins at {first:g} MPa, but yield_stress is {stress:g}; make them agree")
    if (np.diff([first or stress, *(row[1] for row in rows)]) < 0).any():
        raise BadKey(
            f"{where}.hardening",
            "the stress falls, which would make the result depend on the mesh; give true stresses, up to necking",
        )
    if stress > 0.25 * keys["E"]:
        raise BadKey(f"{where}.yield_stress", f"{stress:g} MPa is over a quarter of E; check the units of both")
    angles = {key: keys.get(key, keys["friction_angle"]) for key in YIELDING[2:]} if keys.get("friction_angle") else {}
    if not (
        min(1, keys.get("friction_angle", 0))
        <= (angles or keys).get("dilation_angle", 0)
        <= keys.get("friction_angle", 0)
    ):
        raise BadKey(f"{where}.dilation_angle", "must lie between 1 degree and friction_angle")
    return {"yield_stress": stress} | angles


def plastic_law(keys: Mapping[str, Any], plane: Plane) -> "Plastic":
    """Of a filled table that yields."""
    from bondfem.fem.materials.plasticity import Plastic  # loads numba

    stress, hardening = keys["yield_stress"], keys.get("hardening", 0.0)
    rows: tuple[Pair, ...] = hardening if isinstance(hardening, tuple) else ((_ENDLESS, stress + _ENDLESS * hardening),)
    curve = rows if rows[0][0] == 0 else ((0.0, stress), *rows)
    return Plastic(
        keys["E"], keys["nu"], curve, plane, keys.get("friction_angle", 0.0), keys.get("dilation_angle", 0.0)
    )
