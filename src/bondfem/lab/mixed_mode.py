"""The exponents of the two criteria, from toughness against mode mix."""

from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from bondfem.arrays import Floats, Pair
from bondfem.case.tables import EXPONENTS
from bondfem.fem.materials.criteria import Criterion, mixed_toughness

CRITERIA: dict[Criterion, str] = {"bk": "BK", "power": "power-law"}


def fit_exponent(mix: Floats, toughness: Floats, pure: Pair, criterion: Criterion) -> dict[str, Any]:
    """Least squares on the relative error, with the pure-mode toughnesses held. `misfit` is its root mean square."""

    def misfit(exponent: float) -> float:
        return float(np.sqrt(np.mean((mixed_toughness(mix, pure, criterion, exponent) / toughness - 1) ** 2)))

    scan = np.geomspace(*EXPONENTS, 41)
    best = int(np.argmin([misfit(exponent) for exponent in scan]))
    found = minimize_scalar(misfit, bounds=(scan[max(best - 1, 0)], scan[min(best + 1, 40)]), options={"xatol": 1e-7})
    return {"exponent": float(found.x), "misfit": float(found.fun)}
