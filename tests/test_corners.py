"""Corner eigenvalues and intensities, against Bogy, Williams and Miyazaki et al."""

import runpy

import numpy as np
import pytest
from helpers import EXAMPLES, example, run, run_example
from hypothesis import given, settings
from hypothesis import strategies as st
from plates import STEEL, lines, plate, solve, turned
from scipy.optimize import brentq

import bondfem as bf
from bondfem.fem.materials.elastic import Elastic
from bondfem.fem.mesh.focusing import Web
from bondfem.fracture import Wedge, corner_eigenvalues, corner_intensity, dundurs

ALUMINIUM, EPOXY = (68900, 0.3), (4200, 0.45)
CORNER_WEB = Web(3, 16, 0.62, False)


def bogy(p, alpha, beta):
    """Miyazaki et al.'s (1), for a half-plane and a quarter-plane."""
    whole, half = np.sin(np.pi * p) ** 2, np.sin(np.pi * p / 2) ** 2
    by_alpha = p**2 * np.cos(2 * np.pi * p) + half * np.cos(np.pi * p) + whole / 2
    quadratic = (4 * whole * beta**2 + alpha**2) * (half - p**2) + 4 * p**2 * whole * alpha * beta
    return quadratic - 4 * p**2 * whole * beta - 2 * by_alpha * alpha + np.sin(1.5 * np.pi * p) ** 2 - p**2


def test_miyazakis_materials():
    assert dundurs(ALUMINIUM, EPOXY) == pytest.approx((-0.8699, -0.06642), abs=5e-5)
    lap, butt = (corner_eigenvalues(Wedge(angle, *ALUMINIUM), Wedge(90, *EPOXY)) for angle in (180, 90))
    assert (*lap, *butt) == pytest.approx((0.606155, 0.998943, 0.689238), abs=1e-6)


@settings(max_examples=40)
@given(st.floats(-4, 4), st.floats(0, 0.49), st.floats(0, 0.49), st.sampled_from(["strain", "stress"]))
def test_the_eigenvalues_are_all_the_roots_of_bogys_equation(decades, nu_1, nu_2, plane):
    first, second = (1000, nu_1), (1000 * 10**decades, nu_2)
    found = corner_eigenvalues(Wedge(180, *first), Wedge(90, *second), plane=plane)
    parameters = dundurs(first, second, plane)
    assert np.abs(bogy(np.array(found), *parameters)).max() < 1e-8
    # The argument principle counts the roots in the strip.
    corners = np.array([0.05 - 1j, 1 - 1e-4 - 1j, 1 - 1e-4 + 1j, 0.05 + 1j, 0.05 - 1j])
    path = np.interp(np.linspace(0, 4, 200001), range(5), corners)
    turns = np.ptp(np.unwrap(np.angle(bogy(path, *parameters)))[[0, -1]]) / (2 * np.pi)
    assert sum(2 if np.imag(p) else 1 for p in found if p.real < 1 - 1e-4) == round(turns)


@pytest.mark.parametrize("angle", [120, 200, 270, 330])
def test_one_material_has_williams_eigenvalues(angle):
    found = np.array(corner_eigenvalues(Wedge(angle / 3, *STEEL), Wedge(2 * angle / 3, *STEEL)))
    assert len(found) == int(angle > 180) + int(angle > 257.5)
    residuals = np.sin(found * np.radians(angle)) ** 2 - (found * np.sin(np.radians(angle))) ** 2
    assert np.abs(residuals).max(initial=0) < 1e-9


def test_an_interface_crack_has_a_complex_eigenvalue():
    beta = dundurs(ALUMINIUM, (2000, 0.3))[1]
    found = corner_eigenvalues(Wedge(180, *ALUMINIUM), Wedge(180, 2000, 0.3))
    assert found == pytest.approx([0.5 + 1j * abs(np.log((1 - beta) / (1 + beta))) / (2 * np.pi)], abs=1e-9)


def l_shape(region=lambda x, y: 0 * x, element="quad8", size=0.02, growth=0.4):
    """Three quarters of a square, without x < 0 < y."""
    grid = lines([-1, 1], [0], size, growth)
    webs = [(0, 0)] if element == "quad8" else []
    return plate(
        grid,
        grid,
        element=element,
        region=lambda x, y: np.where((x < 0) & (y > 0), -1, region(x, y)),
        webs=webs,
        web=CORNER_WEB,
    )


@pytest.mark.parametrize(
    ("element", "size", "growth", "tolerance"), [("quad8", 0.02, 0.4, 5e-4), ("quad4", 2e-5, 0.12, 0.01)]
)
def test_rwcim_finds_the_intensity_of_williams_field(element, size, growth, tolerance):
    half = 0.75 * np.pi
    power = brentq(lambda p: np.sin(2 * half * p) + p * np.sin(2 * half), 0.5, 0.7)

    def moved(points, _):
        """Muskhelishvili's φ = z^λ and ψ = b z^λ about the bisector, with a large rigid motion."""
        z = (points @ [1, 1j]) * np.exp(0.25j * np.pi) + 1e-300
        b = -power * np.cos(2 * half) - np.cos(2 * power * half)
        u = (3 - 4 * STEEL[1]) * z**power - z * np.conj(power * z ** (power - 1)) - np.conj(b * z**power)
        u = u * np.exp(-0.25j * np.pi) * (1 + STEEL[1]) / STEEL[0] + 3 + 0.1j * (points @ [1, 1j])
        return np.column_stack([u.real, u.imag])

    mesh = l_shape(element=element, size=size, growth=growth)
    corner = corner_intensity(solve(mesh, moved=moved, held=np.abs(mesh.points).max(axis=1) > 1 - 1e-9), (0, 0))
    exact = power * (1 + power - power * np.cos(2 * half) - np.cos(2 * power * half))
    assert corner.K_sigma == pytest.approx((exact, 0), abs=tolerance * exact)
    assert corner.K_tau == pytest.approx((0, 0), abs=tolerance * exact)


