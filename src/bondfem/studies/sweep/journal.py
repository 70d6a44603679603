"""The cases that a sweep has finished, each on disk as soon as it is known, so that a killed sweep can resume."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bondfem.errors import InputError
from bondfem.notices import Notice, warning_fields

JOURNAL = "sweep-journal.jsonl"


class Journal:
    """The file has a line of JSON for each case. Lines are only ever added, and a damaged one is passed over."""

    def __init__(self, folder: Path | None) -> None:
        self._path = folder / JOURNAL if folder else None
        self.finished: dict[str, dict[str, Any]] = {}
        if self._path and self._path.is_file():
            with self._reported(), self._path.open("rb") as file:
                for line in file:
                    with suppress(ValueError, TypeError, KeyError, RecursionError):
                        entry = json.loads(line)
                        summary = _with_codes(entry["summary"])
                        if _is_whole(summary):
                            self.finished[entry["case"]] = summary

    def add(self, identity: str, summary: dict[str, Any]) -> None:
        if not (self._path and identity):
            return
        line = json.dumps({"case": identity, "summary": summary}).encode() + b"\n"
        with self._reported():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a+b") as file:
                file.seek(max(file.tell() - 1, 0))
                if file.read(1) not in (b"", b"\n"):  # the last line was cut short
                    line = b"\n" + line
                file.write(line)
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


def _with_codes(summary: dict[str, Any]) -> dict[str, Any]:
    """Complete a case that was recorded before summaries had codes."""
    if "warning_codes" in summary:
        return summary
    notices = [Notice("unclassified", text) for text in summary["warnings"]]
    # An interrupted case is never recorded, so one that stopped had stalled. Why any other ended is not known.
    stop_reason = "stalled" if summary["status"] == "stopped" else None
    return summary | warning_fields(notices) | {"stop_reason": stop_reason}


def _is_whole(summary: dict[str, Any]) -> bool:
    return isinstance(summary["status"], str) and len(summary["warning_codes"]) == len(summary["warnings"])
