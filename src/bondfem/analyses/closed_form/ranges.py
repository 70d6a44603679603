"""Where a joint lies beyond the range of a closed form: where what the model leaves out passes about 5 %."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bondfem.analyses.closed_form.formulas import membrane_modulus
from bondfem.analytical.beam import MODE_II_SHARE
from bondfem.arrays import Floats
from bondfem.case.bonds import adhesive_stiffness
from bondfem.case.joint import Joint
from bondfem.case.values import ModelName

_ROUNDING = 1e-9  # a plastic adhesive's stress equals its strength, and must not be taken to pass it
_CRACK_ERROR = 0.025  # of the crack's effective length, whose square G grows with

# Each of these is where one thing that a model leaves out begins to matter.
_SHORT_CRACK = 3  # arm thicknesses, for corrected beam theory
_SHORT_CRACK_SIMPLE = 40  # root corrections, for the simple theory, which has none
_SHORT_LIGAMENT = 3  # root corrections from the tip to the load or the end
_LARGE_DISPLACEMENT = 0.4  # of the crack's length: the arms' lever shortens
_THICK_BOND_IN_SHEAR = 0.03  # of the arms' thickness: the adhesive stiffens the beam
_THICK_BOND = 0.025  # of the adherend's thickness: the adhesive adds to the load's offset
_THICK_BOND_YANG = 0.05  # the same for Yang's model
_EASED_MOMENT = 0.95  # of the edge moment with no rotation
_NEAR_SUPPORTS = 2  # the free length, in decay lengths of an adherend's bending under tension
_LONG_OVERLAP_YANG = 8  # the bond's length, in the same decay lengths
_LONG_OVERLAP_HART_SMITH = 1.6  # the same
_CONFINED_NU = 0.25  # Poisson's ratio of an adhesive that the model does not let contract
_UNLIKE_MODULI = 0.1  # the relative difference between the membrane and the flexural modulus


def beyond_range(model: ModelName, joint: Joint, found: Any, simple: bool = False) -> Iterator[str]:
    """`found` is the model from `formula`."""
    if model == "beam":
        yield from _beam(joint, found, simple)
        return
    strength = joint.case.bond.strength
    peaks = [float(getattr(found, name, 0.0)) for name in ("max_peel", "max_shear")]
    if strength and max(np.divide(peaks, strength)) > 1 + _ROUNDING:
        yield "The peak stress passes bond.strength, so the adhesive would yield and the real peak stress is lower."
    if model == "volkersen":
        yield (
            "This joint bends, and Volkersen's model does not: it has no peel, and as little as half the peak shear. "
            "A failure load from it is far too high."
        )
    elif joint.case.specimen.large_rotations:
        yield from _lap(model, joint, found)
    else:
        yield from _springs_on_beams(joint)


def _beam(joint: Joint, found: Any, simple: bool) -> Iterator[str]:
    assert joint.beam
    h = joint.beam.thickness
    crack = joint.case.specimen.crack
    outline = joint.outline
    root = joint.beam.chi * h
    if crack < (_SHORT_CRACK_SIMPLE * root if simple else _SHORT_CRACK * h):
        yield "The crack is short beside the arms' thickness, so their root turns more than this theory allows for."
    if (outline.final_growth or np.ptp(outline.bonded)) < _SHORT_LIGAMENT * root:
        yield "The tip is near the load or the end of the specimen, which beam theory does not notice."
    if found.displacement > _LARGE_DISPLACEMENT * crack:
        yield "The displacement is over 0.4 of the crack's length, so the arms' lever shortens and G is too high."
    if joint.case.adhesive:
        give, roots = _give_and_root(joint)
        if (np.hypot(give, roots) - roots) @ [found.G_I, found.G_II] > _CRACK_ERROR * crack * found.G:
            yield "Beam theory takes the bond as rigid. This adhesive gives way, so G is too low."


def _give_and_root(joint: Joint) -> tuple[Floats, Floats]:
    """Return what the adhesive, and what the arms' root rotation, add to the crack in each mode."""
    assert joint.beam and joint.case.adhesive
    h = joint.beam.thickness
    springs = np.array(joint.springs or adhesive_stiffness(joint.case.adhesive))
    give = (joint.beam.modulus * h ** np.array([3, 1]) / ([6, 8] * springs)) ** [0.25, 0.5]
    return give, joint.beam.chi * h * np.array([1, MODE_II_SHARE])


