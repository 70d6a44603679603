"""The nodes, elements and sets that one instance, or the assembly, can name."""

from dataclasses import dataclass, field

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.abaqus.keywords import LARGEST_WHOLE, Keyword, label, padded
from bondfem.build.readers.grouped import places_of

MAX_ELEMENTS = 5_000_000  # guards against a small deck whose many instances would fill the memory
NODES = "node"
ELEMENTS = "element"

_MOST_DIGITS = 15  # of a node's or an element's number, which is below LARGEST_WHOLE
_MOST_SETS_SHOWN = 40  # keeps the message about a missing set readable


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
        """The name that a set, node or element of this scope has in the assembly."""
        return f"{self.name}.{name}" if self.name else str(name)

    def find(self, kind: str, text: str, keyword: Keyword, row: int | None = None) -> Ints:
        """The members of a set, or one by its number. Either may follow an instance's name and a dot."""
        name = label(text)
        if name in self.sets[kind]:
            return self.sets[kind][name]
        if name.isascii() and name.isdigit() and len(name) <= _MOST_DIGITS:
            number = self._numbers_by_label(kind).get(int(name))
            if number is None:
                raise keyword.fault(f"names {kind} {self.title(name)}, which is not defined; mend the number", row)
            return np.array([number])
        head, _, tail = name.partition(".")
        if head in self.instances and tail:
            return self.instances[head].find(kind, tail, keyword, row)
        present = [scope.title(known) for scope in (self, *self.instances.values()) for known in scope.sets[kind]]
        shown = ", ".join(present[:_MOST_SETS_SHOWN]) or "none"
        raise keyword.fault(f"names the {kind} set {text[:80]!r}, which is not defined; there are: {shown}", row)

    def _numbers_by_label(self, kind: str) -> dict[int, int]:
        if kind not in self._index:
            numbered = enumerate(self.labels[kind].tolist(), self.first[kind])
            self._index[kind] = {own_label: number for number, own_label in numbered}
        return self._index[kind]

    def add(self, kind: str, name: str, members: Ints, in_order: bool = False) -> None:
        """Add members to a set. It holds each once, and is sorted unless they are to stay `in_order`."""
        earlier = self.sets[kind].get(name, members[:0])
        members = np.r_[earlier, members]
        _, first = np.unique(members, return_index=True)
        if in_order:
            first = np.sort(first)
        self.sets[kind][name] = members[first]

    def read_set(self, keyword: Keyword) -> None:
        kind = NODES if keyword.name == "NSET" else ELEMENTS
        name_option = keyword.name.lower()
        keyword.allow(name_option, "generate", "instance", "internal", "unsorted")
        source = self.instances.get(keyword.word("instance", "")) if "INSTANCE" in keyword.options else self
        if source is None:
            raise keyword.fault(f"names an instance that is not defined; choose from {', '.join(self.instances)}")
        parts = [np.zeros(0, np.int64)]
        for row, fields in keyword.fields():
            if "GENERATE" in keyword.options:
                parts.append(source._generated(kind, keyword, row, fields))
            else:
                parts += [source.find(kind, text, keyword, row) for text in fields if text]
        self.add(kind, keyword.word(name_option), np.concatenate(parts), "UNSORTED" in keyword.options)

    def _generated(self, kind: str, keyword: Keyword, row: int, fields: list[str]) -> Ints:
        """The members in a range of labels. Labels that nothing has are passed over."""
        numbers = [keyword.whole(text, row) for text in fields]
        if len(numbers) not in (2, 3) or numbers[1] < numbers[0]:
            raise keyword.fault("with generate needs first, last, increment; mend the line", row)
        start, end, step = padded(numbers, 3, 1)
        labels = self.labels[kind]
        offset = 0
        if kind == NODES:
            # The nodes' labels are sorted, so only a stretch of them need be searched.
            offset, stop = np.searchsorted(labels, [start, end + 1])
            labels = labels[offset:stop]
        in_range = (labels >= start) & (labels <= end) & ((labels - start) % step == 0)
        return self.first[kind] + offset + np.flatnonzero(in_range)

    def read_nodes(self) -> Floats:
        """Read every *Node, and return the positions in the part, in the order of the nodes' labels."""
        keywords = self.named("NODE")
        tables = [_node_table(keyword) for keyword in keywords]
        table = np.concatenate([np.zeros((0, 4)), *tables])
        table = table[np.argsort(table[:, 0], kind="stable")]
        labels = table[:, 0].astype(np.int64)
        self.labels[NODES] = labels
        twice = repeated(labels)
        if twice.size:
            raise keywords[-1].fault(f"defines node {twice[0]} twice; renumber one")
        for keyword, own in zip(keywords, tables, strict=True):
            if "NSET" in keyword.options:
                self.add(NODES, keyword.word("nset"), self.first[NODES] + np.searchsorted(labels, own[:, 0]))
        return table[:, 1:]

    def element_nodes(self, keyword: Keyword, table: Ints) -> Ints:
        """The nodes of the elements in an `element_table`, numbered through the whole deck."""
        nodes = places_of(self.labels[NODES], table[:, 1:])
        missing = np.argwhere(nodes < 0)
        if len(missing):
            row, column = missing[0]
            raise keyword.fault(
                f"gives element {table[row, 0]} the node {table[row, column + 1]}, which is not defined; add it",
                keyword.rows[row] if len(keyword.rows) == len(table) else None,
            )
        return self.first[NODES] + nodes


def repeated(sorted_labels: Ints) -> Ints:
    return sorted_labels[1:][np.diff(sorted_labels) == 0]


def _node_table(keyword: Keyword) -> Floats:
    """Each node's label, x, y and z."""
    keyword.allow("nset", system=("R",))
    table = keyword.array(float)
    if table is None or not _is_node_table(table):
        table = _nodes_line_by_line(keyword)
    return np.pad(table, ((0, 0), (0, 4 - table.shape[1])))


def _is_node_table(table: Floats) -> bool:
    if table.shape[1] not in (3, 4) or not (np.abs(table) < LARGEST_WHOLE).all():
        return False
    return not (table[:, 0] % 1).any()


def _nodes_line_by_line(keyword: Keyword) -> Floats:
    """This is the slow way, which reads uneven lines and can name a faulty one."""
    rows = []
    for row, fields in keyword.fields():
        if keyword.lines.text[row].count(",") < 2:
            raise keyword.fault("needs number, x, y on each line; is the deck truncated?", row)
        node = keyword.whole(fields[0], row)
        position = [keyword.number(text, row) for text in padded(fields[1:], 3, "")]
        rows.append([node, *position])
    return np.array(rows, float).reshape(-1, 4)


def element_table(keyword: Keyword, width: int) -> Ints:
    """Each element's number and nodes. A line that ends in a comma goes on, until the element is whole."""
    table = keyword.array(np.int64)
    if table is not None and table.shape[1] == width + 1:
        return table
    rows = []
    element: list[int] = []  # the number and nodes of the one being read
    row = keyword.at
    for row, fields in keyword.fields():
        element += [keyword.whole(text, row) for text in fields]
        if len(element) == width + 1:
            rows.append(element)
            element = []
        elif len(element) > width + 1 or not keyword.lines.text[row].rstrip().endswith(","):
            break
    if element:
        problem = f"gives element {element[0]} {len(element) - 1} nodes, not {width}; is the deck truncated?"
        raise keyword.fault(problem, row)
    return np.array(rows, np.int64).reshape(-1, width + 1)
