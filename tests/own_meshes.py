"""Small meshes and decks as users would bring them."""

import numpy as np
import pytest
import tomli_w
from helpers import ROOT, run

import bondfem as bf
from bondfem.fem.mesh.grid import mesh_rectangle

GMSH_TYPES = {3: 2, 4: 3, 6: 9, 8: 16}
STEEL = {"E": 200e3, "nu": 0.3}


def outside(name):
    path = ROOT.parent / "shared/data/meshes" / name
    if not path.is_file():
        pytest.skip(f"{name} is other people's data, and is not in this checkout")
    return path


def write_msh(path, points, regions, curves=None, labels=None):
    """Format 2.2. `regions` and `curves` map names to lists of elements, and `labels` numbers the nodes."""
    labels = np.arange(1, len(points) + 1) if labels is None else labels
    groups = [(2, *item) for item in regions.items()] + [(1, *item) for item in (curves or {}).items()]
    names = [f'{dimension} {tag} "{name}"' for tag, (dimension, name, _) in enumerate(groups, 1)]
    nodes = [f"{labels[n]} {float(points[n][0])!r} {float(points[n][1])!r} 0" for n in np.argsort(labels)]
    rows = [
        f"{GMSH_TYPES[len(cell)] if dimension == 2 else 1} 2 {tag} {tag} " + " ".join(str(labels[n]) for n in cell)
        for tag, (dimension, _, cells) in enumerate(groups, 1)
        for cell in cells
    ]
    parts = {"PhysicalNames": names, "Nodes": nodes, "Elements": [f"{10 * n} {row}" for n, row in enumerate(rows, 1)]}
    text = "".join(f"${name}\n{len(lines)}\n" + "\n".join(lines) + f"\n$End{name}\n" for name, lines in parts.items())
    path.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + text, encoding="utf-8")
    return path


def layers(path, xs, ys, element="quad8"):
    """A rectangle whose halves below and above y = 0 are named."""
    points, cells = mesh_rectangle(np.array(xs, float), np.array(ys, float), element)
    above = points[cells, 1].mean(axis=1) > 0
    return write_msh(path, points, {"lower": cells[~above], "upper": cells[above]})


def write_case(mesh, width=1, /, **tables):
    path = mesh.with_suffix(".toml")
    path.write_text(tomli_w.dumps({"specimen": {"kind": "mesh", "file": mesh.name, "width": width}} | tables), "utf-8")
    return path


def solve(mesh, width=1, /, **tables):
    return run(bf.load_case(write_case(mesh, width, **tables)))


def run_deck(folder, text, **changes):
    (folder / "model.inp").write_text(text, encoding="utf-8")
    return run(bf.load_case(folder / "model.inp", {key.replace("__", "."): v for key, v in changes.items()}))


def figures(result):
    keys = ("peak_load", "displacement_at_peak", "initial_stiffness", "dissipated_energy", "crack_growth")
    return [*(getattr(result, key) for key in keys), result.curve.load[-1], result.curve.crack_length[-1]]
