"""Sweeps, here and in worker processes."""

import csv
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

import openpyxl
import pytest
from helpers import EXAMPLES, bondfem, example, run_example
from lab_helpers import quietly
from own_meshes import STEEL, layers, write_case

import bondfem as bf
from bondfem.studies.sweep import study as sweeping
from bondfem.studies.sweep.plan import SweepPlan, parse_vary

FORMULA, DCB = EXAMPLES / "single-lap-formula.toml", EXAMPLES / "dcb-araldite.toml"
COMMAND = [sys.executable, "-m", "bondfem", "sweep"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sweep(*arguments):
    outcome = bondfem("sweep", *arguments, "--jobs=1", "--json", "-o", "out")
    assert outcome.exit_code == 0, outcome.stderr
    return json.loads(outcome.stdout)


def journal(folder):
    path = folder / "sweep-journal.jsonl"
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []


def test_a_grid_gives_each_cases_own_result_and_a_reason_for_one_that_fails(tmp_path):
    summary = sweep(DCB, "--vary", "specimen.crack=2 in,200", "--vary", "bond.toughness[1]=0.425,0.6")
    assert [case["status"] for case in summary["cases"]] == ["complete"] * 2 + ["failed"] * 2
    alone = run_example("dcb-araldite", specimen__crack=50.8, bond__toughness=[0.6, 4.68])
    rows = list(csv.DictReader((tmp_path / "out/sweep.csv").read_text().splitlines()))
    assert (float(rows[1]["specimen.crack"]), float(rows[1]["peak_load"])) == pytest.approx((50.8, alone.peak_load))
    assert (summary["failed"], rows[2]["peak_load"]) == (2, "")
    assert "leaves no bond" in rows[2]["message"] and "Cases 3, 4: specimen.crack" in summary["warnings"][0]
    assert (tmp_path / "out/sweep.png").is_file() and "leaves no bond" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize(
    ("name", "key", "figure", "ratio"),
    [("butt-corner", "analysis.load", "K_sigma", 2), ("notched-lap-crack", "analysis.load", "G", 4)],
)
def test_other_analyses_scale_with_their_load(name, key, figure, ratio):
    case = example(name, **{"analysis.crack_lengths": []} if figure == "G" else {})
    result = quietly(bf.sweep, case, {key: [100, 200]})
    low, high = (each[figure][0] if figure == "K_sigma" else each[figure] for each in result.cases)
    assert high / low == pytest.approx(ratio)
    assert list(result.plot().axes[0].lines[0].get_xdata()) == [100, 200]


def test_values_keep_their_commas_within_brackets_and_quotes():
    given = ["a=[1, 2],[3,4]", "b=triangular, 1 in,2.5,", 'c="x,y",[0/90]s']
    assert parse_vary(given) == {"a": [[1, 2], [3, 4]], "b": ["triangular", "1 in", 2.5], "c": ["x,y", "[0/90]s"]}


TABLES = {
    "plain": 'name,specimen.overlap,adherend.thickness,bond.toughness\nA 1,12.7,1.6,"[0.5, 4]"\n002,25.4,,\n',
    "European": "Batch 3\r\n\r\nName;Overlap (in);adherend.thickness [mm];bond.toughness (J/m^2)\r\n"
    "A 1;0,5;1,6;[500, 4000]\r\n002;1;;\r\n;;;\r\n",
    "row of units": "name,overlap,adherend.thickness （mm）,bond.toughness[1],bond.toughness[2]\nunit,[in],mm,J/m²,-\n"
    "A 1,0.5,1.6,500,4\n002,1\n",
    "tabs": "name\toverlap\tadherend.thickness\tbond.toughness[1]\tbond.toughness[2]\n"
    "A 1\t0.5 in\t1.6\t0.5\t4\n002\t25.4\n",
}


@pytest.mark.parametrize("form", [*TABLES, "xlsx"])
def test_a_table_reads_alike_however_it_is_saved(form, tmp_path):
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in csv.reader(TABLES["plain"].splitlines()):
            book.active.append([float(cell) if cell[:2] in ("12", "25", "1.") else cell or None for cell in row])
        book.save(tmp_path / "t")
    else:
        (tmp_path / "t").write_bytes(TABLES[form].encode("utf-16" if form == "tabs" else "utf-8-sig"))
    first, second = sweep(FORMULA, "--table", "t", "--no-report")["cases"]
    changes = {"specimen__overlap": 12.7, "adherend__thickness": 1.6, "bond__toughness": [0.5, 4]}
    assert first["critical_load"] == pytest.approx(run_example("single-lap-formula", **changes).critical_load)
    assert second["critical_load"] == run_example("single-lap-formula", specimen__overlap=25.4).critical_load
    assert [*first["notes"].values(), *second["notes"].values()] == ["A 1", "002"]


@pytest.mark.parametrize(
    ("table", "vary", "words"),
    [
        (None, None, "nothing is varied"),
        (None, "overlapp=1,2", "did you mean specimen.overlap?"),
        (None, "bond.strenght=1", "did you mean bond.strength?"),
        (None, "strength=[1,2]", "adherend.strength or bond.strength"),
        (None, "overlap=1,,2", "a value is empty"),
        (None, "overlap=-1,-2", "no case of the sweep can run"),
        ("overlap,widht\n10,20\n", None, "line 1: 'widht' is not a key"),
        ("overlap,thickness\n10,2\n", None, "line 1: thickness: name its table"),
        ("overlap,specimen.overlap\n10,20\n", None, "heads two columns"),
        ("overlap\n12,5\n", None, "line 2: a cell has no heading"),
        ('overlap,width\n"1,500",20\n', None, "decimals or thousands"),
        ("10,20\n", None, "no column is headed with a key"),
        ("overlap (mm)\nin\n1\n", None, "line 2: 'overlap (mm)' has another unit below it"),
        ("overlap\n", None, "no rows"),
        ("overlap\n10\n", "overlap=1,2", "is varied too"),
        pytest.param("overlap\n" + "10\n" * 10_001, None, "limit of 10,000", id="rows"),
        pytest.param("overlap\n" + "10\n" * 5001, "width=1,2", "10,002 cases", id="cases"),
    ],
)
def test_bad_input_is_refused_before_any_run(table, vary, words, tmp_path):
    (tmp_path / "t.csv").write_text(table or "")
    outcome = bondfem("sweep", FORMULA, *["--table=t.csv"] * bool(table), *[f"--vary={vary}"] * bool(vary))
    assert (outcome.exit_code, [file.name for file in tmp_path.iterdir()]) == (2, ["t.csv"])
    assert words in outcome.stderr


def test_names_that_cannot_be_decoded_warn(tmp_path):
    (tmp_path / "t.csv").write_bytes("name,overlap\nОбразец,10\n".encode("cp1251"))
    assert "Save it as UTF-8" in sweep(FORMULA, "--table=t.csv", "--no-report")["warnings"][0]


def test_names_stay_text(tmp_path):
    (tmp_path / "t.csv").write_text("name,=Who,overlap,width\n=1+1,<b>x</b>,10,20\n$a^$,@y,20,30\n")
    assert "'=Who' is not a key" in sweep(FORMULA, "--table=t.csv")["warnings"][0]
    rows = list(csv.reader((tmp_path / "out/sweep.csv").read_text().splitlines()))
    assert [row[1:3] for row in rows] == [["name", "'=Who"], ["'=1+1", "<b>x</b>"], ["$a^$", "'@y"]]
    assert "&lt;b&gt;x" in (tmp_path / "out/report.html").read_text()


def test_only_cases_whose_input_is_unchanged_are_resumed(tmp_path):
    mesh = layers(tmp_path / "bar.msh", [0, 5, 10], [-1, 0, 1])
    region, held = [{"group": ["lower", "upper"], **STEEL, "nu": 0}], [{"x": 0, "fix": "xy"}]
    case = write_case(mesh, region=region, support=held, load=[{"x": 10, "ux": 0.01}], analysis={"steps": 2})
    assert sweep(case, "--vary=region.1.E=1000", "--no-report")["resumed"] == 0
    with (tmp_path / "out/sweep-journal.jsonl").open("a") as file:
        file.write('[]\n{"case": "cut sho')
    for resumed in (1, 2):
        summary = sweep(case, "--vary=region.1.E=2000,1 GPa", "--no-report")
        assert summary["resumed"] == resumed
        assert [each["initial_stiffness"] for each in summary["cases"]] == pytest.approx([400, 200])
    layers(mesh, [0, 5, 10], [-2, 0, 2])
    summary = sweep(case, "--vary=region.1.E=1000", "--no-report")
    assert (summary["resumed"], summary["cases"][0]["initial_stiffness"]) == (0, pytest.approx(400))


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_sweep_resumes_without_redoing_or_losing_a_case(how, tmp_path):
    arguments = [DCB, f"--vary=crack={','.join(map(str, range(30, 42)))}", "--no-report"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *arguments, "-o", "out"], start_new_session=True, **pipes) as process:
        while len(journal(tmp_path / "out")) < 3 and process.poll() is None:
            time.sleep(0.01)
        os.kill(process.pid, getattr(signal, how))
        errors = process.communicate()[1]  # returns only once the workers have gone too
    before = journal(tmp_path / "out")
    assert (process.returncode, "Traceback" in errors) == (130 if how == "SIGINT" else -9, False)
    assert 3 <= len(before) < 12
    summary, after = sweep(*arguments), journal(tmp_path / "out")
    assert (summary["resumed"], len(after), after[: len(before)]) == (len(before), 12, before)
    peaks = [case["peak_load"] for case in summary["cases"]]
    assert peaks == sorted(peaks, reverse=True)


