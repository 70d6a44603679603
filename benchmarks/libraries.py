"""Solves an unstructured mesh of a million dofs by the eliminator and by each library installed, on one thread.

pip install -r benchmarks/requirements.txt && python benchmarks/libraries.py
Exits with 1 if a target is missed. Needs Linux or macOS, and a quiet machine.
"""

import json
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from debonding import measure, missed, table

LIBRARIES = {"PARDISO": "pypardiso", "CHOLMOD": "cvxopt", "SuperLU": "scipy"}  # in the order that bondfem prefers
PLATE = """SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 100, 100};
Disk(2) = {50, 50, 0, 10};
Physical Surface("plate") = {BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}};
"""
CASE = """specimen = {kind = "mesh", file = "plate.geo", width = 1}
region = [{group = "plate", E = 70000, nu = 0.33}]
support = [{x = 0, fix = "xy"}]
load = [{x = 100, ux = 0.01}]
analysis = {steps = 1}
mesh = {element = "tri6", size = SIZE}
"""


def solved(package, path):
    import bondfem as bf
    from bondfem.fem.solver import assembly, factors, linear

    if package == "own":
        return bf.run(bf.load_case(path)).summary
    assembly._MOST_CONSTRAINTS = -1  # the libraries are for models with more
    used, factorise = [], factors.OPTIONAL.get(package, factors.superlu)

    def timed(matrix):
        begun, factor = time.perf_counter(), factorise(matrix)
        used.extend([time.perf_counter() - begun, factor, matrix.shape[0]])
        return factor

    linear.best_factoriser = lambda size: timed
    summary = bf.run(bf.load_case(path)).summary
    forces, begun = np.ones((used[2], 10)), time.perf_counter()
    for _ in range(10):  # debonding takes some hundreds from each factor, in groups
        used[1](forces)
    return summary | {"factor_seconds": used[0], "back_seconds": time.perf_counter() - begun}


def main(folder):
    Path(folder, "plate.geo").write_text(PLATE)
    for name, size in (("small", 10), ("plate", 0.298)):
        Path(folder, f"{name}.toml").write_text(CASE.replace("SIZE", str(size)))
    for package in ("scipy", "own"):
        measure([__file__, package, "small.toml"], folder, 1)  # compiles the kernels
    own = measure([__file__, "own", "plate.toml"], folder, 1)
    print(
        "The eliminator: {initial_stiffness:.3f} N/mm in {solve_seconds:.1f} s and {megabytes:,.0f} MB.\n".format(**own)
    )
    installed = {name: package for name, package in LIBRARIES.items() if find_spec(package)}
    runs = {name: measure([__file__, package, "plate.toml"], folder, 1) for name, package in installed.items()}
    row = (
        "{dofs:,}|{initial_stiffness:.3f}|{factor_seconds:.1f}|{solve_seconds:.1f}|{back_seconds:.1f}|{megabytes:,.0f}"
    )
    table(
        ["", "dofs", "stiffness (N/mm)", "factor (s)", "solve (s)", "100 back-substitutions (s)", "memory (MB)"],
        *([name, *row.format(**figures).split("|")] for name, figures in runs.items()),
    )
    seconds = [run["solve_seconds"] + run["back_seconds"] for run in runs.values()]
    return missed(
        {
            "a million dofs in 8 GB": all(run["dofs"] >= 1e6 and run["megabytes"] < 8000 for run in runs.values()),
            "the eliminator is the fastest": all(own["solve_seconds"] < run["solve_seconds"] for run in runs.values()),
            "the preferred library is the faster": seconds == sorted(seconds),
        }
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(solved(*sys.argv[1:])))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(main(scratch))
