"""Following a curve through straight segments that meet end to end."""

import numpy as np

from bondfem.arrays import Ints


def walked(
    ends: np.ndarray, start: complex, heading: complex | None, most_turn: float, most: float, either_way: bool
) -> tuple[Ints, np.ndarray]:
    """The segments passed from `start`, and the position after each. Positions are x + iy.

    `ends` holds both ends of each segment, which is entered at its first unless `either_way`. The walk takes the
    straightest segment, and ends where that turns by over `most_turn` degrees, or after `most` segments.
    """
    count = len(ends)
    if either_way:
        ends = np.r_[ends, ends[:, ::-1]]
    ranked = np.argsort(ends[:, 0])
    entries = ends[ranked, 0]
    passed: dict[int, complex] = {}
    position = start
    while len(passed) < most:
        leaving = ranked[np.searchsorted(entries, position) : np.searchsorted(entries, position, "right")]
        leaving = leaving[[segment % count not in passed for segment in leaving.tolist()]] if len(leaving) else leaving
        if not len(leaving):
            break
        ways = ends[leaving, 1] - position
        turns = np.abs(np.angle(ways / (heading or ways[0]), deg=True))
        if turns.min() > most_turn:
            break
        chosen = int(leaving[turns.argmin()])
        heading = ways[turns.argmin()]
        position = ends[chosen, 1]
        passed[chosen % count] = position
    return np.array(list(passed), np.int64), np.array(list(passed.values()), complex)
