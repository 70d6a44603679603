import codecs
import contextlib
import tomllib

import pytest
import tomli_w
from helpers import EXAMPLES, example
from hypothesis import given, settings
from hypothesis import strategies as st

import bondfem as bf
from bondfem.build.specimens.sizing import joint_grid
from bondfem.case.case import joint_of
from bondfem.case.file import parse_override
from bondfem.case.writing import case_text

DCB_TEXT = (EXAMPLES / "dcb-araldite.toml").read_text().replace("de Moura", "Dávila, 20 µm")
NAMES = sorted(file.stem for file in EXAMPLES.glob("*.toml") if 'kind = "mesh"' not in file.read_text())


def filled(name, **changes):
    return joint_of(example(name, **changes)).case


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("dcb-araldite", {"specimen__lenght": 3}, "specimen.lenght: unknown key; did you mean length?"),
        ("dcb-araldite", {"adherand__E": 3}, "did you mean adherend?"),
        ("dcb-araldite", {"adherend__upper__e1": 3}, "adherend.upper.e1: unknown key; did you mean E1?"),
        ("dcb-araldite", {"specimen__kind": "DCB"}, "did you mean dcb?"),
        ("dcb-araldite", {"specimen__kind": None}, "specimen.kind: missing"),
        ("dcb-araldite", {"specimen__width": None}, "specimen.width: missing"),
        ("dcb-araldite", {"specimen": 3}, "must be a table"),
        ("dcb-araldite", {"bond__law": "trapezoid"}, "did you mean trapezoidal?"),
        ("dcb-araldite", {"mesh__element": "quad9"}, "did you mean quad"),
        ("dcb-araldite", {"specimen__crack": 130}, "specimen.crack: 130 mm leaves no bond"),
        ("enf-araldite", {"specimen__crack": 100}, "specimen.crack: 100 mm reaches the load"),
        ("single-lap-araldite", {"specimen__crack": 15}, "specimen.crack: 15 mm at both ends"),
        ("single-lap-araldite", {"specimen__overlap": 240}, "specimen.overlap"),
        ("single-lap-araldite", {"specimen__grip": 110}, "specimen.grip"),
        ("mmb-im7", {"specimen__mode_mix": 0.5}, "exactly one of lever and mode_mix"),
        ("mmb-im7", {"specimen__mode_mix": 0.01, "specimen__lever": None}, "no lever gives less than"),
        ("mmb-im7", {"specimen__lever_weight": 5}, "lever_centre: missing"),
        ("dcb-speed", {"adherend__nu": 0.5}, "adherend.nu: 0.5 is impossible"),
        ("dcb-speed", {"adherend__E": -1}, "adherend.E = -1: must be greater than 0"),
        ("dcb-speed", {"adherend__E1": 1e5}, "both E and E1"),
        ("dcb-araldite", {"adherend__nu23": 1.2}, "impossible material"),
        ("dcb-araldite", {"adherend__E1": 109}, "looks like GPa"),
        ("dcb-araldite", {"adherend__layup": "[0]8", "adherend__ply_thickness": 0.25}, "8 plies make 2 mm"),
        ("dcb-speed", {"bond__toughness": [0.04, 0.5]}, "0.04 N/mm in mode I is too small"),
        ("dcb-speed", {"bond__toughness": [0.05, 0.05], "bond__exponent": 0.5}, "at a mode mix of 0.50"),
        ("dcb-speed", {"bond__toughness": [0.06, 0.5], "bond__law": "trapezoidal"}, "raise it above 0.09"),
        ("dcb-araldite", {"bond__plateau_end": [0.03, 0.1]}, "bond.plateau_end: 0.03 mm in mode I"),
        ("dcb-araldite", {"bond__plateau_end": [0.018, 0.001]}, "bond.plateau_end: 0.001 mm in mode II"),
        ("dcb-araldite", {"bond__strength": 23}, "must be a pair"),
        ("dcb-speed", {"adherend__E": "70 mm"}, "wrong kind of unit"),
        ("dcb-speed", {"adherend__E": "70 Gpa"}, "unknown unit 'Gpa'"),
        ("dcb-speed", {"adherend__E": "70,5 GPa"}, "decimal point"),
        ("dcb-speed", {"adherend__E": "9**9**9**9 GPa"}, "cannot read the unit"),
        ("dcb-speed", {"adherend__E": float("nan")}, "adherend.E = NaN: must be a finite number"),
        ("dcb-speed", {"bond__strength": [30, float("inf")]}, "finite"),
        ("dcb-speed", {"specimen__width": True}, "must be a number"),
        ("dcb-speed", {"analysis__displacement": -1}, "cannot be negative"),
        ("dcb-speed", {"analysis__displacement": []}, "needs a value above 0"),
        ("dcb-speed", {"analysis__steps": 10**9}, "analysis.steps"),
        ("dcb-speed", {"specimen__kind": "mesh"}, "specimen.length: unknown key"),
        ("dcb-speed", {"adherend__yield_stress": 2e8}, "over a quarter of E"),
        ("dcb-speed", {"mesh__sise": None}, "cannot remove mesh.sise"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(name, changes, words):
    with pytest.raises(bf.InputError) as caught:
        example(name, **changes)
    assert str(caught.value).startswith(str(EXAMPLES / name))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"adherend__E": 70}, 'write "70 GPa"'),
        ({"adherend__E": 7e10}, "looks like Pa"),
        ({"bond__toughness": [500, 500]}, "looks like J/m^2"),
        ({"adhesive": {"thickness": 0.2, "E": 1.85e9, "nu": 0.3}}, "adhesive.E = 1.85e+09 looks like Pa"),
        ({"adhesive": {"thickness": 0.2, "E": 1850, "nu": 0.3}}, "[adhesive] table has no effect"),
        ({"bond__plateau_end": [0.01, 0.01]}, "plateau_end is ignored"),
        ({"adherend": {"thickness": 1, "material": "T300/5208", "layup": "[0/45]s"}}, "not balanced"),
        (
            {"adherend": {"thickness": 1, "E1": 1e5, "E2": 9e3, "nu12": 0.3, "G12": 5e3}},
            "nu23 = 0.4 is assumed",
        ),
    ],
)
def test_doubtful_input_warns(changes, words):
    assert any(words in warning for warning in joint_of(example("dcb-speed", **changes)).warnings)


