"""Results that released versions wrote still open, and their cases still give them."""

import csv
import json
import shutil
import tomllib
import warnings

import numpy as np
import pytest
from helpers import ROOT, bondfem

import bondfem as bf

STORED = ROOT / "tests/stored"
SWEEP = ["sweep", "--vary", "crack=22,25", "--vary", "bond.toughness[1]=0.3,0.4", "--jobs", "1"]

# The command that wrote each folder, without its case file and its output.
COMMANDS = {
    "999d8c4-fracture": ["run"],
    "999d8c4-corner": ["run"],
    "999d8c4-closed-form": ["run"],
    "999d8c4-msh-debonding": ["run"],
    "999d8c4-msh-fracture": ["run"],
    "999d8c4-geo": ["run"],
    "999d8c4-deck": ["run"],
    "999d8c4-compare": ["compare"],
    "999d8c4-reduce": ["reduce", "simulated.csv"],
    "999d8c4-fit": ["fit", "simulated.csv", "--jobs", "1"],
    "999d8c4-sweep": SWEEP,
}
JOURNAL = "sweep-journal.jsonl"

TOLERANCE = 1e-4
FIT_TOLERANCE = 1e-3  # A fitted strength is written to four digits, so its last may turn.
ROUNDING = 1e-9  # what a figure that should be zero may come to
# These say how the work was done and not what it found, so they need only be present.
FREE_TO_CHANGE = {"bondfem_version", "solve_seconds", "iterations"}
# These are small differences of larger figures, so the tolerance is absolute for them.
RESIDUALS = ("energy_error", "spread", "misfit", "slack", "difference")


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def read_rows(path):
    """Each row of a CSV file by its headings, with numbers as floats and empty cells as None."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{heading: cell_value(text) for heading, text in row.items()} for row in csv.DictReader(file)]


def cell_value(text):
    try:
        return float(text)
    except ValueError:
        return text or None


class Comparison:
    """Lists what new results lack of the old ones. New keys always pass.

    The results of a user's mesh may also gain warnings, rows of growth.csv, and figures that were null.
    """

    def __init__(self, tolerance=TOLERANCE, may_gain=False):
        self.tolerance = tolerance
        self.may_gain = may_gain

    def folders(self, old, new):
        for file in sorted(old.iterdir()):
            again = new / file.name
            if not again.is_file():
                yield f"{file.name} is gone"
            elif file.name == "summary.json":
                yield from self.values(read_summary(old), read_summary(new), file.name)
            elif file.name == "simulated.csv" or file.stem == "case-mesh":
                if file.read_text(encoding="utf-8") != again.read_text(encoding="utf-8"):
                    yield f"{file.name} has changed"
            elif file.suffix == ".csv":
                yield from self.tables(read_rows(file), read_rows(again), file.name)
            elif file.suffix == ".toml":
                before, now = (tomllib.loads(each.read_text(encoding="utf-8")) for each in (file, again))
                yield from self.values(before, now, file.name)

    def tables(self, old, new, name):
        # Programs also read columns by their places, so new ones must come last. A sweep's follow its summaries.
        headings = list(old[0])
        if name != "sweep.csv" and list(new[0])[: len(headings)] != headings:
            yield f"{name} had the columns {headings}, and has {list(new[0])}"
            return
        if name == "growth.csv" and self.may_gain:
            new = [min(new, key=lambda row: abs(row["crack_mm"] - before["crack_mm"])) for before in old]
        if name == "curve.csv" and self.may_gain and len({row["crack_length_mm"] for row in old}) == 1:
            new = [row for row in new if row["crack_length_mm"] == new[0]["crack_length_mm"]]  # before it grows
        if len(new) != len(old):
            yield f"{name} had {len(old)} rows, and has {len(new)}"
            return
        for heading in headings:
            if heading not in new[0]:
                yield f"{name} has lost its column {heading}"
            elif heading not in FREE_TO_CHANGE:
                before, now = ([row[heading] for row in rows] for rows in (old, new))
                # A column may pass through zero, so its error is judged against its largest value.
                scale = max((abs(value) for value in before if isinstance(value, float)), default=0)
                yield from self.values(before, now, f"{name}: {heading}", scale)

    def values(self, old, new, where, scale=0):
        if isinstance(old, dict) and isinstance(new, dict):
            for key, value in old.items():
                if key not in new:
                    yield f"{where}: {key} is gone"
                elif key == "warnings" and self.may_gain:
                    yield from (f"{where}: no longer warns {text!r}" for text in value if text not in new[key])
                elif key not in FREE_TO_CHANGE:
                    yield from self.values(value, new[key], f"{where}: {key}")
        elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
            for index, (before, now) in enumerate(zip(old, new, strict=True)):
                yield from self.values(before, now, f"{where}[{index}]", scale)
        elif not self.same(old, new, where, scale):
            yield f"{where} was {old!r}, and is {new!r}"

    def same(self, old, new, where, scale):
        if old is None and self.may_gain:
            return True
        if not isinstance(old, float):
            return new == old
        if any(word in where for word in RESIDUALS):
            scale = max(scale, 1)
        return new == pytest.approx(old, rel=self.tolerance, abs=self.tolerance * scale + ROUNDING)


def run_again(command, folder):
    """Run a folder's case.toml from within that folder, and write the results over the old ones."""
    name, *arguments = command
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        done = bondfem(name, "case.toml", *arguments, "-o", folder, "--no-report", "--json")
    assert done.exit_code == 0, done.output
    assert json.loads(done.stdout) == read_summary(folder)


