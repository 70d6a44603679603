import os
import subprocess
import sys

import meshio
import numpy as np
import pytest
from helpers import ELEMENTS, example, run_example
from hypothesis import given
from hypothesis import strategies as st

from bondfem.build.building import build_problem
from bondfem.build.export.mesh_files import write_mesh
from bondfem.build.export.writing import face_groups
from bondfem.build.specimens.grading import Spacing
from bondfem.build.specimens.sizing import joint_grid
from bondfem.case.case import joint_of
from bondfem.fem.mesh.gmsh_grid import load_gmsh
from bondfem.fem.mesh.grid import mesh_rectangle, mesher

needs_gmsh = pytest.mark.skipif(load_gmsh() is None, reason="gmsh does not load on this machine")


@needs_gmsh
@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("ys", [[0, 1e-4], [-2, -1, -0.1, 0]])
def test_gmsh_and_the_direct_grid_are_the_same_mesh(element, ys, monkeypatch):
    lines = np.array([0, 0.001, 5, 7, 300.0]), np.array(ys, float)
    monkeypatch.delenv("BONDFEM_MESHER", raising=False)
    assert mesher() == "gmsh"
    by_gmsh = mesh_rectangle(*lines, element)
    monkeypatch.setenv("BONDFEM_MESHER", "direct")
    for theirs, ours in zip(by_gmsh, mesh_rectangle(*lines, element), strict=True):
        assert np.array_equal(theirs, ours)


@needs_gmsh
def test_a_users_own_gmsh_session_is_left_alone():
    gmsh = load_gmsh()
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("theirs")
        gmsh.option.setNumber("Mesh.RecombineAll", 1)
        assert mesh_rectangle(np.arange(3.0), np.arange(2.0), "tri6")[1].shape == (4, 6)
        assert (gmsh.model.getCurrent(), gmsh.option.getNumber("Mesh.RecombineAll")) == ("theirs", 1)
    finally:
        gmsh.finalize()


def test_a_case_runs_where_gmsh_does_not_load(monkeypatch):
    expected = run_example("enf-araldite").peak_load
    monkeypatch.setitem(sys.modules, "gmsh", None)
    load_gmsh.cache_clear()
    try:
        assert mesher() == "direct"
        assert run_example("enf-araldite").peak_load == expected
    finally:
        load_gmsh.cache_clear()


@given(st.floats(0.05, 2), st.floats(1, 30), st.lists(st.integers(-50, 80), max_size=3))
def test_grading_is_fine_where_asked_and_passes_every_break(fine, ratio, marks):
    spacing, breaks = Spacing(10, 30, fine, fine * ratio, 0.35), [-50, 10, 30, 80, *marks]
    lines = spacing.lines(breaks)
    sizes = np.diff(lines)
    assert len(sizes) == spacing.count(breaks)
    assert set(breaks) <= set(lines)
    assert sizes.min() > 0
    assert sizes.max() <= fine * ratio * 1.001
    assert sizes[(lines[1:] > 10) & (lines[:-1] < 30)].max() <= fine * 1.001


def test_the_automatic_mesh_follows_the_law_and_is_graded():
    weak, strong = (joint_grid(joint_of(example("mmb-im7", bond__strength=[s, s]))) for s in (60, 120))
    assert strong.size == pytest.approx(weak.size / 4)
    assert np.diff(weak.xs).max() > 10 * weak.size
    assert np.all(np.diff(weak.ys[weak.ys >= 0], 2) > 0)
    assert weak.ys == pytest.approx(-weak.ys[::-1])


@pytest.mark.parametrize("suffix", [".msh", ".vtu", ".inp"])
@pytest.mark.parametrize("element", ["quad8", "tri3"])
def test_mesh_files_read_back(suffix, element, tmp_path):
    case = example("single-lap-hybrid", specimen__crack=1, mesh={"element": element, "size": 2, "layers": 3})
    path = tmp_path / f"joint{suffix}"
    model = build_problem(case).model
    mesh = model.mesh
    write_mesh(path, mesh, [solid.name for solid in model.materials], face_groups(model), model.plane)
    if suffix == ".inp":  # meshio knows few of Abaqus's names for plane elements
        path.write_text(path.read_text().replace("CPE8", "S8R").replace("CPE3", "CPS3"))
    read = meshio.read(path, "gmsh" if suffix == ".msh" else None)
    assert read.points[:, :2] == pytest.approx(mesh.points)
    cells = np.concatenate([block.data for block in read.cells if block.dim == 2])
    assert sorted(cells.tolist()) == sorted(mesh.blocks[0].nodes.tolist())
    if suffix != ".vtu":
        assert {"lower", "upper_3", "bond_upper", "crack_lower"} <= {
            *read.field_data,
            *read.cell_sets,
            *read.point_sets,
        }


@pytest.mark.skipif(os.name != "posix", reason="needs SIGPIPE")
def test_gmsh_leaves_the_signal_handlers_as_they_were():
    program = """import os, signal, threading, numpy
from bondfem.fem.mesh.grid import mesh_rectangle
signal.signal(signal.SIGTERM, lambda *_: print("handled"))
thread = threading.Thread(target=mesh_rectangle, args=(numpy.arange(3.0), numpy.arange(3.0), "quad4"))
thread.start(), thread.join()
os.kill(os.getpid(), signal.SIGPIPE), os.kill(os.getpid(), signal.SIGTERM)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "handled\n"
