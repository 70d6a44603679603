"""Abaqus decks: what each keyword means, what is refused, and decks that bondfem writes."""

import contextlib

import numpy as np
import pytest
from helpers import bondfem, example, run, slopes
from hypothesis import given, settings
from hypothesis import strategies as st
from lab_helpers import quietly
from own_meshes import figures, outside, run_deck

import bondfem as bf
from bondfem.case.writing import case_text
from bondfem.fem.elements.thick_interface import ThickInterfaces
from bondfem.studies.refinement import checked

# Two blocks, 2 long and 1 high, glued one above the other and pulled apart. The upper is the lower, turned over.
BLOCKS = """*Heading
 Two blocks
** Job name: blocks
*Preprint, echo=NO, model=NO
*Parameter
E = 2 * 500.
gap = 0.1; pull = sqrt(0.25) * 2**-1
*Part, name=Block
*Node
 1, 0., 0.
 2, 2., 0.
 3, 2., 1.,
 7, 0., 1.
*Element, type=CPS4
 5, 1, 2,
 3, 7
*Elset, elset=all, generate
 5, 5, 1
*Nset, nset=back
 1, 2
*Solid Section, elset=ALL,
 material="Soft stuff"
3.,
*End Part
*Part, name=Glue
*Node
1, 0., 0.
2, 2., 0.
3, 2., <gap>
4, 0., <gap>
*Element, type=COH2D4, elset=glue
1, 1, 2, 3, 4
*Cohesive Section, elset=glue, material=glue, response=TRACTION SEPARATION, thickness=GEOMETRY
, 3.
*End Part
*Assembly, name=Assembly
*Instance, name=Lower, part=Block
*End Instance
*Instance, name=Upper, part=Block
 0., 1.1, 0.
 1., 1.6, 0., 1., 1.6, 1., 180.
*End Instance
*Instance, name=Glue-1, part=Glue
 0., 1., 0.
*End Instance
*Node
 1, 5., 5., 0.
*Nset, nset=RP
 1,
*Nset, nset=glued, instance=Glue-1, generate
 1, 4
*Nset, nset=faces, unsorted
 Lower.7, Lower.3, Upper.7, Upper.3
*Surface, type=ELEMENT, name=top
 Upper.all, S1
*Equation
2
glued, 1, 1., faces, 1, -1.
2
glued, 2, 1., faces, 2, -1.
2
Upper.back, 2, 1., RP, 2, -1.
*End Assembly
*MATERIAL, NAME="Soft stuff"
*Density
1e-9,
*elastic
<E>, 0.
*Material, name=Glue
*Damage Initiation, criterion=QUADS
10., 20., 99.
*Damage Evolution, type=ENERGY, mixed mode behavior=BK, power=2.
0.8, 2., 9.
*Elastic, type=TRACTION
50., 50., 1.
*Boundary
Lower.back, ENCASTRE
Upper.back, 1
*Step, name=Pull, nlgeom=NO
*Static
0.1, 1., 1e-05, 0.1
*Boundary
RP, 2, 2, <pull>
*Restart, write, frequency=0
*Output, field, variable=PRESELECT
*End Step
"""
STIFFNESS = 6 / (2 / 1000 + 0.1 / 50)

GLUE = """*node
1, 0, 0
2, 1, 0
3, 1, 0
4, 0, 0
*element, type=coh2d4, elset=glue
1, 1, 2, 3, 4
*nset, nset=top
3, 4
*cohesive section, elset=glue, material=glue, response=traction separation
*material, name=glue
*elastic, type=traction
1e4, 1e4, 1e4
*damage initiation, criterion={}
10, 20, 20
*damage evolution, type=energy{}
{}
*step
*static
*boundary
1, 1, 2
2, pinned
top, 1, 2, 0.3
*end step
"""

