"""The search for one mode's law: runs in rounds, each placed where the last left the most uncertainty."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Floats
from bondfem.case.case import Case
from bondfem.case.schema import CaseTables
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
_OVERLAY_BEYOND = 1.01  # the last run is not scaled, so it need only just pass the tests
_OTHER_RUNS = 3  # kept back from MOST_RUNS: the first, the one on a finer mesh, and the overlay
_HEADROOM = 0.5  # log2; the start lies this far below the highest strength, so that there are runs on both sides
_FURTHEST = 2.01 * _RANGE  # from the start, so that the range is extended only once on each side
_LEAST_EXTENSION = 0.3  # log2; a smaller extension would repeat the runs already made
_APART = 1.5 * _CLOSE  # a point other than the best is worth a run only this far from all the others
# The first runs, as shares of the range of strengths and of the longest plateau.
_FIRST_TRAPEZOIDS = [(0, 0), (0, 1), (0.25, 0.5), (0.5, 0), (0.5, 1), (0.75, 0.5), (1, 0), (1, 1)]
_FIRST_TRIANGLES = [(x, 0) for x in np.linspace(0, 1, 6)]


class Stalled(Exception):
    """Too few runs succeeded to go on."""


@dataclass
class _Model:
    """The tests that one finite element model serves."""

    case: CaseTables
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
    """Yield ever better stages of the search. Raises Stalled if too few runs succeed."""
    toughness = float(np.mean([target.toughness for target in targets]))
    strongest = np.log2(laws.strongest(mode, toughness, targets[0].test.joint.case))
    middle = min(np.log2(laws.law(mode).strength), strongest - _HEADROOM)
    start = Law(toughness, 2**middle, laws.law(mode).share)
    strengths = (middle - _RANGE, min(middle + _RANGE, strongest))
    search = Search(start, strengths, laws.has_plateau, stiffness=0.0)
    models = _models(targets, toughness)
    targets = [target for model in models for target in model.targets]

    def runs(trials: list[Law], finer: bool = False) -> list[list[Run | None]]:
        """Run every model with every law, and return a list for each model."""
        cases = [_case(laws, mode, law, model, finer) for model in models for law in trials]
        found = run(cases)
        return [found[at : at + len(trials)] for at in range(0, len(found), len(trials))]

    # A first run finds each model's stiffness, and its moduli are then scaled to the tests'.
    surfaces = []
    curves = []
    for model, (probe,) in zip(models, runs([start]), strict=True):
        if probe is None:
            raise InputError(
                f"{model.targets[0].test.name}: its case does not run with the starting law: {run.failures[-1]}"
            )
        ratios = np.array([model.stiffness_ratio(target, probe.stiffness) for target in model.targets])
        model.modulus_factor = float(np.exp(np.log(ratios).mean()))
        dimensions = 2 if laws.has_plateau else 1
        surface = Surface(model.reach, probe.stiffness * model.modulus_factor, dimensions)
        surfaces.append(surface)
        for target, ratio in zip(model.targets, ratios / model.modulus_factor, strict=True):
            scales = np.log([ratio * target.toughness / toughness, ratio * toughness / target.toughness, 1]) / 2
            curves.append(Pairing(target, surface, model.width_ratio(target), model.modulus_factor, scales))
    factors = np.array([curve.modulus_factor for curve in curves])
    search = replace(search, stiffness=laws.changed(mode, start).stiffness(mode))

    def stage(before: Estimate | None = None) -> Stage:
        found = estimate(curves, search)
        alone = [estimate([curve], search) for curve in curves] if before and len(curves) > 1 else []
        moduli = factors * np.exp(found.scales @ MODULUS)
        return Stage(targets, found, list(moduli), alone, before)

    points = _first_points(search)
    tried = np.empty((0, 2))
    while len(points):
        tried = np.vstack([tried, points])
        trials = [Law(toughness, 2**log_strength, share) for log_strength, share in points]
        for surface, found in zip(surfaces, runs(trials), strict=True):
            for point, one in zip(points, found, strict=True):
                if one:
                    surface.add(point, one)
        if not all(surface.is_ready for surface in surfaces):
            raise Stalled(f"most runs failed; the last said: {run.failures[-1]}")
        search = replace(search, strengths=_covered(surfaces))
        now = stage()
        yield now
        search = replace(search, stiffness=laws.changed(mode, now.estimate.law).stiffness(mode))
        runs_left = MOST_RUNS - _OTHER_RUNS - len(tried)
        points = _next_points(now.estimate, search, tried, strongest)[:runs_left]

    # One run on a finer mesh takes out most of the error of both the mesh and the interpolation.
    point = now.estimate.point
    best = Law(toughness, 2 ** point[0], point[1])
    for surface, (fine,) in zip(surfaces, runs([best], finer=True), strict=True):
        if fine:
            surface.correct(point, fine)
    now = stage(before=now.estimate)
    yield now

    # A last run, with the law as it is written, is laid over the tests.
    moduli = iter(now.moduli)
    for model in models:
        model.reach = _OVERLAY_BEYOND * max(target.displacement.max() for target in model.targets)
        model.modulus_factor = float(np.mean([next(moduli) for _ in model.targets]))
    overlays: list[Run | None] = []
    for model, (last,) in zip(models, runs([now.estimate.law]), strict=True):
        for target in model.targets:
            overlays.append(replace(last, load=last.load * model.width_ratio(target)) if last else None)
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
    return [_Model(group[0].test.joint.case, group, _reach(group, toughness)) for group in groups.values()]


def _reach(targets: list[Target], toughness: float) -> float:
    """The displacement that runs with this toughness must reach, to cover every test once they are scaled to it."""
    reaches = [target.displacement.max() * max(toughness / target.toughness, 1) ** 0.5 for target in targets]
    return _BEYOND * max(reaches)


def _case(laws: Laws, mode: int, law: Law, model: _Model, finer: bool) -> Case | str:
    try:
        return laws.changed(mode, law).case(model.case, model.modulus_factor, model.reach, finer)
    except ValueError as error:
        return str(error)


def _first_points(search: Search) -> Floats:
    where = _FIRST_TRAPEZOIDS if search.has_plateau else _FIRST_TRIANGLES
    return np.array(where) * [np.ptp(search.strengths), MOST_SHARE] + [search.strengths[0], 0]


def _covered(surfaces: list[Surface]) -> tuple[float, float]:
    """The range of strengths in which every model has runs."""
    least = max(surface.points[:, 0].min() for surface in surfaces)
    most = min(surface.points[:, 0].max() for surface in surfaces)
    return least, most


def _next_points(found: Estimate, search: Search, tried: Floats, strongest: float) -> Floats:
    """The next round of runs. It is empty once more runs would tell nothing."""
    extension = _points_beyond(found, search, tried, strongest)
    if extension is not None:
        return extension
    return _points_within(found, search, tried)


def _points_beyond(found: Estimate, search: Search, tried: Floats, strongest: float) -> Floats | None:
    """Points that extend the range of strengths, if the start does not fit and an end of the range does."""
    least, most = found.intervals["strength"]
    if least <= search.start.strength <= most:
        return None
    for is_open, end, direction in zip(found.open_ends, search.strengths, (-1, 1), strict=True):
        further = min(end + direction * _RANGE, strongest)
        is_allowed = abs(further - search.origin[0]) < _FURTHEST
        is_new = np.abs(tried[:, 0] - further).min() > _LEAST_EXTENSION
        if is_open and is_allowed and is_new:
            halfway = (end + further) / 2
            if search.has_plateau:
                return np.array([(further, 0), (further, MOST_SHARE), (halfway, MOST_SHARE / 2)])
            return np.array([(further, 0), (halfway, 0)])
    return None


def _points_within(found: Estimate, search: Search, tried: Floats) -> Floats:
    """The best point if it has no run near it, and then the plausible points that are furthest from any run."""
    neighbours = found.point + 2 * _CLOSE * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    weakest, strongest = search.strengths
    most_share = MOST_SHARE if search.has_plateau else 0.0
    candidates = np.vstack([found.point, neighbours, found.plausible])
    candidates = np.clip(candidates, [weakest, 0], [strongest, most_share])
    chosen = tried
    for turn in range(_ROUND):
        distance = np.linalg.norm(candidates[:, None] - chosen, axis=2).min(axis=1)
        pick = 0 if turn == 0 and distance[0] > _CLOSE else distance.argmax()
        least_distance = _CLOSE if pick == 0 else _APART
        if distance[pick] > least_distance:
            chosen = np.vstack([chosen, candidates[pick]])
    return chosen[len(tried) :]
