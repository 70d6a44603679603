"""Public names that load on first use, so that `bondfem --help` needs none of the heavy libraries."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any


def load_name(package: str, homes: Mapping[str, Sequence[str]], name: str) -> Any:
    """For a package's `__getattr__`. `homes` lists the public names in each of its modules."""
    for home, names in homes.items():
        if name in names:
            return getattr(import_module(f"{package}.{home}"), name)
    raise AttributeError(f"module {package!r} has no attribute {name!r}")