SQUARE = """*Node, nset=all
1, 0, 0
2, 1, 0
3, 1, 1
4, 0, 1
*Element, type={element}, elset=square
1, 1, 2, 3, 4
*Nset, nset=right
2, 3
*Orientation, name=slant
1, 0, 0, 0, 1, 0
3, 30
*Solid Section, elset=square, material=m{section}
2.
*Material, name=m
{material}
*Amplitude, name=cycle
0, 0, 0.5, 1, 1, 0.25
*Boundary
1, 1, 2
4, XSYMM
{steps}
"""


def square(folder, material, *steps, element="CPS4", section="", nlgeom="NO"):
    steps = "\n".join(f"*Step, nlgeom={nlgeom}\n*Static\n{step}\n*End Step" for step in steps)
    text = SQUARE.format(element=element, material=material, steps=steps, section=section)
    return run_deck(folder, text, analysis__steps=10)


def test_the_outside_dcb_follows_abaqus():
    curve = run(bf.load_case(outside("diffcohesive_dcb.inp"))).curve
    _, opening, load = np.loadtxt(outside("diffcohesive_dcb_abaqus_result.csv"), delimiter=",", skiprows=2).T
    onward = curve.displacement >= np.maximum.accumulate(curve.displacement)  # Abaqus jumps over a snap-back
    assert np.interp(opening, curve.displacement[onward], curve.load[onward]) == pytest.approx(load, rel=0.01)


def test_a_deck_of_instances_has_the_exact_strength_and_energy(tmp_path):
    result = run_deck(tmp_path, BLOCKS)
    assert result.case.title == "Two blocks"
    assert result.initial_stiffness == pytest.approx(STIFFNESS)
    assert (result.peak_load, result.dissipated_energy, result.crack_growth) == pytest.approx((60, 4.8, 2), rel=2e-3)


def test_a_division_of_whole_numbers_is_reported(tmp_path):
    (tmp_path / "a.inp").write_text(BLOCKS.replace("2 * 500.", "2001 / 2"))
    assert "a.inp, line 6: 2001/2 is taken as 1000.5" in bf.build_problem(bf.load_case(tmp_path / "a.inp")).warnings[0]


def test_an_included_file_goes_into_the_results(tmp_path):
    head, nodes, tail = BLOCKS.partition(" 1, 0., 0.\n 2, 2., 0.\n")
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/nodes.txt").write_bytes(nodes.replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "a.inp").write_text(f"{head}*INCLUDE, INPUT=parts\\nodes.txt\n{tail}")
    assert bondfem("run", tmp_path / "a.inp", "-o", tmp_path / "out", "--no-report").exit_code == 0
    (tmp_path / "parts/nodes.txt").unlink()
    assert run(bf.load_case(tmp_path / "out/case.toml")).initial_stiffness == pytest.approx(STIFFNESS)


@pytest.mark.parametrize(
    ("criterion", "mixing", "energies", "onset", "toughness"),
    [
        ("quads", "", "0.5", (1 / 100 + 1 / 400) ** -0.5, 0.5),
        ("maxs", ", mixed mode behavior=bk, power=2", "0.4, 1.2, 7", 10, 0.4 + 0.8 / 4),
        ("quads", ", mixed mode behavior=power law, power=2", "0.3, 0.4, 7", (1 / 100 + 1 / 400) ** -0.5, 0.48),
    ],
)
def test_one_cohesive_element_at_equal_opening_and_slip(criterion, mixing, energies, onset, toughness, tmp_path):
    result = run_deck(tmp_path, GLUE.format(criterion, mixing, energies), analysis__steps=10)
    assert (result.peak_load, result.dissipated_energy) == pytest.approx((onset * np.sqrt(2), toughness), rel=2e-3)


@pytest.mark.parametrize("nlgeom", ["NO", "YES"])
def test_a_thick_cohesive_element_turns_without_stress(nlgeom, tmp_path):
    text = GLUE.format("quads", "", "0.5").replace("3, 1, 0\n4, 0, 0", "3, 1, 0.5\n4, 0, 0.5")
    text = text.replace(
        "2, pinned\ntop, 1, 2, 0.3", "2, 2, 2, 1e-3\n2, 1\n3, 2, 2, 1.01e-3\n4, 2, 2, 1e-5\ntop, 1, 1, -5e-4"
    )
    result = run_deck(tmp_path, text.replace("*step", f"*step, nlgeom={nlgeom}"), analysis__steps=1)
    # It also opens by 1e-5. The shear would be 5 MPa, if the gap did not turn.
    assert result._fields.bond(result.steps).traction == pytest.approx(np.array([[0.1, 0]] * 2), abs=0.005)


