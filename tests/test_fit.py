"""Fits to simulated tests. How often the intervals hold the truth is measured in benchmarks/fit.py."""

import json
import os
import pickle
import runpy
import signal
import subprocess
import sys
import tomllib
from concurrent.futures import Future
from functools import cache

import numpy as np
import pytest
from helpers import EXAMPLES, run
from lab_helpers import DCB, dcb_curve, mmb_test, quietly, write_curve

import bondfem as bf
from bondfem.api.lab import fit
from bondfem.case.writing import case_text
from bondfem.studies.fit import runs as fit_runs

# A thick steel DCB with a ductile adhesive: its curve shows the strength, and its runs are quick.
TRUE = bf.Case(
    specimen=bf.DCB(length=300, crack=55, width=25),
    adherend=bf.Adherend(thickness=12.7, E=210000, nu=0.3),
    adhesive=bf.Adhesive(thickness=1, E=490, nu=0.3),
    bond=bf.Bond(strength=(11.5, 10), toughness=(2.4, 5)),
    analysis=bf.Analysis(displacement=4, steps=150),
)
START = TRUE.replace(bond=bf.Bond(strength=(23, 10), toughness=(1.2, 5)))


@cache
def simulated(toughness=2.4, width=25, modulus=210000):
    case = TRUE.replace(
        specimen=TRUE.specimen.replace(width=width),
        adherend=TRUE.adherend.replace(E=modulus),
        bond=TRUE.bond.replace(toughness=(toughness, 5)),
        mesh=bf.MeshOptions(refine=2),
    )
    curve, logged = run(case).curve, np.linspace(0, 4.2, 400)
    noise = np.random.default_rng(0).normal(1, 0.01, len(logged))
    return {"displacement": logged, "load": np.interp(logged - 0.2, curve.displacement, curve.load) * noise}


@cache
def plain_fit():
    return quietly(fit, START, simulated())


def holds(parameter, value):
    return parameter["interval"][0] < value < (parameter["interval"][1] or np.inf)


def test_the_law_comes_back_and_the_other_mode_is_left_alone():
    result = plain_fit()
    assert (result.bond.toughness, result.bond.strength) == (
        pytest.approx((2.4, 5), rel=0.01),
        pytest.approx((11.5, 10), rel=0.03),
    )
    toughness, strength = result.parameters
    assert holds(toughness, 2.4) and holds(strength, 11.5) and strength["determined"]
    assert result.specimens[0]["slack"] == pytest.approx(0.2, abs=0.005)
    assert [text[:21] for text in result.warnings] == ["Mode II is not fitted"]
    assert result.warning_codes == result.summary["warning_codes"] == ["mode_not_fitted"]
    assert result.stop_reason == result.summary["stop_reason"] == "finished"
    assert not result.interrupted


def test_a_start_far_off_and_arms_softer_than_the_case_says():
    result = quietly(fit, TRUE.replace(bond=TRUE.bond.replace(strength=(2, 10))), simulated(modulus=170000))
    assert (result.bond.toughness[0], result.bond.strength[0]) == (
        pytest.approx(2.4, rel=0.01),
        pytest.approx(11.5, rel=0.03),
    )
    assert result.specimens[0]["modulus_factor"] == pytest.approx(17 / 21, rel=0.02)


def test_unlike_specimens_share_runs_and_widen_the_interval():
    wide = START.replace(specimen=START.specimen.replace(width=40))
    result = quietly(fit, START, simulated(2.1), simulated(), wide, simulated(2.7, 40))
    assert [each["own_law"]["toughness"] for each in result.specimens] == pytest.approx([2.1, 2.4, 2.7], rel=0.01)
    assert result.bond.toughness[0] == pytest.approx(2.4, rel=0.01)
    assert holds(result.parameters[0], 2.1) and holds(result.parameters[0], 2.7)
    assert result.forward_runs <= 30


def test_a_rising_r_curve_is_not_passed_off_as_fitted():
    curve = simulated()
    rising = curve | {"load": curve["load"] * np.interp(curve["displacement"], [1.8, 4.2], [1, 1.5])}
    result = quietly(fit, START, rising)
    assert result.warnings[result.warning_codes.index("law_misfit")].startswith("curve 1: The fitted law misses")
    assert "law_misfit" in result.specimens[0]["warning_codes"]
    assert {type(text) for text in result.summary["warnings"] + result.specimens[0]["warnings"]} == {str}
    assert result.specimens[0]["modulus_factor"] == pytest.approx(1, abs=0.15)


def test_any_executor_gives_the_same_law():
    class Remote:
        calls = 0

        def submit(self, *task):
            function, case = pickle.loads(pickle.dumps(task))
            self.calls, future = self.calls + 1, Future()
            future.set_result(pickle.loads(pickle.dumps(function(case))))
            return future

    executor, shares = Remote(), []
    result = quietly(fit, START, simulated(), executor=executor, progress=lambda share, _: shares.append(share))
    assert (result.bond, result.parameters) == (plain_fit().bond, plain_fit().parameters)
    assert executor.calls == result.forward_runs == len(shares) and shares == sorted(shares)


