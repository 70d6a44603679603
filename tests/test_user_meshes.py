"""Users' meshes: against the built-in specimens, and against exact solutions."""

import tomllib

import numpy as np
import pytest
from helpers import ROOT, bondfem, example, rotation, run
from hypothesis import given, settings
from hypothesis import strategies as st
from own_meshes import STEEL, figures, layers, outside, solve, write_case, write_msh

import bondfem as bf
from bondfem.build.specimens.meshing import whole_mesh
from bondfem.build.specimens.sizing import joint_grid
from bondfem.build.specimens.tips import tip_grid
from bondfem.case.case import joint_of
from bondfem.fem.mesh.grid import mesh_rectangle

PLY = {"E1": 109000, "E2": 8819, "nu12": 0.342, "nu23": 0.38, "G12": 4315}
BOND = {"strength": [20, 30], "toughness": [0.3, 0.9]}
DCB = bf.Case(
    specimen=bf.DCB(length=40, crack=20, width=10),
    adherend=bf.Adherend(thickness=1.5, **PLY),
    bond=bf.Bond(**BOND),
    analysis=bf.Analysis(displacement=1.5, steps=20),
    mesh=bf.MeshOptions(size=0.5, layers=2),
)


@pytest.fixture(scope="module")
def built_in():
    return figures(run(DCB))


def dcb_tables(angle=0.0):
    turn = rotation(angle)
    lower, upper = ((np.array([[0, 0], [0, y]]) @ turn.T).tolist() for y in (-1.5, 1.5))
    along, across = turn.T.tolist()
    return {
        "region": [{"group": ["lower", "upper"], "angle": angle, **PLY}],
        "interface": [{"between": ["lower", "upper"], **BOND}],
        "crack": [{"line": [[0, 0], (20 * turn[:, 0]).tolist()]}],
        "support": [{"line": lower, "pin": True}, {"line": upper, "direction": along, "pin": True}],
        "load": [{"line": upper, "direction": across, "displacement": 1.5, "pin": True}],
        "analysis": {"steps": 20},
    }


@pytest.mark.parametrize("suffix", [".msh", ".inp", ".vtu"])
def test_a_dcb_through_a_written_mesh_is_the_built_in_one(suffix, built_in, tmp_path):
    run(DCB).save(tmp_path / "dcb", report=False)
    assert bondfem("mesh", tmp_path / "dcb/case.toml", "-o", tmp_path / f"dcb{suffix}").exit_code == 0
    tables = dcb_tables()
    if suffix == ".vtu":  # its groups have only numbers
        tables["region"][0]["group"] = tables["interface"][0]["between"] = [1, 2]
    result = solve(tmp_path / f"dcb{suffix}", 10, **tables)
    assert (figures(result), result.warnings) == (pytest.approx(built_in, rel=1e-6), [])


@pytest.mark.parametrize("change", ["turned", "renumbered", "clockwise"])
def test_a_dcb_does_not_depend_on_how_its_mesh_is_listed(change, built_in, tmp_path):
    joint, random, angle = joint_of(DCB), np.random.default_rng(7), 37.0 * (change == "turned")
    mesh = whole_mesh(joint, joint_grid(joint))
    points, cells, upper, labels = mesh.points @ rotation(angle).T, mesh.blocks[0].nodes, mesh.regions == 1, None
    if change == "renumbered":  # with gaps, and nodes that no cell has
        points, ranked = np.r_[points, [[99, 99], [5, 0.3]]], random.permutation(len(cells))
        cells, upper, labels = cells[ranked], upper[ranked], 3 * random.permutation(len(points)) + 5
    if change == "clockwise":
        cells = np.where(random.random((len(cells), 1)) < 0.5, cells[:, [0, 3, 2, 1, 7, 6, 5, 4]], cells)
    file = write_msh(tmp_path / "dcb.msh", points, {"lower": cells[~upper], "upper": cells[upper]}, labels=labels)
    assert figures(solve(file, 10, **dcb_tables(angle))) == pytest.approx(built_in, rel=1e-6)


