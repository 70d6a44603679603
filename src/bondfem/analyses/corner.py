"""The singular corners of an uncracked joint, and the load at which one starts a crack."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from bondfem.analyses.elastic import elastic_checks, given_control
from bondfem.analyses.result import Solved
from bondfem.errors import InputError
from bondfem.fem.fields import Fields
from bondfem.fem.kernels import stopwatch
from bondfem.fem.sections import thinnest_region
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fem.solver.state import State
from bondfem.fracture.corner import CornerIntensity, corner_intensity
from bondfem.fracture.solution import Solution
from bondfem.interrupts import poll_interrupt
from bondfem.notices import Notice
from bondfem.problem import Problem
from bondfem.tables.intensity import intensity_in_mm

SPREAD_LIMIT = 0.005  # of the first intensity, between contours

_TERMS = ("eigenvalues", "K_sigma", "K_tau")
_NEARBY = 0.01  # of the thinnest layer: the distance at which corners are ranked, where the first term rules
_ALIKE = 1e-4  # eigenvalues that differ by less are those of one pair of materials
_TIED = 1e-6  # relative: of corners that are stressed alike, rounding must not choose any but the first


@dataclass(frozen=True, eq=False)
class Corner(Solved):
    """The first three are those of the most critical corner, as in `CornerIntensity`, at `load`."""

    eigenvalues: list[complex | float]
    K_sigma: list[complex | float]
    K_tau: list[complex | float]
    critical_load: float | None
    load: float
    displacement: float
    critical_corner: int
    corners: list[CornerIntensity]

    _analysis = "corner"

    def solution(self) -> Solution:
        """Return the solution in the form that `bondfem.fracture` takes."""
        return self._solution(self._fields.steps[-1])

    @property
    def summary(self) -> dict[str, Any]:
        corners = [_corner_summary(corner) for corner in self.corners]
        return super().summary | _terms(self.corners[self.critical_corner]) | {"corners": corners}


def _corner_summary(corner: CornerIntensity) -> dict[str, Any]:
    return {
        "x": corner.position[0],
        "y": corner.position[1],
        "angles": list(corner.angles),
        "dundurs": list(corner.dundurs),
        **_terms(corner),
        "spread": corner.spread,
    }


def _terms(corner: CornerIntensity) -> dict[str, list[float]]:
    """JSON has no complex numbers."""
    terms = {key: np.array(getattr(corner, key), complex) for key in _TERMS}
    real = {key: values.real.tolist() for key, values in terms.items()}
    return real | {f"{key}_imaginary": values.imag.tolist() for key, values in terms.items()}


def analyse_corner(problem: Problem) -> Corner:
    assert problem.corners
    places = problem.corners.places
    critical_intensity = problem.corners.critical_intensity
    warnings = list(problem.warnings)

    def corners_in(state: State) -> list[CornerIntensity]:
        solution = Solution.of(solver.assembly, state)
        return [corner_intensity(solution, at) for at in places]

    with stopwatch() as seconds:
        solver = _focused_solver(problem)
        try:
            rest = solver.solve(Control("load", 0.0)) if solver.assembly.preload else None
            control = given_control(problem, rest.displacement if rest else 0.0)
            state = solver.solve(control or Control("load", 1.0))
        except Stalled:
            raise InputError("analysis: the joint cannot be solved; check the units of its moduli and sizes") from None
        corners = corners_in(state)
        worst = _most_stressed(corners, _NEARBY * thinnest_region(problem.model.mesh))
        critical_load = _critical_load(critical_intensity, corners[worst], state.load)
        if rest:  # the corner that is worst at this load need not be the first to fail
            critical_load, worst = _first_to_fail(critical_intensity, corners, corners_in(rest), worst, state.load)
            if critical_load == 0:
                text = "A corner passes bond.critical_intensity before any load, so there is no critical load."
                warnings.append(Notice("no_critical_load", text))
        if control is None and critical_load:
            state = solver.solve(Control("load", critical_load))
            corners = corners_in(state)

    model = solver.assembly.model
    warnings += _corner_checks(corners, corners[worst], problem.remesher.advice.finer_mesh)
    warnings += elastic_checks(problem, model, solver.assembly.displacements(state.x), state.load, critical_load)
    message = f"The intensities are at {state.load:.5g} N."
    if not critical_intensity:
        message += " Give bond.critical_intensity for a critical load."
    return Corner(
        status="complete",
        message=message,
        warnings=warnings,
        dofs=model.mesh.points.size,
        solve_seconds=seconds[0],
        case=problem.case,
        eigenvalues=list(corners[worst].eigenvalues),
        K_sigma=list(corners[worst].K_sigma),
        K_tau=list(corners[worst].K_tau),
        critical_load=critical_load or None,
        load=state.load,
        displacement=state.displacement - (rest.displacement if rest else 0.0),
        critical_corner=worst,
        corners=corners,
        _problem=problem,
        _fields=Fields(solver.assembly, {1: state}),
    )


def _focused_solver(problem: Problem) -> ElasticSolver:
    focused = problem.focused()
    if focused is None:
        raise InputError(
            "corner: a corner needs quadratic elements, no springs, and cells of its own with no support or load on "
            "them; refine the mesh there, or name other corners with [[corner]]"
        )
    return ElasticSolver(focused.model, poll_interrupt)


def strongest_intensity(corner: Corner) -> float:
    """Return what `critical_intensity` is compared with."""
    return _strength(corner.corners[corner.critical_corner])


def _strength(corner: CornerIntensity) -> float:
    """Return the first K_sigma, or its modulus if it is complex."""
    first = corner.K_sigma[0] if corner.K_sigma else 0.0
    return abs(first) if isinstance(first, complex) else first


def _most_stressed(corners: list[CornerIntensity], nearby: float) -> int:
    """Intensities of unlike corners have unlike units, so the stress that each gives nearby decides."""
    near = np.array([_strength(c) * nearby ** np.real(c.eigenvalues or [1])[0] for c in corners])
    return int(np.argmax(near >= near.max() - _TIED * abs(near.max())))


def _first_to_fail(
    given: float | str | None, corners: list[CornerIntensity], unloaded: list[CornerIntensity], worst: int, load: float
) -> tuple[float | None, int]:
    """Return the lowest critical load among the corners that are like the worst, and that corner's index."""
    loads = []
    for index, (corner, at_rest) in enumerate(zip(corners, unloaded, strict=True)):
        if np.allclose(corner.eigenvalues[:1] or 1, corners[worst].eigenvalues[:1] or 1, atol=_ALIKE):
            critical = _critical_load(given, corner, load, at_rest)
            if critical is not None:
                loads.append((critical, index))
    return min(loads) if loads else (None, worst)


