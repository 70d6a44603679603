import numpy as np
import pytest

import bondfem as bf
from bondfem.case.layup import parse_layup
from bondfem.case.library import find_material, library
from bondfem.fem.materials.elastic import Elastic
from bondfem.fem.materials.section import Section

PLY = Elastic(181000, 10300, 10300, 0.28, 0.28, 0.35, 7170, 7170, 3815)


def test_isotropic_stiffness_is_lames():
    lame, shear = 70000 * 0.3 / (1.3 * 0.4), 70000 / 2.6
    strain = [[lame + 2 * shear, lame, 0], [lame, lame + 2 * shear, 0], [0, 0, shear], [lame, lame, 0]]
    stress = 70000 / 0.91 * np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35], [0, 0, 0]])
    material = Elastic.isotropic(70000, 0.3)
    assert material.stiffness("strain", 37) == pytest.approx(np.array(strain), abs=1e-6)
    assert material.stiffness("stress") == pytest.approx(stress, abs=1e-6)


@pytest.mark.parametrize("angle", [0, 30, 45, -60, 90])
def test_a_turned_ply_has_the_stiffness_of_laminate_theory(angle):
    c2, s2 = np.cos(np.radians(angle)) ** 2, np.sin(np.radians(angle)) ** 2
    q11, q22, q12 = np.array([181000, 10300, 0.28 * 10300]) / (1 - 0.28**2 * 10300 / 181000)
    section = Section.stack(PLY, 1.0, "strain", (angle,))
    assert section.flexural_modulus == pytest.approx(q11 * c2**2 + 2 * (q12 + 2 * 7170) * s2 * c2 + q22 * s2**2)
    assert section.shear_modulus == pytest.approx(7170 * c2 + 3815 * s2)


def test_a_cross_ply_bends_by_its_outer_plies():
    section = Section.stack(PLY, 3.0, "stress", parse_layup("[0_3/90_3]s"))
    assert section.thicknesses == pytest.approx([0.75, 1.5, 0.75])
    assert section.flexural_modulus == pytest.approx(7 / 8 * 181000 + 1 / 8 * 10300)


def test_crack_moduli_reduce_to_the_plane_strain_modulus():
    assert Section.stack(Elastic.isotropic(70000, 0.3), 1, "strain").crack_moduli(0) == pytest.approx(
        [70000 / 0.91] * 2
    )


@pytest.mark.parametrize(
    ("text", "plies"),
    [
        ("[0_3/90_3]s", [0, 0, 0, 90, 90, 90, 90, 90, 90, 0, 0, 0]),
        ("[0/±45]S", [0, 45, -45, -45, 45, 0]),
        ("[0/90]2s", [0, 90, 0, 90, 90, 0, 90, 0]),
        ("[(0/90)_2/+-30]_T", [0, 90, 0, 90, 30, -30]),
        ("[0₂/90]ₛ", [0, 0, 90, 90, 0, 0]),
        ("[0°, 22.5°, −45°]", [0, 22.5, -45]),
        ("0 90 0", [0, 90, 0]),
        ("[0]16", [0] * 16),
    ],
)
def test_layups(text, plies):
    assert list(parse_layup(text)) == plies


@pytest.mark.parametrize("text", ["", "[0/90", "0/90]", "[02/902]s", "[0_0]", "[0/x]", "[[0_400]400]400", "[0/90]ss"])
def test_bad_layups_are_refused(text):
    with pytest.raises(bf.InputError, match="layup"):
        bf.Adherend(layup=text)


@pytest.mark.parametrize("entry", library(), ids=lambda entry: entry.name)
def test_every_library_entry_has_a_source_and_makes_a_case(entry):
    assert len(entry.source) > 20
    bond = bf.Bond(material=entry.name) if entry.bond else bf.Bond(strength=(20, 20), toughness=(1, 1))
    case = bf.Case(
        specimen=bf.DCB(length=100, crack=30, width=20),
        adherend=bf.Adherend(thickness=2, material=entry.name if entry.elastic else "Aluminium 6061-T6"),
        bond=bond,
        analysis=bf.Analysis(kind="fracture" if "toughness_curve" in entry.bond else "debonding"),
    )
    assert entry.name in (case.adherend.material, case.bond.material)


def test_library_names_are_forgiving_and_misspellings_get_a_hint():
    assert find_material("aluminum 6061 t6").elastic == {"E": 68900, "nu": 0.3}
    with pytest.raises(bf.InputError, match='did you mean "SikaForce 7752"'):
        bf.Adhesive(thickness=0.2, material="Sikaforce 7725")