def test_the_manuals_dcb_is_the_built_in_one(tmp_path):
    tables = tomllib.loads((ROOT / "docs/meshes.md").read_text("utf-8").split("```")[3].removeprefix("toml"))
    case = example("dcb-speed", mesh__size=0.5, analysis__displacement=3, analysis__steps=20)
    own = {"adherend": case.adherend, "bond": case.bond, "analysis": case.analysis, "mesh": {"element": "quad4"}}
    file = layers(tmp_path / "dcb.msh", np.linspace(0, 120, 241), np.linspace(-3, 3, 9), "quad4")
    result = run(bf.Case(specimen=bf.UserMesh(file=file, width=1), **own, **tables))
    assert figures(result) == pytest.approx(figures(run(case)), rel=1e-6)


def test_two_fibres_debond(tmp_path):
    (file := tmp_path / "fibres.msh").write_bytes(outside("pyfem_two_fibres.msh").read_bytes())
    result = solve(
        file,
        region=[{"group": "Epoxy", "E": 3500, "nu": 0.35}, {"group": ["Fibre", "Fibre2"], "E": 70000, "nu": 0.2}],
        bond={"strength": [20, 20], "toughness": [0.2, 0.2]},
        interface=[{"between": ["Epoxy", "Fibre"]}, {"between": ["Epoxy", "Fibre2"]}],
        support=[{"group": "Left", "fix": "x"}, {"group": "SinglePoint", "fix": "y"}],
        load=[{"group": "Right", "ux": 0.25}],
    )
    bond = result._fields.bond(result.steps)
    assert (result.status, result.energy_error < 0.02) == ("complete", True)
    for centre in ([3, 2.5], [7, 7.5]):
        assert (bond.damage[np.linalg.norm(bond.position - centre, axis=1) < 2.1] >= 1).mean() > 0.5
    assert bond.joined.sum() == len(bond.joined) - 2  # each is drawn as one curve
    assert 0.2 * result.crack_growth * (1 - 1e-12) < result.dissipated_energy < 0.2 * 2 * 4 * np.pi


@pytest.mark.parametrize(("element", "plane"), [("quad8", "stress"), ("quad4", "stress"), ("tri6", "strain")])
def test_a_bimetal_strip_bends_as_timoshenko_says(element, plane, tmp_path):
    file = layers(tmp_path / "strip.msh", np.linspace(0, 40, 41), [-1, -0.5, 0, 0.3, 0.6], element)
    metals = {"lower": (200e3, 0.3, 12e-6), "upper": (70e3, 0.33, 23e-6)}
    result = solve(
        file,
        region=[{"group": name, "E": E, "nu": nu, "alpha": alpha} for name, (E, nu, alpha) in metals.items()],
        support=[{"x": 0, "fix": "x"}, {"at": [0, 0], "fix": "y"}],
        analysis={"temperature_change": "180 degF", "plane": plane},
    )
    (e1, a1), (e2, a2) = (
        (E, a) if plane == "stress" else (E / (1 - nu**2), a * (1 + nu)) for E, nu, a in metals.values()
    )
    m, n = 1 / 0.6, e1 / e2
    curvature = 6 * (a2 - a1) * 100 * (1 + m) ** 2 / 1.6 / (3 * (1 + m) ** 2 + (1 + m * n) * (m**2 + 1 / (m * n)))
    solution = result.solution()
    assert solution.displacement[solution.mesh.nearest((30, 0)), 1] == pytest.approx(-curvature * 450, rel=1e-3)
    assert result.energy_error < 1e-6


def test_a_held_plate_that_cools_has_the_exact_stress_and_yields(tmp_path):
    file = layers(tmp_path / "bar.msh", [0, 1, 2], [-1, 0, 1])
    keys = {"support": [{"x": 0, "fix": "x"}, {"x": 2, "fix": "x"}, {"y": -1, "fix": "y"}]}
    elastic = solve(file, region=[STEEL | {"expansion": 1e-5}], load=[{"temperature": -300}], **keys)
    assert elastic._fields.stress(elastic.steps)[0] == pytest.approx([600 / 0.7, 0, 0, 600 / 0.7], abs=1e-6)
    metal = STEEL | {"expansion": 1e-5, "yield_stress": 200}
    plastic = solve(file, region=[metal], analysis={"temperature_change": -300, "plane": "stress"}, **keys)
    assert plastic.plastic_work == pytest.approx(200 * (3e-3 - 1e-3) * 4, rel=1e-6)
    assert plastic.energy_error < 0.01


