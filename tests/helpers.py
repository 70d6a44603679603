"""Example cases, and small models built by hand."""

import warnings
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

import bondfem as bf
from bondfem.cli.commands import app
from bondfem.fem import CohesiveMaterial, Solid
from bondfem.fem.materials.elastic import Elastic
from bondfem.fem.materials.trapezoidal import TrapezoidalLaw
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.fem.mesh.mesh import Cells, Mesh, line_cells, order
from bondfem.fem.model import Interface, Model
from bondfem.specimens.arm import Arm

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
ELEMENTS = ["quad4", "quad4i", "quad8", "tri3", "tri6"]
UNBREAKABLE = TrapezoidalLaw((1e6, 1e6), (1e9, 1e9), (1e15, 1e15))


def example(name, **changes):
    """An example case; `specimen__crack=3` stands for specimen.crack = 3."""
    return bf.load_case(EXAMPLES / f"{name}.toml", {key.replace("__", "."): v for key, v in changes.items()})


def run(case):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bf.ResultWarning)
        return bf.run(case)


def run_example(name, **changes):
    return run(example(name, **changes))


def bondfem(*arguments):
    """The command line."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def two_blocks(element, xs, ys, supports, law=UNBREAKABLE, material=None, points=4, **options):
    """Two like blocks bonded along y = 0. `supports(lower, upper)` returns the Model's keys for them."""
    xs, ys = np.array(xs, float), np.array(ys, float)
    (below, lower_cells), (above, upper_cells) = (mesh_rectangle(xs, y, element) for y in (-ys[::-1], ys))
    cells = np.r_[lower_cells, upper_cells + len(below)]
    mesh = Mesh(np.r_[below, above], (Cells(element, cells, np.zeros(len(cells), int)),))
    arms = [Arm(mesh, nodes, order(element)) for nodes in np.split(np.arange(len(mesh.points)), [len(below)])]
    faces = np.hstack([line_cells(arm.along(0, xs[0], xs[-1]), arm.order) for arm in arms])
    solid = Solid((material or Elastic.isotropic(1000, 0)).stiffness("stress"), "stress")
    bond = CohesiveMaterial(getattr(law, "strength", (np.inf, np.inf)), (1, 1), (1, 1), law)
    interface = Interface(faces, bond, np.zeros(len(faces), bool), points)
    return Model(mesh, [solid], [interface], **supports(*arms), **options)


def slopes(function, x, step):
    """The Jacobian by central differences."""
    return np.column_stack([(function(x + step * e) - function(x - step * e)) / (2 * step) for e in np.eye(len(x))])


def rotation(degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s], [s, c]])
