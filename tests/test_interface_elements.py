from dataclasses import replace

import numpy as np
import pytest
from helpers import ELEMENTS, rotation, slopes, two_blocks

from bondfem.fem.constraints import LinearForm
from bondfem.fem.elements.interface import Interfaces, cohesive_points
from bondfem.fem.materials.trapezoidal import TrapezoidalLaw
from bondfem.fem.mesh.faces import oriented
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.newton import Control, Newton

LAW = TrapezoidalLaw((900, 400), (20, 25), (4, 9), plateau_end=(0.1, 0.2), criterion="bk", exponent=1.7)
FACES = {"linear": np.array([[0.0, 0], [2, 1]]), "quadratic": np.array([[0.0, 0], [2, 1], [0.9, 0.7]])}
each_face = pytest.mark.parametrize("face", FACES.values(), ids=FACES)


def respond(face, u, large):
    element, dofs = Interfaces(face[None], 4, 3.0, large), np.arange(u.size)[None]
    jump, traction, tangent = np.zeros((4, 2)), np.zeros((4, 2)), np.zeros((4, 2, 2))
    force, matrix = np.zeros(u.size), np.zeros((1, u.size, u.size))
    element.jumps(u, dofs, 0, 1, jump)
    LAW.respond(jump, np.zeros((4, 4)), traction, tangent, np.zeros((4, 4)))
    element.integrate(u, dofs, 0, 1, traction, force, tangent, matrix)
    return traction, force, matrix[0]


@each_face
@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_tangent_matches_finite_differences(face, large, seed):
    u = np.random.default_rng(seed).normal(0, 0.1, 2 * face.size)
    assert respond(face, u, large)[2] == pytest.approx(slopes(lambda v: respond(face, v, large)[1], u, 1e-7), abs=1e-4)


@each_face
def test_a_quarter_turn_changes_no_traction(face):
    rest = np.r_[face, face]
    assert np.abs(respond(face, (rest @ rotation(90).T - rest).ravel(), True)[0]).max() < 1e-10
    opened = rest + np.random.default_rng(0).normal(0, 0.05, rest.shape)
    traction, force, _ = respond(face, (opened - rest).ravel(), True)
    assert respond(face, (opened @ rotation(90).T - rest).ravel(), True)[0] == pytest.approx(traction)
    (x, y), (fx, fy) = opened.T, force.reshape(-1, 2).T
    assert np.abs(force).max() > 1
    assert [fx.sum(), fy.sum(), x @ fy - y @ fx] == pytest.approx([0, 0, 0], abs=1e-10)


@pytest.mark.parametrize("count", [3, 4, 10, 32])
def test_points_integrate_a_cubic_exactly(count):
    x, w = cohesive_points(count)
    assert w @ (x**3 + 3 * x**2 + 1) == pytest.approx(4)


def pulled_apart(lower, upper):
    bottom, top = lower.along(-1, 0, 3), upper.along(1, 0, 3)
    fixed = np.r_[2 * bottom + 1, 2 * bottom[0]]
    return {"load": LinearForm(2 * top[:1] + 1, np.ones(1)), "fixed": fixed, "ties": (2 * top + 1,)}


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("listing", ["as built", "reversed", "faces swapped"])
@pytest.mark.parametrize("displacement", [0.09, -0.09])
def test_patch_with_nodes_in_any_order(element, listing, displacement):
    """Two blocks and the bond are springs in series: tension reaches the plateau, compression never does."""
    model = two_blocks(element, [0, 0.7, 2, 3], [0, 0.4, 1], pulled_apart, LAW)
    nodes = model.interfaces[0].nodes
    half = nodes.shape[1] // 2
    if listing == "reversed":
        nodes = nodes[::-1, [1, 0, 3, 2] if half == 2 else [1, 0, 2, 4, 3, 5]]
    elif listing == "faces swapped":
        nodes = np.roll(nodes, half, axis=1)
    newton = Newton(
        Assembly(replace(model, interfaces=(replace(model.interfaces[0], nodes=oriented(model.mesh, nodes)),)))
    )
    state = newton.solve(newton.rest, newton.rest.x, Control("displacement", displacement))
    stress = min(displacement / (2 / 1000 + 1 / 900), 20)
    assert state.load == pytest.approx(3 * stress)
    assert np.allclose(state.blocks[0].traction, [stress, 0], atol=1e-5)


@pytest.mark.parametrize(("face", "rate"), [(FACES["linear"], 2), (FACES["quadratic"], 3)], ids=FACES)
def test_jumps_converge_at_the_elements_order(face, rate):
    errors = []
    for length in (0.2, 0.1):
        x = length * np.array([0, 1, 0.5])[: len(face)]
        element, jump = Interfaces(np.c_[x, 0 * x][None], 8, 1.0, False), np.zeros((8, 2))
        u = np.r_[np.zeros(face.size), np.c_[0 * x, np.exp(x)].ravel()]
        element.jumps(u, np.arange(u.size)[None], 0, 1, jump)
        errors.append(np.abs(jump[:, 0] - np.exp(element.positions[:, 0])).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(rate, abs=0.15)
