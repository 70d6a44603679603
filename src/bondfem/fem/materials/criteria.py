"""Toughness against mode mix."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats, Pair

Criterion = Literal["power", "bk"]


def mixed_toughness(mix: ArrayLike, toughness: Pair, criterion: Criterion, exponent: float) -> Floats:
    """Return G_c at the mode mix G_II / G, by the power law or by Benzeggagh and Kenane."""
    mix = np.asarray(mix, float)
    if criterion == "bk":
        return toughness[0] + (toughness[1] - toughness[0]) * mix**exponent
    return (((1 - mix) / toughness[0]) ** exponent + (mix / toughness[1]) ** exponent) ** (-1 / exponent)
