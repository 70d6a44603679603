"""Numbering of the unknowns, and the forces and tangents of a model."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.constraints import LinearForm
from bondfem.fem.elements.inelastic import ACROSS_BAND
from bondfem.fem.elements.solid import Solids
from bondfem.fem.mesh.mesh import Cells
from bondfem.fem.model import InelasticSolid, Interface, Model
from bondfem.fem.solver import sums
from bondfem.fem.solver.blocks import NonlinearBlock
from bondfem.fem.solver.columns import element_columns
from bondfem.fem.solver.matrix import ElementMatrices, congruent

_MOST_CONSTRAINTS = (
    100  # the eliminator solves for their multipliers in one dense matrix; with more, a library is quicker
)
_MOST_STORED = 20_000  # a mesh in batches with more elastic cells than this does not store their matrices...
_BATCH = 4096  # ...but computes this many at a time, which bounds the memory
_NONE = np.empty((0, 0, 0))


class Assembly:
    """A model's unknowns, element matrices and forces.

    The unknowns are the free dofs, a Lagrange multiplier for each constraint, and the load, in that order. Vectors
    have one more entry, always zero in a solution, which every fixed dof points to. The matrix holds the elastic
    solids, the links to multipliers and load, the springs on idle nodes, and then the nonlinear element blocks.

    A library that factorises the summed matrix has no use for the solids' own. With `in_batches`, those of a large mesh
    are not stored, but computed in `batches` when needed.
    """

    def __init__(self, model: Model, in_batches: bool = False) -> None:
        self.model = model
        self.free, self.unknown = _number(model)
        self.size = self.free + len(model.constraints) + 1
        self.load_index = self.size - 1
        self.unknown[self.unknown < 0] = self.size

        self._elastic = _elastic_cells(model)
        self.solid_cells = list(model.mesh.by_block(self._elastic))
        self.solid_dofs = [self._unknowns_of(cells.nodes[rows]) for cells, rows in self.solid_cells]

        sources: list[Interface | InelasticSolid] = [*model.interfaces, *model.inelastic]
        self.blocks = [NonlinearBlock(model, source) for source in sources if len(source.cracked)]
        self.block_dofs = [self._unknowns_of(block.nodes) for block in self.blocks]
        # The blocks that make up the bond are the interfaces, or else the adhesive's crack bands. They come first.
        interfaces = [block for block in self.blocks if isinstance(block.source, Interface)]
        self.bonds = interfaces or [block for block in self.blocks[:1] if not block.plastic]

        self.columns = element_columns(model)
        self.many_constraints = len(model.constraints) > _MOST_CONSTRAINTS
        in_batches = in_batches or self.many_constraints
        self._in_batches = in_batches and self._elastic.sum() > _MOST_STORED and not model.large_rotations
        self._build_matrix()

        self.dead_load = self._load_vector(model.dead_load)
        self._has_dead_load = bool(self.dead_load.any())
        self._force = self.zeros()
        self._thermal_share = 1.0
        # The forces and the energy that the whole temperature change causes with every node held.
        self._held_force = self.zeros()
        self.held_energy = 0.0
        if model.heated:
            self.heat(1.0)
            self.held_energy = self._solid_forces(self.zeros(), self._held_force)

    def _build_matrix(self) -> None:
        """Allocate all element matrices, and fill those of the links, the springs and the stored solids."""
        link_dofs, link_weights = self._links()
        spring_dofs, spring_matrix = self._idle_node_springs()
        self.linked = np.r_[link_dofs[:, 0], spring_dofs[:, 0]]  # one dof of each link and each spring

        distinct = [self._distinct_cells(cells, rows) for cells, rows in self.solid_cells]
        kinds = [numbers for _, numbers in distinct]
        self.matrix = ElementMatrices(self.size, [*self.solid_dofs, link_dofs, spring_dofs, *self.block_dofs], kinds)
        self._link_block = len(self.solid_cells)
        spring_block = self._link_block + 1
        self.block_matrices = [self.matrix.block(spring_block + 1 + index) for index in range(len(self.blocks))]

        link_matrices = self.matrix.block(self._link_block)
        link_matrices[:, 0, 1] = link_weights
        link_matrices[:, 1, 0] = link_weights
        self.matrix.block(spring_block)[:] = spring_matrix
        if not self._in_batches:
            for index, (cells, rows) in enumerate(self.solid_cells):
                stored, _ = distinct[index]
                self.matrix.block(index)[:] = self._solids_of(cells, rows[stored]).stiffnesses()

    @cached_property
    def solids(self) -> list[Solids]:
        return [self._solids_of(cells, rows) for cells, rows in self.solid_cells]

    def batches(self) -> Iterator[tuple[int, slice, Solids]]:
        """Yield the solids whose matrices are not stored, with the index of their block and their rows in it."""
        if not self._in_batches:
            return
        for index, solids in enumerate(self.solids):
            for first in range(0, len(solids.region), _BATCH):
                rows = slice(first, first + _BATCH)
                yield index, rows, solids.batch(rows)

    def largest_entry(self) -> float:
        """Return the largest magnitude in any element matrix."""
        stored = sums.largest(self.matrix.values)
        batches = (solids.stiffnesses().ravel() for _, _, solids in self.batches())
        unstored = max(map(sums.largest, batches), default=0.0)
        return max(stored, unstored)

    @property
    def preload(self) -> float:
        """The size of the forces that act before any load: the dead load's, and a temperature change's."""
        return float(np.abs(self.dead_load).sum() + np.abs(self._held_force).max())

    def heat(self, share: float) -> None:
        """Apply this share of the temperature change to the elastic solids."""
        self._thermal_share = share
        if self.model.thermal is not None:
            for solids in self.solids:
                solids.thermal = share * self.model.thermal

    def zeros(self) -> Floats:
        return np.zeros(self.size + 1)

    def bulk_forces(self, x: Floats) -> tuple[Floats, float, float]:
        """Return the residual without the nonlinear blocks, the strain energy in it, and the displacement.

        The next call overwrites the residual. With large rotations this also renews the solids' tangents.
        """
        force = self._force
        force.fill(0)
        integrate_solids = self.model.large_rotations or self._in_batches
        first_linear_block = self._link_block if integrate_solids else 0
        energy = self.matrix.linear_forces(first_linear_block, self._link_block, x, force)
        displacement = -float(force[self.load_index])
        force[self.load_index] = 0.0  # the step's control takes the place of that equation
        if integrate_solids:
            energy += self._solid_forces(x, force)
        elif self.model.heated:
            share = self._thermal_share
            force += share * self._held_force
            energy += share * (float(x @ self._held_force) + share * self.held_energy)
        if self._has_dead_load:
            force -= self.dead_load
        return force, energy, displacement

    def displacements(self, x: Floats) -> Floats:
        return x[self.unknown].reshape(-1, 2)

    def _distinct_cells(self, cells: Cells, rows: Ints) -> tuple[Ints, Ints]:
        """Return the cells whose matrices are stored, and each cell's number among them."""
        if self._in_batches:
            return rows[:0], np.zeros(len(rows), np.int64)  # one matrix of zeros
        if not self.model.large_rotations:
            found = congruent(self.model.mesh.points, cells.nodes[rows], cells.region[rows])
            if found:
                return found
        every_cell = np.arange(len(rows))
        return every_cell, every_cell

    def _solids_of(self, cells: Cells, rows: Ints) -> Solids:
        model = self.model
        corners = model.mesh.points.take(cells.nodes[rows], axis=0)
        width = model.width if model.widths is None else model.widths
        return Solids(cells.element, corners, cells.region[rows], model.stiffness, width, model.large_rotations)

    def _solid_forces(self, x: Floats, force: Floats) -> float:
        """Add the internal forces of the elastic solids to `force`, and return their strain energy."""
        if self._in_batches:
            return sum(
                solids.respond(x, self.solid_dofs[index][rows], force, _NONE) for index, rows, solids in self.batches()
            )
        if self.model.corotational is not None:
            self._turn_corotational_frames(x)
        energies = []
        for index, (solids, dofs) in enumerate(zip(self.solids, self.solid_dofs, strict=True)):
            tangents = self.matrix.block(index) if self.model.large_rotations else _NONE
            energies.append(solids.respond(x, dofs, force, tangents))
        return sum(energies)

    def _turn_corotational_frames(self, x: Floats) -> None:
        angles = self.model.turns(self.displacements(x))[self._elastic]
        first = 0
        for solids in self.solids:
            last = first + len(solids.region)
            solids.turns = angles[first:last]
            first = last

    def _links(self) -> tuple[Ints, Floats]:
        """Return the pairs of a dof and a multiplier, and their weights, for the linear constraints and the load."""
        forms = [*self.model.constraints, -1.0 * self.model.control]
        pairs = []
        for index, form in enumerate(forms):
            multiplier = np.full(len(form.dofs), self.free + index)
            pairs.append(np.column_stack([self.unknown[form.dofs], multiplier]))
        return np.concatenate(pairs), np.concatenate([form.weights for form in forms])

    def _idle_node_springs(self) -> tuple[Ints, Floats]:
        """Return the unknowns and the matrix of the springs on idle nodes.

        The middle nodes across a crack band have no stiffness of their own, so springs keep each between its ends.
        """
        sides = [np.zeros((0, 3), np.int64)]
        for block in self.blocks:
            is_crack_band = isinstance(block.source, InelasticSolid) and block.source.points
            if is_crack_band and block.nodes.shape[1] == 8:
                sides.append(block.nodes[:, ACROSS_BAND].reshape(-1, 3))
        nodes = np.concatenate(sides)
        stiffness = self.model.width * self.model.stiffness.max(initial=0) * np.outer([2, -1, -1], [2, -1, -1])
        return self.unknown[np.r_[2 * nodes, 2 * nodes + 1]], stiffness

    def _unknowns_of(self, nodes: Ints) -> Ints:
        return self.unknown.reshape(-1, 2).take(nodes, axis=0).reshape(len(nodes), 2 * nodes.shape[1])

    def _load_vector(self, form: LinearForm) -> Floats:
        vector = self.zeros()
        np.add.at(vector, self.unknown[form.dofs], form.weights)
        vector[-1] = 0
        return vector


def _elastic_cells(model: Model) -> Flags:
    """Flag the cells that belong to no inelastic solid."""
    elastic = np.ones(len(model.mesh.regions), bool)
    for solid in model.inelastic:
        elastic[model.mesh.first_cells[solid.block] + solid.cells] = False
    return elastic


def _number(model: Model) -> tuple[int, Ints]:
    """Return the count of free unknowns, and each dof's unknown (-1 if fixed). Tied dofs share one unknown."""
    leader = np.arange(2 * len(model.mesh.points))
    for tie in model.ties:
        leader[tie] = tie[0]
    free = np.zeros(len(leader), bool)
    free[leader] = True
    free[leader[model.fixed]] = False
    numbers = np.where(free, np.cumsum(free) - 1, -1)
    return int(free.sum()), numbers[leader]
