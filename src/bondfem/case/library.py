"""Named materials, each with its source."""

import difflib
import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any


@dataclass(frozen=True)
class LibraryEntry:
    name: str
    source: str
    elastic: dict[str, float] = field(default_factory=dict)
    bond: dict[str, Any] = field(default_factory=dict)


class OwnName(str):
    """The name of a user's own material. It carries its entry, so that a case needs no file once it is read."""

    entry: LibraryEntry
    written: dict[str, Any]  # the entry as the user gave it


@cache
def library() -> tuple[LibraryEntry, ...]:
    text = files("bondfem.case").joinpath("library.toml").read_text(encoding="utf-8")
    return tuple(LibraryEntry(name, **entry) for name, entry in tomllib.loads(text).items())


def find_material(name: str) -> LibraryEntry:
    """The entry of this name, whatever its letter case and punctuation. Raises ValueError."""
    if isinstance(name, OwnName):
        return name.entry
    entries = {name_key(entry.name): entry for entry in library()}
    if name_key(name) in entries:
        return entries[name_key(name)]
    close = difflib.get_close_matches(name_key(name), entries, n=1, cutoff=0.5)
    hint = f'did you mean "{entries[close[0]].name}"? ' if close else ""
    raise ValueError(f"not in the library; {hint}`bondfem materials` lists it")


def name_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower()).replace("aluminum", "aluminium")
