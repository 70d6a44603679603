"""The process that does the long work, so that the page stays quick and a job can always be stopped."""

import shutil
import signal
import traceback
import warnings
from collections.abc import Callable
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Literal

import bondfem as bf
from bondfem.app.encoding import to_json
from bondfem.app.faults import faults

Kind = Literal["run", "reduce", "fit"]
CANCELLED = "Cancelled before there was a result."


@dataclass(frozen=True)
class Task:
    """`data` are cases, each followed by the names of its test files, which lie in `folder`/inputs."""

    id: str
    kind: Kind
    folder: Path
    data: list[Any]
    options: dict[str, Any] = field(default_factory=dict)


def work(server: Connection) -> None:
    """Do each Task that comes, and send back changes to its job. Anything else that comes cancels the one in hand."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")  # a result holds its own
    import bondfem.app.findings  # noqa: F401  while the user is still typing

    with suppress(EOFError, OSError):  # the server has ended
        while True:
            if isinstance(task := server.recv(), Task):
                _attempt(task, server)


def _attempt(task: Task, server: Connection) -> None:
    from bondfem.app.findings import findings

    def tell(**changes: Any) -> None:
        server.send((task.id, changes))

    def progress(**changes: Any) -> None:
        tell(**changes)
        if server.poll():
            raise KeyboardInterrupt

    try:
        result = _solve(task, tell, progress)
        tell(state="drawing", text="Drawing the results")
        (task.folder / "result.json").write_text(to_json(findings(result, task.folder)), encoding="utf-8")
    except KeyboardInterrupt:
        tell(state="failed", faults=faults(CANCELLED))
    except Exception as error:
        tell(state="failed", faults=faults(_explained(error)))
    else:
        tell(state="done")
        try:
            tell(downloads=_save(result, task.folder))
        except Exception as error:
            tell(downloads=[], faults=faults(f"There is no report. {_explained(error)}"))
    shutil.rmtree(task.folder / "inputs", ignore_errors=True)


def _solve(task: Task, tell: Callable[..., None], progress: Callable[..., None]) -> Any:
    from bondfem.fem.kernels import COMPILING, on_first_compilation

    def on_step(now: "bf.Progress") -> None:
        text = f"Step {now.step}: {now.load:.5g} N at {now.displacement:.4g} mm"
        progress(fraction=now.fraction, text=text, point=(now.step, now.displacement, now.load))

    def on_run(fraction: float, text: str) -> None:
        progress(fraction=fraction, text=text[:1].upper() + text[1:])

    try:
        with on_first_compilation(lambda: tell(text=COMPILING)):
            if task.kind == "run":
                return bf.run(task.data[0], progress=on_step)
            with chdir(task.folder / "inputs"):  # so that messages give the files' own names
                if task.kind == "fit":
                    return bf.fit(*task.data, progress=on_run, **task.options)
                return bf.reduce(*task.data, **task.options)
    except bf.Interrupted as stop:
        if isinstance(stop.result, bf.Fit) and not stop.result.parameters:
            raise
        return stop.result


def _save(result: Any, folder: Path) -> list[str]:
    """Keeps the report and the tables, and returns their names."""
    saved = result.save(folder / "saved")
    files = [saved / "report.html", *sorted(saved.glob("*.csv")), *saved.glob("bond.toml")]
    names = [file.replace(folder / file.name).name for file in files]
    shutil.rmtree(saved)
    return names


def _explained(error: Exception) -> str:
    if isinstance(error, bf.InputError):
        return str(error)
    traceback.print_exception(error)
    return f"bondfem failed unexpectedly ({type(error).__name__}). The terminal that it runs in has the details."
