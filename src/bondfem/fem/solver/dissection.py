"""Nested dissection: a binary tree that halves a mesh's elements again and again, across its narrowest places."""

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.kernels import kernel
from bondfem.fem.solver.matrix import Elements

_LEAF_DOFS = 128  # summed over a leaf's elements: smaller fronts cost more in bookkeeping than they save in arithmetic
_DIRECTIONS = 6  # of the straight cuts that are tried
_PLACES = 64  # at which each is tried
_EVEN = 0.25  # a cut that leaves less on one side is taken only if no other does better by far


@kernel
def dissect(elements: Elements, members: Ints, centres: Floats, size: int) -> tuple[Ints, Ints]:
    """Return each front's parent (-1 for the root), and each member's leaf. Children are numbered before parents.

    `members` are the elements to share out, and `centres` their positions. Unknowns from `size` on are ignored.
    """
    order = np.arange(len(members))
    leaf = np.zeros(len(members), np.int64)
    parents = [-1]
    pending = [(0, len(members), -1)]
    parents.pop()
    reach = np.full((size + 1, 3), -1)  # of each unknown: the try that last saw it, and its first and last place
    taken = np.zeros(size + 1, np.bool_)  # by the separator of an earlier cut
    taken[size] = True
    places = np.zeros((2, len(members)), np.int64)  # of each member, in this try and in the best
    while pending:
        start, end, parent = pending.pop()
        front = len(parents)
        parents.append(parent)
        own = order[start:end]
        dofs = 0
        for member in own:
            dofs += elements.dof_start[members[member] + 1] - elements.dof_start[members[member]]
        best_score = np.inf
        best_cut = 0
        for direction in range(_DIRECTIONS if dofs > _LEAF_DOFS else 0):
            count = _place(own, centres, np.pi * direction / _DIRECTIONS, places[0])
            attempt = front * _DIRECTIONS + direction
            score, cut = _best_cut(elements, members, own, places[0], count, attempt, reach, taken)
            if score < best_score:
                best_score, best_cut = score, cut
                places[1, : len(own)] = places[0, : len(own)]
        if not best_cut:
            for member in own:
                leaf[member] = front
            continue
        middle = start + _partition(elements, members, own, places[1], best_cut, -2 - front, reach, taken)
        pending.append((start, middle, front))
        pending.append((middle, end, front))
    last = len(parents) - 1  # they were numbered from the root down
    parent_of = np.array([last - parent if parent >= 0 else -1 for parent in parents[::-1]])
    return parent_of, last - leaf


@kernel
def _place(own: Ints, centres: Floats, angle: float, places: Ints) -> int:
    """Sort the elements into equal bins along a direction, and return the number of bins."""
    cos, sin = np.cos(angle), np.sin(angle)
    low, high = np.inf, -np.inf
    for member in own:
        along = cos * centres[member, 0] + sin * centres[member, 1]
        low, high = min(low, along), max(high, along)
    count = min(_PLACES, len(own))
    scale = (count - 1e-3) / (high - low) if high > low else 0.0
    for i in range(len(own)):
        places[i] = max(int((cos * centres[own[i], 0] + sin * centres[own[i], 1] - low) * scale), 0)
    return count


@kernel
def _best_cut(
    elements: Elements, members: Ints, own: Ints, places: Ints, count: int, attempt: int, reach: Ints, taken: np.ndarray
) -> tuple[float, int]:
    """Return the least separator per pair of elements parted, and the first bin beyond that cut."""
    crossing = np.zeros(count + 1, np.int64)  # the change, at each cut, in the nodes that lie on both sides of it
    filled = np.zeros(count, np.int64)
    for i in range(len(own)):
        element = members[own[i]]
        place = places[i]
        filled[place] += 1
        for at in range(elements.dof_start[element], elements.dof_start[element + 1], 2):  # one dof for each node
            unknown = elements.dofs[at]
            if taken[unknown]:
                continue
            if reach[unknown, 0] != attempt:
                reach[unknown, 0] = attempt
                reach[unknown, 1] = reach[unknown, 2] = place
            elif place < reach[unknown, 1]:
                crossing[place + 1] += 1
                crossing[reach[unknown, 1] + 1] -= 1
                reach[unknown, 1] = place
            elif place > reach[unknown, 2]:
                crossing[reach[unknown, 2] + 1] += 1
                crossing[place + 1] -= 1
                reach[unknown, 2] = place
    best_score = np.inf
    best_cut = separator = before = 0
    for cut in range(1, count):
        separator += crossing[cut]
        before += filled[cut - 1]
        share = min(before, len(own) - before) / len(own)
        if share > 0:
            score = (separator + 1) / (share * (1 - share) * min(share / _EVEN, 1.0))
            if score < best_score:
                best_score, best_cut = score, cut
    return best_score, best_cut


@kernel
def _partition(
    elements: Elements, members: Ints, own: Ints, places: Ints, cut: int, mark: int, reach: Ints, taken: np.ndarray
) -> int:
    """Move the elements before the cut to the start of `own`, and return their number. Take the separator."""
    before = 0
    for i in range(len(own)):
        if places[i] < cut:
            own[before], own[i] = own[i], own[before]
            before += 1
    for i in range(len(own)):
        element = members[own[i]]
        for at in range(elements.dof_start[element], elements.dof_start[element + 1], 2):
            if i < before:
                reach[elements.dofs[at], 0] = mark
            elif reach[elements.dofs[at], 0] == mark:
                taken[elements.dofs[at]] = True
    return before
