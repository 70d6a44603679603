"""The critical corner intensity, from joints that were tested to failure."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bondfem.analyses.corner import strongest_intensity
from bondfem.analyses.run import analyse
from bondfem.arrays import Floats
from bondfem.build.building import build
from bondfem.case.case import Case
from bondfem.errors import InputError, ResultWarning
from bondfem.notices import Notice

_SCATTER_LIMIT = 0.15


@dataclass(frozen=True)
class Calibration:
    """In MPa mm^(1 − λ). `mean` is the value for `bond.critical_intensity`; one joint has no `deviation`."""

    mean: float
    deviation: float | None
    eigenvalue: complex | float
    intensities: Floats  # of each joint at its failure load


def calibrate_intensity(cases: Sequence[Case]) -> Calibration:
    """Each case is a corner analysis whose `analysis.load` is the load at which that joint failed."""
    cases = [cases] if isinstance(cases, Case) else list(cases)
    if not cases or not all(isinstance(case, Case) for case in cases):
        raise InputError("calibrate_intensity takes a list of one or more Cases")
    for number, case in enumerate(cases, 1):
        if case.analysis.kind != "corner" or not case.analysis.load:
            raise InputError(f'case {number}: set analysis.kind = "corner", and analysis.load to its failure load')
    results: list[Any] = [analyse(build(case)) for case in cases]
    for number, result in enumerate(results, 1):
        if strongest_intensity(result) <= 0:
            raise InputError(f"case {number}: has no singular corner in tension; leave it out")
        if abs(result.eigenvalues[0] - results[0].eigenvalues[0]) > 1e-4:
            raise InputError(
                f"case {number}: its corner's eigenvalue is {result.eigenvalues[0]:.4f}, and that of case 1 is "
                f"{results[0].eigenvalues[0]:.4f}; calibrate each pair of materials, and each kind of joint, apart"
            )
    intensities = np.array([strongest_intensity(result) for result in results])
    mean = float(intensities.mean())
    deviation = float(intensities.std(ddof=1)) if len(cases) > 1 else None
    notices = [own.about(f"Case {number}") for number, result in enumerate(results, 1) for own in result.warnings]
    if deviation and deviation > _SCATTER_LIMIT * mean:
        text = f"The intensities scatter by {deviation / mean:.0%}, so one constant does not describe these joints."
        notices.append(Notice("intensity_scatter", text))
    for notice in notices:
        warnings.warn(notice, ResultWarning, stacklevel=2)
    return Calibration(mean, deviation, results[0].eigenvalues[0], intensities)
