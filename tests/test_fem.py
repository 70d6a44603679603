"""Models that a script composes with the public names alone."""

import pickle
import runpy
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pytest
from helpers import EXAMPLES, run

import bondfem as bf
from bondfem import fem

EPOXY = fem.CohesiveMaterial(strength=(30, 40), toughness=(0.5, 1.5), stiffness=(1e5, 1e5))
METAL = fem.Solid.isotropic(70e3, 0.33)


def to(*ends):
    return fem.Loading([fem.Step(displacement=end) for end in ends], increments=20)


def dcb(material=EPOXY, element="quad8", columns=120, **keys):
    points, cells = fem.rectangle(np.linspace(0, 60, columns + 1), [-2, -1, 0, 1, 2], "quad8")
    mesh, faces = fem.cut(fem.Mesh.from_arrays(points, cells, element), lambda x, y: y == 0)
    lower, upper = (fem.boundary_edges(mesh, lambda x, y, side=side: (x == 0) & (side * y > 0)) for side in (-1, 1))
    pins = [fem.mean_displacement(mesh, *pin) for pin in ((lower, (1, 0)), (lower, (0, 1)), (upper, (1, 0)))]
    bond = fem.Interface(faces, material, cracked=mesh.points[faces, 0].mean(axis=1) < 30)
    keys = {"constraints": pins, "load": fem.mean_displacement(mesh, upper, (0, 1))} | keys
    return fem.Model(mesh, [METAL], [bond], width=10, **keys)


def bar(solid, **keys):
    """2 mm long and 1 mm square, held at x = 0 and pulled at x = 2."""
    mesh = fem.Mesh.from_arrays(*fem.rectangle([0, 1, 2], [0, 1]), "quad8")
    x = mesh.points[:, 0]
    fixed = np.r_[fem.dofs_of(np.flatnonzero(x == 0), fem.X), fem.dofs_of(mesh.nearest((0, 0)), fem.Y)]
    pull = fem.mean_displacement(mesh, fem.boundary_edges(mesh, lambda x, y: x == 2), (1, 0))
    thinning = fem.nodal_form([mesh.nearest((2, 0)), mesh.nearest((2, 1))], [(0, 1), (0, -1)])
    return fem.Model(mesh, [solid], **{"fixed": fixed, "load": pull, "measures": {"thinning": thinning}} | keys)


def test_the_example_gives_the_peak_of_the_same_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    response = runpy.run_path(str(EXAMPLES / "composed-dcb.py"))["response"]
    case = bf.Case(
        specimen=bf.DCB(length=100, crack=40, width=25),
        adherend=bf.Adherend(thickness=3, E=70e3, nu=0.33),
        bond=bf.Bond(strength=(30, 40), toughness=(0.5, 1.5), stiffness=(1e5, 1e5)),
        analysis=bf.Analysis(displacement=4),
    )
    assert response.peak_load == pytest.approx(run(case).peak_load, rel=2e-3)
    assert (response.stop_reason, response.warnings) == ("displacement_reached", [])


def test_steps_of_load_and_displacement_mix_and_measures_follow_them():
    steel = fem.Solid.isotropic(200e3, 0.3, "stress", hardening=[(0, 200), (1, 2200)])
    response = fem.solve(bar(steel), fem.Loading([fem.Step(load=220), fem.Step(load=0), fem.Step(displacement=0.021)]))
    unloaded = np.flatnonzero(np.abs(response.curve.load) < 1e-3)[-1]
    assert response.curve.displacement[unloaded] == pytest.approx(2 * 0.01, rel=1e-6)
    assert response.measures["thinning"][unloaded] == pytest.approx(0.01 / 2, rel=1e-6)
    assert response.curve.load[-1] == pytest.approx(200e3 * 0.001 / 2, rel=1e-6)


