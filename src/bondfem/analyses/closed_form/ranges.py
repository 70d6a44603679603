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


def beyond_range(model: ModelName, joint: Joint, found: Any, simple: bool = False) -> Iterator[str]:
    """`found` is the model from `formula`."""
    if model == "beam":
        yield from _beam(joint, found, simple)
        return
    strength = joint.case.bond.strength
    peaks = [float(getattr(found, name, 0.0)) for name in ("max_peel", "max_shear")]
    if strength and max(np.divide(peaks, strength)) > 1 + 1e-9:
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
    h, crack, outline = joint.beam.thickness, joint.case.specimen.crack, joint.outline
    root = joint.beam.chi * h
    if crack < (40 * root if simple else 3 * h):
        yield "The crack is short beside the arms' thickness, so their root turns more than this theory allows for."
    if (outline.final_growth or np.ptp(outline.bonded)) < 3 * root:
        yield "The tip is near the load or the end of the specimen, which beam theory does not notice."
    if found.displacement > 0.4 * crack:
        yield "The displacement is over 0.4 of the crack's length, so the arms' lever shortens and G is too high."
    if joint.case.adhesive:
        give, roots = _give_and_root(joint)
        if (np.hypot(give, roots) - roots) @ [found.G_I, found.G_II] > 0.025 * crack * found.G:
            yield "Beam theory takes the bond as rigid. This adhesive gives way, so G is too low."


def _give_and_root(joint: Joint) -> tuple[Floats, Floats]:
    """What the adhesive, and what the arms' root rotation, add to the crack in each mode."""
    assert joint.beam and joint.case.adhesive
    h, springs = joint.beam.thickness, np.array(joint.springs or adhesive_stiffness(joint.case.adhesive))
    give = (joint.beam.modulus * h ** np.array([3, 1]) / ([6, 8] * springs)) ** [0.25, 0.5]
    return give, joint.beam.chi * h * np.array([1, MODE_II_SHARE])


def _springs_on_beams(joint: Joint) -> Iterator[str]:
    assert joint.beam and joint.case.adhesive
    h, crack, thickness = joint.beam.thickness, joint.case.specimen.crack, joint.case.adhesive.thickness
    opening = joint.case.specimen.pure_mode == 0
    give, root = (pair[0 if opening else 1] for pair in _give_and_root(joint))
    if np.hypot(give, root) - give > 0.025 * (crack + give):
        yield "The arms shear, which Krenk's slender beams do not, so G is too low."
    if not opening and joint.gap > 0.03 * h:
        yield f"The adhesive, {thickness:g} mm, is thick beside the arms and stiffens the beam, so G is too low."


def _lap(model: ModelName, joint: Joint, found: Any) -> Iterator[str]:
    assert joint.case.adhesive
    specimen, thickness = joint.case.specimen.given(), joint.case.adhesive.thickness
    section = min(joint.lower, joint.upper, key=lambda s: s.D11)
    h, bond, modulus = section.thickness, float(found.bond_length), section.flexural_modulus
    turning = np.sqrt(found.load / specimen["width"] / (modulus * h**3 / 12))
    free = (specimen["length"] - bond) / 2 - specimen["grip"]
    linear = model == "krenk" or (model == "yang" and getattr(found, "geometry", "linear") == "linear")
    if linear:
        # The edge moment of a pinned lap by Goland and Reissner, over that with no rotation.
        turning /= np.sqrt(8) if "notch" in specimen else 1
        k = 1 / (1 + np.sqrt(8) * np.tanh(turning * bond / np.sqrt(32)) / np.tanh(turning * free))
        if k * (1 + bond / (2 * free)) < 0.95:
            yield "The joint turns under this load, which eases its bending; this model misses that, so G is too high."
    elif model != "yang" and turning * free < 2:
        yield "The model takes the adherends as endless. At this load the supports are near enough to ease the bending."
    elif model == "yang" and turning * bond > 8:
        yield "The overlap is long and bends under this load, which the model misses, so G is too high."

    if model == "yang":
        if joint.gap > 0.05 * h:
            yield "As published, the model leaves the adhesive's thickness out of the load's offset, so G is too low."
        if joint.gap and specimen["crack"] < thickness:
            yield "A crack shorter than the adhesive is thick releases less than a plate model finds."
        if joint.gap and specimen["crack"] and joint.case.adhesive.crack_plane == "interface":
            yield "Its mix is that of the whole layer, not the local one of an interface crack; only G compares."
        if getattr(found.layer, "nu", 0) > 0.25:
            yield "Its adhesive cannot contract even at a free end, so the peak peel is too high, though G is not."
        if min(tip.opening for tip in found.tips) < 0:
            yield "The faces of a crack pass through each other, so its G_I is not real."
        return
    if model != "hart-smith" and joint.gap > 0.025 * h:
        yield "The model leaves the adhesive's thickness out of the load's offset, so peel and G_I are too low."
    if model == "hart-smith" and turning * bond > 1.6:
        yield "Hart-Smith's edge moment falls below that of finite elements as the load grows, and peel with it."
    if model != "hart-smith" and abs(membrane_modulus(section) / modulus - 1) > 0.1:
        yield "This laminate stretches and bends with unlike moduli, and the model takes the flexural for both."
    peel, shear = joint.springs or adhesive_stiffness(joint.case.adhesive)
    if max(peel / section.transverse_modulus, shear / section.shear_modulus) * h > 1:
        yield "The adherends give way across their thickness as the adhesive does, so the peak shear is too high."
    if bond < 2 * h * np.sqrt(modulus / section.shear_modulus):
        yield "The bond is short beside the adherends' thickness, so they do not act as slender beams."
