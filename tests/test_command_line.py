import json
import os
import shutil
import signal
import subprocess
import sys

import pytest
from helpers import EXAMPLES, bondfem

import bondfem as bf
from bondfem.fem.kernels import kernel
from bondfem.fem.solver.newton import Newton

DCB, ENF, MMB = (str(EXAMPLES / f"{name}.toml") for name in ("dcb-araldite", "enf-araldite", "mmb-im7"))
COMMAND = [sys.executable, "-m", "bondfem"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_an_example_is_written_and_run(tmp_path):
    assert "dcb-araldite" in bondfem("example").stdout
    assert bondfem("example", "dcb-araldite").exit_code == 0
    outcome = bondfem("run", "dcb-araldite.toml")
    assert outcome.exit_code == 0
    assert "Peak load          73.5" in outcome.stdout
    assert " N at " in outcome.stderr
    assert (tmp_path / "dcb-araldite_results/report.html").is_file()


def test_an_edited_example_is_not_overwritten(tmp_path):
    (tmp_path / "dcb-araldite.toml").write_text("mine")
    assert bondfem("example", "dcb-araldite").exit_code == 2
    assert (tmp_path / "dcb-araldite.toml").read_text() == "mine"
    assert "did you mean mmb-im7?" in bondfem("example", "mmb-im8").stderr


def test_json_is_the_summary_and_nothing_else(tmp_path):
    arguments = ["run", ENF, "--json", "--no-report", "--quiet", "-o", "out", "--set", "specimen.width=30 mm"]
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == json.loads((tmp_path / "out/summary.json").read_text())
    assert json.loads(done.stdout)["peak_load"] == pytest.approx(2 * 659, rel=0.01)
    assert done.stderr == ""
    assert not (tmp_path / "out/report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "absent.toml"], "absent.toml: no such file"),
        (["run", DCB, "--set", "specimen.crak=3"], "did you mean crack?"),
        (["run", DCB, "--set", "crack"], "table.key=VALUE"),
        (["run", DCB, "--set", "mesh.size=0.0001"], "dcb-araldite.toml: mesh:"),
        (["run", MMB, "--set", "specimen.lever_weight=900", "--set", "specimen.lever_centre=40"], "lever_weight"),
        (["run", DCB, "-o", DCB], "is a file"),
        (["mesh", DCB, "-o", "joint.stl"], "unknown mesh format"),
        (["view", "."], "not a results folder"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, words, tmp_path):
    outcome = bondfem(*arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert words in outcome.stderr
    assert not list(tmp_path.iterdir())


def test_a_title_is_printed_as_plain_text():
    outcome = bondfem("run", ENF, "--no-report", "--set", 'title="[bold]a[/x] \\u001b[2J"')
    assert outcome.stdout.startswith("[bold]a[/x]  [2J\n")


@pytest.mark.parametrize("last_load", [40, -1], ids=["midway", "at once"])
def test_a_stall_exits_3_with_partial_results(last_load, monkeypatch, tmp_path):
    solve = Newton.solve
    monkeypatch.setattr(Newton, "solve", lambda n, s, *a, **k: None if s.load > last_load else solve(n, s, *a, **k))
    outcome = bondfem("run", DCB, "-o", "out")
    assert outcome.exit_code == 3
    assert "partial results are saved" in outcome.stderr
    assert "not reached" in outcome.stdout
    assert "Partial results" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_exits_130_with_partial_results(tmp_path):
    arguments = [
        "run",
        MMB,
        "-o",
        "out",
        "--no-report",
        "--set",
        "analysis.steps=10000",
    ]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "step 1:" in line)
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.returncode == 130
    assert "partial results are saved" in said
    assert "Traceback" not in said
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["status"], summary["peak_load"]) == ("stopped", None)
    assert len((tmp_path / "out/curve.csv").read_text().splitlines()) == summary["steps"] + 2


def test_ctrl_c_while_saving_loses_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(
        "bondfem.report.debonding.page.debonding_page", lambda _: signal.raise_signal(signal.SIGINT) or "the page"
    )
    assert bondfem("run", ENF, "-o", "out").exit_code == 130
    assert json.loads((tmp_path / "out/summary.json").read_text())["status"] == "complete"


def test_a_run_with_no_converged_step_leaves_earlier_results_in_place(monkeypatch, tmp_path):
    bondfem("run", ENF, "-o", "out", "--no-report")
    before = (tmp_path / "out/summary.json").read_text()
    monkeypatch.setattr(Newton, "solve", lambda *_: None)
    assert bondfem("run", ENF, "-o", "out").exit_code == 3
    assert (tmp_path / "out/summary.json").read_text() == before


def test_the_first_compilation_is_announced_once(tmp_path):
    def said():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([*COMMAND, "run", ENF, "--no-report"], env=environment, capture_output=True, text=True)
        return done.stderr.count("Compiling")

    assert [said(), said()] == [1, 0]


def test_kernels_still_compile_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    assert kernel(lambda x: 2 * x)(3) == 6


def test_help_and_bad_input_load_nothing_slow():
    for arguments in (["--help"], ["run", DCB, "--set", "mesh.size=1e-4"]):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True
        )
        loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
        assert "typer" in loaded
        assert not loaded & {"numba", "gmsh", "pyvista", "matplotlib"}


def test_mesh_version_and_materials(tmp_path):
    assert json.loads(bondfem("mesh", str(EXAMPLES / "dcb-speed.toml"), "-o", "m.msh", "--json").stdout)["dofs"] == 9620
    assert (tmp_path / "m.msh").read_text().startswith("$MeshFormat")
    assert bondfem("--version").stdout == f"bondfem {bf.__version__}\n"
    assert "Source: Viana" in bondfem("materials").stdout


@pytest.mark.skipif(sys.platform != "linux", reason="looks for an X display")
def test_view_without_a_display_or_fields_says_so(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    bondfem("run", ENF, "-o", "out")
    assert "no display" in bondfem("view", "out").stderr
    bondfem("run", ENF, "-o", "out", "--no-report")
    assert "without --no-report" in bondfem("view", "out").stderr


@pytest.mark.skipif(shutil.which("xvfb-run") is None, reason="needs Xvfb")
def test_the_viewer_draws_and_its_slider_changes_the_step(tmp_path):
    bondfem("run", ENF, "-o", "out")
    script = """
from pathlib import Path
from bondfem.report.viewer import build_plotter, field_files
plotter = build_plotter(field_files(Path("out")), off_screen=True)
def sag(): return plotter.actors["solids"].bounds[2]
last = sag()
slider = getattr(plotter, "widgets", plotter).slider_widgets[0]
slider.GetRepresentation().SetValue(0)
slider.InvokeEvent("InteractionEvent")
print(round(last), sag(), plotter.screenshot().std() > 10)
"""
    done = subprocess.run(["xvfb-run", "-a", sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["-19", "-2.5", "True"]
