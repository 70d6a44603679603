"""What a run reports, and when it doubts itself."""

import os
import runpy
import signal

import numpy as np
import pytest
from helpers import EXAMPLES, example, run, run_example
from random_cases import random_case

import bondfem as bf
from bondfem.fem.solver.newton import Newton

OWN_LAW = runpy.run_path(str(EXAMPLES / "own-law.py"))


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(24))
def test_random_joints_run_to_failure_in_balance(seed):
    result = run(random_case(seed))
    assert result.status == "complete"
    assert result.energy_error < 0.01
    assert result.steps >= 50
    assert np.all(np.diff(result.curve.dissipated) >= 0)
    assert np.all(np.diff(result.curve.crack_length) >= 0)


def test_a_sheer_drop_in_the_law_does_not_bog_down_a_snap_back():
    case = random_case(456)  # a DCB whose symmetric trapezoid has a penalty stiffness
    result = run(case)
    assert (case.bond.law, case.adhesive, result.status) == ("trapezoidal", None, "complete")
    assert result.steps < 500


def test_stiff_faces_find_where_they_touch():
    result = run(random_case(430).replace(analysis={"displacement": 1e-4, "steps": 1}))
    assert (result.status, result.dissipated_energy) == ("complete", 0)
    assert result.curve.load[-1] == pytest.approx(1e-4 * result.initial_stiffness, rel=1e-3)


def test_an_mmb_unloaded_to_zero_reloads_along_the_same_line():
    result = run(random_case(1182).replace(analysis={"displacement": [29.5, 0, 10], "steps": 20}))
    curve = result.curve
    turn = np.argmax(curve.displacement)
    assert result.status == "complete"
    assert curve.load[-1] == pytest.approx(curve.load[turn] * 10 / 29.5, rel=1e-4)


def test_the_peak_does_not_depend_on_the_steps():
    peaks = [run_example("enf-araldite", analysis__steps=steps).peak_load for steps in (1, 400)]
    assert peaks[0] == pytest.approx(peaks[1], rel=5e-4)


@pytest.mark.parametrize("displacement", [16, None])
def test_steps_is_the_least_number_of_points(displacement):
    assert run_example("enf-araldite", analysis__steps=150, analysis__displacement=displacement).steps >= 150


def test_unloading_returns_to_the_origin_and_reloading_rejoins_the_curve():
    result = run_example("dcb-speed", analysis__displacement=[4, 0, 6])
    curve = result.curve
    turn = np.argmax(np.diff(curve.displacement) < 0)
    bottom = turn + np.argmin(curve.displacement[turn:])
    assert curve.displacement[[turn, bottom, -1]] == pytest.approx([4, 0, 6], abs=1e-7)
    assert curve.load[turn:bottom] == pytest.approx(curve.displacement[turn:bottom] * curve.load[turn] / 4, rel=1e-5)
    assert curve.dissipated[bottom] == pytest.approx(curve.dissipated[turn])
    assert curve.load[-1] == pytest.approx(4.086, rel=1e-3)


@pytest.mark.parametrize("displacement", [2, [2, 0], [0.01, 0]])
def test_an_unreached_peak_is_not_the_strength(displacement):
    with pytest.warns(bf.ResultWarning, match="No peak was reached"):
        result = bf.run(example("dcb-araldite", analysis__displacement=displacement))
    assert (result.status, result.peak_load, result.displacement_at_peak) == ("complete", None, None)
    assert result.highest_load == pytest.approx(26.1 * np.max(displacement), rel=0.02)
    assert len(result.warnings) == 1


def test_an_enf_that_stiffens_again_keeps_its_peak():
    result = run_example("enf-araldite", analysis__displacement=25)
    assert result.peak_load == pytest.approx(659, rel=0.01)
    assert result.highest_load > 700
    assert warns(result, "rose again")


def test_energy_error_is_that_of_the_curve():
    result = run_example("dcb-araldite")
    curve = result.curve
    assert curve.work[-1] == pytest.approx(np.trapezoid(curve.load, curve.displacement))
    assert curve.strain_energy == pytest.approx(curve.load * curve.displacement / 2, rel=1e-4)
    assert result.energy_error == pytest.approx(
        abs(1 - (curve.strain_energy[-1] + curve.dissipated[-1]) / curve.work[-1])
    )
    assert result.dissipated_energy == pytest.approx(0.425 * 15 * result.crack_growth, rel=0.02)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        (
            "dcb-alfano",
            {"adherend__thickness": 0.3, "analysis__displacement": 30, "mesh__refine": 0.5},
            "beyond a linear",
        ),
        ("single-lap-araldite", {"analysis__geometry": "linear"}, "straightens"),
        ("dcb-speed", {"mesh__layers": 1}, "too stiff"),
        ("dcb-speed", {"mesh__element": "tri3"}, "too stiff"),
    ],
)
def test_doubtful_modelling_warns(name, changes, words):
    assert warns(run_example(name, **changes), words)