@pytest.mark.parametrize("stored", sorted(STORED.glob("format-1-*")), ids=lambda folder: folder.name)
def test_a_stored_case_runs_again_in_its_own_folder(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "results")
    done = bondfem("run", folder / "case.toml", "-o", folder, "--no-report", "--json")
    before = read_summary(stored)
    now = json.loads(done.stdout)
    assert set(before) <= set(now)
    assert all(now[key] == before[key] for key in ("status", "message", "warnings", "dofs"))
    for key in ("peak_load", "initial_stiffness", "dissipated_energy"):
        assert now[key] == pytest.approx(before[key], rel=2e-3)
    old, new = (np.genfromtxt(each / "curve.csv", delimiter=",", names=True) for each in (stored, folder))
    assert old.dtype.names == new.dtype.names


@pytest.mark.parametrize("name", COMMANDS)
def test_released_results_are_given_again_whole(name, tmp_path):
    stored = STORED / name
    if (stored / "case-mesh.geo").exists():
        pytest.importorskip("gmsh")
    folder = shutil.copytree(stored, tmp_path / "results")
    (folder / JOURNAL).unlink(missing_ok=True)  # With it, a sweep would have nothing to run.
    for table in folder.glob("*.csv"):
        if table.name != "simulated.csv":
            table.write_text("stale\n0\n", encoding="utf-8")  # An old table left in place must not pass for a new one.

    run_again(COMMANDS[name], folder)

    comparison = Comparison(
        tolerance=FIT_TOLERANCE if COMMANDS[name][0] == "fit" else TOLERANCE,
        may_gain=any(stored.glob("case-mesh.*")),
    )
    losses = list(comparison.folders(stored, folder))
    assert not losses, "\n".join(losses)


def test_a_released_sweep_that_was_interrupted_resumes(tmp_path):
    stored = STORED / "999d8c4-sweep-interrupted"
    folder = shutil.copytree(stored, tmp_path / "results")

    run_again(SWEEP, folder)

    now = read_summary(folder)
    # A journal serves only the version that wrote it, as docs/sweeps.md says.
    same_version = read_summary(stored)["bondfem_version"] == bf.__version__
    assert now["resumed"] == (2 if same_version else 0)
    assert now["status"] == "complete"
    assert (folder / JOURNAL).read_bytes().startswith((stored / JOURNAL).read_bytes())
    losses = list(Comparison().values(read_summary(STORED / "999d8c4-sweep")["cases"], now["cases"], "cases"))
    assert not losses, "\n".join(losses)


def test_every_stored_folder_is_tested():
    folders = {path.name for path in STORED.iterdir() if path.is_dir() and not path.name.startswith("format-1-")}
    assert folders == {*COMMANDS, "999d8c4-sweep-interrupted"}


def test_the_comparison_finds_a_lost_file_key_and_column_and_a_changed_figure(tmp_path):
    stored = STORED / "999d8c4-fracture"
    folder = shutil.copytree(stored, tmp_path / "results")
    summary = read_summary(folder)
    summary["J"] *= 1.001
    summary["a_new_key"] = 1
    del summary["tips"][0]["K_I"]
    (folder / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    (folder / "curve.csv").unlink()
    growth = (folder / "growth.csv").read_text(encoding="utf-8")
    (folder / "growth.csv").write_text(growth.replace("mode_mix", "mix"), encoding="utf-8")

    file, column, figure, key = Comparison().folders(stored, folder)

    assert file == "curve.csv is gone"
    assert column.startswith("growth.csv had the columns")
    assert figure.startswith("summary.json: J was")
    assert key == "summary.json: tips[0]: K_I is gone"


def test_the_parts_of_a_result_keep_their_attributes():
    """Their classes have no public names, so the record of the interface does not reach them."""
    # Without its material the bond has no strength, so there is no slow cohesive run.
    changes = {"adhesive.material": None, "bond.toughness": [0.2, 0.4]}
    case = bf.load_case(STORED / "999d8c4-compare/case.toml", changes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bf.ResultWarning)
        compared = bf.compare(case)
    method = compared["Goland-Reissner"]
    parts = [
        (method, "name G_I G_II G J max_peel max_shear failure_load differences notes stresses growth edge_moments"),
        (method.stresses, "x peel shear"),
        (method.growth, "crack G_I G_II G mode_mix toughness critical_load critical_displacement"),
    ]
    assert [name for part, names in parts for name in names.split() if not hasattr(part, name)] == []
