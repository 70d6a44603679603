"""The data lines of boundary conditions, loads, equations and amplitudes. Dof 2n + 1 is node n along y."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import Geometry
from bondfem.build.abaqus.keywords import Keyword, label, padded
from bondfem.build.abaqus.scope import NODES, Scope
from bondfem.fem.constraints import LinearForm

# The axes that each named boundary condition holds.
_HELD_AXES = {
    "ENCASTRE": (0, 1),
    "PINNED": (0, 1),
    "XSYMM": (0,),
    "YSYMM": (1,),
    "ZSYMM": (),
    "XASYMM": (1,),
    "YASYMM": (0,),
    "ZASYMM": (0, 1),
}
_MOST_AMPLITUDE_POINTS = 2000  # guards the memory, since every load is tabulated at each point


@dataclass(frozen=True)
class Amplitude:
    """A factor on a load or a displacement that varies with time."""

    times: Floats
    values: Floats
    total_time: bool
    absolute: bool
    smooth: bool

    @classmethod
    def named_by(cls, user: Keyword, deck: Deck) -> "Amplitude | None":
        """The amplitude that the keyword `user` names, if it names one."""
        if "AMPLITUDE" not in user.options:
            return None
        for keyword in deck.named("AMPLITUDE"):
            if keyword.word("name") == user.word("amplitude"):
                return cls._read(keyword)
        raise user.fault(f"names the amplitude {user.word('amplitude')}, which is not defined; add it")

    @classmethod
    def _read(cls, keyword: Keyword) -> "Amplitude":
        keyword.allow(
            "name",
            "smooth",
            "fixedinterval",
            "begin",
            definition=("TABULAR", "SMOOTH STEP", "EQUALLY SPACED"),
            time=("STEP TIME", "TOTAL TIME"),
            value=("RELATIVE", "ABSOLUTE"),
        )
        data = np.array([value for row in keyword.table() for value in row])
        definition = keyword.word("definition", "")
        if definition == "EQUALLYSPACED":
            begin = keyword.number(keyword.word("begin", "0"))
            interval = keyword.number(keyword.word("fixedinterval"))
            times = begin + interval * np.arange(len(data))
            values = data
        else:
            times = data[::2]
            values = data[1::2]
        if not 0 < len(times) == len(values) <= _MOST_AMPLITUDE_POINTS or (np.diff(times) <= 0).any():
            raise keyword.fault(
                f"needs up to {_MOST_AMPLITUDE_POINTS} pairs of time, value, with the times rising; mend its data"
            )
        return cls(
            times,
            values,
            total_time=keyword.word("time", "") == "TOTALTIME",
            absolute=keyword.word("value", "") == "ABSOLUTE",
            smooth=definition == "SMOOTHSTEP",
        )

    def at(self, times: Floats) -> Floats:
        """The amplitude's values. It is level before its first point and after its last."""
        points = np.arange(len(self.times))
        interval, fraction = np.divmod(np.interp(times, self.times, points), 1)
        if self.smooth:
            fraction = fraction**3 * (10 - 15 * fraction + 6 * fraction**2)
        return np.interp(interval + fraction, points, self.values)


def boundaries(keyword: Keyword, geometry: Geometry) -> Iterator[tuple[int, Ints, float]]:
    """Each line's dofs and their displacement. Dofs 3 to 6 do not exist in the plane."""
    keyword.allow("amplitude", op=("MOD", "NEW"), type=("DISPLACEMENT",))
    for row, fields in keyword.fields():
        place, first, last, magnitude = padded(fields, 4, "")
        nodes = geometry.assembly.find(NODES, place, keyword, row)
        value = keyword.number(magnitude, row)
        axes = _HELD_AXES.get(label(first))
        if axes is None:
            start = keyword.whole(first, row)
            end = keyword.whole(last or first, row)
            if not start <= end <= 6 or (value and end > 2) or len(fields) > 4:
                raise keyword.fault("takes nodes, first dof, last dof, value, and can move dofs 1 and 2 only", row)
            axes = tuple(range(start - 1, min(end, 2)))
        dofs = 2 * nodes[:, None] + np.array(axes, np.int64)
        yield row, dofs.ravel(), value