def test_a_thermal_strain_needs_no_load():
    free = bar(fem.Solid.isotropic(70e3, 0.33, "stress", thermal_strain=1e-3), load=fem.LinearForm())
    response = fem.solve(free, fem.Loading())
    assert (response.stop_reason, response.measures["thinning"][-1]) == ("temperature_applied", pytest.approx(-1e-3))


@dataclass(frozen=True)
class Opening:
    """A triangular law in mode I alone, for many points at once."""

    state_size = 2

    def respond(self, jump, state, traction, tangent, trial):
        stiffness, onset, final = 1e5, 30 / 1e5, 2 * 0.5 / 30
        reach = np.maximum(jump[:, 0], onset)
        damage = np.clip(final * (reach - onset) / (reach * (final - onset)), state[:, 0], 1)
        secant = stiffness * (1 - damage[:, None] * np.c_[jump[:, 0] > 0, np.ones(len(jump))])
        traction[:], tangent[:] = secant * jump, secant[:, :, None] * np.eye(2)
        tangent[(damage > state[:, 0]) & (damage < 1), 0, 0] = -30 / (final - onset)
        spent = 0.5 * damage * onset / (final - damage * (final - onset))
        trial[:] = np.c_[damage, np.where(state[:, 0] < 1, spent, state[:, 1])]


def test_a_law_of_ones_own_gives_the_built_in_ones_curve():
    own, built_in = (fem.solve(dcb(material), to(2.5)) for material in (replace(EPOXY, law=Opening()), EPOXY))
    assert own.peak_load == pytest.approx(built_in.peak_load, rel=1e-3)
    assert own.curve.dissipated[-1] == pytest.approx(built_in.curve.dissipated[-1], rel=1e-3)


def test_an_element_of_ones_own_is_solved_and_reported(tmp_path, monkeypatch):
    monkeypatch.setitem(fem.SHAPES, "quad8r", None)  # so that it is forgotten afterwards
    del fem.SHAPES["quad8r"]
    linear = fem.SHAPES["quad4"]
    fem.register_element("quad8r", replace(fem.SHAPES["quad8"], points=linear.points, weights=linear.weights))
    reduced, full = (run(bf.Problem(dcb(element=name), to(2.5), "Mine")) for name in ("quad8r", "quad8"))
    assert reduced.initial_stiffness < full.initial_stiffness < 1.002 * reduced.initial_stiffness
    page = (reduced.save(tmp_path) / "report.html").read_text("utf-8")
    assert "quad8r elements" in page
    assert "<h1>Mine</h1>" in page
    with pytest.raises(bf.InputError, match="a weight for each point"):
        fem.register_element("odd", replace(linear, weights=np.ones(3)))


def test_a_specimen_of_ones_own_needs_only_public_names():
    class Cantilever(bf.Specimen):
        kind: Literal["cantilever"] = "cantilever"
        length: bf.Length

        def outline(self, thickness):
            whole = (0.0, self.length)
            return bf.Outline(whole, whole, (self.crack, self.length), initial_crack=self.crack)

        def supports(self, lower, upper):
            back = lower.along(lower.bottom, 0, self.length)
            return {"load": upper.pin(0, fem.Y), "fixed": fem.dofs_of(back)}

    case = bf.Case(
        specimen=Cantilever(length=160, crack=120, width=10),
        adherend=bf.Adherend(thickness=1, E=70e3, nu=0),
        analysis=bf.Analysis(kind="fracture", load=1, crack_lengths=[]),
    )
    assert pytest.approx(6 * 120**2 / (70e3 * 100), rel=0.025) == run(case).G  # one arm, with a little root rotation


def test_a_composed_problem_gets_the_checks_of_a_case():
    with pytest.warns(bf.ResultWarning, match="too coarse"):
        assert fem.solve(dcb(columns=12), to(4)).warning_codes == ["coarse_mesh"]
    result = run(bf.Problem(dcb(), to(0.5)))
    assert (result.warning_codes, result.case) == (["no_peak"], None)
    assert pickle.loads(pickle.dumps(result)).warning_codes == ["no_peak"]


