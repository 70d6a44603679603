"""Nonlinear element blocks: the interfaces, crack bands and plastic solids, whose points follow a law with a state."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.elements.inelastic import InelasticSolids
from bondfem.fem.elements.interface import Interfaces
from bondfem.fem.elements.thick_interface import ThickInterfaces
from bondfem.fem.materials.cohesive import DAMAGE, DISSIPATED, Flowing
from bondfem.fem.materials.crack_band import BAND, TORN, CrackBands
from bondfem.fem.materials.plasticity import Plastic
from bondfem.fem.model import InelasticSolid, Interface, Model
from bondfem.fem.solver import sums
from bondfem.fem.solver.competing_planes import jogs, leading_rows, strength_factors

# Centres are sorted to this many decimals of the model's size, so that rounding cannot shuffle the rows of a stack.
_SORTING_DECIMALS = 11
# A gap between faces of up to this share of the model's size is rounding, and does not make an interface thick.
_ZERO_GAP = 1e-12
# A jog's cell has no stiffness along the crack. Below this strain it counts as crushed, before it turns inside out.
_CRUSHING_STRAIN = -0.6


@dataclass(frozen=True)
class PointValues:
    """The values at each point of a block. For a solid, the jump is its strain and the traction its stress."""

    jump: Floats
    traction: Floats
    history: Floats  # the law's state


class NonlinearBlock:
    """The elements of one interface or inelastic solid, with their law.

    The elements are ordered from left to right, and from the bottom up where several make a stack.
    """

    def __init__(self, model: Model, source: Interface | InelasticSolid) -> None:
        self.source = source
        self.law = source.law
        self.flowing = self.law if isinstance(self.law, Flowing) and self.law.flow else None
        self.plastic = self.law if isinstance(self.law, Plastic) else None

        nodes = source.nodes if isinstance(source, Interface) else model.mesh.blocks[source.block].nodes[source.cells]
        self.order = _stack_order(model, nodes)
        self.nodes = nodes[self.order]
        self.elements: Interfaces | InelasticSolids
        if isinstance(source, Interface):
            self.elements = _interface_elements(model, source, self.nodes)
            self.measure = self.elements.areas
            self.components = 2
        else:
            self.elements = _solid_elements(model, source, self.nodes)
            self.measure = self.elements.volumes
            self.components = 3
        self.points = self.elements.points

        self.precracked: Flags = np.repeat(source.cracked[self.order], self.points)
        self.initial_history = np.zeros((len(self.precracked), self.law.state_size))
        self.initial_history[self.precracked, DAMAGE] = 1
        self.areas = self.measure  # the weights that turn the energies in the law's state into totals
        if isinstance(source, InelasticSolid) and isinstance(self.law, CrackBands):
            self.initial_history[:, BAND] = np.repeat(source.bands[self.order], self.points)
            self.areas = self.measure / self.law.heights(self.initial_history)

        bonded = ~self._stacked(self.precracked).any(axis=1)
        self._bonded_areas = np.where(bonded, self._stacked(self.areas)[:, 0], 0.0)
        if self.plastic:  # a plastic solid is no part of the bond
            self._bonded_areas[:] = 0.0

    @property
    def bonded_area(self) -> float:
        return float(self._bonded_areas.sum())

    def failed_area(self, history: Floats) -> float:
        """Return the area of the bond that has cracked through, in whichever row."""
        return sums.failed(self._bonded_areas, self._stacked(history[:, DAMAGE]))

    def intact_jogs(self, values: PointValues) -> Flags:
        """Flag the points that have not failed in the jogs, the cells where two cracks meet in different rows."""
        if not isinstance(self.law, CrackBands):
            return np.zeros(len(values.history), bool)
        return (values.history[:, TORN] > 0) & (values.history[:, DAMAGE] < 1)

    def with_jogs_broken(self, values: PointValues, left: float = 0.0) -> PointValues:
        """Return the values with the jogs broken and their energy dissipated.

        The jogs keep the share `left` of their stiffness.
        """
        history = values.history.copy()
        breaking = self.intact_jogs(values)
        stored = 0.5 * (values.jump * values.traction).sum(axis=1) * self.measure / self.areas
        history[breaking, DAMAGE] = 1 - left * (1 - history[breaking, DAMAGE])
        history[breaking, DISSIPATED] += stored[breaking]
        return replace(values, history=history)

    def crushed(self, values: PointValues) -> bool:
        """Return whether a cell of a jog is nearly squeezed flat along the crack."""
        if not isinstance(self.law, CrackBands):
            return False
        strain_along = values.jump[self.intact_jogs(values), 0]
        return bool((strain_along < _CRUSHING_STRAIN).any())

    def spent(self, history: Floats) -> Floats:
        """Return the energy dissipated at each point by damage, plasticity and friction."""
        if self.flowing:
            return history[:, DISSIPATED] + self.flowing.work(history)
        return history[:, DISSIPATED]

    def recoverable(self, jump: Floats, history: Floats) -> Floats:
        """Return the elastic part of the jump or strain."""
        return jump - self.flowing.permanent(history) if self.flowing else jump

    def strain_energy(self, values: PointValues) -> float:
        elastic_jump = self.recoverable(values.jump, values.history)
        energy = sums.weighed_product(self.measure, elastic_jump, values.traction) / 2
        if self.plastic:
            energy += float(self.measure @ self.plastic.locked_energy(values.history))
        return energy

    def criticality(self, traction: Floats) -> Floats:
        """Return a measure of each point's stress that is about 1 at the onset of damage or of yield."""
        if self.plastic:
            xx, yy, xy = traction.T
            initial_yield_stress = self.plastic.hardening[0][1]
            return np.sqrt(xx * xx + yy * yy - xx * yy + 3 * xy * xy) / initial_yield_stress
        peel, shear = (traction[:, -2:] / self.source.strength).T
        return np.hypot(np.maximum(peel, 0), shear) * ~self.precracked

    def with_strength_factors(self, values: PointValues) -> Floats:
        """Return the history for the next step to start from, with the leading row of each stack chosen."""
        if self.source.strength_factor is None:
            return values.history
        history = values.history.copy()
        rows = self.source.rows
        damage = self._stacked(history[:, DAMAGE]).mean(axis=2)
        criticality = self._stacked(self.criticality(values.traction)).mean(axis=2)
        leader = leading_rows(damage, criticality)

        stack_damage = damage.max(axis=1)
        factors = np.where(stack_damage[:, None] < 1, strength_factors(leader, rows), 0.0)
        undamaged = history[:, DAMAGE] == 0
        np.copyto(history[:, self.source.strength_factor], np.repeat(factors, self.points), where=undamaged)

        if isinstance(self.law, CrackBands):
            # A jog tears once its own stack and both neighbours have damage.
            least_nearby = sliding_window_view(np.pad(stack_damage, 1, "edge"), 3).min(axis=1)
            torn = jogs(leader, rows) & (least_nearby[:, None] > 0)
            history[np.repeat(torn, self.points), TORN] = 1
        return history

    def _stacked(self, values: np.ndarray) -> np.ndarray:
        """Reshape values at the points to (stacks, rows, points)."""
        return values.reshape(-1, self.source.rows, self.points)


def _stack_order(model: Model, nodes: Ints) -> Ints:
    """Return the order of the elements by the x of their centres, and then by y."""
    centres = model.layout[nodes].mean(axis=1) / np.ptp(model.layout)
    x, y = np.round(centres, _SORTING_DECIMALS).T
    return np.lexsort((y, x))


def _interface_elements(model: Model, interface: Interface, nodes: Ints) -> Interfaces:
    first_face, second_face = np.split(model.mesh.points[nodes], 2, axis=1)
    width = interface.width or model.width
    if np.abs(second_face - first_face).max() <= _ZERO_GAP * np.ptp(model.mesh.points):
        return Interfaces(np.ascontiguousarray(first_face), interface.points, width, model.large_rotations)
    return ThickInterfaces(first_face, second_face, interface.points, width, model.large_rotations)


def _solid_elements(model: Model, solid: InelasticSolid, nodes: Ints) -> InelasticSolids:
    cells = model.mesh.blocks[solid.block]
    region = cells.region[solid.cells[0]]
    width = model.width if model.widths is None else float(model.widths[region])
    return InelasticSolids(cells.element, model.mesh.points[nodes], width, model.large_rotations, solid.points)
