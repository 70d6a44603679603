"""A fit's forward runs, here or on any executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, wait
from dataclasses import dataclass, field

from bondfem.arrays import Flags, Floats
from bondfem.build.building import build_problem
from bondfem.case.case import Case
from bondfem.errors import InputError
from bondfem.interrupts import poll_interrupt
from bondfem.notices import ABOUT_THE_CASE, Notice
from bondfem.studies.executors import LOST, POLL_SECONDS, submitted, was_lost

_ABOUT_THE_PEAK = {"no_peak", "load_rose_after_peak", "peak_provisional"}  # a fit needs the curve, and not its peak


@dataclass(frozen=True)
class Run:
    displacement: Floats
    load: Floats
    cracking: Flags  # once the first of the bond has failed
    stiffness: float
    dofs: int
    warnings: tuple[Notice, ...]


def forward_run(case: Case) -> Run | str:
    """The curve, or why there is none. What goes in and out is small and can be pickled."""
    from bondfem.analyses.debonding import analyse_debonding  # loads numba

    try:
        result = analyse_debonding(build_problem(case))
    except InputError as error:
        return str(error)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.status != "complete" or not result.initial_stiffness:
        return result.message
    warnings = tuple(warning for warning in result.warnings if warning.code not in ABOUT_THE_CASE | _ABOUT_THE_PEAK)
    curve = result.curve
    cracking = curve.crack_length > curve.crack_length[0]
    return Run(curve.displacement, curve.load, cracking, result.initial_stiffness, result.dofs, warnings)


@dataclass
class Runner:
    """Makes the runs, counts them, and keeps the reasons why any failed."""

    executor: Executor | None
    on_run: Callable[[int], None]
    count: int = 0
    dofs: int = 0
    failures: list[str] = field(default_factory=list)

    def __call__(self, cases: list[Case | str]) -> list[Run | None]:
        """Run the cases. A string stands for a case that could not be made, and says why."""
        outcomes = self._outcomes([case for case in cases if isinstance(case, Case)])
        runs = [case if isinstance(case, str) else self._counted(next(outcomes)) for case in cases]
        self.failures += [run for run in runs if isinstance(run, str)]
        return [run if isinstance(run, Run) else None for run in runs]

    def _counted(self, outcome: Run | str) -> Run | str:
        self.count += 1
        if isinstance(outcome, Run):
            self.dofs = max(self.dofs, outcome.dofs)
        self.on_run(self.count)
        poll_interrupt()
        return outcome

    def _outcomes(self, cases: list[Case]) -> Iterator[Run | str]:
        if self.executor is None:
            yield from map(forward_run, cases)
            return
        futures = [submitted(self.executor, forward_run, case) for case in cases]
        try:
            for future in futures:
                while not future.done():
                    poll_interrupt()
                    wait([future], POLL_SECONDS)
                if was_lost(future):
                    raise ConnectionError(LOST)
                error = future.exception()
                if type(error).__name__ == "KilledWorker":  # Dask gives up once several workers have died with a run
                    yield str(error)
                else:
                    yield future.result()
        finally:
            for future in futures:
                future.cancel()
