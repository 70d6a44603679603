"""Listing materials, and keeping the user's own in the working folder."""

import json
import threading
from pathlib import Path
from typing import Any

from bondfem.app.editing import edited
from bondfem.app.faults import Exists
from bondfem.app.folder import Folder
from bondfem.case.library import library, name_key
from bondfem.case.own_materials import MATERIALS_FILE, checked_entry, in_library
from bondfem.case.toml_text import parse_toml
from bondfem.errors import InputError

_editing = threading.Lock()


def list_materials(folder: Folder) -> dict[str, Any]:
    """The user's own as they are written, then the library's; and what is wrong with the user's file."""
    own, problems = [], []
    try:
        for name, keys in _read(folder)[1].items():
            try:
                checked_entry(name, keys)
            except InputError as error:
                problems.append(f'"{name}" in {MATERIALS_FILE}: {error}')
            if isinstance(keys, dict):
                own.append(json.loads(json.dumps(keys, default=str)) | {"name": name, "own": True})
    except InputError as error:
        problems.append(str(error))
    return {"entries": own + [vars(entry) | {"own": False} for entry in library()], "problems": problems}


def save_material(name: str, keys: dict[str, Any] | None, replace: bool, folder: Folder) -> None:
    """No `keys` removes it."""
    if keys is not None:
        if not name_key(name) or len(name) > 100:
            raise InputError("name: give a name, of at most 100 characters")
        if in_library(name):
            raise InputError("name: the library has a material of this name; choose another")
        checked_entry(name, keys)
    with _editing:
        text, entries = _read(folder)
        same = [written for written in entries if name_key(written) == name_key(name)]
        if same and not replace:
            raise Exists(f'"{same[0]}" is already among your materials, and cases that name it would change.')
        kept = {written: entry for written, entry in entries.items() if written not in same}
        folder.write(MATERIALS_FILE, edited(text, kept if keys is None else kept | {name: keys}), replace=True)


def _read(folder: Folder) -> tuple[str, dict[str, Any]]:
    text = folder.read(MATERIALS_FILE) if folder.file(MATERIALS_FILE).exists() else ""
    return text, parse_toml(text, Path(MATERIALS_FILE))