def cooled_bilayer(tmp_path, **analysis):
    """Two like strips, of unlike expansion, cracked apart at one end."""
    file = layers(tmp_path / "film.msh", np.linspace(0, 24, 97), np.linspace(-1, 1, 9))
    return solve(
        file,
        region=[{"group": "lower", "expansion": 0, **STEEL}, {"group": "upper", "expansion": 2e-5, **STEEL}],
        interface=[{"y": 0, "strength": [60, 60], "toughness": [0.2, 0.2]}],
        crack=[{"x": [0, 10], "y": 0}],
        support=[{"x": 24, "fix": "x"}, {"at": [24, -1], "fix": "y"}],
        load=[{"x": 0, "y": [0, 1], "direction": "y", "pin": True}] * ("displacement" in analysis),
        analysis={"temperature_change": -100, "plane": "stress"} | analysis,
    )


def test_j_under_temperature_is_the_energy_that_the_bonded_strips_store(tmp_path):
    result = cooled_bilayer(tmp_path, kind="fracture")
    stored = 200e3 * 2e-3**2 / 16  # E ε² h / 4, less the three quarters that bending sheds
    assert pytest.approx((stored, stored), rel=5e-3) == (result.J, result.G)
    assert result.tips[0].J_spread < 2e-3
    assert pytest.approx(stored, rel=5e-3) == (result.K_I**2 + result.K_II**2) / 200e3


def test_the_energy_balances_while_a_cooled_bond_breaks(tmp_path):
    result = cooled_bilayer(tmp_path, displacement=2.5, steps=20)
    assert result.crack_growth > 2
    assert result.energy_error < 0.005
    assert result.curve.strain_energy[0] == pytest.approx(14 * 200e3 * 2e-3**2 / 16, rel=0.1)


def test_a_pressed_crack_inside_a_plate_has_griffiths_k(tmp_path):
    lines = np.r_[np.arange(0, 1.6, 0.125), np.geomspace(1.8, 40, 9)]
    file = layers(tmp_path / "plate.msh", np.r_[-lines[:0:-1], lines], np.r_[-lines[:0:-1], lines], "tri3")
    crack, held = {"line": [[-1, 0], [1, 0]]}, [{"at": [-40, -40]}, {"at": [40, -40], "fix": "y"}]
    keys = {"region": [STEEL], "crack": [crack], "support": held, "analysis": {"kind": "fracture"}}
    inside = solve(file, 2, load=[crack | {"pressure": 10}], **keys)
    remote = solve(file, 2, load=[{"y": 40, "pressure": -10}, {"y": -40, "force": [0, -1600]}], **keys)
    assert (inside.load, remote.load, len(inside.tips)) == pytest.approx((40, 1600, 2))
    assert pytest.approx(10 * np.sqrt(np.pi), rel=5e-3) == remote.K_I
    assert pytest.approx(10 * np.sqrt(np.pi), rel=5e-3) == inside.K_I


def test_corners_of_a_users_mesh_are_those_of_the_built_in_butt_joint(tmp_path):
    case = example("butt-corner", adherend__expansion=1e-5, adhesive__expansion=6e-5)
    joint = joint_of(case)
    mesh, half = whole_mesh(joint, tip_grid(joint)), case.specimen.length / 2
    regions = {"metal": mesh.blocks[0].nodes[mesh.regions != 1], "glue": mesh.blocks[0].nodes[mesh.regions == 1]}
    materials = {"metal": joint.case.adherend, "glue": joint.case.adhesive}
    result = solve(
        write_msh(tmp_path / "butt.msh", mesh.points, regions),
        case.specimen.width,
        region=[{"group": name, "E": table.E, "nu": table.nu} for name, table in materials.items()],
        support=[{"y": -half, "fix": "y"}, {"y": -half, "fix": "x", "pin": True}],
        load=[{"y": half, "force": [0, 100]}],
        analysis={"kind": "corner"},
    )
    cold = bf.Analysis(kind="corner", load=100, temperature_change=-50)
    built_in, cooled = (run(case.replace(analysis=a)) for a in (cold.replace(temperature_change=0), cold))
    assert (len(result.corners), result.K_sigma) == (4, pytest.approx(built_in.K_sigma, rel=2e-3))

    # Cooling is as a pull on the end faces, with a uniform stress added: one whose sideways strains make up the misfit.
    (e1, n1), (e2, n2) = ((table.E, table.nu) for table in materials.values())
    pull = -50 * (6e-5 * (1 + n2) - 1e-5 * (1 + n1)) / (n1 * (1 + n1) / e1 - n2 * (1 + n2) / e2)
    stress = 100 / case.specimen.width / case.adherend.thickness
    assert cooled.K_sigma[0] == pytest.approx(built_in.K_sigma[0] * (1 + pull / stress), rel=2e-3)


