"""The outlines of a joint's parts, from a mesh of it."""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.case.joint import Joint
from bondfem.fem.mesh.mesh import Mesh


def part_loops(joint: Joint, mesh: Mesh) -> list[tuple[str, Ints]]:
    """The closed loops of nodes round each layer, with the part that it belongs to."""
    (block,) = mesh.blocks
    corners, loops = block.corners, []
    for region in np.unique(block.region):
        below = region < len(joint.lower.thicknesses)
        part = "adhesive" if region == joint.adhesive_layer else "lower" if below else "upper"
        loops += [(part, loop) for loop in _loops(corners[block.region == region])]
    return loops


def _loops(cells: Ints) -> list[Ints]:
    starts, ends, count = cells.ravel(), np.roll(cells, -1, axis=1).ravel(), int(cells.max()) + 1
    outer = ~np.isin(starts.astype(np.int64) * count + ends, ends.astype(np.int64) * count + starts)
    following: dict[int, list[int]] = {}
    for start, end in zip(starts[outer].tolist(), ends[outer].tolist(), strict=True):
        following.setdefault(start, []).append(end)
    loops = []
    for node in following:
        loop = []
        while following[node]:
            loop.append(node := following[node].pop())
        loops += [np.array(loop)] if loop else []
    return loops


def far_ends(joint: Joint) -> Floats | None:
    """The middles of the end faces, for plates that are bonded end to end."""
    ends = joint.shaped([(np.mean(joint.outline.lower), y) for y in joint.faces[[0, -1]]])
    return ends if np.isclose(np.linalg.norm(ends[1] - ends[0]), getattr(joint.case.specimen, "length", 0)) else None


def laid_flat(joint: Joint, vectors: Floats) -> Floats:
    """Points or directions of the model, turned so that the plates lie along the page."""
    ends = far_ends(joint)
    cos, sin = (1.0, 0.0) if ends is None else (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    return vectors @ np.array([[cos, -sin], [sin, cos]])


def rounded(values: Floats) -> list[float]:
    """To six digits of the largest, as nested lists."""
    largest = float(np.abs(values).max(initial=0)) or 1.0
    return np.round(values, 5 - int(np.floor(np.log10(largest)))).tolist()
