"""From a joint to the arguments of each closed form."""

from typing import Any

from bondfem import analytical as an
from bondfem.case.joint import Joint
from bondfem.case.values import ModelName
from bondfem.fem.materials.section import Section
from bondfem.specimens import SingleLap


def formula(model: ModelName, joint: Joint, load: float, simple: bool = False) -> Any:
    """A model of `bondfem.analytical` that describes the joint.

    `simple` leaves out beam theory's root rotation, and the yielding of Hart-Smith's adhesive.
    """
    specimen, lower, upper = joint.case.specimen, joint.lower, joint.upper

    def keys(*names: str) -> dict[str, Any]:
        given = specimen.given()
        return {"load": load} | {name: given[name] for name in ("width", "crack", *names) if name in given}

    arms = {"thickness": lower.thickness, "E": lower.flexural_modulus}
    if model == "beam":
        assert joint.beam
        theory = {"dcb": an.BeamDCB, "enf": an.BeamENF, "mmb": an.BeamMMB}[specimen.kind]
        return theory(
            **keys("span", "lever", "lever_weight", "lever_centre"), **arms, chi=joint.beam.chi * (not simple)
        )
    layer = formula_layer(joint)
    if model == "yang":
        plates: dict[str, Any] = keys("length", "overlap", "grip", "notch", "ends") | {
            "lower": lower,
            "upper": upper,
            "layer": layer,
        }
        plates["plane"] = joint.case.analysis.plane
        if specimen.kind == "notched-lap":
            return an.YangNotchedLap(**plates)
        turning = plates["ends"] == "pinned" and joint.case.analysis.geometry == "nonlinear"
        return an.YangLap(**plates, geometry="nonlinear" if turning else "linear")
    if model == "volkersen":
        others = {"upper_thickness": upper.thickness, "upper_E": membrane_modulus(upper)}
        return an.Volkersen(**keys("overlap"), **arms | {"E": membrane_modulus(lower)}, **others, layer=layer)
    if model == "goland-reissner":
        return an.GolandReissner(**keys("overlap"), **arms, layer=layer)
    if model == "hart-smith":
        arms |= {"E": membrane_modulus(lower), "bending_factor": lower.flexural_modulus / membrane_modulus(lower)}
        if joint.case.bond.strength and not simple:
            return an.HartSmithPlastic(
                **keys("overlap"), **arms, layer=layer, shear_strength=joint.case.bond.strength[1]
            )
        return an.HartSmith(**keys("overlap"), **arms, layer=layer)
    if isinstance(specimen, SingleLap):
        shear = load * lower.thickness * _shear_per_moment(specimen)
        moment = (load * lower.thickness - shear * (specimen.overlap - 2 * specimen.crack)) / 2
        return an.KrenkLap(**keys("overlap"), **arms, layer=layer, moment=moment, shear_force=shear)
    krenk = {"dcb": an.KrenkDCB, "enf": an.KrenkENF}[specimen.kind]
    return krenk(**keys("length", "span", "overhang"), **arms, layer=layer)


def limit_load(model: ModelName, joint: Joint, simple: bool = False) -> float:
    """The load at which the whole of a plastic adhesive yields."""
    strength, (start, end) = joint.case.bond.strength, joint.outline.bonded
    plastic = model == "hart-smith" and not simple
    return strength[1] * (end - start) * joint.case.specimen.width if strength and plastic else float("inf")


def formula_layer(joint: Joint) -> an.Layer | an.Springs:
    """The adhesive, which each model makes springs of by its own rule, unless `bond.stiffness` gives them."""
    assert joint.case.adhesive
    keys, given = joint.case.adhesive.given(), joint.case.bond.stiffness
    if given and joint.springs:
        return an.Springs(peel=given[0], shear=given[1], thickness=keys["thickness"])
    return an.Layer(E=keys["E"], nu=keys["nu"], thickness=keys["thickness"])


def membrane_modulus(section: Section) -> float:
    return section.A11 / section.thickness


def _shear_per_moment(lap: SingleLap) -> float:
    """The transverse force at the ends of a lap over its load's moment P h, with small displacements."""
    if lap.ends == "pinned":
        return 1 / lap.length
    # The clamps keep the ends level. The bonded length is eight times as stiff as an adherend.
    bonded, whole = lap.overlap / 2 - lap.crack, lap.length / 2 - lap.grip
    return 0.75 * (whole**2 - bonded**2) / (whole**3 - 7 / 8 * bonded**3)
