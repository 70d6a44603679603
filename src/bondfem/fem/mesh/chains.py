"""Putting edges in order along the curves that they make."""

import numpy as np

from bondfem.arrays import Flags, Floats, Ints


def chained(ends: Floats) -> tuple[Ints, Flags]:
    """The order of edges (edges, 2, 2), and which of them then run backwards. Each curve starts from its left end."""
    places = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(-1, 2)
    counts, pairs, leaving = np.bincount(places.ravel()), places.tolist(), dict[int, list[int]]()
    for edge, pair in enumerate(pairs):
        for place in pair:
            leaving.setdefault(place, []).append(edge)
    backwards: dict[int, bool] = {}
    for place in np.argsort(counts != 1, kind="stable").tolist():
        while found := [edge for edge in leaving[place] if edge not in backwards]:
            backwards[found[0]] = pairs[found[0]][0] != place
            place = pairs[found[0]][not backwards[found[0]]]
    return np.array(list(backwards), np.int64), np.array(list(backwards.values()), bool)
