"""Times fracture and corner runs beside OpenSeesPy's dcb-speed, and Yang's model beside VCCT, on one thread.

pip install -r benchmarks/requirements.txt && python benchmarks/fracture.py
Exits with 1 if a target is missed. Needs Linux or macOS, and a quiet machine.
"""

import sys
import tempfile
import timeit

from debonding import EXAMPLES, HERE, measure, table

FRACTURE = ["analysis.kind=fracture"]
CASES = [
    ("notched-lap-crack", []),
    ("notched-lap-corner", []),
    ("butt-corner", []),
    ("mmb-im7", FRACTURE),
    ("enf-araldite", [*FRACTURE, "adhesive.model=solid"]),
    ("single-lap-ea9394", []),
]


def yang_and_vcct():
    """Seconds for G of notched-lap-crack at its one crack length. VCCT's are its mesh, solution and closure alone."""
    import bondfem as bf
    from bondfem.analyses.closed_form.formulas import formula
    from bondfem.build.specimens.models import elastic_model
    from bondfem.build.specimens.tips import tip_grid
    from bondfem.case.case import joint_of
    from bondfem.fem.solver.elastic import ElasticSolver
    from bondfem.fem.solver.newton import Control
    from bondfem.fracture import Solution, vcct

    joint = joint_of(bf.load_case(EXAMPLES / "notched-lap-crack.toml"))

    def finite_elements():
        solver = ElasticSolver(elastic_model(joint, tip_grid(joint)))
        return vcct(Solution.of(solver.assembly, solver.solve(Control("load", 200))), joint.tips[0]).G

    return [
        min(timeit.repeat(run, number=1, repeat=9)) for run in (lambda: formula("yang", joint, 200).G, finite_elements)
    ]


def main(folder):
    def bondfem(name, settings, *options, repeats=3):
        arguments = ["-m", "bondfem", "run", EXAMPLES / f"{name}.toml", "--json", *(f"--set={s}" for s in settings)]
        return measure([*arguments, *options], folder, repeats)

    bondfem("single-lap-ea9394", [], repeats=1)  # compiles the kernels
    opensees = measure([HERE / "peers.py", "opensees"], folder, 3)["seconds"]
    rows, missed = [], []
    for name, settings in CASES:
        bare, whole = bondfem(name, settings, "--no-report"), bondfem(name, settings)
        figures = [bare["solve_seconds"], bare["seconds"], bare["seconds"] / opensees, whole["seconds"] / opensees]
        rows.append(
            [
                " ".join([name, *settings]),
                f"{bare['dofs']:,}",
                *(f"{f:.2f}" for f in figures),
                f"{whole['megabytes']:.0f}",
            ]
        )
        missed += [name] * (bare["seconds"] >= opensees or whole["megabytes"] >= 1000)
    table(
        ["case", "dofs", "analysis (s)", "whole process (s)", "over OpenSeesPy's", "with the report", "memory (MB)"],
        *rows,
    )
    yang, vcct = yang_and_vcct()
    print(f"OpenSeesPy: {opensees:.2f} s. Yang: {yang:.4f} s; VCCT: {vcct:.3f} s, {vcct / yang:.0f} times as long.")
    missed += ["Yang's model 20 times faster than VCCT"] * (vcct < 20 * yang)
    return f"Missed: {'; '.join(missed)}" if missed else None


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(scratch))
