"""`run --check`, and a sample of the campaign of benchmarks/campaign.py."""

import json

import pytest
from campaign_cases import campaign_case, variant_of, with_unloading
from helpers import EXAMPLES, bondfem, example, run
from lab_helpers import quietly
from own_meshes import STEEL, layers, write_case
from random_cases import random_inelastic_case

import bondfem as bf


def check(case):
    return quietly(bf.run, case, check=True)


def test_the_estimates_cover_the_distance_to_the_independent_values(tmp_path):
    outcome = bondfem("run", EXAMPLES / "dcb-araldite.toml", "--check", "--json", "-o", tmp_path)
    summary = json.loads(outcome.stdout)
    figures = summary["check"]["figures"]
    assert (outcome.exit_code, summary["warnings"], summary["check"]["dofs"] > 2.5 * summary["dofs"]) == (0, [], True)
    assert all(found["value"] == summary[name] and found["estimated_error"] < 0.01 for name, found in figures.items())
    assert abs(summary["initial_stiffness"] / 26.14 - 1) < figures["initial_stiffness"]["estimated_error"]
    assert "Estimated errors" in (tmp_path / "report.html").read_text()


def test_a_coarse_mesh_is_found_out_with_about_its_true_error():
    result = check(example("dcb-speed", mesh__size=2, mesh__layers=2, analysis__displacement=3))
    true = run(example("dcb-speed", mesh__element="quad8", mesh__size=0.5, analysis__displacement=3))
    for name in ("initial_stiffness", "peak_load"):
        error = abs(1 - getattr(true, name) / getattr(result, name))
        assert error < result.check["figures"][name]["estimated_error"] < 2.1 * error
    assert "has not converged" in result.warnings[-1]


@pytest.mark.parametrize(("name", "figure"), [("butt-corner", "K_sigma"), ("notched-lap-crack", "G")])
def test_fracture_and_corners_are_checked(name, figure):
    result = check(example(name, **{"analysis.crack_lengths": []} if figure == "G" else {}))
    assert 0 < result.check["figures"][figure]["estimated_error"] < 0.01


def test_what_cannot_be_checked_says_so(tmp_path, monkeypatch):
    assert "no mesh to check" in check(example("single-lap-formula")).warnings[-1]
    tables = {"region": [{"group": ["lower", "upper"], **STEEL}], "support": [{"x": 0, "fix": "xy"}]}
    case = write_case(layers(tmp_path / "bar.msh", [0, 5, 10], [-1, 0, 1]), load=[{"x": 10, "ux": 0.01}], **tables)
    assert check(bf.load_case(case)).check["mesh_refined"]
    assert bondfem("mesh", case, "-o", tmp_path / "bar.inp").exit_code == 0
    own = check(bf.load_case(tmp_path / "bar.inp"))
    assert (own.check["mesh_refined"], "halved only the steps" in own.warnings[-1]) == (False, True)
    monkeypatch.setattr("bondfem.build.specimens.sizing.MAX_DOFS", 10_000)
    refused = check(example("dcb-araldite"))
    assert (refused.check, refused.status, "finer run is refused" in refused.warnings[-1]) == (None, "complete", True)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 69, 70, 71, 72, 85, 86, 87, 88, 93, 94, 95, 96])
def test_a_sample_of_the_campaign_finishes_in_balance(seed):
    result = run(case := campaign_case(seed))
    if variant_of(seed) == "unloading":
        result = run(with_unloading(case, result, seed))
    assert (result.status, result.energy_error < 0.02, result.dissipated_energy > 0) == ("complete", True, True)


def finished(case):
    result = run(case)
    assert (result.status, result.energy_error < 0.02) == ("complete", True)
    return result


def test_a_run_that_ends_on_a_rising_load_ends_where_the_crack_arrives():
    case = campaign_case(146)
    assert finished(case).crack_growth == pytest.approx(case.specimen.span / 2 - case.specimen.crack, rel=2e-3)


def test_a_thick_damage_layer_lets_the_crack_hug_its_adherend():
    """Uniform layers of 3, 6 and 9 rows give 5535, 5449 and 5418 N, which tend to 5360 N."""
    case = campaign_case(287).replace(analysis={"displacement": 0.14})
    assert run(case).highest_load == pytest.approx(5360, rel=0.01)


def test_cracks_that_meet_in_unlike_rows_do_not_stall():
    assert finished(random_inelastic_case(207)).crack_growth == pytest.approx(25)  # cells are crushed flat
    # Points in series soften together. The last step passes zero load, so its crack depends on its length.
    series = finished(random_inelastic_case(151))
    assert series.stop_reason == "separated"
    assert series.curve.crack_length[-2] == pytest.approx(12.71, abs=0.2)
    assert series.curve.load[-2] < 0.01 * series.peak_load


def test_a_bond_that_peels_beyond_a_notch_into_long_elements_says_so(monkeypatch):
    case = campaign_case(235).replace(analysis={"geometry": "linear", "displacement": 0.08, "steps": 10})
    assert not any("beyond a notch" in text for text in run(case).warnings)
    monkeypatch.setattr("bondfem.build.specimens.sizing._GROWTH_BONDED", 0.5)
    assert any("beyond a notch" in text for text in run(case).warnings)


def test_rounding_errors_do_not_grow_from_step_to_step():
    first, second = (run(example("dcb-araldite", specimen__width=width)) for width in (15, 20.55))
    assert second.curve.load / 20.55 == pytest.approx(first.curve.load / 15, rel=1e-6)


def test_the_load_at_which_a_crack_arrives_is_converged_and_its_error_is_told():
    """An ENF whose process zone is longer than itself has no peak, and few elements. Its limit is by extrapolation."""
    with pytest.warns(bf.ResultWarning):
        found = bf.run(campaign_case(417), check=True).check["figures"]["highest_load"]
    assert found["change"] < 0.01
    assert found["estimated_error"] == pytest.approx(46300 / found["value"] - 1, rel=0.3)


def test_a_long_cycle_of_contact_is_broken():
    result = run(campaign_case(1197).replace(analysis={"displacement": 0.05, "steps": 2}))
    assert (result.status, result.curve.load[-1]) == (
        "complete",
        pytest.approx(0.05 * result.initial_stiffness, rel=1e-3),
    )
