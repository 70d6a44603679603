"""A cohesive law from DCB and ENF curves: de Moura's inverse method, with a search in place of trial and error."""

import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import dataclass, field
from typing import Any, Literal

from bondfem.case.case import Case
from bondfem.case.tables import Bond
from bondfem.errors import InputError
from bondfem.interrupts import INTERRUPTED, STALLED
from bondfem.lab.specimen import Tested
from bondfem.studies.fit.findings import MODES, Overlay, overlays, parameters, undetermined
from bondfem.studies.fit.laws import Laws
from bondfem.studies.fit.runs import Runner
from bondfem.studies.fit.search import MOST_RUNS, Stage, Stalled, search_mode
from bondfem.studies.fit.target import Target

Progress = Callable[[float, str], None]  # a rough share of the work done, and a line about it
_KINDS = ("dcb", "enf")


@dataclass(frozen=True, eq=False)
class Fitted:
    """`parameters` and `specimens` are as in the summary."""

    status: Literal["complete", "stopped"]
    message: str
    warnings: list[str]
    bond: Bond
    parameters: list[dict[str, Any]]
    specimens: list[dict[str, Any]]
    forward_runs: int
    dofs: int
    solve_seconds: float
    case: Case = field(repr=False)  # the first, with the starting law
    _overlays: list[Overlay] = field(repr=False)
    _interrupted: bool = field(repr=False)


@dataclass(frozen=True)
class Plan:
    """Making one checks the input, and starts no run."""

    laws: Laws
    targets: tuple[list[Target], list[Target]]  # by mode

    @classmethod
    def of(cls, laws: Laws, tests: list[Tested], slack_is_free: bool) -> "Plan":
        targets = [Target.of(test, slack_is_free) for test in tests]
        first, second = ([target for target in targets if target.test.kind == kind] for kind in _KINDS)
        return cls(laws, (first, second))

    @property
    def warnings(self) -> list[str]:
        own, tests = self.laws.joint, [target.test for targets in self.targets for target in targets]
        warnings = [*own.warnings, *(text for test in tests for text in test.joint.warnings)]
        cases = [test.joint.case for test in tests]
        if any(
            case.adhesive != own.case.adhesive or (case.bond.strength and _law(case) != _law(own.case))
            for case in cases
        ):
            warnings.append("The cases differ in [adhesive] or [bond]. Those of the first are used for every curve.")
        return list(dict.fromkeys(warnings))


def _law(case: Case) -> tuple[Any, ...]:
    return case.bond.law, case.bond.strength, case.bond.criterion, case.bond.exponent


def fit_law(plan: Plan, executor: Executor | None, progress: Progress | None) -> Fitted:
    """After Ctrl-C or a stall the result is "stopped", and holds the best law so far."""
    begun, laws, stopped, interrupted = time.perf_counter(), plan.laws, "", False
    modes = [mode for mode, targets in enumerate(plan.targets) if targets]
    stages: dict[int, Stage] = {}

    def report(count: int) -> None:
        share = min((count - earlier) / (MOST_RUNS * len(plan.targets[mode])), 1)
        text = f"mode {MODES[mode]}, run {count}"
        if mode in stages:
            law = stages[mode].estimate.law
            text += f": toughness {law.toughness:.4g} N/mm, strength {law.strength:.3g} MPa"
        if progress:
            progress((modes.index(mode) + share) / len(modes), text)

    runner = Runner(executor, report)
    try:
        for mode in modes:
            earlier, start = runner.count, laws
            for stage in search_mode(start, mode, plan.targets[mode], runner):
                laws, stages[mode] = _with_law(start, mode, stage), stage
    except KeyboardInterrupt:
        stopped, interrupted = INTERRUPTED, True
    except (Stalled, BrokenExecutor, ConnectionError) as reason:
        stopped = f"{STALLED} ({reason})"

    listed = [each for mode, stage in stages.items() for each in parameters(stage, mode, laws.bond)]
    shown = [overlay for stage in stages.values() for overlay in overlays(stage)]
    warnings = plan.warnings + [f"{each.test.name}: {text}" for each in shown for text in each.summary["warnings"]]
    warnings += [undetermined(each) for each in listed if not each["determined"]]
    warnings += [
        f"Mode {MODES[mode]} is not fitted, and keeps the case's values."
        + (f" To fit it, add a case of kind {kind} and its curves." if mode not in modes else "")
        for mode, kind in enumerate(_KINDS)
        if mode not in stages
    ]
    last_runs = [run for stage in stages.values() for run in stage.overlays or () if run]
    warnings += dict.fromkeys(text for run in last_runs for text in run.warnings)
    if runner.failures:
        warnings.append(f"{len(runner.failures)} runs failed and were left out. The last said: {runner.failures[-1]}")
    fitted = " and ".join(f"mode {MODES[mode]}" for mode in stages)
    message = f"Fitted {fitted} in {runner.count} runs."
    if stopped:
        message = f"{stopped} after {runner.count} runs. " + (
            "The law is not final." if stages else "Nothing is fitted."
        )
    return Fitted(
        status="stopped" if stopped else "complete",
        message=message,
        warnings=warnings,
        bond=laws.bond,
        parameters=listed,
        specimens=[each.summary for each in shown],
        forward_runs=runner.count,
        dofs=runner.dofs,
        solve_seconds=time.perf_counter() - begun,
        case=plan.laws.joint.case.replace(bond=plan.laws.bond),
        _overlays=shown,
        _interrupted=interrupted,
    )


def _with_law(laws: Laws, mode: int, stage: Stage) -> Laws:
    try:
        changed = laws.changed(mode, stage.estimate.law)
        laws.joint.case.replace(bond=changed.bond)
    except (InputError, ValueError) as error:
        raise Stalled(f"the best law for mode {MODES[mode]} does not go with the rest of [bond]: {error}") from None
    return changed
