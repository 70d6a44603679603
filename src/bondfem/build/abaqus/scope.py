"""The nodes, elements and sets that one instance, or the assembly, can name."""

from dataclasses import dataclass, field

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.keywords import Keyword, label
from bondfem.build.readers.grouped import places_of

MAX_ELEMENTS = 5_000_000
NODES, ELEMENTS = "node", "element"


@dataclass(eq=False)
class Scope:
    """Nodes and elements are numbered on through the whole deck, from `first`."""

    name: str
    keywords: list[Keyword]
    axes: Floats  # the part's, as columns
    first: dict[str, int]
    instances: dict[str, "Scope"] = field(default_factory=dict)
    labels: dict[str, Ints] = field(default_factory=dict)
    sets: dict[str, dict[str, Ints]] = field(default_factory=lambda: {NODES: {}, ELEMENTS: {}})
    _index: dict[str, dict[int, int]] = field(default_factory=dict)

    def named(self, name: str) -> list[Keyword]:
        return [keyword for keyword in self.keywords if keyword.name == name]

    def title(self, name: object) -> str:
        return f"{self.name}.{name}" if self.name else str(name)

    def find(self, kind: str, text: str, keyword: Keyword, row: int | None = None) -> Ints:
        """The members of a set, or one by its number. Either may follow an instance's name and a dot."""
        name = label(text)
        if name in self.sets[kind]:
            return self.sets[kind][name]
        if name.isascii() and name.isdigit() and len(name) < 16:
            if kind not in self._index:
                self._index[kind] = {n: i for i, n in enumerate(self.labels[kind].tolist(), self.first[kind])}
            if int(name) not in self._index[kind]:
                raise keyword.fault(f"names {kind} {self.title(name)}, which is not defined; mend the number", row)
            return np.array([self._index[kind][int(name)]])
        head, _, tail = name.partition(".")
        if head in self.instances and tail:
            return self.instances[head].find(kind, tail, keyword, row)
        present = [scope.title(known) for scope in (self, *self.instances.values()) for known in scope.sets[kind]]
        raise keyword.fault(
            f"names the {kind} set {text[:80]!r}, which is not defined; there are: {', '.join(present[:40]) or 'none'}",
            row,
        )

    def add(self, kind: str, name: str, members: Ints, in_order: bool = False) -> None:
        members = np.r_[self.sets[kind].get(name, members[:0]), members]
        first = np.unique(members, return_index=True)[1]
        self.sets[kind][name] = members[np.sort(first) if in_order else first]

    def read_set(self, keyword: Keyword) -> None:
        kind, own = (NODES, "nset") if keyword.name == "NSET" else (ELEMENTS, "elset")
        keyword.allow(own, "generate", "instance", "internal", "unsorted")
        source = self.instances.get(keyword.word("instance", "")) if "INSTANCE" in keyword.options else self
        if source is None:
            raise keyword.fault(f"names an instance that is not defined; choose from {', '.join(self.instances)}")
        parts = [np.zeros(0, np.int64)]
        for row, fields in keyword.fields():
            if "GENERATE" in keyword.options:
                parts.append(source._generated(kind, keyword, row, fields))
            else:
                parts += [source.find(kind, text, keyword, row) for text in fields if text]
        self.add(kind, keyword.word(own), np.concatenate(parts), "UNSORTED" in keyword.options)

    def _generated(self, kind: str, keyword: Keyword, row: int, fields: list[str]) -> Ints:
        """Numbers in the range that nothing has are passed over."""
        numbers = [keyword.whole(text, row) for text in fields]
        if len(numbers) not in (2, 3) or numbers[1] < numbers[0]:
            raise keyword.fault("with generate needs first, last, increment; mend the line", row)
        (start, end, step), labels = [*numbers, 1][:3], self.labels[kind]
        within = slice(*np.searchsorted(labels, [start, end + 1])) if kind == NODES else slice(0, len(labels))
        own = labels[within]
        return (
            self.first[kind]
            + within.start
            + np.flatnonzero((own >= start) & (own <= end) & ((own - start) % step == 0))
        )

    def read_nodes(self) -> Floats:
        """Their positions in the part, in the order of their numbers."""
        keywords = self.named("NODE")
        tables = [_node_table(keyword) for keyword in keywords]
        table = np.concatenate([np.zeros((0, 4)), *tables])
        table = table[np.argsort(table[:, 0], kind="stable")]
        labels = self.labels[NODES] = table[:, 0].astype(np.int64)
        if (twice := labels[1:][np.diff(labels) == 0]).size:
            raise keywords[-1].fault(f"defines node {twice[0]} twice; renumber one")
        for keyword, own in zip(keywords, tables, strict=True):
            if "NSET" in keyword.options:
                self.add(NODES, keyword.word("nset"), self.first[NODES] + np.searchsorted(labels, own[:, 0]))
        return table[:, 1:]

    def element_nodes(self, keyword: Keyword, table: Ints) -> Ints:
        nodes = places_of(self.labels[NODES], table[:, 1:])
        for row, column in np.argwhere(nodes < 0)[:1]:
            raise keyword.fault(
                f"gives element {table[row, 0]} the node {table[row, column + 1]}, which is not defined; add it",
                keyword.rows[row] if len(keyword.rows) == len(table) else None,
            )
        return self.first[NODES] + nodes


def _node_table(keyword: Keyword) -> Floats:
    keyword.allow("nset", system=("R",))
    table = keyword.array(float)
    if table is None or table.shape[1] not in (3, 4) or not (np.abs(table) < 1e15).all() or (table[:, 0] % 1).any():
        rows = []
        for row, fields in keyword.fields():
            if keyword.lines.text[row].count(",") < 2:
                raise keyword.fault("needs number, x, y on each line; is the deck truncated?", row)
            rows.append(
                [keyword.whole(fields[0], row), *(keyword.number(text, row) for text in [*fields, "", "", ""][1:4])]
            )
        table = np.array(rows, float).reshape(-1, 4)
    return np.pad(table, ((0, 0), (0, 4 - table.shape[1])))


def element_table(keyword: Keyword, width: int) -> Ints:
    """Each element's number and nodes. A line that ends in a comma goes on, until the element is whole."""
    table = keyword.array(np.int64)
    if table is not None and table.shape[1] == width + 1:
        return table
    rows, own, row = [], list[int](), keyword.at
    for row, fields in keyword.fields():
        own += [keyword.whole(text, row) for text in fields]
        if len(own) == width + 1:
            rows.append(own)
            own = []
        elif len(own) > width + 1 or not keyword.lines.text[row].rstrip().endswith(","):
            break
    if own:
        raise keyword.fault(f"gives element {own[0]} {len(own) - 1} nodes, not {width}; is the deck truncated?", row)
    return np.array(rows, np.int64).reshape(-1, width + 1)
