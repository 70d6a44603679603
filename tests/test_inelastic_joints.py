"""Damage layers, solid layers, yield and friction in whole models."""

import runpy
from dataclasses import replace

import meshio
import numpy as np
import pytest
from helpers import EXAMPLES, example, run, run_example, two_blocks
from random_cases import random_inelastic_case

import bondfem as bf
from bondfem.fem import Loading, Solid, Step
from bondfem.fem.constraints import LinearForm
from bondfem.fem.elements.interface import edge_basis
from bondfem.fem.materials.friction import Frictional
from bondfem.fem.materials.trapezoidal import TrapezoidalLaw
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.fem.mesh.mesh import Cells, Mesh, line_cells, order
from bondfem.fem.model import Model
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.continuation import Continuation
from bondfem.fem.solver.newton import Control, Newton

E, NU, YIELD = 200000, 0.3, 250
TRIANGULAR = {"bond__law": "triangular", "bond__plateau_end": None}
LONG_ENF = {"specimen__span": 400, "specimen__crack": 110, "analysis__displacement": 56}


def plastic_model(element, xs, ys, supports, bend=lambda points: points, nu=NU, **options):
    points, cells = mesh_rectangle(np.array(xs), np.array(ys), element)
    flat = Mesh(points, (Cells(element, cells, np.zeros(len(cells), int)),))
    mesh, everything = replace(flat, points=bend(points)), np.arange(len(points))
    edges = {
        (axis, at): flat.on_line(axis, at, everything)
        for axis, lines in enumerate((xs, ys))
        for at in (lines[0], lines[-1])
    }
    return Model(mesh, [Solid.isotropic(E, nu, hardening=[(0, YIELD)])], **supports(mesh, edges), **options)


def pressure(mesh, nodes, element, size=lambda points: 1.0):
    """On the left of a row of nodes."""
    sides, (parent, weights) = line_cells(nodes, order(element)), np.polynomial.legendre.leggauss(3)
    values, slopes = edge_basis(sides.shape[1], parent)
    normals = (
        (slopes @ mesh.points[sides])[..., ::-1] * [1, -1] * np.asarray(size(values @ mesh.points[sides]))[..., None]
    )
    return LinearForm(
        (2 * sides[..., None] + [0, 1]).ravel(), np.einsum("p,pa,epi->eai", weights, values, normals).ravel()
    )


def followed(model, end):
    continuation = Continuation(Newton(Assembly(model)))
    for _ in continuation.follow(Loading([Step(end)]), end / 30):
        pass
    return continuation.path


def cylinder(element, nu=NU):
    """A quarter of one with radii 1 and 2, under pressure."""

    def supports(mesh, edges):
        return {"load": pressure(mesh, edges[0, 1], element), "fixed": np.r_[2 * edges[1, 0] + 1, 2 * edges[1, 90]]}

    def bend(points):
        return points[:, :1] * np.column_stack([np.cos(np.radians(points[:, 1])), np.sin(np.radians(points[:, 1]))])

    count = 9 if element == "quad8" else 25
    return plastic_model(element, np.linspace(1, 2, count), np.linspace(0, 90, count), supports, bend, nu)


@pytest.mark.parametrize("element", ["quad8", "quad4", "tri6"])
def test_a_thick_cylinder_yields_as_the_exact_solution_does(element):
    """Hill's, which is exact for a material that keeps its volume. Elements that lock would overshoot it."""
    path, k = followed(cylinder(element, 0.4999), 0.03), YIELD / np.sqrt(3)
    bore, load = np.array([(step.displacement / (np.pi / 2), step.load) for step in path.steps[1:]]).T
    front = np.sqrt(bore * 2 * E / 3 / k)  # the radius out to which it has yielded
    exact = k * np.where(
        front < 1, 0.75 * front**2, 2 * np.log(np.minimum(front, 2)) + 1 - np.minimum(front, 2) ** 2 / 4
    )
    assert ((front > 1.1) & (front < 1.9)).sum() >= 3 and front[-1] > 4
    assert load == pytest.approx(exact, rel=0.01)
    assert followed(cylinder(element), 0.03).now.load == pytest.approx(2 * k * np.log(2), rel=0.01)
    assert path.steps[-1].unaccounted < 2e-3 * path.steps[-1].plastic_work