def point_loads(keyword: Keyword, geometry: Geometry) -> Iterator[tuple[int, Ints, float]]:
    """Each line's dofs and their force. Every node of a set takes the whole force."""
    keyword.allow("amplitude", op=("MOD", "NEW"))
    for row, fields in keyword.fields():
        if len(fields) != 3 or keyword.whole(fields[1], row) > 2:
            raise keyword.fault("takes nodes, dof 1 or 2, force; mend the line", row)
        nodes = geometry.assembly.find(NODES, fields[0], keyword, row)
        axis = keyword.whole(fields[1], row) - 1
        yield row, 2 * nodes + axis, keyword.number(fields[2], row)


def pressures(keyword: Keyword, geometry: Geometry) -> Iterator[tuple[int, Ints, float]]:
    """Each line's faces, as rows of the element and two end nodes, and their pressure."""
    keyword.allow("amplitude", op=("MOD", "NEW"))
    for row, fields in keyword.fields():
        if keyword.name == "DLOAD":
            faces = [geometry.faces(keyword, geometry.assembly, row, fields)]
        else:
            faces = _surface_faces(keyword, geometry, row, fields)
        if len(fields) != 3 or not faces:
            raise keyword.fault("needs some faces and a pressure; mend the line", row)
        table = np.concatenate([np.c_[elements, ends] for elements, ends in faces])
        yield row, np.unique(table, axis=0), keyword.number(fields[2], row)


def _surface_faces(keyword: Keyword, geometry: Geometry, row: int, fields: list[str]) -> list[tuple[Ints, Ints]]:
    """The faces of the surface that a line of *Dsload names."""
    wanted, load_type = padded(fields, 2, "")
    surfaces = [(surface, scope) for name, surface, scope in geometry.surfaces() if name == label(wanted)]
    if not surfaces or label(load_type) != "P":
        raise keyword.fault("takes the name of an element-based *Surface, P, pressure; nothing else is supported", row)
    return [geometry.faces(surface, scope, *line) for surface, scope in surfaces for line in surface.fields()]


def temperatures(keyword: Keyword, geometry: Geometry, into: Floats) -> None:
    """Write each line's temperature into the array of all nodes' temperatures."""
    for row, fields in keyword.fields():
        if len(fields) > 2:
            raise keyword.fault("takes nodes, temperature; mend the line", row)
        place, magnitude = padded(fields, 2, "")
        temperature = keyword.number(magnitude, row)
        nodes = geometry.assembly.find(NODES, place, keyword, row)
        into[nodes] = temperature


def equations(geometry: Geometry) -> Iterator[LinearForm]:
    """The linear forms that each *Equation holds at zero."""
    for scope in geometry.scopes:
        for keyword in scope.named("EQUATION"):
            keyword.allow()
            for row, terms in _equation_terms(keyword):
                yield from _linear_forms(keyword, scope, row, terms)


def _equation_terms(keyword: Keyword) -> Iterator[tuple[int, list[str]]]:
    """Each equation's first line, and the node, dof and coefficient of all its terms in one list."""
    lines = keyword.fields()
    for row, head in lines:
        count = 3 * keyword.whole(head[0], row)
        terms: list[str] = []
        while len(terms) < count and (line := next(lines, None)):
            terms += line[1]
        if len(head) > 1 or len(terms) != count or any(keyword.whole(dof, row) > 2 for dof in terms[1::3]):
            raise keyword.fault("takes the number of terms, then node, dof 1 or 2, coefficient for each", row)
        yield row, terms


def _linear_forms(keyword: Keyword, scope: Scope, row: int, terms: list[str]) -> Iterator[LinearForm]:
    """Sets pair off node by node, and a single node goes with every node of the first set."""
    sets = [scope.find(NODES, text, keyword, row) for text in terms[::3]]
    if any(len(nodes) not in (1, len(sets[0])) for nodes in sets):
        raise keyword.fault("pairs sets of unlike sizes; give each as many nodes as the first, or one", row)
    axes = np.array([keyword.whole(dof, row) - 1 for dof in terms[1::3]])
    weights = np.array([keyword.number(text, row) for text in terms[2::3]])
    for nodes in np.column_stack(np.broadcast_arrays(*sets)):
        yield LinearForm(2 * nodes + axes, weights)
