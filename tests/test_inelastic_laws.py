"""Plasticity, crack bands, friction and the tabular law, each alone and in one element."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import rotation, slopes
from hypothesis import given, settings
from hypothesis import strategies as st

from bondfem.build.specimens.layers import highest_band
from bondfem.fem.elements.inelastic import InelasticSolids
from bondfem.fem.materials.cohesive import DAMAGE, DISSIPATED
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.crack_band import Band, CrackBands
from bondfem.fem.materials.criteria import mixed_toughness
from bondfem.fem.materials.elastic import Elastic, band_stiffness
from bondfem.fem.materials.friction import Frictional
from bondfem.fem.materials.plasticity import EQUIVALENT, Plastic
from bondfem.fem.materials.strength_factor import Strengthened
from bondfem.fem.materials.tabular import TabularLaw
from bondfem.fem.materials.trapezoidal import TrapezoidalLaw
from bondfem.fem.shapes import SHAPES

HARDENING = ((0, 40), (0.01, 50), (0.03, 55))
STRENGTH, TOUGHNESS = (23.0, 30.0), (0.4, 2.0)
TRIANGLE = TrapezoidalLaw((9000, 3500), STRENGTH, TOUGHNESS)
MEASURED = (
    np.array([(0.001, 10), (0.004, 21), (0.01, 23), (0.02, 9), (0.045, 0)], float),
    np.array([(0.005, 18), (0.03, 28), (0.06, 30), (0.09, 0)], float),
)
SOLIDS = {
    "isotropic": Elastic.isotropic(1850, 0.35).stiffness(),
    "orthotropic": Elastic(161000, 11380, 11380, 0.32, 0.32, 0.45, 5200, 5200, 3900).stiffness(),
}


def band(solid="isotropic", height=0.2):
    law = TrapezoidalLaw(band_stiffness(SOLIDS[solid], height), STRENGTH, TOUGHNESS)
    return CrackBands([Band(SOLIDS[solid], height, law)])


LAWS = {
    "von Mises": Plastic(2000, 0.35, HARDENING),
    "plane stress": Plastic(2000, 0.35, HARDENING, "stress"),
    "Drucker-Prager": Plastic(2000, 0.35, HARDENING, "strain", 25, 10),
    "Drucker-Prager in plane stress": Plastic(2000, 0.35, HARDENING, "stress", 25, 25),
    "crack band": band(),
}


def respond(law, jump, state=None):
    jump = np.array([jump], float)
    state = np.zeros((1, law.state_size)) if state is None else state[None]
    traction, tangent, trial = np.zeros_like(jump), np.zeros((1, jump.size, jump.size)), np.zeros_like(state)
    law.respond(jump, state, traction, tangent, trial)
    return traction[0], tangent[0], trial[0]


def follow(law, jumps, state=None):
    """The tractions along a path, the work done on the way, and the last state."""
    tractions = []
    for jump in jumps:
        traction, _, state = respond(law, jump, state)
        tractions.append(traction)
    tractions = np.array(tractions)
    return tractions, ((tractions[1:] + tractions[:-1]) / 2 * np.diff(jumps, axis=0)).sum(), state


@settings(max_examples=30)
@given(st.sampled_from(list(LAWS)), st.integers(0, 10**6))
def test_a_solids_tangent_is_consistent(name, seed):
    first, second = np.random.default_rng(seed).normal(0, 0.03, (2, 3))
    state = respond(LAWS[name], first)[2]
    by_differences = slopes(lambda strain: respond(LAWS[name], strain, state)[0], second, 1e-7)
    assert respond(LAWS[name], second, state)[1] == pytest.approx(by_differences, abs=0.05)


@settings(max_examples=8)
@given(st.sampled_from(list(LAWS)[:4]), st.integers(0, 10**6))
def test_the_work_on_a_plastic_point_is_stored_or_spent(name, seed):
    law, corners = LAWS[name], np.r_[[[0, 0, 0]], np.random.default_rng(seed).normal(0, 0.04, (2, 3))]
    strains = np.column_stack([np.interp(np.linspace(0, 2, 801), range(3), part) for part in corners.T])
    stresses, work, state = follow(law, strains)
    stored = 0.5 * stresses[-1] @ (strains[-1] - law.permanent(state[None])[0]) + law.locked_energy(state[None])[0]
    assert work == pytest.approx(stored + law.work(state[None])[0], rel=3e-3)


@pytest.mark.parametrize("angle", [0, 20])
def test_uniaxial_stress_follows_the_hardening_curve(angle):
    law, slope = Plastic(2000, 0.35, HARDENING, "stress", angle, angle), np.tan(np.radians(angle))
    for sign, factor in ((1, 1), (-1, (1 + slope / 3) / (1 - slope / 3))):
        strain = sign * np.array([0.055, -0.02, 0])
        for _ in range(12):
            stress, tangent, state = respond(law, strain)
            strain[1] -= stress[1] / tangent[1, 1]
        assert stress == pytest.approx([sign * factor * np.interp(state[EQUIVALENT], *np.transpose(HARDENING)), 0, 0])
        assert sign * (strain[0] - stress[0] / 2000) == pytest.approx(state[EQUIVALENT] / factor)


def test_drucker_prager_bears_no_more_tension_than_its_apex():
    law, slope = Plastic(2000, 0.35, ((0, 40),), "strain", 30, 30), np.tan(np.radians(30))
    assert respond(law, [0.5, 0.5, 0])[0][0] > 0
    state = np.zeros(law.state_size)
    state[7] = -0.5  # as if stretched across the width too
    assert respond(law, [0.5, 0.5, 0], state)[0] == pytest.approx(np.array([1, 1, 0]) * 40 * (1 + slope / 3) / slope)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    ("element", "name"), [(e, "von Mises") for e in ("quad4", "quad8", "tri6")] + [("quad8", "crack band")]
)
def test_an_elements_tangent_is_consistent_and_it_turns_freely(element, name, large):
    rng, law = np.random.default_rng(1), LAWS[name]
    corners = SHAPES[element].nodes * [0.5, 0.1] + rng.normal(0, 0.004, SHAPES[element].nodes.shape)
    cell = InelasticSolids(element, corners[None], 2.0, large, 4 * (name == "crack band"))
    dofs, state = np.arange(corners.size)[None], np.zeros((cell.points, law.state_size))

    def forces(u):
        strain, stress = np.zeros((2, cell.points, 3))
        tangent, force, matrix = np.zeros((cell.points, 3, 3)), np.zeros(u.size), np.zeros((1, u.size, u.size))
        cell.jumps(u, dofs, 0, 1, strain)
        law.respond(strain, state, stress, tangent, state.copy())
        cell.integrate(u, dofs, 0, 1, stress, force, tangent, matrix)
        return force, matrix[0]

    u = rng.normal(0, 0.004, corners.shape)
    turned = ((corners + u) @ rotation(50 * large).T - corners).ravel()
    assert forces(turned)[1] == pytest.approx(slopes(lambda v: forces(v)[0], turned, 1e-8), abs=0.05)
    assert forces(turned)[0].reshape(-1, 2) == pytest.approx(
        forces(u.ravel())[0].reshape(-1, 2) @ rotation(50 * large).T
    )


@pytest.mark.parametrize("solid", SOLIDS)
@pytest.mark.parametrize("element", ["quad4", "quad8"])
@pytest.mark.parametrize(("height", "aspect"), [(0.01, 10), (0.1, 0.1), (1, 1)])
@pytest.mark.parametrize("mix", [0, 0.4, 1])
def test_one_element_dissipates_the_toughness(mix, height, aspect, element, solid):
    """By the work of its nodal forces, as its top face is moved away."""
    law, corners = band(solid, height), (SHAPES[element].nodes + 1) / 2 * [aspect * height, height]
    cell, dofs = InelasticSolids(element, corners[None], 1.0, False, 2), np.arange(corners.size)[None]
    way = np.sqrt([mix, 1 - mix] / np.array(band_stiffness(SOLIDS[solid], height))[::-1])
    shape, state, work = (
        np.outer(corners[:, 1] / height, way / np.linalg.norm(way)).ravel(),
        np.zeros((4, law.state_size)),
        [],
    )
    jumps = np.r_[0, np.geomspace(1e-6, 0.2, 400)]
    for jump in jumps:
        strain, stress, force = np.zeros((4, 3)), np.zeros((4, 3)), np.zeros(corners.size)
        cell.jumps(jump * shape, dofs, 0, 1, strain)
        law.respond(strain, state.copy(), stress, np.zeros((4, 3, 3)), state)
        cell.integrate(jump * shape, dofs, 0, 1, stress, force)
        work.append(force @ shape / (aspect * height))
    expected = mixed_toughness(mix, TOUGHNESS, "power", 1)
    assert (np.trapezoid(work, jumps), *state[:, DISSIPATED]) == pytest.approx([expected] * 5, rel=5e-3)


def test_a_band_takes_no_damage_in_compression_bears_it_when_cracked_and_never_heals():
    law, squeeze = band(), np.array([0, -0.5, 0])
    stress, _, state = respond(law, squeeze)
    assert (state[DAMAGE], *stress) == pytest.approx((0, *SOLIDS["isotropic"][:3] @ squeeze))
    cracked = respond(law, [0, 1, 0])[2]
    closed, _, after = respond(law, squeeze + np.array([0, 0, 0.1]), cracked)
    assert (after[DAMAGE], *closed) == pytest.approx((1, *stress))
    assert respond(law, [0, 0.001, 0], after)[0] == pytest.approx(0)


def test_a_handicap_scales_strength_and_toughness():
    law, state = Strengthened(TRIANGLE), np.array([0, 0, 0, 0, 0.5])
    tractions, work, state = follow(law, np.outer(np.linspace(0, 0.06, 3001), [1, 0]), state)
    assert (tractions.max(), work, state[DISSIPATED]) == pytest.approx((1.5 * 23, 0.9, 0.9), rel=1e-3)


def test_friction_acts_on_cracked_faces_that_press():
    law = Frictional(TRIANGLE, 0.3, 3500)
    cracked = respond(law, [0, 1])[2]
    slips = np.r_[np.linspace(1, 1.1, 400), np.linspace(1.1, 0.9, 800)]
    tractions, work, state = follow(law, np.column_stack([np.full(1200, -0.001), slips]), cracked)
    assert (tractions[0, 1], tractions[399, 1], tractions[-1, 1]) == pytest.approx((0, 2.7, -2.7))
    assert law.work(state[None])[0] + 2.7**2 / 7000 == pytest.approx(work, rel=1e-3)
    assert respond(law, [0.01, 2], cracked)[0] == pytest.approx(0)
    assert respond(law, [-0.001, 0.001])[0] == pytest.approx([-9, 3.5])
    for jump in np.array([(-0.001, 1.0003), (-0.001, 1.2)]):
        assert respond(law, jump, cracked)[1] == pytest.approx(
            slopes(lambda j: respond(law, j, cracked)[0], jump, 1e-8)
        )


@pytest.mark.parametrize("mode", [0, 1])
def test_a_tabular_law_follows_its_curves(mode):
    jumps = np.linspace(0, 0.1, 201)
    tractions, _, _ = follow(TabularLaw(MEASURED), np.outer(jumps, np.eye(2)[mode]))
    assert tractions[:, mode] == pytest.approx(np.interp(jumps, *np.r_[[[0, 0]], MEASURED[mode]].T), abs=1e-9)


@settings(max_examples=15)
@given(st.floats(5, 85), st.sampled_from([("power", 1), ("bk", 2)]))
def test_a_tabular_law_meets_its_criterion_at_any_mix(degrees, criterion):
    law, way = TabularLaw(MEASURED, *criterion), rotation(degrees)[:, 0]
    energies = np.array([10000, 3600]) * way**2
    areas = [np.trapezoid(np.r_[0, c[:, 1]], np.r_[0, c[:, 0]]) for c in MEASURED]
    _, work, state = follow(law, np.outer(np.linspace(0, 0.15, 1501), way))
    assert (work, state[DISSIPATED]) == pytest.approx(
        [mixed_toughness(energies[1] / energies.sum(), areas, *criterion)] * 2, rel=2e-3
    )
    for jump in np.outer([0.007, 0.024], way):
        assert respond(law, jump)[1] == pytest.approx(slopes(lambda j: respond(law, j)[0], jump, 1e-9), abs=0.01)


@given(st.floats(-0.01, 0.04), st.floats(-0.1, 0.1))
def test_tabulated_triangles_are_the_triangular_law(opening, slip):
    curves = tuple(
        np.array([(s / k, s), (2 * g / s, 0)]) for k, s, g in zip((9000, 3500), STRENGTH, TOUGHNESS, strict=True)
    )
    ours, theirs = (respond(law, [opening, slip]) for law in (TabularLaw(curves), TRIANGLE))
    assert np.r_[ours[0], ours[2]] == pytest.approx(np.r_[theirs[0], theirs[2]], abs=1e-4)


def test_the_highest_band_follows_the_onset_criterion():
    """At equal strengths and stiffnesses, the maximum criterion stores twice the energy at an even mix."""
    solid, law = np.diag([1000.0, 1000, 1000]), CohesiveMaterial((10, 10), (1, 1), (1, 1))
    assert highest_band(law, solid) == pytest.approx(20)
    assert highest_band(replace(law, initiation="maximum"), solid) == pytest.approx(10)
