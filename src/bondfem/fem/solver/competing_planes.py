"""Which of several planes, one above another, takes the crack.

Planes in series carry one stress, so all would soften together and each dissipate the toughness. That state is
unstable, but Newton converges to it. So in each stack of elements one leads, and the rest are made stronger.
"""

import numpy as np

from bondfem.arrays import Flags, Floats, Ints

_MARGIN = 0.2  # by which another row's stress must be higher to start a crack there; also the handicap where two meet
_HANDICAP = 1.0  # elsewhere; the iterations overshoot the leader's strength by more than the margin
_NEAR_ONSET = 0.5  # the criticality from which a new crack's row is chosen
_REACH = 5  # stacks on each side, among which a new crack's stack has the highest stress


def leaders(damage: Floats, criticality: Floats) -> Ints:
    """The leading row of each stack, from each element's means, as (stacks, rows). Criticality is 1 at onset.

    A crack keeps to its row. A new one starts where the stress peaks, in another row if that is clearly more stressed.
    """
    stacks, rows = np.arange(len(damage)), np.arange(damage.shape[1])
    criticality = criticality * (1 - 1e-4 * np.abs(rows - rows.mean() + 0.1))  # of equal rows, the middle one
    owned, highest = damage.max(axis=1) > 0, criticality.max(axis=1)
    own = np.where(owned, damage.argmax(axis=1), criticality.argmax(axis=1))
    rank = np.where(owned, np.inf, highest)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(rank, _REACH), 2 * _REACH + 1).max(axis=1)
    cracks = owned if owned.any() else stacks == highest.argmax()
    inherited = criticality[stacks, _nearest(own, cracks)]
    margin = np.where(np.isin(stacks, stacks[[0, -1]]), 0.01, _MARGIN)  # a corner's row is no accident
    starting = (rank >= around) & (rank >= min(_NEAR_ONSET, 0.9 * highest.max())) & (highest > (1 + margin) * inherited)
    return _nearest(own, cracks | starting)


def _nearest(rows: Ints, known: Flags) -> Ints:
    """For each stack, the row of the nearest known one."""
    places = np.flatnonzero(known)
    return rows[places[np.searchsorted((places[1:] + places[:-1]) / 2, np.arange(len(rows)))]]


def risers(leader: Ints, rows: int) -> Flags:
    """The elements (stacks, rows) that must break for a crack to pass from its row to the next stack's."""
    near = np.lib.stride_tricks.sliding_window_view(np.pad(leader, 1, "edge"), 3)
    low, high, row = near.min(axis=1)[:, None], near.max(axis=1)[:, None], np.arange(rows)
    return (low < high) & (row >= low) & (row <= high)


def handicaps(leader: Ints, rows: int) -> Floats:
    """By what share each element (stacks, rows) is stronger than its law."""
    return np.where(risers(leader, rows), _MARGIN, _HANDICAP) * (np.arange(rows) != leader[:, None])
