"""The eliminator for any mesh, against a library's factors and against Euler's buckling loads."""

import importlib
from dataclasses import replace

import numpy as np
import pytest
from helpers import ELEMENTS, ROOT, run
from hypothesis import given, settings
from hypothesis import strategies as st
from test_solver import loads_at

import bondfem as bf
from bondfem import fem
from bondfem.fem.solver import eliminator, stepping
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.eliminator import Eliminator
from bondfem.fem.solver.line_search import shorten
from bondfem.fem.solver.linear import SparseSolver
from bondfem.fem.solver.newton import Control, Newton

EPOXY = fem.CohesiveMaterial(strength=(30, 40), toughness=(0.5, 1.5), stiffness=(1e4, 1e4))


def junction(element, rng, large=False):
    """A plate with two blocks on it, bonded to it and to each other, in distorted and shuffled cells."""
    points, cells = fem.rectangle(np.linspace(-12, 12, 25), np.linspace(-2, 3, 6), element)
    whole = fem.Mesh.from_arrays(points, rng.permutation(cells), element)
    mesh, faces = fem.cut(whole, lambda x, y: (y == 0) | ((x == 0) & (y >= 0)))
    level = (mesh.points[faces, 1] == 0).all(axis=1)
    held = fem.boundary_edges(mesh, lambda x, y: (x == -12) & (y < 0))
    roller = fem.boundary_edges(mesh, lambda x, y: (x == 12) & (y < 0))
    pulled = fem.boundary_edges(mesh, lambda x, y: (y == 3) & (x >= 0))
    x, y = mesh.points.T
    mesh = replace(mesh, points=np.c_[x + 0.1 * np.sin(x) * np.sin(y), y])
    return fem.Model(
        mesh,
        materials=[fem.Solid.isotropic(70e3, 0.3)],
        interfaces=[fem.Interface(faces[own], EPOXY, np.zeros(own.sum(), bool), 4) for own in (level, ~level)],
        fixed=fem.dofs_of(np.unique(held)),
        constraints=[fem.mean_displacement(mesh, roller, (0, 1))],
        load=fem.mean_displacement(mesh, pulled, (0, 1)),
        large_rotations=large,
    )


def solved(linear, assembly, residual, changing, rng):
    """The whole correction, after the tangents in the window have changed and become unsymmetric."""
    condensed = residual.copy()
    window = linear.open(condensed, 10.0, changing)
    for block, span in window.spans:
        matrices = assembly.block_matrices[block]
        turn = np.eye(2) + rng.uniform(-0.05, 0.05, (2, 2))
        matrices[span] = np.kron(np.eye(matrices.shape[1] // 2), turn) @ matrices[span]
    change = assembly.zeros()
    change[window.unknowns] = linear.solve(condensed)[0]
    x = change.copy()
    linear.recover(change, x)
    return x


@settings(max_examples=15, deadline=None)
@given(st.sampled_from(ELEMENTS), st.booleans(), st.integers(0, 10**6))
def test_any_run_of_windows_gives_the_librarys_solution(element, large, seed):
    rng = np.random.default_rng(seed)
    assembly = Assembly(junction(element, rng, large=large))
    Newton(assembly)
    linear = Eliminator(assembly)
    for share in rng.permutation([0, 0.03, 0.1, 1]):
        residual = assembly.zeros()
        residual[: assembly.free] = rng.uniform(1, 2, assembly.free)
        changing = [rng.random(len(block.nodes)) < share for block in assembly.blocks]
        found = solved(linear, assembly, residual, changing, rng)[: assembly.free]
        expected = SparseSolver(assembly).solve(residual)[0, : assembly.free]
        assert np.abs(found - expected).max() < 1e-7 * np.abs(expected).max()


@pytest.mark.parametrize("large", [False, True])
def test_a_junction_debonds_as_on_the_librarys_factors_and_threads_change_no_bit(large, monkeypatch):
    model = junction("quad8", np.random.default_rng(0), large=large)
    steps = np.linspace(0.02, 0.12, 6)
    monkeypatch.setattr(eliminator, "_THREAD_WORK", 0)
    found = []
    for count in "12":
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        found.append(loads_at(Assembly(model), None, steps))
    assert found[0] == found[1]
    assembly = Assembly(model)
    assert found[0] == pytest.approx(loads_at(assembly, SparseSolver(assembly), steps), rel=2e-6)


def test_the_window_stays_small_while_a_stiffener_peels(monkeypatch):
    sizes, solve = [], Eliminator.solve
    monkeypatch.setattr(Eliminator, "solve", lambda *given: sizes.append(found := solve(*given)) or found)
    result = bf.run(bf.load_case(ROOT / "examples/skin-stiffener.toml"))
    assert np.median([found.shape[1] for found in sizes]) < 0.1 * result.dofs


@pytest.mark.parametrize(("load", "modes"), [(0.97, 0), (1.03, 1), (8.7, 1), (9.3, 2)])
def test_a_cantilever_column_has_an_unstable_mode_for_each_of_eulers_loads_passed(load, modes):
    points, cells = fem.rectangle(np.linspace(0, 100, 51), [-0.5, 0.5], "quad8")
    mesh = fem.Mesh.from_arrays(points, cells, "quad8")
    push = fem.mean_displacement(mesh, fem.boundary_edges(mesh, lambda x, y: x == 100), (-1, 0))
    held = fem.dofs_of(points[:, 0] == 0)
    assembly = Assembly(fem.Model(mesh, [fem.Solid.isotropic(1e5, 0)], fixed=held, load=push, large_rotations=True))
    Newton(assembly)
    linear = Eliminator(assembly)
    newton = Newton(assembly, linear)
    euler = np.pi**2 * 1e5 / 12 / 200**2
    assert newton.solve(newton.rest, newton.rest.x, Control("load", load * euler))
    assert linear.unstable_modes() == modes


def test_the_line_search_keeps_the_path_and_its_energy(monkeypatch):
    problem = bf.build_problem(bf.load_case(ROOT / "examples/skin-stiffener.toml"))
    model, loading = problem.model, problem.loading
    shares = []
    plain = fem.solve(model, loading)
    monkeypatch.setattr("bondfem.fem.solver.newton.shorten", lambda *given: shares.append(s := shorten(*given)) or s)
    monkeypatch.setattr(stepping.Steps, "_wary", property(lambda _: True, lambda *_: None), raising=False)
    wary = fem.solve(model, loading)
    assert min(shares) < 1
    assert wary.curve.load.max() == pytest.approx(plain.curve.load.max(), rel=1e-3)
    assert wary.curve.dissipated[-1] == pytest.approx(plain.curve.dissipated[-1], rel=5e-3)


@pytest.mark.parametrize("seed", [1019, 1029, 1079])
def test_an_inclusion_passes_its_sharp_snap_in_balance(seed, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    result = run(importlib.import_module("shapes").shape_case(seed, tmp_path))
    assert result.stop_reason == "displacement_reached"
    assert result.energy_error < 0.02