def test_a_case_that_kills_its_worker_fails_alone_and_is_not_recorded(tmp_path):
    class Fragile:
        """As a pool of processes: a death breaks every run that has not been collected."""

        def __init__(self):
            self.sent = []

        def submit(self, function, variant):
            self.sent.append(overlap := variant.values["specimen.overlap"])
            future = Future()
            if overlap == 20 or (overlap == 30 and self.sent[-2] == 20 and len(self.sent) < 4):
                future.set_exception(BrokenExecutor("killed"))
            else:
                future.set_result(function(variant))
            return future

    result = quietly(bf.sweep, bf.load_case(FORMULA), {"overlap": [10, 20, 30]}, executor=Fragile(), resume=tmp_path)
    assert [case["status"] for case in result.cases] == ["complete", "failed", "complete"]
    assert ("killed" in result.cases[1]["message"], len(journal(tmp_path))) == (True, 2)


def test_ctrl_c_in_python_keeps_the_finished_cases(monkeypatch):
    def stop(share, _):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(bf.Interrupted) as caught:
        bf.sweep(bf.load_case(FORMULA), {"overlap": [10, 20, 30]}, progress=stop)
    assert [case["status"] for case in caught.value.result.cases] == ["complete", "complete", "not run"]
    assert (caught.value.result.summary["stop_reason"], caught.value.result.interrupted) == ("interrupted", True)
    monkeypatch.setattr(sweeping, "analyse", lambda *_: 1 / 0)
    assert "ZeroDivisionError" in quietly(bf.sweep, bf.load_case(FORMULA), {"overlap": [10]}).cases[0]["message"]


