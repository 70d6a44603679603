"""Energy release rates from a measured curve (de Moura, section 6.3; ASTM D6671).

ccm is compliance calibration and cbt is corrected beam theory; both need the crack length. cbbm, the
compliance-based beam method, takes an equivalent crack length from the compliance instead.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from bondfem.analytical.beam import MODE_II_SHARE, Beam, BeamTest, root_rotation
from bondfem.arrays import Floats
from bondfem.case.adherends import section
from bondfem.case.bonds import adhesive_stiffness
from bondfem.case.joint import Joint
from bondfem.lab.options import REGRESSION, WANG_WILLIAMS
from bondfem.specimens import DCB, ENF, MMB

METHODS = ("ccm", "cbt", "cbbm")
LEAST_READINGS = 3

Rate = Callable[[Floats, Floats, Floats], Floats]  # G from displacement, load and crack length
Rotation = str | float | None


@dataclass(frozen=True)
class Calibration:
    """The compliance at the start, and at other crack lengths: read during growth, or set for light loadings."""

    initial: float
    cracks: Floats
    compliances: Floats

    @property
    def readings(self) -> int:
        return len(np.unique(self.cracks))


@dataclass(frozen=True)
class Methods:
    rates: dict[str, Rate]  # cbbm takes the equivalent crack length
    equivalent_crack: Callable[[Floats, Floats], Floats]  # from displacement and load
    cracks: tuple[float, float]  # the equivalent crack length at the start, and where the formulas end
    flexural_modulus: float
    root_rotation: dict[str, float]  # what each method adds to the crack length
    mode_mix: Callable[[Floats, Floats], Floats]  # from load and equivalent crack length


class Arms:
    """Two like arms, and what the bond between them adds to their root rotation."""

    def __init__(self, joint: Joint) -> None:
        assert joint.beam
        free = section(joint.adherends[0], "stress")
        self.beam, self.E3, self.G13 = joint.beam, free.transverse_modulus, free.shear_modulus
        self.b, self.h, self.E = (float(v) for v in (self.beam.width, self.beam.thickness, self.beam.modulus))
        adhesive = joint.case.adhesive
        self._spring = (joint.springs or adhesive_stiffness(adhesive))[0] if adhesive else np.inf

    def rotation(self, modulus: float, choice: Rotation = None) -> float:
        """Δ in mode I. Its fourth power is the compliance of the arm's foundation, to which an adhesive layer adds."""
        if isinstance(choice, float):
            return choice
        modulus = float(np.clip(modulus, self.E / 3, 3 * self.E))
        layer = 0.0 if choice == WANG_WILLIAMS else modulus * self.h**3 / (6 * self._spring)
        return float(((root_rotation(modulus, self.E3, self.G13) * self.h) ** 4 + layer) ** 0.25)

    def corrected(self, rotation: float) -> Beam:
        return replace(self.beam, chi=rotation / self.h)


def initial_compliance(test: BeamTest, crack: float) -> float:
    return float(test.displacement(1.0, crack) - test.displacement(0.0, crack))


def methods_for(specimen: DCB | ENF | MMB, arms: Arms, calibration: Calibration, choice: Rotation) -> Methods:
    if isinstance(specimen, DCB):
        return _dcb(specimen, arms, calibration, choice)
    return (
        _enf(specimen, arms, calibration, choice)
        if isinstance(specimen, ENF)
        else _mmb(specimen, arms, calibration, choice)
    )


