"""Cutting a mesh along the sides of its cells."""

from dataclasses import replace

import numpy as np

from bondfem.arrays import Flags
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides


def split(mesh: Mesh, sides: Sides, cut: Flags) -> Mesh:
    """The mesh cut along these sides. Cells and old nodes keep their numbers; a cut's inner ends stay joined."""
    widths = np.concatenate([np.full(len(block.nodes), block.nodes.shape[1]) for block in mesh.blocks])
    node = mesh.cell_nodes()
    on_cut = np.zeros(len(mesh.points), bool)
    on_cut[sides.nodes[cut]] = True
    places = (np.cumsum(widths) - widths)[sides.cell, None] + sides.local

    # The places of one node belong together if whole sides link their cells.
    whole = np.flatnonzero((sides.mate >= 0) & ~cut & ~cut[sides.mate] & on_cut[sides.nodes].any(axis=1))
    here, there = places[whole].ravel(), places[sides.mate[whole]][:, [1, 0, 2][: places.shape[1]]].ravel()
    group = np.arange(len(node))
    while (group[there] < group[here]).any():
        np.minimum.at(group, here, group[there])

    moved = np.flatnonzero(on_cut[node])
    groups, member = np.unique(group[moved], return_inverse=True)
    numbers = node[groups]
    copies = np.ones(len(groups), bool)
    copies[np.unique(numbers, return_index=True)[1]] = False
    points = np.r_[mesh.points, mesh.points[numbers[copies]]]
    numbers[copies] = np.arange(len(mesh.points), len(points))
    node[moved] = numbers[member]
    parts = np.split(node, np.cumsum([block.nodes.size for block in mesh.blocks])[:-1])
    blocks = (replace(b, nodes=part.reshape(b.nodes.shape)) for b, part in zip(mesh.blocks, parts, strict=True))
    return Mesh(points, tuple(blocks))


def weld(mesh: Mesh, sides: Sides, joined: Flags) -> Mesh:
    """The mesh with these sides joined to their twins. Cells keep their numbers."""
    here, there = sides.nodes[joined], sides.nodes[sides.twin[joined]][:, [1, 0, 2][: sides.nodes.shape[1]]]
    node = np.arange(len(mesh.points))
    while (node[there] < node[here]).any():
        np.minimum.at(node, here, node[there])
    return Mesh(mesh.points, tuple(replace(block, nodes=node[block.nodes]) for block in mesh.blocks)).compacted()[0]