def _critical_load(
    given: float | str | None, corner: CornerIntensity, load: float, unloaded: CornerIntensity | None = None
) -> float | None:
    if not (given and corner.eigenvalues and load):
        return None
    try:
        critical = intensity_in_mm(given, corner.eigenvalues[0].real)
    except ValueError as error:
        if unloaded:  # another corner's
            return None
        raise InputError(f"bond.critical_intensity: {error}") from None
    start = unloaded.K_sigma[0] if unloaded else 0.0
    rise = corner.K_sigma[0] - start
    if isinstance(rise, complex):  # where the modulus reaches it
        turned = start * abs(rise) / rise
        return max(load * (max(critical**2 - turned.imag**2, 0) ** 0.5 - turned.real) / abs(rise), 0.0)
    if start.real >= critical:
        return 0.0
    return load * (critical - start.real) / rise if rise > 0 else None


def _corner_checks(corners: list[CornerIntensity], worst: CornerIntensity, finer_mesh: str) -> Iterator[Notice]:
    if not worst.eigenvalues:
        text = "With these materials the corners are not singular, so they have no intensity and no critical load."
        yield Notice("not_singular", text)
        return
    first = worst.eigenvalues[0]
    if (worst.spread or 0) > SPREAD_LIMIT:
        text = f"The first intensity varies by {worst.spread:.1%} between contours. {finer_mesh}."
        yield Notice("contour_spread", text)
    if isinstance(first, complex):
        text = "The first eigenvalue is complex: the stresses oscillate, and the criterion takes |K_sigma|."
        yield Notice("oscillating_singularity", text)
    elif _strength(worst) <= 0:
        yield Notice("no_critical_load", "The corners are in compression, so the criterion gives no critical load.")
    if any(corner.eigenvalues and abs(corner.eigenvalues[0] - first) > _ALIKE for corner in corners):
        text = (
            "The corners join unlike materials, and a critical intensity holds for one pair only. The figures are "
            f"those of the corner at x = {worst.position[0]:g}, y = {worst.position[1]:g} mm, which has the highest "
            "peel stress; the others are under `corners`."
        )
        yield Notice("unlike_corners", text)