def test_codes_come_back_from_other_processes_and_are_not_figures(tmp_path):
    (tmp_path / "t.csv").write_text("Who,bond.toughness[1],overlap\nme,500,10\nyou,0.5,-1\n")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = quietly(bf.sweep, bf.load_case(FORMULA), table="t.csv", executor=pool)
    summary = result.summary
    assert result.warning_codes == summary["warning_codes"]
    assert result.warning_codes[:3] == ["column_as_note", "case_failed", "unit_check"]
    assert summary["warnings"][2].startswith("Case 1: bond.toughness = 500 looks like")
    assert {type(text) for text in summary["warnings"]} == {str}
    assert (summary["stop_reason"], result.interrupted) == ("finished", False)
    ran, refused = summary["cases"]
    assert ran["warning_codes"][0] == "unit_check"
    assert (refused["warning_codes"], refused["stop_reason"]) == ([], None)
    headings = (result.save("out", report=False) / "sweep.csv").read_text().splitlines()[0]
    assert headings.endswith('"message","warnings"')
    assert "warning_codes" not in headings and "stop_reason" not in headings


def test_warnings_beyond_the_limit_are_counted():
    result = quietly(bf.sweep, bf.load_case(FORMULA), {"overlap": [10, *range(-14, 0)]})
    assert result.warning_codes == ["case_failed"] * 12 + ["more_warnings"]


