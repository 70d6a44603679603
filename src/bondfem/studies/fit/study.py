"""A cohesive law from DCB and ENF curves: de Moura's inverse method, with a search in place of trial and error."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import dataclass, field
from typing import Any, Literal, cast

from bondfem.case.case import Case
from bondfem.case.schema import CaseTables
from bondfem.case.tables import Bond
from bondfem.errors import InputError
from bondfem.interrupts import INTERRUPTED, STALLED
from bondfem.lab.specimen import Tested
from bondfem.notices import Notice, StopReason, Warned
from bondfem.studies.fit.findings import MODES, Overlay, overlays, parameters, undetermined
from bondfem.studies.fit.laws import Laws
from bondfem.studies.fit.runs import Runner
from bondfem.studies.fit.search import MOST_RUNS, Stage, Stalled, search_mode
from bondfem.studies.fit.target import Target

Progress = Callable[[float, str], None]  # a rough share of the work done, and a line about it
_KINDS = ("dcb", "enf")


@dataclass(frozen=True, eq=False)
class Fitted(Warned):
    """`parameters` and `specimens` are as in the summary."""

    status: Literal["complete", "stopped"]
    stop_reason: StopReason
    message: str
    warnings: list[Notice]
    bond: Bond
    parameters: list[dict[str, Any]]
    specimens: list[dict[str, Any]]
    forward_runs: int
    dofs: int
    solve_seconds: float
    case: Case = field(repr=False)  # the first, with the starting law
    _overlays: list[Overlay] = field(repr=False)

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C stopped the fit."""
        return self.stop_reason == "interrupted"


@dataclass(frozen=True)
class Plan:
    """Making one checks the input, and starts no run."""

    laws: Laws
    targets: tuple[list[Target], list[Target]]  # by mode

    @classmethod
    def of(cls, laws: Laws, tests: list[Tested], slack_is_free: bool) -> "Plan":
        targets = [Target.of(test, slack_is_free) for test in tests]
        opening = [target for target in targets if target.test.kind == "dcb"]
        sliding = [target for target in targets if target.test.kind == "enf"]
        return cls(laws, (opening, sliding))

    @property
    def warnings(self) -> list[Notice]:
        first = self.laws.joint
        joints = [target.test.joint for targets in self.targets for target in targets]
        warnings = [warning for joint in (first, *joints) for warning in joint.warnings]
        if any(_bonded_differently(joint.case, first.case) for joint in joints):
            text = "The cases differ in [adhesive] or [bond]. Those of the first are used for every curve."
            warnings.append(Notice("cases_differ", text))
        return list(dict.fromkeys(warnings))


def _bonded_differently(case: CaseTables, first: CaseTables) -> bool:
    if case.adhesive != first.adhesive:
        return True
    return bool(case.bond.strength) and _law(case) != _law(first)


def _law(case: CaseTables) -> tuple[Any, ...]:
    return case.bond.law, case.bond.strength, case.bond.criterion, case.bond.exponent


def fit_law(plan: Plan, executor: Executor | None, progress: Progress | None) -> Fitted:
    """After Ctrl-C or a stall the result is "stopped", and holds the best law so far."""
    begun = time.perf_counter()
    laws = plan.laws
    modes = [mode for mode, targets in enumerate(plan.targets) if targets]
    stages: dict[int, Stage] = {}

    def report(count: int) -> None:
        share = min((count - earlier_runs) / (MOST_RUNS * len(plan.targets[mode])), 1)
        text = f"mode {MODES[mode]}, run {count}"
        if mode in stages:
            law = stages[mode].estimate.law
            text += f": toughness {law.toughness:.4g} N/mm, strength {law.strength:.3g} MPa"
        if progress:
            progress((modes.index(mode) + share) / len(modes), text)

    runner = Runner(executor, report)
    stop_reason: StopReason = "finished"
    stop_text = ""
    try:
        for mode in modes:
            earlier_runs = runner.count
            start = laws
            for stage in search_mode(start, mode, plan.targets[mode], runner):
                laws = _with_law(start, mode, stage)
                stages[mode] = stage
    except KeyboardInterrupt:
        stop_reason = "interrupted"
        stop_text = INTERRUPTED
    except (Stalled, BrokenExecutor, ConnectionError) as reason:
        stop_reason = "stalled"
        stop_text = f"{STALLED} ({reason})"

    listed = [each for mode, stage in stages.items() for each in parameters(stage, mode, laws.bond)]
    shown = [overlay for stage in stages.values() for overlay in overlays(stage)]
    warnings = plan.warnings
    warnings += [warning.about(overlay.test.name) for overlay in shown for warning in overlay.warnings]
    warnings += [undetermined(each) for each in listed if not each["determined"]]
    warnings += _unfitted_modes(plan, stages)
    warnings += _run_warnings(stages, runner.failures)

    if stop_reason == "finished":
        fitted = " and ".join(f"mode {MODES[mode]}" for mode in stages)
        message = f"Fitted {fitted} in {runner.count} runs."
    else:
        outcome = "The law is not final." if stages else "Nothing is fitted."
        message = f"{stop_text} after {runner.count} runs. {outcome}"
    first_case = cast(Case, plan.laws.joint.case)  # filling in the defaults keeps the class
    return Fitted(
        status="complete" if stop_reason == "finished" else "stopped",
        stop_reason=stop_reason,
        message=message,
        warnings=warnings,
        bond=laws.bond,
        parameters=listed,
        specimens=[each.summary for each in shown],
        forward_runs=runner.count,
        dofs=runner.dofs,
        solve_seconds=time.perf_counter() - begun,
        case=first_case.replace(bond=plan.laws.bond),
        _overlays=shown,
    )


def _unfitted_modes(plan: Plan, stages: dict[int, Stage]) -> Iterator[Notice]:
    for mode, kind in enumerate(_KINDS):
        if mode in stages:
            continue
        text = f"Mode {MODES[mode]} is not fitted, and keeps the case's values."
        if not plan.targets[mode]:
            text += f" To fit it, add a case of kind {kind} and its curves."
        yield Notice("mode_not_fitted", text)


def _run_warnings(stages: dict[int, Stage], failures: list[str]) -> Iterator[Notice]:
    """Yield the warnings of the runs with the fitted law, each once, and one for all the runs that failed."""
    last_runs = [run for stage in stages.values() for run in stage.overlays or () if run]
    yield from dict.fromkeys(warning for run in last_runs for warning in run.warnings)
    if failures:
        yield Notice("runs_failed", f"{len(failures)} runs failed and were left out. The last said: {failures[-1]}")


def _with_law(laws: Laws, mode: int, stage: Stage) -> Laws:
    try:
        changed = laws.changed(mode, stage.estimate.law)
        laws.joint.case.replace(bond=changed.bond)  # checks the whole case
    except (InputError, ValueError) as error:
        raise Stalled(f"the best law for mode {MODES[mode]} does not go with the rest of [bond]: {error}") from None
    return changed
