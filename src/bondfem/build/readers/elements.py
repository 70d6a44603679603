"""The elements that a user's cells become."""

from dataclasses import replace

import numpy as np

from bondfem.build.readers.grouped import POINTS, GroupedMesh
from bondfem.fem.mesh.mesh import Cells, Mesh


def quadratic(source: GroupedMesh) -> GroupedMesh:
    """Add a node in the middle of each side of a linear mesh. The node joins the node sets that hold both ends."""
    mesh = source.mesh
    count = len(source.mesh.points)
    pairs = [np.sort([block.nodes, np.roll(block.nodes, -1, axis=1)], axis=0) for block in mesh.blocks]
    keys = [low * count + high for low, high in pairs]
    known = np.unique(np.concatenate([key.ravel() for key in keys]))
    ends = np.column_stack(np.divmod(known, count))
    has_length = ends[:, 0] != ends[:, 1]  # a collapsed side keeps its one node as its middle
    ends = ends[has_length]
    middles = np.where(has_length, count + np.cumsum(has_length) - 1, known // count)

    blocks = []
    for block, key in zip(mesh.blocks, keys, strict=True):
        element = "tri6" if block.element == "tri3" else "quad8"
        nodes = np.c_[block.nodes, middles[np.searchsorted(known, key)]]
        blocks.append(Cells(element, nodes, block.region))

    groups = []
    for group in source.groups:
        if group.dimension == POINTS:
            added = count + np.flatnonzero(np.isin(ends, group.members).all(axis=1))
            group = replace(group, members=np.r_[group.members, added])
        groups.append(group)

    points = np.r_[mesh.points, mesh.points[ends].mean(axis=1)]
    return replace(source, mesh=Mesh(points, tuple(blocks)), groups=tuple(groups))
