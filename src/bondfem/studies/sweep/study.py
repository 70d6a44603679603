"""Many variants of a case, here or on any executor. One that fails is a row with its reason."""

import json
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from bondfem.analyses.run import analyse
from bondfem.build.building import build
from bondfem.case.case import Case
from bondfem.errors import InputError
from bondfem.interrupts import INTERRUPTED, STALLED, poll_interrupt
from bondfem.notices import Code, Notice, StopReason, Warned, warning_fields
from bondfem.studies.executors import LOST, POLL_SECONDS, submitted, was_lost
from bondfem.studies.sweep.journal import Journal
from bondfem.studies.sweep.plan import SweepPlan, Variant

Summary = dict[str, Any]
# An executor holds all that it is sent, and each variant carries its mesh.
_MOST_SENT = 1000
_MOST_SENT_BYTES = 1e9
_MOST_TOLD = 12  # warnings, and cases in each, so that a large sweep does not flood the terminal
# A case that did not run to its end gives the sweep a warning. These are the codes, by the case's status.
_FAILURE_CODES: dict[str, Code] = {"failed": "case_failed", "stopped": "stalled"}
_SHARED = ("format_version", "bondfem_version", "title")  # the sweep's own summary has these


@dataclass(frozen=True, eq=False)
class Swept(Warned):
    """Each of `cases` holds its `number`, `notes` and `values`, then its run's summary, or why there is none."""

    status: Literal["complete", "stopped"]
    stop_reason: StopReason
    message: str
    warnings: list[Notice]
    keys: list[str]
    cases: list[Summary]
    failed: int
    resumed: int
    dofs: int
    solve_seconds: float
    case: Case = field(repr=False)
    _table: Path | None = field(repr=False)

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C stopped the sweep."""
        return self.stop_reason == "interrupted"


def run_variant(variant: Variant) -> Summary:
    """Run one case and return its summary. What goes in and out can be pickled."""
    case = variant.case
    assert case
    with tempfile.TemporaryDirectory() as folder:
        if variant.mesh is not None:
            original = Path(case.specimen.given()["file"].replace("\\", "/"))
            copy = Path(folder, original.name)
            copy.write_bytes(variant.mesh)
            case = case.model_copy(update={"specimen": case.specimen.replace(file=str(copy))})
        try:
            result = analyse(build(case))
        except InputError as error:
            return _failure(str(error).replace(folder + os.sep, ""))
    if result.interrupted:
        raise KeyboardInterrupt
    summary = json.loads(json.dumps(result.summary))  # as it would come back from the journal
    return {key: value for key, value in summary.items() if key not in _SHARED}


def run_sweep(
    plan: SweepPlan, journal: Journal, executor: Executor | None, progress: Callable[[float, str], None] | None
) -> Swept:
    """After Ctrl-C, or the loss of the executor, the result is "stopped" and holds the cases that finished."""
    begun = time.perf_counter()
    variants = plan.variants
    found: dict[int, Summary] = {}
    left: dict[int, Variant] = {}
    resumed = 0
    for at, variant in enumerate(variants):
        if variant.refusal:
            found[at] = _failure(variant.refusal)
        elif variant.identity in journal.finished:
            found[at] = journal.finished[variant.identity]
            resumed += 1
        else:
            left[at] = variant

    stop_reason: StopReason = "finished"
    stop_text = ""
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
        stop_reason = "interrupted"
        stop_text = INTERRUPTED
    except ConnectionError as error:
        stop_reason = "stalled"
        stop_text = f"{STALLED} ({error})"

    cases: list[Summary] = []
    for at, variant in enumerate(variants):
        summary = found.get(at) or _without_result("not run", "The sweep stopped before this case finished.")
        cases.append({"number": at + 1, "notes": variant.notes, "values": variant.values} | summary)
    failed = sum(each["status"] in _FAILURE_CODES for each in cases)
    if stop_reason != "finished":
        message = f"{stop_text} after {len(found)} of {len(cases)} cases. The same sweep again runs the rest."
    elif failed:
        message = f"Swept {len(cases)} cases, of which {failed} did not run to their end."
    else:
        message = f"Swept {len(cases)} cases."
    if resumed:
        message += f" {resumed} had finished before, and were not run again."
    return Swept(
        status="complete" if stop_reason == "finished" else "stopped",
        stop_reason=stop_reason,
        message=message,
        warnings=plan.warnings + _gathered(cases),
        keys=plan.keys,
        cases=cases,
        failed=failed,
        resumed=resumed,
        dofs=max(each.get("dofs", 0) for each in cases),
        solve_seconds=time.perf_counter() - begun,
        case=plan.case,
        _table=plan.table,
    )


def _failure(reason: str) -> Summary:
    return _without_result("failed", " ".join(reason.split()))


def _without_result(status: str, message: str) -> Summary:
    return {"status": status, "stop_reason": None, "message": message, **warning_fields([])}


def _gathered(cases: list[Summary]) -> list[Notice]:
    """List each reason for failure and each warning once, after the cases that it is about."""
    numbers: dict[tuple[Code, str], list[int]] = {}
    for case in cases:
        if case["status"] in _FAILURE_CODES:
            code = _FAILURE_CODES[case["status"]]
            numbers.setdefault((code, case["message"]), []).append(case["number"])
    for case in cases:
        for code, text in zip(case["warning_codes"], case["warnings"], strict=True):
            numbers.setdefault((code, text), []).append(case["number"])
    warnings = [Notice(code, text).about(_case_names(own)) for (code, text), own in numbers.items()]
    if len(warnings) <= _MOST_TOLD:
        return warnings
    rest = Notice("more_warnings", f"{len(warnings) - _MOST_TOLD} more warnings are in the table.")
    return [*warnings[:_MOST_TOLD], rest]


def _case_names(numbers: list[int]) -> str:
    noun = "Cases" if len(numbers) > 1 else "Case"
    listed = ", ".join(map(str, numbers[:_MOST_TOLD]))
    more = " and more" if len(numbers) > _MOST_TOLD else ""
    return f"{noun} {listed}{more}"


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
    """Yield the outcomes as they finish. No more variants are sent once one has broken the executor."""
    sent: dict[Future[Summary], int] = {}
    largest = max(len(variant.mesh or b"") + 1 for variant in waiting.values())
    room = min(_MOST_SENT, int(_MOST_SENT_BYTES / largest) + 1)
    try:
        while waiting or sent:
            for at in list(islice(waiting, room - len(sent))):
                future = submitted(executor, run_variant, waiting.pop(at))
                sent[future] = at
            done = wait(sent, POLL_SECONDS, FIRST_COMPLETED).done
            lost = [future for future in done if was_lost(future)]
            for future in done.difference(lost):
                error = future.exception()
                if isinstance(error, BrokenExecutor):
                    waiting.clear()
                yield sent.pop(future), error or future.result()
            if lost:
                raise ConnectionError(LOST)
            poll_interrupt()
    finally:
        for future in sent:
            future.cancel()
