"""Reduction against textbook curves, our own finite elements, and measured data."""

import numpy as np
import pytest
from helpers import ROOT, run_example
from hypothesis import given, settings
from hypothesis import strategies as st
from lab_helpers import ARMS, DCB, DELTA, ENF, dcb_curve, enf_curve, mmb_test, reduce, reduce_one, write_curve

import bondfem as bf

MEASURED = ROOT.parent / "shared/data/curves"
needs_data = pytest.mark.skipif(not MEASURED.is_dir(), reason="the measured curves are not part of the project")


def bare(curve):
    return {key: curve[key] for key in ("displacement", "load")}


def warned(specimen, words):
    return any(words in text for text in specimen["warnings"])


def test_dcb_methods():
    found = reduce_one(DCB, dcb_curve())
    assert found["toughness"]["cbt"] == pytest.approx(0.5)
    assert found["toughness"]["ccm"] == pytest.approx(0.5, rel=0.005)  # a power law only approximates the compliance
    assert (found["has_plateau"], found["warnings"]) == (True, [])
    sheared = reduce_one(DCB, bare(dcb_curve(shear=True)))
    assert (sheared["toughness"], sheared["flexural_modulus"]) == (pytest.approx({"cbbm": 0.5}), pytest.approx(120000))


@pytest.mark.parametrize(("case", "curve", "share"), [(DCB, dcb_curve(delta=6), 1), (ENF, enf_curve(delta=6), 0.42)])
def test_root_rotation(case, curve, share):
    def rotation(choice):
        return reduce_one(case, curve, root_rotation=choice)["root_rotation"]["cbt"]

    assert rotation("regression") == pytest.approx(6, rel=1e-4)
    assert rotation("wang-williams") == pytest.approx(share * DELTA, rel=0.06)  # a DCB's uses its own modulus
    assert rotation("0.5 cm") == pytest.approx(share * 5)
    with pytest.raises(bf.InputError, match="readings of the growing crack"):
        reduce(case, bare(curve), root_rotation="regression")


def test_enf_methods():
    assert reduce_one(ENF, enf_curve())["toughness"]["cbt"] == pytest.approx(1.2, rel=1e-6)
    plain = reduce_one(ENF, enf_curve(delta=0, shear=True))["toughness"]
    assert (plain["ccm"], plain["cbbm"]) == pytest.approx((1.2, 1.2))


def test_mmb_with_the_levers_weight():
    case, curve, mix = mmb_test(45, lambda mix: 0.6, weight=25, centre=30)
    found = reduce_one(case, curve)
    assert found["toughness"] == pytest.approx({"cbt": 0.6, "cbbm": 0.6}, rel=1e-5)
    assert found["mode_mix"] == pytest.approx(mix, abs=0.005)
    weightless = case.replace(specimen=case.specimen.replace(lever_weight=0))
    assert reduce_one(weightless, curve)["toughness"]["cbt"] < 0.55


@pytest.mark.parametrize(
    ("criterion", "toughness"),
    [
        ("bk", lambda m: 0.5 + 0.7 * m**1.8),
        ("power", lambda m: (((1 - m) / 0.5) ** 1.8 + (m / 1.2) ** 1.8) ** (-1 / 1.8)),
    ],
)
def test_exponents(criterion, toughness):
    tests = [part for lever in (28, 42, 90) for part in mmb_test(lever, toughness)[:2]]
    result = reduce(DCB, dcb_curve(shear=True), ENF, enf_curve(delta=0, shear=True), *tests)
    assert result.mixed_mode[criterion]["exponent"] == pytest.approx(1.8, rel=1e-4)
    assert len(result.series) == 5
    assert "need DCB and ENF" in reduce(*tests).warnings[0]


def test_a_lap_joints_shear_strength():
    case = bf.Case(specimen=bf.SingleLap(length=150, overlap=12.5, width=25), adherend=ARMS)
    curve = {"displacement": np.linspace(0, 0.3, 31), "load": np.r_[np.linspace(0, 6250, 30), 0]}
    found = reduce_one(case, curve)
    assert (found["shear_strength"], found["toughness"], found["warnings"]) == (20, {}, [])
    assert warned(reduce_one(case, {key: values[:-1] for key, values in curve.items()}), "never falls")
    double = case.replace(specimen=bf.DoubleLap(length=150, overlap=12.5, width=25))
    found = reduce_one(double, curve)
    assert (found["shear_strength"], found["dimensions"]["thickness"]) == (10, ARMS.thickness)


