"""The cases of a sweep: each row of a table of specimens, at each point of a grid."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from bondfem.build.meshes.source import whole_file
from bondfem.case.case import Case
from bondfem.case.changing import advice, changed, full_key, value_of
from bondfem.case.file import parse_override
from bondfem.case.writing import case_text
from bondfem.errors import InputError
from bondfem.fem.materials.custom import CustomLaw
from bondfem.notices import Notice
from bondfem.specimens.user_mesh import UserMesh
from bondfem.studies.sweep.table import MAX_CASES, Specimen, read_specimens
from bondfem.version import __version__


@dataclass(frozen=True)
class Variant:
    """One case of a sweep. It carries a user's mesh with it, so that it runs on any machine."""

    notes: dict[str, str]  # the table's columns that are no keys
    values: dict[str, Any]  # of the keys that change: in N, mm and MPa, or as written if the case is refused
    case: Case | None = None
    mesh: bytes | None = None
    identity: str = ""  # the same for the same input; empty if that cannot be told
    refusal: str = ""


@dataclass(frozen=True)
class SweepPlan:
    """Making one checks the input, and starts no run."""

    case: Case
    keys: list[str]
    variants: list[Variant]
    warnings: list[Notice]
    table: Path | None

    @classmethod
    def of(
        cls, case: Case, vary: Mapping[str, Iterable[Any]], table: Path | None, materials: Path | None = None
    ) -> "SweepPlan":
        grid = _grid(case, vary)
        if not (grid or table):
            raise InputError("nothing is varied; give --vary KEY=V1,V2 or --table FILE")
        if table:
            specimens, warnings = read_specimens(table, case)
        else:
            specimens = [Specimen({}, {})]
            warnings = []
        tabled = list(dict.fromkeys(key for specimen in specimens for key in specimen.keys))
        both = [key for key in tabled if key in grid]
        if both:
            raise InputError(f"{table}: {both[0]} is in the table and is varied too; leave out one")
        count = len(specimens) * math.prod(map(len, grid.values()))
        if count > MAX_CASES:
            raise InputError(f"the sweep has {count:,} cases, over the limit of {MAX_CASES:,}; split it")
        varied = [*tabled, *grid]

        @cache
        def mesh(file: str) -> tuple[bytes, str]:
            data = whole_file(Path(file))
            return data, hashlib.sha256(data).hexdigest()

        def variant(specimen: Specimen, point: Sequence[Any]) -> Variant:
            keys = specimen.keys | dict(zip(grid, point, strict=True))
            written = {key: _plain(keys.get(key)) for key in varied}
            data = None
            digest = ""
            try:
                own = changed(case, keys, materials)
                if isinstance(own.specimen, UserMesh):
                    data, digest = mesh(own.specimen.file)
            except InputError as error:
                return Variant(specimen.notes, written, refusal=specimen.place + str(error))
            values = {}
            for key in varied:
                value = value_of(own, key)
                values[key] = written[key] if value is None else value
            return Variant(specimen.notes, values, own, data, _identity(own, digest))

        variants = [variant(specimen, point) for specimen in specimens for point in product(*grid.values())]
        if all(each.refusal for each in variants):
            raise InputError(f"no case of the sweep can run. The first: {variants[0].refusal}")
        return cls(case, varied, variants, warnings, table)


def _identity(case: Case, mesh_digest: str) -> str:
    """A digest of all that the result depends on. A CustomLaw is code, so a case with one has none."""
    if isinstance(case.bond.law, CustomLaw):
        return ""
    return hashlib.sha256(f"{__version__}\n{mesh_digest}\n{case_text(case)}".encode()).hexdigest()


def parse_vary(settings: Iterable[str]) -> dict[str, list[Any]]:
    """Read settings of the form `KEY=V1,V2,...`. Commas within brackets or quotes belong to a value."""
    vary: dict[str, list[Any]] = {}
    for setting in settings:
        key, _, listed = (part.strip() for part in setting.partition("="))
        if not (key and listed):
            raise InputError(f"--vary {setting}: write it as table.key=V1,V2,...")
        if key in vary:
            raise InputError(f"--vary {key}: it is varied twice; give all its values at once")
        texts = [""]
        depth = 0
        for piece in re.findall(r"\"[^\"]*\"|'[^']*'|.", listed.removesuffix(","), re.DOTALL):
            if piece == "[":
                depth += 1
            elif piece == "]":
                depth -= 1
            if piece == "," and not depth:
                texts.append("")
            else:
                texts[-1] += piece
        if depth or not all(map(str.strip, texts)):
            raise InputError(f"--vary {setting}: a value is empty, or a bracket is open; write V1,V2 or [1,2],[3,4]")
        vary[key] = [parse_override(f"{key}={text}")[1] for text in texts]
    return vary


def _grid(case: Case, vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for name, values in vary.items():
        key = full_key(case, name)
        if key is None:
            raise InputError(f"{name[:60]}: unknown key; {advice(case, name)}")
        if key in grid:
            raise InputError(f"{key}: it is varied twice; give all its values at once")
        is_list = isinstance(values, Iterable) and not isinstance(values, str)
        grid[key] = list(values) if is_list else []
        if not grid[key]:
            raise InputError(f"{key}: give a list of its values")
    return grid


def _plain(value: Any) -> Any:
    """The value in a form that JSON can hold."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    return str(value)