def test_a_complex_term_gives_the_solutions_own_stresses_however_the_corner_is_turned():
    materials, found = ((2000, 0.25), (200000, 0.3)), []
    for degrees in (0, 200):
        mesh = l_shape(lambda x, y: y > 0)
        held = np.abs(mesh.points[:, 1]) > 1 - 1e-9
        solution = solve(turned(mesh, degrees), materials, moved=lambda points, _: 1e-3 * points, held=held)
        found.append(corner := corner_intensity(solution, (0, 0)))
        near = (corner.distance > 2e-4) & (corner.distance < 2e-3)
        ours, theory = np.array([corner.peel, corner.shear]), np.array(corner.singular_stresses(corner.distance))
        assert np.abs(ours - theory)[:, near].max(axis=0) == pytest.approx(0, abs=0.02 * np.abs(ours[:, near]).max())
    assert (corner.angles, type(corner.eigenvalues[0])) == ((90, 180), complex)
    assert found[0].K_sigma + found[0].K_tau == pytest.approx(found[1].K_sigma + found[1].K_tau, rel=1e-6)


def test_corners_that_cannot_be_treated_are_refused():
    ply = Elastic(161000, 11380, 11380, 0.32, 0.32, 0.45, 5200, 5200, 3900).stiffness()[:3]
    bonded, coarse = l_shape(lambda x, y: y > 0), l_shape(element="quad4", size=0.5)
    three = l_shape(lambda x, y: 1 * (x > 0) + (y > 0))
    for mesh, materials, at, words in [
        (bonded, (ply, EPOXY), (0, 0), "orthotropic"),
        (bonded, (STEEL, EPOXY), (0.5, -0.5), "not on the boundary"),
        (three, (STEEL, EPOXY, ALUMINIUM), (0, 0), "3 materials meet"),
        (coarse, (STEEL,), (0, 0), "leaves the body"),
    ]:
        with pytest.raises(bf.InputError, match=words):
            corner_intensity(solve(mesh, materials, np.eye(2)), at)


def test_the_reference_joint():
    result = run_example("notched-lap-corner")
    corner = result.corners[0]
    assert result.eigenvalues == pytest.approx([0.606155, 0.998943], abs=1e-6)
    assert np.divide(result.K_tau, result.K_sigma) == pytest.approx([-0.4678, 0.02130], rel=2e-4)
    assert result.K_sigma[0] == pytest.approx(1.522, rel=2e-3)
    assert result.corners[1].K_sigma + result.corners[1].K_tau == pytest.approx(corner.K_sigma + corner.K_tau)
    assert (result.critical_load, result.warnings) == (None, [])
    near = (corner.distance > 5e-5) & (corner.distance < 3e-4)
    peel, shear = corner.singular_stresses(corner.distance[near])
    assert np.r_[corner.peel[near], corner.shear[near]] == pytest.approx(np.r_[peel, shear], rel=0.02)
    every = corner_intensity(result.solution(), corner.position, contours=14)
    assert every.radii[-1] > 200 * every.radii[0]
    assert every.spread < 1e-3


def test_the_calibrated_intensity_is_the_papers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(EXAMPLES / "critical-intensity.py"))
    assert (names["mean"], len(names["found"].intensities)) == (pytest.approx(4.030, rel=0.02), 12)
    assert (tmp_path / "critical-intensity.png").is_file()


@pytest.mark.parametrize("given", [61.21, "4.03 MPa m^(1-lambda)", "4.03 MPa·m^(1−λ)", "4030 kPa*m^0.3938"])
def test_the_failure_load_is_where_the_intensity_is_critical(given):
    result = run_example("notched-lap-corner", bond__critical_intensity=given, analysis__load=None)
    assert result.K_sigma[0] == pytest.approx(61.21, rel=2e-4)
    assert result.load == pytest.approx(result.critical_load)
    assert result.critical_load == pytest.approx(14170, rel=0.01)  # the test of this specimen


def test_a_thin_butt_joints_intensity_scales_with_its_bond():
    thin, thick = (run_example("butt-corner", adhesive__thickness=t) for t in (0.01, 0.04))
    assert thin.eigenvalues == pytest.approx([0.689238], abs=1e-6)
    assert thick.K_sigma[0] / thin.K_sigma[0] == pytest.approx(4 ** (1 - 0.689238), rel=5e-3)


def test_corners_with_no_singularity_or_of_unlike_materials_say_so():
    smooth = run_example(
        "butt-corner", adhesive={"model": "solid", "thickness": 1, "E": 60000, "nu": 0.1}, bond__critical_intensity=9
    )
    assert (smooth.eigenvalues, smooth.critical_load) == ([], None)
    assert "not singular" in smooth.warnings[0]
    hybrid = run_example("butt-corner", adherend__upper={"E": 210000, "nu": 0.3})
    assert hybrid.corners[hybrid.critical_corner].position[1] > 0
    assert "one pair only" in hybrid.warnings[0]


def test_unlike_corners_are_not_calibrated_together():
    with pytest.raises(bf.InputError, match=r"case 2: .* 0\.6892"):
        bf.calibrate_intensity([example("notched-lap-corner"), example("butt-corner")])
    with pytest.raises(bf.InputError, match=r"exponent 0\.3938"):
        run(example("butt-corner", bond__critical_intensity="4 MPa m^0.3938"))
