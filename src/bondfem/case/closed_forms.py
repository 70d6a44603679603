"""Which joints each closed form describes."""

from bondfem.case.joint import Joint
from bondfem.case.values import ModelName

SPECIMENS: dict[ModelName, tuple[str, ...]] = {
    "beam": ("dcb", "enf", "mmb"),
    "krenk": ("dcb", "enf", "single-lap"),
    "volkersen": ("single-lap", "notched-lap"),
    "goland-reissner": ("single-lap",),
    "hart-smith": ("single-lap",),
    "yang": ("single-lap", "notched-lap"),
}


def misfit(model: ModelName, joint: Joint) -> str | None:
    """Why the model does not describe this joint, if it does not."""
    case = joint.case
    if case.specimen.kind not in SPECIMENS[model]:
        return f"{model} describes {listed(SPECIMENS[model])} specimens, not {case.specimen.kind}"
    if joint.outline.fillet or case.analysis.temperature_change:
        return f"{model} has no {'fillet' if joint.outline.fillet else 'thermal stresses'}"
    if model != "beam" and case.adhesive is None:
        return f"{model} needs an [adhesive] layer"
    if model not in ("volkersen", "yang") and joint.beam is None:
        return f"{model} needs like adherends"
    if model == "beam" and joint.beam and case.specimen.beam_test(joint.beam) is None:
        return "beam needs a lever that opens the crack, longer than span / 6"
    return None


def fitting(joint: Joint) -> str:
    """The models that describe this joint, as advice."""
    models = [model for model in SPECIMENS if misfit(model, joint) is None]
    return f"for this joint use {listed(models, 'or')}" if models else "no closed form describes this joint"


def listed(words: list[ModelName] | tuple[str, ...], last: str = "and") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]
