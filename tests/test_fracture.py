"""Fracture analyses of whole joints."""

import json

import meshio
import numpy as np
import pytest
from helpers import ELEMENTS, example, run, run_example
from random_cases import random_cracked_case

import bondfem as bf
from bondfem.analytical.beam import Beam, BeamTest
from bondfem.fem.materials.criteria import mixed_toughness
from bondfem.fracture import j_integral, stress_intensity, vcct

SOLID = {"adhesive__model": "solid"}
BONDS = {
    "rigid": {"adhesive": None},
    "springs": {},
    "solid": SOLID,
    "interface": SOLID | {"adhesive__crack_plane": "interface"},
}
JOINTS = {
    "dcb": ("dcb-araldite", {}),
    "enf": ("enf-araldite", {}),
    "mmb": ("mmb-im7", {"adhesive": {"thickness": 0.2, "E": 1850, "nu": 0.3}}),
    "single-lap": ("single-lap-araldite", {"specimen__crack": 2}),
    "notched-lap": (
        "single-lap-araldite",
        {"specimen__crack": 2, "specimen__kind": "notched-lap", "specimen__notch": 2},
    ),
}


def fracture(name, load=None, lengths=(), **changes):
    analysis = {"kind": "fracture", "load": load, "crack_lengths": lengths}
    return run_example(name, analysis={key: value for key, value in analysis.items() if value is not None}, **changes)


def joint(kind, bond, load, **changes):
    name, own = JOINTS[kind]
    own = json.loads(json.dumps(own))
    if bond == "rigid" and "adhesive" in own:
        return fracture(name, load, **changes)
    return fracture(name, load, **own | BONDS[bond] | changes)


@pytest.mark.parametrize("bond", BONDS)
@pytest.mark.parametrize("kind", JOINTS)
def test_vcct_j_and_compliance_agree(kind, bond):
    result = joint(kind, bond, 100)
    tip, specimen = result.tips[result.critical_tip], result.case.specimen
    # Whole runs on meshes of their own, so that nothing is shared with the result's own check.
    step = 0.1 * specimen.crack if "lap" in kind else 0.01 * specimen.crack
    shorter, longer = (joint(kind, bond, 100, specimen__crack=specimen.crack + s).displacement for s in (-step, step))
    by_compliance = 100 * (longer - shorter) / (4 * step * specimen.width * len(result.tips))
    found = [result.G, tip.G_two_step, result.J, result.G_compliance, by_compliance]
    assert max(found) < 1.005 * min(found)
    assert tip.J_spread < 2e-3
    assert pytest.approx(result.G) == result.G_I + result.G_II
    assert not [text for text in result.warnings if "VCCT" in text]


@pytest.mark.parametrize(
    ("kind", "bond", "load"), [("single-lap", b, 3000) for b in BONDS] + [("dcb", "solid", 300), ("enf", "solid", 500)]
)
def test_they_agree_with_large_rotations(kind, bond, load):
    linear, result = (joint(kind, bond, load, analysis__geometry=geometry) for geometry in ("linear", "nonlinear"))
    found = [result.G, result.tips[0].G_two_step, result.J, result.G_compliance]
    assert max(found) < 1.005 * min(found)
    assert result.tips[0].J_spread < 2e-3
    assert (0.9 if kind == "single-lap" else 1.01) * linear.G > result.G


@pytest.mark.parametrize("seed", range(12))
def test_random_joints_agree_and_fail_at_their_toughness(seed):
    case = random_cracked_case(seed)
    result = run(case.replace(analysis=case.analysis.replace(crack_lengths=[])))
    assert pytest.approx(result.J, rel=5e-3) == result.G
    assert (result.G_I / case.bond.toughness[0] + result.G_II / case.bond.toughness[1]) == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("element", ELEMENTS)
def test_every_element_gives_the_same_g_and_mix(element):
    result = fracture("mmb-im7", 100, mesh__element=element)
    assert pytest.approx(result.J, rel=0.01) == result.G
    assert result.mode_mix == pytest.approx(0.49, abs=0.01)


def test_the_notched_laps_five_cracks_in_one_run():
    result = fracture("notched-lap-crack", 200, [0.15, 1.5, 6, 9])
    assert list(result.growth.crack) == [0.15, 1.5, 3, 6, 9]
    assert pytest.approx([0.1329, 0.1675, 0.1698, 0.1760, 0.2002], rel=0.01) == result.growth.G
    assert [(tip.x, tip.y) for tip in result.tips] == [(83, -0.1), (107, 0.1)]
    assert (result.critical_load, result.warnings) == (None, [])


