"""The results folder. It is written aside and moved in, so a failure leaves earlier results whole."""

import json
import shutil
import tempfile
from dataclasses import astuple
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bondfem.analyses.interrupts import deferred_interrupt
from bondfem.case.file import case_text
from bondfem.errors import InputError

if TYPE_CHECKING:
    from bondfem.analyses.result import Debonding

_FILES = ("summary.json", "curve.csv", "case.toml", "report.html", "fields.pvd")
_COLUMNS = "displacement_mm,load_N,crack_length_mm,work_Nmm,strain_energy_Nmm,dissipated_Nmm"
_CASE_HEADER = "# N, mm and MPa, with every default filled in. Mesh keys that are absent are automatic.\n"


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The folder's summary, or None if it holds no results of ours."""
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        return None
    return summary if isinstance(summary, dict) and "format_version" in summary else None


def check_folder(folder: Path) -> None:
    """Raise InputError unless results can go here without replacing anything but earlier results."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir() or (folder / "fields").is_file():
            blocker = folder / "fields" if nearest.is_dir() else nearest
            raise InputError(f"{blocker}: is a file, so the results cannot go in {folder}; choose another folder")
        tempfile.TemporaryFile(dir=nearest).close()
        clashes = _result_files(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
    if clashes and read_summary(folder) is None:
        raise InputError(
            f"{folder}: is not a results folder, and its {clashes[0]} would be overwritten; choose another folder"
        )


def save_results(result: "Debonding", folder: Path, report: bool) -> Path | None:
    """Partial results never replace complete ones: those are moved aside, to the folder that is returned."""
    check_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as scratch:
            _write(result, Path(scratch, "new"), report)
            keep = result.status != "complete" and (read_summary(folder) or {}).get("status") == "complete"
            aside = _unused_name(folder) if keep else Path(scratch, "old")
            with deferred_interrupt():
                _swap(folder, Path(scratch, "new"), aside)
    except OSError as error:
        raise InputError(f"{folder}: the results could not be written ({error}); free it or choose another") from None
    return aside if keep else None


def _write(result: "Debonding", folder: Path, report: bool) -> None:
    folder.mkdir()
    summary = json.dumps(result.summary, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(summary + "\n", encoding="utf-8")
    (folder / "case.toml").write_text(_CASE_HEADER + case_text(result.case), encoding="utf-8")
    table = np.column_stack(astuple(result.curve))
    np.savetxt(folder / "curve.csv", table, fmt="%.12g", delimiter=",", header=_COLUMNS, comments="")
    if report:
        from bondfem.report.field_files import write_fields
        from bondfem.report.page import page

        write_fields(result._fields, folder)
        (folder / "report.html").write_text(page(result), encoding="utf-8")


def _result_files(folder: Path) -> list[Path]:
    """Those of our files that the folder holds, relative to it. The user's own files are left alone."""
    files = [*(folder / name for name in _FILES), *sorted(folder.glob("fields/step_[0-9]*.vtu"))]
    return [file.relative_to(folder) for file in files if file.exists()]


def _swap(folder: Path, new: Path, aside: Path) -> None:
    """Move the folder's results aside and the new ones in, or undo it all. The summary goes first and comes last."""
    moves = [(folder / file, aside / file) for file in _result_files(folder)]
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
