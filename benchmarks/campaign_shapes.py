"""Runs seeded random joints that are not strips: brackets, tees, doublers, curved bonds and inclusions.

python benchmarks/campaign_shapes.py [FIRST_SEED [COUNT [PROCESSES]]]
python benchmarks/campaign_shapes.py --seed SEED [--save FOLDER]
Prints a line for each joint, a table by family, and the seeds that failed. Exits with 1 if any did.
"""

import argparse
import math
import os
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
from debonding import missed, table
from shapes import FAMILIES, family_of, shape_case

import bondfem as bf

MOST_SECONDS = 60  # of processor time; a run that needs more is interrupted, and counts as not finished
MOST_ERROR = 0.02
LEAST_DROP = 0.01  # of the load from an earlier high, for a joint to count as past a peak


@dataclass(frozen=True)
class Row:
    seed: int
    finished: bool
    reason: str
    seconds: float = math.nan
    steps: int = 0
    iterations: int = 0
    drop: float = 0


def run(case: bf.Case) -> bf.Result:
    deadline = math.inf

    def watch(_: bf.Progress) -> None:
        nonlocal deadline
        # Counted from the first step, which may have had to compile the kernels.
        deadline = min(deadline, time.process_time() + MOST_SECONDS)
        if time.process_time() > deadline:
            raise KeyboardInterrupt

    try:
        return bf.run(case, progress=watch)
    except bf.Interrupted as stop:
        if time.process_time() <= deadline:  # Ctrl-C, which should end the campaign
            raise
        return stop.result


def greatest_drop(load: np.ndarray) -> float:
    """From the highest load so far, since a plate or skin can carry more again once it has debonded."""
    highest = np.maximum.accumulate(load)
    loaded = highest > 0
    return float(np.max(1 - load[loaded] / highest[loaded], initial=0))


def attempt(seed: int, save: Path | None = None) -> Row:
    warnings.simplefilter("ignore", bf.ResultWarning)
    with tempfile.TemporaryDirectory() as folder:
        try:
            result = run(shape_case(seed, Path(folder)))
        except Exception as error:  # one joint's crash must not lose the others' results
            reason = f"{type(error).__name__}: {error}"
            print(seed, family_of(seed), reason, flush=True)
            return Row(seed, False, reason)
        if save:
            result.save(save)
    drop = greatest_drop(result.curve.load)
    reason = f"{result.stop_reason}, energy error {result.energy_error:.2%}"
    finished = result.status == "complete" and result.energy_error < MOST_ERROR
    if not finished:
        reason += f": {result.message}"
    effort = f"{result.dofs} dofs, {result.steps} steps, {result.iterations} iterations, {result.solve_seconds:.1f} s"
    print(seed, family_of(seed), f"{effort}, load drops {drop:.0%}, {reason}", flush=True)
    return Row(seed, finished, reason, result.solve_seconds, result.steps, result.iterations, drop)


def line(name: str, rows: list[Row]) -> list[str]:
    seconds = [row.seconds for row in rows if not math.isnan(row.seconds)]
    steps = sum(row.steps for row in rows)
    iterations = sum(row.iterations for row in rows)
    return [
        name,
        f"{sum(row.finished for row in rows)} of {len(rows)}",
        str(sum(row.drop >= LEAST_DROP for row in rows)),
        f"{np.median(seconds):.2f}" if seconds else "-",
        f"{max(seconds):.1f}" if seconds else "-",
        f"{iterations / steps:.1f}" if steps else "-",
        " ".join(str(row.seed) for row in rows if not row.finished) or "-",
    ]


def report(rows: list[Row]) -> None:
    names = [family.__name__ for family in FAMILIES]
    groups = {name: [row for row in rows if family_of(row.seed) == name] for name in names} | {"all": rows}
    table(
        ["joints", "finished", "past a peak", "median (s)", "worst (s)", "iterations a step", "failed seeds"],
        *(line(name, own) for name, own in groups.items() if own),
    )
    for row in rows:
        if not row.finished:
            print(f"Seed {row.seed} ({family_of(row.seed)}): {row.reason}")


def main() -> str | None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", default=40)
    parser.add_argument("processes", type=int, nargs="?", default=1)
    parser.add_argument("--seed", type=int, help="run this seed alone")
    parser.add_argument("--save", type=Path, help="with --seed, a folder for the case, its script and its results")
    options = parser.parse_args()
    if options.save and options.seed is None:
        parser.error("--save needs --seed")
    seeds = range(options.first, options.first + options.count) if options.seed is None else [options.seed]
    if not seeds or seeds[0] < 0 or options.processes < 1:
        parser.error("seeds start at 0, and the count and processes at 1")
    if options.processes == 1 or options.seed is not None:  # in this process, where a profiler can see it
        rows = [attempt(seed, options.save) for seed in seeds]
    else:
        with ProcessPoolExecutor(options.processes) as pool:
            rows = list(pool.map(attempt, seeds))
    report(rows)
    return missed({"every joint finishes in balance": all(row.finished for row in rows)})


if __name__ == "__main__":
    sys.exit(main())
