"""Times the solver against its floor, one banded Cholesky and a back-substitution a step, and against SuperLU.

python benchmarks/floor.py
Exits with 1 if a target is missed. Needs Linux or macOS, and a quiet machine.
"""

import json
import sys
import tempfile
import timeit
import warnings

import numpy as np
from debonding import EXAMPLES, bondfem, measure, missed, table

MEDIUM, LARGE = ["mesh.size=0.0625", "mesh.layers=8"], ["mesh.size=0.02", "mesh.layers=28"]
# The case, its settings, the runs to take the median of, and the most that it may take over its floor.
CASES = [
    ("dcb-speed", [], 7, 3),
    ("dcb-speed", MEDIUM, 3, 3),
    ("dcb-speed", LARGE, 1, 3),
    ("enf-araldite", [], 7, 6),
    ("mmb-im7", [], 3, 6),
]
LAP = "single-lap-araldite"


def assembled(name, settings):
    import bondfem as bf
    from bondfem.build.specimens.models import debonding_model
    from bondfem.build.specimens.sizing import joint_grid
    from bondfem.case.case import joint_of
    from bondfem.case.file import parse_override
    from bondfem.fem.solver.assembly import Assembly
    from bondfem.fem.solver.newton import Newton
    from bondfem.fem.solver.rows import Rows

    joint = joint_of(bf.load_case(EXAMPLES / f"{name}.toml", dict(map(parse_override, settings))))
    Newton(assembly := Assembly(debonding_model(joint, joint_grid(joint))))
    return assembly, Rows(assembly.matrix).summed()


def floor(name, *settings):
    """Of the case's own stiffness, with its nodes in order along the strip. Weak springs stand in for the pins."""
    from scipy.linalg import cho_solve_banded, cholesky_banded
    from scipy.sparse import tril

    assembly, matrix = assembled(name, settings)
    x, y = np.repeat(assembly.model.mesh.points, 2, axis=0).T
    order = assembly.unknown[np.lexsort((y, x.round(9)))]
    order = order[order < assembly.free]
    lower = tril(matrix[order][:, order])
    band = np.zeros((int((lower.row - lower.col).max()) + 1, len(order)), order="F")
    band[lower.row - lower.col, lower.col] = lower.data
    band[0] *= 1 + 1e-9
    factor, force = cholesky_banded(band, lower=True), np.ones(len(order))
    calls = {
        "factor_seconds": lambda: cholesky_banded(band, lower=True, check_finite=False),
        "substitution_seconds": lambda: cho_solve_banded((factor, True), force, check_finite=False),
    }
    repeats = 3 if len(order) > 1e5 else 15
    seconds = {key: np.median(timeit.repeat(call, number=1, repeat=repeats)) for key, call in calls.items()}
    return seconds | {"factor_megabytes": band.nbytes / 1e6}


def by_superlu(ordering):
    """The lap joint by the same Newton and the same steps, with SuperLU's factors at every iteration."""
    from scipy.sparse.linalg import splu

    import bondfem as bf
    from bondfem.fem.solver import factors, newton
    from bondfem.fem.solver.linear import SparseSolver

    factorise = factors.superlu if ordering == "symmetric" else lambda matrix: splu(matrix.tocsc()).solve
    newton.linear_solver = lambda assembly: SparseSolver(assembly, factorise)
    warnings.simplefilter("ignore")
    return bf.run(bf.load_case(EXAMPLES / f"{LAP}.toml")).summary


def main(folder):
    def ours(name, settings, repeats):
        return bondfem(name, folder, repeats, "--no-report", *(f"--set={setting}" for setting in settings))

    ours(LAP, [], 1)  # compiles the kernels
    rows, targets = [], {}
    for name, settings, repeats, most in CASES:
        run, least = ours(name, settings, repeats), measure([__file__, "floor", name, *settings], folder, 1)
        steps = 100 if name == "dcb-speed" else run["steps"]  # the peers' steps; ours are a few more, round the peak
        seconds = least["factor_seconds"] + steps * least["substitution_seconds"]
        figures = [f"{run['solve_seconds']:.3g}", f"{seconds:.3g}", f"{run['solve_seconds'] / seconds:.1f}"]
        rows.append([name, f"{run['dofs']:,}", *figures, f"{run['megabytes']:.0f}", f"{least['factor_megabytes']:.0f}"])
        targets[f"{name} at {run['dofs']:,} dofs within {most} times its floor"] = (
            run["solve_seconds"] <= most * seconds
        )
    table(["case", "dofs", "solve (s)", "floor (s)", "over the floor", "memory (MB)", "banded factor (MB)"], *rows)

    few, many = (ours("dcb-speed", [*MEDIUM, f"analysis.steps={steps}"], 1)["megabytes"] for steps in (100, 1000))
    print(f"At 69,156 dofs: {few:.0f} MB with 100 steps, {many:.0f} MB with 1,000.")
    targets["memory does not grow with the steps"] = many < 1.1 * few

    lap = ours(LAP, [], 5)
    others = {ordering: measure([__file__, "by_superlu", ordering], folder, 3) for ordering in ("default", "symmetric")}
    table(
        ["single lap, large rotations", "peak (N)", "iterations", "solve (s)", "over bondfem's"],
        *(
            [
                name,
                f"{f['peak_load']:.1f}",
                str(f["iterations"]),
                f"{f['solve_seconds']:.3g}",
                f"{f['solve_seconds'] / lap['solve_seconds']:.1f}",
            ]
            for name, f in ({"bondfem": lap} | {f"SuperLU, {key} ordering": f for key, f in others.items()}).items()
        ),
    )
    targets["the lap 10 times faster than SuperLU"] = others["default"]["solve_seconds"] >= 10 * lap["solve_seconds"]
    return missed(targets)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps({"floor": floor, "by_superlu": by_superlu}[sys.argv[1]](*sys.argv[2:])))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(main(scratch))