def test_a_cases_problem_can_be_changed_and_run():
    problem = bf.build_problem(bf.load_case(EXAMPLES / "dcb-araldite.toml"))
    tip = fem.nodal_form([problem.model.mesh.nearest((0, 2.5))], (0, 1))
    result = run(replace(problem, model=replace(problem.model, measures={"tip": tip}), loading=to(1)))
    assert result.measures["tip"] == pytest.approx(result.curve.displacement, rel=1e-3)
    assert result.case is None  # the case no longer gives this result, so it is not saved with it


def changed_bond(model, **keys):
    return replace(model, interfaces=[replace(model.interfaces[0], **keys)])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: replace(m, constraints=m.constraints[1:2]), "free to move along x"),
        (lambda m: replace(m, materials=[]), "give each region a Solid"),
        (lambda m: replace(m, materials=[(70e3, 0.3)]), "a list of Solid"),
        (lambda m: replace(m, fixed=[10**6]), "fixed: give dofs from 0"),
        (lambda m: replace(m, fixed=m.load.dofs), "load: acts only on fixed dofs"),
        (lambda m: replace(m, load=fem.LinearForm()), "give the Model a load"),
        (lambda m: replace(m, ties=[[0, 2], [2, 4]]), "in two of them"),
        (lambda m: replace(m, constraints=[*m.constraints, m.constraints[0]]), "follows from the others"),
        (lambda m: replace(m, fixed=m.mesh.points[:, 0] == 60), "not a mask"),
        (lambda m: replace(m, ties=[m.mesh.points[:, 0] == 60]), "not a mask"),
        (lambda m: replace(m, ties=fem.dofs_of([5, 6], fem.X)), "for each tie"),
        (lambda m: replace(m, materials=METAL), "materials: give a list"),
        (lambda m: replace(m, interfaces=m.interfaces[0]), "interfaces: give a list"),
        (lambda m: replace(m, interfaces=m.interfaces[0].nodes), "a list of Interface"),
        (lambda m: replace(m, constraints=m.constraints[0]), "constraints: give a list"),
        (lambda m: replace(m, measures=[m.load]), "give each form a name"),
        (lambda m: replace(m, width="10 mm"), "plain numbers"),
        (lambda m: replace(m, interfaces=[*m.interfaces, fem.Interface(m.interfaces[0].nodes[:9], EPOXY)]), "twice"),
        (lambda m: changed_bond(m, cracked=np.arange(120)), "true or false"),
        (lambda m: changed_bond(m, nodes=m.interfaces[0].nodes + 0.5), "whole node numbers"),
        (lambda m: changed_bond(m, cracked=[True]), "for each of its 120 elements"),
        (lambda m: changed_bond(m, nodes=m.interfaces[0].nodes[:, :4]), "give 6 nodes"),
        (lambda m: changed_bond(m, material=replace(EPOXY, toughness=(1e-4, 1))), "too small for the strength"),
        (lambda m: changed_bond(m, material=replace(EPOXY, strength=30)), "two numbers"),
        (lambda m: changed_bond(m, material=replace(EPOXY, law="exponential")), "law must be"),
    ],
)
def test_a_faulty_model_is_refused_with_its_mend(change, words):
    with pytest.raises(bf.InputError, match=words):
        fem.solve(change(dcb()), to(1))


@pytest.fixture(scope="module")
def block():
    return fem.Mesh.from_arrays(*fem.rectangle([0, 1, 2], [0, 1], "quad4"), "quad4")


def end_of(mesh):
    return fem.boundary_edges(mesh, lambda x, y: x == 2)