@pytest.mark.parametrize("large", [False, True])
def test_a_thick_cohesive_element_balances_its_moments_and_has_their_tangent(large):
    first, dofs, law = np.array([[[0, 0], [2, 1.0]]]), np.arange(8)[None], np.diag([3.0, 2.0])
    element, matrix = (
        ThickInterfaces(first, second := first + np.array([[-0.1, 0.4], [-0.2, 0.3]]), 2, 1.5, large),
        np.zeros((1, 8, 8)),
    )

    def forces(x):
        jump, force = np.zeros((2, 2)), np.zeros(8)
        element.jumps(x, dofs, 0, 1, jump)
        element.integrate(x, dofs, 0, 1, jump @ law, force, np.array([law, law]), matrix)
        return force

    x = np.random.default_rng(3).normal(0, 0.1, 8)
    expected, (fx, fy) = slopes(forces, x, 1e-6), forces(x).reshape(4, 2).T
    px, py = (np.r_[first[0], second[0]] + large * x.reshape(4, 2)).T
    assert (fx.sum(), fy.sum(), px @ fy - py @ fx) == pytest.approx((0, 0, 0), abs=1e-12)
    assert matrix[0] == pytest.approx(expected, abs=1e-7)


def test_an_orientation_turns_the_material(tmp_path):
    lamina = "*Elastic, type=ENGINEERING CONSTANTS\n100e3, 10e3, 7e3, 0.3, 0.2, 0.4, 5e3, 4e3\n3e3"
    result = square(tmp_path, lamina, "*Cload\nright, 1, 5.", section=", orientation=slant")
    c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
    stretch = c**4 / 100e3 + s**4 / 10e3 + (1 / 5e3 - 0.6 / 100e3) * (c * s) ** 2
    shear = (2 / 100e3 + 0.6 / 100e3 - 1 / 5e3) * s * c**3 - (2 / 10e3 + 0.6 / 100e3 - 1 / 5e3) * s**3 * c
    assert result.curve.load[-1] == pytest.approx(10)
    assert result.solution(result.steps).displacement[1] == pytest.approx([5 * stretch, 5 * shear])


@pytest.mark.parametrize(
    "steps",
    [
        ["*Cload, amplitude=cycle\nright, 1, 300."],
        ["*Dload\nsquare, P2, -300.", "*Dload\n1, P2, -75."],
        ["*Boundary\nright, 1, 1, 0.1015", "*Boundary\nright, 1, 1, 0.100375"],
    ],
)
def test_yielding_and_unloading(steps, tmp_path):
    result = square(tmp_path, "*Elastic\n200e3, 0.3\n*Plastic\n200, 0\n400, 0.2", *steps, element="CPS4R")
    ends = result.highest_load, result.curve.load[-1], result.curve.displacement[-1]
    assert ends == pytest.approx((600, 150, 0.100375), rel=1e-4)
    assert "CPS4R elements are replaced" in result.warnings[0]


def test_a_load_beyond_the_limit_is_reported(tmp_path):
    result = square(tmp_path, "*Elastic\n200e3, 0.3\n*Plastic\n200, 0", "*Cload\nright, 1, 300.")
    assert result.highest_load == pytest.approx(400, rel=4e-6)  # each of four nodes may be out by 1e-6 of the load
    assert "short of the 600 N asked for" in " ".join(result.warnings)


