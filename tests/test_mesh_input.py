"""Reading users' meshes, and refusing bad ones."""

import meshio
import numpy as np
import pytest
from helpers import ROOT, bondfem, run
from own_meshes import STEEL, layers, outside, solve, write_case

import bondfem as bf
from bondfem.build.readers.msh import read_msh
from bondfem.fem.mesh.gmsh_grid import load_gmsh

needs_gmsh = pytest.mark.skipif(load_gmsh() is None, reason="gmsh does not load here")

BAR = {"region": [{"group": ["lower", "upper"], **STEEL}], "support": [{"x": 0}], "load": [{"x": 3, "ux": 0.01}]}
SQUARE = """// A System of two squares; "quoted"
For i In {0:2}
  Point(i + 1) = {i, 0, 0, 0.5}; Point(i + 4) = {i, 1, 0, 0.5}; Line(i + 1) = {i + 1, i + 4};
EndFor
Line(4) = {1, 2}; Line(5) = {2, 3}; Line(6) = {4, 5}; Line(7) = {5, 6};
Curve Loop(1) = {4, 2, -6, -1}; Plane Surface(1) = {1}; Recombine Surface{1};
Curve Loop(2) = {5, 3, -7, -2}; Plane Surface(2) = {2};
Physical Surface(1) = {1, 2}; Physical Surface(2) = {2}; Physical Curve(1) = {1}; Physical Curve(8) = {3};
"""


def refusal(case, *options):
    outcome = bondfem("run", case, "-o", case.parent / "out", *options)
    assert (outcome.exit_code, outcome.stdout, (case.parent / "out").exists()) == (2, "", False)
    return outcome.stderr


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"support": [{"group": "lefty"}]}, "no curve group 'lefty'; it has these surfaces: lower, upper"),
        ({"region": [{"group": "lower", **STEEL}]}, "have no material, such as element 40; add a [[region]] for upper"),
        ({"region": [{"group": "lower"}]}, "the region lower has no material"),
        ({"region": [STEEL, {"group": "upper", "E": 1, "mu": 0.3}]}, "region[2].mu: unknown key"),
        ({"region": [{"group": "upper", **STEEL}, {"x": [0, 1], **STEEL}]}, "shares cells with region[1]"),
        (
            {"support": [{"x": 0, "fix": "x"}], "load": [{"x": 3, "fx": 1}]},
            "upper with element 10 is free to move along y",
        ),
        (
            {"crack": [{"y": 0}], "support": [{"x": 0, "y": [-1, 0]}], "load": [{"at": [3, -1], "fx": 1}]},
            "part of upper",
        ),
        ({"support": [{"at": [0, 0]}], "load": [{"x": 3, "fx": 1}]}, "free to move by turning"),
        ({"support": [{"at": [0.4, 0]}]}, "the nearest node is at [0, 0]"),
        ({"support": [{"group": "lower", "x": 0}]}, "x and y are positions"),
        ({"load": [{"x": 0, "ux": 1}]}, "held in its direction"),
        ({"load": [{"x": 3, "ux": 1}, {"y": 1, "pressure": 1}]}, "add constant = true"),
        ({"load": [{"y": 0, "pressure": 1}]}, "needs sides on the boundary"),
        ({"load": [{"x": 3, "direction": "x"}]}, "say how far to go"),
        ({"load": []}, "load: missing"),
        ({"crack": [{"y": 0, "x": [1, 3]}], "load": [{"at": [3, 0], "fy": 1}]}, "both faces of a cut"),
        ({"crack": [{"y": 0, "x": [1, 2]}]}, "one side long"),
        ({"interface": [{"y": 0}]}, "interface[1]: bond.strength: missing"),
        ({"analysis": {"temperature_change": -80}}, "region[1].expansion: missing"),
        ({"region": [STEEL | {"alpha": 23}]}, "write 23e-6"),
        ({"analysis": {"kind": "fracture"}}, "there is no crack tip"),
        ({"mesh": {"size": 0.1}}, "sets its own elements"),
    ],
)
def test_a_faulty_case_is_refused_by_its_cause(changes, words, tmp_path):
    file = layers(tmp_path / "bar.msh", [0, 1, 2, 3], [-1, 0, 1], "quad4")
    assert words in refusal(write_case(file, **BAR | changes))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:-60], "truncated"),
        (lambda text: text.replace("\n6\n10 ", "\n7\n10 "), "truncated"),
        (lambda text: text.replace("20 3 2 1 1 4 7 8 5", "20 3 2 1 1 4 8 7 5"), "element 20 is tangled"),
        (lambda text: text.replace("20 3 2 1 1 4 7 8 5", "20 4 2 1 1 4 7 8 5"), "3D"),
        (lambda text: text.replace("20 3 2 1 1 4 7 8 5", "20 3 2 1 1 4 7 8 55"), "element 20 has a node"),
        (lambda text: text.replace("3.0 1.0 0", "3.0 1.0 2"), "3D"),
        (lambda text: "", "damaged or truncated"),
    ],
)
def test_a_faulty_mesh_is_refused_by_its_cause(damage, words, tmp_path):
    file = layers(tmp_path / "bar.msh", [0, 1, 2, 3], [-1, 0, 1], "quad4")
    file.write_text(damage(file.read_text()))
    assert words in refusal(write_case(file, **BAR))


