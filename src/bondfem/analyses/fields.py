"""Displacement, stress, damage and plastic strain at the steps that were kept."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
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
from bondfem.fracture.solution import Solution


@dataclass(frozen=True)
class BondFields:
    """Values at the cohesive points, in order along each bondline; in a damage layer, along its crack."""

    position: Floats
    displacement: Floats  # (points, 2, 2): of each face
    jump: Floats  # opening, slip
    traction: Floats  # peel, shear
    damage: Floats
    precracked: Flags
    joined: Flags  # whether each point has the next as its neighbour


class Fields:
    def __init__(self, assembly: Assembly, states: dict[int, State], peak_step: int | None) -> None:
        self._assembly, self._states = assembly, states
        self.steps, self.peak_step = sorted(states), peak_step
        self.peak_or_last = peak_step or self.steps[-1]
        self.free_form = assembly.model.free_form
        self.yields = any(part.plastic for part in assembly.blocks)
        self.has_bands = any(isinstance(part.law, CrackBands) for part in assembly.blocks)

    @property
    def mesh(self) -> Mesh:
        """The solids, with a node of its own for each material that meets there."""
        return self._split[0]

    def displacement(self, step: int) -> Floats:
        return self._assembly.displacements(self._states[step].x)[self._split[1]]

    def stress(self, step: int) -> Floats:
        """Cauchy stress (xx, yy, xy, zz) at the nodes of `mesh`, averaged within one material only."""
        assembly, x = self._assembly, self._states[step].x
        blocks = assembly.model.mesh.blocks
        stresses = {id(block): np.zeros((*block.nodes.shape, 4)) for block in blocks}
        for (block, rows), solids, dofs in zip(assembly.solid_cells, assembly.solids, assembly.solid_dofs, strict=True):
            stresses[id(block)][rows] = solids.stresses(x, dofs)
        for zone, part, values, dofs in self._zones(step):
            assert isinstance(part.elements, InelasticSolids) and isinstance(part.law, Plastic | CrackBands)
            (xx, yy, xy), (c, s) = values.traction.T, part.elements.turned_axes(x, dofs).reshape(-1, 2).T
            mean, half = (xx + yy) / 2, (xx - yy) / 2 * (c * c - s * s) - 2 * xy * c * s
            turned = mean + half, mean - half, (xx - yy) * c * s + xy * (c * c - s * s)
            at_points = np.column_stack([*turned, part.law.stress_across(values.traction, values.history)])
            at_nodes = part.elements.extrapolation @ at_points.reshape(-1, part.points, 4)
            stresses[id(blocks[zone.block])][zone.cells[part.order]] = at_nodes
        nodes = self.mesh.cell_nodes()
        stress = np.concatenate([values.reshape(-1, 4) for values in stresses.values()])
        return np.column_stack([np.bincount(nodes, part) for part in stress.T]) / np.bincount(nodes)[:, None]

    def cell_states(self, step: int) -> tuple[Floats, Floats]:
        """The mean damage and the mean equivalent plastic strain of each cell."""
        mesh = self._assembly.model.mesh
        damage, plastic = np.zeros((2, len(mesh.regions)))
        for zone, part, values, _ in self._zones(step):
            means = values.history.reshape(len(part.nodes), part.points, -1).mean(axis=1)
            cells = mesh.first_cells[zone.block] + zone.cells[part.order]
            damage[cells], plastic[cells] = means[:, DAMAGE], means[:, EQUIVALENT] if part.plastic else 0
        return damage, plastic

    def bond(self, step: int) -> BondFields:
        state, lines = self._states[step], []
        moved = self._assembly.displacements(state.x)
        for part, values in zip(self._assembly.blocks, state.blocks, strict=True):
            if part in self._assembly.bonds:
                corners = self._assembly.model.mesh.points[part.nodes]
                lines += _lines(part, values, moved[part.nodes], corners, self.free_form)
        empty = (np.zeros((0, *shape), kind) for shape, kind in _EMPTY)
        return BondFields(*map(np.concatenate, zip(empty, *map(astuple, lines), strict=True)))

    def solution(self, step: int) -> Solution:
        return Solution.of(self._assembly, self._states[step])

    def elastic_solution(self, step: int) -> Solution:
        """The displacements with no bond, and as if nothing yielded: enough to judge their rotation."""
        model, moved = self._assembly.model, self._assembly.displacements(self._states[step].x)
        return Solution(model.mesh, model.stiffness, moved, model.large_rotations, thermal=model.thermal)

    def damaged_lengths(self, step: int | None = None, least: float = 0.0) -> Iterator[Floats]:
        """For each bondline, the lengths of the elements with more than `least` damage by a step, or the end."""
        for part, values in zip(self._assembly.blocks, self._states[step or self.steps[-1]].blocks, strict=True):
            ends = self._assembly.model.mesh.points[part.nodes[:, :2]]
            damaged = ((values.history[:, DAMAGE] > least) & ~part.precracked).reshape(len(ends), -1).any(axis=1)
            yield np.linalg.norm(ends[damaged, 1] - ends[damaged, 0], axis=1)

    def largest_rotation(self, step: int) -> float:
        """The steepest slope that either face of the bond has gained."""
        moved, points = self._assembly.displacements(self._states[step].x), self._assembly.model.mesh.points
        slopes = [0.0]
        for part in self._assembly.bonds:
            half = part.nodes.shape[1] // 2
            ends = part.nodes[
                :, [[0, 1], [3, 2]] if isinstance(part.source, InelasticSolid) else [[0, 1], [half, half + 1]]
            ]
            line, change = (np.diff(values[ends], axis=2)[:, :, 0] @ [1, 1j] for values in (points, moved))
            if isinstance(part.source, InelasticSolid):  # only the layer's outer faces follow the adherends
                line, change = (v.reshape(-1, 2 * part.source.rows)[:, [0, -1]] for v in (line, change))
            slopes.append(float(np.abs((change / line).imag).max()))
        return max(slopes)

    def _zones(self, step: int) -> Iterator[tuple[InelasticSolid, NonlinearBlock, PointValues, Ints]]:
        assembly = self._assembly
        for part, values, dofs in zip(assembly.blocks, self._states[step].blocks, assembly.block_dofs, strict=True):
            if isinstance(part.source, InelasticSolid):
                yield part.source, part, values, dofs

    @cached_property
    def _split(self) -> tuple[Mesh, Ints]:
        """The mesh split between materials, and the model's node behind each of its nodes."""
        model = self._assembly.model
        count, blocks = len(model.mesh.points), model.mesh.blocks
        keys = [block.nodes + count * block.region[:, None] for block in blocks]
        used = np.unique(np.concatenate([key.ravel() for key in keys]))
        cells = [Cells(b.element, np.searchsorted(used, key), b.region) for b, key in zip(blocks, keys, strict=True)]
        return Mesh(model.mesh.points[used % count], tuple(cells)), used % count


