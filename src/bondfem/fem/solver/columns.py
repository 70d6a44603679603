"""Whether a model is a strip: columns of elements, side by side."""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.model import Model

MAX_FACTOR_BYTES = 4e9
# Beyond these the dense fronts cost more than a sparse factorisation, unless the strip is longer than it is high.
_MOST_COLUMN_NODES = 200
_MOST_MULTIPLIERS = 16


def element_columns(model: Model) -> Floats | None:
    """The x of each column's left edge, or None unless every element lies within one column."""
    x = np.round(model.layout[:, 0] / np.ptp(model.layout), 11)
    blocks = [*(block.nodes for block in model.mesh.blocks), *(line.nodes for line in model.interfaces)]
    for most in (100, None):  # a few elements are mostly enough to tell that it is none
        spans = [np.ascontiguousarray(x[nodes[:most]].T) for nodes in blocks]
        left, right = (np.concatenate([end(span, axis=0) for span in spans]) for end in (np.min, np.max))
        edges = np.unique(np.r_[left, right])
        first = np.searchsorted(edges, left)
        widths = np.searchsorted(edges, right) - first
        if widths.max() > 1:
            return None
    if len(edges) < 3:
        return None
    if model.flat is None and (widths.min() < 1 or not _slender(model, np.bincount(first))):
        return None
    return edges[:-1] * np.ptp(model.layout)


def _slender(model: Model, counts: Ints) -> bool:
    """Whether it has one bond, in low columns with no gap. `counts` are the elements of each column."""
    nodes = counts.max() * len(model.mesh.points) / counts.sum()
    low = nodes <= _MOST_COLUMN_NODES or len(counts) >= counts.max() / 2
    fits = 32 * model.mesh.points.size * nodes <= 2 * MAX_FACTOR_BYTES
    all_solid = model.mesh.nodes_of(np.ones(len(model.mesh.regions), bool)).all()
    one_bond = len(model.interfaces) == 1 or bool(model.crack_bands)
    return bool(
        low and fits and all_solid and one_bond and counts.all() and len(model.constraints) <= _MOST_MULTIPLIERS
    )