def test_failed_runs_stop_the_fit_and_say_so(monkeypatch):
    calls, real = [], fit_runs.forward_run
    monkeypatch.setattr(
        fit_runs, "forward_run", lambda case: calls.append(1) or ("It stalled." if calls[2:] else real(case))
    )
    with pytest.warns(bf.ResultWarning) as issued:
        result = fit(START, simulated())
    assert (result.status, result.parameters) == ("stopped", [])
    assert "most runs failed" in str(issued[0].message)
    assert (result.stop_reason, result.interrupted) == ("stalled", False)
    assert result.warning_codes == ["mode_not_fitted", "mode_not_fitted", "runs_failed"]


def test_an_interrupted_fit_keeps_its_best_law(tmp_path):
    def press(_, text):
        if "toughness" in text:
            raise KeyboardInterrupt

    with pytest.raises(bf.Interrupted) as caught:
        fit(START, simulated(), progress=press)
    result = caught.value.result
    assert (result.status, result.bond.toughness[0]) == ("stopped", pytest.approx(2.4, rel=0.03))
    assert (result.summary["stop_reason"], result.interrupted) == ("interrupted", True)
    assert "# PARTIAL" in (result.save(tmp_path) / "bond.toml").read_text()


def test_curves_that_cannot_be_fitted():
    case, curve, _ = mmb_test(45, lambda mix: 0.6)
    with pytest.raises(bf.InputError, match="a fit takes dcb and enf"):
        fit(case.replace(bond=TRUE.bond), curve)
    with pytest.raises(bf.InputError, match="does not grow"):
        fit(DCB.replace(bond=TRUE.bond), {key: values[:90] for key, values in dcb_curve().items()})
    with pytest.raises(bf.InputError, match=r"too unlike its case.*initial stiffness"):
        fit(START, simulated() | {"load": simulated()["load"] / 1000})


def command(tmp_path):
    (tmp_path / "dcb.toml").write_text(case_text(START))
    write_curve(tmp_path / "test.csv", simulated())
    return [sys.executable, "-m", "bondfem", "fit", "dcb.toml", "test.csv", "--jobs", "2", "--json", "--no-report"]


def test_the_command_in_parallel_writes_a_table_ready_to_use(tmp_path):
    done = subprocess.run(command(tmp_path), cwd=tmp_path, capture_output=True, text=True, check=True)
    table = (tmp_path / "dcb_results/bond.toml").read_text()
    assert json.loads(done.stdout)["bond"] == tomllib.loads(table)["bond"]
    assert json.loads(done.stdout)["warning_codes"] == ["mode_not_fitted"]
    assert "mode I, run 1" in done.stderr
    (tmp_path / "joint.toml").write_text(case_text(TRUE).replace("[bond]", "[old]") + table)
    result = run(bf.load_case(tmp_path / "joint.toml", {"old": None}))
    assert result.case.bond.strength == pytest.approx(plain_fit().bond.strength, rel=1e-4)
    assert (result.peak_load, result.warnings) == (pytest.approx(run(TRUE).peak_load, rel=0.005), [])


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_reaches_every_process_and_ends_cleanly(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command(tmp_path), cwd=tmp_path, start_new_session=True, **pipes) as process:
        next(line for line in process.stderr if "run 1" in line)
        os.killpg(process.pid, signal.SIGINT)
        printed, errors = process.communicate()  # returns only once the workers have let go of the pipes
    assert (process.returncode, json.loads(printed)["status"]) == (130, "stopped")
    assert "Interrupted" in errors and "Traceback" not in errors


def test_the_example_goes_from_files_to_a_joint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = quietly(runpy.run_path, str(EXAMPLES / "tests-to-joint.py"))
    fitted, true = names["fitted"], names["true_law"]
    assert fitted.bond.toughness == pytest.approx(true.toughness, rel=0.02)
    assert fitted.bond.strength[1] == pytest.approx(true.strength[1], rel=0.05)
    assert names["strength"] == pytest.approx(names["true_strength"], rel=0.03)
    assert fitted.forward_runs <= 60
    for each in fitted.parameters:
        said = f"do not determine the mode {each['mode']} {each['name'].replace('_', ' ')}"
        assert each["determined"] != any(said in text for text in fitted.warnings)
    assert [each["determined"] for each in fitted.parameters if each["name"] == "plateau_end"] == [False, True]
    table = np.genfromtxt("fitted/fit.csv", delimiter=",", names=True)
    used = table[table["used"] == 1]
    assert np.std(used["load_N"] / used["model_load_N"]) == pytest.approx(0.01, rel=0.15)
    assert len(fitted.plot().axes[0].lines) == 6


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"adherend": {"thickness": 3, "E": 70000, "nu": 0.3, "yield_stress": 200}}, "adherend.yield_stress"),
        ({"bond": {"curve_I": [[0.01, 20], [0.05, 0]], "curve_II": [[0.01, 20], [0.05, 0]]}}, "tabular"),
    ],
)
def test_what_a_fit_cannot_scale_is_refused(changes, words):
    case = bf.load_case(EXAMPLES / "dcb-araldite.toml")
    with pytest.raises(bf.InputError, match=words):
        fit(case.replace(**changes), bf.run(case).curve)


def test_a_fit_refuses_thermal_stresses():
    case = bf.load_case(EXAMPLES / "dcb-test.toml", {"analysis.temperature_change": -50, "adherend.expansion": 2e-5})
    with pytest.raises(bf.InputError, match=r"analysis\.temperature_change: a fit"):
        bf.fit(case, EXAMPLES / "dcb-test")