def test_a_sweep_that_loses_its_executor_has_stalled():
    class Closed:
        def submit(self, *_):
            raise RuntimeError("closed")

    result = quietly(bf.sweep, bf.load_case(FORMULA), {"overlap": [10]}, executor=Closed())
    assert (result.status, result.stop_reason, result.interrupted) == ("stopped", "stalled", False)


def test_a_journal_from_before_codes_still_resumes(tmp_path):
    case = bf.load_case(FORMULA)
    vary = {"overlap": [10, 20]}
    first, second = (variant.identity for variant in SweepPlan.of(case, vary, None).variants)
    entries = [
        {"case": first, "summary": {"status": "complete", "message": "Done.", "warnings": ["Old words."]}},
        {"case": second, "summary": {"status": "stopped", "message": "Stalled.", "warnings": []}},
    ]
    (tmp_path / "sweep-journal.jsonl").write_text("".join(json.dumps(entry) + "\n" for entry in entries))
    result = quietly(bf.sweep, case, vary, resume=tmp_path)
    assert result.resumed == 2
    assert result.warnings == ["Case 2: Stalled.", "Case 1: Old words."]
    assert result.warning_codes == ["stalled", "unclassified"]
    assert [each["warning_codes"] for each in result.cases] == [["unclassified"], []]
    assert [each["stop_reason"] for each in result.cases] == [None, "stalled"]


def test_own_materials_can_be_varied(tmp_path):
    (tmp_path / "materials.toml").write_text('["Mine"]\nelastic = {E = 900, nu = 0.3}\nbond = {toughness = [1, 2]}\n')
    (tmp_path / "lap.toml").write_text(FORMULA.read_text())
    library, own = sweep("lap.toml", "--vary=adhesive.material=Araldite AV138,mine", "--no-report")["cases"]
    alone = quietly(bf.run, bf.load_case("lap.toml", {"adhesive.material": "Mine"}))
    assert own["critical_load"] == alone.critical_load != library["critical_load"]
    assert quietly(bf.sweep, alone.case, {"width": [50]}).cases[0]["status"] == "complete"
    assert "Mine\n  E = 900" in bondfem("materials").stdout


def test_a_run_keeps_another_commands_results_and_a_sweep_its_table(tmp_path):
    bondfem("sweep", FORMULA, "--vary=overlap=10,20", "--no-report", "--jobs=1")
    folder = tmp_path / "single-lap-formula_results"
    table = (folder / "sweep.csv").read_bytes()
    assert "are kept in" in bondfem("run", FORMULA, "--no-report").stderr
    kept = folder.with_name(f"{folder.name}_previous") / "sweep.csv"
    assert kept.read_bytes() == table
    kept.write_text("overlap\n15\n")
    with pytest.raises(bf.InputError, match="an input"):
        bf.sweep(bf.load_case(FORMULA), table=kept).save(kept.parent)