@pytest.mark.parametrize("changes", [{"mesh__size": 1e-4}, {"mesh__layers": 10**6}, {"mesh": {"refine": 1000}}])
def test_a_mesh_over_the_limit_is_refused_before_it_is_built(changes):
    with pytest.raises(bf.InputError, match="over the limit of 2,000,000 dofs"):
        joint_grid(joint_of(example("dcb-speed", **changes)))


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + DCB_TEXT.encode(),
        DCB_TEXT.replace("\n", "\r\n").encode("utf-16"),
        DCB_TEXT.replace("\n", "\r").encode(),
        DCB_TEXT.encode() + "# толщина клея".encode("cp1251"),
        DCB_TEXT.replace(" = ", "\xa0=\xa0").encode(),
        *(DCB_TEXT.encode(encoding) for encoding in ("utf-16-be", "utf-16-le", "utf-32", "cp1252")),
    ],
    ids=range(9),
)
def test_files_as_people_save_them(data, tmp_path):
    (tmp_path / "saved.toml").write_bytes(data)
    assert bf.load_case(tmp_path / "saved.toml") == example("dcb-araldite", title=tomllib.loads(DCB_TEXT)["title"])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (DCB_TEXT.replace("2.5", "2,5").encode(), "line 10.*\n.*thickness = 2,5\n.*decimal point"),
        (DCB_TEXT.replace('"dcb"', "“dcb”").encode(), "straight quotes"),
        (DCB_TEXT.replace("1850", "1.85 GPa").encode(), "units in quotes"),
        (DCB_TEXT.replace("Dávila, 20 µm", "Образец").encode("cp1251"), "title .* unknown encoding"),
        (b"", "specimen: missing"),
        (b"PK\x03\x04\0\0\x81", "not a text file"),
        (b"#" * 300_000, "larger than the limit"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
    ],
    ids=range(8),
)
def test_broken_files_are_refused(data, words, tmp_path):
    (tmp_path / "broken.toml").write_bytes(data)
    with pytest.raises(bf.InputError, match=f"(?s)broken.toml: .*{words}"):
        bf.load_case(tmp_path / "broken.toml")


