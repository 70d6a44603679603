from dataclasses import replace

import numpy as np
import pytest
from helpers import ELEMENTS, example, two_blocks
from scipy.integrate import solve_bvp

from bondfem.build.specimens.models import debonding_model
from bondfem.build.specimens.sizing import joint_grid
from bondfem.case.case import joint_of
from bondfem.fem import Loading, Step
from bondfem.fem.constraints import LinearForm
from bondfem.fem.materials.trapezoidal import TrapezoidalLaw
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.continuation import Continuation
from bondfem.fem.solver.eliminator import Eliminator
from bondfem.fem.solver.linear import SparseSolver
from bondfem.fem.solver.newton import Control, Newton, linear_solver
from bondfem.fem.solver.strip import StripSolver


def model_of(name, **changes):
    joint = joint_of(example(name, **changes))
    return debonding_model(joint, joint_grid(joint))


def follow(model, end=None, longest_step=np.inf):
    continuation = Continuation(Newton(Assembly(model)))
    for _ in continuation.follow(Loading([Step(end)]), longest_step):
        pass
    return continuation


def loads_at(assembly, linear, displacements):
    newton, loads = Newton(assembly, linear), []
    state = newton.rest
    for displacement in displacements:
        state = newton.solve(state, state.x, Control("displacement", displacement), patience=40)
        loads.append(state.load)
    assert state.dissipated > 0
    return loads


@pytest.mark.parametrize(
    ("name", "end", "changes"),
    [
        ("dcb-speed", 3, {"mesh__size": 0.5, "specimen__length": 60}),
        ("enf-araldite", 15, {"mesh__size": 4, "specimen__overhang": 8}),
        ("mmb-im7", 1.2, {"mesh__size": 1, "mesh__element": "tri6", "mesh__layers": 2}),
        ("single-lap-araldite", 0.4, {"mesh__refine": 0.5, "specimen__ends": "pinned"}),
        ("single-lap-araldite", 0.3, {"mesh__refine": 0.5, "analysis__geometry": "linear"}),
    ],
)
def test_the_tuned_route_is_the_default_and_agrees_with_superlu(name, end, changes):
    model, displacements = model_of(name, **changes), np.linspace(0, end, 31)[1:]
    tuned, general = Assembly(model), Assembly(model)
    assert isinstance(linear_solver(tuned), StripSolver)
    expected = loads_at(general, SparseSolver(general), displacements)
    assert loads_at(tuned, None, displacements) == pytest.approx(expected, rel=2e-6)


def test_the_window_stays_small_as_the_crack_runs(monkeypatch):
    shares, opened = [], StripSolver.open

    def recording(solver, *flags):
        window = opened(solver, *flags)
        shares.append(len(window.unknowns) / 9620)
        return window

    monkeypatch.setattr(StripSolver, "open", recording)
    follow(model_of("dcb-speed"), 6, 0.06)
    assert np.mean(shares) < 0.1


def test_a_mesh_that_is_no_strip_takes_the_general_route():
    model = model_of("dcb-speed", mesh__size=1, mesh__element="quad8", mesh__layers=2)
    points = model.mesh.points.copy()
    points[:, 0] += 0.02 * np.sin(np.pi * points[:, 0] / 120) * points[:, 1]
    skewed = Assembly(replace(model, mesh=Mesh(points, model.mesh.blocks)))
    Newton(skewed)
    assert isinstance(linear_solver(skewed), Eliminator)
    steps = [1, 2, 2.1]
    assert loads_at(skewed, None, steps) == pytest.approx(loads_at(Assembly(model), None, steps), rel=1e-3)


def elastica(load):
    """The tip's (shortening, deflection) over the length, for P L² / EI = load."""
    s = np.linspace(0, 1, 50)
    solution = solve_bvp(
        lambda s, y: np.array([y[1], -load * np.cos(y[0]), 1 - np.cos(y[0]), np.sin(y[0])]),
        lambda root, tip: np.array([root[0], tip[1], root[2], root[3]]),
        s,
        np.zeros((4, 50)),
        tol=1e-8,
    )
    return solution.y[2:, -1]


@pytest.mark.parametrize(("element", "columns"), [("quad8", 60), ("tri6", 60), ("quad4i", 200)])
def test_a_bonded_cantilever_follows_the_elastica(element, columns):
    def cantilever(lower, upper):
        root = np.r_[lower.across(0), upper.across(0)]
        return {"load": 0.5 * (lower.pin(100, 1) + upper.pin(100, 1)), "fixed": np.r_[2 * root, 2 * root + 1]}

    model = two_blocks(element, np.linspace(0, 100, columns + 1), [0, 0.5], cantilever, large_rotations=True)
    continuation = follow(model, 75, 3)
    assembly, tip = Assembly(model), model.mesh.points[:, 0] == 100
    steps = [step for step in continuation.path.steps if step.state and step.displacement > 20]
    assert steps[-1].displacement == pytest.approx(75)
    for step in steps[::3] + steps[-1:]:
        moved = assembly.displacements(step.state.x)[tip].mean(axis=0) * [-1, 1]
        assert moved / 100 == pytest.approx(elastica(step.load * 100**2 / (1000 / 12)), rel=5e-3)


def bar(element, height, law):
    """Two blocks pulled apart through one bond. Kept plane, they fail all at once."""

    def supports(lower, upper):
        bottom, top = lower.along(-height, 0, 2), upper.along(height, 0, 2)
        return {
            "load": LinearForm(2 * top[:1] + 1, np.ones(1)),
            "fixed": np.r_[2 * bottom + 1, 2 * lower.nodes, 2 * upper.nodes],
            "ties": tuple(2 * nodes + 1 for nodes in (top, lower.along(0, 0, 2), upper.along(0, 0, 2))),
        }

    return two_blocks(element, [0, 2], [0, height], supports, law)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("height", [0.5, 20], ids=["stable", "snap-back"])
def test_a_bar_is_followed_through_its_peak_to_separation(element, height):
    law = TrapezoidalLaw((2000, 2000), (20, 20), (1, 1), plateau_end=(0.011, 0.011))
    continuation = follow(bar(element, height, law))
    steps = continuation.path.steps
    assert continuation.stop_reason == "separated"
    assert steps[continuation.path.peak()].load == pytest.approx(40, rel=1e-3)
    assert (steps[-1].dissipated, steps[-1].failed_area) == pytest.approx((2, 2))
    assert steps[-1].work == pytest.approx(2, rel=0.01)
    assert (np.diff([step.displacement for step in steps]).min() < 0) == (height == 20)
    for step in steps:
        opening = step.displacement - step.load / 2 * 2 * height / 1000
        assert step.load / 2 == pytest.approx(np.interp(opening, [0, 0.01, 0.011, 0.099], [0, 20, 20, 0]), abs=1e-4)


def test_only_a_bounded_number_of_states_is_kept():
    continuation = follow(model_of("dcb-speed", mesh__size=0.5), 4, 4 / 700)
    kept = [step for step in continuation.path.steps if step.state]
    assert len(continuation.path.steps) > 700
    assert 20 <= len(kept) <= 47
    assert continuation.path.steps[continuation.path.peak()].state