@pytest.mark.parametrize("form", ["utf-16", "gmsh22", "vtk"])
def test_other_forms_of_a_mesh_give_its_result(form, tmp_path):
    file = layers(tmp_path / "bar.msh", [0, 1, 2, 3], [-1, 0, 1])
    plain, tables = solve(file, **BAR).initial_stiffness, BAR
    if form == "utf-16":
        file.write_bytes(file.read_text().replace("\n", "\r\n").encode(form))
    elif form == "vtk":
        meshio.read(file, "gmsh").write(file := tmp_path / "bar.vtk")
        tables = BAR | {"region": [{"group": [1, 2], **STEEL}]}
    else:
        meshio.read(file, "gmsh").write(file, form, binary=True)
    assert solve(file, **tables).initial_stiffness == pytest.approx(plain, rel=1e-12)


def test_format_4_is_read_as_meshio_reads_it():
    file = outside("pyfem_two_fibres.msh")
    ours, theirs = read_msh(file.read_text(), file.name), meshio.read(file, "gmsh")
    fibre = next(group.members for group in ours.groups if group.name == "Fibre")
    cells = theirs.cells_dict["triangle"][theirs.cell_sets_dict["Fibre"]["triangle"]]
    assert np.array_equal(ours.mesh.points[ours.mesh.blocks[0].nodes[fibre]], theirs.points[cells, :2])


@needs_gmsh
def test_a_script_with_numbered_groups_is_meshed(tmp_path):
    (file := tmp_path / "square.geo").write_text(SQUARE)
    tables = {"region": [{"group": 1, "E": 100, "nu": 0}], "support": [{"group": 1}], "load": [{"group": 8, "fx": 5}]}
    result = solve(file, **tables)
    assert (result.curve.load[-1], result.curve.displacement[-1]) == pytest.approx((5, 0.1))


@pytest.mark.parametrize(
    "line",
    ['SystemCall "echo";', 'System "echo";', 'Include "b.geo";', 'Printf("a") > "b";', "Field[1] = ExternalProcess;"],
)
def test_a_script_may_only_build_geometry(line, tmp_path):
    (file := tmp_path / "square.geo").write_text(f"{SQUARE}/* a */ {line}")
    assert "square.geo, line 9" in refusal(write_case(file, **BAR))


@needs_gmsh
def test_the_manuals_case_debonds(tmp_path):
    (tmp_path / "skin-stiffener.geo").write_bytes((ROOT / "meshes/skin-stiffener.geo").read_bytes())
    (tmp_path / "case.toml").write_text(
        (ROOT / "docs/meshes.md").read_text("utf-8").split("```")[1].removeprefix("toml")
    )
    result = run(bf.load_case(tmp_path / "case.toml", {"load.1.uy": -3, "analysis.steps": 5}))
    assert (result.curve.displacement[-1], result.crack_growth > 0) == (pytest.approx(3), True)


@needs_gmsh
@pytest.mark.parametrize("name", ["filleted-lap", "skin-stiffener"])
def test_an_example_is_written_with_its_script(name, tmp_path):
    assert bondfem("example", name, "-o", tmp_path).exit_code == 0
    assert (tmp_path / f"{name}.geo").read_bytes() == (ROOT / f"meshes/{name}.geo").read_bytes()
    problem = bf.build_problem(bf.load_case(tmp_path / f"{name}.toml"))
    assert (len(problem.model.interfaces), problem.warnings) == (1, ())
