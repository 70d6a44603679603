"""The results folder. It is written aside and moved in, so a failure leaves earlier results whole."""

import csv
import json
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.case.schema import CaseTables
from bondfem.case.writing import case_text
from bondfem.errors import InputError
from bondfem.interrupts import deferred_interrupt

_FILES = ("summary.json", "case.toml", "report.html", "fields.pvd")
# The other files of each analysis, by the summary's name for it.
_OWN_FILES = {
    "debonding": ("curve.csv",),
    "fracture": ("curve.csv", "growth.csv"),
    "corner": ("stresses.csv",),
    "closed-form": ("stresses.csv", "growth.csv"),
    "compare": ("comparison.csv",),
    "reduce": ("specimens.csv", "r-curves.csv"),
    "fit": ("bond.toml", "fit.csv"),
    "sweep": ("sweep.csv", "sweep.png"),
}
MESH_COPY = "case-mesh"  # with the suffix of the user's mesh, so that case.toml runs from the folder
_CASE_HEADER = "# N, mm and MPa, with every default filled in. Mesh keys that are absent are automatic.\n"


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The folder's summary, or None if it holds no results of ours."""
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        return None
    return summary if isinstance(summary, dict) and "format_version" in summary else None


def check_folder(folder: Path, analysis: str, inputs: Iterable[Path | None] = ()) -> None:
    """Raise InputError unless results can go here without replacing anything but earlier results.

    Even those must not be among the `inputs` that the new ones come from.
    """
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir() or (folder / "fields").is_file():
            blocker = folder / "fields" if nearest.is_dir() else nearest
            raise InputError(f"{blocker}: is a file, so the results cannot go in {folder}; choose another folder")
        tempfile.TemporaryFile(dir=nearest).close()
        earlier = _result_files(folder) if read_summary(folder) else []
        clashes = [file for file in _result_files(folder, analysis) if file not in earlier]
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
    for path in filter(None, inputs):
        if path.resolve() in [(folder / file).resolve() for file in earlier]:
            raise InputError(f"{folder}: new results there would replace {path}, an input; choose another folder")
    if clashes:
        reason = "holds other results" if earlier else "is not a results folder"
        raise InputError(f"{folder}: {reason}, and its {clashes[0]} would be overwritten; choose another folder")


def save_folder(
    folder: Path, summary: Mapping[str, Any], case: CaseTables | None, write: Callable[[Path], None]
) -> Path | None:
    """Save the summary, the case, and the files that `write` puts in the draft folder that it is given.

    Complete results are never replaced by partial ones, or by another command's. They are moved aside, to the
    folder that is returned.
    """
    check_folder(folder, summary["analysis"])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as scratch:
            draft = Path(scratch, "new")
            draft.mkdir()
            (draft / "summary.json").write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")
            if case:
                (draft / "case.toml").write_text(_CASE_HEADER + case_text(case), encoding="utf-8")
            write(draft)
            earlier = read_summary(folder) or {}
            keep = earlier.get("status") == "complete" and (
                summary["status"] != "complete" or _command(earlier) != _command(summary)
            )
            aside = _unused_name(folder) if keep else Path(scratch, "old")
            with deferred_interrupt():
                _swap(folder, draft, aside)
    except OSError as error:
        raise InputError(f"{folder}: the results could not be written ({error}); free it or choose another") from None
    return aside if keep else None


def _command(summary: Mapping[str, Any]) -> str:
    return summary["analysis"] if summary.get("analysis") in ("compare", "reduce", "fit", "sweep") else "run"


def write_table(path: Path, header: str, columns: Sequence[Floats]) -> None:
    """Numbers as CSV. A value that is not known (NaN) is an empty cell."""
    rows = (",".join("" if np.isnan(value) else f"{value:.12g}" for value in row) for row in zip(*columns, strict=True))
    path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Numbers and users' text as CSV."""
    names = list({name: None for row in rows for name in row})
    # Excel reads accents rightly only after a byte-order mark.
    with path.open("w", encoding="utf-8" if str(rows).isascii() else "utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(map(_cell, names))
        writer.writerows([_cell(row.get(name)) for name in names] for row in rows)


def _cell(value: Any) -> Any:
    """Text never starts a formula, wherever a spreadsheet may split it."""
    if isinstance(value, str):
        return ";".join("'" * part.lstrip(' "\t\r\n').startswith(tuple("=+-@")) + part for part in value.split(";"))
    return float(f"{value:.8g}") if isinstance(value, float) else value


def _result_files(folder: Path, analysis: str | None = None) -> list[Path]:
    """The files of the results that the folder holds, or of this analysis. The user's own files are left alone."""
    own = _OWN_FILES.get(analysis or str((read_summary(folder) or {}).get("analysis", "debonding")), ())
    files = [*(folder / name for name in (*_FILES, *own)), *sorted(folder.glob("fields/step_[0-9]*.vtu"))]
    files += sorted(folder.glob(f"{MESH_COPY}.*"))
    return [file.relative_to(folder) for file in files if file.exists()]


def _swap(folder: Path, new: Path, aside: Path) -> None:
    """Move the folder's results aside and the new ones in, or undo it all. The summary goes first and comes last."""
    moves = [(folder / file, aside / file) for file in _result_files(folder) if read_summary(folder)]
    moves += [(new / file, folder / file) for file in reversed(_result_files(new))]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True)
            shutil.move(source, target)
            done.append((source, target))
    except OSError:  # as when a spreadsheet holds curve.csv open
        for source, target in reversed(done):
            shutil.move(target, source)
        raise
    if (folder / "fields").is_dir() and not any((folder / "fields").iterdir()):
        (folder / "fields").rmdir()


def _unused_name(folder: Path) -> Path:
    folder = folder.resolve()
    names = (folder.with_name(f"{folder.name}_previous{n if n > 1 else ''}") for n in count(1))
    return next(name for name in names if not name.exists())


def default_folder(case_file: Path, analysis: str) -> Path:
    """For a command other than `run`, which leaves another's results of the same case in place."""
    usual = Path(f"{case_file.stem}_results")
    earlier = read_summary(usual)
    taken = earlier is not None and earlier.get("analysis") != analysis
    return Path(f"{case_file.stem}_{analysis}_results") if taken else usual
