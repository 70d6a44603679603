"""Cutting a mesh along the sides of its cells."""

from dataclasses import replace

import numpy as np

from bondfem.arrays import Flags, Ints
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides, reversed_sides


def split(mesh: Mesh, sides: Sides, cut: Flags) -> Mesh:
    """Return the mesh cut along these sides. Cells and old nodes keep their numbers; a cut's inner ends stay joined."""
    # A place is one node of one cell, as an index into the nodes of all cells.
    node = mesh.cell_nodes()
    widths = np.concatenate([np.full(len(block.nodes), block.nodes.shape[1]) for block in mesh.blocks])
    first_place = np.cumsum(widths) - widths
    places = first_place[sides.cell, None] + sides.local
    on_cut = np.zeros(len(mesh.points), bool)
    on_cut[sides.nodes[cut]] = True

    # The places of one node stay together if uncut sides link their cells.
    uncut = (sides.mate >= 0) & ~cut & ~cut[sides.mate]
    linking = np.flatnonzero(uncut & on_cut[sides.nodes].any(axis=1))
    here = places[linking].ravel()
    there = reversed_sides(places[sides.mate[linking]]).ravel()
    # A collapsed cell has one node in several places, which stay together too.
    moved = np.flatnonzero(on_cut[node])
    cell = np.searchsorted(first_place, moved, "right") - 1
    _, first, same = np.unique(cell * len(mesh.points) + node[moved], return_index=True, return_inverse=True)
    here, there = np.r_[here, moved, moved[first][same]], np.r_[there, moved[first][same], moved]
    group = _lowest_linked(len(node), here, there)

    # The first group of each node keeps its number, and the others get copies of it.
    groups, member = np.unique(group[moved], return_inverse=True)
    numbers = node[groups]
    _, first_groups = np.unique(numbers, return_index=True)
    copies = np.ones(len(groups), bool)
    copies[first_groups] = False
    points = np.r_[mesh.points, mesh.points[numbers[copies]]]
    numbers[copies] = np.arange(len(mesh.points), len(points))
    node[moved] = numbers[member]

    block_ends = np.cumsum([block.nodes.size for block in mesh.blocks])
    blocks = []
    for block, nodes in zip(mesh.blocks, np.split(node, block_ends[:-1]), strict=True):
        blocks.append(replace(block, nodes=nodes.reshape(block.nodes.shape)))
    return Mesh(points, tuple(blocks))


def weld(mesh: Mesh, sides: Sides, joined: Flags) -> Mesh:
    """Return the mesh with these sides joined to their twins. Cells keep their numbers."""
    here = sides.nodes[joined]
    there = reversed_sides(sides.nodes[sides.twin[joined]])
    node = _lowest_linked(len(mesh.points), here, there)
    blocks = tuple(replace(block, nodes=node[block.nodes]) for block in mesh.blocks)
    return Mesh(mesh.points, blocks).compacted()[0]


def _lowest_linked(count: int, here: Ints, there: Ints) -> Ints:
    """Return, for each of `count` items, the lowest item that it reaches by links from `here` to `there`."""
    lowest = np.arange(count)
    while (lowest[there] < lowest[here]).any():
        np.minimum.at(lowest, here, lowest[there])
    return lowest
