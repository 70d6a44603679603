"""Displacement, stress, damage and plastic strain at the steps that were kept."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.errors import InputError
from bondfem.fem.elements.inelastic import InelasticSolids
from bondfem.fem.materials.cohesive import DAMAGE
from bondfem.fem.materials.crack_band import CrackBands
from bondfem.fem.materials.plasticity import EQUIVALENT, Plastic
from bondfem.fem.mesh.chains import chained
from bondfem.fem.mesh.mesh import Cells, Mesh
from bondfem.fem.model import InelasticSolid
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.blocks import NonlinearBlock, PointValues
from bondfem.fem.solver.state import State

_SAME_PLACE = 1e-9  # mm: the ends of neighbouring elements


@dataclass(frozen=True)
class BondFields:
    """Values at the cohesive points, in order along each interface; in a damage layer, along its crack."""

    position: Floats
    displacement: Floats  # (points, 2, 2): of each face
    jump: Floats  # opening, slip
    traction: Floats  # peel, shear
    damage: Floats
    precracked: Flags
    joined: Flags  # whether each point has the next as its neighbour


_NO_BOND = BondFields(
    np.zeros((0, 2)), np.zeros((0, 2, 2)), np.zeros((0, 2)), np.zeros((0, 2)), np.zeros(0), *np.zeros((2, 0), bool)
)


class Fields:
    """The state of a model at each of `steps`: some forty increments, with the peak and the last."""

    def __init__(self, assembly: Assembly, states: dict[int, State], peak_step: int | None = None) -> None:
        self.assembly = assembly
        self.model = assembly.model
        self.states = states
        self.steps = sorted(states)
        self.peak_step = peak_step
        self.peak_or_last = peak_step or self.steps[-1]
        self.yields = any(block.plastic for block in assembly.blocks)
        self.has_bands = bool(self.model.crack_bands)

    @property
    def mesh(self) -> Mesh:
        """The solids, with a node of its own for each material that meets there."""
        return self._split[0]

    def state(self, step: int) -> State:
        """The solver's own record of a step."""
        if step not in self.states:
            raise InputError(f"step: the fields of step {step} were not kept; choose from {self.steps}")
        return self.states[step]

    def nodal_displacement(self, step: int) -> Floats:
        """At the nodes of the model's own mesh."""
        return self.assembly.displacements(self.state(step).x)

    def displacement(self, step: int) -> Floats:
        """At the nodes of `mesh`."""
        return self.nodal_displacement(step)[self._split[1]]

    def stress(self, step: int) -> Floats:
        """Cauchy stress (xx, yy, xy, zz) at the nodes of `mesh`, averaged within one material only."""
        assembly = self.assembly
        x = self.state(step).x
        cell_blocks = self.model.mesh.blocks
        stresses = {id(cells): np.zeros((*cells.nodes.shape, 4)) for cells in cell_blocks}
        for (cells, rows), solids, dofs in zip(assembly.solid_cells, assembly.solids, assembly.solid_dofs, strict=True):
            stresses[id(cells)][rows] = solids.stresses(x, dofs)
        for solid, block, values, dofs in self._inelastic(step):
            stresses[id(cell_blocks[solid.block])][solid.cells[block.order]] = _nodal_stress(block, values, x, dofs)
        nodes = self.mesh.cell_nodes()
        stress = np.concatenate([values.reshape(-1, 4) for values in stresses.values()])
        return np.column_stack([np.bincount(nodes, component) for component in stress.T]) / np.bincount(nodes)[:, None]

    def cell_states(self, step: int) -> tuple[Floats, Floats]:
        """The mean damage and the mean equivalent plastic strain of each cell."""
        mesh = self.model.mesh
        damage, plastic = np.zeros((2, len(mesh.regions)))
        for solid, block, values, _ in self._inelastic(step):
            means = values.history.reshape(len(block.nodes), block.points, -1).mean(axis=1)
            cells = mesh.first_cells[solid.block] + solid.cells[block.order]
            damage[cells] = means[:, DAMAGE]
            if block.plastic:
                plastic[cells] = means[:, EQUIVALENT]
        return damage, plastic

    def bond(self, step: int) -> BondFields:
        """The jumps, tractions and damage along all the bonds."""
        moved = self.nodal_displacement(step)
        lines = [_NO_BOND]
        for block, values in zip(self.assembly.blocks, self.state(step).blocks, strict=True):
            if block in self.assembly.bonds:
                lines += _lines(block, values, moved[block.nodes], self.model.mesh.points[block.nodes])
        return BondFields(*map(np.concatenate, zip(*map(astuple, lines), strict=True)))

    def damaged_lengths(self, index: int, step: int, least: float = 0.0) -> Floats:
        """The lengths of the elements with more than `least` damage, in one of the solver's nonlinear blocks."""
        block = self.assembly.blocks[index]
        damage = self.state(step).blocks[index].history[:, DAMAGE]
        damaged = ((damage > least) & ~block.precracked).reshape(len(block.nodes), -1).any(axis=1)
        ends = self.model.mesh.points[block.nodes[damaged, :2]]
        return np.asarray(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))

    def _inelastic(self, step: int) -> Iterator[tuple[InelasticSolid, NonlinearBlock, PointValues, Ints]]:
        assembly = self.assembly
        for block, values, dofs in zip(assembly.blocks, self.state(step).blocks, assembly.block_dofs, strict=True):
            if isinstance(block.source, InelasticSolid):
                yield block.source, block, values, dofs

    @cached_property
    def _split(self) -> tuple[Mesh, Ints]:
        """The mesh split between materials, and the model's node behind each of its nodes."""
        mesh = self.model.mesh
        count = len(mesh.points)
        keys = [block.nodes + count * block.region[:, None] for block in mesh.blocks]
        used = np.unique(np.concatenate([key.ravel() for key in keys]))
        blocks = [
            Cells(block.element, np.searchsorted(used, key), block.region)
            for block, key in zip(mesh.blocks, keys, strict=True)
        ]
        return Mesh(mesh.points[used % count], tuple(blocks)), used % count