def test_large_rotations_shorten_a_dcbs_lever():
    """ASTM D5528 corrects G by F = 1 - 0.3 (δ / a)², so at one crack length the load is 1 / √F higher."""
    changes = {
        "adherend__thickness": 0.3,
        "analysis__displacement": 20,
        "specimen__length": 50,
        "mesh__refine": 0.5,
    }
    linear, large = (run_example("dcb-alfano", analysis__geometry=g, **changes).curve for g in ("linear", "nonlinear"))
    crack = linear.crack_length[-1]
    load, opening = (np.interp(crack, large.crack_length, values) for values in (large.load, large.displacement))
    assert load / linear.load[-1] == pytest.approx((1 - 0.3 * (opening / crack) ** 2) ** -0.5, rel=0.01)
    assert load / linear.load[-1] > 1.03


def test_a_stall_keeps_the_converged_steps(monkeypatch):
    solve = Newton.solve
    monkeypatch.setattr(Newton, "solve", lambda n, s, *a, **k: None if s.load > 40 else solve(n, s, *a, **k))
    with pytest.warns(bf.ResultWarning) as caught:
        result = bf.run(example("dcb-araldite"))
    assert "Stalled" in str(caught[0].message)
    assert (result.status, result.peak_load) == ("stopped", None)
    assert 40 < result.curve.load[-1] < 46


def test_steps_that_shrink_to_nothing_end_as_a_stall(monkeypatch):
    solve = Newton.solve

    def walled(*arguments, **keys):
        state = solve(*arguments, **keys)
        return state if state and state.load < 40 else None

    monkeypatch.setattr(Newton, "solve", walled)
    result = run_example("dcb-araldite")
    assert result.status == "stopped"
    assert result.steps < 150


def test_ctrl_c_raises_with_the_converged_steps():
    with pytest.raises(bf.Interrupted) as caught:
        bf.run(
            example("dcb-araldite"),
            progress=lambda now: now.step == 5 and os.kill(os.getpid(), signal.SIGINT),
        )
    result = caught.value.result
    assert (result.status, result.steps, result.peak_load) == ("stopped", 5, None)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def with_law(function):
    case = OWN_LAW["case"].replace(mesh={"size": 1.5}, analysis={"displacement": 5, "steps": 20})
    return case.replace(bond=case.bond.replace(law=bf.CustomLaw(function, OWN_LAW["law"].parameters, 3)))


def test_a_users_law_releases_its_toughness():
    result = run(OWN_LAW["case"])
    load, opening, rigidity = result.curve.load[-1], 8, 70000 / (1 - 0.33**2) * 25 * 3**3
    crack = (opening / load * rigidity / 8) ** (1 / 3)
    assert 12 * (load * crack) ** 2 / (25 * rigidity) == pytest.approx(0.5, rel=0.015)
    assert result.energy_error < 0.005


def test_a_law_that_numba_cannot_compile_still_runs():
    def plain(jump, parameters, state):
        return OWN_LAW["exponential"](jump, parameters, state)

    assert run(with_law(plain)).peak_load == pytest.approx(run(with_law(OWN_LAW["exponential"])).peak_load, rel=1e-5)


def test_a_law_that_misreports_its_dissipation_is_found_out():
    def miserly(jump, parameters, state):
        traction, tangent, (damage, dissipated, reach) = OWN_LAW["exponential"](jump, parameters, state)
        return traction, tangent, (damage, 0.8 * dissipated, reach)

    result = run(with_law(miserly))
    assert result.energy_error > 0.02
    assert result.steps < 2500  # no step is short enough to mend this, so the solver must stop trying
    assert warns(result, "dissipated energy that your law reports")


def test_a_law_of_the_wrong_shape_is_refused():
    with pytest.raises(bf.InputError, match="must return 2 tractions"):
        with_law(lambda jump, parameters, state: (0.0, 1.0, state))
