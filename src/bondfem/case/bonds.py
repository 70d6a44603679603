"""From the [adhesive] and [bond] tables to a fully described cohesive law."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.case.adherends import ISOTROPIC, check_poisson, library_constants
from bondfem.case.library import find_material
from bondfem.case.measured_law import measured_keys, tidied
from bondfem.case.tables import Adhesive, Bond
from bondfem.case.yielding import filled_yielding
from bondfem.fem.materials.cohesive import CohesiveLaw
from bondfem.fem.materials.criteria import Criterion, mixed_toughness
from bondfem.fem.materials.custom import CustomLaw
from bondfem.fem.materials.friction import Frictional
from bondfem.fem.materials.section import Section
from bondfem.fem.materials.strength_factor import Strengthened
from bondfem.tables.table import BadKey

_MODES = ("mode I", "mode II")


@dataclass(frozen=True)
class CohesiveMaterial:
    """A [bond] table with nothing left out."""

    law: str | CustomLaw
    strength: Pair
    toughness: Pair
    stiffness: Pair
    plateau_end: Pair | None = None
    criterion: Criterion = "power"
    exponent: float = 1.0
    material: str | None = None
    curve_I: tuple[Pair, ...] | None = None
    curve_II: tuple[Pair, ...] | None = None
    friction: float | None = None
    initiation: str | None = None

    def cohesive_law(self, rivals: bool = False) -> tuple[CohesiveLaw, int | None]:
        """The law, and for one of several `rivals`, the column of its state that handicaps a point."""
        law, handicap = self._bare_law(), None
        if rivals:
            law, handicap = Strengthened(law), law.state_size
        return Frictional(law, self.friction, self.stiffness[1]) if self.friction else law, handicap

    def _bare_law(self) -> CohesiveLaw:
        if isinstance(self.law, CustomLaw):
            return self.law
        if self.curve_I and self.curve_II:
            from bondfem.fem.materials.tabular import TabularLaw  # loads numba

            return TabularLaw((tidied(self.curve_I), tidied(self.curve_II)), self.criterion, self.exponent)
        from bondfem.fem.materials.trapezoidal import TrapezoidalLaw

        shape = self.stiffness, self.strength, self.toughness, self.plateau_end
        return TrapezoidalLaw(*shape, self.criterion, self.exponent, self.initiation == "maximum")

    def toughness_at(self, mix: Floats) -> Floats:
        return mixed_toughness(mix, self.toughness, self.criterion, self.exponent)

    def spare(self, stiffness: Pair) -> tuple[Floats, Floats]:
        """Mode mixes, and at each the toughness over the energy that this stiffness stores at onset."""
        mix, elastic = np.linspace(0, 1, 2001), 0.5 * np.square(self.strength) / stiffness
        combined = np.maximum if self.initiation == "maximum" else np.add
        return mix, self.toughness_at(mix) * combined((1 - mix) / elastic[0], mix / elastic[1])

    def corners(self) -> tuple[Floats, Floats, Floats]:
        """The jumps at onset, at the plateau's end and at failure, in both pure modes."""
        onset = np.divide(self.strength, self.stiffness)
        if self.curve_I and self.curve_II:  # the plateau is where the traction is within a tenth of the strength
            curves = [tidied(self.curve_I), tidied(self.curve_II)]
            onset, plateau_end, final = np.transpose(
                [(c[0, 0], c[c[:, 1] >= 0.9 * c[:, 1].max(), 0][-1], c[-1, 0]) for c in curves]
            )
            return onset, plateau_end, final
        plateau_end = onset if self.plateau_end is None else np.array(self.plateau_end)
        return onset, plateau_end, 2 * np.divide(self.toughness, self.strength) + onset - plateau_end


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
    warnings: list[str],
    layer: Pair | None = None,
) -> CohesiveMaterial:
    """`adhesive` is already filled. Without one, `layer` is the stiffness per area of any soft layer at the bond."""
    keys: dict[str, Any] = {"law": "triangular"} | library_bond(table, adhesive) | table.given()
    keys.pop("critical_intensity", None)
    keys |= (measured := measured_keys(table, warnings))
    if not measured:
        keys |= {"curve_I": None, "curve_II": None}
    if keys.pop("toughness_curve", None) and table.toughness_curve:
        warnings.append("bond.toughness_curve has no effect on debonding, which uses bond.toughness and its criterion.")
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
            warnings.append('bond.plateau_end is ignored, because bond.law is not "trapezoidal".')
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
        warnings.append("bond.stiffness is used, and the [adhesive] table has no effect; remove one of them.")
    keys |= {key: tuple(value) for key, value in keys.items() if isinstance(value, list)}
    bond = CohesiveMaterial(**keys)
    if not isinstance(bond.law, CustomLaw):
        _check_law(bond)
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


def _check_law(bond: CohesiveMaterial) -> None:
    onset, plateau_end, final = bond.corners()
    elastic = 0.5 * onset**2 * bond.stiffness
    for mode, name in enumerate(() if bond.curve_I else _MODES):
        least = elastic[mode]
        if bond.toughness[mode] > least and plateau_end[mode] < onset[mode]:
            least *= 2  # the symmetric trapezoid's rise and fall; any other has its own message below
        if bond.toughness[mode] <= least * (1 + 1e-6):
            raise BadKey(
                "bond.toughness",
                f"{bond.toughness[mode]:g} N/mm in {name} is too small for the strength {bond.strength[mode]:g} MPa "
                f"and the stiffness {bond.stiffness[mode]:.4g} N/mm^3; raise it above {least:.4g}, lower the "
                "strength, or stiffen the bond",
            )
        if plateau_end[mode] < onset[mode] * (1 - 1e-9) or final[mode] <= plateau_end[mode] * (1 + 1e-9):
            raise BadKey(
                "bond.plateau_end",
                f"{plateau_end[mode]:g} mm in {name} does not fit the strength, stiffness and toughness; it must "
                f"lie between {onset[mode]:.4g} and {(final[mode] + plateau_end[mode]) / 2:.4g} mm",
            )
    mix, spare = bond.spare(bond.stiffness)
    if spare.min() <= 1 + 1e-6:
        raise BadKey(
            "bond.toughness",
            f"at a mode mix of {mix[spare.argmin()]:.2f} it is too small for the strength and stiffness; raise it, "
            "change the exponent, lower the strength, or stiffen the bond",
        )
