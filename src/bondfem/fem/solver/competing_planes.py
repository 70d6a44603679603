"""The choice of which of several competing crack planes, one above another, takes the crack.

Planes in series carry the same stress, so all would soften together and each would dissipate the toughness. That
state is unstable, but Newton converges to it. So one row leads in each stack of elements, and the others are made
stronger. A jog is a place where the crack steps from one row to another.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bondfem.arrays import Flags, Floats, Ints

# Another row's stress must be higher by this share to start a crack there, so that cracks do not hop between rows.
# The elements of a jog are stronger by the same share.
_MARGIN = 0.2
# The margin at the ends of a layer, where the most stressed row is set by the corner and not by chance.
_END_MARGIN = 0.01
# Other rows that do not lead are stronger by this share, since iterations overshoot by more than the margin.
_EXTRA_STRENGTH = 1.0
# A new crack's row is chosen only from this criticality on, so that lightly stressed peaks choose none...
_NEAR_ONSET = 0.5
# ...or from this share of the highest criticality, while the whole layer is far from onset.
_NEAR_HIGHEST = 0.9
# A new crack's stack must have the highest stress within this many stacks on each side, so each peak starts only one.
_NEIGHBOURHOOD = 5
# Criticality is lowered by this share for each row from the middle, so that rounding does not choose among equal rows.
_TIE_BREAK = 1e-4
# The middle is shifted by this part of a row, which breaks the tie between the two middle rows of an even number.
_MIDDLE_SHIFT = 0.1


def leading_rows(damage: Floats, criticality: Floats) -> Ints:
    """Return the leading row of each stack.

    Both arguments are means over each element, with shape (stacks, rows). The criticality is 1 at onset.
    A crack keeps to its row. A new one starts where the stress peaks, in another row if that is clearly more stressed.
    """
    stacks = np.arange(len(damage))
    rows = np.arange(damage.shape[1])
    criticality = criticality * (1 - _TIE_BREAK * np.abs(rows - rows.mean() + _MIDDLE_SHIFT))
    damaged = damage.max(axis=1) > 0
    highest = criticality.max(axis=1)
    preferred_row = np.where(damaged, damage.argmax(axis=1), criticality.argmax(axis=1))
    cracks = damaged if damaged.any() else stacks == highest.argmax()

    rank = np.where(damaged, np.inf, highest)
    highest_nearby = sliding_window_view(np.pad(rank, _NEIGHBOURHOOD), 2 * _NEIGHBOURHOOD + 1).max(axis=1)
    at_peak = rank >= highest_nearby
    near_onset = rank >= min(_NEAR_ONSET, _NEAR_HIGHEST * highest.max())

    in_nearest_crack_row = criticality[stacks, _nearest(preferred_row, cracks)]
    margin = np.where(np.isin(stacks, stacks[[0, -1]]), _END_MARGIN, _MARGIN)
    clearly_higher = highest > (1 + margin) * in_nearest_crack_row

    new_cracks = at_peak & near_onset & clearly_higher
    return _nearest(preferred_row, cracks | new_cracks)


def _nearest(rows: Ints, known: Flags) -> Ints:
    """Return, for each stack, the row of the nearest stack whose row is known."""
    places = np.flatnonzero(known)
    midpoints = (places[1:] + places[:-1]) / 2
    nearest = places[np.searchsorted(midpoints, np.arange(len(rows)))]
    return rows[nearest]


def jogs(leader: Ints, rows: int) -> Flags:
    """Flag the elements (stacks, rows) that must break for a crack to pass from its row to the next stack's."""
    neighbours = sliding_window_view(np.pad(leader, 1, "edge"), 3)
    low = neighbours.min(axis=1)[:, None]
    high = neighbours.max(axis=1)[:, None]
    row = np.arange(rows)
    return (low < high) & (row >= low) & (row <= high)


def strength_factors(leader: Ints, rows: int) -> Floats:
    """Return the share by which each element (stacks, rows) is stronger than its law. It is 0 in the leading row."""
    leads = np.arange(rows) == leader[:, None]
    extra_strength = np.where(jogs(leader, rows), _MARGIN, _EXTRA_STRENGTH)
    return np.where(leads, 0.0, extra_strength)
