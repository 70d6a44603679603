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
_BLOCKS = {"PART": "", "ASSEMBLY": "", "INSTANCE": "ASSEMBLY", "STEP": ""}  # each with the block that it lies in
_HAVE_A_PLACE = _IN_PART | _IN_MATERIAL | _IN_STEP | {"MATERIAL"}
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "ELGEN", "ELCOPY")
_CHANGE_THE_MESH = {"SYSTEM", "NMAP", *_GENERATORS}  # unsupported, and so refused even where only the mesh is read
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
    **dict.fromkeys(_GENERATORS, "list the nodes and elements"),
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
    """With `mesh_only`, keywords that are not geometry are passed over."""
    lines = Lines(path)
    deck = Deck(lines, text="\n".join(lines.text))
    parts: dict[str, list[Keyword]] = {}
    opened: list[Keyword] = []  # the blocks that have not ended yet
    geometry = deck.assembly
    material: list[Keyword] | None = None
    for keyword in read_keywords(lines):
        name = keyword.name
        inside = opened[-1].name if opened else ""
        if name in _IGNORED:
            continue
        if name in _IN_MATERIAL and material is not None:
            material.append(keyword)
            continue
        material = None
        if name == f"END{inside}" and opened:
            opened.pop()
            geometry = deck.assembly
        elif _BLOCKS.get(name) == inside:
            opened.append(keyword)
            geometry = _open(deck, parts, keyword)
        elif name in _IN_PART and (inside != "STEP" or name.endswith("SET")):
            geometry.append(keyword)
        elif name == "MATERIAL" and inside != "STEP":
            if keyword.word("name") in deck.materials:
                raise keyword.fault("repeats the name of another; rename it")
            material = [keyword]
            deck.materials[keyword.word("name")] = material
        elif name in _IN_STEP and inside == "STEP":
            deck.steps[-1].append(keyword)
        elif name in _IN_MODEL and not (name == "BOUNDARY" and deck.steps):
            deck.model.append(keyword)
        elif not mesh_only or name in _CHANGE_THE_MESH:
            _refuse(keyword)
    if opened:
        raise opened[-1].fault(f"has no *End {opened[-1].title}, so the deck is truncated; write it again")
    if not (deck.steps or mesh_only):
        raise InputError(
            f"{lines.name}: has no *Step, so it is truncated or only a mesh; add one, or name it as a case's "
            "specimen.file beside [[region]] tables"
        )
    return deck


def _refuse(keyword: Keyword) -> None:
    """Raise the error for a keyword that is out of place or not supported."""
    if keyword.name.removeprefix("END") in _BLOCKS or keyword.name in _HAVE_A_PLACE:
        raise keyword.fault("is out of place; check the *Material, *Step or *End lines before it")
    if keyword.name == "SYSTEM" and not keyword.rows:
        return  # It only goes back to the global axes.
    mend = _MENDS.get(keyword.name, "remove it, or mend its spelling")
    raise keyword.fault(f"is not supported, and could change the answer; {mend}")


def _open(deck: Deck, parts: dict[str, list[Keyword]], keyword: Keyword) -> list[Keyword]:
    """Begin a block, and return the list that geometry goes into from here on."""
    if keyword.name == "PART":
        if keyword.word("name") in parts:
            raise keyword.fault("repeats the name of another; rename it")
        return parts.setdefault(keyword.word("name"), [])
    if keyword.name == "INSTANCE":
        keyword.allow("name", "part")
        if keyword.word("part") not in parts:
            raise keyword.fault(f"names a part that is not defined; choose from {', '.join(parts) or 'none'}")
        geometry = list(parts[keyword.word("part")])
        deck.instances.append((keyword, geometry))
        return geometry
    if keyword.name == "STEP":
        deck.steps.append([keyword])
    return deck.assembly
