"""A specimen and the same model as a mesh go the same way, and a mesh gets all that a specimen does."""

import re
from typing import get_args

import numpy as np
import pytest
from helpers import ROOT, bondfem, example, run
from hypothesis import given, settings
from hypothesis import strategies as st
from own_meshes import STEEL, layers, solve, write_case, write_msh

import bondfem as bf
from bondfem.build.readers.msh import read_msh
from bondfem.build.readers.subdivision import Subdivision
from bondfem.case.writing import case_text
from bondfem.fem.mesh.checks import checked_sides, unmatched_sides
from bondfem.fem.mesh.focusing import region_measures
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.notices import Code, StopReason

BOND = {"strength": [20, 30], "toughness": [0.5, 1.5]}
METAL = {"E": 70e3, "nu": 0.3}
DCB = bf.Case(
    specimen=bf.DCB(length=60, crack=30, width=20),
    adherend=bf.Adherend(thickness=2, **METAL),
    bond=bf.Bond(**BOND),
    analysis=bf.Analysis(displacement=3, steps=20),
)
DCB_TABLES = {
    "region": [METAL],
    "interface": [{"y": 0, **BOND}],
    "crack": [{"x": [0, 30], "y": 0}],
    "support": [{"x": 0, "y": [-2, 0], "pin": True}, {"x": 0, "y": [0, 2], "fix": "x", "pin": True}],
    "load": [{"x": 0, "y": [0, 2], "direction": "y", "pin": True}],
}


def written(case, path):
    path.with_suffix(".toml").write_text(case_text(case), "utf-8")
    assert bondfem("mesh", path.with_suffix(".toml"), "-o", path, "--quiet").exit_code == 0
    return path


def findings(result, folder):
    """The report's text down to its inputs, without the pictures and the seconds."""
    page = (result.save(folder) / "report.html").read_text("utf-8").partition("<h2>Inputs")[0]
    return re.sub(r'src="[^"]*"|\d+ iterations in [\d.]+ s', "", page)


@pytest.mark.parametrize(
    ("name", "changes", "codes"),
    [
        ("dcb-speed", {"mesh__layers": 2}, ["stiff_mesh"]),
        ("dcb-araldite", {"analysis__displacement": 1}, ["no_peak"]),
        ("enf-araldite", {"analysis__displacement": None, "bond__friction": 0.2}, ["load_rose_after_peak"]),
        ("dcb-araldite", {"analysis__displacement": 22, "adherend__thickness": 0.5}, ["no_peak", "large_rotation"]),
        (
            "single-lap-araldite",
            {"analysis__geometry": "linear", "adhesive__thickness": 0.4, "bond__plateau_end": None},
            ["adhesive_thickness_ignored", "second_order_effects"],
        ),
        ("single-lap-araldite", {"adhesive__model": "solid", "specimen__overlap": 8}, []),
    ],
)
def test_a_specimen_read_back_from_its_deck_has_the_same_figures_warnings_and_report(name, changes, codes, tmp_path):
    case = example(name, analysis__steps=20, **changes)
    specimen, deck = run(case), run(bf.load_case(written(case, tmp_path / "joint.inp")))
    assert specimen.warning_codes == codes
    for key, value in specimen.summary.items():
        if key not in ("solve_seconds", "iterations", "energy_error"):
            assert deck.summary[key] == (pytest.approx(value, 1e-6, 1e-8) if isinstance(value, float) else value), key
    assert findings(deck, tmp_path / "deck") == findings(specimen, tmp_path / "specimen")


def test_a_coarse_specimen_is_found_coarse_as_a_mesh_file_too(tmp_path):
    case = DCB.replace(mesh=bf.MeshOptions(size=5))
    mesh = solve(
        written(case, tmp_path / "dcb.msh"), 20, **DCB_TABLES, analysis=case.analysis.given() | {"displacement": 3}
    )
    assert mesh.warning_codes == run(case).warning_codes == ["coarse_mesh", "no_peak"]


