"""A solved model, as fracture mechanics needs it. Forces and energies are for a unit width."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Flags, Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.fem.elements.solid import Solids
from bondfem.fem.materials.cohesive import DAMAGE, DISSIPATED
from bondfem.fem.materials.elastic import Elastic, Plane
from bondfem.fem.materials.springs import Springs
from bondfem.fem.mesh.mesh import Cells, Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.model import Model
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.state import State

FaceTraction = Callable[[Floats, Floats], Floats]  # from positions and outward normals, each (points, 2)


@dataclass(frozen=True)
class Bonding:
    """Interface elements, as springs, cohesive bond or contact. Values are (elements, points, ...)."""

    nodes: Ints  # the normal points from the first face to the second
    bonded: Flags  # for each element: not wholly cracked
    stiffness: Floats  # (2,) of the springs; NaN if the bond has a law that takes damage
    traction: Floats  # peel, shear
    jump: Floats  # opening, slip
    dissipated: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """A mesh with its materials and displacements. Take one from a result, or build it with `from_arrays`."""

    mesh: Mesh = field(repr=False)
    stiffness: Floats = field(repr=False)  # (regions, 4, 3)
    displacement: Floats = field(repr=False)  # (nodes, 2)
    large_rotations: bool = False
    held: Ints = field(default_factory=lambda: np.zeros(0, np.int64), repr=False)  # nodes with a support or a load
    bonding: Bonding | None = field(default=None, repr=False)
    face_traction: FaceTraction | None = field(default=None, repr=False)
    turns: tuple[Floats, ...] | None = field(default=None, repr=False)  # of each block's cells, as in Solids
    thermal: Floats | None = field(default=None, repr=False)  # (regions, 4), as in Model

    @classmethod
    def of(cls, assembly: Assembly, state: State) -> "Solution":
        model = assembly.model
        held = model.held_nodes
        if model.inelastic or len(assembly.blocks) > 1 or any(part.flowing for part in assembly.blocks):
            raise InputError(
                "fracture mechanics needs elastic solids and one frictionless interface; this model has yield, a "
                "damage layer, friction, or several interfaces"
            )
        bonding = None
        for part, values in zip(assembly.blocks, state.blocks, strict=True):
            jump, traction, history = (v.reshape(len(part.nodes), part.points, -1) for v in vars(values).values())
            springs = np.array(part.law.stiffness if isinstance(part.law, Springs) else (np.nan, np.nan))
            bonded = np.asarray((history[..., DAMAGE] < 1).any(axis=1))
            bonding = Bonding(part.nodes, bonded, springs, traction, jump, history[..., DISSIPATED])
        moved = assembly.displacements(state.x)
        turns = tuple(np.split(model.turns(moved), model.mesh.first_cells[1:-1]))
        on_faces, pressure = None, model.crack_pressure[0] * state.load + model.crack_pressure[1]
        if any(model.crack_pressure) and bonding:
            held = np.setdiff1d(held, np.setdiff1d(bonding.nodes[~bonding.bonded], model.fixed // 2))
            on_faces = partial(_pressed, pressure)
        return cls(
            model.mesh, model.stiffness, moved, model.large_rotations, held, bonding, on_faces, turns, model.thermal
        )

    @classmethod
    def at_rest(cls, model: Model) -> "Solution":
        """An elastic model before it is solved, which is enough to find its crack tips."""
        bonding = None
        for interface in model.interfaces:
            nothing = np.zeros((len(interface.nodes), interface.points, 2))
            springs = np.array(interface.material.stiffness)
            bonding = Bonding(interface.nodes, ~interface.cracked, springs, nothing, nothing, nothing[..., 0])
        return cls(model.mesh, model.stiffness, np.zeros_like(model.mesh.points), bonding=bonding)

    @classmethod
    def from_arrays(
        cls,
        points: ArrayLike,
        cells: ArrayLike,
        displacement: ArrayLike,
        *,
        element: str,
        materials: Sequence[Pair | ArrayLike],
        region: ArrayLike | None = None,
        plane: Plane = "strain",
        large_rotations: bool = False,
        face_traction: FaceTraction | None = None,
    ) -> "Solution":
        """A model that any program solved. A crack is two rows of nodes in one place, which share its tip.

        `cells` lists nodes from 0: corners, then mid-sides. `region` gives each cell's place in `materials`, each
        of which is (E, nu) or a 3 x 3 stiffness on (xx, yy, 2xy). `face_traction(positions, normals)` gives the
        load on the faces of cracks.
        """
        mesh = Mesh.from_arrays(points, cells, element, region)
        moved = np.asarray(displacement, float)
        if moved.shape != mesh.points.shape or not np.isfinite(moved).all():
            raise InputError("points and displacement: give each as one row of finite (x, y) for every node")
        if mesh.regions.max() >= len(materials):
            raise InputError(f"region: give each cell a number from 0 to {len(materials) - 1}, its place in materials")
        stiffness = np.array([material_stiffness(material, plane) for material in materials])
        return cls(mesh, stiffness, moved, large_rotations, face_traction=face_traction)

    @cached_property
    def sides(self) -> Sides:
        return Sides.of(self.mesh)

    @cached_property
    def free_strain(self) -> Floats:
        """For each region, the strain (xx, yy, 2xy) at which it has no stress in the plane."""
        return np.zeros((len(self.stiffness), 3)) if self.thermal is None else self.thermal[:, :3]

    def solids(self, block: Cells, rows: Ints) -> tuple[Solids, Ints]:
        """Some cells of a block as elements, and their places in the flattened displacement."""
        nodes = block.nodes[rows]
        solids = Solids(
            block.element, self.mesh.points[nodes], block.region[rows], self.stiffness, 1.0, self.large_rotations
        )
        solids.turns = self.turns_of(block, rows)
        if self.thermal is not None:
            solids.thermal = self.thermal
        return solids, (2 * nodes[..., None] + np.arange(2)).reshape(len(nodes), -1)

    def turns_of(self, block: Cells, rows: Ints) -> Floats:
        index = next(index for index, own in enumerate(self.mesh.blocks) if own is block)
        return self.turns[index][rows] if self.turns else np.full(len(rows), np.nan)

    def nodal_forces(self, cells: Flags) -> tuple[Floats, float]:
        """The forces (nodes, 2) that hold these cells as they are, and their strain energy."""
        force, energy = np.zeros(self.displacement.size), 0.0
        for block, rows in self.mesh.by_block(cells):
            solids, dofs = self.solids(block, rows)
            energy += solids.respond(self.displacement.ravel(), dofs, force, np.empty((0, 0, 0)))
        return force.reshape(-1, 2), energy


def _pressed(pressure: float, positions: Floats, normals: Floats) -> Floats:
    return -pressure * normals


def material_stiffness(material: Pair | ArrayLike, plane: Plane) -> Floats:
    """The 4 x 3 stiffness of (E, nu), or of a 3 x 3 matrix."""
    values = np.asarray(material, float)
    if plane not in ("strain", "stress"):
        raise InputError(f'plane: {plane!r} is unknown; give "strain" or "stress"')
    if values.shape == (2,) and 0 < values[0] < np.inf and -1 < values[1] < 0.5:
        return Elastic.isotropic(*values).stiffness(plane)
    if values.shape == (3, 3) and np.allclose(values, values.T) and np.linalg.eigvalsh(values)[0] > 0:
        return np.pad(values, ((0, 1), (0, 0)))
    raise InputError("materials: give each as (E, nu), with E > 0 and -1 < nu < 0.5, or as a stable 3 x 3 stiffness")
