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


@cache
def library() -> tuple[LibraryEntry, ...]:
    text = files("bondfem.materials").joinpath("library.toml").read_text(encoding="utf-8")
    return tuple(LibraryEntry(name, **entry) for name, entry in tomllib.loads(text).items())


def find_material(name: str) -> LibraryEntry:
    """The entry of this name, whatever its letter case and punctuation. Raises ValueError."""
    entries = {_key(entry.name): entry for entry in library()}
    if _key(name) in entries:
        return entries[_key(name)]
    close = difflib.get_close_matches(_key(name), entries, n=1, cutoff=0.5)
    hint = f'did you mean "{entries[close[0]].name}"? ' if close else ""
    raise ValueError(f"not in the library; {hint}`bondfem materials` lists it")


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower()).replace("aluminum", "aluminium")
