"""Times meshes that are not strips against SuperLU's floor, and runs in which every front changes against 999d8c4.

python benchmarks/any_mesh.py [CASE.toml ...]
The floor is one factorisation with the symmetric ordering, and 100 back-substitutions. Further cases are set beside
the floor, or with large rotations beside the release. Exits with 1 if a target is missed. Needs git, Linux or macOS,
and a quiet machine.
"""

import json
import subprocess
import sys
import tempfile
import timeit
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from debonding import EXAMPLES, measure, missed, table

RELEASE = "999d8c4"
# Each case has its settings and a target: the most over its floor, or the least gain on the release.
SMALL = [
    (EXAMPLES / "skin-stiffener.toml", {"mesh.refine": 2}, 5),
    (EXAMPLES / "skin-stiffener.toml", {"mesh.refine": 6.4}, 5),
]
LARGE = [
    (EXAMPLES / "single-lap-yielding.toml", {}, 3),
    (EXAMPLES / "mmb-im7.toml", {"analysis.geometry": "nonlinear"}, 3),
]
OTHER_OVER_FLOOR = 15
OTHER_GAIN = 7
MOST_MEMORY = 3  # times the factor's
MOST_SHUFFLED = 3  # times the strip's
QUICK = 3  # seconds; a shorter run is repeated


def best_run(case):
    import bondfem as bf

    warnings.simplefilter("ignore")
    runs = [bf.run(case)]
    while runs[-1].solve_seconds < QUICK and len(runs) < 5:
        runs.append(bf.run(case))
    return min(runs, key=lambda result: result.solve_seconds)


def solved(path, settings, source=""):
    """`source` is the folder of another version of the package."""
    sys.path.insert(0, source)
    import bondfem as bf

    return best_run(bf.load_case(path, json.loads(settings))).summary


def once(path, settings):
    """A single run, whose process then has the memory of one."""
    import bondfem as bf

    warnings.simplefilter("ignore")
    return bf.run(bf.load_case(path, json.loads(settings))).summary


def floor(path, settings):
    import bondfem as bf
    from bondfem.fem.solver.assembly import Assembly
    from bondfem.fem.solver.factors import superlu
    from bondfem.fem.solver.newton import Newton
    from bondfem.fem.solver.rows import Rows

    assembly = Assembly(bf.build_problem(bf.load_case(path, json.loads(settings))).model)
    Newton(assembly)
    matrix = Rows(assembly.matrix).summed().tocsc()
    solve = superlu(matrix)
    forces = np.ones(assembly.size)
    factorising = min(timeit.repeat(lambda: superlu(matrix), number=1, repeat=3))
    substituting = min(timeit.repeat(lambda: solve(forces), number=1, repeat=15))
    return {"floor_seconds": factorising + 100 * substituting, "factor_megabytes": 12 * solve.__self__.nnz / 1e6}


def shuffled():
    """`dcb-speed` as it is, and in triangles whose order is shuffled and whose columns lean a little."""
    import bondfem as bf
    from bondfem.fem import Cells, Mesh

    path = EXAMPLES / "dcb-speed.toml"
    problem = bf.build_problem(bf.load_case(path, {"mesh.element": "tri3"}))
    (cells,) = problem.model.mesh.blocks
    order = np.random.default_rng(0).permutation(len(cells.nodes))
    x, y = problem.model.mesh.points.T
    points = np.c_[x + 0.02 * np.sin(np.pi * x / x.max()) * np.sin(7 * x) * y, y]
    mesh = Mesh(points, (Cells("tri3", cells.nodes[order], cells.region[order]),))
    triangles = best_run(replace(problem, model=replace(problem.model, mesh=mesh)))
    return {"seconds_ratio": triangles.solve_seconds / best_run(bf.load_case(path)).solve_seconds}


def label(path, settings):
    return " ".join([path.stem, *(f"{key}={value}" for key, value in settings.items())])


def beside_floor(cases, call, targets):
    start_up = call(once, EXAMPLES / "skin-stiffener.toml", "{}")["megabytes"]
    rows = []
    for path, settings, most in cases:
        name = label(path, settings)
        run, single, least = (call(job, path, json.dumps(settings)) for job in (solved, once, floor))
        ratio = run["solve_seconds"] / least["floor_seconds"]
        memory = (single["megabytes"] - start_up) / least["factor_megabytes"]
        counts = [f"{run['dofs']:,}", f"{run['iterations'] / run['steps']:.1f}"]
        seconds = [f"{run['solve_seconds']:.3g}", f"{least['floor_seconds']:.3g}"]
        rows.append([name, *counts, *seconds, f"{ratio:.1f}", f"{memory:.1f}"])
        targets[f"{name} within {most} times its floor"] = ratio <= most
        targets[f"{name} within {MOST_MEMORY} times its factor's memory"] = memory <= MOST_MEMORY
    table(["case", "dofs", "iterations a step", "solve (s)", "floor (s)", "over the floor", "memory"], *rows)


def beside_release(cases, call, targets, folder):
    archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=EXAMPLES.parent, capture_output=True, check=True)
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    rows = []
    for path, settings, least in cases:
        name = label(path, settings)
        then = call(solved, path, json.dumps(settings), Path(folder, "src"))
        now = call(solved, path, json.dumps(settings))
        gain = then["solve_seconds"] / now["solve_seconds"]
        seconds = [f"{run['solve_seconds']:.3g}" for run in (now, then)]
        rows.append([name, f"{now['dofs']:,}", *seconds, f"{gain:.1f}"])
        targets[f"{name} at least {least} times as fast"] = gain >= least
    table(["case", "dofs", "solve (s)", f"at {RELEASE} (s)", "gain"], *rows)


def main(folder, others):
    import bondfem as bf

    def call(job, *arguments):
        return measure([__file__, "--job", job.__name__, *arguments], folder, 1)

    turning = [path for path in others if bf.load_case(path).analysis.geometry == "nonlinear"]
    targets = {}
    call(once, EXAMPLES / "skin-stiffener.toml", "{}")  # compiles the kernels
    beside_floor(SMALL + [(path, {}, OTHER_OVER_FLOOR) for path in others if path not in turning], call, targets)
    ratio = call(shuffled)["seconds_ratio"]
    print(f"dcb-speed in shuffled triangles takes {ratio:.1f} times as long.\n", flush=True)
    targets[f"shuffled triangles within {MOST_SHUFFLED} times the strip"] = ratio <= MOST_SHUFFLED
    strip = [(EXAMPLES / "dcb-speed.toml", {}, 1)]
    beside_release(strip + LARGE + [(path, {}, OTHER_GAIN) for path in turning], call, targets, folder)
    return missed(targets)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--job"]:
        print(json.dumps(globals()[sys.argv[2]](*sys.argv[3:])))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(main(scratch, [Path(name).resolve() for name in sys.argv[1:]]))
