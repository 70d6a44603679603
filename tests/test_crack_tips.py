"""VCCT, J and K on plates with known answers."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ELEMENTS, rotation
from hypothesis import given, settings
from hypothesis import strategies as st
from plates import STEEL, lines, plate, solve, turned

import bondfem as bf
from bondfem.fem.materials.elastic import Elastic
from bondfem.fracture import Solution, crack_tips, dundurs, j_integral, stress_intensity, two_step_vcct, vcct

MODULUS = STEEL[0] / (1 - STEEL[1] ** 2)
TENSION = np.diag([0.0, 1.0])


def griffith(element="quad8", webs=(), size=0.01, growth=0.4, crack=(-1, 1), **options):
    """A crack of length 2 in a plate so wide that it counts as infinite."""
    xs, ys = lines([-80, 80], [-1, 1], size, growth), lines([-80, 80], [0], size, growth)
    return plate(xs, ys, crack, element, webs=webs, **options)


def k_of(g):
    return np.sqrt(g * MODULUS)


@pytest.mark.parametrize("ratio", [0.1, 0.3, 0.5])
def test_edge_crack_against_the_handbook(ratio):
    """Brown and Srawley's polynomial."""
    exact = np.sqrt(np.pi * ratio) * np.polyval([30.39, -21.72, 10.55, -0.231, 1.12], ratio)
    grid = lines([0, 1], [ratio], ratio / 100), lines([-3, 3], [0], ratio / 100), (-1, ratio)
    regular, focused = (solve(plate(*grid, webs=webs), stress=TENSION) for webs in ((), [(ratio, 0)]))
    found = stress_intensity(focused).K_I, k_of(j_integral(focused).J), k_of(vcct(regular).G)
    assert found == pytest.approx([exact] * 3, rel=5e-3)


@pytest.mark.parametrize("ratio", [0.2, 0.6])
def test_centre_crack_against_the_handbook(ratio):
    """Tada's correction of the secant formula."""
    exact = np.sqrt(np.pi * ratio / np.cos(np.pi * ratio / 2)) * (1 - 0.025 * ratio**2 + 0.06 * ratio**4)
    tips = [(-ratio, 0), (ratio, 0)]
    mesh = plate(lines([-1, 1], [-ratio, ratio], 0.004), lines([-4, 4], [0], 0.004), (-ratio, ratio), webs=tips)
    solution = solve(mesh, stress=TENSION)
    assert np.array(crack_tips(solution)) == pytest.approx(np.array(tips))
    for at in tips:
        assert pytest.approx(exact, rel=2e-3) == stress_intensity(solution, at).K_I
        assert k_of(vcct(solution, at).G) == pytest.approx(exact, rel=5e-3)  # by the quarter-point formula


@settings(max_examples=4)
@given(st.floats(15, 75), st.sampled_from([1, -1]))
def test_slanted_crack_against_the_exact_solution(degrees, end):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    exact, at = np.sqrt(np.pi) * np.array([c * c, s * c]), end * np.array([c, s])
    regular, focused = (solve(turned(griffith(webs=w), degrees), stress=TENSION) for w in ((), [(end, 0)]))
    k, rates, j = stress_intensity(focused, at), vcct(regular, at), j_integral(focused, at)
    assert pytest.approx(exact, rel=2e-3) == (k.K_I, k.K_II)
    assert k_of(np.array([rates.G_I, rates.G_II])) == pytest.approx(exact, rel=5e-3)
    assert (k_of(j.J), k.phase_angle) == pytest.approx((np.linalg.norm(exact), degrees), rel=2e-3)
    assert j.spread < 2e-3


@pytest.mark.parametrize("element", ELEMENTS)
def test_vcct_in_one_and_two_steps_with_every_element(element):
    stress, size = np.array([[0, 0.5], [0.5, 1]]), 0.005
    options = {"element": element, "size": size, "growth": 0.4 if element in ("quad8", "tri6") else 0.1}
    before, after = (solve(griffith(crack=(-1, end), **options), stress=stress) for end in (1, 1 + size))
    for rates in (vcct(before, (1, 0)), two_step_vcct(before, after, (1, 0))):
        assert k_of(rates.G) == pytest.approx(np.sqrt(1.25 * np.pi), rel=0.01)
        # Triangles that all lean one way make the mesh unsymmetric about the crack, which shifts the split.
        assert rates.mode_mix == pytest.approx(0.2, abs=0.05 if element.startswith("tri") else 0.005)


