"""The dcb-speed case in OpenSeesPy or Akantu, on the same mesh. Prints its figures as JSON.

python benchmarks/peers.py opensees|akantu [STEPS]
"""

import json
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np

CASE = tomllib.loads((Path(__file__).parents[1] / "examples/dcb-speed.toml").read_text())
LENGTH, CRACK = CASE["specimen"]["length"], CASE["specimen"]["crack"]
THICKNESS, E, NU = (CASE["adherend"][key] for key in ("thickness", "E", "nu"))
STIFFNESS, STRENGTH, TOUGHNESS = (CASE["bond"][key][0] for key in ("stiffness", "strength", "toughness"))
SIZE, LAYERS = CASE["mesh"]["size"], CASE["mesh"]["layers"]
OPENING = CASE["analysis"]["displacement"]
COLUMNS, TIP = round(LENGTH / SIZE), round(CRACK / SIZE)


def grid():
    """Node numbers by (column, arm, row), their positions, and the quads."""
    nodes = np.arange((COLUMNS + 1) * 2 * (LAYERS + 1)).reshape(COLUMNS + 1, 2, LAYERS + 1)
    column, arm, row = np.indices(nodes.shape).reshape(3, -1)
    points = np.column_stack([column * SIZE, (arm - 1 + row / LAYERS) * THICKNESS])
    corners = [nodes[:-1, :, :-1], nodes[1:, :, :-1], nodes[1:, :, 1:], nodes[:-1, :, 1:]]
    return nodes, points, np.stack(corners, axis=-1).reshape(-1, 4)


def opensees(steps):
    """Springs at the nodes, and the profile solver on nodes numbered along the strip."""
    import openseespy.opensees as ops

    nodes, points, quads = grid()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    for tag, point in enumerate(points.tolist(), 1):
        ops.node(tag, *point)
    ops.nDMaterial("ElasticIsotropic", 1, E, NU)
    for tag, quad in enumerate((quads + 1).tolist(), 1):
        ops.element("quad", tag, *quad, 1.0, "PlaneStrain", 1)
    jumps = [-1.0, 0.0, STRENGTH / STIFFNESS, 2 * TOUGHNESS / STRENGTH, 100.0]
    for tag, area in ((1, SIZE), (3, SIZE / 2)):
        forces = [-STIFFNESS * area, 0.0, STRENGTH * area, 0.0, 0.0]
        ops.uniaxialMaterial("Elastic", tag, STIFFNESS * area)
        ops.uniaxialMaterial("ElasticMultiLinear", tag + 1, "-strain", *jumps, "-stress", *forces)
    for column in range(TIP, COLUMNS + 1):
        tag = 3 if column in (TIP, COLUMNS) else 1
        pair = int(nodes[column, 0, -1]) + 1, int(nodes[column, 1, 0]) + 1
        ops.element("zeroLength", len(quads) + 1 + column, *pair, "-mat", tag, tag + 1, "-dir", 1, 2)
    held, pulled = (nodes[0, :, LAYERS // 2] + 1).tolist()
    ops.fix(held, 1, 1)
    ops.fix(pulled, 1, 0)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(pulled, 0.0, 1.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("ProfileSPD")
    ops.test("NormUnbalance", 1e-5, 10)
    ops.integrator("DisplacementControl", pulled, 2, OPENING / steps)
    ops.algorithm("Newton")
    ops.analysis("Static")

    begun, loads = time.perf_counter(), []
    for _ in range(steps):
        for algorithm in ("Newton", "KrylovNewton", "NewtonLineSearch"):  # plain Newton cycles at a few steps
            ops.algorithm(algorithm)
            if ops.analyze(1) == 0:
                break
        else:
            raise RuntimeError("OpenSees did not converge")
        loads.append(ops.getLoadFactor(1))
    return loads, time.perf_counter() - begun


def akantu(steps):
    """Intrinsic cohesive elements with the bilinear law."""
    import akantu as aka
    import meshio

    nodes, points, quads = grid()
    merged = np.arange(len(points))  # Akantu splits the bonded nodes itself
    merged[nodes[TIP:, 1, 0]] = nodes[TIP:, 0, -1]
    used, merged = np.unique(merged, return_inverse=True)
    bond = merged[np.column_stack([nodes[TIP:-1, 0, -1], nodes[TIP + 1 :, 0, -1]])]
    tags = [np.full(len(quads), 1), np.full(len(bond), 2)]
    with tempfile.TemporaryDirectory() as folder:
        meshio.Mesh(
            np.pad(points[used], ((0, 0), (0, 1))),
            [("quad", merged[quads]), ("line", bond)],
            cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
            field_data={"arms": np.array([1, 2]), "bond": np.array([2, 1])},
        ).write(f"{folder}/dcb.msh", "gmsh22", binary=False)
        Path(folder, "dcb.dat").write_text(
            "model solid_mechanics_model_cohesive [\n"
            "cohesive_inserter [\ncohesive_surfaces = [bond]\n]\n"
            f"material elastic [\nname = arms\nrho = 1\nE = {E}\nnu = {NU}\nPlane_Stress = false\n]\n"
            f"material cohesive_bilinear [\nname = bond\nbeta = 1\nsigma_c = {STRENGTH}\nG_c = {TOUGHNESS}\n"
            f"delta_0 = {STRENGTH / STIFFNESS}\npenalty = {STIFFNESS}\n]\n]\n"
        )
        aka.parseInput(f"{folder}/dcb.dat")
        mesh = aka.Mesh(2)
        mesh.read(f"{folder}/dcb.msh")
    model = aka.SolidMechanicsModelCohesive(mesh)
    model.initFull(_analysis_method=aka._static, _is_extrinsic=False)
    held, pulled = merged[nodes[0, :, LAYERS // 2]]
    model.getBlockedDOFs()[[held, pulled]] = True
    solver = model.getNonLinearSolver()
    solver.set("max_iterations", 100)
    solver.set("threshold", 1e-5)
    solver.set("convergence_type", aka.SolveConvergenceCriteria.residual)

    begun, loads = time.perf_counter(), []
    for step in range(1, steps + 1):
        model.getDisplacement()[pulled, 1] = OPENING * step / steps
        model.solveStep()
        loads.append(-float(model.getInternalForce()[pulled, 1]))
    return loads, time.perf_counter() - begun


if __name__ == "__main__":
    count = int(sys.argv[2]) if len(sys.argv) > 2 else CASE["analysis"]["steps"]
    curve, seconds = {"opensees": opensees, "akantu": akantu}[sys.argv[1]](count)
    at_peak = OPENING * (int(np.argmax(curve)) + 1) / count
    figures = {"peak_load": max(curve), "displacement_at_peak": at_peak, "final_load": curve[-1]}
    print(json.dumps(figures | {"solve_seconds": seconds}))
