"""The nodes and elements of a deck, with each instance moved into place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.keywords import Keyword, label
from bondfem.build.abaqus.scope import ELEMENTS, MAX_ELEMENTS, NODES, Scope, element_table
from bondfem.build.readers.grouped import Listed
from bondfem.errors import InputError

COHESIVE = "COH2D4"
SOLIDS = {"3": "tri3", "4": "quad4", "4I": "quad4i", "4R": "quad4i", "6": "tri6", "8": "quad8", "8R": "quad8"}

_KINDS = {"3": "triangle", "4": "quad", "6": "triangle6", "8": "quad8"}


@dataclass(frozen=True)
class Elements:
    kind: str  # Abaqus's
    nodes: Ints
    numbers: Ints  # among all of the deck's elements


class Geometry:
    def __init__(self, deck: Deck) -> None:
        self.name, self.blocks, self.scopes = deck.lines.name, list[Elements](), list[Scope]()
        self._points, self.count = [np.zeros((0, 3))], {NODES: 0, ELEMENTS: 0}
        if sum(len(k.rows) for _, own in deck.instances for k in own) > 4 * MAX_ELEMENTS:
            raise InputError(f"{self.name}: its instances are over the limit of {MAX_ELEMENTS:,} elements; use fewer")
        instances: dict[str, Scope] = {}
        for keyword, keywords in deck.instances:
            if keyword.word("name") in instances:
                raise keyword.fault("repeats the name of another; rename it")
            instances[keyword.word("name")] = self._read(keyword.word("name"), keywords, *_placing(keyword), {})
        self.assembly = self._read("", deck.assembly, np.eye(3), np.zeros(3), instances)
        self.points = np.concatenate(self._points)
        if not self.count[ELEMENTS]:
            raise InputError(f"{self.name}: has no elements; add them, and an *Instance of each part")

    def title(self, kind: str, number: int) -> str:
        """As the deck calls this node or element."""
        scope = next(scope for scope in reversed(self.scopes) if scope.first[kind] <= number)
        return scope.title(scope.labels[kind][number - scope.first[kind]])

    def surfaces(self) -> Iterator[tuple[str, Keyword, Scope]]:
        for scope in self.scopes:
            for keyword in scope.named("SURFACE"):
                if keyword.word("type", "ELEMENT") == "ELEMENT":
                    yield scope.title(keyword.word("name")), keyword, scope

    def faces(self, keyword: Keyword, scope: Scope, row: int, fields: list[str]) -> tuple[Ints, Ints]:
        """For a line such as `set, S2` or `set, P2`: the elements, and the end nodes of that face of each."""
        face = re.fullmatch(r"[SP]([1-4])", label([*fields, ""][1]))
        if face is None:
            raise keyword.fault("needs a face, S1 to S4 or P1 to P4; no other load or surface is supported", row)
        members, side, found = scope.find(ELEMENTS, fields[0], keyword, row), int(face[1]), []
        for block in self.blocks:
            if len(rows := np.flatnonzero(np.isin(block.numbers, members))):
                corners = 3 if block.nodes.shape[1] % 3 == 0 else 4
                if block.kind == COHESIVE or side > corners:
                    raise keyword.fault(
                        f"names face {side} of a {block.kind}, which cannot be used; name a solid's", row
                    )
                found.append(np.c_[block.numbers[rows], block.nodes[rows][:, [side - 1, side % corners]]])
        table = np.concatenate([np.zeros((0, 3), np.int64), *found])
        return table[:, 0], table[:, 1:]

    def listed(self) -> list[Listed]:
        """For a case that takes only the mesh: the solids, with sets and surfaces as groups."""
        if any(block.kind == COHESIVE for block in self.blocks):
            self._check_no_thickness()
        sets = {kind: [(s.title(n), m) for s in self.scopes for n, m in s.sets[kind].items()] for kind in self.count}
        labels, listed = np.concatenate([scope.labels[ELEMENTS] for scope in self.scopes]), []
        for block in self.blocks:
            cohesive, start, count = block.kind == COHESIVE, block.numbers[0], len(block.numbers)
            rows = {(name, None): own[(own >= start) & (own < start + count)] - start for name, own in sets[ELEMENTS]}
            kind, nodes = ("line", block.nodes[:, :2]) if cohesive else (_KINDS[block.kind[3]], block.nodes)
            listed.append(Listed(kind, nodes, labels[block.numbers], {k: r for k, r in rows.items() if len(r)}))
        edges = [
            ("line", name, self.faces(keyword, scope, row, fields)[1])
            for name, keyword, scope in self.surfaces()
            for row, fields in keyword.fields()
            if len(fields) > 1
        ]
        for kind, name, nodes in [*edges, *(("vertex", name, own[:, None]) for name, own in sets[NODES])]:
            listed.append(Listed(kind, nodes, nodes[:, 0], {(name, None): np.arange(len(nodes))}))
        return listed

    def _check_no_thickness(self) -> None:
        corners = self.points[np.concatenate([block.nodes for block in self.blocks if block.kind == COHESIVE])]
        if np.abs(corners[:, 0] - corners[:, 3]).max() > 1e-9 * np.ptp(self.points):
            raise InputError(f"{self.name}: its {COHESIVE} elements have thickness, so run it as a whole deck")

    def _read(self, name: str, keywords: list[Keyword], axes: Floats, shift: Floats, known: dict[str, Scope]) -> Scope:
        scope = Scope(name, keywords, axes, dict(self.count), known)
        self.scopes.append(scope)
        self._points.append(scope.read_nodes() @ axes.T + shift)
        self.count[NODES] += len(self._points[-1])
        labels = [np.zeros(0, np.int64)]
        for keyword in scope.named("ELEMENT"):
            keyword.allow("type", "elset")
            kind = keyword.word("type")
            if kind != COHESIVE and not (kind[:3] in ("CPE", "CPS") and kind[3:] in SOLIDS):
                three = "is 3D, and " if re.match(r"D?C3D|COH3D|SC?\d|M3D|B3", kind) else ""
                raise keyword.fault(
                    f"of type {kind[:40]} {three}is not supported; use CPE or CPS {', '.join(SOLIDS)}, or {COHESIVE}"
                )
            table = element_table(keyword, 4 if kind == COHESIVE else int(kind[3]))
            numbers = self.count[ELEMENTS] + np.arange(len(table))
            self.blocks += [Elements(kind, scope.element_nodes(keyword, table), numbers)] * bool(len(table))
            self.count[ELEMENTS] += len(table)
            labels.append(table[:, 0])
            if "ELSET" in keyword.options:
                scope.add(ELEMENTS, keyword.word("elset"), numbers)
        ranked = np.sort(scope.labels.setdefault(ELEMENTS, np.concatenate(labels)))
        if (twice := ranked[1:][np.diff(ranked) == 0]).size:
            raise scope.named("ELEMENT")[-1].fault(f"defines element {twice[0]} twice; renumber one")
        for keyword in keywords:
            if keyword.name == "NSET" and "ELSET" in keyword.options:
                members = scope.find(ELEMENTS, keyword.word("elset"), keyword)
                for block in self.blocks:
                    scope.add(NODES, keyword.word("nset"), block.nodes[np.isin(block.numbers, members)].ravel())
            elif keyword.name in ("NSET", "ELSET"):
                scope.read_set(keyword)
        return scope


def rotation(axis: Floats, degrees: float) -> Floats:
    """Right-handed, about a unit vector."""
    cross, angle = np.cross(np.eye(3), axis), np.radians(degrees)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def _placing(keyword: Keyword) -> tuple[Floats, Floats]:
    """An instance is moved first, and then turned about the line from a to b."""
    rows = keyword.table()
    if len(rows) == 1 and len(rows[0]) == 7:
        rows.insert(0, [])
    if len(rows) > 2 or (rows and len(rows[0]) > 3) or (len(rows) == 2 and len(rows[1]) != 7):
        raise keyword.fault("takes a line of x, y, z, and then one of two points and an angle; mend its data")
    shift = np.array([*(rows[0] if rows else ()), 0, 0, 0][:3], float)
    if len(rows) < 2:
        return np.eye(3), shift
    a, b = np.reshape(rows[1][:6], (2, 3))
    if not np.linalg.norm(b - a):
        raise keyword.fault("turns about an axis whose two points are one; mend its data")
    axes = rotation((b - a) / np.linalg.norm(b - a), rows[1][6])
    return axes, a + axes @ (shift - a)
