"""Sparse rows, shared element matrices, threads, and the libraries that factorise."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ELEMENTS
from hypothesis import given
from hypothesis import strategies as st
from test_solver import loads_at, model_of

from bondfem.fem import threads
from bondfem.fem.solver import factors
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.linear import SparseSolver
from bondfem.fem.solver.matrix import ElementMatrices
from bondfem.fem.solver.newton import Newton
from bondfem.fem.solver.rows import Rows
from bondfem.fem.solver.strip import StripSolver


def small(element="quad8", **changes):
    return model_of("dcb-speed", mesh__size=1, mesh__element=element, mesh__layers=2, specimen__length=60, **changes)


def tangent(model):
    assembly = Assembly(model, in_batches=True)
    Newton(assembly, SparseSolver(assembly))
    return Rows(assembly.matrix, assembly.batches).summed()


@given(st.integers(0, 10**6))
def test_rows_are_the_sum_of_any_elements(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.choice([1, 7, 30, 400]))
    blocks = [rng.integers(size + 1, size=(rng.integers(6), width)) for width in (2, 8, 12, 16)]
    blocks.append(np.column_stack([np.arange(size + 1), np.zeros(size + 1, int)]))  # a long row, as a load's
    matrix, dense = ElementMatrices(size, blocks), np.zeros((size + 1, size + 1))
    matrix.values[:] = rng.normal(size=len(matrix.values))
    for index, dofs in enumerate(blocks):
        np.add.at(dense, (dofs[:, :, None], dofs[:, None, :]), matrix.block(index))
    found = Rows(matrix).summed()
    assert np.allclose(found.toarray(), dense[:size, :size], atol=1e-12) and found.has_canonical_format


@pytest.mark.parametrize("element", ELEMENTS)
def test_shared_matrices_are_those_that_each_cell_would_have(element):
    model = small(element)
    assert len(Assembly(model).matrix.block(0)) < len(model.mesh.regions) / 10
    shared, own = tangent(model), tangent(replace(model, large_rotations=True))
    assert abs(shared - own).max() < 1e-10 * abs(own).max()


def skewed(**changes):
    """No strip."""
    model = small(**changes)
    points = model.mesh.points + 0.02 * np.sin(model.mesh.points[:, :1] / 10) * model.mesh.points[:, 1:] * [1, 0]
    return replace(model, mesh=replace(model.mesh, points=points))


@pytest.mark.parametrize("changes", [{}, {"analysis__temperature_change": 20, "adherend__expansion": 2e-5}])
def test_solids_in_batches_give_what_stored_ones_do(changes, monkeypatch):
    model, steps = skewed(**changes), np.linspace(0.5, 2.5, 5)
    stored, loads = tangent(model), loads_at(Assembly(model), None, steps)
    monkeypatch.setattr("bondfem.fem.solver.assembly._MOST_STORED", 10)
    monkeypatch.setattr("bondfem.fem.solver.assembly._BATCH", 50)
    assembly = Assembly(model, in_batches=True)
    assert len(list(assembly.batches())) == 5
    assert abs(tangent(model) - stored).max() < 1e-12 * abs(stored).max()
    assert loads_at(assembly, SparseSolver(assembly), steps) == pytest.approx(loads, rel=2e-6)


@pytest.mark.parametrize("large", [False, True])
def test_threads_change_no_bit(large, monkeypatch):
    model, found = replace(skewed(), large_rotations=large), []
    monkeypatch.setattr("bondfem.fem.solver.assembly._MOST_STORED", 10)
    monkeypatch.setattr("bondfem.fem.solver.assembly._BATCH", 7)
    monkeypatch.setattr(threads, "_LEAST_SHARE", 10)
    for count in "13":
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        shares = []
        threads.in_shares(lambda *ends, shares=shares: shares.append(ends), 100)
        assert len(shares) == int(count)
        found.append(tangent(model))
    assert all(np.array_equal(*(getattr(m, part) for m in found)) for part in ("data", "indices", "indptr"))


@pytest.mark.parametrize("layers", range(1, 9))
def test_fronts_of_every_width_solve_an_unsymmetric_matrix(layers):
    model = model_of("enf-araldite", mesh__size=20, mesh__layers=layers, mesh__element=ELEMENTS[layers % 5])
    Newton(assembly := Assembly(model))
    rng = np.random.default_rng(layers)
    assembly.matrix.values[:] *= rng.uniform(1, 1 + 1e-4, len(assembly.matrix.values))
    residual, strip = rng.normal(size=assembly.size + 1), StripSolver(assembly, assembly.columns)
    unknowns = strip.open(residual[: assembly.free], 0.0, [np.zeros(len(assembly.blocks[0].nodes), bool)]).unknowns
    expected = SparseSolver(assembly).solve(residual)
    assert sorted(unknowns) == list(range(assembly.size))
    assert np.abs(strip.solve(residual) - expected[:, unknowns]).max() < 1e-7 * np.abs(expected).max()


@pytest.mark.parametrize("package", factors.OPTIONAL)
def test_each_library_agrees_with_superlu(package):
    pytest.importorskip(package)
    matrix = tangent(model := small())
    forces = np.random.default_rng(0).normal(size=(matrix.shape[0], 2))
    expected = factors.superlu(matrix)(forces)
    assert np.abs(factors.OPTIONAL[package](matrix)(forces) - expected).max() < 1e-6 * np.abs(expected).max()
    steps, assembly = np.linspace(0.5, 2.5, 5), Assembly(model)
    found = loads_at(assembly, SparseSolver(assembly, factors.Guarded(factors.OPTIONAL[package])), steps)
    assert found == pytest.approx(loads_at(Assembly(model), None, steps), rel=2e-6)


def test_a_library_that_is_wrong_or_missing_gives_way_to_superlu(monkeypatch):
    matrix, calls = tangent(small()), []
    forces = matrix @ np.ones((matrix.shape[0], 1))

    def slightly_wrong(matrix):
        calls.append(solve := factors.superlu(matrix))
        return lambda forces: (1 + 1e-8) * solve(forces)

    monkeypatch.setattr(factors, "OPTIONAL", {"no_such_package": None, "numpy": slightly_wrong})
    assert factors.best_factoriser(100) is factors.superlu
    guarded = factors.best_factoriser(10**6)
    assert all(np.array_equal(guarded(matrix)(forces), factors.superlu(matrix)(forces)) for _ in range(3))
    assert len(calls) == 2
    monkeypatch.setattr(factors, "OPTIONAL", {"numpy": slightly_wrong, "scipy": lambda _: second})
    second = factors.superlu(matrix)
    assert factors.best_factoriser(10**6)(matrix) is second