def _springs_on_beams(joint: Joint) -> Iterator[str]:
    assert joint.beam and joint.case.adhesive
    h = joint.beam.thickness
    crack = joint.case.specimen.crack
    thickness = joint.case.adhesive.thickness
    opening = joint.case.specimen.pure_mode == 0
    give, root = (pair[0 if opening else 1] for pair in _give_and_root(joint))
    if np.hypot(give, root) - give > _CRACK_ERROR * (crack + give):
        yield "The arms shear, which Krenk's slender beams do not, so G is too low."
    if not opening and joint.gap > _THICK_BOND_IN_SHEAR * h:
        yield f"The adhesive, {thickness:g} mm, is thick beside the arms and stiffens the beam, so G is too low."


def _lap(model: ModelName, joint: Joint, found: Any) -> Iterator[str]:
    assert joint.case.adhesive
    specimen = joint.case.specimen.given()
    section = min(joint.lower, joint.upper, key=lambda s: s.D11)
    h = section.thickness
    bond = float(found.bond_length)
    modulus = section.flexural_modulus
    turning = np.sqrt(found.load / specimen["width"] / (modulus * h**3 / 12))
    free = (specimen["length"] - bond) / 2 - specimen["grip"]
    linear = model == "krenk" or (model == "yang" and getattr(found, "geometry", "linear") == "linear")
    if linear:
        # The edge moment of a pinned lap by Goland and Reissner, over that with no rotation.
        if "notch" in specimen:
            turning /= np.sqrt(8)
        k = 1 / (1 + np.sqrt(8) * np.tanh(turning * bond / np.sqrt(32)) / np.tanh(turning * free))
        if k * (1 + bond / (2 * free)) < _EASED_MOMENT:
            yield "The joint turns under this load, which eases its bending; this model misses that, so G is too high."
    elif model != "yang" and turning * free < _NEAR_SUPPORTS:
        yield "The model takes the adherends as endless. At this load the supports are near enough to ease the bending."
    elif model == "yang" and turning * bond > _LONG_OVERLAP_YANG:
        yield "The overlap is long and bends under this load, which the model misses, so G is too high."

    if model == "yang":
        yield from _yang(joint, found, h)
        return
    if model != "hart-smith" and joint.gap > _THICK_BOND * h:
        yield "The model leaves the adhesive's thickness out of the load's offset, so peel and G_I are too low."
    if model == "hart-smith" and turning * bond > _LONG_OVERLAP_HART_SMITH:
        yield "Hart-Smith's edge moment falls below that of finite elements as the load grows, and peel with it."
    if model != "hart-smith" and abs(membrane_modulus(section) / modulus - 1) > _UNLIKE_MODULI:
        yield "This laminate stretches and bends with unlike moduli, and the model takes the flexural for both."
    peel, shear = joint.springs or adhesive_stiffness(joint.case.adhesive)
    if max(peel / section.transverse_modulus, shear / section.shear_modulus) * h > 1:
        yield "The adherends give way across their thickness as the adhesive does, so the peak shear is too high."
    if bond < 2 * h * np.sqrt(modulus / section.shear_modulus):
        yield "The bond is short beside the adherends' thickness, so they do not act as slender beams."


def _yang(joint: Joint, found: Any, h: float) -> Iterator[str]:
    adhesive = joint.case.adhesive
    assert adhesive
    crack = joint.case.specimen.crack
    if joint.gap > _THICK_BOND_YANG * h:
        yield "As published, the model leaves the adhesive's thickness out of the load's offset, so G is too low."
    if joint.gap and crack < adhesive.thickness:
        yield "A crack shorter than the adhesive is thick releases less than a plate model finds."
    if joint.gap and crack and adhesive.crack_plane == "interface":
        yield "Its mix is that of the whole layer, not the local one of an interface crack; only G compares."
    if getattr(found.layer, "nu", 0) > _CONFINED_NU:
        yield "Its adhesive cannot contract even at a free end, so the peak peel is too high, though G is not."
    if min(tip.opening for tip in found.tips) < 0:
        yield "The faces of a crack pass through each other, so its G_I is not real."
