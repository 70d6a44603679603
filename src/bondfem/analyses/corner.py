"""The singular corners of an uncracked joint, and the load at which one starts a crack."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bondfem.analyses.doubts import elastic_doubts, refinement
from bondfem.analyses.elastic_body import body_solver, elastic_warnings, focused_body
from bondfem.analyses.elastic_joint import CORNER_WEB, elastic_solver, focused_mesh, given_control
from bondfem.analyses.fields import Fields
from bondfem.analyses.modelling import Grid, whole_mesh
from bondfem.analyses.result import Outcome
from bondfem.arrays import Pair
from bondfem.bodies.body import Body
from bondfem.case.joint import Joint
from bondfem.errors import InputError
from bondfem.fem.kernels import stopwatch
from bondfem.fem.solver.elastic import ElasticSolver
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fem.solver.state import State
from bondfem.fracture.corner import CornerIntensity, corner_intensity
from bondfem.fracture.solution import Solution
from bondfem.tables.intensity import intensity_in_mm

SPREAD_LIMIT = 0.005
_TERMS = ("eigenvalues", "K_sigma", "K_tau")


@dataclass(frozen=True, eq=False)
class Corner(Outcome):
    """The first three are those of the most critical corner, as in `CornerIntensity`, at `load`."""

    eigenvalues: list[complex | float]
    K_sigma: list[complex | float]
    K_tau: list[complex | float]
    critical_load: float | None
    load: float
    displacement: float
    critical_corner: int
    corners: list[CornerIntensity]
    _fields: Fields = field(repr=False)

    def solution(self) -> Solution:
        """For `bondfem.fracture`."""
        return self._fields.solution(self._fields.steps[-1])

    @property
    def summary(self) -> dict[str, Any]:
        corners = [
            {"x": c.position[0], "y": c.position[1], "angles": list(c.angles), "dundurs": list(c.dundurs)}
            | _terms(c)
            | {"spread": c.spread}
            for c in self.corners
        ]
        return super().summary | _terms(self.corners[self.critical_corner]) | {"corners": corners}


def _terms(corner: CornerIntensity) -> dict[str, list[float]]:
    """JSON has no complex numbers."""
    terms = {key: np.array(getattr(corner, key), complex) for key in _TERMS}
    real = {key: values.real.tolist() for key, values in terms.items()}
    return real | {f"{key}_imaginary": values.imag.tolist() for key, values in terms.items()}


def analyse_corner(joint: Joint, grid: Grid) -> Corner:
    def build() -> ElasticSolver:
        return elastic_solver(joint, grid, focused_mesh(joint, whole_mesh(joint, grid)).mesh)

    places = [(x, y) for x, y in joint.shaped(joint.tips).tolist()]
    return _analyse(joint, build, places, joint.gap / 100, [*joint.warnings, *grid.warnings])


def analyse_body_corner(body: Body) -> Corner:
    if not (given_control(body) or body.case.bond.critical_intensity):
        raise InputError("analysis.load: missing; give the load to analyse at, or bond.critical_intensity")
    focused = focused_body(body, body.corners, CORNER_WEB)
    if focused is None:
        raise InputError(
            "corner: a corner needs quadratic elements, no springs, and cells of its own with no support or load on "
            "them; refine the mesh there, or name other corners with [[corner]]"
        )
    nearby = 1e-4 * float(np.ptp(body.mesh.points, axis=0).min())
    return _analyse(body, lambda: body_solver(focused), list(body.corners), nearby, elastic_warnings(body))


def _analyse(
    joint: Joint | Body, build: Callable[[], ElasticSolver], places: list[Pair], nearby: float, warnings: list[str]
) -> Corner:
    """Corners are ranked by their stress at the distance `nearby`."""

    def corners_in(state: State) -> list[CornerIntensity]:
        solution = Solution.of(solver.assembly, state)
        return [corner_intensity(solution, at) for at in places]

    with stopwatch() as seconds:
        solver = build()
        try:
            rest = solver.solve(Control("load", 0.0)) if solver.assembly.preload else None
            control = given_control(joint, rest.displacement if rest else 0.0)
            state = solver.solve(control or Control("load", 1.0))
        except Stalled:
            raise InputError("analysis: the joint cannot be solved; check the units of its moduli and sizes") from None
        corners, before = corners_in(state), corners_in(rest) if rest else None
        worst = _most_stressed(corners, nearby)
        critical_load = _critical_load(joint, corners[worst], state.load)
        if before:  # the corner that is worst at this load need not be the first to fail
            loads = [_critical_load(joint, c, state.load, b) for c, b in zip(corners, before, strict=True)]
            alike = [
                np.allclose(c.eigenvalues[:1] or 1, corners[worst].eigenvalues[:1] or 1, atol=1e-4) for c in corners
            ]
            failing = [(load, index) for index, load in enumerate(loads) if load is not None and alike[index]]
            critical_load, worst = min(failing, default=(None, worst))
            if critical_load == 0:
                warnings.append(
                    "A corner passes bond.critical_intensity before any load, so there is no critical load."
                )
        if control is None and critical_load:
            corners = corners_in(state := solver.solve(Control("load", critical_load)))

    corner, solution = corners[worst], Solution.of(solver.assembly, state)
    warnings += _doubts(joint, corners, corner)
    warnings += elastic_doubts(joint, solution, state.load, critical_load)
    message = f"The intensities are at {state.load:.5g} N."
    if not joint.case.bond.critical_intensity:
        message += " Give bond.critical_intensity for a critical load."
    return Corner(
        status="complete",
        message=message,
        warnings=warnings,
        dofs=solution.mesh.points.size,
        solve_seconds=seconds[0],
        case=joint.case,
        _body=joint if isinstance(joint, Body) else None,
        eigenvalues=list(corner.eigenvalues),
        K_sigma=list(corner.K_sigma),
        K_tau=list(corner.K_tau),
        critical_load=critical_load or None,
        load=state.load,
        displacement=state.displacement - (rest.displacement if rest else 0.0),
        critical_corner=worst,
        corners=corners,
        _fields=Fields(solver.assembly, {1: state}, None),
    )


def strongest_intensity(corner: Corner) -> float:
    """What `critical_intensity` is compared with."""
    return _strength(corner.corners[corner.critical_corner])


def _strength(corner: CornerIntensity) -> float:
    """The first K_sigma, or its modulus if it is complex."""
    first = corner.K_sigma[0] if corner.K_sigma else 0.0
    return abs(first) if isinstance(first, complex) else first


def _most_stressed(corners: list[CornerIntensity], nearby: float) -> int:
    """Intensities of unlike corners have unlike units, so the stress that each gives nearby decides."""
    near = np.array([_strength(c) * nearby ** np.real(c.eigenvalues or [1])[0] for c in corners])
    return int(np.argmax(near >= near.max() - 1e-6 * abs(near.max())))


def _critical_load(
    joint: Joint | Body, corner: CornerIntensity, load: float, unloaded: CornerIntensity | None = None
) -> float | None:
    given = joint.case.bond.critical_intensity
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
    return 0.0 if start.real >= critical else load * (critical - start.real) / rise if rise > 0 else None


def _doubts(joint: Joint | Body, corners: list[CornerIntensity], worst: CornerIntensity) -> list[str]:
    if not worst.eigenvalues:
        return ["With these materials the corners are not singular, so they have no intensity and no critical load."]
    first, doubts = worst.eigenvalues[0], []
    if (worst.spread or 0) > SPREAD_LIMIT:
        doubts.append(f"The first intensity varies by {worst.spread:.1%} between contours. {refinement(joint.case)}.")
    if isinstance(first, complex):
        doubts.append("The first eigenvalue is complex: the stresses oscillate, and the criterion takes |K_sigma|.")
    elif _strength(worst) <= 0:
        doubts.append("The corners are in compression, so the criterion gives no critical load.")
    if any(c.eigenvalues and abs(c.eigenvalues[0] - first) > 1e-4 for c in corners):
        doubts.append(
            "The corners join unlike materials, and a critical intensity holds for one pair only. The figures are "
            f"those of the corner at x = {worst.position[0]:g}, y = {worst.position[1]:g} mm, which has the highest "
            "peel stress; the others are under `corners`."
        )
    return doubts
