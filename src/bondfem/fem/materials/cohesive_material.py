"""A bond's strength, toughness and stiffness, and the cohesive law that they make."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.fem.arguments import check_no_text
from bondfem.fem.materials.cohesive import CohesiveLaw
from bondfem.fem.materials.criteria import Criterion, mixed_toughness
from bondfem.fem.materials.friction import Frictional
from bondfem.fem.materials.strength_factor import Strengthened

_MODES = ("mode I", "mode II")
_NUMERIC = ("strength", "toughness", "stiffness", "plateau_end", "exponent", "curve_I", "curve_II", "friction")
_MIXES = np.linspace(0, 1, 2001)
_PLATEAU = 0.9  # of the strength: a tabular law's plateau lasts while its traction is above this


@dataclass(frozen=True)
class CohesiveMaterial:
    """The material of an interface that can fail. Its fields are the keys of `[bond]`; pairs are (mode I, mode II).

    `law` may be a `CustomLaw`, or any object that meets `CohesiveLaw`. The three pairs then only size the steps and
    the cohesive points, and need only be about right.
    """

    strength: Pair
    toughness: Pair
    stiffness: Pair
    law: str | CohesiveLaw = "triangular"
    plateau_end: Pair | None = None
    criterion: Criterion = "power"
    exponent: float = 1.0
    material: str | None = None
    curve_I: tuple[Pair, ...] | None = None
    curve_II: tuple[Pair, ...] | None = None
    friction: float | None = None
    initiation: str | None = None

    def __post_init__(self) -> None:
        check_no_text("CohesiveMaterial", **{key: getattr(self, key) for key in _NUMERIC})

    def cohesive_law(self, competing: bool = False) -> tuple[CohesiveLaw, int | None]:
        """The law; and for `competing` crack planes, the column of its state that holds a point's strength factor."""
        law = self._bare_law()
        strength_factor = None
        if competing:
            strength_factor = law.state_size
            law = Strengthened(law)
        if self.friction:
            law = Frictional(law, self.friction, self.stiffness[1])
        return law, strength_factor

    def toughness_at(self, mix: Floats) -> Floats:
        """G_c at the mix G_II / G."""
        return mixed_toughness(mix, self.toughness, self.criterion, self.exponent)

    def toughness_ratios(self, stiffness: Pair) -> tuple[Floats, Floats]:
        """Mode mixes, and at each the toughness over the energy that this stiffness stores at onset."""
        stored = 0.5 * np.square(self.strength) / stiffness
        combined = np.maximum if self.initiation == "maximum" else np.add
        return _MIXES, self.toughness_at(_MIXES) * combined((1 - _MIXES) / stored[0], _MIXES / stored[1])

    def corners(self) -> tuple[Floats, Floats, Floats]:
        """The jumps at onset, at the plateau's end and at failure, in both pure modes."""
        if self.curve_I and self.curve_II:
            onset, plateau_end, final = np.transpose([_curve_corners(self.curve_I), _curve_corners(self.curve_II)])
            return onset, plateau_end, final
        onset = np.divide(self.strength, self.stiffness)
        plateau_end = onset if self.plateau_end is None else np.array(self.plateau_end)
        return onset, plateau_end, 2 * np.divide(self.toughness, self.strength) + onset - plateau_end

    def faults(self) -> Iterator[tuple[str, str]]:
        """Each key that does not fit the others, with the problem and its mend."""
        if not isinstance(self.law, str):
            return
        if not self.curve_I:
            for mode in range(2):
                yield from self._faults_in(mode)
        mixes, ratios = self.toughness_ratios(self.stiffness)
        if ratios.min() <= 1 + 1e-6:
            problem = (
                f"at a mode mix of {mixes[ratios.argmin()]:.2f} it is too small for the strength and stiffness; raise "
                "it, change the exponent, lower the strength, or stiffen the bond"
            )
            yield "toughness", problem

    def _faults_in(self, mode: int) -> Iterator[tuple[str, str]]:
        onset, plateau_end, final = (jumps[mode] for jumps in self.corners())
        toughness = self.toughness[mode]
        least = 0.5 * onset**2 * self.stiffness[mode]
        if toughness > least and plateau_end < onset:
            least *= 2  # the symmetric trapezoid's rise and fall; any other has its own message below
        if toughness <= least * (1 + 1e-6):
            problem = (
                f"{toughness:g} N/mm in {_MODES[mode]} is too small for the strength {self.strength[mode]:g} MPa "
                f"and the stiffness {self.stiffness[mode]:.4g} N/mm^3; raise it above {least:.4g}, lower the "
                "strength, or stiffen the bond"
            )
            yield "toughness", problem
        if plateau_end < onset * (1 - 1e-9) or final <= plateau_end * (1 + 1e-9):
            problem = (
                f"{plateau_end:g} mm in {_MODES[mode]} does not fit the strength, stiffness and toughness; it must "
                f"lie between {onset:.4g} and {(final + plateau_end) / 2:.4g} mm"
            )
            yield "plateau_end", problem

    def _bare_law(self) -> CohesiveLaw:
        # The built-in laws load numba, which checking a case must not.
        if not isinstance(self.law, str):
            return self.law
        if self.curve_I and self.curve_II:
            from bondfem.fem.materials.tabular import TabularLaw

            return TabularLaw((tidied(self.curve_I), tidied(self.curve_II)), self.criterion, self.exponent)
        from bondfem.fem.materials.trapezoidal import TrapezoidalLaw

        shape = self.stiffness, self.strength, self.toughness, self.plateau_end
        return TrapezoidalLaw(*shape, self.criterion, self.exponent, self.initiation == "maximum")


def tidied(rows: tuple[Pair, ...]) -> Floats:
    """From onset to failure. Onset is the last point on the steepest secant, and no later secant is steeper."""
    jump, traction = np.array([row for row in rows if row[0] > 0]).T
    secant = traction / jump
    onset = np.flatnonzero(secant >= secant.max() * (1 - 1e-9))[-1]
    jump, traction = jump[onset:], jump[onset:] * np.minimum.accumulate(secant[onset:])
    traction[-1] = 0
    end = np.argmax(traction <= 0) + 1
    return np.column_stack([jump[:end], traction[:end]])


def _curve_corners(rows: tuple[Pair, ...]) -> tuple[float, float, float]:
    jump, traction = tidied(rows).T
    return jump[0], jump[traction >= _PLATEAU * traction.max()][-1], jump[-1]