def test_an_edited_deck_drops_what_was_recorded_of_its_specimen(tmp_path):
    deck = written(example("dcb-araldite", mesh__size=5), tmp_path / "joint.inp")
    deck.write_bytes(deck.read_bytes().replace(b"\n", b" \r\n"))
    assert bf.build_problem(bf.load_case(deck)).beam_theory is not None
    deck.write_text(deck.read_text().replace("0.425, ", "0.85, "))
    problem = bf.build_problem(bf.load_case(deck))
    assert (problem.beam_theory, problem.warnings) == (None, ())


@pytest.fixture(scope="module")
def grown_dcb():
    return run(DCB.replace(analysis=bf.Analysis(kind="fracture", load=50, crack_lengths=[20, 40, 50])))


@pytest.mark.parametrize(("element", "path"), [("quad8", "interface"), ("tri3", "interface"), ("quad8", "straight")])
def test_a_mesh_has_the_specimens_g_against_crack_length(element, path, grown_dcb, tmp_path):
    file = layers(tmp_path / "dcb.msh", np.linspace(0, 60, 121), np.linspace(-2, 2, 9), element)
    tables = DCB_TABLES if path == "interface" else DCB_TABLES | {"interface": [], "bond": BOND}
    result = solve(file, 20, **tables, analysis={"kind": "fracture", "load": 50, "crack_lengths": [20, 40, 50]})
    assert result.growth.crack == pytest.approx([20, 30, 40, 50])
    for key in ("G", "critical_load", "critical_displacement"):
        assert getattr(result.growth, key) == pytest.approx(getattr(grown_dcb.growth, key), rel=5e-3)
    assert result.curve.dissipated[-1] == pytest.approx(20 * 20 * result.growth.toughness[1:].mean(), rel=1e-3)
    assert "G against crack length</h2>" in findings(result, tmp_path / "out")


def test_a_crack_in_a_meshed_enf_stops_short_of_the_load(tmp_path):
    file = layers(tmp_path / "enf.msh", np.linspace(0, 100, 101), np.linspace(-2, 2, 5))
    rollers = [{"x": 0, "y": [-2, 0], "pin": True}, {"x": 100, "y": [-2, 0], "fix": "y", "pin": True}]
    tables = DCB_TABLES | {"support": rollers, "load": [{"at": [50, 2], "direction": "-y"}]}
    growth = solve(file, 20, **tables, analysis={"kind": "fracture", "load": 100}).growth
    assert (len(growth.crack), growth.crack[-1]) == (9, 48)
    analysis = bf.Analysis(kind="fracture", load=100, crack_lengths=growth.crack[[2, 5]].tolist())
    specimen = run(DCB.replace(specimen=bf.ENF(span=100, crack=30, width=20), analysis=analysis))
    assert growth.G_II[[0, 2, 5]] == pytest.approx(specimen.growth.G_II, rel=0.01)


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_the_faces_of_a_meshed_enf_find_their_contact_on_any_cells(geometry, tmp_path):
    file = layers(tmp_path / "enf.msh", np.linspace(0, 100, 101), np.linspace(-3, 3, 7))
    rollers = [{"at": [0, -3]}, {"at": [100, -3], "fix": "y"}]
    tables = DCB_TABLES | {"support": rollers, "load": [{"at": [50, 3], "direction": "-y"}]}
    options = {"kind": "fracture", "geometry": geometry, "crack_lengths": []}
    enf = bf.Case(
        specimen=bf.ENF(span=100, crack=30, width=20),
        adherend=bf.Adherend(thickness=3, **METAL),
        bond=DCB.bond,
        analysis=bf.Analysis(**options),
    )
    assert solve(file, 20, **tables, analysis=options).critical_load == pytest.approx(run(enf).critical_load, rel=0.01)


def test_a_focused_mesh_read_back_gives_its_own_crack_and_no_other(tmp_path):
    case = DCB.replace(analysis=bf.Analysis(kind="fracture", crack_lengths=[]))
    result = solve(written(case, tmp_path / "dcb.msh"), 20, **DCB_TABLES, analysis={"kind": "fracture"})
    assert result.growth.crack == pytest.approx([30])
    assert result.critical_load == pytest.approx(run(case).critical_load, rel=3e-3)