def test_interfaces_meet_at_a_junction_and_mixed_cells_pass_the_patch_test(tmp_path):
    points, quads = mesh_rectangle(np.arange(5.0), np.arange(5.0), "quad4")
    cells = [part for n, q in enumerate(quads) for part in ([q] if n % 3 else [q[:3], q[[0, 3, 2]]])]
    result = solve(
        write_msh(tmp_path / "cross.msh", points, {"all": cells}),
        3,
        region=[{"group": "all", "E": 1000, "nu": 0}],
        bond={"strength": [10, 10], "toughness": [1, 1], "stiffness": [500, 500]},
        interface=[{"x": 2}, {"y": 2}],
        support=[{"x": 0}],
        load=[{"x": 4, "direction": "x"}, {"x": 4, "uy": 0}],
    )
    assert result.dofs == 2 * 36
    assert result.initial_stiffness == pytest.approx(12 / (4 / 1000 + 1 / 500))
    assert (result.peak_load, result.dissipated_energy) == pytest.approx((120, 12), rel=2e-3)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.booleans(), st.integers(1, 4), st.integers(0, 3), st.integers(2, 5)), min_size=1, max_size=4)
)
def test_cutting_parts_every_named_side_and_no_other(tmp_path_factory, cuts):
    file, named = layers(tmp_path_factory.mktemp("cut") / "grid.msh", range(6), range(6), "tri3"), set()
    tables = []
    for upright, at, start, length in cuts:
        ends = [[at, s] if upright else [s, at] for s in (start, min(start + length, 5))]
        sides = {(upright, at, s) for s in range(start, min(start + length, 5))}
        if not sides & named:
            tables.append({"line": ends, **BOND})
            named |= sides
    keys = {"region": [STEEL], "interface": tables, "support": [{"x": 0}], "load": [{"x": 5, "ux": 1}]}
    problem = bf.build_problem(bf.load_case(write_case(file, **keys)))
    faces = np.concatenate([own.nodes for own in problem.model.interfaces])
    assert len(faces) == len(named)
    assert problem.model.mesh.points[faces[:, :2]] == pytest.approx(problem.model.mesh.points[faces[:, 2:]])
    assert (faces[:, :2] != faces[:, 2:]).any(axis=1).all()
    assert (
        problem.model.mesh.points[np.arange(36)]
        == bf.build_problem(bf.load_case(write_case(file, **keys | {"interface": []}))).model.mesh.points
    ).all()


def test_results_run_again_from_their_folder_and_compare(tmp_path):
    file = layers(tmp_path / "dcb.msh", np.linspace(0, 40, 81), np.linspace(-1.5, 1.5, 7))
    case = write_case(file, 10, **dcb_tables(), title="<b>$x$")
    assert bondfem("run", case, "-o", tmp_path / "first", "--quiet").exit_code == 0
    compared = bf.compare(bf.load_case(case))
    file.unlink()
    (tmp_path / "first").rename(tmp_path / "moved")
    first = (tmp_path / "moved/curve.csv").read_text()
    assert "&lt;b&gt;$x$" in (tmp_path / "moved/report.html").read_text(encoding="utf-8")
    assert bondfem("run", tmp_path / "moved/case.toml", "-o", tmp_path / "moved", "--no-report").exit_code == 0
    assert (tmp_path / "moved/curve.csv").read_text() == first
    sharp = run(DCB.replace(analysis=bf.Analysis(kind="fracture", crack_lengths=[]), mesh=bf.MeshOptions()))
    assert compared["FE, fracture"].failure_load == pytest.approx(sharp.critical_load, rel=5e-3)
    assert 0.85 * sharp.critical_load < compared["FE, cohesive"].failure_load < sharp.critical_load