def test_units():
    bond = bf.Bond(
        strength=("1 ksi", "2e7 N/m2"),
        toughness=("425 J/m²", "1 lbf/in"),
        plateau_end=("18 µm", "2 mil"),
        stiffness=("1e13 Pa/m", "3 kN mm^-3"),
    )
    assert bond.strength + bond.toughness == pytest.approx((6.894757, 20, 0.425, 0.1751268))
    assert bond.plateau_end + bond.stiffness == pytest.approx((0.018, 0.0508, 1e4, 3000))


@pytest.mark.parametrize("name", NAMES)
def test_a_filled_case_reads_back_as_itself(name, tmp_path):
    case = filled(name)
    (tmp_path / "case.toml").write_text(case_text(case), encoding="utf-8")
    again = joint_of(bf.load_case(tmp_path / "case.toml"))
    assert case_text(again.case) == case_text(case)
    assert again.warnings == ()


def test_defaults():
    araldite = filled("dcb-araldite", bond__plateau_end=None)
    assert araldite.bond.stiffness == pytest.approx((1850 / 0.2, 1850 / 2.6 / 0.2))
    assert araldite.bond.plateau_end == pytest.approx((0.425 / 23, 4.68 / 23.9))  # softens as steeply as it rose
    assert (araldite.adherend.E3, araldite.adherend.nu13, araldite.adherend.G13) == (8819, 0.342, 4315)
    assert (araldite.analysis.geometry, filled("single-lap-araldite").analysis.geometry) == (
        "linear",
        "nonlinear",
    )
    normal, shear = filled("mmb-im7").bond.stiffness
    assert shear / normal == pytest.approx(0.212 / 0.774 * (90 / 60) ** 2)


@pytest.mark.parametrize(("mix", "lever"), [(0.2, 92.9), (0.5, 41.3), (0.8, 27.3), (1, 16.8)])
def test_mode_mix_gives_about_kruegers_levers(mix, lever):
    assert filled("mmb-im7", specimen__lever=None, specimen__mode_mix=mix).specimen.lever == pytest.approx(
        lever, rel=0.04
    )


def test_one_adherend_may_be_of_another_material():
    adherend = filled("dcb-araldite", adherend__upper={"E": 70000, "nu": 0.3}, adherend__lower__thickness=4).adherend
    assert adherend.upper.given() == {"thickness": 2.5, "E": 70000, "nu": 0.3}
    assert (adherend.lower.thickness, adherend.lower.E1) == (4, 109000)


@pytest.mark.parametrize(
    ("setting", "value"), [("a.b=3", 3), ("a.b = [1, 2]", [1, 2]), ("a.b=70 GPa", "70 GPa"), ("a.b=", None)]
)
def test_overrides(setting, value):
    assert parse_override(setting) == ("a.b", value)


KEYS = [
    f"{name}.{key}"
    for name, table in [
        ("adherend", bf.Adherend),
        ("adherend.upper", bf.Adherend),
        ("adhesive", bf.Adhesive),
        ("bond", bf.Bond),
        ("analysis", bf.Analysis),
        ("mesh", bf.MeshOptions),
        *(("specimen", kind) for kind in (bf.DCB, bf.MMB, bf.SingleLap)),
    ]
    for key in [*table.model_fields, ""]
]
SCALARS = st.one_of(
    st.floats(),
    st.floats(0, 200),
    st.integers(),
    st.booleans(),
    st.text(max_size=6),
    st.dates(),
    st.just("3 in"),
)
VALUES = st.one_of(SCALARS, st.lists(SCALARS, max_size=3), st.dictionaries(st.text(max_size=3), SCALARS, max_size=2))


@settings(max_examples=600)
@given(st.sampled_from(NAMES), st.sampled_from(KEYS), VALUES)
def test_any_value_is_read_or_refused_cleanly(name, key, value):
    with contextlib.suppress(bf.InputError):
        joint = joint_of(bf.load_case(EXAMPLES / f"{name}.toml", {key.rstrip("."): value}))
        assert len(joint_grid(joint).xs) > 1
        assert tomli_w.dumps(tomllib.loads(case_text(joint.case)))
