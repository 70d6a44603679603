"""A deck's keywords sorted into instances, materials and steps. Any that is not known here is refused."""

from dataclasses import dataclass, field
from pathlib import Path

from bondfem.build.abaqus.keywords import Keyword, read_keywords
from bondfem.build.abaqus.lines import Lines
from bondfem.errors import InputError

_IN_PART = {"NODE", "ELEMENT", "NSET", "ELSET", "SURFACE", "SOLIDSECTION", "COHESIVESECTION", "ORIENTATION", "EQUATION"}
_IN_MATERIAL = {"ELASTIC", "PLASTIC", "EXPANSION", "DAMAGEINITIATION", "DAMAGEEVOLUTION", "DAMAGESTABILIZATION"}
_IN_MODEL = {"AMPLITUDE", "BOUNDARY", "INITIALCONDITIONS", "SECTIONCONTROLS", "HEADING"}
_IN_STEP = {"STATIC", "BOUNDARY", "CLOAD", "DLOAD", "DSLOAD", "TEMPERATURE"}
# Output, the solver's tuning, and properties that a static step has no use for.
_IGNORED = {
    *("OUTPUT", "NODEOUTPUT", "ELEMENTOUTPUT", "CONTACTOUTPUT", "ENERGYOUTPUT", "INTEGRATEDOUTPUT", "TIMEPOINTS"),
    *("INTEGRATEDOUTPUTSECTION", "INCREMENTATIONOUTPUT", "NODEPRINT", "ELPRINT", "ENERGYPRINT", "CONTACTPRINT"),
    *("SECTIONPRINT", "NODEFILE", "ELFILE", "ENERGYFILE", "CONTACTFILE", "SECTIONFILE", "FILEFORMAT", "FILEOUTPUT"),
    *("PRINT", "PREPRINT", "RESTART", "MONITOR", "CONTROLS", "SOLVERCONTROLS", "PARAMETER", "PHYSICALCONSTANTS"),
    *("DENSITY", "CONDUCTIVITY", "SPECIFICHEAT", "DAMPING", "HOURGLASSSTIFFNESS"),
}
_MENDS = {
    "TIE": "merge the nodes, or join them with *Equation",
    **dict.fromkeys(["COUPLING", "KINEMATICCOUPLING", "RIGIDBODY", "MPC"], "join the nodes with *Equation"),
    **dict.fromkeys(
        ["CONTACTPAIR", "CONTACT", "SURFACEINTERACTION"], "use COH2D4 elements, or a case file's [[crack]]"
    ),
    **dict.fromkeys(["NGEN", "NFILL", "NCOPY", "ELGEN", "ELCOPY"], "list the nodes and elements"),
}


@dataclass
class Deck:
    lines: Lines
    instances: list[tuple[Keyword, list[Keyword]]] = field(default_factory=list)  # each with its part's keywords
    assembly: list[Keyword] = field(default_factory=list)  # or all of the geometry, in a deck with no parts
    materials: dict[str, list[Keyword]] = field(default_factory=dict)  # each begins with its *Material
    model: list[Keyword] = field(default_factory=list)
    steps: list[list[Keyword]] = field(default_factory=list)  # each begins with its *Step
    text: str = ""  # as one file

    def named(self, name: str) -> list[Keyword]:
        return [keyword for keyword in self.model if keyword.name == name]


def read_deck(path: Path, mesh_only: bool = False) -> Deck:
    """With `mesh_only`, keywords that are no geometry are passed over."""
    lines = Lines(path)
    deck, parts = Deck(lines, text="\n".join(lines.text)), dict[str, list[Keyword]]()
    opened: list[Keyword] = []
    geometry, material = deck.assembly, None
    for keyword in read_keywords(lines):
        name, inside = keyword.name, opened[-1].name if opened else ""
        if name in _IGNORED:
            continue
        if name in _IN_MATERIAL and material is not None:
            material.append(keyword)
            continue
        material = None
        if name == f"END{inside}" and opened:
            opened.pop()
            geometry = deck.assembly
        elif (name, inside) in (("PART", ""), ("ASSEMBLY", ""), ("INSTANCE", "ASSEMBLY"), ("STEP", "")):
            opened.append(keyword)
            geometry = _open(deck, parts, keyword)
        elif name in _IN_PART and (inside != "STEP" or name.endswith("SET")):
            geometry.append(keyword)
        elif name == "MATERIAL" and inside != "STEP":
            if keyword.word("name") in deck.materials:
                raise keyword.fault("repeats the name of another; rename it")
            material = deck.materials[keyword.word("name")] = [keyword]
        elif name in _IN_STEP and inside == "STEP":
            deck.steps[-1].append(keyword)
        elif name in _IN_MODEL and not (name == "BOUNDARY" and deck.steps):
            deck.model.append(keyword)
        elif name.removeprefix("END") in ("PART", "ASSEMBLY", "INSTANCE", "STEP") or name in (
            _IN_PART | _IN_MATERIAL | _IN_STEP | {"MATERIAL"}
        ):
            if not mesh_only:
                raise keyword.fault("is out of place; check the *Material, *Step or *End lines before it")
        elif not mesh_only or name in ("SYSTEM", "NMAP", "NGEN", "NFILL", "NCOPY", "ELGEN", "ELCOPY"):
            if name == "SYSTEM" and not keyword.rows:  # back to the global axes
                continue
            mend = _MENDS.get(name, "remove it, or mend its spelling")
            raise keyword.fault(f"is not supported, and could change the answer; {mend}")
    if opened:
        raise opened[-1].fault(f"has no *End {opened[-1].title}, so the deck is truncated; write it again")
    if not (deck.steps or mesh_only):
        raise InputError(
            f"{lines.name}: has no *Step, so it is truncated or only a mesh; add one, or name it as a case's "
            "specimen.file beside [[region]] tables"
        )
    return deck


def _open(deck: Deck, parts: dict[str, list[Keyword]], keyword: Keyword) -> list[Keyword]:
    """The list that geometry goes into from here on."""
    if keyword.name == "PART":
        if keyword.word("name") in parts:
            raise keyword.fault("repeats the name of another; rename it")
        return parts.setdefault(keyword.word("name"), [])
    if keyword.name == "INSTANCE":
        keyword.allow("name", "part")
        if keyword.word("part") not in parts:
            raise keyword.fault(f"names a part that is not defined; choose from {', '.join(parts) or 'none'}")
        deck.instances.append((keyword, list(parts[keyword.word("part")])))
        return deck.instances[-1][1]
    if keyword.name == "STEP":
        deck.steps.append([keyword])
    return deck.assembly