@pytest.mark.parametrize("large", [False, True])
def test_a_beam_has_the_plane_strain_limit_moment(large):
    def supports(mesh, edges):
        left, right = edges[0, 0], edges[0, 1]
        y = mesh.points[right, 1]
        plane = [
            LinearForm(2 * right[[i, 0, -1]], np.array([1, y[i] - 0.5, -0.5 - y[i]])) for i in range(1, len(y) - 1)
        ]
        couple = LinearForm(2 * right[[0, -1]], np.array([-1.0, 1.0]))
        return {"load": couple, "fixed": np.r_[2 * left, 2 * left[len(left) // 2] + 1], "constraints": tuple(plane)}

    model = plastic_model("quad8", [0, 0.5, 1], np.linspace(-0.5, 0.5, 5), supports, large_rotations=large)
    assert followed(model, 0.06).now.load == pytest.approx(2 / np.sqrt(3) * YIELD / 4, rel=0.01)


def test_newton_converges_quadratically_in_plastic_flow(monkeypatch):
    errors, iterate = [], Newton._break_cycle
    monkeypatch.setattr(
        Newton,
        "_break_cycle",
        lambda self, search, window: errors.append(search.errors[-1]) or iterate(self, search, window),
    )
    monkeypatch.setattr("bondfem.fem.solver.newton._TOLERANCE", 1e-13)
    newton = Newton(Assembly(cylinder("quad8")))
    state = newton.solve(newton.rest, newton.rest.x, Control("displacement", 0.005), patience=10)
    assert state.plastic_work > 0.3 * state.strain_energy
    last = np.array([error / state.load for error in errors if 1e-12 < error / state.load < 0.1])
    assert len(last) >= 2 and (last[1:] < 100 * last[:-1] ** 2).all()


@pytest.mark.parametrize("large", [False, True])
def test_a_block_slides_at_mu_times_its_weight(large):
    def supports(lower, upper):
        top = upper.along(1, 0, 10)
        weight = LinearForm(2 * top[:1] + 1, np.array([-50.0]))
        held = 2 * lower.along(-1, 0, 10)[:, None] + [0, 1]
        return {
            "load": LinearForm(2 * top[:1], np.ones(1)),
            "fixed": held.ravel(),
            "ties": (2 * top, 2 * top + 1),
            "dead_load": weight,
        }

    law = Frictional(TrapezoidalLaw((1e4, 1e4), (10, 10), (1, 1)), 0.4, 1e4)
    model = two_blocks("quad8", np.linspace(0, 10, 6), [0, 1], supports, law, large_rotations=large)
    line = model.interfaces[0]
    newton = Newton(Assembly(replace(model, interfaces=(replace(line, cracked=~line.cracked),))))
    state, sink = newton.rest, newton.assembly.zeros()
    sink[
        newton.assembly.unknown[
            2 * np.flatnonzero(np.arange(len(model.mesh.points)) >= len(model.mesh.points) // 2) + 1
        ]
    ] = -1e-4
    states = [
        state := newton.solve(state, state.x + sink * (d < 0.003), Control("displacement", d), 1.0, 20)
        for d in np.linspace(0.002, 0.05, 25)
    ]
    assert state.load == pytest.approx(0.4 * 50, rel=5e-3)
    assert state.frictional_work - states[-6].frictional_work == pytest.approx(20 * 0.01, rel=5e-3)


def test_an_enfs_frictional_work_is_in_its_balance(tmp_path):
    smooth, rough = (run_example("enf-araldite", bond__friction=mu) for mu in (0, 0.5))
    curve = rough.curve
    assert smooth.curve.frictional_work is None and smooth.frictional_work == 0
    assert 1.002 * smooth.peak_load < rough.peak_load < 1.03 * smooth.peak_load
    assert abs(curve.work - curve.strain_energy - curve.dissipated)[-1] < 0.02 * rough.frictional_work
    # Before any damage, the upper arm bears a quarter of the load at the support, and slips as beam theory says.
    load = curve.load[5]
    slip = 3 * load * 70**2 / (2 * 109000 * 15 * 2.5**2)
    assert curve.frictional_work[5] == pytest.approx(0.5 * load / 4 * slip / 2, rel=0.2)
    header = (rough.save(tmp_path, report=False) / "curve.csv").read_text().split()[0]
    assert header.endswith("dissipated_Nmm,plastic_Nmm,frictional_Nmm")


def growth_energy(result):
    """Per area cracked, once the process zone has formed."""
    curve = result.curve
    growing = curve.crack_length > curve.crack_length[0] + 2
    return np.polyfit(curve.crack_length[growing], curve.dissipated[growing], 1)[0] / result.case.specimen.width


@pytest.mark.parametrize(
    ("name", "changes", "toughness"), [("dcb-araldite", {}, 0.425), ("enf-araldite", LONG_ENF, 4.68)]
)
def test_a_damage_layer_does_not_depend_on_its_rows(name, changes, toughness):
    interface = run_example(name, **TRIANGULAR, **changes)
    results = [
        run_example(name, **TRIANGULAR, **changes, adhesive__model="damage", mesh__adhesive_layers=rows)
        for rows in (1, 2, 5)
    ]
    peaks = [result.peak_load for result in results]
    assert max(peaks) < 1.03 * min(peaks)
    assert peaks == pytest.approx([interface.peak_load] * 3, rel=0.05)
    assert list(map(growth_energy, results)) == pytest.approx([toughness] * 3, rel=0.05)


@pytest.mark.parametrize(
    "adhesive", [{"model": "damage"}, {"model": "solid"}, {"model": "solid", "crack_plane": "interface"}]
)
def test_a_meshed_adhesive_keeps_the_trapezoidal_dcbs_peak(adhesive):
    result = run_example("dcb-araldite", analysis__displacement=4, **{f"adhesive__{k}": v for k, v in adhesive.items()})
    assert (result.peak_load, growth_energy(result)) == pytest.approx((73.5, 0.425), rel=0.02)


def test_a_lap_with_a_damage_layer_cracks_from_its_ends(tmp_path):
    result = run_example("single-lap-damage")
    assert (result.message, result.warnings) == ("The joint has separated.", [])
    assert result.energy_error < 0.02 and result.crack_growth > 29 and result.curve.load[-1] < 0.05 * result.peak_load
    fields = result._fields
    first = next(damage for step in fields.steps if (damage := fields.cell_states(step)[0]).any())
    x, y = fields.mesh.centres[first > 0].T
    assert (np.abs(x - 120) > 12).all() and set(np.sign(x - 120)) == {-1, 1}
    assert (np.sign(x - 120) == np.sign(y)).all()  # each by the adherend that carries the load on
    result.save(tmp_path)
    assert "Crack path" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert meshio.read(max((tmp_path / "fields").iterdir())).cell_data["cell_damage"][0].max() == 1


def test_a_butt_joints_damage_layer_cracks_in_one_row():
    adhesive = {"model": "damage", "thickness": 0.3, "E": 1850, "nu": 0, "material": "Araldite 2015"}
    result = run_example("butt-corner", adhesive=adhesive, adherend={"thickness": 12, "E": 70000, "nu": 0}, analysis={})
    assert (result.peak_load, result.dissipated_energy) == pytest.approx((21.63 * 300, 0.43 * 300), rel=5e-3)


def test_weak_plies_crack_beside_a_strong_bond():
    plies = {"adherend__upper__strength": [15, 30], "adherend__upper__toughness": [0.2, 1]}
    result = run_example(
        "dcb-araldite", **TRIANGULAR, **plies, bond__strength=[60, 60], bond__toughness=[3, 5], analysis__displacement=3
    )
    fields = result._fields
    cracked = fields.mesh.centres[fields.cell_states(fields.steps[-1])[0] >= 1]
    assert len(cracked) > 3 and (cracked[:, 1] > 0).all() and result.energy_error < 0.02
    assert fields.bond(fields.steps[-1]).damage[~fields.bond(0).precracked].max() < 1
    assert result.highest_load < 73.5 * np.sqrt(0.5 / 0.425)


def test_yield_weakens_an_aluminium_lap(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(EXAMPLES / "yielding-or-not.py"))
    result = names["result"]
    assert names["peaks"]["Yielding"] < 0.95 * names["peaks"]["Elastic"]
    assert result.energy_error < 0.005 and result.plastic_work > 0.3 * result.dissipated_energy
    assert run(bf.load_case(result.save("out") / "case.toml")).peak_load == result.peak_load
    assert run_example("single-lap-yielding").peak_load == result.peak_load
    assert "Plastic zones" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_joint_stronger_than_its_adherends_ends_at_their_limit_load():
    result = run_example(
        "single-lap-yielding",
        adherend__hardening=None,
        adherend__yield_stress=60,
        specimen__overlap=50,
        adhesive__material="Araldite 2015",
    )
    assert "adherend yielded" in result.message
    assert result.highest_load == pytest.approx(2 / np.sqrt(3) * 60 * 25.4 * 1.6256, rel=0.02)


def test_a_thicker_bond_weakens_a_lap_by_its_offset(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    strengths = runpy.run_path(str(EXAMPLES / "strength-against-thickness.py"))["strengths"]
    assert strengths["damage"][0] == pytest.approx(strengths["interface"][0], rel=0.05)
    assert strengths["damage"][-1] < 0.85 * strengths["interface"][-1]


def test_a_tabulated_trapezoid_gives_the_trapezoids_dcb(tmp_path):
    final = 2 * 0.425 / 23 + 23 / 9250 - 0.018
    curves = {"curve_I": [[0, 0], [23 / 9250, 23], ["18 um", 23], [final, 0]], "curve_II": [[0.0067, 23.9], [0.39, 0]]}
    result = run_example("dcb-araldite", bond={"law": "tabular"} | curves)
    assert (result.peak_load, result.warnings) == (pytest.approx(run_example("dcb-araldite").peak_load, rel=2e-3), [])
    again = run(bf.load_case(result.save(tmp_path, report=False) / "case.toml"))
    assert (again.peak_load, again.warnings) == (result.peak_load, [])


@pytest.mark.parametrize("seed", [2, 3, 11, 12, 13, 18, 21, 27, 30, 35])
def test_random_inelastic_joints_run_to_the_end(seed):
    result = run(random_inelastic_case(seed))
    assert (result.status, result.energy_error < 0.02) == ("complete", True)


@pytest.mark.parametrize(
    "hardening", [[[0, 130], [0.1, 230]], [[130, 0], [230, 0.1]], [["130 MPa", 0], ["0.23 GPa", 0.1]]]
)
def test_hardening_is_read_in_either_order(hardening):
    case = example("single-lap-yielding", adherend__yield_stress=None, adherend__hardening=hardening)
    assert case.adherend.hardening == ((0, 130), (0.1, 230))


CURVES = {"curve_I": [[0.01, 20], [0.05, 0]], "curve_II": [[0.01, 20], [0.05, 0]]}


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        (
            "single-lap-damage",
            {"adhesive__thickness": 5, "mesh__adhesive_layers": 1},
            "under 4 mm; set mesh.adhesive_layers = 2",
        ),
        ("dcb-speed", {"adherend__strength": [900, 900], "adherend__toughness": [0.2, 0.2]}, "too large for its law"),
        ("single-lap-damage", {"mesh__element": "tri6"}, "rows of quads"),
        ("single-lap-damage", {"bond": CURVES}, "triangular or trapezoidal"),
        ("single-lap-damage", {"adhesive__yield_stress": 20}, "only a solid layer can yield"),
        ("single-lap-damage", {"adherend__yield_stress": 200}, "only an isotropic material"),
        ("single-lap-damage", {"adherend__strength": [50, 80]}, "adherend.toughness: missing"),
        ("single-lap-damage", {"bond__friction": -0.1}, "bond.friction"),
        ("single-lap-yielding", {"mesh__element": "tri3"}, "locking"),
        ("single-lap-yielding", {"adherend__hardening": [[0.1, 120]]}, "the stress falls"),
        ("single-lap-yielding", {"adherend__hardening": [[0, 150]]}, "make them agree"),
        ("single-lap-yielding", {"adherend__hardening": [[0.2, 150], [0.1, 160]]}, "does not rise at row 2"),
        ("single-lap-yielding", {"adherend__yield_stress": None}, "yield_stress: missing"),
        (
            "single-lap-yielding",
            {"adhesive__model": "solid", "adhesive__yield_stress": 30, "adhesive__dilation_angle": 5},
            "dilation_angle",
        ),
        ("dcb-araldite", {"bond__law": "tabular"}, "bond.curve_I: missing"),
        ("dcb-araldite", {"bond": CURVES | {"curve_II": [[0.01, 20], [0.05, 9]]}}, "fall back to none"),
    ],
)
def test_bad_input_names_the_key_and_the_mend(name, changes, words):
    with pytest.raises(bf.InputError) as caught:
        run_example(name, **changes)
    assert words in str(caught.value)


def test_what_an_analysis_leaves_out_is_said():
    elastic = run_example("single-lap-yielding", analysis={"kind": "closed-form", "model": "krenk", "load": 10})
    assert "adherend.yield_stress has no effect" in elastic.warnings[0]
    noisy = example("dcb-araldite", bond=CURVES | {"curve_I": [[0.005, 1], [0.01, 20], [0.05, 0]]})
    assert "stiffens" in run(noisy.replace(analysis={"displacement": 1})).warnings[0]