def test_an_interface_cracks_mix_follows_the_stated_length_and_not_the_mesh():
    keys = {"adherend": {"thickness": 3, "E": 70000, "nu": 0.3}}
    coarse, fine, nearer = (
        fracture("notched-lap-crack", 200, **keys | more)
        for more in ({}, {"mesh__refine": 2}, {"analysis__mix_length": 0.02})
    )
    assert fine.mode_mix == pytest.approx(coarse.mode_mix, abs=2e-3)
    assert abs(vcct(fine.solution(False), (83, 0)).mode_mix - vcct(coarse.solution(False), (83, 0)).mode_mix) > 0.01
    tip = coarse.tips[0]
    assert nearer.tips[0].phase_angle == pytest.approx(tip.phase_angle - np.degrees(tip.oscillation * np.log(10)))
    assert np.sin(np.radians(tip.phase_angle)) ** 2 == pytest.approx(coarse.mode_mix, abs=2e-3)


def test_a_double_edge_crack_in_a_butt_joint_has_the_handbooks_k():
    result = fracture("butt-corner", 300, adhesive=None, specimen__crack=3)
    factor = np.polyval([-0.190, 0.471, -0.205, -0.561, 1.122], 0.5) / np.sqrt(0.5)  # Tada's
    assert pytest.approx((factor * np.sqrt(3 * np.pi), 0), rel=0.015, abs=1e-6) == (result.K_I, result.K_II)


def test_closed_faces_leave_mode_ii_alone():
    result = fracture("enf-araldite", 100, adhesive=None, adherend__upper__thickness=1.5)
    assert (result.G_I, result.K_I, result.tips[0].faces_touch) == (0, 0, True)
    assert pytest.approx(result.J, rel=2e-3) == stress_intensity(result.solution()).G
    assert abs(stress_intensity(result.solution()).K_I) < 5e-3 * result.K_II


@pytest.mark.parametrize("weight", [0, 30])
def test_the_growth_curve_follows_beam_theory_and_balances(weight):
    result = fracture("mmb-im7", lengths=None, specimen__lever_weight=weight, specimen__lever_centre=20)
    growth, curve = result.growth, result.curve
    test = BeamTest.mmb(Beam(25.4, 2.25, 161000, 1.954), 100.8, 41.3, weight, 20)
    theory = test.critical_load(growth.crack, lambda mix: mixed_toughness(mix, (0.212, 0.774), "bk", 2.1))
    assert growth.critical_load[growth.crack < 45] == pytest.approx(theory[growth.crack < 45], rel=0.02)
    assert (curve.displacement[0], curve.load[0], curve.load.max()) == (0, 0, pytest.approx(result.critical_load))
    assert curve.crack_length[-1] == growth.crack[-1] > 45
    assert curve.work == pytest.approx(curve.strain_energy + curve.dissipated, abs=2e-3 * curve.work.max())


def test_with_large_rotations_the_critical_load_is_solved_for():
    low = fracture("single-lap-ea9394", 1000, analysis__geometry="nonlinear")
    at_failure = fracture("single-lap-ea9394", low.critical_load, analysis__geometry="nonlinear")
    assert pytest.approx(np.interp(at_failure.mode_mix, [0.5, 0.7], [0.600, 0.679]), rel=1e-4) == at_failure.G
    assert low.critical_load > 1.2 * 1000 * np.sqrt(low.toughness / low.G)
    assert "straightens" in fracture("single-lap-ea9394", 1000).warnings[0]


