"""The data lines of boundary conditions, loads, equations and amplitudes. Dof 2n + 1 is node n along y."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import Geometry
from bondfem.build.abaqus.keywords import Keyword, label
from bondfem.build.abaqus.scope import NODES
from bondfem.fem.model import LinearForm

_TYPES = {"ENCASTRE": (0, 1), "PINNED": (0, 1), "XSYMM": (0,), "YSYMM": (1,), "ZSYMM": ()}
_TYPES |= {"XASYMM": (1,), "YASYMM": (0,), "ZASYMM": (0, 1)}


@dataclass(frozen=True)
class Amplitude:
    times: Floats
    values: Floats
    total_time: bool
    absolute: bool
    smooth: bool

    @classmethod
    def named_by(cls, user: Keyword, deck: Deck) -> "Amplitude | None":
        if "AMPLITUDE" not in user.options:
            return None
        keyword = next((k for k in deck.named("AMPLITUDE") if k.word("name") == user.word("amplitude")), None)
        if keyword is None:
            raise user.fault(f"names the amplitude {user.word('amplitude')}, which is not defined; add it")
        keyword.allow(
            *("name", "smooth", "fixedinterval", "begin"),
            definition=("TABULAR", "SMOOTH STEP", "EQUALLY SPACED"),
            time=("STEP TIME", "TOTAL TIME"),
            value=("RELATIVE", "ABSOLUTE"),
        )
        data, definition = np.array([value for row in keyword.table() for value in row]), keyword.word("definition", "")
        times, values = data[::2], data[1::2]
        if definition == "EQUALLYSPACED":
            begin, interval = keyword.number(keyword.word("begin", "0")), keyword.number(keyword.word("fixedinterval"))
            times, values = begin + interval * np.arange(len(data)), data
        if not 0 < len(times) == len(values) <= 2000 or (np.diff(times) <= 0).any():
            raise keyword.fault("needs up to 2000 pairs of time, value, with the times rising; mend its data")
        total, absolute = keyword.word("time", "") == "TOTALTIME", keyword.word("value", "") == "ABSOLUTE"
        return cls(times, values, total, absolute, definition == "SMOOTHSTEP")

    def at(self, times: Floats) -> Floats:
        """Level before its first point and after its last."""
        whole, part = np.divmod(np.interp(times, self.times, np.arange(len(self.times))), 1)
        part = part**3 * (10 - 15 * part + 6 * part**2) if self.smooth else part
        return np.interp(whole + part, np.arange(len(self.times)), self.values)


def boundaries(keyword: Keyword, geometry: Geometry) -> Iterator[tuple[int, Ints, float]]:
    """Each line's dofs and their displacement. Dofs 3 to 6 do not exist in the plane."""
    keyword.allow("amplitude", op=("MOD", "NEW"), type=("DISPLACEMENT",))
    for row, fields in keyword.fields():
        nodes, (first, last, text) = geometry.assembly.find(NODES, fields[0], keyword, row), [*fields, "", "", ""][1:4]
        axes, value = _TYPES.get(label(first)), keyword.number(text, row)
        if axes is None:
            start, end = keyword.whole(first, row), keyword.whole(last or first, row)
            if not start <= end <= 6 or (value and end > 2) or len(fields) > 4:
                raise keyword.fault("takes nodes, first dof, last dof, value, and can move dofs 1 and 2 only", row)
            axes = tuple(range(start - 1, min(end, 2)))
        yield row, (2 * nodes[:, None] + np.array(axes, np.int64)).ravel(), value


def point_loads(keyword: Keyword, geometry: Geometry) -> Iterator[tuple[int, Ints, float]]:
    """Each node of a set takes the whole force."""
    keyword.allow("amplitude", op=("MOD", "NEW"))
    for row, fields in keyword.fields():
        if len(fields) != 3 or keyword.whole(fields[1], row) > 2:
            raise keyword.fault("takes nodes, dof 1 or 2, force; mend the line", row)
        nodes = geometry.assembly.find(NODES, fields[0], keyword, row)
        yield row, 2 * nodes + keyword.whole(fields[1], row) - 1, keyword.number(fields[2], row)


def pressures(keyword: Keyword, geometry: Geometry) -> Iterator[tuple[int, Ints, float]]:
    """Each line's faces, as rows of the element and two end nodes, and their pressure."""
    keyword.allow("amplitude", op=("MOD", "NEW"))
    for row, fields in keyword.fields():
        if keyword.name == "DLOAD":
            faces = [geometry.faces(keyword, geometry.assembly, row, fields)]
        else:
            found = [(own, scope) for name, own, scope in geometry.surfaces() if name == label(fields[0])]
            if not found or label([*fields, ""][1]) != "P":
                raise keyword.fault(
                    "takes the name of an element-based *Surface, P, pressure; nothing else is supported", row
                )
            faces = [geometry.faces(own, scope, *line) for own, scope in found for line in own.fields()]
        if len(fields) != 3 or not faces:
            raise keyword.fault("needs some faces and a pressure; mend the line", row)
        yield row, np.unique(np.concatenate([np.c_[face] for face in faces]), axis=0), keyword.number(fields[2], row)


def temperatures(keyword: Keyword, geometry: Geometry, into: Floats) -> None:
    for row, fields in keyword.fields():
        if len(fields) > 2:
            raise keyword.fault("takes nodes, temperature; mend the line", row)
        into[geometry.assembly.find(NODES, fields[0], keyword, row)] = keyword.number([*fields, ""][1], row)


def equations(geometry: Geometry) -> Iterator[LinearForm]:
    """Sets pair off node by node; a single node goes with every one of the first set."""
    for scope in geometry.scopes:
        for keyword in scope.named("EQUATION"):
            keyword.allow()
            lines = keyword.fields()
            for row, head in lines:
                count, words = 3 * keyword.whole(head[0], row), list[str]()
                while len(words) < count and (line := next(lines, None)):
                    words += line[1]
                if len(head) > 1 or len(words) != count or any(keyword.whole(dof, row) > 2 for dof in words[1::3]):
                    raise keyword.fault("takes the number of terms, then node, dof 1 or 2, coefficient for each", row)
                sets = [scope.find(NODES, text, keyword, row) for text in words[::3]]
                if any(len(nodes) not in (1, len(sets[0])) for nodes in sets):
                    raise keyword.fault("pairs sets of unlike sizes; give each as many nodes as the first, or one", row)
                axes = np.array([keyword.whole(dof, row) - 1 for dof in words[1::3]])
                weights = np.array([keyword.number(text, row) for text in words[2::3]])
                yield from (
                    LinearForm(2 * nodes + axes, weights) for nodes in np.column_stack(np.broadcast_arrays(*sets))
                )