def test_large_strain_and_temperature(tmp_path):
    stretched = square(tmp_path, "*Elastic\n100, 0", "*Boundary\nright, 1, 1, 0.1", nlgeom="YES")
    assert stretched.curve.load[-1] == pytest.approx(2 * 100 * 1.1 * (1.1**2 - 1) / 2)
    assert "for small strains" in stretched.warnings[-1]
    steps = "*Temperature\nall, 50", "*Boundary\nright, 1, 1, 0.002"
    heated = square(tmp_path, "*Elastic\n1000, 0.25\n*Expansion\n1e-5", *steps, element="CPE4I")
    assert heated.curve.displacement[[0, -1]] == pytest.approx([1.25 * 5e-4, 0.002])
    assert heated.curve.load[-1] == pytest.approx(2 * 1000 / (1 - 0.25**2) * (0.002 - 1.25 * 5e-4))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("*End Assembly", "*Tie, name=a\n*End Assembly", "line 63: *Tie is not supported"),
        ("*Static", "*Dynamic", "line 80: *Dynamic is not supported"),
        ("*Static", "*Static, stabilize=0.1", "STABILIZE is not supported"),
        ("type=ENERGY", "type=DISPLACEMENT", "TYPE=DISPLACEMENT is not supported"),
        ("*Elastic, type=T", "*Damage Stabilization\n1e-4\n*Elastic, type=T", "adds viscosity"),
        ("1, 1, 2, 3, 4", "1, 1, 2, 4, 3", "element GLUE-1.1, which has crossed nodes"),
        (" 3, 7\n", " 7, 3\n", "element LOWER.5 is tangled"),
        ("CPS4", "C3D8", "is 3D"),
        ("*Heading", "*Include, input=model.inp", "loop (model.inp -> model.inp)"),
        ("*End Step\n", "", "truncated"),
        ("Lower.back, ENC", "Lower.bakc, ENC", "there are: LOWER.BACK"),
        ("Lower.back, ENCASTRE\nUpper.back, 1", "Lower.back, YSYMM", "free to move along x"),
        ('*Solid Section, elset=ALL,\n material="Soft stuff"\n3.,\n', "", "LOWER.5 has no section"),
        ("2 * 500.", "len('abc')", "line 6: *Parameter is not plain arithmetic"),
        ("2 * 500.", "9**9**9", "overflows"),
        ("<E>, 0.", "<E>, 0., 20.\n900., 0., 80.", "varies with temperature"),
        ("*Restart", "*Dsload\ntop, P, 1.\n*Restart", "*Dsload changes while other loads act"),
        ("*End Step\n", "*End Step\n*Step\n*Static\n*Boundary\nUpper.3, 1\n*End Step", "adds or removes a support"),
    ],
)
def test_a_faulty_deck_is_refused_by_name_and_line(old, new, words, tmp_path):
    assert old in BLOCKS
    (tmp_path / "model.inp").write_text(BLOCKS.replace(old, new))
    outcome = bondfem("run", tmp_path / "model.inp", "-o", tmp_path / "out")
    assert (outcome.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert words in outcome.stderr


WORDS = [
    "",
    "0",
    "-1",
    "1e300",
    "nan",
    "9" * 30,
    "x",
    "*",
    ",",
    '"',
    "<",
    "<E>",
    "=",
    "2",
    "4",
    "RP",
    "all",
    "1e-300",
    "é",
]
LINES = [
    *BLOCKS.split("\n"),
    *SQUARE.split("\n"),
    "*Cload",
    "*Plastic",
    "*Dsload",
    "top, P, 1",
    "*Expansion",
    "*Temperature",
]
DAMAGE = st.tuples(
    st.integers(0, 5), st.integers(0, 200), st.integers(0, 9), st.sampled_from(WORDS), st.sampled_from(LINES)
)


@settings(max_examples=400)
@given(st.lists(DAMAGE, min_size=1, max_size=3))
def test_a_damaged_deck_is_read_or_refused(tmp_path_factory, damages):
    lines = BLOCKS.split("\n")
    for kind, at, place, word, other in damages:
        at, fields = at % len(lines), lines[at % len(lines)].split(",")
        fields[place % len(fields)] = word
        choices = [], [lines[at]] * 2, [",".join(fields)], [lines[at][: 3 * place]], [other], [other, lines[at]]
        lines[at : at + 1] = choices[kind]
    (path := tmp_path_factory.getbasetemp() / "damaged.inp").write_text("\n".join(lines), encoding="utf-8")
    with contextlib.suppress(bf.InputError):
        problem = bf.build_problem(bf.load_case(path))
        assert np.isfinite(problem.model.mesh.points).all()
        assert len(problem.model.control.dofs)


COARSE = {"mesh": {"size": 1, "layers": 2}, "analysis__steps": 10}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("dcb-speed", {"mesh__size": 0.5, "analysis__displacement": [3, 1, 3.5], "analysis__steps": 20}),
        ("dcb-araldite", {"mesh": {"size": 0.5, "layers": 2}, "analysis__displacement": 3, "analysis__steps": 10}),
        (
            "mmb-im7",
            {"mesh__refine": 0.4, "specimen__lever_weight": 5, "specimen__lever_centre": 30, "analysis__steps": 10},
        ),
        (
            "double-lap",
            COARSE
            | {"analysis__geometry": "linear", "analysis__temperature_change": -50, "adherend__expansion": 2e-5}
            | {"adherend__outer__expansion": 1e-5, "adherend__yield_stress": 100, "adherend__hardening": 5000},
        ),
    ],
)
def test_a_written_deck_reads_back_to_the_same_model(name, changes, tmp_path):
    case = example(name, title="*Step\n<a>", **changes)
    (tmp_path / "case.toml").write_text(case_text(case), encoding="utf-8")
    assert bondfem("mesh", tmp_path / "case.toml", "-o", tmp_path / "model.inp").exit_code == 0
    assert figures(run(bf.load_case(tmp_path / "model.inp"))) == pytest.approx(figures(run(case)), rel=1e-6)


