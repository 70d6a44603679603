"""The solid elements of a deck, with the material of each section."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus import materials
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import COHESIVE, SOLIDS, Geometry
from bondfem.build.abaqus.keywords import Keyword
from bondfem.build.abaqus.scope import ELEMENTS, Scope
from bondfem.case.yielding import plastic_law
from bondfem.errors import InputError
from bondfem.fem.materials.anisotropy import in_plane
from bondfem.fem.materials.elastic import Plane
from bondfem.fem.materials.solid import Solid, with_adhesives_marked
from bondfem.fem.mesh.mesh import Cells, order
from bondfem.notices import Notice

_LEAST_WIDTH = 1e-12  # a section that is thinner than this counts as having no thickness
_WORDS = {
    "quad4": "fully integrated four-node quads",
    "quad4i": "four-node quads with incompatible modes, which need no hourglass control",
    "quad8": "eight-node quads with 3 x 3 points",
}
_PLASTIC_WORDS = {
    "quad4": "four-node quads with a uniform change of area",
    "quad8": "eight-node quads with 2 x 2 points",
}


@dataclass(frozen=True)
class DeckSolids:
    solids: tuple[Solid, ...]
    blocks: tuple[Cells, ...]  # on the deck's nodes
    numbers: Ints  # of each cell, among the deck's elements


def sections(deck: Deck, geometry: Geometry) -> tuple[list[tuple[Keyword, Scope]], Ints]:
    """Return every section, and the index of each element's section."""
    found = [(k, scope) for scope in geometry.scopes for k in scope.keywords if k.name.endswith("SECTION")]
    section = np.full(geometry.count[ELEMENTS], -1)
    cohesive = np.zeros(geometry.count[ELEMENTS], bool)
    for block in geometry.blocks:
        cohesive[block.numbers] = block.kind == COHESIVE
    for index, (keyword, scope) in enumerate(found):
        members = scope.find(ELEMENTS, keyword.word("elset"), keyword)
        for faulty, problem in (
            (section[members] >= 0, "which already has a section"),
            (cohesive[members] != (keyword.name == "COHESIVESECTION"), "which is of the other kind"),
        ):
            if faulty.any():
                raise keyword.fault(
                    f"covers element {geometry.title(ELEMENTS, members[faulty][0])}, {problem}; mend its set"
                )
        section[members] = index
        _check_controls(deck, keyword)
    bare = section < 0
    if bare.any():
        sets = []
        for scope in geometry.scopes:
            for name, members in scope.sets[ELEMENTS].items():
                if len(members) and bare[members].all():
                    sets.append(scope.title(name))
        raise InputError(
            f"{geometry.name}: element {geometry.title(ELEMENTS, int(bare.argmax()))} has no section or material; "
            f"add a section for {', '.join(sets[:10]) or 'it'}"
        )
    return found, section


def deck_solids(deck: Deck, geometry: Geometry, temperature: Floats, warnings: list[Notice]) -> DeckSolids:
    """`temperature` is each node's change."""
    found, section = sections(deck, geometry)
    solids: list[Solid] = []
    regions: dict[tuple[int, Plane], int] = {}
    cells: dict[str, list[tuple[Ints, Ints, Ints]]] = {}
    changes: dict[int, float] = {}
    for block in geometry.blocks:
        if block.kind == COHESIVE:
            continue
        plane: Plane = "strain" if block.kind.startswith("CPE") else "stress"
        for index in np.unique(section[block.numbers]).tolist():
            keyword, scope = found[index]
            rows = section[block.numbers] == index
            own = temperature[block.nodes[rows]]
            change = changes.setdefault(index, float(own[0, 0]))
            if (index, plane) not in regions:
                regions[index, plane] = len(solids)
                solids.append(_solid(deck, keyword, scope, geometry, plane, change))
            if "EXPANSION" in materials.find_material(deck, keyword) and not np.allclose(own, change, rtol=1e-9):
                raise keyword.fault(
                    "has a *Temperature that varies from node to node, which is not supported; make it uniform"
                )
            region = regions[index, plane]
            element = SOLIDS[block.kind[3:]]
            if solids[region].plastic and element == "quad4i":
                element = "quad4"
            if not keyword.notes.get("exact"):
                warnings += _substitution(block.kind, element, bool(solids[region].plastic))
            cells.setdefault(element, []).append((block.nodes[rows], np.full(rows.sum(), region), block.numbers[rows]))
    if len({order(element) for element in cells}) > 1:
        raise InputError(f"{geometry.name}: mixes linear and quadratic solids, which is not supported; use one order")
    blocks, numbers = _joined(cells)
    if not any("adhesive" in keyword.notes for keyword, _ in found):
        solids = list(with_adhesives_marked(solids))
    return DeckSolids(tuple(solids), blocks, numbers)


