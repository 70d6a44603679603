"""The nodes and elements of a deck, with each instance moved into place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.keywords import Keyword, label, padded
from bondfem.build.abaqus.scope import ELEMENTS, MAX_ELEMENTS, NODES, Scope, element_table, repeated
from bondfem.build.readers.grouped import Groups, Listed
from bondfem.errors import InputError

COHESIVE = "COH2D4"
SOLIDS = {"3": "tri3", "4": "quad4", "4I": "quad4i", "4R": "quad4i", "6": "tri6", "8": "quad8", "8R": "quad8"}

_KINDS = {"3": "triangle", "4": "quad", "6": "triangle6", "8": "quad8"}
_THREE_DIMENSIONAL = re.compile(r"D?C3D|COH3D|SC?\d|M3D|B3")  # Abaqus's solids, shells, membranes and beams
_LINES_PER_ELEMENT = 4  # A mesh of quad8 has one line for each element, and about three for its nodes.
_NO_THICKNESS = 1e-9  # of the model's size; a thinner gap is only the rounding of coordinates


@dataclass(frozen=True)
class Elements:
    kind: str  # Abaqus's
    nodes: Ints
    numbers: Ints  # among all of the deck's elements


class Geometry:
    """The nodes and elements of all instances and of the assembly, numbered on from one scope to the next."""

    def __init__(self, deck: Deck) -> None:
        self.name = deck.lines.name
        self.blocks: list[Elements] = []
        self.scopes: list[Scope] = []
        self.count = {NODES: 0, ELEMENTS: 0}
        self._points = [np.zeros((0, 3))]
        data_lines = sum(len(keyword.rows) for _, keywords in deck.instances for keyword in keywords)
        if data_lines > _LINES_PER_ELEMENT * MAX_ELEMENTS:
            raise InputError(f"{self.name}: its instances are over the limit of {MAX_ELEMENTS:,} elements; use fewer")
        instances: dict[str, Scope] = {}
        for keyword, keywords in deck.instances:
            name = keyword.word("name")
            if name in instances:
                raise keyword.fault("repeats the name of another; rename it")
            axes, shift = _placing(keyword)
            instances[name] = self._read(name, keywords, axes, shift, {})
        self.assembly = self._read("", deck.assembly, np.eye(3), np.zeros(3), instances)
        self.points = np.concatenate(self._points)
        if not self.count[ELEMENTS]:
            raise InputError(f"{self.name}: has no elements; add them, and an *Instance of each part")

    def title(self, kind: str, number: int) -> str:
        """The name that the deck has for this node or element."""
        scope = next(scope for scope in reversed(self.scopes) if scope.first[kind] <= number)
        return scope.title(scope.labels[kind][number - scope.first[kind]])

    def surfaces(self) -> Iterator[tuple[str, Keyword, Scope]]:
        """The name, keyword and scope of each surface that is made of element faces."""
        for scope in self.scopes:
            for keyword in scope.named("SURFACE"):
                if keyword.word("type", "ELEMENT") == "ELEMENT":
                    yield scope.title(keyword.word("name")), keyword, scope

    def faces(self, keyword: Keyword, scope: Scope, row: int, fields: list[str]) -> tuple[Ints, Ints]:
        """The elements of a line such as `set, S2` or `set, P2`, and the end nodes of that face of each."""
        elements, face_name = padded(fields, 2, "")
        face = re.fullmatch(r"[SP]([1-4])", label(face_name))
        if face is None:
            raise keyword.fault("needs a face, S1 to S4 or P1 to P4; no other load or surface is supported", row)
        members = scope.find(ELEMENTS, elements, keyword, row)
        side = int(face[1])
        found = [np.zeros((0, 3), np.int64)]
        for block in self.blocks:
            rows = np.flatnonzero(np.isin(block.numbers, members))
            if not len(rows):
                continue
            corners = 3 if block.nodes.shape[1] % 3 == 0 else 4
            if block.kind == COHESIVE or side > corners:
                raise keyword.fault(f"names face {side} of a {block.kind}, which cannot be used; name a solid's", row)
            ends = block.nodes[rows][:, [side - 1, side % corners]]
            found.append(np.c_[block.numbers[rows], ends])
        table = np.concatenate(found)
        return table[:, 0], table[:, 1:]

    def listed(self) -> list[Listed]:
        """The elements, with sets and surfaces as groups, for a case that takes only the mesh."""
        if any(block.kind == COHESIVE for block in self.blocks):
            self._check_no_thickness()
        element_sets = self._sets(ELEMENTS)
        labels = np.concatenate([scope.labels[ELEMENTS] for scope in self.scopes])
        listed = [_listed_block(block, labels, element_sets) for block in self.blocks]
        for name, keyword, scope in self.surfaces():
            for row, fields in keyword.fields():
                if len(fields) > 1:
                    _, ends = self.faces(keyword, scope, row, fields)
                    listed.append(_listed_group("line", name, ends))
        for name, nodes in self._sets(NODES):
            listed.append(_listed_group("vertex", name, nodes[:, None]))
        return listed

    def _sets(self, kind: str) -> list[tuple[str, Ints]]:
        return [(scope.title(name), members) for scope in self.scopes for name, members in scope.sets[kind].items()]

    def _check_no_thickness(self) -> None:
        nodes = np.concatenate([block.nodes for block in self.blocks if block.kind == COHESIVE])
        gaps = self.points[nodes[:, 0]] - self.points[nodes[:, 3]]
        if np.abs(gaps).max() > _NO_THICKNESS * np.ptp(self.points):
            raise InputError(f"{self.name}: its {COHESIVE} elements have thickness, so run it as a whole deck")

    def _read(self, name: str, keywords: list[Keyword], axes: Floats, shift: Floats, known: dict[str, Scope]) -> Scope:
        scope = Scope(name, keywords, axes, dict(self.count), known)
        self.scopes.append(scope)
        points = scope.read_nodes() @ axes.T + shift
        self._points.append(points)
        self.count[NODES] += len(points)
        self._read_elements(scope)
        self._read_sets(scope)
        return scope

    def _read_elements(self, scope: Scope) -> None:
        labels = [np.zeros(0, np.int64)]
        for keyword in scope.named("ELEMENT"):
            keyword.allow("type", "elset")
            table = element_table(keyword, _nodes_per_element(keyword))
            nodes = scope.element_nodes(keyword, table)
            numbers = self.count[ELEMENTS] + np.arange(len(table))
            if len(table):
                self.blocks.append(Elements(keyword.word("type"), nodes, numbers))
            self.count[ELEMENTS] += len(table)
            labels.append(table[:, 0])
            if "ELSET" in keyword.options:
                scope.add(ELEMENTS, keyword.word("elset"), numbers)
        scope.labels[ELEMENTS] = np.concatenate(labels)
        twice = repeated(np.sort(scope.labels[ELEMENTS]))
        if twice.size:
            raise scope.named("ELEMENT")[-1].fault(f"defines element {twice[0]} twice; renumber one")

    def _read_sets(self, scope: Scope) -> None:
        for keyword in scope.keywords:
            if keyword.name == "NSET" and "ELSET" in keyword.options:
                members = scope.find(ELEMENTS, keyword.word("elset"), keyword)
                for block in self.blocks:
                    nodes = block.nodes[np.isin(block.numbers, members)]
                    scope.add(NODES, keyword.word("nset"), nodes.ravel())
            elif keyword.name in ("NSET", "ELSET"):
                scope.read_set(keyword)


def _nodes_per_element(keyword: Keyword) -> int:
    kind = keyword.word("type")
    if kind == COHESIVE:
        return 4
    if kind[:3] in ("CPE", "CPS") and kind[3:] in SOLIDS:
        return int(kind[3])
    problem = "is 3D, and is not supported" if _THREE_DIMENSIONAL.match(kind) else "is not supported"
    raise keyword.fault(f"of type {kind[:40]} {problem}; use CPE or CPS {', '.join(SOLIDS)}, or {COHESIVE}")


def _listed_block(block: Elements, labels: Ints, sets: list[tuple[str, Ints]]) -> Listed:
    """A block with its rows in each element set. Cohesive elements become the lines of their first faces."""
    start = block.numbers[0]
    end = start + len(block.numbers)
    rows_in_set = {name: members[(members >= start) & (members < end)] - start for name, members in sets}
    groups: Groups = {(name, None): rows for name, rows in rows_in_set.items() if len(rows)}
    if block.kind == COHESIVE:
        return Listed("line", block.nodes[:, :2], labels[block.numbers], groups)
    return Listed(_KINDS[block.kind[3]], block.nodes, labels[block.numbers], groups)


def _listed_group(kind: str, name: str, nodes: Ints) -> Listed:
    return Listed(kind, nodes, nodes[:, 0], {(name, None): np.arange(len(nodes))})


def rotation(axis: Floats, degrees: float) -> Floats:
    """The matrix of a right-handed rotation about a unit vector."""
    cross = np.cross(np.eye(3), axis)
    angle = np.radians(degrees)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def _placing(keyword: Keyword) -> tuple[Floats, Floats]:
    """An instance's axes and shift. It is moved first, and then turned about the line from a to b."""
    rows = keyword.table()
    if len(rows) == 1 and len(rows[0]) == 7:
        rows.insert(0, [])  # It is turned without being moved.
    move, turn = padded(rows, 2, [])
    if len(rows) > 2 or len(move) > 3 or len(turn) not in (0, 7):
        raise keyword.fault("takes a line of x, y, z, and then one of two points and an angle; mend its data")
    shift = np.array(padded(move, 3, 0.0))
    if not turn:
        return np.eye(3), shift
    a, b = np.reshape(turn[:6], (2, 3))
    length = np.linalg.norm(b - a)
    if not length:
        raise keyword.fault("turns about an axis whose two points are one; mend its data")
    axes = rotation((b - a) / length, turn[6])
    return axes, a + axes @ (shift - a)
