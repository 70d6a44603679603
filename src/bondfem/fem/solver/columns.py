"""Whether a model is a strip: columns of elements, side by side."""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.model import Model

# Of a free-form mesh: beyond these the dense fronts cost more than a sparse factorisation.
_MOST_COLUMN_NODES, _MOST_MULTIPLIERS = 200, 16


def element_columns(model: Model) -> Floats | None:
    """The x of each column's left edge, or None unless every element lies within one column."""
    x = np.round(model.layout[:, 0] / np.ptp(model.layout), 11)
    blocks = [*(block.nodes for block in model.mesh.blocks), *(line.nodes for line in model.interfaces)]
    for most in (100, None):  # a few elements are mostly enough to tell that it is none
        spans = [np.ascontiguousarray(x[nodes[:most]].T) for nodes in blocks]
        left, right = (np.concatenate([end(span, axis=0) for span in spans]) for end in (np.min, np.max))
        edges = np.unique(np.r_[left, right])
        widths = np.searchsorted(edges, right) - (first := np.searchsorted(edges, left))
        if widths.max() > 1:
            return None
    if len(edges) < 3 or (widths.min() < 1 and model.flat is None):
        return None
    if model.free_form and model.flat is None and not _slender(model, np.bincount(first)):
        return None
    return edges[:-1] * np.ptp(model.layout)


def _slender(model: Model, counts: Ints) -> bool:
    """Whether a user's mesh is a strip as the built-in ones are: one bondline, in low columns with no gap."""
    nodes = counts.max() * len(model.mesh.points) / counts.sum()
    few = nodes <= _MOST_COLUMN_NODES and len(model.constraints) <= _MOST_MULTIPLIERS
    all_solid = model.mesh.nodes_of(np.ones(len(model.mesh.regions), bool)).all()
    return bool(few and all_solid and counts.all() and len(model.interfaces) == 1)