@settings(max_examples=25)
@given(
    st.integers(0, 10**6), st.floats(-30, 30), st.floats(0, 0.01), st.sampled_from([1, -1]), st.sampled_from([1, -1])
)
def test_what_a_machine_adds_is_taken_off(seed, zero, compliance, load_sign, travel_sign):
    random, curve = np.random.default_rng(seed), dcb_curve(rows=1000, shear=True)
    x, load = curve["displacement"], curve["load"]
    for at in sorted(random.integers(550, 990, 2), reverse=True):  # loops that open, and leave a set
        share = np.abs(np.linspace(-1, 1, 60))
        x = np.insert(x, at, x[at] * (0.1 + 0.9 * share))
        load = np.insert(load, at, load[at] * share ** np.repeat([1.3, 0.9], 30))
    x, load = np.r_[np.linspace(-0.5, 0, 40), x], np.r_[np.zeros(40), load]
    x = x + zero + compliance * load + random.normal(0, 0.005, len(x))
    load = load + random.normal(0, 0.3, len(x))
    found = reduce_one(DCB, {"displacement": travel_sign * x, "load": load_sign * load}, machine_compliance=compliance)
    assert found["toughness"]["cbbm"] == pytest.approx(0.5, rel=0.01)
    assert found["slack"] == pytest.approx(zero, abs=0.02)
    assert (found["has_plateau"], found["warnings"]) == (True, [])
    assert 110 <= found["unloading_rows"] <= 140


def test_rows_reversed_shuffled_or_spiked():
    curve, shuffle = bare(dcb_curve()), np.random.default_rng(0).permutation(200)
    expected = pytest.approx(reduce_one(DCB, curve)["toughness"], rel=1e-4)
    assert reduce_one(DCB, {key: values[::-1] for key, values in curve.items()})["toughness"] == expected
    assert reduce_one(DCB, {key: values[shuffle] for key, values in curve.items()})["toughness"] == expected
    peak = curve["load"].max()
    curve["load"][150], curve["displacement"][60] = 900, 99
    found = reduce_one(DCB, curve)
    assert (found["toughness"], found["peak_load"], warned(found, "2, from line 61")) == (expected, peak, True)


@pytest.mark.parametrize("toughness", [0.5, 0.3])
def test_two_curves_in_one_file_are_refused(toughness):
    first, second = dcb_curve(), dcb_curve(toughness)
    with pytest.raises(bf.InputError, match=r"line 20[0-2]: another curve"):
        reduce(DCB, {key: np.r_[first[key], second[key]] for key in first})


def test_a_case_too_short_for_the_crack_warns():
    assert warned(reduce_one(DCB.replace(specimen=DCB.specimen.replace(length=70)), dcb_curve()), "specimen.length")


def test_a_toe_is_slack_but_a_load_during_the_slack_warns():
    curve = dcb_curve(rows=1000, shear=True)
    x, load = curve["displacement"], curve["load"]
    toed = reduce_one(DCB, {"displacement": x + 0.4 * (1 - np.exp(-load / 3)), "load": load})
    assert (toed["slack"], toed["warnings"]) == (pytest.approx(0.4, abs=0.005), [])
    offset = {"displacement": np.r_[np.linspace(-1, 0, 50), x], "load": np.r_[np.zeros(50), load] + 3}
    assert warned(reduce_one(DCB, offset), "reads 3 N during the slack")


def test_initiation_points():
    x = np.linspace(0, 6, 601)
    load = np.interp(x, [0, 3, 5, 6], [0, 45, 55, 50])  # 15 N/mm, then 30 + 5 x
    points = reduce_one(DCB, {"displacement": x, "load": load})["initiation"]
    for name, rise in (("nonlinear", 1.01), ("five_percent", 1.05)):
        assert points[name]["displacement"] == pytest.approx(30 / (15 / rise - 5))
    assert (points["maximum"]["load"], points["maximum"]["G"]["cbt"]) == (55, None)
    sharp = reduce_one(DCB, dcb_curve())["initiation"]
    assert [point["G"]["cbt"] for point in sharp.values()] == pytest.approx([0.5] * 3)


