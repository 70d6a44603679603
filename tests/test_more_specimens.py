"""The double lap, scarf, ELS and tapered DCB, and the spew fillet, against statics and beam theory."""

import numpy as np
import pytest
from helpers import example, run_example

import bondfem as bf
from bondfem.build.specimens.models import debonding_model
from bondfem.build.specimens.sizing import joint_grid
from bondfem.case.case import joint_of
from bondfem.fem.solver.assembly import Assembly

FRACTURE = {"analysis": {"kind": "fracture", "load": 100, "crack_lengths": [], "plane": "stress"}}


def test_a_long_double_lap_releases_the_energy_of_its_bars():
    result = run_example(
        "double-lap",
        **FRACTURE,
        adhesive=None,
        specimen={"kind": "double-lap", "length": 400, "overlap": 300, "width": 25, "crack": 70},
    )
    # Ahead of the left tip 12 mm of plate bear the load, and behind it 6; two cracks grow.
    assert pytest.approx(100**2 / (2 * 70000 * 25**2) * (1 / 6 - 1 / 12) / 2, rel=0.01) == result.tips[0].G


def test_a_short_double_lap_fails_when_both_bonds_yield():
    foils = {"thickness": 0.2, "E": 1e6, "nu": 0.3}  # too thin to peel, and too stiff to load the bond unevenly
    result = run_example(
        "double-lap", specimen__overlap=5, adherend=foils, analysis={"geometry": "linear", "steps": 10}
    )
    assert result.peak_load == pytest.approx(2 * 5 * 25 * 23.9, rel=0.01)
    assert result.crack_growth == pytest.approx(5)


@pytest.mark.parametrize("angle", [10, 45, 90])
def test_a_scarf_fails_at_the_stresses_that_statics_gives(angle):
    ply = {"thickness": 3, "E1": 70000, "E2": 9000, "nu12": 0.3, "nu23": 0.4, "G12": 4000}
    result = run_example("scarf", specimen__angle=angle, adherend=ply, analysis={"steps": 10, "plane": "stress"})
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    assert result.peak_load == pytest.approx(75 / np.hypot(s * s / 23, s * c / 23.9), rel=5e-3)
    bond = s * 0.2 * (s * s / 1850 + c * c * 2.6 / 1850)
    assert result.initial_stiffness == pytest.approx(75 / (120 / 70000 + bond), rel=2e-3)


def test_an_els_follows_beam_theory():
    beam = {"thickness": 1, "E": 70000, "nu": 0.3}
    result = run_example("els", **FRACTURE, adherend=beam)
    assert pytest.approx(9 * 100**2 * 50**2 / (4 * 20**2 * 70000), rel=0.02) == result.G_II
    assert result.mode_mix > 0.99
    assert result.displacement == pytest.approx(100 * (3 * 50**3 + 80**3) / (2 * 20 * 70000), rel=0.02)


def test_a_tapered_dcb_releases_the_same_energy_at_any_crack_length():
    analysis = FRACTURE["analysis"] | {"crack_lengths": [100, 130]}
    slender = {"specimen__shape_factor": 100, "adherend__thickness": 2}
    result = run_example("tdcb", analysis=analysis, adhesive=None, **slender)
    assert np.ptp(result.growth.G) < 0.02 * result.G
    # Simple beam theory, with the usual correction for the rotation of the root.
    assert (
        pytest.approx(
            4 * 100**2 * 100 / (70000 * 10**2) * (1 + 0.43 * (3 / (100 * result.growth.crack)) ** (1 / 3)), rel=0.03
        )
        == result.growth.G
    )


FILLETED = {"adhesive__model": "solid", "specimen__fillet": 1, "analysis__geometry": "linear"}


def test_a_fillet_is_a_triangle_that_can_part_from_both_adherends():
    joint = joint_of(example("single-lap-araldite", specimen__fillet_angle=30, **FILLETED))
    assembly = Assembly(debonding_model(joint, joint_grid(joint)))
    (solids,), foot = assembly.solids, 1 / np.tan(np.radians(30))
    assert solids._geometry[2][solids.region == 1].sum() / 15 == pytest.approx(30 * 0.2 + foot, rel=3e-3)
    assert [part.bonded_area / 15 for part in assembly.blocks] == pytest.approx([30 + 2 * 0.9 * foot, 1.8], rel=1e-3)


def test_a_fillet_strengthens_a_brittle_lap():
    brittle = {"bond": {"strength": [23, 24], "toughness": [0.15, 0.4]}, "specimen__overlap": 10, "mesh__refine": 0.5}
    plain, filleted = (
        run_example("single-lap-araldite", **brittle, **FILLETED | {"specimen__fillet": size}) for size in (0, 1)
    )
    assert (filleted.message, filleted.energy_error < 0.02) == ("The joint has separated.", True)
    assert 1.02 * plain.peak_load < filleted.peak_load < 24 * 15 * (10 + 2 * 1.8)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("double-lap", {"specimen__fillet": 1}, 'set adhesive.model = "solid"'),
        ("double-lap", FILLETED | {"specimen__fillet": 4}, "at most 3.2 mm"),
        ("double-lap", {"analysis__temperature_change": -50}, "adherend.expansion: missing"),
        ("scarf", {"specimen__length": 20}, "does not hold the slope"),
        ("tdcb", {"adherend__thickness": 80}, "never rise above"),
        ("tdcb", {"specimen__height": 40}, "exactly one of"),
        ("els", {"specimen__crack": 80}, "reaches the clamp"),
        ("els", {"support": [{"x": 0}]}, "belongs to users' meshes"),
    ],
)
def test_refusals(name, changes, words):
    with pytest.raises(bf.InputError, match=words):
        example(name, **changes)
