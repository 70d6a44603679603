"""Putting edges in order along the curves that they make."""

import numpy as np

from bondfem.arrays import Flags, Floats, Ints


def chained(ends: Floats) -> tuple[Ints, Flags]:
    """Return the order of the edges, and which of them then run backwards. Each curve starts from its left end.

    `ends` holds the positions of both ends of each edge, with shape (edges, 2, 2).
    """
    _, vertices = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)
    pairs = vertices.reshape(-1, 2).tolist()
    edges_at: dict[int, list[int]] = {}
    for edge, pair in enumerate(pairs):
        for vertex in pair:
            edges_at.setdefault(vertex, []).append(edge)

    # Free ends come first, so that an open curve is not entered in its middle.
    edge_counts = np.bincount(vertices.ravel())
    starts = np.argsort(edge_counts != 1, kind="stable").tolist()
    backwards: dict[int, bool] = {}  # in the order in which the edges are walked
    for vertex in starts:
        while True:
            unwalked = [edge for edge in edges_at[vertex] if edge not in backwards]
            if not unwalked:
                break
            edge = unwalked[0]
            first, second = pairs[edge]
            backwards[edge] = first != vertex
            vertex = first if backwards[edge] else second
    return np.array(list(backwards), np.int64), np.array(list(backwards.values()), bool)