def _joined(cells: dict[str, list[tuple[Ints, Ints, Ints]]]) -> tuple[tuple[Cells, ...], Ints]:
    """Return one block for each type of element, and the deck's number of each cell."""
    if not cells:
        nothing = np.zeros(0, np.int64)
        return (Cells("quad4", nothing.reshape(0, 4), nothing),), nothing
    blocks = []
    numbers: list[Ints] = []
    for element, parts in cells.items():
        nodes, regions, own_numbers = zip(*parts, strict=True)
        blocks.append(Cells(element, np.concatenate(nodes), np.concatenate(regions)))
        numbers += own_numbers
    return tuple(blocks), np.concatenate(numbers)


def _solid(deck: Deck, keyword: Keyword, scope: Scope, geometry: Geometry, plane: Plane, change: float) -> Solid:
    keyword.allow("elset", "material", "orientation", "controls", "stackdirection")
    material = materials.find_material(deck, keyword)
    width = keyword.constants(1, 0)[0] or 1.0
    if width < _LEAST_WIDTH:
        raise keyword.fault("needs a thickness above 0; mend its data line")
    axes = materials.orientation(keyword, scope, geometry.assembly)
    free = change * materials.expansion(material)
    stiffness = materials.solid_stiffness(material, plane)
    if plane == "stress" and abs(axes[2, 2]) < 0.5 and material["ELASTIC"].word("type", "") == "LAMINA":
        raise keyword.fault("turns a LAMINA out of the plane; use ENGINEERING CONSTANTS")
    reduced, thermal = in_plane(stiffness, free, axes, plane)
    name = scope.title(keyword.word("elset"))
    solid = Solid(reduced, plane, name, thermal, width=width, adhesive=keyword.notes.get("adhesive") == "yes")
    yielding = materials.yielding(material)
    if not yielding:
        return solid
    return replace(solid, plastic=plastic_law(yielding, plane), thermal_strain=float(free[0, 0]))


def _substitution(kind: str, element: str, yields: bool) -> Iterator[Notice]:
    same = ("CPE4", "CPE8R", "CPS8R") if yields else ("CPS4", "CPE4I", "CPS4I", "CPE8", "CPS8")
    if element.startswith("quad") and kind not in same:
        note = ""
        if kind == "CPE4":
            note = "; Abaqus averages their change of volume, so these are stiffer in a coarse mesh"
        words = (_PLASTIC_WORDS if yields else _WORDS)[element]
        yield Notice("element_replaced", f"{kind} elements are replaced by {words}{note}.")


def _check_controls(deck: Deck, section: Keyword) -> None:
    if "CONTROLS" not in section.options:
        return
    keyword = next((k for k in deck.named("SECTIONCONTROLS") if k.word("name") == section.word("controls")), None)
    if keyword is None:
        raise section.fault("names *Section Controls that are not defined; add them")
    keyword.allow(
        "name",
        "hourglass",
        "elementdeletion",
        "secondorderaccuracy",
        "distortioncontrol",
        "viscosity",
        "maxdegradation",
    )
    if keyword.number(keyword.word("viscosity", "0")) or keyword.number(keyword.word("maxdegradation", "1")) != 1:
        raise keyword.fault(
            "with VISCOSITY or MAX DEGRADATION changes the answer; remove them, since bondfem needs neither"
        )
