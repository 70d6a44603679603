"""Talking to the terminal. Users' text is never taken as markup or as control codes."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from bondfem.errors import InputError

if TYPE_CHECKING:
    from bondfem.fem.response import Progress

MISSED, BAD_INPUT, STOPPED, INTERRUPTED = 1, 2, 3, 130


def say(text: str, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", error=True)


def say_saved(summary: Mapping[str, Any], folder: Path, moved: Path | None) -> None:
    if summary["status"] == "stopped":
        say(f"{summary['message']} These partial results are saved in {folder}.", error=True)
    if moved:
        say(f"The earlier, complete results are kept in {moved}.", error=True)


def exit_status(status: str, interrupted: bool) -> int:
    return INTERRUPTED if interrupted else 0 if status == "complete" else STOPPED


def aligned(rows: list[list[str]]) -> list[str]:
    """A table's lines."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn bad input and Ctrl-C into a message and an exit status."""
    try:
        yield
    except InputError as error:
        say(f"Error: {error}", error=True)
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        say("Interrupted.", error=True)
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Add the file's name to errors from code that never saw the file."""
    try:
        yield
    except InputError as error:
        own = str(error).startswith((f"{path.name}:", f"{path.name},"))  # a deck names itself
        raise InputError(str(error) if own else f"{path}: {error}") from None


@contextmanager
def progress_display(quiet: bool) -> Iterator[Callable[["Progress"], None] | None]:
    """A bar on a terminal, and a line every few seconds in a log."""

    def words(now: "Progress") -> str:
        return f"step {now.step}: {now.load:.5g} N at {now.displacement:.4g} mm"

    if quiet:
        yield None
    elif sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        columns = (
            progress.BarColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}"),
        )
        with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("starting", total=1)
            yield lambda now: bar.update(task, completed=min(now.fraction, 0.99), description=words(now))
    else:
        log = _log()
        yield lambda now: log(now.fraction, words(now))


@contextmanager
def share_display(quiet: bool) -> Iterator[Callable[[float, str], None] | None]:
    """One line that is rewritten on a terminal, and a line every few seconds in a log."""
    if quiet:
        yield None
    elif sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status("starting the first run") as status:
            yield lambda fraction, text: status.update(f"{fraction:4.0%} {text}")
    else:
        yield _log()


def _log() -> Callable[[float, str], None]:
    due = 0.0

    def log(fraction: float, text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 2
            say(f"{fraction:4.0%} {text}", error=True)

    return log
