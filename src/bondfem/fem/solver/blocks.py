"""The parts of a model whose points follow a law with a state: bondlines, crack bands and plastic solids."""

from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Flags, Floats
from bondfem.fem.elements.inelastic import InelasticSolids
from bondfem.fem.elements.interface import Interfaces
from bondfem.fem.elements.thick_interface import ThickInterfaces
from bondfem.fem.materials.cohesive import DAMAGE, DISSIPATED, Flowing
from bondfem.fem.materials.crack_band import BAND, TORN, CrackBands
from bondfem.fem.materials.plasticity import Plastic
from bondfem.fem.model import InelasticSolid, Interface, Model
from bondfem.fem.solver import sums
from bondfem.fem.solver.competing_planes import handicaps, leaders, risers


@dataclass(frozen=True)
class PointValues:
    """At each point of a part. For a solid, the jump is its strain and the traction its stress."""

    jump: Floats
    traction: Floats
    history: Floats  # the law's state


class NonlinearBlock:
    """Elements from left to right, and from the bottom up where several make a stack."""

    def __init__(self, model: Model, source: Interface | InelasticSolid) -> None:
        mesh, self.source, self.law = model.mesh, source, source.law
        nodes = source.nodes if isinstance(source, Interface) else mesh.blocks[source.block].nodes[source.cells]
        x, y = np.round(model.layout[nodes].mean(axis=1) / np.ptp(model.layout), 11).T
        self.order = np.lexsort((y, x))
        self.elements: Interfaces | InelasticSolids
        if isinstance(source, Interface):
            self.nodes = nodes[self.order]
            first, second = np.split(mesh.points[self.nodes], 2, axis=1)
            keys = source.points, source.width or model.width, model.large_rotations
            thin = np.abs(second - first).max() <= 1e-12 * np.ptp(mesh.points)
            self.elements = (
                Interfaces(np.ascontiguousarray(first), *keys) if thin else ThickInterfaces(first, second, *keys)
            )
            self.measure, self.components = self.elements.areas, 2
        else:
            self.nodes, element = nodes[self.order], mesh.blocks[source.block].element
            corners, region = mesh.points[self.nodes], mesh.blocks[source.block].region[source.cells[0]]
            width = model.width if model.widths is None else float(model.widths[region])
            self.elements = InelasticSolids(element, corners, width, model.large_rotations, source.points)
            self.measure, self.components = self.elements.volumes, 3
        self.points = self.elements.points
        self.precracked: Flags = np.repeat(source.cracked[self.order], self.points)
        self.virgin = np.zeros((len(self.precracked), self.law.state_size))
        self.virgin[self.precracked, DAMAGE] = 1
        self.areas = self.measure  # what the energies in the law's state are per
        if isinstance(source, InelasticSolid) and isinstance(self.law, CrackBands):
            self.virgin[:, BAND] = np.repeat(source.bands[self.order], self.points)
            self.areas = self.measure / self.law.heights(self.virgin)
        self.flowing = self.law if isinstance(self.law, Flowing) and self.law.flow else None
        self.plastic = self.law if isinstance(self.law, Plastic) else None
        self._uncracked = (
            ~self._stacked(self.precracked).any(axis=1) * self._stacked(self.areas)[:, 0] * (not self.plastic)
        )

    @property
    def bonded_area(self) -> float:
        return float(self._uncracked.sum())

    def failed_area(self, history: Floats) -> float:
        """Of the bond that has cracked through, in whichever row."""
        return sums.failed(self._uncracked, self._stacked(history[:, DAMAGE]))

    def whole_risers(self, values: PointValues) -> Flags:
        """The points that have not failed, of the cells where two cracks meet in different rows."""
        return (values.history[:, TORN] > 0) & (values.history[:, DAMAGE] < 1) & isinstance(self.law, CrackBands)

    def without_risers(self, values: PointValues, left: float = 0.0) -> PointValues:
        """With those cells broken, but for this share of their stiffness, and their energy spent."""
        history, breaking = values.history.copy(), self.whole_risers(values)
        stored = 0.5 * (values.jump * values.traction).sum(axis=1) * self.measure / self.areas
        history[breaking, DAMAGE] = 1 - left * (1 - history[breaking, DAMAGE])
        history[breaking, DISSIPATED] += stored[breaking]
        return replace(values, history=history)

    def crushed(self, values: PointValues) -> bool:
        """Whether one of those cells is nearly squeezed flat along the crack."""
        return isinstance(self.law, CrackBands) and bool((values.jump[self.whole_risers(values), 0] < -0.6).any())

    def spent(self, history: Floats) -> Floats:
        """The energy dissipated at each point, in any way."""
        return history[:, DISSIPATED] + self.flowing.work(history) if self.flowing else history[:, DISSIPATED]

    def recoverable(self, jump: Floats, history: Floats) -> Floats:
        return jump - self.flowing.permanent(history) if self.flowing else jump

    def strain_energy(self, values: PointValues) -> float:
        energy = sums.weighed_product(self.measure, self.recoverable(values.jump, values.history), values.traction) / 2
        return energy + float(self.measure @ self.plastic.locked_energy(values.history)) if self.plastic else energy

    def criticality(self, traction: Floats) -> Floats:
        """About 1 at the onset of damage or of yield."""
        if self.plastic:
            xx, yy, xy = traction.T
            return np.sqrt(xx * xx + yy * yy - xx * yy + 3 * xy * xy) / self.plastic.hardening[0][1]
        peel, shear = (traction[:, -2:] / self.source.strength).T
        return np.hypot(np.maximum(peel, 0), shear) * ~self.precracked

    def handicapped(self, values: PointValues) -> Floats:
        """The state for the next step to start from, with each stack's leading element chosen."""
        if self.source.strength_factor is None:
            return values.history
        history, rows = values.history.copy(), self.source.rows
        damage = self._stacked(history[:, DAMAGE]).mean(axis=2)
        leader, worst = (
            leaders(damage, self._stacked(self.criticality(values.traction)).mean(axis=2)),
            damage.max(axis=1),
        )
        excess = np.repeat(handicaps(leader, rows) * (worst < 1)[:, None], self.points)
        np.copyto(history[:, self.source.strength_factor], excess, where=history[:, DAMAGE] == 0)
        if isinstance(self.law, CrackBands):
            around = np.lib.stride_tricks.sliding_window_view(np.pad(worst, 1, "edge"), 3).min(axis=1)[:, None]
            history[np.repeat(risers(leader, rows) & (around > 0), self.points), TORN] = 1
        return history

    def _stacked(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(-1, self.source.rows, self.points)
