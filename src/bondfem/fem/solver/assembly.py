"""Numbering of the unknowns, and the forces and tangents of a model."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.fem.elements.inelastic import ACROSS_BAND
from bondfem.fem.elements.solid import Solids
from bondfem.fem.mesh.mesh import Cells
from bondfem.fem.model import InelasticSolid, Interface, LinearForm, Model
from bondfem.fem.solver import sums
from bondfem.fem.solver.blocks import NonlinearBlock
from bondfem.fem.solver.columns import element_columns
from bondfem.fem.solver.matrix import ElementMatrices, congruent

_MOST_STORED, _BATCH = 20_000, 4096  # cells
_NONE = np.empty((0, 0, 0))


class Assembly:
    """The unknowns are the free dofs, a multiplier for each constraint, and the load, in that order.

    Vectors have one more entry, always zero in a solution, which every fixed dof points to. The matrix's blocks
    are the elastic solids, the links to multipliers and load, the springs on idle nodes, and then the parts.

    A large mesh of any shape spends its time in the factors, so its solids' matrices are not stored, but worked
    out in `batches` when needed.
    """

    def __init__(self, model: Model) -> None:
        self.model, mesh = model, model.mesh
        self.free, self.unknown = _number(model)
        self.size = self.free + len(model.constraints) + 1
        self.load_index = self.size - 1
        self.unknown[self.unknown < 0] = self.size

        elastic = np.ones(len(mesh.regions), bool)
        for zone in model.inelastic:
            elastic[mesh.first_cells[zone.block] + zone.cells] = False
        self.solid_cells = list(mesh.by_block(elastic))
        self.solid_dofs = [self._unknowns_of(block.nodes[rows]) for block, rows in self.solid_cells]
        self._elastic = elastic

        sources: list[Interface | InelasticSolid] = [*model.interfaces, *model.inelastic]
        self.blocks = [NonlinearBlock(model, source) for source in sources if len(source.cracked)]
        lines = [part for part in self.blocks if isinstance(part.source, Interface)]
        # The parts that are the bond: the bondlines, or else the adhesive's crack bands. They come first.
        self.bonds = lines or [part for part in self.blocks[:1] if not part.plastic]
        self.block_dofs = [self._unknowns_of(part.nodes) for part in self.blocks]
        patterns = [*model.constraints, -1.0 * model.load]
        links = np.concatenate(
            [
                np.column_stack([self.unknown[pattern.dofs], np.full(len(pattern.dofs), self.free + index)])
                for index, pattern in enumerate(patterns)
            ]
        )
        idle, springs = self._idle_nodes()
        self.linked = np.r_[links[:, 0], idle[:, 0]]  # a dof of each of the elements between solids and parts
        self.columns = element_columns(model)
        self._in_batches = self.columns is None and elastic.sum() > _MOST_STORED and not model.large_rotations
        alike = [self._alike(block, rows) for block, rows in self.solid_cells]
        kinds = [numbers for _, numbers in alike]
        self.matrix = ElementMatrices(self.size, [*self.solid_dofs, links, idle, *self.block_dofs], kinds)
        self._links = len(self.solid_cells)
        link_matrices = self.matrix.block(self._links)
        link_matrices[:, 0, 1] = link_matrices[:, 1, 0] = np.concatenate([p.weights for p in patterns])
        self.matrix.block(self._links + 1)[:] = springs
        self.block_matrices = [self.matrix.block(self._links + 2 + index) for index in range(len(self.blocks))]

        self.dead_load = self._vector(model.dead_load)
        self._share, self._held_force, self._force = 1.0, self.zeros(), self.zeros()
        self._weighs, self.held_energy = bool(self.dead_load.any()), 0.0
        for index, (block, rows) in enumerate([] if self._in_batches else self.solid_cells):
            self.matrix.block(index)[:] = self._solids_of(block, rows[alike[index][0]]).stiffnesses()
        if model.heated:
            self.heat(1.0)
            self.held_energy = self._solid_forces(self.zeros(), self._held_force)  # with every node held

    @cached_property
    def solids(self) -> list[Solids]:
        return [self._solids_of(block, rows) for block, rows in self.solid_cells]

    def batches(self) -> Iterator[tuple[int, slice, Solids]]:
        """The solids whose matrices are not stored, with their block and their rows in it."""
        for index, solids in enumerate(self.solids if self._in_batches else []):
            for first in range(0, len(solids.region), _BATCH):
                yield index, (rows := slice(first, first + _BATCH)), solids.batch(rows)

    def largest_entry(self) -> float:
        """Of the element matrices."""
        unstored = (solids.stiffnesses().ravel() for _, _, solids in self.batches())
        return max(sums.largest(self.matrix.values), max(map(sums.largest, unstored), default=0.0))

    @property
    def preload(self) -> float:
        """The size of the forces that act before any load: the dead load's, and a temperature change's."""
        return float(np.abs(self.dead_load).sum() + np.abs(self._held_force).max())

    def heat(self, share: float) -> None:
        """Apply this share of the temperature change to the elastic solids."""
        self._share = share
        if self.model.thermal is not None:
            for solids in self.solids:
                solids.thermal = share * self.model.thermal

    def zeros(self) -> Floats:
        return np.zeros(self.size + 1)

    def bulk_forces(self, x: Floats) -> tuple[Floats, float, float]:
        """The out-of-balance forces of all but the parts, the strain energy behind them, and the displacement.

        The next call overwrites the forces. With large rotations this also renews the solids' tangents.
        """
        force, afresh = self._force, self.model.large_rotations or self._in_batches
        force.fill(0)
        energy = self.matrix.linear_forces(self._links if afresh else 0, self._links, x, force)
        displacement, force[self.load_index] = -float(force[self.load_index]), 0.0  # the path controls that row
        if afresh:
            energy += self._solid_forces(x, force)
        elif self.model.heated:
            force += self._share * self._held_force
            energy += self._share * (float(x @ self._held_force) + self._share * self.held_energy)
        if self._weighs:
            force -= self.dead_load
        return force, energy, displacement

    def displacements(self, x: Floats) -> Floats:
        return x[self.unknown].reshape(-1, 2)

    def _alike(self, block: Cells, rows: Ints) -> tuple[Ints, Ints]:
        """The cells whose matrices are stored, and each cell's number among them."""
        if self._in_batches:
            return rows[:0], np.zeros(len(rows), np.int64)  # one matrix of zeros
        found = (
            None
            if self.model.large_rotations
            else congruent(self.model.mesh.points, block.nodes[rows], block.region[rows])
        )
        return found or (np.arange(len(rows)),) * 2

    def _solids_of(self, block: Cells, rows: Ints) -> Solids:
        model = self.model
        corners, width = (
            model.mesh.points.take(block.nodes[rows], axis=0),
            model.width if model.widths is None else model.widths,
        )
        return Solids(block.element, corners, block.region[rows], model.stiffness, width, model.large_rotations)

    def _solid_forces(self, x: Floats, force: Floats) -> float:
        if self._in_batches:
            return sum(s.respond(x, self.solid_dofs[index][rows], force, _NONE) for index, rows, s in self.batches())
        if self.model.corotational is not None:
            turns = self.model.turns(self.displacements(x))[self._elastic]
            for solids, angles in zip(
                self.solids, np.split(turns, np.cumsum(list(map(len, self.solid_dofs)))), strict=False
            ):
                solids.turns = angles
        return sum(
            solids.respond(x, dofs, force, self.matrix.block(index) if self.model.large_rotations else _NONE)
            for index, (solids, dofs) in enumerate(zip(self.solids, self.solid_dofs, strict=True))
        )

    def _idle_nodes(self) -> tuple[Ints, Floats]:
        """The middle nodes across a crack band have no stiffness of their own. Springs keep each between its ends."""
        bands = [
            p for p in self.blocks if isinstance(p.source, InelasticSolid) and p.source.points and p.nodes.shape[1] == 8
        ]
        nodes = np.concatenate([np.zeros((0, 3), np.int64), *(p.nodes[:, ACROSS_BAND].reshape(-1, 3) for p in bands)])
        stiffness = self.model.width * self.model.stiffness.max(initial=0) * np.outer([2, -1, -1], [2, -1, -1])
        return self.unknown[np.r_[2 * nodes, 2 * nodes + 1]], stiffness

    def _unknowns_of(self, nodes: Ints) -> Ints:
        return self.unknown.reshape(-1, 2).take(nodes, axis=0).reshape(len(nodes), 2 * nodes.shape[1])

    def _vector(self, pattern: LinearForm) -> Floats:
        vector = self.zeros()
        np.add.at(vector, self.unknown[pattern.dofs], pattern.weights)
        vector[-1] = 0
        return vector


def _number(model: Model) -> tuple[int, Ints]:
    """The count of free unknowns, and each dof's unknown (-1 if fixed)."""
    leader = np.arange(2 * len(model.mesh.points))
    for tie in model.ties:
        leader[tie] = tie[0]
    free = np.zeros(len(leader), bool)
    free[leader] = True
    free[leader[model.fixed]] = False
    return int(free.sum()), np.where(free, np.cumsum(free) - 1, -1)[leader]