def test_nodes_may_be_a_mask_numbers_or_edges(block):
    mask = block.points[:, 0] == 2
    for nodes in (mask, list(mask), np.nonzero(mask), [4, 5], np.array([4, 5], np.uint8)):
        assert fem.dofs_of(nodes, fem.Y).tolist() == [9, 11]
        assert fem.nodal_form(nodes, (0, 1)).dofs.tolist() == [9, 11]
    assert fem.dofs_of(end_of(block)).tolist() == [8, 9, 10, 11]
    assert fem.dofs_of([]).tolist() == []


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda m: fem.dofs_of(m.points == 2), "one flag for each node"),
        (lambda m: fem.dofs_of([-1]), "numbered from 0"),
        (lambda m: fem.dofs_of([1.5]), "whole node numbers"),
        (lambda m: fem.dofs_of([(2, 1)]), "mesh.nearest"),
        (lambda m: fem.dofs_of(m.points[:1]), "mesh.nearest"),
        (lambda m: fem.dofs_of([1], 2), "fem.X or fem.Y"),
        (lambda m: fem.dofs_of([1], "y"), "fem.X or fem.Y"),
        (lambda m: fem.nodal_form((2, 1), (0, 1)), "mesh.nearest"),
        (lambda m: fem.nodal_form([(2, 1)], (0, 1)), "mesh.nearest"),
        (lambda m: fem.nodal_form(np.array([(2, 1)]), (0, 1)), "mesh.nearest"),
        (lambda m: fem.nodal_form(end_of(m), (0, 1)), "mean_displacement"),
        (lambda m: fem.nodal_form([1], fem.Y), "one finite vector"),
        (lambda m: fem.nodal_form([1, 2, 3], [(0, 1), (0, 1)]), "one for each node"),
        (lambda m: fem.mean_displacement(m, end_of(m), fem.Y), "as a vector"),
        (lambda m: fem.mean_displacement(m, end_of(m), "y"), "as a vector"),
        (lambda m: fem.mean_displacement(m, end_of(m), (0, 0)), "as a vector"),
        (lambda m: fem.mean_displacement(m, [4, 5], (0, 1)), "boundary_edges"),
        (lambda m: fem.mean_displacement(m, end_of(m) + 9, (0, 1)), "of this mesh"),
        (lambda m: fem.pressure_load(m, m.points[:, 0] == 2), "boundary_edges"),
        (lambda m: fem.Mesh.from_arrays(m.points, m.blocks[0].nodes + 0.5, "quad4"), "whole numbers"),
        (lambda m: fem.cut(m, lambda x, y: x == 1 and y > 0), "in place of and"),
        (lambda m: fem.cut(m, lambda x, y: x - 1), "true or false"),
        (lambda m: fem.boundary_edges(m, lambda p: p[:, 0] == 2), "lambda x, y"),
        (lambda m: fem.boundary_edges(m, m.points[:, 0] == 2), "lambda x, y"),
        (lambda m: fem.rectangle([0, "2 mm"], [0, 1]), "plain numbers"),
        (lambda m: fem.Solid.isotropic("70 GPa", 0.33), "plain numbers"),
        (lambda m: fem.Solid.isotropic(70e3, 0.33, hardening=[(0, "200 MPa")]), "plain numbers"),
        (lambda m: fem.Elastic("140 GPa", 9e3, 9e3, 0.3, 0.3, 0.4, 5e3, 5e3, 3e3), "plain numbers"),
        (lambda m: replace(EPOXY, strength=("30 MPa", "40 MPa")), "plain numbers"),
        (lambda m: fem.Springs(("1 GPa/mm", 1e3)), "plain numbers"),
        (lambda m: fem.Step(displacement="1.5 mm"), "plain numbers"),
        (lambda m: fem.Step(displacement=[1, 2]), "one finite displacement"),
    ],
)
def test_a_mistaken_argument_is_refused_with_its_mend(block, mistake, words):
    with pytest.raises(bf.InputError, match=words):
        mistake(block)


def test_a_run_until_failure_of_what_cannot_fail_is_refused():
    with pytest.raises(bf.InputError, match="holds even with its bonds broken"):
        fem.solve(bar(METAL), fem.Loading([fem.Step()]))
