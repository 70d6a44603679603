"""The faces of interface elements. Each row lists one face's nodes (ends, then middle), then the facing nodes."""

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides


def reversed_sides(nodes: Ints) -> Ints:
    """Sides listed from their other end."""
    return nodes[..., [1, 0, 2][: nodes.shape[-1]]]


def faces_between(sides: Sides, chosen: Flags) -> Ints:
    """The interface elements between these sides of a cut mesh and those that face them."""
    opposite = np.maximum(sides.mate, sides.twin)
    first = np.flatnonzero(chosen & (opposite > np.arange(len(opposite))))
    return np.hstack([reversed_sides(sides.nodes[first]), sides.nodes[opposite[first]]])


def face_lengths(mesh: Mesh, faces: Ints) -> Floats:
    """Of the first face of each interface element, through its middle node."""
    path = mesh.points[faces[:, [0, 2, 1] if faces.shape[1] == 6 else [0, 1]]]
    return np.asarray(np.linalg.norm(np.diff(path, axis=1), axis=2).sum(axis=1))


def connected_nodes(mesh: Mesh, faces: Ints) -> Ints:
    """A label for each node, which is the same for all those that these interface elements link."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    links = np.ones(faces[:, 1:].size), (faces[:, :-1].ravel(), faces[:, 1:].ravel())
    return connected_components(coo_matrix(links, (len(mesh.points),) * 2), directed=False)[1]


def left_to_right(mesh: Mesh, faces: Ints) -> Ints:
    """The same elements, each listed from its left end. Those that were oriented then have their lower face first."""
    first, second = np.hsplit(faces, 2)
    turned = np.hstack([reversed_sides(second), reversed_sides(first)])
    return np.where(mesh.points[faces[:, :1], 0] < mesh.points[faces[:, 1:2], 0], faces, turned)


def oriented(mesh: Mesh, faces: Ints) -> Ints:
    """The same elements, listed so that each normal points out of the solid under its first face."""
    inward = np.zeros_like(mesh.points)
    for block in mesh.blocks:
        corners = mesh.points[block.nodes]
        np.add.at(inward, block.nodes, corners.mean(axis=1, keepdims=True) - corners)
    half = faces.shape[1] // 2
    along = mesh.points[faces[:, 1]] - mesh.points[faces[:, 0]]
    inside = inward[faces[:, :half]].sum(axis=1) - inward[faces[:, half:]].sum(axis=1)
    flipped = along[:, 0] * inside[:, 1] - along[:, 1] * inside[:, 0] > 0
    return np.where(flipped[:, None], np.roll(faces, half, axis=1), faces)