def _nodal_stress(block: NonlinearBlock, values: PointValues, x: Floats, dofs: Ints) -> Floats:
    """An inelastic solid's stress, turned from each point's own axes and carried to the nodes."""
    assert isinstance(block.elements, InelasticSolids) and isinstance(block.law, Plastic | CrackBands)
    xx, yy, xy = values.traction.T
    cos, sin = block.elements.turned_axes(x, dofs).reshape(-1, 2).T
    mean = (xx + yy) / 2
    half = (xx - yy) / 2 * (cos * cos - sin * sin) - 2 * xy * cos * sin
    shear = (xx - yy) * cos * sin + xy * (cos * cos - sin * sin)
    across = block.law.stress_across(values.traction, values.history)
    at_points = np.column_stack([mean + half, mean - half, shear, across])
    return block.elements.extrapolation @ at_points.reshape(-1, block.points, 4)


def _lines(block: NonlinearBlock, values: PointValues, moved: Floats, corners: Floats) -> list[BondFields]:
    """Each of a block's competing crack planes, or the most damaged row of each stack of a damage layer."""
    elements = block.elements
    rows = block.source.rows
    jump = values.jump[:, -2:]
    numbers = np.arange(len(block.precracked)).reshape(-1, rows, block.points)
    if isinstance(block.law, CrackBands):
        towards_middle = 1e-9 * np.abs(np.arange(rows) - rows // 2)  # decides between equal rows
        worst = (values.history[numbers, DAMAGE].mean(axis=2) - towards_middle).argmax(axis=1)
        runs = [numbers[np.arange(len(numbers)), worst, ::2]]
        faces = [elements.at_points(moved)] * 2
        jump = jump * block.law.heights(values.history)[:, None]
        corners = corners[..., :1]  # a step between rows does not break the line
    else:
        runs = [_along_curves(run, corners[run[:, 0] // block.points, :2]) for run in numbers.swapaxes(0, 1)]
        faces = [elements.at_points(face) for face in np.split(moved, 2, axis=1)]
    displacement = np.stack(faces, axis=1)
    lines = []
    for run in runs:
        ends = corners[run[:, 0] // block.points, :2]
        gaps = np.abs(ends[:-1, :, None] - ends[1:, None]).max(axis=3).min(axis=(1, 2))
        joined = np.ones(run.shape, bool)
        joined[:, -1] = np.r_[gaps < _SAME_PLACE, False]
        at = run.ravel()
        lines.append(
            BondFields(
                elements.positions[at],
                displacement[at],
                jump[at],
                values.traction[at, -2:],
                values.history[at, DAMAGE],
                block.precracked[at],
                joined.ravel(),
            )
        )
    return lines


def _along_curves(points: Ints, ends: Floats) -> Ints:
    """The points (elements, points) in order along the curves that their elements make."""
    if not np.ptp(ends[..., 1]) and (ends[:, 0, 0] < ends[:, 1, 0]).all():  # already so
        return points
    ranked, backwards = chained(ends)
    return np.where(backwards[:, None], points[ranked, ::-1], points[ranked])
