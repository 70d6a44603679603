"""A batch of tests, reduced: each specimen, the mean of each series, and the mixed-mode exponents."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from bondfem.arrays import Pair
from bondfem.case.case import Case, joint_of
from bondfem.case.schema import CaseTables
from bondfem.case.tables import EXPONENTS
from bondfem.case.unit_checks import unit_checks
from bondfem.errors import InputError
from bondfem.lab.batch import gather
from bondfem.lab.cleaning import clean
from bondfem.lab.methods import METHODS
from bondfem.lab.mixed_mode import CRITERIA, fit_exponent
from bondfem.lab.options import Options
from bondfem.lab.ordering import ordered
from bondfem.lab.reading import read_records
from bondfem.lab.specimen import Tested
from bondfem.notices import Notice, Warned

_SAME_MIX = 0.05
_MOST_MISFIT = 0.15


@dataclass(frozen=True, eq=False)
class Reduced(Warned):
    """`specimens`, `series` and `mixed_mode` are as in the summary."""

    specimens: list[dict[str, Any]]
    series: list[dict[str, Any]]
    mixed_mode: dict[str, Any] | None
    warnings: list[Notice]
    solve_seconds: float
    case: Case = field(repr=False)  # the first, with every default filled in
    _tests: list[Tested] = field(repr=False)


def read_tests(case: Case, data: Iterable[Any], table: Path | None, options: Options) -> list[Tested]:
    gathered, calibrated = gather(case, data, table, options), _calibrated(options)
    if calibrated and [joint.case.specimen.kind for _, joint in gathered] not in (["dcb"], ["enf"]):
        raise InputError("--calibration belongs to one DCB or ENF specimen; reduce each by itself")
    return [Tested.of(record, joint, options, calibrated) for record, joint in gathered]


def _calibrated(options: Options) -> list[Pair]:
    """Each crack length of the calibration, with its compliance."""
    found = sorted(
        (crack, clean(ordered(read_records(path, options)[0]), replace(options, slack=None)).compliance)
        for crack, path in options.calibration
    )
    if found and not (found[0][0] < found[-1][0] and found[0][1] < found[-1][1]):
        raise InputError("--calibration: the compliance does not rise with the crack; check which file has which")
    return found


def reduce_tests(case: Case, data: Iterable[Any], table: Path | None, options: Options) -> Reduced:
    begun = time.perf_counter()
    tests = read_tests(case, data, table, options)
    specimens = [test.summary for test in tests]
    cases = [test.joint.case for test in tests]
    unit_warnings = [warning for each in cases for warning in unit_checks(each.adherend, each.adhesive, each.bond)]
    warnings = list(dict.fromkeys(unit_warnings))
    warnings += [warning.about(test.name) for test in tests for warning in test.warnings]
    filled = cast(Case, joint_of(case).case)  # filling in the defaults keeps the class
    series = [_statistics(group) for group in _series(specimens)]
    mixed_mode = _mixed_mode(specimens, filled, warnings)
    return Reduced(specimens, series, mixed_mode, warnings, time.perf_counter() - begun, filled, tests)


def _series(specimens: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """Specimens of one kind, and of about one mode mix or overlap."""

    def alike(one: dict[str, Any], other: dict[str, Any]) -> bool:
        overlaps = [each["dimensions"].get("overlap", 1.0) for each in (one, other)]
        same_mix = abs(one.get("mode_mix", 0) - other.get("mode_mix", 0)) < _SAME_MIX
        return one["kind"] == other["kind"] and same_mix and max(overlaps) < 1.15 * min(overlaps)

    groups: list[list[dict[str, Any]]] = []
    for specimen in specimens:
        group = next((group for group in groups if alike(group[0], specimen)), None)
        if group is None:
            groups.append([specimen])
        else:
            group.append(specimen)
    return groups


def _spread(values: Iterable[float | None]) -> dict[str, Any]:
    known = [value for value in values if value is not None]
    return {
        "mean": float(np.mean(known)) if known else None,
        "standard_deviation": float(np.std(known, ddof=1)) if len(known) > 1 else None,
        "count": len(known),
    }


def _statistics(group: list[dict[str, Any]]) -> dict[str, Any]:
    used = [method for method in METHODS if any(method in each["toughness"] for each in group)]
    series = {
        "kind": group[0]["kind"],
        "files": [each["file"] for each in group],
        "peak_load": _spread(each["peak_load"] for each in group),
        "toughness": {method: _spread(each["toughness"].get(method) for each in group) for method in used},
    }
    if "shear_strength" in group[0]:
        overlap = float(np.mean([each["dimensions"]["overlap"] for each in group]))
        return series | {"overlap": overlap, "shear_strength": _spread(each["shear_strength"] for each in group)}
    return series | {
        "mode_mix": float(np.mean([each["mode_mix"] for each in group])),
        "without_plateau": sum(not each["has_plateau"] for each in group),
    }


def _mixed_mode(specimens: list[dict[str, Any]], case: CaseTables, warnings: list[Notice]) -> dict[str, Any] | None:
    """From the cbbm values. A pure mode that was not tested takes the case's toughness."""
    known = [each for each in specimens if each["toughness"].get("cbbm")]
    mixed = np.array([(each["mode_mix"], each["toughness"]["cbbm"]) for each in known if each["kind"] == "mmb"])
    if not len(mixed):
        return None
    tested = [
        _spread(each["toughness"]["cbbm"] for each in known if each["kind"] == kind)["mean"] for kind in ("dcb", "enf")
    ]
    first, second = (own or given for own, given in zip(tested, case.bond.toughness or (None, None), strict=True))
    if not (first and second):
        if np.ptp(mixed[:, 0]) > _SAME_MIX:
            text = "No exponents are fitted: they need DCB and ENF curves too, or bond.toughness in the case."
            warnings.append(Notice("exponents_not_fitted", text))
        return None
    found = {criterion: fit_exponent(mixed[:, 0], mixed[:, 1], (first, second), criterion) for criterion in CRITERIA}
    for criterion, fitted in found.items():
        at_limit = not 1.001 * EXPONENTS[0] < fitted["exponent"] < 0.999 * EXPONENTS[1]
        if at_limit or fitted["misfit"] > _MOST_MISFIT:
            text = f"No {CRITERIA[criterion]} exponent describes these tests: the best misses by {fitted['misfit']:.0%}"
            text += ", and is at the end of its range." if at_limit else "."
            warnings.append(Notice("exponent_misfit", text))
    sources = ["tests" if own else "case" for own in tested]
    return {"toughness": [first, second], "toughness_from": sources, **{str(key): found[key] for key in found}}
