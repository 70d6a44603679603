"""Users' own materials, as the command line and Python read them."""

import pickle

import pytest
from helpers import run

import bondfem as bf
from bondfem.case.case import joint_of

MATERIALS = """
["Our epoxy"]
source = "made up"
elastic = { E = "1.85 GPa", nu = 0.33 }
bond = { strength = [21.63, 17.9], toughness = ["430 J/m^2", 4.7] }

["Our alloy"]
elastic = { E = 68900, nu = 0.3 }
"""
CASE = """
specimen = { kind = "dcb", length = 80, crack = 30, width = 20 }
adherend = { thickness = 3, material = "T300/5208", upper.material = "our ALLOY" }
adhesive = { thickness = 0.2, material = "Our epoxy" }
analysis = { displacement = 1.5, steps = 10 }
"""
TWINS = {"adherend.upper.material": "Aluminium 6061-T6", "adhesive.material": "Araldite 2015"}


def case_beside(folder, materials, **overrides):
    (folder / "materials.toml").write_text(materials)
    (folder / "case.toml").write_text(CASE)
    return bf.load_case(folder / "case.toml", overrides)


def test_own_materials_act_as_their_twins_in_the_library_and_travel_with_the_results(tmp_path):
    own = pickle.loads(pickle.dumps(case_beside(tmp_path, MATERIALS)))
    peak = run(case_beside(tmp_path, "", **TWINS)).peak_load
    result = run(own)
    assert peak and result.peak_load == peak
    saved = result.save(tmp_path / "out", report=False)
    assert run(bf.load_case(saved / "case.toml")).peak_load == peak


def test_another_programs_file_of_that_name_does_not_stop_a_case_that_needs_none(tmp_path):
    assert joint_of(case_beside(tmp_path, "not = TOML", **TWINS)).case.adhesive.E == 1850


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Our epoxy"', '"Our epoxy 2"', "neither in the library nor in materials.toml; did you mean Our epoxy 2"),
        ("68900", "68.9", '"Our alloy" in materials.toml: elastic.E: 68.9 looks like GPa'),
        ('"430 J/m^2"', "430", "bond.toughness: 430 looks like J/m"),
        ("nu = 0.3 ", "nu = 0.7 ", "elastic.nu: 0.7 is impossible"),
        ("nu = 0.3 ", "nu = 0.3, thickness = 2 ", "elastic.thickness: belongs in the case"),
        ("source", "sorce", "did you mean source"),
        ("68900", "68,9", "materials.toml: not valid TOML"),
        ('["Our alloy"]', '["our-alloy"]\n["Our alloy"]', "read as one name"),
        ('["Our alloy"]', '["T300 5208"]', "both the library and materials.toml"),
    ],
)
def test_a_bad_material_is_named(tmp_path, old, new, message):
    with pytest.raises(bf.InputError, match=message):
        case_beside(tmp_path, MATERIALS.replace(old, new))


def test_an_unusual_value_passes_once_it_has_its_unit(tmp_path):
    case = case_beside(tmp_path, MATERIALS.replace("68900", '"200 MPa"'))
    assert joint_of(case).adherends[1].E == 200
