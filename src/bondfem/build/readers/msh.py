"""gmsh's text formats 2.2 and 4.1. meshio would lose the elements' numbers, and all but one of a surface's groups."""

import re
import warnings
from collections.abc import Iterator

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.readers.grouped import GroupedMesh, Groups, Listed, grouped_mesh, places_of, rows_by_value
from bondfem.errors import InputError

# By gmsh's number: meshio's name, the dimension, and the number of nodes.
_TYPES = {
    15: ("vertex", 0, 1),
    1: ("line", 1, 2),
    8: ("line3", 1, 3),
    2: ("triangle", 2, 3),
    9: ("triangle6", 2, 6),
    3: ("quad", 2, 4),
    16: ("quad8", 2, 8),
    10: ("quad9", 2, 9),
}
_SOLIDS = {4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 92, 93}  # gmsh's numbers for 3D elements
_PHYSICAL_NAME = re.compile(r'^[ \t]*(\d)\s+(\d+)\s+"(.*)"', re.MULTILINE)  # its dimension, number and name
_HEADER = 4  # In format 4.1, each section and each block of nodes or elements begins with this many numbers.

# gmsh's type, each element's number and nodes, and the rows in each physical group.
_Block = tuple[int, Ints, dict[int, Ints]]


def read_msh(text: str, where: str) -> GroupedMesh:
    """Read the text of a .msh file. `where` names the file in messages."""
    try:
        return _read(text, where)
    except InputError:
        raise
    except (ValueError, IndexError, KeyError, OverflowError, DeprecationWarning):
        raise InputError(f"{where}: its nodes or elements are damaged or truncated; save it from gmsh again") from None


def _read(text: str, where: str) -> GroupedMesh:
    def section(name: str, needed: bool = True) -> str:
        start = text.find(f"${name}")
        end = text.find(f"$End{name}")
        if start < 0 and not needed:
            return ""
        if not 0 <= start < end:
            raise InputError(f"{where}: has no $End{name}, so it is truncated; save it from gmsh again")
        return text[start + len(name) + 1 : end]

    if "$PartitionedEntities" in text:
        raise InputError(f"{where}: is partitioned; save it from gmsh in one piece")
    named = _PHYSICAL_NAME.findall(section("PhysicalNames", needed=False))
    names = {(int(dimension), int(number)): name for dimension, number, name in named}
    nodes = _numbers(section("Nodes"), float)
    elements = _numbers(section("Elements"), np.int64)
    version = section("MeshFormat").split()[0]
    if version.startswith("2"):
        labels, points = _nodes_2(nodes)
        blocks = list(_elements_2(elements, where))
    else:
        groups = _entities(_numbers(section("Entities", needed=False), float))
        labels, points = _nodes_4(nodes)
        blocks = list(_elements_4(elements, groups, where))
    if len(np.unique(labels)) < len(labels):
        raise InputError(f"{where}: two nodes have one number; save it from gmsh again")
    return grouped_mesh(points, _listed(blocks, labels.astype(np.int64), names), where)


def _listed(blocks: list[_Block], labels: Ints, names: dict[tuple[int, int], str]) -> list[Listed]:
    """The blocks with their groups named, and with the places of their nodes instead of the nodes' labels."""
    # The nodes of all blocks are looked up together, so that the labels are sorted only once.
    wanted = [table[:, 1:].ravel() for _, table, _ in blocks]
    places = places_of(labels, np.concatenate([np.zeros(0, np.int64), *wanted]))
    listed = []
    at = 0
    for code, table, rows_in_group in blocks:
        kind, dimension, width = _TYPES[code]
        end = at + len(table) * width
        groups: Groups = {}
        for tag, rows in rows_in_group.items():
            if tag:  # Zero stands for no group.
                groups[names.get((dimension, tag), ""), tag] = rows
        listed.append(Listed(kind, places[at:end].reshape(-1, width), table[:, 0], groups))
        at = end
    return listed


def _numbers(text: str, kind: type) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # older numpy only warns of text that is no number
        return np.fromstring(text, kind, sep=" ") if text.strip() else np.zeros(0, kind)


def _width(code: int, where: str) -> int:
    """The number of nodes that an element of gmsh's type `code` has."""
    if code in _SOLIDS:
        raise InputError(f"{where}: the mesh is 3D; give a 2D section of the joint")
    if code not in _TYPES:
        raise InputError(f"{where}: gmsh's element type {code} cannot be used; mesh in 2D, with order 1 or 2")
    return _TYPES[code][2]


def _nodes_2(numbers: Floats) -> tuple[Floats, Floats]:
    """The labels and positions of the nodes, in format 2.2."""
    table = numbers[1:].reshape(int(numbers[0]), 4)
    return table[:, 0], table[:, 1:]


def _elements_2(numbers: Ints, where: str) -> Iterator[_Block]:
    """In format 2.2, an element is its number, its type, a count of tags, the tags and its nodes.

    The first tag is its physical group.
    """
    words = numbers.tolist()
    found = []
    at = 1
    for _ in range(words[0]):
        found.append(at)
        at += 3 + abs(words[at + 2]) + _width(words[at + 1], where)
    if at != len(words):
        raise ValueError
    starts = np.array(found, np.int64)
    for code, rows in rows_by_value(numbers[starts + 1]).items():
        start = starts[rows]
        tag_count = numbers[start + 2]
        group = np.where(tag_count > 0, np.abs(numbers[start + 3]), 0)
        first_node = start + 3 + tag_count
        nodes = numbers[first_node[:, None] + np.arange(_width(code, where))]
        yield code, np.c_[numbers[start], nodes], rows_by_value(group)


def _entities(numbers: Floats) -> dict[tuple[int, int], list[int]]:
    """The physical groups of each entity, by its dimension and number."""
    groups = {}
    at = _HEADER
    for dimension, count in enumerate(numbers[:_HEADER]):
        for _ in range(int(count)):
            tag = int(numbers[at])
            at += 7 if dimension else 4  # past the tag, and a bounding box or a point's position
            end = at + 1 + abs(int(numbers[at]))
            groups[dimension, tag] = [abs(int(group)) for group in numbers[at + 1 : end]]
            at = end
            if dimension:
                at += 1 + abs(int(numbers[at]))  # past the entities that bound it
    return groups


def _nodes_4(numbers: Floats) -> tuple[Floats, Floats]:
    """In format 4.1, each block of nodes gives all of its labels and then all of its positions."""
    labels = []
    points = []
    at = _HEADER
    for _ in range(int(numbers[0])):
        dimension, _, parametric, count = (abs(int(number)) for number in numbers[at : at + _HEADER])
        first_label = at + _HEADER
        first_position = first_label + count
        width = 3 + dimension * parametric
        at = first_position + count * width
        labels.append(numbers[first_label:first_position])
        points.append(numbers[first_position:at].reshape(count, width)[:, :3])
    if at != len(numbers):
        raise ValueError
    return np.concatenate(labels), np.concatenate(points)


def _elements_4(numbers: Ints, groups: dict[tuple[int, int], list[int]], where: str) -> Iterator[_Block]:
    """In format 4.1, each block of elements belongs to one entity, and so to all of that entity's groups."""
    at = _HEADER
    for _ in range(numbers[0]):
        dimension, entity, code, count = np.abs(numbers[at : at + _HEADER]).tolist()
        start = at + _HEADER
        width = 1 + _width(code, where)
        at = start + count * width
        table = numbers[start:at].reshape(count, width)
        tags = groups.get((dimension, entity), ())
        yield code, table, dict.fromkeys(tags, np.arange(count))
    if at != len(numbers):
        raise ValueError
