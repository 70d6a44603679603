"""The curves that a command is given, each with its own case."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.case.case import Case, joint_of
from bondfem.case.joint import Joint
from bondfem.errors import InputError
from bondfem.lab.dimensions import MAX_SPECIMENS, Dimensions
from bondfem.lab.layout import LEAST_ROWS
from bondfem.lab.options import Options
from bondfem.lab.reading import Record, printable, read_records
from bondfem.specimens.lap import LapJoint
from bondfem.tables.table import BadKey

BEAM_TESTS = ("dcb", "enf", "mmb")  # these and lap joints can be reduced
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".tra", ".raw", ".prn", ".asc", ".xlsx", ".xlsm", ".xls")


def gather(case: Case, data: Iterable[Any], table: Path | None, options: Options) -> list[tuple[Record, Joint]]:
    """A Case among the data holds for the curves after it."""
    if not isinstance(case, Case):
        raise InputError(f"a Case comes first, not a {type(case).__name__}; read a file with load_case")
    items = list(_flattened(data, table))
    for item, following in zip([case, *items], [*items, case], strict=True):
        if isinstance(item, Case) and isinstance(following, Case):
            raise InputError("a case has no curves; put one or more data files after each case")
    paths = [item.resolve() for item in items if isinstance(item, Path)]
    if len(items) > MAX_SPECIMENS:
        raise InputError(f"{len(items):,} files are over the limit of {MAX_SPECIMENS}; take them in parts")
    if twice := [path for path in paths if paths.count(path) > 1]:
        raise InputError(f"{twice[0]}: is given twice, and would count twice in the mean; give it once")
    dimensions = Dimensions.read(table) if table else None
    tests: list[tuple[Record, Joint]] = []
    for item in items:
        if isinstance(item, Case):
            case = item
            continue
        for record in read_records(item, options) if isinstance(item, Path) else [_record(item, len(tests) + 1)]:
            own = dimensions.case_for(record, case) if dimensions else case
            tests.append((record, _joint(own, record.name)))
    return tests


def _flattened(data: Iterable[Any], table: Path | None) -> Iterator[Any]:
    for item in data:
        if isinstance(item, list | tuple | Iterator):
            yield from _flattened(item, table)
        elif isinstance(item, str | os.PathLike):
            yield from _files(Path(item), table)
        else:
            yield item


def _files(path: Path, table: Path | None) -> list[Path]:
    """A folder stands for the data files in it. The table of dimensions is never a curve."""
    try:
        found = [path]
        if path.is_dir():
            found = sorted(f for f in path.iterdir() if f.suffix.lower() in _SUFFIXES and f.name[0] not in ".~")
            if not found:
                raise InputError(f"{path}: holds no data files ({' '.join(_SUFFIXES)}); name the files")
        return [file for file in found if not (table and file.resolve() == table.resolve())]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the name") from None


def _record(item: Any, number: int) -> Record:
    """From arrays in N and mm."""
    if not isinstance(item, Mapping):
        item = {key: getattr(item, key) for key in ("displacement", "load", "crack_length") if hasattr(item, key)}
    name = printable(str(item.get("name", f"curve {number}")))
    problem = (
        f"{name}: give a path, a Curve, or a dict of displacement and load, with {LEAST_ROWS} or more finite numbers "
        "in each and as many in both; it may also have crack_length and name"
    )
    try:
        displacement, load = np.array([item["displacement"], item["load"]], float)
        crack = np.array(item.get("crack_length", load * np.nan), float)
    except (KeyError, TypeError, ValueError):
        raise InputError(problem) from None
    whole = load.ndim == 1 and len(load) >= LEAST_ROWS and np.isfinite(displacement + load).all()
    if not whole or crack.shape != load.shape or item.keys() - {"displacement", "load", "crack_length", "name"}:
        raise InputError(problem)
    return Record(name, np.arange(len(load)) + 1, displacement, load, np.where(np.isinf(crack), np.nan, crack))


def _joint(case: Case, name: str) -> Joint:
    joint = joint_of(case)
    specimen = joint.case.specimen
    if isinstance(specimen, LapJoint):
        return joint
    if specimen.kind not in BEAM_TESTS:
        problem = BadKey("specimen.kind", f"{specimen.kind} has no reduction; use dcb, enf, mmb or a lap joint")
    elif joint.beam is None:
        problem = BadKey("adherend", "the methods need two like arms; give one thickness and material for both")
    elif specimen.beam_test(joint.beam) is None:
        problem = BadKey("specimen.lever", "under a third of the half-span it does not open the crack; use an enf")
    else:
        return joint
    raise InputError(f"{name}: in its case, {problem}")
