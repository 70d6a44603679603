"""gmsh's text formats 2.2 and 4.1. meshio would lose the elements' numbers, and all but one of a surface's groups."""

import re
import warnings
from collections.abc import Iterator

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.build.readers.grouped import GroupedMesh, Listed, grouped_mesh, places_of, rows_by_value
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
_SOLIDS = {4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 92, 93}

# gmsh's type, each element's number and nodes, and the rows in each physical group.
_Block = tuple[int, Ints, dict[int, Ints]]


def read_msh(text: str, where: str) -> GroupedMesh:
    try:
        return _read(text, where)
    except InputError:
        raise
    except (ValueError, IndexError, KeyError, OverflowError, DeprecationWarning):
        raise InputError(f"{where}: its nodes or elements are damaged or truncated; save it from gmsh again") from None


def _read(text: str, where: str) -> GroupedMesh:
    def section(name: str, needed: bool = True) -> str:
        start, end = text.find(f"${name}"), text.find(f"$End{name}")
        if not 0 <= start < end and (needed or start >= 0):
            raise InputError(f"{where}: has no $End{name}, so it is truncated; save it from gmsh again")
        return text[start + len(name) + 1 : end] if start >= 0 else ""

    if "$PartitionedEntities" in text:
        raise InputError(f"{where}: is partitioned; save it from gmsh in one piece")
    named = re.findall(r'^[ \t]*(\d)\s+(\d+)\s+"(.*)"', section("PhysicalNames", False), re.MULTILINE)
    names = {(int(dimension), int(number)): name for dimension, number, name in named}
    nodes, elements = _numbers(section("Nodes"), float), _numbers(section("Elements"), np.int64)
    if section("MeshFormat").split()[0].startswith("2"):
        table = nodes[1:].reshape(int(nodes[0]), 4)
        labels, points, blocks = table[:, 0], table[:, 1:], list(_elements_2(elements, where))
    else:
        groups = _entities(_numbers(section("Entities", False), float))
        (labels, points), blocks = _nodes_4(nodes), list(_elements_4(elements, groups, where))
    if len(np.unique(labels)) < len(labels):
        raise InputError(f"{where}: two nodes have one number; save it from gmsh again")
    wanted = places_of(
        labels.astype(np.int64), np.concatenate([[], *(t[:, 1:].ravel() for _, t, _ in blocks)]).astype(int)
    )
    listed, at = [], 0
    for code, numbered, rows in blocks:
        (kind, dimension, width), size = _TYPES[code], numbered[:, 1:].size
        own: dict = {(names.get((dimension, tag), ""), tag): part for tag, part in rows.items() if tag}
        listed.append(Listed(kind, wanted[at : at + size].reshape(-1, width), numbered[:, 0], own))
        at += size
    return grouped_mesh(points, listed, where)


def _numbers(text: str, kind: type) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # older numpy only warns of text that is no number
        return np.fromstring(text, kind, sep=" ") if text.strip() else np.zeros(0, kind)


def _width(code: int, where: str) -> int:
    if code in _SOLIDS:
        raise InputError(f"{where}: the mesh is 3D; give a 2D section of the joint")
    if code not in _TYPES:
        raise InputError(f"{where}: gmsh's element type {code} cannot be used; mesh in 2D, with order 1 or 2")
    return _TYPES[code][2]


def _elements_2(numbers: Ints, where: str) -> Iterator[_Block]:
    words, at, starts = numbers.tolist(), 1, []
    for _ in range(words[0]):
        starts.append(at)
        at += 3 + abs(words[at + 2]) + _width(words[at + 1], where)
    if at != len(words):
        raise ValueError
    for code, rows in rows_by_value(numbers[np.array(starts, np.int64) + 1]).items():
        first = np.array(starts)[rows]
        nodes = numbers[(first + 3 + numbers[first + 2])[:, None] + np.arange(_TYPES[code][2])]
        yield code, np.c_[numbers[first], nodes], rows_by_value(np.abs(numbers[first + 3]) * (numbers[first + 2] > 0))


def _entities(numbers: Floats) -> dict[tuple[int, int], list[int]]:
    """The physical groups of each entity, by its dimension and number."""
    groups, at = {}, 4
    for dimension, count in enumerate(numbers[:4]):
        for _ in range(int(count)):
            tag, at = int(numbers[at]), at + (7 if dimension else 4)
            end = at + 1 + abs(int(numbers[at]))
            groups[dimension, tag] = [abs(int(group)) for group in numbers[at + 1 : end]]
            at = end + (1 + abs(int(numbers[end])) if dimension else 0)
    return groups


def _nodes_4(numbers: Floats) -> tuple[Floats, Floats]:
    labels, points, at = [], [], 4
    for _ in range(int(numbers[0])):
        dimension, _, parametric, count = (abs(int(number)) for number in numbers[at : at + 4])
        start, width = at + 4 + count, 3 + dimension * parametric
        labels.append(numbers[at + 4 : start])
        at = start + count * width
        points.append(numbers[start:at].reshape(count, width)[:, :3])
    if at != len(numbers):
        raise ValueError
    return np.concatenate(labels), np.concatenate(points)


def _elements_4(numbers: Ints, groups: dict[tuple[int, int], list[int]], where: str) -> Iterator[_Block]:
    at = 4
    for _ in range(numbers[0]):
        dimension, entity, code, count = np.abs(numbers[at : at + 4]).tolist()
        start, width = at + 4, 1 + _width(code, where)
        at = start + count * width
        table = numbers[start:at].reshape(count, width)
        yield code, table, dict.fromkeys(groups.get((dimension, entity), ()), np.arange(count))
    if at != len(numbers):
        raise ValueError