@pytest.mark.parametrize("ahead", [0.5, 0.7, 1.4, 2])
@pytest.mark.parametrize("element", ["quad4", "quad8"])
def test_vcct_with_unequal_lengths_at_the_tip(element, ahead):
    half = lines([0, 80], [0], 0.005, 0.1 if element == "quad4" else 0.4)
    xs = np.r_[-lines([1, 80], [1], 0.05, 0.15)[:0:-1], 1 - half[half < 1.9][::-1], 1 + ahead * half[1:]]
    xs = np.unique(np.r_[xs, -1])
    rates = vcct(solve(plate(xs, np.r_[-half[:0:-1], half], (-1, 1), element), stress=TENSION), (1, 0))
    assert k_of(rates.G) == pytest.approx(np.sqrt(np.pi), rel=0.015)


def test_pressure_and_shear_on_the_faces_act_as_the_remote_stress_does():
    def traction(_, normals):
        return -normals @ np.array([[0, 0.5], [0.5, 1]])

    regular, focused = (solve(griffith(webs=webs), face_traction=traction) for webs in ((), [(1, 0)]))
    k, j, exact = stress_intensity(focused, (1, 0)), j_integral(focused, (1, 0)), np.sqrt(np.pi) * np.array([1, 0.5])
    assert pytest.approx(exact, rel=2e-3) == (k.K_I, k.K_II)
    assert k_of(np.array([j.J, vcct(regular, (1, 0)).G])) == pytest.approx(np.linalg.norm(exact), rel=3e-3)
    assert j.spread < 2e-3


@pytest.mark.parametrize("other", [lambda x, y: y > 0.025, lambda x, y: x > 1.025], ids=["along", "across"])
def test_j_is_the_same_on_rings_that_cross_another_material(other):
    xs, ys = lines([-20, 1.025, 20], [-1, 1], 0.005, 0.25), lines([-20, 0.025, 20], [0], 0.005, 0.25)
    grid = {"xs": xs, "ys": ys, "crack": (-1, 1), "region": other}
    regular, focused = (solve(plate(**grid, webs=w), (STEEL, (50000, 0.35)), TENSION) for w in ((), [(1, 0)]))
    j = j_integral(focused, (1, 0), rings=12)
    assert j.radii[-1] > 0.08
    assert j.spread < 2e-3
    assert pytest.approx(vcct(regular, (1, 0)).G, rel=0.01) == j.J


def interface_field(k, above, below):
    """Rice and Sih's displacements for a complex K, as Hutchinson and Suo write them, and ε."""
    shear, kappa = [e / (2 + 2 * nu) for e, nu in (above, below)], [3 - 4 * nu for _, nu in (above, below)]
    epsilon = np.log((kappa[0] / shear[0] + 1 / shear[1]) / (kappa[1] / shear[1] + 1 / shear[0])) / (2 * np.pi)

    def moved(points, inward):
        top = inward[:, 1] > 0
        sign, r = np.where(top, 1, -1), np.maximum(np.linalg.norm(points, axis=1), 1e-30)
        log = np.log(r) + 1j * sign * np.abs(np.arctan2(points[:, 1], points[:, 0]))
        z, power = np.exp(log), 0.5 - 1j * epsilon
        # Muskhelishvili's potentials: φ' = a z^(−1/2 − iε), and Ω' = b z^(−1/2 + iε).
        a = np.conj(k) * np.exp(-sign * np.pi * epsilon) / (2 * np.sqrt(2 * np.pi) * np.cosh(np.pi * epsilon))
        b = np.conj(a) * np.exp(2 * sign * np.pi * epsilon)
        phi, slope = a * np.exp(power * log) / power, a * np.exp((power - 1) * log)
        omega = b * np.exp(np.conj(power) * log) / np.conj(power)
        u = np.where(top, *kappa) * phi - np.conj(omega) - (z - np.conj(z)) * np.conj(slope)
        u /= 2 * np.where(top, *shear)
        return np.column_stack([u.real, u.imag])

    return moved, epsilon