_EMPTY = (((2,), float), ((2, 2), float), ((2,), float), ((2,), float), ((), float), ((), bool), ((), bool))


def _lines(
    part: NonlinearBlock, values: PointValues, moved: Floats, corners: Floats, winding: bool
) -> list[BondFields]:
    """Each of a part's rival bondlines, or the most damaged row of each stack of a damage layer."""
    elements, rows, jump = part.elements, part.source.rows, values.jump[:, -2:]
    numbers = np.arange(len(part.precracked)).reshape(-1, rows, part.points)
    if isinstance(part.law, CrackBands):
        damage = values.history[numbers, DAMAGE].mean(axis=2) - 1e-9 * np.abs(np.arange(rows) - rows // 2)
        runs = [numbers[np.arange(len(numbers)), damage.argmax(axis=1), ::2]]
        faces, jump = [elements.at_points(moved)] * 2, jump * part.law.heights(values.history)[:, None]
    else:
        runs, faces = list(numbers.swapaxes(0, 1)), [elements.at_points(face) for face in np.split(moved, 2, axis=1)]
    lines = []
    for run in runs:
        if winding:
            ranked, backwards = chained(corners[run[:, 0] // part.points, :2])
            run = np.where(backwards[:, None], run[ranked, ::-1], run[ranked])
        ends, joined = corners[run[:, 0] // part.points, :2], np.ones(run.shape, bool)
        gaps = ends[:-1, :, None] - ends[1:, None]
        gaps = gaps[..., :1] if isinstance(part.law, CrackBands) else gaps
        joined[:, -1] = np.r_[np.abs(gaps).max(axis=3).min(axis=(1, 2)) < 1e-9, False]
        at = run.ravel()
        own = elements.positions, np.stack(faces, axis=1), jump, values.traction[:, -2:], values.history[:, DAMAGE]
        lines.append(BondFields(*(array[at] for array in own), part.precracked[at], joined.ravel()))  # type: ignore[call-arg, arg-type]
    return lines