def test_the_plateau_follows_the_rise_or_is_said_to_be_missing():
    found = reduce_one(DCB, dcb_curve(lambda growth: np.minimum(0.3 + growth / 40, 0.8)))
    assert found["toughness"]["cbt"] == pytest.approx(0.8, rel=0.003)
    assert found["plateau"] == pytest.approx([70 + DELTA, 90 + DELTA], abs=1.5)
    rising = dcb_curve(lambda growth: 0.3 + growth / 100)
    assert warned(found := reduce_one(DCB, rising), "no plateau") and not found["has_plateau"]
    chosen = reduce_one(DCB, rising, plateau=(55 + DELTA, 65 + DELTA))
    assert (chosen["toughness"]["cbt"], chosen["warnings"]) == (pytest.approx(0.4, rel=0.01), [])
    unbroken = reduce_one(DCB, {key: values[:90] for key, values in bare(rising).items()})
    assert unbroken["toughness"] == {"cbbm": None} and warned(unbroken, "no plateau")


@pytest.mark.parametrize("column", [lambda a: a, lambda a: a - 50, lambda a: np.nan_to_num(a)])
def test_a_few_crack_readings_of_length_or_of_growth(column):
    curve = dcb_curve()
    curve["crack_length"] = column(
        np.where(np.isin(np.arange(200), range(105, 200, 12)), curve["crack_length"], np.nan)
    )
    assert reduce_one(DCB, curve)["toughness"]["cbt"] == pytest.approx(0.5)


def test_swapped_columns_and_wrong_units_warn(tmp_path):
    curve = dcb_curve(shear=True)
    turned = {"displacement": curve["load"], "load": curve["displacement"]}
    assert warned(reduce_one(DCB, write_curve(tmp_path / "a.csv", turned)), "look swapped")
    unnamed = reduce_one(DCB, write_curve(tmp_path / "b.csv", turned, ""))
    assert warned(unnamed, "swapped") and unnamed["toughness"]["cbbm"] == pytest.approx(0.5)
    kilonewtons = write_curve(tmp_path / "c.csv", curve | {"load": curve["load"] / 1000}, "Disp,Load")
    assert warned(reduce_one(DCB, kilonewtons), "--load-unit kN --displacement-unit mm")
    metres = write_curve(tmp_path / "d.csv", {key: values / 1000 for key, values in curve.items()}, "Disp,Load")
    assert warned(reduce_one(DCB, metres), "unlike any bond's")


def test_each_warning_has_its_code_and_summaries_hold_plain_text():
    rising = dcb_curve(lambda growth: 0.3 + growth / 100)
    spiked = bare(dcb_curve())
    spiked["load"][150] = 900
    result = reduce(DCB.replace(bond=bf.Bond(strength=(20, 30), toughness=(500, 1200))), rising, spiked)
    summary = result.summary
    assert result.warning_codes == summary["warning_codes"] == ["unit_check", "no_plateau", "spikes_removed"]
    assert [each["warning_codes"] for each in summary["specimens"]] == [["no_plateau"], ["spikes_removed"]]
    assert summary["warnings"][2] == "curve 2: " + summary["specimens"][1]["warnings"][0]
    assert {type(text) for text in summary["warnings"] + summary["specimens"][0]["warnings"]} == {str}


def test_swapped_columns_are_told_by_their_code_and_not_their_words(tmp_path, monkeypatch):
    monkeypatch.setattr("bondfem.lab.ordering.SWAPPED", "Other words")
    curve = dcb_curve(shear=True)
    turned = {"displacement": curve["load"], "load": curve["displacement"]}
    named = reduce_one(DCB, write_curve(tmp_path / "a.csv", turned))
    unnamed = reduce_one(DCB, write_curve(tmp_path / "b.csv", turned, ""))
    assert named["warning_codes"][:2] == ["columns_look_swapped", "stiffness_mismatch"]
    assert unnamed["warning_codes"] == ["columns_exchanged"]


def test_specimens_with_their_own_dimensions(tmp_path):
    for name, toughness, width, crack in (("a", 0.4, 15.5, 45), ("b", 0.5, 25.4, 50), ("c", 0.6, 20, 56)):
        write_curve(tmp_path / f"{name}.csv", dcb_curve(toughness, crack=crack, width=width, shear=True))
    table = tmp_path / "sizes.csv"
    table.write_text("File;Width;Crack (cm);Notes\na.csv;15,5;4,5;good\nB;1 in;;\nc.csv;;5,6;\n")
    result = reduce(DCB, tmp_path, specimens=table)
    expected = {"mean": 0.5, "standard_deviation": 0.1, "count": 3}
    assert (result.series[0]["toughness"]["cbbm"], result.warnings) == (pytest.approx(expected, rel=1e-5), [])
    table.write_text("file,width,crack\n,(mm),(cm)\na,15.5,4.5\nb,25.4,\nc,,5.6\n")
    assert reduce(DCB, tmp_path, specimens=table).series == result.series
    for text, cause in (
        ("file,width\na,15\nb,20\n", "has no row for c.csv"),
        ("file,widht\na,15\n", "line 2.*did you mean width"),
        ("file,crack\na,500\n", "line 2.*leaves no bond"),
        ("file,width\na,15\na.csv,16\n", "lines 2 and 3 both name"),
    ):
        table.write_text(text)
        with pytest.raises(bf.InputError, match=f"sizes.csv.*{cause}"):
            reduce(DCB, tmp_path, specimens=table)