def test_a_deck_written_from_a_deck_is_the_same(tmp_path):
    first = run_deck(tmp_path, BLOCKS)
    assert bondfem("mesh", tmp_path / "model.inp", "-o", tmp_path / "model.inp").exit_code == 2
    assert bondfem("mesh", tmp_path / "model.inp", "-o", tmp_path / "flat.inp").exit_code == 0
    assert figures(run(bf.load_case(tmp_path / "flat.inp"))) == pytest.approx(figures(first), rel=1e-6, abs=1e-9)


def test_a_deck_keeps_its_own_steps_when_it_is_changed_swept_or_checked(tmp_path):
    (deck := tmp_path / "a.inp").write_text(BLOCKS.replace("0.1, 1., 1e-05, 0.1", "0.004, 1., 1e-05, 0.004"))
    case, steps = bf.load_case(deck), []
    shorter = case.replace(analysis=case.analysis.replace(displacement=0.05))
    assert bf.build_problem(shorter).case.analysis.steps == 250
    assert quietly(bf.sweep, case, {"analysis.displacement": [0.05]}).cases[0]["steps"] >= 250
    checked(run(shorter), lambda now: steps.append(now.step))
    assert max(steps) >= 500


def test_no_key_beside_a_deck_is_silently_ignored(tmp_path):
    (deck := tmp_path / "a.inp").write_text(BLOCKS)
    for keys in ({"analysis.load": 5, "analysis.displacement": 0.1}, {"mesh.adhesive_layers": 4}):
        with pytest.raises(bf.InputError, match=r"remove one of them|the deck gives its own"):
            bf.load_case(deck, keys)
    for key, value in (("mesh.element", "tri6"), ("analysis.mix_length", 1)):
        assert f"{key} has no effect" in bf.build_problem(bf.load_case(deck, {key: value})).warnings[0]


def test_fracture_refuses_a_bond_of_another_width_than_its_solids(tmp_path):
    head, section, rest = BLOCKS.partition("*Cohesive Section")
    keyword, _, rest = rest.split("\n", 2)
    (deck := tmp_path / "a.inp").write_text(f"{head}{section}{keyword}\n1., 0.37\n{rest}")
    with pytest.raises(bf.InputError, match="solids and bonds of one width"):
        bf.build_problem(bf.load_case(deck, {"analysis.kind": "fracture"}))
