"""Whole joints against independent models, published results and beam theory. See docs/verification.md."""

import numpy as np
import pytest
from helpers import ELEMENTS, run_example


@pytest.mark.parametrize(
    ("name", "stiffness", "peak", "at", "final"),
    [("dcb-araldite", 26.14, 73.5, 2.9, 44.4), ("enf-araldite", 63.3, 659.0, 12.6, 608.2)],
)
def test_araldite(name, stiffness, peak, at, final):
    result = run_example(name)
    found = result.initial_stiffness, result.peak_load, result.displacement_at_peak, result.curve.load[-1]
    assert found == pytest.approx((stiffness, peak, at, final), rel=0.01)
    assert result.energy_error < 0.01
    assert (result.status, result.warnings) == ("complete", [])


@pytest.mark.parametrize("element", ELEMENTS)
def test_every_element_gets_the_dcb_right_on_its_automatic_mesh(element):
    result = run_example("dcb-araldite", mesh__element=element, specimen__length=70, analysis__displacement=3.5)
    assert (result.initial_stiffness, result.peak_load) == pytest.approx((26.14, 73.5), rel=0.01)
    assert result.warnings == []


def test_a_mesh_too_coarse_for_the_law_warns():
    result = run_example("dcb-araldite", mesh__size=2)
    assert result.peak_load == pytest.approx(73.5, rel=0.02)
    assert any("too coarse" in warning and "mesh.size" in warning for warning in result.warnings)


def test_dcb_speed():
    """The peers' 6.719 is their highest step of 0.06 mm. In steps of 0.005 mm OpenSees finds 6.7316."""
    result = run_example("dcb-speed")
    curve = result.curve
    assert np.interp(2.22, curve.displacement, curve.load) == pytest.approx(6.719, rel=1e-3)
    assert (result.peak_load, curve.load[-1]) == pytest.approx((6.7316, 4.086), rel=1e-3)
    assert (result.dofs, result.warnings) == (9620, [])
    assert result.steps >= 100


@pytest.mark.parametrize(("strength", "peak"), [(57, 61.5), (1.7, 49.5)])
def test_alfano_and_crisfield(strength, peak):
    assert run_example("dcb-alfano", bond__strength=[strength] * 2).peak_load == pytest.approx(peak, abs=3)


def d6671_load(lever, crack, toughness, weight=0.0, centre=0.0):
    """The load for growth in the IM7/8552 specimen, written out from the standard."""
    half, extra, load = 50.4, 1.954 * 2.25, np.linspace(1, 1500, 15000)
    scale = 16 * 25.4**2 * 2.25**3 * half**2 * 161000
    g1 = 12 * (load * (3 * lever - half) + weight * (3 * centre - half)) ** 2 * (crack + extra) ** 2 / scale
    g2 = 9 * (load * (lever + half) + weight * (centre + half)) ** 2 * (crack + 0.42 * extra) ** 2 / scale
    return np.interp(1, (g1 + g2) / toughness(g2 / (g1 + g2)), load)


def bk(mix):
    return 0.212 + (0.774 - 0.212) * mix**2.1


def growth_branch(result):
    curve = result.curve
    growing = (curve.crack_length > 25.4) & (curve.crack_length < 47)
    assert growing.sum() > 20
    return curve.crack_length[growing][::4], curve.load[growing][::4]


@pytest.mark.parametrize("lever", [92.9, 41.3, 27.3])
def test_mmb_grows_as_beam_theory_says(lever):
    result = run_example("mmb-im7", specimen__lever=lever, analysis__displacement=None)
    cracks, loads = growth_branch(result)
    assert loads == pytest.approx([d6671_load(lever, crack, bk) for crack in cracks], rel=0.05)
    assert (result.status, result.warnings) == ("complete", [])


def test_mmb_with_a_heavy_lever_and_the_linear_criterion():
    """With Turon's stiffness ratio the linear criterion holds however the mix varies along the process zone."""
    changes = {"specimen__lever_weight": 60, "specimen__lever_centre": 70}
    result = run_example("mmb-im7", bond__criterion="power", bond__exponent=1, **changes)
    cracks, loads = growth_branch(result)
    expected = [d6671_load(41.3, a, lambda mix: 1 / ((1 - mix) / 0.212 + mix / 0.774), 60, 70) for a in cracks]
    assert loads == pytest.approx(expected, rel=0.04)
    assert (result.curve.displacement[0], result.curve.load[0]) == pytest.approx((0, 0), abs=1e-6)
    assert result.energy_error < 0.01


@pytest.mark.parametrize("overlap", [10, 30, 50, 80])
def test_single_lap_separates_and_its_peak_has_converged(overlap):
    result = run_example("single-lap-araldite", specimen__overlap=overlap)
    assert (result.status, result.warnings) == ("complete", [])
    assert result.crack_growth == pytest.approx(overlap)
    assert abs(result.curve.load[-1]) < 1e-6 * result.peak_load
    assert 0.425 < result.dissipated_energy / (overlap * 15) < 4.68
    assert result.energy_error < 0.01
    finer = run_example("single-lap-araldite", specimen__overlap=overlap, mesh__refine=2)
    assert result.peak_load == pytest.approx(finer.peak_load, rel=0.01)


def test_a_short_thick_lap_fails_at_its_shear_strength():
    steel = {"thickness": 10, "E": 210000, "nu": 0.3}
    result = run_example(
        "single-lap-araldite", adherend=steel, specimen__overlap=5, specimen__length=40, specimen__grip=15
    )
    assert result.peak_load == pytest.approx(23.9 * 5 * 15, rel=0.01)


def test_a_laminate_on_a_metal_opens_as_two_beams():
    """Long arms and a stiff bond leave only the bending of each arm, by laminate theory."""
    adherend = {
        "lower": {"thickness": 1, "E": 70000, "nu": 0.33},
        "upper": {"material": "T300/5208", "layup": "[90/0]s", "ply_thickness": 0.25},
    }
    changes = {
        "specimen__crack": 400,
        "specimen__length": 420,
        "analysis__displacement": 1,
        "analysis__steps": 1,
    }
    result = run_example("dcb-alfano", adherend=adherend, analysis__plane="stress", **changes)
    moduli = np.array([70000, 7 / 8 * 10300 + 1 / 8 * 181000])
    assert 1 / result.initial_stiffness == pytest.approx((4 * 400**3 / (20 * moduli)).sum(), rel=0.01)
