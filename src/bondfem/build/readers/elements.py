"""The elements that a user's cells become."""

from dataclasses import replace

import numpy as np

from bondfem.build.readers.grouped import POINTS, GroupedMesh
from bondfem.fem.mesh.mesh import Cells, Mesh


def quadratic(source: GroupedMesh) -> GroupedMesh:
    """A linear mesh with a node added in the middle of each side. It joins the node sets that hold both ends."""
    mesh, count = source.mesh, len(source.mesh.points)
    pairs = [np.sort([block.nodes, np.roll(block.nodes, -1, axis=1)], axis=0) for block in mesh.blocks]
    keys = [low * count + high for low, high in pairs]
    known = np.unique(np.concatenate([key.ravel() for key in keys]))
    ends = np.column_stack(np.divmod(known, count))
    ends = ends[real := ends[:, 0] != ends[:, 1]]
    middles = np.where(real, count + np.cumsum(real) - 1, known // count)
    blocks = tuple(
        Cells(
            "tri6" if b.element == "tri3" else "quad8", np.c_[b.nodes, middles[np.searchsorted(known, key)]], b.region
        )
        for b, key in zip(mesh.blocks, keys, strict=True)
    )
    groups = tuple(
        replace(group, members=np.r_[group.members, count + np.flatnonzero(np.isin(ends, group.members).all(axis=1))])
        if group.dimension == POINTS
        else group
        for group in source.groups
    )
    return replace(source, mesh=Mesh(np.r_[mesh.points, mesh.points[ends].mean(axis=1)], blocks), groups=groups)
