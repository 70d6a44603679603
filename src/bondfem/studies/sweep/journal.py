"""The cases that a sweep has finished, each on disk as soon as it is known, so that a killed sweep can resume."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bondfem.errors import InputError

JOURNAL = "sweep-journal.jsonl"


class Journal:
    """A line of JSON for each case. Lines are only ever added, and a damaged one is passed over."""

    def __init__(self, folder: Path | None) -> None:
        self._path = folder / JOURNAL if folder else None
        self.finished: dict[str, dict[str, Any]] = {}
        if self._path and self._path.is_file():
            with self._reported(), self._path.open("rb") as file:
                for line in file:
                    with suppress(ValueError, TypeError, KeyError, RecursionError):
                        entry = json.loads(line)
                        if isinstance(entry["summary"]["status"], str):
                            self.finished[entry["case"]] = entry["summary"]

    def add(self, identity: str, summary: dict[str, Any]) -> None:
        if self._path and identity:
            with self._reported():
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a+b") as file:
                    file.seek(max(file.tell() - 1, 0))
                    cut_short = file.read(1) not in (b"", b"\n")
                    file.write(b"\n" * cut_short + json.dumps({"case": identity, "summary": summary}).encode() + b"\n")
                    file.flush()
                    os.fsync(file.fileno())

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot be used ({error.strerror}); free it or choose another folder"
            ) from None
