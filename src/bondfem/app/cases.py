"""Cases as the page holds them: the tables of a case file, just as they are written."""

import hashlib
import json
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bondfem.app.editing import edited
from bondfem.app.folder import Folder
from bondfem.case.case import Case
from bondfem.case.own_materials import MATERIALS_FILE, with_own_materials
from bondfem.case.toml_text import parse_toml
from bondfem.case.writing import case_text
from bondfem.errors import InputError
from bondfem.specimens import KINDS, UserMesh
from bondfem.tables.table import explain

Tables = dict[str, Any]

# A mesh's file, and a deck or a script that it names, could lie anywhere.
BUILT_IN = {kind: specimen for kind, specimen in KINDS.items() if not issubclass(specimen, UserMesh)}


def built_case(tables: Tables, folder: Folder) -> Case:
    """Raises InputError, with a line for each fault."""
    _check_built_in(tables)
    materials = None
    with suppress(InputError):  # a link, which the list of materials reports
        materials = folder.file(MATERIALS_FILE)
    try:
        return Case.model_validate(with_own_materials(deepcopy(tables), materials))
    except ValidationError as error:
        raise InputError("\n".join(explain(error))) from None
    except RecursionError:
        raise InputError("The case's tables are nested too deeply.") from None


def fingerprint(case: Case) -> str:
    """The same for two cases only if they give the same result."""
    return hashlib.sha256(case_text(case.model_copy(update={"title": ""})).encode()).hexdigest()


def open_case(name: str, folder: Folder) -> dict[str, Any]:
    """A case with faults opens too, so that they can be mended in the form."""
    text = folder.read(name)
    tables = parse_toml(text, Path(name))
    try:
        _check_built_in(tables)
        json.dumps(tables, allow_nan=False)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (TypeError, ValueError):
        raise InputError(f"{name}: holds a date, nan or inf; write a number, or put text in quotes") from None
    return {"tables": tables, "text": text}


def save_case(name: str, tables: Tables, original: str, replace: bool, folder: Folder) -> str:
    """Returns the text. `original` is that of the file that the case was opened from."""
    if name.lower() == MATERIALS_FILE:
        raise InputError(f"name: {MATERIALS_FILE} holds your materials; choose another name")
    built_case(tables, folder)
    folder.write(name, text := edited(original, tables), replace)
    return text


def _check_built_in(tables: Tables) -> None:
    kind = specimen.get("kind") if isinstance(specimen := tables.get("specimen"), dict) else None
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError("specimen.kind: missing or unknown; choose from " + ", ".join(BUILT_IN))
    if kind not in BUILT_IN:
        raise InputError("specimen.kind: your own meshes and decks run from the command line only; use `bondfem run`")
