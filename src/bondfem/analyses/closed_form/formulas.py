"""From a joint to the arguments of each closed form."""

from typing import Any

from bondfem import analytical as an
from bondfem.case.joint import Joint
from bondfem.case.values import ModelName
from bondfem.fem.materials.section import Section
from bondfem.specimens import SingleLap


def formula(model: ModelName, joint: Joint, load: float, simple: bool = False) -> Any:
    """Return the model of `bondfem.analytical` that describes the joint.

    `simple` leaves out beam theory's root rotation, and the yielding of Hart-Smith's adhesive.
    """
    if model == "beam":
        return _beam(joint, load, simple)
    if model == "yang":
        return _yang(joint, load)
    if model == "volkersen":
        return _volkersen(joint, load)
    if model == "goland-reissner":
        return an.GolandReissner(**_keys(joint, load, "overlap"), **_arms(joint), layer=formula_layer(joint))
    if model == "hart-smith":
        return _hart_smith(joint, load, simple)
    return _krenk(joint, load)


def _keys(joint: Joint, load: float, *names: str) -> dict[str, Any]:
    """Return the load, with the width, the crack and these other dimensions where the specimen has them."""
    given = joint.case.specimen.given()
    return {"load": load} | {name: given[name] for name in ("width", "crack", *names) if name in given}


def _arms(joint: Joint) -> dict[str, Any]:
    return {"thickness": joint.lower.thickness, "E": joint.lower.flexural_modulus}


def _beam(joint: Joint, load: float, simple: bool) -> Any:
    assert joint.beam
    theory = {"dcb": an.BeamDCB, "enf": an.BeamENF, "mmb": an.BeamMMB}[joint.case.specimen.kind]
    keys = _keys(joint, load, "span", "lever", "lever_weight", "lever_centre")
    return theory(**keys, **_arms(joint), chi=0.0 if simple else joint.beam.chi)


def _yang(joint: Joint, load: float) -> Any:
    keys = _keys(joint, load, "length", "overlap", "grip", "notch", "ends")
    keys.update(lower=joint.lower, upper=joint.upper, layer=formula_layer(joint), plane=joint.case.analysis.plane)
    if joint.case.specimen.kind == "notched-lap":
        return an.YangNotchedLap(**keys)
    turning = keys["ends"] == "pinned" and joint.case.analysis.geometry == "nonlinear"
    return an.YangLap(**keys, geometry="nonlinear" if turning else "linear")


def _volkersen(joint: Joint, load: float) -> Any:
    return an.Volkersen(
        **_keys(joint, load, "overlap"),
        thickness=joint.lower.thickness,
        E=membrane_modulus(joint.lower),
        upper_thickness=joint.upper.thickness,
        upper_E=membrane_modulus(joint.upper),
        layer=formula_layer(joint),
    )


def _hart_smith(joint: Joint, load: float, simple: bool) -> Any:
    lower = joint.lower
    modulus = membrane_modulus(lower)
    keys = _keys(joint, load, "overlap")
    keys.update(
        thickness=lower.thickness,
        E=modulus,
        bending_factor=lower.flexural_modulus / modulus,
        layer=formula_layer(joint),
    )
    strength = joint.case.bond.strength
    if strength and not simple:
        return an.HartSmithPlastic(**keys, shear_strength=strength[1])
    return an.HartSmith(**keys)


def _krenk(joint: Joint, load: float) -> Any:
    specimen = joint.case.specimen
    layer = formula_layer(joint)
    if isinstance(specimen, SingleLap):
        thickness = joint.lower.thickness
        shear = load * thickness * _shear_per_moment(specimen)
        moment = (load * thickness - shear * (specimen.overlap - 2 * specimen.crack)) / 2
        return an.KrenkLap(
            **_keys(joint, load, "overlap"), **_arms(joint), layer=layer, moment=moment, shear_force=shear
        )
    krenk = {"dcb": an.KrenkDCB, "enf": an.KrenkENF}[specimen.kind]
    return krenk(**_keys(joint, load, "length", "span", "overhang"), **_arms(joint), layer=layer)


def limit_load(model: ModelName, joint: Joint, simple: bool = False) -> float:
    """Return the load at which the whole of a plastic adhesive yields."""
    strength = joint.case.bond.strength
    start, end = joint.outline.bonded
    plastic = model == "hart-smith" and not simple
    return strength[1] * (end - start) * joint.case.specimen.width if strength and plastic else float("inf")


def formula_layer(joint: Joint) -> an.Layer | an.Springs:
    """Return the adhesive, which each model makes springs of by its own rule, unless `bond.stiffness` gives them."""
    assert joint.case.adhesive
    keys = joint.case.adhesive.given()
    given = joint.case.bond.stiffness
    if given and joint.springs:
        return an.Springs(peel=given[0], shear=given[1], thickness=keys["thickness"])
    return an.Layer(E=keys["E"], nu=keys["nu"], thickness=keys["thickness"])


def membrane_modulus(section: Section) -> float:
    return section.A11 / section.thickness


def _shear_per_moment(lap: SingleLap) -> float:
    """Return the transverse force at the ends of a lap over its load's moment P h, with small displacements."""
    if lap.ends == "pinned":
        return 1 / lap.length
    # The clamps keep the ends level. The bonded length is eight times as stiff as an adherend.
    bonded = lap.overlap / 2 - lap.crack
    whole = lap.length / 2 - lap.grip
    return 0.75 * (whole**2 - bonded**2) / (whole**3 - 7 / 8 * bonded**3)