def test_both_tips_of_a_pressed_crack_grow_and_keep_its_pressure(tmp_path):
    lines = np.r_[np.arange(0, 2.6, 0.125), np.geomspace(2.9, 60, 9)]
    rows = np.r_[0, np.geomspace(0.125, 60, 12)]
    file = layers(tmp_path / "plate.msh", np.r_[-lines[:0:-1], lines], np.r_[-rows[:0:-1], rows])
    crack = {"line": [[-1, 0], [1, 0]]}
    held = [{"at": [-60, -60]}, {"at": [60, -60], "fix": "y"}]
    analysis = {"kind": "fracture", "crack_lengths": [3, 4]}
    growth = solve(
        file, region=[STEEL], crack=[crack], support=held, load=[crack | {"pressure": 10}], analysis=analysis
    ).growth
    assert pytest.approx(100 * np.pi * np.array([2, 3, 4]) / 2 * 0.91 / 200e3, rel=0.015) == growth.G


def test_a_bond_of_springs_in_a_deck_cracks_as_the_specimens_does(tmp_path):
    fracture = {"analysis.kind": "fracture", "analysis.load": 30}
    deck = written(example("dcb-araldite", mesh__size=0.25), tmp_path / "dcb.inp")
    ours = run(bf.load_case(deck, fracture | {"analysis.crack_lengths": [60, 80]})).growth
    theirs = run(example("dcb-araldite", analysis={"kind": "fracture", "load": 30, "crack_lengths": [60, 80]})).growth
    assert ours.critical_load == pytest.approx(theirs.critical_load, rel=5e-3)


def test_crack_lengths_that_a_mesh_cannot_have_are_moved_or_refused(tmp_path):
    file = layers(tmp_path / "dcb.msh", np.linspace(0, 60, 61), np.linspace(-2, 2, 5))
    moved = solve(file, 20, **DCB_TABLES, analysis={"kind": "fracture", "crack_lengths": [40.4]})
    assert ("snapped_to_mesh" in moved.warning_codes, moved.growth.crack.tolist()) == (True, [30, 40])
    with pytest.raises(bf.InputError, match="70 mm does not fit the mesh"):
        solve(file, 20, **DCB_TABLES, analysis={"kind": "fracture", "crack_lengths": [70]})


ARMS = """
Point(1) = {0, -2, 0}; Point(2) = {60, -2, 0}; Point(3) = {60, 0, 0}; Point(4) = {30, 0, 0}; Point(5) = {0, 0, 0};
Point(6) = {60, 2, 0}; Point(7) = {0, 2, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Line(6) = {3, 6}; Line(7) = {6, 7}; Line(8) = {7, 5};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Curve Loop(2) = {6:8, -4, -3}; Plane Surface(2) = {2};
"""
SCRIPTS = {
    "with no sizes": ARMS,
    "in quads, with a least size": ARMS + "Recombine Surface{:}; Mesh.MeshSizeMin = 3;",
    "extruded": """Point(1) = {0, -2, 0}; Point(2) = {60, -2, 0}; Line(1) = {1, 2}; Transfinite Curve{1} = 7;
        a[] = Extrude{0, 2, 0}{Curve{1}; Layers{1}; Recombine;};
        Extrude{0, 2, 0}{Curve{a[0]}; Layers{1}; Recombine;}""",
    # Its crack ends at a node only as long as the elements are 5 mm long.
    "with a lucky node": """SetFactory("OpenCASCADE");
        Rectangle(1) = {0, -2, 0, 60, 2}; Rectangle(2) = {0, 0, 0, 60, 2};
        Coherence; MeshSize{:} = 5;""",
}


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_coarse_script_is_refined_until_it_gives_the_specimens_curve(script, tmp_path):
    (file := tmp_path / "dcb.geo").write_text(SCRIPTS[script])
    result, specimen = solve(file, 20, **DCB_TABLES, analysis={"displacement": 2.6, "steps": 20}), run(DCB)
    assert (result.warnings, result.curve.crack_length[0]) == ([], pytest.approx(30))
    assert result.peak_load == pytest.approx(specimen.peak_load, rel=5e-3)
    assert result.initial_stiffness == pytest.approx(specimen.initial_stiffness, rel=5e-3)


