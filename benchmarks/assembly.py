"""Times the assembly of 250,000 quad4 into sparse rows beside FElupe, and on one and two threads.

pip install -r benchmarks/requirements.txt && python benchmarks/assembly.py
Exits with 1 if a target is missed. Needs Linux or macOS, and a quiet machine.
"""

import hashlib
import json
import resource
import sys
import tempfile
import time
import timeit

import numpy as np
from debonding import measure, missed, table

E, NU, SIDE = 70000.0, 0.33, 500


def grid(side):
    """Distorted, so that no two cells can share a matrix."""
    nodes = np.arange((side + 1) ** 2).reshape(side + 1, -1)
    points = np.indices(nodes.shape).reshape(2, -1).T + np.random.default_rng(0).uniform(-0.2, 0.2, (nodes.size, 2))
    return points, np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=-1).reshape(-1, 4)


def bondfem(points, cells):
    """The matrix, and a function that works it out again from the material."""
    from bondfem.fem.constraints import LinearForm
    from bondfem.fem.materials.solid import Solid
    from bondfem.fem.mesh.mesh import Cells, Mesh
    from bondfem.fem.model import Model
    from bondfem.fem.solver.assembly import Assembly
    from bondfem.fem.solver.rows import Rows

    mesh, load = (
        Mesh(points, (Cells("quad4", cells, np.zeros(len(cells), int)),)),
        LinearForm(np.array([0]), np.ones(1)),
    )
    assembly = Assembly(Model(mesh, [Solid.isotropic(E, NU)], load=load), in_batches=True)
    rows = Rows(assembly.matrix, assembly.batches)  # at this size no element's matrix is kept
    return rows.summed(), rows.summed


def felupe(points, cells):
    import felupe as fem

    field = fem.FieldContainer([fem.Field(fem.RegionQuad(fem.Mesh(points, cells, "quad")), dim=2)])
    solid = fem.SolidBody(fem.constitution.LinearElasticPlaneStrain(E=E, nu=NU), field)
    return solid.assemble.matrix(), solid.assemble.matrix


def timed(assemble):
    def megabytes():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6

    assemble(*grid(4))  # loads the code
    points, cells = grid(SIDE)
    before, begun = megabytes(), time.perf_counter()
    matrix, again = assemble(points, cells)
    figures = {"first_seconds": time.perf_counter() - begun, "added": megabytes() - before}
    figures["again_seconds"] = np.median(timeit.repeat(again, number=1, repeat=5))
    probe = np.r_[np.random.default_rng(1).normal(size=points.size), np.zeros(matrix.shape[0] - points.size)]
    return figures | {"energy": probe @ (matrix @ probe), "bits": hashlib.sha256(again().data).hexdigest()}


def main(folder):
    measure([__file__, "bondfem"], folder, 1)  # compiles the kernels
    one, two = (measure([__file__, "bondfem"], folder, 5, threads) for threads in (1, 2))
    peer = measure([__file__, "felupe"], folder, 3)
    row = "{first_seconds:.3g}|{again_seconds:.3g}|{added:.0f}"
    tools = {"bondfem": one, "bondfem, two threads": two, "FElupe": peer}
    table(
        ["", "assembly (s)", "reassembly (s)", "added memory (MB)"],
        *([name, *row.format(**figures).split("|")] for name, figures in tools.items()),
    )
    over = {key: peer[key] / one[key] for key in ("first_seconds", "again_seconds", "added")}
    gain = {key: one[key] / two[key] for key in ("first_seconds", "again_seconds")}
    print("FElupe over bondfem: " + ", ".join(f"{value:.1f}" for value in over.values()))
    print(f"FElupe's assembly over bondfem's reassembly: {peer['first_seconds'] / one['again_seconds']:.1f}")
    print("One thread over two: " + ", ".join(f"{value:.2f}" for value in gain.values()))
    return missed(
        {
            "the same matrix as FElupe": abs(peer["energy"] / one["energy"] - 1) < 1e-10,
            "assembly 3 times faster": over["first_seconds"] >= 3,
            "reassembly 10 times faster than FElupe's assembly": peer["first_seconds"] >= 10 * one["again_seconds"],
            "a quarter of the memory": over["added"] >= 4,
            "two threads reassemble 1.6 times faster": gain["again_seconds"] >= 1.6,
            "two threads give the same bits": one["bits"] == two["bits"],
        }
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(timed({"bondfem": bondfem, "felupe": felupe}[sys.argv[1]])))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(main(scratch))
