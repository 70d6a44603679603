"""The laws that a fit tries, and the cases that it runs them in."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.specimens.sizing import joint_grid
from bondfem.case.bonds import filled_bond
from bondfem.case.case import Case, joint_of
from bondfem.case.joint import Joint
from bondfem.case.schema import CaseTables
from bondfem.case.tables import Adherend, Analysis, Bond, MeshOptions
from bondfem.errors import InputError

MOST_SHARE = 0.98  # a whole rectangle would have no softening branch
_MODULI = ("E", "E1", "E2", "E3", "G12", "G13", "G23")
_STEPS = 80  # of each run, whatever the case gives
# The limits on the strength that is tried. Higher ones need very fine meshes, and tell nothing.
_FINEST = 1 / 40  # element length over arm thickness
_MOST_STRENGTH_RATIO = 30  # over the starting strength
_MOST_ELASTIC_STRENGTH = 0.8  # of the strength at which the whole toughness is stored before any damage
_WEAKENING = 0.9  # the factor by which a strength is lowered until its mesh is coarse enough
_MOST_WEAKENINGS = 100  # ends that search if no strength gives a valid case
_DIGITS = 5  # of each value, so that the law that is run is the one that is written
_ROUNDING_MARGIN = 5e-5  # keeps a plateau's end from being rounded to below the onset


@dataclass(frozen=True)
class Law:
    """The law of one mode.

    `share` is the plateau's length over the most that it could be: 0 is a triangle, 1 a rectangle.
    """

    toughness: float
    strength: float
    share: float


def plateau_limits(toughness: Floats | float, strength: Floats | float, stiffness: float) -> tuple[Any, Any]:
    """The jump at onset, and the most that the plateau's end could lie beyond it."""
    onset = strength / stiffness
    return onset, toughness / strength - onset / 2


@dataclass(frozen=True)
class Laws:
    """A [bond] table, one mode of which is changed at a time. With no `stiffness`, that follows each law."""

    bond: Bond
    joint: Joint

    @classmethod
    def starting_from(cls, case: Case) -> "Laws":
        _check_elastic(case)
        # The law is that of the whole bond, whichever model of the adhesive it is later used with.
        adhesive = case.adhesive and case.adhesive.replace(model="interface", crack_plane="middle")
        joint = joint_of(case.replace(adhesive=adhesive, analysis=Analysis(plane=case.analysis.plane)))
        if joint.cohesion is None:
            raise InputError("bond: missing; a fit starts from it, so give law and a guess at strength and toughness")
        if joint.bond.law not in ("triangular", "trapezoidal"):
            raise InputError(
                'bond.law: a tabular law, or one of your own, cannot be fitted; use "triangular" or "trapezoidal"'
            )
        stiffness = joint.bond.stiffness if case.bond.stiffness or joint.springs else None
        return cls(joint.case.bond.replace(material=None, stiffness=stiffness), joint)

    @property
    def has_plateau(self) -> bool:
        return self.bond.law == "trapezoidal"

    def stiffness(self, mode: int) -> float:
        triangle = self.bond.replace(law="triangular", plateau_end=None)
        return filled_bond(triangle, None, (self.joint.lower, self.joint.upper), []).stiffness[mode]

    def law(self, mode: int) -> Law:
        keys = self.bond.given()
        toughness = keys["toughness"][mode]
        strength = keys["strength"][mode]
        onset, room = plateau_limits(toughness, strength, self.stiffness(mode))
        share = (keys["plateau_end"][mode] - onset) / room if self.has_plateau else 0.0
        return Law(toughness, strength, float(np.clip(share, 0, MOST_SHARE)))

    def strongest(self, mode: int, toughness: float, tested: CaseTables) -> float:
        """The highest strength worth a run.

        Beyond it, most of the toughness would be stored before any damage; or the process zone would be too
        short to show in a curve, and would need a very fine mesh.
        """
        strength = _MOST_STRENGTH_RATIO * self.law(mode).strength
        if self.bond.stiffness:
            strength = min(strength, _MOST_ELASTIC_STRENGTH * np.sqrt(2 * self.bond.stiffness[mode] * toughness))
        for _ in range(_MOST_WEAKENINGS):
            with suppress(ValueError):
                trial = self.changed(mode, Law(toughness, strength, 0.0))
                joint = joint_of(trial.case(tested, modulus_factor=1.0, displacement=1.0))
                if joint_grid(joint).size * tested.mesh.refine >= _FINEST * joint.lower.thickness:
                    break
            strength *= _WEAKENING
        return strength

    def changed(self, mode: int, law: Law) -> "Laws":
        keys: dict[str, Any] = {key: list(getattr(self.bond, key)) for key in ("toughness", "strength")}
        keys["toughness"][mode] = _rounded(law.toughness)
        keys["strength"][mode] = _rounded(law.strength)
        trial = Laws(self.bond.replace(**keys), self.joint)
        if not self.bond.plateau_end:
            return trial
        ends = list(self.bond.plateau_end)
        for each in (0, 1):  # a default stiffness, and so the onset, depends on both modes
            onset, room = plateau_limits(keys["toughness"][each], keys["strength"][each], trial.stiffness(each))
            if each == mode or not onset <= ends[each] < onset + room:
                share = law.share if each == mode else self.law(each).share
                ends[each] = _rounded((onset + share * room) * (1 + _ROUNDING_MARGIN))
        return Laws(trial.bond.replace(plateau_end=ends), self.joint)

    def case(self, tested: CaseTables, modulus_factor: float, displacement: float, finer: bool = False) -> Case:
        """The tested specimen with this bond, its adherends' moduli scaled, and the mesh that the law needs."""
        _check_elastic(tested)
        return Case(
            title=tested.title,
            specimen=tested.specimen,
            adherend=_scaled(tested.adherend, modulus_factor),
            adhesive=self.joint.case.adhesive,
            bond=self.bond.replace(stiffness=(self.stiffness(0), self.stiffness(1))),
            mesh=MeshOptions(refine=tested.mesh.refine * (2 if finer else 1)),
            analysis=Analysis(
                displacement=(displacement,),
                steps=_STEPS,
                plane=tested.analysis.plane,
                geometry=tested.analysis.geometry,
            ),
        )


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _check_elastic(case: CaseTables) -> None:
    """A fit scales its runs to other toughnesses and moduli, which holds only while the bond alone gives way."""
    if case.analysis.temperature_change:
        raise InputError("analysis.temperature_change: a fit cannot allow for thermal stresses; remove it")
    tables = [
        ("adherend", case.adherend),
        ("adherend", case.adherend.lower),
        ("adherend", case.adherend.upper),
        ("adhesive", case.adhesive),
    ]
    for name, table in tables:
        for key in ("yield_stress", "hardening", "strength"):
            if getattr(table, key, None):
                raise InputError(f"{name}.{key}: a fit takes the specimen as elastic but for its bond; remove it")


def _scaled(adherend: Adherend, factor: float) -> Adherend:
    keys = adherend.given()
    sides = {side: _scaled(keys[side], factor) for side in ("upper", "lower") if side in keys}
    moduli = {key: keys[key] * factor for key in _MODULI if key in keys}
    return adherend.replace(**sides, **moduli)
