"""`bondfem reduce` as a user meets it."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from helpers import EXAMPLES
from lab_helpers import DCB, ENF, RIGIDITY, dcb_curve, enf_curve, reduce, write_curve
from typer.testing import CliRunner

from bondfem.case.writing import case_text
from bondfem.cli.commands import app


@pytest.fixture(autouse=True)
def _in_a_folder_with_tests(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, case, curve in (("dcb", DCB, dcb_curve(shear=True)), ("enf", ENF, enf_curve(delta=0, shear=True))):
        (tmp_path / f"{name}.toml").write_text(case_text(case))
        write_curve(tmp_path / f"{name}.csv", curve)


def bondfem(*arguments):
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False)


def test_json_is_the_summary_and_each_case_holds_for_the_files_after_it(tmp_path):
    outcome = bondfem("reduce", "dcb.toml", "dcb.csv", "enf.toml", "enf.csv", "--json", "--no-report")
    summary = json.loads(outcome.stdout)
    assert summary == json.loads((tmp_path / "dcb_results/summary.json").read_text())
    assert {"format_version", "status", "message", "warnings", "dofs", "solve_seconds"} <= summary.keys()
    assert [each["toughness"]["cbbm"] for each in summary["specimens"]] == pytest.approx([0.5, 1.2], rel=1e-5)
    written = {path.name for path in (tmp_path / "dcb_results").iterdir()}
    assert written == {"summary.json", "case.toml", "specimens.csv", "r-curves.csv"}


def test_compliance_calibration_from_light_loadings(tmp_path):
    load = np.linspace(0, 200, 30)
    for crack in (25, 55):
        compliance = (3 * crack**3 + 2 * 60**3) / (8 * RIGIDITY) + 3 * 60 / (10 * 4500 * 20 * 2)
        write_curve(tmp_path / f"at{crack}.csv", {"displacement": 0.1 + compliance * load, "load": load})
    command = ["reduce", "enf.toml", "enf.csv", "--json", "--no-report", "--calibration"]
    (found,) = json.loads(bondfem(*command, "25=at25.csv", "--calibration", "55=at55.csv").stdout)["specimens"]
    assert found["initiation"]["maximum"]["G"]["ccm"] == pytest.approx(1.2, rel=1e-5)
    assert "does not rise" in bondfem(*command, "55=at25.csv", "--calibration", "25=at55.csv").stderr
    assert "two or more" in bondfem(*command, "25=at25.csv").stderr


def test_names_stay_text(tmp_path):
    name = "=1+$^$ [red]&'é"
    write_curve(tmp_path / name, dcb_curve(shear=True), "<script>Disp\x1b (mm),Load (N)")
    outcome = bondfem("reduce", "dcb.toml", name, "dcb.csv")
    assert f'{name}: 200 rows; displacement from column 1 "<script>Disp? (mm)" (mm)' in outcome.stdout
    assert "0.5000 N/mm (s.d." in outcome.stdout
    page = (tmp_path / "dcb_results/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page and "<script>" not in page and page.count("<img") == 3
    with (tmp_path / "dcb_results/specimens.csv").open(encoding="utf-8-sig") as file:
        row = next(csv.DictReader(file))
    assert (row["file"], float(row["toughness_cbbm_N_per_mm"])) == ("'" + name, pytest.approx(0.5))


def test_a_runs_results_are_never_replaced_by_their_reduction(tmp_path):
    case = str(EXAMPLES / "enf-araldite.toml")
    bondfem("run", case, "--no-report")
    curve = tmp_path / "enf-araldite_results/curve.csv"
    refused = bondfem("reduce", case, str(curve), "-o", "enf-araldite_results")
    assert (refused.exit_code, "an input" in refused.stderr) == (2, True)
    outcome = bondfem("reduce", case, str(curve), "--no-report")
    assert (outcome.exit_code, "no plateau" in outcome.stderr, "with no plateau" in outcome.stdout) == (0, True, True)
    assert curve.is_file() and (tmp_path / "enf-araldite_reduce_results/r-curves.csv").is_file()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("reduce dcb.toml nothing.csv", "nothing.csv: no such file"),
        ("reduce dcb.csv dcb.toml", "the case comes first"),
        ("reduce dcb.toml dcb.csv enf.toml", "a case has no curves"),
        ("reduce dcb.toml dcb.csv ./dcb.csv", "given twice"),
        ("reduce dcb.toml dcb.csv --load Kraft", '2 "Load (N)"'),
        ("reduce dcb.toml dcb.csv --load 1 --displacement 1", "two quantities"),
        ("reduce dcb.toml dcb.csv --load-unit mm", "--load-unit mm: choose from N, kN"),
        ("reduce dcb.toml dcb.csv --machine-compliance 1", "leaves nothing"),
        ("reduce dcb.toml dcb.csv --slack 99", "too much"),
        ("reduce dcb.toml dcb.csv --plateau 1 2", "no row lies within"),
        ("reduce dcb.toml dcb.csv --set adherend.upper.thickness=3", "like arms"),
        ("fit dcb.toml dcb.csv", "dcb.toml: bond: missing"),
    ],
)
def test_bad_input(tmp_path, arguments, cause):
    outcome = bondfem(*arguments.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert cause in outcome.stderr
    assert not (tmp_path / "dcb_results").exists()


def test_bad_input_loads_nothing_slow():
    script = f"""
import sys
from typer.testing import CliRunner
from bondfem.cli.commands import app
for command in ("reduce", "fit"):
    arguments = [command, {str(EXAMPLES / "dcb-araldite.toml")!r}, "dcb.csv", "-o", "enf.csv"]
    assert CliRunner().invoke(app, arguments).exit_code == 2
print(*{{"numba", "gmsh", "matplotlib"}} & set(sys.modules))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"


def test_the_plot_holds_the_r_curve():
    (line,) = reduce(DCB, dcb_curve(shear=True)).plot().axes[0].lines
    assert line.get_ydata()[-50:] == pytest.approx(0.5)