def _dcb(specimen: DCB, arms: Arms, calibration: Calibration, choice: Rotation) -> Methods:
    b, h, C0 = arms.b, arms.h, calibration.initial
    regressed = None
    if calibration.readings >= LEAST_READINGS and choice in (None, REGRESSION):
        slope, intercept = np.polyfit(calibration.cracks, np.cbrt(calibration.compliances), 1)
        regressed = float(intercept / slope) if slope > 0 and intercept / slope > -specimen.crack / 2 else None
    modulus, shear = arms.E, 12 / (5 * b * h * arms.G13)
    for _ in range(40):  # (6.29) and (6.30) each need the other's result
        rotation = regressed if choice == REGRESSION and regressed is not None else arms.rotation(modulus, choice)
        start = specimen.crack + rotation
        shear = min(shear, 0.8 * C0 / start)  # more only with wrong units
        modulus = 8 * start**3 / (b * h**3 * (C0 - shear * start))
    bending, added = 8 / (b * h**3 * modulus), rotation if regressed is None else regressed

    def equivalent_crack(displacement: Floats, load: Floats) -> Floats:
        """The one real root of (6.43)."""
        size = np.sqrt(shear / (3 * bending))
        return 2 * size * np.sinh(np.arcsinh(displacement / load / (2 * bending * size**3)) / 3)

    rates: dict[str, Rate] = {
        "cbt": lambda d, P, a: 3 * P * d / (2 * b * (a + added)),
        "cbbm": lambda d, P, a: P**2 * (3 * bending * a**2 + shear) / (2 * b),
    }
    if calibration.readings >= LEAST_READINGS:
        # Berry's power law, as in D5528
        n = np.polyfit(np.log(calibration.cracks), np.log(calibration.compliances), 1)[0]
        rates["ccm"] = lambda d, P, a: n * P * d / (2 * b * a)
    rotations = {"cbt": added, "cbbm": rotation}
    return Methods(rates, equivalent_crack, (start, specimen.length), modulus, rotations, lambda P, a: 0 * a)


def _enf(specimen: ENF, arms: Arms, calibration: Calibration, choice: Rotation) -> Methods:
    b, h, L, C0 = arms.b, arms.h, specimen.span / 2, calibration.initial
    shear = min(3 * L / (10 * arms.G13 * b * h), 0.8 * C0)
    initial = 3 * specimen.crack**3 + 2 * L**3
    modulus = initial / (8 * b * h**3 * (C0 - shear))
    added = MODE_II_SHARE * arms.rotation(arms.E, choice or WANG_WILLIAMS)

    def misfit(extra: float) -> float:
        return float(np.std(np.log(calibration.compliances / (3 * (calibration.cracks + extra) ** 3 + 2 * L**3))))

    if choice == REGRESSION and calibration.readings >= LEAST_READINGS:
        added = float(minimize_scalar(misfit, bounds=(0, L - specimen.crack)).x)
    rates: dict[str, Rate] = {
        "cbt": lambda d, P, a: 9 * (P * (a + added)) ** 2 / (16 * b**2 * arms.E * h**3),
        "cbbm": lambda d, P, a: 9 * (P * a) ** 2 / (16 * b**2 * modulus * h**3),
    }
    if calibration.readings >= LEAST_READINGS:
        m = np.polyfit(calibration.cracks**3, calibration.compliances, 1)[0]
        rates["ccm"] = lambda d, P, a: 3 * m * (P * a) ** 2 / (2 * b)

    def equivalent_crack(displacement: Floats, load: Floats) -> Floats:
        return np.cbrt(((displacement / load - shear) / (C0 - shear) * initial - 2 * L**3) / 3)

    return Methods(rates, equivalent_crack, (specimen.crack, L), modulus, {"cbt": added}, lambda P, a: 0 * a + 1)


def _mmb(specimen: MMB, arms: Arms, calibration: Calibration, choice: Rotation) -> Methods:
    """D6671, with the modulus from the initial compliance. Its compliance, inverted, gives the equivalent crack."""
    added = arms.rotation(arms.E, choice)
    nominal = specimen.beam_test(arms.corrected(added))
    assert nominal
    compliance = initial_compliance(nominal, specimen.crack)
    test = replace(nominal, beam=replace(nominal.beam, modulus=arms.E * compliance / calibration.initial))
    sag = test.displacement(0.0, specimen.crack)  # under the lever's weight, before the record starts

    def equivalent_crack(displacement: Floats, load: Floats) -> Floats:
        crack, step = np.full(len(load), specimen.span / 2), specimen.span / 2
        for _ in range(36):  # bisection
            step /= 2
            crack += np.where(test.displacement(load, crack) < displacement + sag, step, -step)
        return crack

    def rate(displacement: Floats, load: Floats, crack: Floats) -> Floats:
        return np.add(*test.release_rates(load, crack))

    return Methods(
        {"cbt": rate, "cbbm": rate},
        equivalent_crack,
        (specimen.crack, specimen.span / 2),
        float(test.beam.modulus),
        {"cbt": added, "cbbm": added},
        lambda P, a: test.release_rates(P, a)[1] / rate(P, P, a),
    )
