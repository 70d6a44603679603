import json
import re
import shutil
from dataclasses import replace

import meshio
import numpy as np
import pytest
from helpers import run, run_example

import bondfem as bf
from bondfem.report.debonding import page as debonding_page

TITLE = '<script>alert("$x^$")</script> {{ 7 * 7 }} & Ω'


@pytest.fixture(scope="module")
def result():
    return run_example("enf-araldite", title=TITLE)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("saved") / "new" / "results")


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_summary_and_curve(result, folder):
    summary = json.loads((folder / "summary.json").read_text())
    always = {"format_version", "status", "message", "warnings", "dofs", "solve_seconds"}
    debonding = {
        "peak_load",
        "displacement_at_peak",
        "initial_stiffness",
        "crack_growth",
        "dissipated_energy",
    }
    assert always | debonding | {"energy_error", "steps", "iterations"} <= summary.keys()
    curve = np.genfromtxt(folder / "curve.csv", delimiter=",", names=True)
    columns = "displacement_mm load_N crack_length_mm work_Nmm strain_energy_Nmm dissipated_Nmm"
    assert list(curve.dtype.names) == columns.split()
    assert curve["load_N"].max() == pytest.approx(summary["peak_load"], rel=1e-10)
    assert curve["crack_length_mm"][[0, -1]] == pytest.approx([70, 70 + result.crack_growth])


def test_the_saved_case_gives_the_same_result(result, folder):
    again = run(bf.load_case(folder / "case.toml"))
    assert np.array_equal(again.curve.load, result.curve.load)
    assert again.case.title == TITLE


def test_the_page_stands_alone_and_keeps_text_as_text(folder):
    html = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in html
    assert "&lt;script&gt;" in html
    assert "{{ 7 * 7 }} &amp; Ω" in html
    assert len(re.findall('src="data:image/png', html)) == len(re.findall("src=|href=", html)) == 4
    assert html.index("659 N") < html.index("<img")


def test_fields_hold_the_bending_stress_and_the_damage(result, folder):
    files = re.findall(r'file="(.*?)"', (folder / "fields.pvd").read_text())
    assert sorted(folder / name for name in files) == sorted((folder / "fields").iterdir())
    last = meshio.read(folder / files[-1])
    (x, y, _), data = last.points.T, last.point_data
    node = np.argmin(np.hypot(x - 150, y + 2.5))
    moment = result.curve.load[-1] / 2 * (200 - x[node])
    assert data["stress"][node, 0] == pytest.approx(6 * moment / (15 * 5**2), rel=0.01)
    assert data["displacement"][:, 1].min() == pytest.approx(-16, rel=0.03)
    assert x[data["damage"] == 1].max() == pytest.approx(70 + result.crack_growth, abs=0.5)
    assert np.abs(data["traction"][:, 1]).max() == pytest.approx(23.9, rel=1e-4)


def test_stress_jumps_between_plies():
    fields = run_example("single-lap-hybrid", analysis={"displacement": 0.01, "steps": 1})._fields
    x, y = fields.mesh.points.T
    there = np.isclose(y, 0.75) & (x == x[np.argmin(np.abs(x - 140))])
    low, high = sorted(fields.stress(fields.steps[-1])[there, 0])
    assert high / low == pytest.approx(181000 / 10300, rel=0.03)


def test_plot_shows_the_curve_over_beam_theory(result):
    figure = result.plot()
    figure.canvas.draw()
    assert [line.get_label() for line in figure.axes[0].lines][:2] == [
        "Finite elements",
        "Corrected beam theory",
    ]


def test_beam_theory_matches_the_standards_formulas_and_needs_like_arms():
    quick = {"analysis": {"displacement": 0.01, "steps": 1, "plane": "stress"}}
    displacement, load = run_example("mmb-im7", **quick).problem.beam_theory
    a, c, half, extra = 25.4, 41.3, 50.4, 1.954 * 2.25
    compliance = (
        8 * (a + extra) ** 3 * (3 * c - half) ** 2 + (6 * (a + 0.42 * extra) ** 3 + 4 * half**3) * (c + half) ** 2
    )
    assert displacement[1] / load[1] == pytest.approx(compliance / (16 * half**2 * 25.4 * 2.25**3 * 161000), rel=1e-4)
    assert load[1] == pytest.approx(385, rel=0.02)  # Krueger
    assert run_example("mmb-im7", adherend__upper__thickness=3, **quick).problem.beam_theory is None


def test_saving_again_drops_stale_files_and_keeps_the_users(result, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / "notes.txt").write_text("mine")
    result.save(copy, report=False)
    assert sorted(file.name for file in copy.iterdir()) == [
        "case.toml",
        "curve.csv",
        "notes.txt",
        "summary.json",
    ]


def test_a_folder_with_the_users_own_case_is_not_overwritten(result, tmp_path):
    (tmp_path / "case.toml").write_text("mine")
    with pytest.raises(bf.InputError, match="would be overwritten"):
        result.save(tmp_path)
    assert list(contents(tmp_path).values()) == [b"mine"]


@pytest.mark.parametrize("failing", ["writing", "moving"])
def test_a_failed_save_leaves_earlier_results_whole(result, folder, tmp_path, monkeypatch, failing):
    copy, move = shutil.copytree(folder, tmp_path / "copy"), shutil.move

    def refuse(*paths):
        if len(paths) == 2 and paths[0] != copy / "report.html":
            return move(*paths)
        raise OSError("no space left")

    monkeypatch.setattr(*((debonding_page, "debonding_page") if failing == "writing" else (shutil, "move")), refuse)
    with pytest.raises(bf.InputError, match="no space left"):
        replace(result, message="another run").save(copy)
    assert contents(copy) == contents(folder)


def test_partial_results_do_not_destroy_complete_ones(result, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    replace(result, status="stopped").save(copy, report=False)
    assert json.loads((copy / "summary.json").read_text())["status"] == "stopped"
    assert contents(tmp_path / "copy_previous") == contents(folder)
