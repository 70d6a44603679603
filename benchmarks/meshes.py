"""Times reading, checking and cutting a DCB of up to a million elements, as a .msh file and as a deck.

python benchmarks/meshes.py [ELEMENTS ...]
Exits with 1 if the time for each element grows by more than half from the smallest size to the largest.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import bondfem as bf

SIZES = (62_500, 250_000, 1_000_000)
MOST_GROWTH = 1.5

TABLES = {
    "region": [{"group": ["lower", "upper"], "E": 70000, "nu": 0.33}],
    "interface": [{"between": ["lower", "upper"], "strength": [30, 30], "toughness": [0.5, 0.5]}],
    "crack": [{"x": [0, 40], "y": 0}],
    "support": [{"x": 120}],
    "load": [{"x": 0, "y": [0, 3], "uy": 1, "pin": True}],
}
STEP = """*Solid Section, elset=arms, material=arm
*Cohesive Section, elset=bond, material=bond, response=TRACTION SEPARATION
*Material, name=arm
*Elastic
70000, 0.33
*Material, name=bond
*Elastic, type=TRACTION
1e4, 1e4, 1e4
*Step
*Static
*Boundary
end, ENCASTRE
1, 2, 2, -1.
*End Step
"""


def grid(count):
    """Points, and the quads of the lower and of the upper arm, as (rows, columns, 4)."""
    rows = max(round((count / 80) ** 0.5), 1)
    columns = count // (2 * rows) // 3 * 3
    y, x = np.meshgrid(np.linspace(-3, 3, 2 * rows + 1), np.linspace(0, 120, columns + 1), indexing="ij")
    first = np.arange(x.size).reshape(x.shape)[:-1, :-1, None]
    return np.c_[x.ravel(), y.ravel()], *np.split(first + np.array([1, 2, columns + 3, columns + 2]), 2)


def rows(file, table, form, start=1):
    np.savetxt(file, np.c_[start + np.arange(len(table)), table], form)


def write_msh(path, points, lower, upper):
    with path.open("w") as file:
        file.write('$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 1 "lower"\n2 2 "upper"\n')
        file.write(f"$EndPhysicalNames\n$Nodes\n{len(points)}\n")
        rows(file, points, "%d %.12g %.12g 0")
        file.write(f"$EndNodes\n$Elements\n{lower.size // 2}\n")
        rows(file, lower.reshape(-1, 4), "%d 3 2 1 1 %d %d %d %d")
        rows(file, upper.reshape(-1, 4), "%d 3 2 2 2 %d %d %d %d", lower.size // 4 + 1)
        file.write("$EndElements\n")
    return bf.Case(specimen=bf.UserMesh(file=str(path), width=1), **TABLES)


def write_deck(path, points, lower, upper):
    middle, line = lower[-1, 0, 3] - 1, lower.shape[1] + 1
    points, upper = np.r_[points[: middle + line], points[middle:]], upper + line
    with path.open("w") as file:
        file.write("*Node\n")
        rows(file, points, "%d, %.12g, %.12g")
        file.write("*Element, type=CPE4I, elset=arms\n")
        rows(file, np.r_[lower, upper].reshape(-1, 4), "%d, %d, %d, %d, %d")
        file.write("*Element, type=COH2D4, elset=bond\n")
        bond = np.c_[lower[-1][:, [3, 2]], upper[0][:, [1, 0]]][line // 3 :]
        rows(file, bond, "%d, %d, %d, %d, %d", lower.size // 2 + 1)
        file.write(f"*Nset, nset=end, generate\n{line}, {len(points)}, {line}\n{STEP}")
    return bf.load_case(path)


def seconds(write, path, count):
    case = write(path, *grid(count))
    begun = time.perf_counter()
    elements = len(bf.build_problem(case).model.mesh.regions)
    return elements, time.perf_counter() - begun


def main(sizes):
    linear = True
    print("| file | elements | seconds | µs an element |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name, write in (("dcb.msh", write_msh), ("dcb.inp", write_deck)):
            seconds(write, Path(folder, name), 500)  # loads the libraries
            times = [seconds(write, Path(folder, name), count) for count in sizes]
            for elements, spent in times:
                print(f"| {name} | {elements:,} | {spent:.2f} | {1e6 * spent / elements:.1f} |")
            linear &= times[-1][1] / times[-1][0] <= MOST_GROWTH * times[0][1] / times[0][0]
    return 0 if linear else 1


if __name__ == "__main__":
    sys.exit(main([int(size) for size in sys.argv[1:]] or SIZES))
