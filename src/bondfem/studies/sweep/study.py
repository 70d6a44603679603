"""Many variants of a case, here or on any executor. One that fails is a row with its reason."""

import json
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from bondfem.analyses.kinds import analyse, grid_for
from bondfem.bodies.building import described
from bondfem.case.case import Case
from bondfem.errors import InputError
from bondfem.interrupts import INTERRUPTED, STALLED, poll_interrupt
from bondfem.studies.executors import LOST, submitted, was_lost
from bondfem.studies.sweep.journal import Journal
from bondfem.studies.sweep.plan import SweepPlan, Variant

Summary = dict[str, Any]
_MOST_SENT, _MOST_SENT_BYTES = 1000, 1e9  # to an executor at a time
_MOST_TOLD = 12  # warnings, and cases in each
_SHARED = ("format_version", "bondfem_version", "title")


@dataclass(frozen=True, eq=False)
class Swept:
    """Each of `cases` holds its `number`, `notes` and `values`, then its run's summary, or why there is none."""

    status: Literal["complete", "stopped"]
    message: str
    warnings: list[str]
    keys: list[str]
    cases: list[Summary]
    failed: int
    resumed: int
    dofs: int
    solve_seconds: float
    case: Case = field(repr=False)
    _interrupted: bool = field(repr=False)
    _table: Path | None = field(repr=False)


def run_variant(variant: Variant) -> Summary:
    """What goes in and out can be pickled."""
    case = variant.case
    assert case
    with tempfile.TemporaryDirectory() as folder:
        if variant.mesh is not None:
            (copy := Path(folder, Path(case.specimen.given()["file"].replace("\\", "/")).name)).write_bytes(
                variant.mesh
            )
            case = case.model_copy(update={"specimen": case.specimen.replace(file=str(copy))})
        try:
            result = analyse(joint := described(case), grid_for(joint))
        except InputError as error:
            return _failure(str(error).replace(str(Path(folder, "_"))[:-1], ""))
    if result.interrupted:
        raise KeyboardInterrupt
    return {key: value for key, value in json.loads(json.dumps(result.summary)).items() if key not in _SHARED}


def run_sweep(
    plan: SweepPlan, journal: Journal, executor: Executor | None, progress: Callable[[float, str], None] | None
) -> Swept:
    """After Ctrl-C, or the loss of the executor, the result is "stopped" and holds the cases that finished."""
    begun, variants, stopped = time.perf_counter(), plan.variants, ""
    found = {at: journal.finished[v.identity] for at, v in enumerate(variants) if v.identity in journal.finished}
    resumed = len(found)
    found |= {at: _failure(variant.refusal) for at, variant in enumerate(variants) if variant.refusal}
    left = {at: variant for at, variant in enumerate(variants) if at not in found}
    try:
        for at, outcome in _outcomes(left, executor) if executor else _in_turn(left):
            if isinstance(outcome, BaseException):  # not the input's fault, so a later sweep tries it again
                outcome = _failure(f"The run broke down ({type(outcome).__name__}: {outcome})")
            else:
                journal.add(variants[at].identity, outcome)
            found[at] = outcome
            if progress:
                progress(len(found) / len(variants), f"{len(found)} of {len(variants)} cases")
    except KeyboardInterrupt:
        stopped = INTERRUPTED
    except ConnectionError as error:
        stopped = f"{STALLED} ({error})"

    waiting = {"status": "not run", "message": "The sweep stopped before this case finished.", "warnings": []}
    cases: list[Summary] = [
        {"number": at + 1, "notes": v.notes, "values": v.values} | found.get(at, waiting)
        for at, v in enumerate(variants)
    ]
    failed = [each for each in cases if each["status"] in ("failed", "stopped")]
    message = f"Swept {len(cases)} cases" + f", of which {len(failed)} did not run to their end" * bool(failed) + "."
    if stopped:
        message = f"{stopped} after {len(found)} of {len(cases)} cases. The same sweep again runs the rest."
    return Swept(
        status="stopped" if stopped else "complete",
        message=message + f" {resumed} had finished before, and were not run again." * bool(resumed),
        warnings=plan.warnings + _gathered(cases),
        keys=plan.keys,
        cases=cases,
        failed=len(failed),
        resumed=resumed,
        dofs=max(each.get("dofs", 0) for each in cases),
        solve_seconds=time.perf_counter() - begun,
        case=plan.case,
        _interrupted=stopped == INTERRUPTED,
        _table=plan.table,
    )


def _failure(reason: str) -> Summary:
    return {"status": "failed", "message": " ".join(reason.split()), "warnings": []}


def _gathered(cases: list[Summary]) -> list[str]:
    """Each reason and warning once, after the cases that it is about."""
    about: dict[str, list[str]] = {}
    most = _MOST_TOLD
    for texts in (lambda c: [c["message"]] * (c["status"] in ("failed", "stopped")), lambda c: c["warnings"]):
        for each in cases:
            for text in texts(each):
                about.setdefault(text, []).append(str(each["number"]))
    lines = [
        f"Case{'s' * (len(numbers) > 1)} {', '.join(numbers[:most])}{' and more' * (len(numbers) > most)}: {text}"
        for text, numbers in about.items()
    ]
    return lines[:most] + [f"{len(lines) - most} more warnings are in the table."] * (len(lines) > most)


def _in_turn(variants: dict[int, Variant]) -> Iterator[tuple[int, Summary | BaseException]]:
    for at, variant in variants.items():
        poll_interrupt()
        try:
            outcome: Summary | Exception = run_variant(variant)
        except Exception as error:
            outcome = error
        yield at, outcome


def _outcomes(variants: dict[int, Variant], executor: Executor) -> Iterator[tuple[int, Summary | BaseException]]:
    """A worker process that dies breaks every run in hand. The first of those then goes alone, to find the cause."""
    left = dict(variants)
    while left:
        for at, outcome in _side_by_side(dict(left), executor):
            if not isinstance(outcome, BrokenExecutor):
                del left[at]
                yield at, outcome
        if left:
            first = next(iter(left))
            yield from _side_by_side({first: left.pop(first)}, executor)


def _side_by_side(waiting: dict[int, Variant], executor: Executor) -> Iterator[tuple[int, Summary | BaseException]]:
    """As they finish. It sends no more once one has broken the executor."""
    sent: dict[Future[Summary], int] = {}
    room = min(_MOST_SENT, int(_MOST_SENT_BYTES / max(len(v.mesh or b"") + 1 for v in waiting.values())) + 1)
    try:
        while waiting or sent:
            for at in list(islice(waiting, room - len(sent))):
                sent[submitted(executor, run_variant, waiting.pop(at))] = at
            done = wait(sent, 0.2, FIRST_COMPLETED).done  # an endless wait would be deaf to Ctrl-C on Windows
            lost = [future for future in done if was_lost(future)]
            for future in done.difference(lost):
                if isinstance(error := future.exception(), BrokenExecutor):
                    waiting.clear()
                yield sent.pop(future), error or future.result()
            if lost:
                raise ConnectionError(LOST)
            poll_interrupt()
    finally:
        for future in sent:
            future.cancel()
