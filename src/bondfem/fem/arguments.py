"""Checking the arguments of the public functions, where numpy would take a mistake for something else."""

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError


def check_no_text(where: str, **values: object) -> None:
    """Case files take units, so scripts are apt to give them here too."""
    for key, value in values.items():
        if isinstance(value, str):
            raise InputError(f"{where}: {key} has the text {value!r}; give plain numbers, in N, mm and MPa")
        if isinstance(value, list | tuple):
            for item in value:
                check_no_text(where, **{key: item})


def node_numbers(nodes: ArrayLike, where: str) -> Ints:
    """The nodes as an array of the same shape. A mask with a flag for each node gives those that it marks."""
    if isinstance(nodes, tuple) and len(nodes) == 1:
        nodes = nodes[0]  # as numpy.nonzero wraps them
    found = _array(nodes)
    if not found.size:
        return found.astype(np.int64)
    if found.dtype == bool:
        if found.ndim != 1:
            raise InputError(f"{where}: a mask needs one flag for each node, such as mesh.points[:, 0] == 0")
        return np.flatnonzero(found)
    if found.dtype.kind not in "iu" or _written_as_points(nodes, found):
        raise InputError(
            f"{where}: give whole node numbers in a flat list or an integer array, not positions; "
            "mesh.nearest((x, y)) finds the node at a position"
        )
    if found.min() < 0:
        raise InputError(f"{where}: there is no node {found.min()}; nodes are numbered from 0")
    return found.astype(np.int64, copy=False)


def vector_rows(vectors: ArrayLike, problem: str) -> Floats:
    """One vector (x, y) or several, as rows. `problem` is the message for anything else."""
    found = _array(vectors)
    paired = found.size % 2 == 0 and (found.ndim == 1 or found.shape[-1:] == (2,))
    if found.dtype.kind not in "iuf" or not paired or not np.isfinite(found).all():
        raise InputError(problem)
    return found.astype(float).reshape(-1, 2)


def _array(given: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(given)
    except ValueError:
        return np.array(None)  # ragged rows: no check takes this for numbers


def _written_as_points(nodes: ArrayLike, found: np.ndarray) -> bool:
    """Whether it is (x, y) or [(x, y), ...]. Edges of two nodes have the same shape, but come as arrays."""
    if not isinstance(nodes, list | tuple) or found.shape[-1] != 2:
        return False
    if found.ndim == 1:
        return isinstance(nodes, tuple)
    return not isinstance(nodes[0], np.ndarray)