@pytest.mark.parametrize("materials", [((70000, 0.33), (2000, 0.35)), ((1000, 0.2), (200000, 0.3))])
@pytest.mark.parametrize("k", [10 + 0j, 9 - 3j])
def test_exact_interface_crack_field(materials, k):
    moved, epsilon = interface_field(k, *materials)
    grid = {"xs": lines([-1, 1], [0], 0.005), "ys": lines([-1, 1], [0], 0.005), "crack": (-2, 0)}
    regular, focused = (
        solve(plate(**grid, region=lambda x, y: y < 0, webs=webs), materials, moved=moved) for webs in ((), [(0, 0)])
    )
    g = abs(k) ** 2 * sum((1 - nu**2) / e for e, nu in materials) / (2 * np.cosh(np.pi * epsilon) ** 2)
    assert pytest.approx((g, g), rel=5e-3) == (j_integral(focused).J, vcct(regular).G)
    beta = dundurs(*materials)[1]
    for length in (0.01, 1, 50):
        found = stress_intensity(focused, length=length)
        assert pytest.approx((k, g), rel=2e-3) == (found.K, found.G)
        assert found.phase_angle == pytest.approx(np.degrees(np.angle(k * length ** (1j * epsilon))), abs=0.1)
        assert found.oscillation == pytest.approx(epsilon) == np.log((1 + beta) / (1 - beta)) / (2 * np.pi)
    with pytest.raises(bf.InputError, match="give `length`"):
        stress_intensity(focused)


def test_a_crack_in_an_orthotropic_plate_has_the_isotropic_k():
    ply = Elastic(161000, 11380, 11380, 0.32, 0.32, 0.45, 5200, 5200, 3900).stiffness()[:3]
    xs, ys = lines([-300, 300], [-1, 1], 0.01), lines([-100, 100], [0], 0.01)
    solution = solve(plate(xs, ys, (-1, 1), webs=[(1, 0)]), [ply], np.array([[0, 0.5], [0.5, 1]]))
    k = stress_intensity(solution, (1, 0))
    assert pytest.approx(np.sqrt(np.pi) * np.array([1, 0.5]), rel=3e-3) == (k.K_I, k.K_II)
    assert pytest.approx(k.G, rel=3e-3) == j_integral(solution, (1, 0)).J


def test_a_large_rotation_and_clockwise_cells_change_nothing():
    solution = solve(griffith(), stress=np.array([[0, 0.5], [0.5, 1]]))
    points, cells = solution.mesh.points, solution.mesh.blocks[0].nodes.copy()
    cells[::2] = cells[::2][:, [0, 3, 2, 1, 7, 6, 5, 4]]
    moved = (points + solution.displacement) @ rotation(70).T - points
    again = Solution.from_arrays(points, cells, moved, element="quad8", materials=[STEEL], large_rotations=True)
    for measure in (lambda s: vcct(s, (1, 0)).G_II, lambda s: j_integral(s, (1, 0)).J):
        assert measure(again) == pytest.approx(measure(solution), rel=1e-3)
    assert pytest.approx(stress_intensity(solution, (1, 0)).K, rel=1e-3) == stress_intensity(again, (1, 0)).K


def test_what_cannot_be_evaluated_is_refused():
    grid = np.linspace(-1, 1, 9)
    whole, cracked, two = (solve(plate(grid, grid, c), stress=TENSION) for c in ((0, 0), (-2, 0), (-0.25, 0.25)))
    shallow = solve(plate(grid, [-0.25, 0, 0.25], (-2, 0)), stress=TENSION)
    kinked = replace(cracked, mesh=replace(cracked.mesh, points=cracked.mesh.points.copy()))
    kinked.mesh.points[:, 1] += 0.5 * np.maximum(kinked.mesh.points[:, 0], 0)
    for call, words in [
        (lambda: vcct(whole), "has no crack"),
        (lambda: j_integral(whole, (0, 0)), "has no crack"),
        (lambda: vcct(two), r"\(-0.25, 0\).*choose one with `at`"),
        (lambda: j_integral(cracked, rings=5), "ring 5 .* leaves the body"),
        (lambda: j_integral(two, (1, 0), rings=2), "ring 2 .* another tip"),
        (lambda: stress_intensity(shallow), "ring 2 .* leaves the body"),
        (lambda: two_step_vcct(cracked, cracked), "longer by exactly one element"),
        (lambda: two_step_vcct(cracked, shallow), "same cells"),
        (lambda: vcct(kinked), "no side of a cell continues the crack"),
    ]:
        with pytest.raises(bf.InputError, match=words):
            call()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"element": "CPE4"}, "choose from quad4"),
        ({"cells": [[1, 2, 3, 4]]}, "numbered from 0 to 3"),
        ({"displacement": np.zeros((3, 2))}, "for every node"),
        ({"materials": [(70000, 0.5)]}, "nu < 0.5"),
        ({"region": [1]}, "region"),
    ],
)
def test_bad_arrays_are_refused(changes, words):
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    keys = {"points": square, "cells": [[0, 1, 2, 3]], "displacement": square, "element": "quad4", "materials": [STEEL]}
    with pytest.raises(bf.InputError, match=words):
        Solution.from_arrays(**keys | changes)