def test_a_displacement_stands_for_the_load():
    result = run_example("dcb-araldite", analysis__kind="fracture", analysis__crack_lengths=[])
    assert (result.displacement, result.load) == pytest.approx((8, 8 * 26.14), rel=3e-3)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("mmb-im7", {"bond": {"toughness_curve": [[0, 0.2], [0.3, 0.3]]}}, "mix is 0.49, outside bond.toughness_curve"),
        ("mmb-im7", {"bond__toughness_curve": [[1, 0.8], [0, 0.2]]}, "bond.toughness has no effect"),
        ("mmb-im7", {"bond": {"toughness_curve": [[0, 200], [1, 800]]}}, "looks like J/m^2"),
        ("mmb-im7", {"specimen__lever_weight": 900, "specimen__lever_centre": 40}, "weight alone"),
        ("single-lap-araldite", {}, "There is no crack"),
        ("enf-araldite", {}, "process zone"),
        ("single-lap-araldite", {"adhesive__thickness": 1}, "no thickness in the mesh"),
        ("enf-araldite", BONDS["interface"], "touch at its tip"),
        ("notched-lap-crack", {"bond__toughness": [0.2, 2]}, "Set analysis.mix_length"),
        ("single-lap-araldite", {"specimen__overlap": 5, "specimen__crack": 1}, "yields before"),
        ("dcb-araldite", {"bond__toughness": [39, 39]}, "beyond a linear analysis"),
        ("mmb-im7", {"mesh": {"element": "tri3", "size": 2, "refine": 0.2}}, "but J gives"),
    ],
)
def test_a_doubtful_result_says_so(name, changes, words):
    assert any(words in text for text in fracture(name, 100, **changes).warnings)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("notched-lap-crack", {"specimen__crack": 0}, "specimen.crack: there is no crack"),
        ("notched-lap-crack", {"analysis__load": None}, "analysis.load: missing"),
        ("notched-lap-crack", {"analysis__load": -5}, "greater than 0"),
        ("notched-lap-crack", {"analysis__crack_lengths": [3, 20]}, "crack_lengths: 20 mm at both ends leaves no bond"),
        ("notched-lap-crack", {"analysis__crack_lengths": [1] * 201}, "limit of 200"),
        ("notched-lap-crack", {"specimen__notch": 80}, "specimen.notch"),
        ("notched-lap-crack", {"specimen__grip": 79}, "reaches the notch"),
        ("notched-lap-crack", {"adhesive__model": "interface"}, "adhesive.crack_plane"),
        ("notched-lap-crack", {"analysis__kind": "corner"}, "ends in a crack"),
        (
            "notched-lap-crack",
            {"analysis__kind": "corner", "specimen__crack": 0},
            "adherend: its material is orthotropic",
        ),
        ("notched-lap-crack", {"bond__toughness_curve": [[0, 1], [50, 2]]}, "not in per cent"),
        ("notched-lap-crack", {"bond__toughness_curve": [[0, 1], [0, 2]]}, "same mode mix"),
        ("notched-lap-crack", {"bond__toughness_curve": [0.4, 1.2]}, "two or more rows"),
        ("notched-lap-corner", {"adherend__upper__material": "T300/5208"}, "adherend.upper: T300/5208 is orthotropic"),
        ("notched-lap-corner", {"adhesive__model": "interface"}, 'model = "solid"'),
        ("notched-lap-corner", {"analysis__geometry": "nonlinear"}, "corner analysis is linear"),
        ("notched-lap-corner", {"bond__critical_intensity": "4 MPa"}, "MPa m^(1-lambda)"),
        ("butt-corner", {"adherend__upper__thickness": 3}, "one thickness"),
        ("butt-corner", {"analysis__kind": "fracture", "specimen__crack": 6}, "leaves no bond"),
    ],
)
def test_bad_input_names_the_key_and_the_mend(name, changes, words):
    with pytest.raises(bf.InputError) as caught:
        example(name, **changes)
    assert words in str(caught.value)


def test_j_round_a_growing_cohesive_crack_is_its_toughness():
    result = run_example("dcb-araldite")
    assert pytest.approx(0.425, rel=0.01) == j_integral(result.solution(result.steps), rings=3).J
    with pytest.raises(bf.InputError, match="cohesive law"):
        vcct(result.solution())


def test_the_new_specimens_debond():
    bond = {"adhesive": {"thickness": 0.2, "material": "Araldite 2015"}, "analysis": {}}
    butt = run_example("butt-corner", **bond)
    assert (butt.peak_load, butt.dissipated_energy) == pytest.approx((21.63 * 300, 0.43 * 300), rel=5e-3)
    lap = run_example("notched-lap-corner", specimen__overlap=8, **bond)
    assert lap.peak_load == pytest.approx(17.9 * 8 * 25, rel=0.03)
    assert (lap.crack_growth, lap.message) == (pytest.approx(8), "The joint has separated.")


def test_ctrl_c_keeps_the_crack_lengths_that_were_done():
    def press(progress):
        if progress.step == 3:
            raise KeyboardInterrupt

    with pytest.raises(bf.Interrupted) as caught:
        bf.run(example("mmb-im7", analysis={"kind": "fracture"}), progress=press)
    assert (caught.value.result.status, len(caught.value.result.growth.G)) == ("stopped", 3)


@pytest.mark.parametrize(
    ("name", "table", "keys"),
    [
        (
            "single-lap-ea9394",
            "growth.csv",
            ["G_I", "G_II", "G", "J", "mode_mix", "K_I", "K_II", "critical_load", "tips"],
        ),
        ("butt-corner", "stresses.csv", ["eigenvalues", "K_sigma", "K_tau", "critical_load"]),
    ],
)
def test_results_are_saved_whole_and_run_again(name, table, keys, tmp_path):
    result = run_example(name, title="<b>Mine</b>", analysis__geometry="linear")
    run_example("enf-araldite").save(tmp_path, report=False)
    (tmp_path / table).write_text("mine")
    with pytest.raises(bf.InputError, match="would be overwritten"):
        result.save(tmp_path)
    (tmp_path / table).unlink()
    result.save(tmp_path)
    summary, again = (
        json.loads((tmp_path / "summary.json").read_text()),
        run(bf.load_case(tmp_path / "case.toml")).summary,
    )
    assert [summary[key] for key in keys] == [again[key] for key in keys]
    assert np.isfinite(np.loadtxt(tmp_path / table, delimiter=",", skiprows=1)).all()
    assert (tmp_path / "curve.csv").exists() == (table == "growth.csv")
    assert "&lt;b&gt;Mine" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert np.isfinite(meshio.read(tmp_path / "fields/step_00001.vtu").point_data["stress"]).all()
    assert result.plot().axes[0].lines
