"""The search for one mode's law: runs in rounds, each placed where the last left the most doubt."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Floats
from bondfem.case.case import Case
from bondfem.errors import InputError
from bondfem.studies.fit.estimate import Estimate, Pairing, Search, estimate
from bondfem.studies.fit.laws import MOST_SHARE, Law, Laws
from bondfem.studies.fit.runs import Run, Runner
from bondfem.studies.fit.surface import Surface
from bondfem.studies.fit.target import MODULUS, Target

MOST_RUNS = 30  # for each mode and each distinct specimen; the width does not make it distinct
_RANGE = np.log2(3.0)  # of the strength, on each side of the start; it is extended if the answer lies beyond
_ROUND = 4  # runs; fixed, so that the answer does not depend on the number of workers
_CLOSE = 0.08  # the distance between points within which another run tells nothing
_BEYOND = 1.15  # runs go this much further than the tests, to leave room for scaling


class Stalled(Exception):
    """Too few runs succeeded to go on."""


@dataclass
class _Model:
    """The tests that one finite element model serves."""

    case: Case
    targets: list[Target]
    reach: float
    modulus_factor: float = 1.0

    def width_ratio(self, target: Target) -> float:
        return target.test.joint.case.specimen.width / self.case.specimen.width

    def stiffness_ratio(self, target: Target, stiffness: float) -> float:
        return 1 / (target.test.curve.compliance * stiffness * self.width_ratio(target))


@dataclass(frozen=True)
class Stage:
    """The state of the search. The lists follow `targets`."""

    targets: list[Target]
    estimate: Estimate
    moduli: list[float]  # each specimen's, over its case's
    alone: list[Estimate]  # of each curve by itself, if there are several
    before: Estimate | None = None  # on the coarser mesh
    overlays: list[Run | None] | None = None  # runs with the fitted law


def search_mode(laws: Laws, mode: int, targets: list[Target], run: Runner) -> Iterator[Stage]:
    """Yields ever better stages. Raises Stalled."""
    toughness = float(np.mean([target.toughness for target in targets]))
    strongest = np.log2(laws.strongest(mode, toughness, targets[0].test.joint.case))
    middle = min(np.log2(laws.law(mode).strength), strongest - 0.5)
    start = Law(toughness, 2**middle, laws.law(mode).share)
    search = Search(start, (middle - _RANGE, min(middle + _RANGE, strongest)), laws.has_plateau, 0.0)
    models = _models(targets, toughness)
    targets = [target for model in models for target in model.targets]

    def runs(trials: list[Law], finer: bool = False) -> list[list[Run | None]]:
        cases = [_case(laws, mode, law, model, finer) for model in models for law in trials]
        found = run(cases)
        return [found[at : at + len(trials)] for at in range(0, len(found), len(trials))]

    # A first run finds each model's stiffness, and its moduli are then scaled to the tests'.
    surfaces, curves = [], []
    for model, (probe,) in zip(models, runs([start]), strict=True):
        if probe is None:
            raise InputError(
                f"{model.targets[0].test.name}: its case does not run with the starting law: {run.failures[-1]}"
            )
        ratios = np.array([model.stiffness_ratio(target, probe.stiffness) for target in model.targets])
        model.modulus_factor = float(np.exp(np.log(ratios).mean()))
        surfaces.append(Surface(model.reach, probe.stiffness * model.modulus_factor, 1 + laws.has_plateau))
        for target, ratio in zip(model.targets, ratios / model.modulus_factor, strict=True):
            scales = np.log([ratio * target.toughness / toughness, ratio * toughness / target.toughness, 1]) / 2
            curves.append(Pairing(target, surfaces[-1], model.width_ratio(target), model.modulus_factor, scales))
    factors = np.array([curve.modulus_factor for curve in curves])
    search = replace(search, stiffness=laws.changed(mode, start).stiffness(mode))

    def stage(before: Estimate | None = None) -> Stage:
        found = estimate(curves, search)
        alone = [estimate([curve], search) for curve in curves] if before and len(curves) > 1 else []
        return Stage(targets, found, list(factors * np.exp(found.scales @ MODULUS)), alone, before)

    points, tried = _first_points(search), np.empty((0, 2))
    while len(points):
        tried = np.vstack([tried, points])
        for surface, found in zip(surfaces, runs([Law(toughness, 2**x, share) for x, share in points]), strict=True):
            for point, one in zip(points, found, strict=True):
                if one:
                    surface.add(point, one)
        if not all(surface.is_ready for surface in surfaces):
            raise Stalled(f"most runs failed; the last said: {run.failures[-1]}")
        search = replace(search, strengths=_covered(surfaces))
        yield (now := stage())
        search = replace(search, stiffness=laws.changed(mode, now.estimate.law).stiffness(mode))
        points = _next_points(now.estimate, search, tried, strongest)[: MOST_RUNS - 3 - len(tried)]

    # One run on a finer mesh takes out most of the error of both the mesh and the interpolation.
    point = now.estimate.point
    for surface, (fine,) in zip(surfaces, runs([Law(toughness, 2 ** point[0], point[1])], finer=True), strict=True):
        if fine:
            surface.correct(point, fine)
    yield (now := stage(now.estimate))
    moduli = iter(now.moduli)
    for model in models:
        model.reach = 1.01 * max(target.displacement.max() for target in model.targets)
        model.modulus_factor = float(np.mean([next(moduli) for _ in model.targets]))
    overlays = [
        last and replace(last, load=last.load * model.width_ratio(target))
        for model, (last,) in zip(models, runs([now.estimate.law]), strict=True)
        for target in model.targets
    ]
    yield replace(now, overlays=overlays)


def _models(targets: list[Target], toughness: float) -> list[_Model]:
    groups: dict[str, list[Target]] = {}
    for target in targets:
        case = target.test.joint.case
        key = (
            case.specimen.replace(width=1),
            case.adherend,
            case.mesh.refine,
            case.analysis.plane,
            case.analysis.geometry,
        )
        groups.setdefault(repr(key), []).append(target)
    return [
        _Model(
            group[0].test.joint.case,
            group,
            _BEYOND * max(t.displacement.max() * max(toughness / t.toughness, 1) ** 0.5 for t in group),
        )
        for group in groups.values()
    ]


def _case(laws: Laws, mode: int, law: Law, model: _Model, finer: bool) -> Case | str:
    try:
        return laws.changed(mode, law).case(model.case, model.modulus_factor, model.reach, finer)
    except ValueError as error:
        return str(error)


def _first_points(search: Search) -> Floats:
    if search.has_plateau:
        where = [(0, 0), (0, 1), (0.25, 0.5), (0.5, 0), (0.5, 1), (0.75, 0.5), (1, 0), (1, 1)]
    else:
        where = [(x, 0) for x in np.linspace(0, 1, 6)]
    return np.array(where) * [np.ptp(search.strengths), MOST_SHARE] + [search.strengths[0], 0]


def _covered(surfaces: list[Surface]) -> tuple[float, float]:
    """The range of strengths in which every model has runs."""
    return max(each.points[:, 0].min() for each in surfaces), min(each.points[:, 0].max() for each in surfaces)


def _next_points(found: Estimate, search: Search, tried: Floats, strongest: float) -> Floats:
    least, most = found.intervals["strength"]
    if not least <= search.start.strength <= most:
        for is_open, end, step in zip(found.open_ends, search.strengths, (-1, 1), strict=True):
            further = min(end + step * _RANGE, strongest)
            if (
                is_open
                and abs(further - search.origin[0]) < 2.01 * _RANGE
                and np.abs(tried[:, 0] - further).min() > 0.3
            ):
                where = [(further, 0), (further, MOST_SHARE), ((end + further) / 2, MOST_SHARE / 2)]
                return np.array(where[:: 1 if search.has_plateau else 2]) * [1, search.has_plateau]
    round_best = found.point + 2 * _CLOSE * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    limits = np.array([search.strengths, (0, MOST_SHARE * search.has_plateau)]).T
    candidates = np.clip(np.vstack([found.point, round_best, found.plausible]), *limits)
    chosen = tried
    for turn in range(_ROUND):
        distance = np.linalg.norm(candidates[:, None] - chosen, axis=2).min(axis=1)
        pick = 0 if turn == 0 and distance[0] > _CLOSE else distance.argmax()
        if distance[pick] > (1.5 if pick else 1) * _CLOSE:
            chosen = np.vstack([chosen, candidates[pick]])
    return chosen[len(tried) :]