def test_a_script_keeps_a_given_size_and_warns_once_for_all_its_interfaces(tmp_path):
    (file := tmp_path / "dcb.geo").write_text(ARMS)
    halves = [{"x": span, "y": 0, "name": name, **BOND} for name, span in (("near", [30, 35]), ("far", [35, 60]))]
    result = solve(file, 20, **DCB_TABLES | {"interface": halves}, mesh={"size": 5}, analysis={"displacement": 6})
    assert (result.element_size, result.warning_codes.count("coarse_mesh")) == (pytest.approx(5), 1)
    assert "along near, far are" in result.warnings[result.warning_codes.index("coarse_mesh")]


@pytest.mark.parametrize("suffix", [".geo", ".msh"])
def test_the_check_really_refines_a_mesh_that_fixes_its_own_elements(suffix, tmp_path):
    file = layers(tmp_path / "dcb.msh", np.linspace(0, 60, 7), [-2, 0, 2])
    if suffix == ".geo":
        (file := tmp_path / "dcb.geo").write_text(SCRIPTS["extruded"])
    size = {"mesh": {"size": 10}} if suffix == ".geo" else {}
    with pytest.warns(bf.ResultWarning):
        result = bf.run(
            bf.load_case(write_case(file, 20, **DCB_TABLES, **size, analysis={"displacement": 5})), check=True
        )
    assert result.check["dofs"] > 2.5 * result.dofs
    assert "not_converged" in result.warning_codes


@settings(max_examples=20)
@given(st.sampled_from(["quad4", "quad8", "tri3", "tri6"]), st.integers(0, 10**6))
def test_dividing_cells_keeps_the_shape_the_groups_and_matching_nodes(tmp_path_factory, element, seed):
    random = np.random.default_rng(seed)
    points, cells = mesh_rectangle(np.arange(4.0), np.arange(3.0), element)
    bottom = cells[(points[cells[:, :2], 1] == 0).all(axis=1), :2]
    if element == "quad4":  # with some triangles among them
        cells = [part for quad in cells for part in ([quad] if random.random() < 0.7 else [quad[:3], quad[[0, 2, 3]]])]
    labels = random.permutation(len(points)) + 1
    path = tmp_path_factory.mktemp("divided") / "grid.msh"
    write_msh(path, points @ [[1, 0.2], [0.3, 1]], {"first": cells[:2], "rest": cells[2:]}, {"bottom": bottom}, labels)
    source = read_msh(path.read_text(), "grid")
    subdivision = Subdivision(source)
    divisions = subdivision.matched(random.integers(1, 4, len(subdivision.edges)))
    finer = subdivision.divided(divisions)

    mesh, sides = checked_sides(finer.mesh, str, "finer")
    assert (len(mesh.regions), unmatched_sides(mesh, sides)) == (subdivision.cell_count(divisions), [])
    assert region_measures(mesh) == pytest.approx(region_measures(source.mesh))
    groups = {group.name: group.members for group in finer.groups}
    assert np.linalg.norm(np.diff(mesh.points[groups["bottom"]], axis=1), axis=2).sum() == pytest.approx(3 * 1.04**0.5)
    before = next(group.members for group in source.groups if group.name == "first")
    assert set(map(finer.cell_name, groups["first"])) == set(map(source.cell_name, before))


def test_every_code_is_in_the_manual_and_can_be_given():
    listed = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/warnings.md").read_text("utf-8"), re.MULTILINE)
    assert set(listed) == {*get_args(Code), *get_args(StopReason)}
    files = [file for file in (ROOT / "src").rglob("*.py") if file.name != "notices.py"]
    source = "".join(file.read_text("utf-8") for file in files)
    assert [code for code in get_args(Code) if f'"{code}"' not in source] == []