@pytest.mark.parametrize(
    ("name", "changes", "toughness"),
    [
        ("dcb-araldite", {}, 0.425),
        ("enf-araldite", {"specimen__span": 400, "specimen__crack": 140, "analysis__displacement": 60}, 4.68),
        # Steel arms on a soft layer, which turn at the root far more than Wang and Williams allow for.
        (
            "dcb-araldite",
            {"adherend": {"thickness": 12, "E": 210000, "nu": 0.3}, "adhesive__thickness": 3, "specimen__length": 250}
            | {"bond": {"strength": [12, 12], "toughness": [1, 3]}, "analysis__displacement": 2},
            1,
        ),
    ],
)
def test_cbbm_returns_the_toughness_of_our_own_runs(name, changes, toughness):
    result = run_example(name, **changes)
    found = reduce_one(result.case, result.curve)
    assert found["toughness"]["cbbm"] == pytest.approx(toughness, rel=0.015)
    assert (found["has_plateau"], found["peak_load"]) == (True, result.peak_load)


def test_the_short_enf_has_no_plateau_and_its_peak_is_the_first():
    result = run_example("enf-araldite", analysis__displacement=24)
    found = reduce_one(result.case, result.curve)
    assert warned(found, "no plateau")
    assert found["peak_load"] == result.peak_load < result.highest_load


def measured_case(specimen, thickness, E1, E3, G13):
    return bf.Case(
        specimen=specimen, adherend=bf.Adherend(thickness=thickness, E1=E1, E2=E3, G12=G13, nu12=0.3, nu23=0.4)
    )


@needs_data
def test_hartlens_dcb_on_every_row(tmp_path):
    case = measured_case(bf.DCB(length=150, crack=37.64, width=24.65), 2.7, 19300, 6110, 2288)
    result = reduce(case, MEASURED / "hartlen_DCB-01.csv", slack=0)
    assert result.specimens[0]["root_rotation"]["cbt"] == pytest.approx(7.088, abs=5e-4)
    ours = np.genfromtxt(result.save(tmp_path, report=False) / "r-curves.csv", delimiter=",", names=True)
    theirs = np.genfromtxt(MEASURED / "hartlen_DCB-01.csv", delimiter=",", names=True)
    assert ours["G_cbt_N_per_mm"] == pytest.approx(theirs["G_I"], rel=1e-3)


@needs_data
def test_the_manual_has_todays_toughness_of_the_measured_curves():
    manual = (ROOT / "docs/test-curves.md").read_text(encoding="utf-8")
    for name, peak, case in (
        ("hartlen_DCB-01", 99.8, measured_case(bf.DCB(length=150, crack=37.64, width=24.65), 2.7, 19300, 6110, 2288)),
        ("hartlen_ENF-03", 1166.5, measured_case(bf.ENF(span=100, crack=34.7, width=25), 2.7, 19300, 6110, 2288)),
        (
            "degracia_DCB_digitised",
            28.2,
            measured_case(bf.DCB(length=150, crack=40, width=15), 1.5, 116000, 7000, 4000),
        ),
    ):
        found = reduce_one(case, MEASURED / f"{name}.csv")
        assert found["peak_load"] == pytest.approx(peak, abs=0.05)
        assert f"cbbm {found['toughness']['cbbm']:.2f}" in manual


def test_a_crosshead_beside_an_extensometer_needs_a_choice(tmp_path):
    curve, path = dcb_curve(shear=True), tmp_path / "both.csv"
    table = np.column_stack([curve["load"], 1.05 * curve["displacement"], curve["displacement"]])
    np.savetxt(path, table, delimiter=",", header="Load (N),Crosshead (mm),Extensometer (mm)", comments="")
    with pytest.raises(bf.InputError, match=r"Crosshead.*Extensometer.*--displacement"):
        reduce_one(DCB, path)
    assert reduce_one(DCB, path, displacement="extensometer")["toughness"]["cbbm"] == pytest.approx(0.5)
