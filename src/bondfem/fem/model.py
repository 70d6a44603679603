"""A finite element model as plain data. Dof 2n moves node n along x, and dof 2n + 1 along y."""

from dataclasses import dataclass, field

import numpy as np

from bondfem.arrays import Flags, Floats, Ints, Pair
from bondfem.fem.materials.cohesive import CohesiveLaw
from bondfem.fem.mesh.mesh import Mesh


def dofs_of(nodes: Ints) -> Ints:
    """Both of each node, in turn."""
    return (2 * nodes.reshape(-1, 1) + np.arange(2)).ravel()


@dataclass(frozen=True)
class LinearForm:
    """Weights on dofs. It reads both ways: as a weighted sum of displacements, and as a set of forces."""

    dofs: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    weights: Floats = field(default_factory=lambda: np.zeros(0))

    def __add__(self, other: "LinearForm") -> "LinearForm":
        return LinearForm(np.r_[self.dofs, other.dofs], np.r_[self.weights, other.weights])

    def __rmul__(self, factor: float) -> "LinearForm":
        return LinearForm(self.dofs, factor * self.weights)


@dataclass(frozen=True)
class Interface:
    """Interface elements: each lists one face's nodes (ends, then middle), then the facing nodes."""

    nodes: Ints
    cracked: Flags  # elements that only carry contact
    law: CohesiveLaw
    points: int  # cohesive points in each element
    strength: Pair = (np.inf, np.inf)  # roughly, to size the first step
    rows: int = 1  # of rival lines, one above another, with their elements in stacks
    strength_factor: int | None = None  # for rivals: the column of the law's state that makes a point stronger
    width: float | None = None  # if not the model's


@dataclass(frozen=True)
class InelasticSolid:
    """Cells of one block that follow a solid's law: `Plastic`, or `CrackBands`. The rest is as for a Interface."""

    block: int
    cells: Ints  # in that block
    cracked: Flags
    law: CohesiveLaw
    points: int = 0  # along each cell of a crack band
    bands: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # of each cell
    strength: Pair = (np.inf, np.inf)
    rows: int = 1
    strength_factor: int | None = None
    most_strain: float = np.inf  # the mean plastic strain at which a run until failure ends
    thermal_strain: float = 0.0  # of a plastic solid: its free thermal strain


@dataclass(frozen=True)
class Model:
    mesh: Mesh
    stiffness: Floats  # (regions, 4, 3)
    width: float
    interfaces: tuple[Interface, ...]
    load: LinearForm  # the load scales it, and the displacement is its weighted sum
    fixed: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    ties: tuple[Ints, ...] = ()  # dofs that move as one
    constraints: tuple[LinearForm, ...] = ()  # weighted sums held at zero
    dead_load: LinearForm = field(default_factory=LinearForm)
    inelastic: tuple[InelasticSolid, ...] = ()  # all other cells are elastic
    large_rotations: bool = False
    # For each cell, two nodes whose line it turns with, its strain staying small; or -1. See Solids.
    corotational: Ints | None = None
    # For each region: the strain (xx, yy, 2xy) at which a temperature change leaves no stress in the plane, and
    # then the stress across the width that it does leave.
    thermal: Floats | None = None
    widths: Floats | None = None  # of each region, if they differ
    crack_pressure: Pair = (0.0, 0.0)  # on every crack face, as part of `load` (for a unit load) and of `dead_load`
    flat: Floats | None = None  # where the nodes of a tapered or slanted strip lay before it was shaped
    free_form: bool = False  # its bondlines run any way, each element with its normal out of its first face's solid

    @property
    def layout(self) -> Floats:
        """The positions that put elements in order."""
        return self.mesh.points if self.flat is None else self.flat

    @property
    def heated(self) -> bool:
        return self.thermal is not None and bool(self.thermal.any())

    def turns(self, displacement: Floats) -> Floats:
        """The angle that each cell's guide has turned by, or NaN."""
        if self.corotational is None:
            return np.full(len(self.mesh.regions), np.nan)
        line, moved = (
            np.diff(values[self.corotational], axis=1)[:, 0] @ [1, 1j] for values in (self.mesh.points, displacement)
        )
        return np.where(self.corotational[:, 0] < 0, np.nan, np.angle((line + moved) * line.conj()))
