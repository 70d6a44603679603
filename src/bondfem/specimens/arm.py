"""A meshed adherend, and the ways to hold it."""

from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Ints
from bondfem.fem.constraints import LinearForm, X, Y
from bondfem.fem.mesh.mesh import Mesh, line_cells


@dataclass(frozen=True)
class Arm:
    """A meshed adherend of a specimen, as `Specimen.supports` is given it."""

    mesh: Mesh
    nodes: Ints
    order: int

    @property
    def bottom(self) -> float:
        """The y of its lower face."""
        return float(self.mesh.points[self.nodes, Y].min())

    @property
    def top(self) -> float:
        """The y of its upper face."""
        return float(self.mesh.points[self.nodes, Y].max())

    def across(self, x: float) -> Ints:
        """The nodes of the cross-section at x, from the bottom up."""
        return self.mesh.on_line(X, x, self.nodes)

    def along(self, y: float, start: float, end: float) -> Ints:
        """The nodes at height y between two x, from left to right."""
        nodes = self.mesh.on_line(Y, y, self.nodes)
        x, slack = self.mesh.points[nodes, X], 1e-10 * np.ptp(self.mesh.points)
        return nodes[(x >= start - slack) & (x <= end + slack)]

    def faces(self, start: float, end: float) -> Ints:
        """The nodes of the top and bottom faces between two x."""
        return np.r_[self.along(self.bottom, start, end), self.along(self.top, start, end)]

    def pin(self, x: float, axis: int) -> LinearForm:
        """The mean displacement of a cross-section.

        It stands for a pin or roller at mid-thickness: free to turn, and with no indentation that would
        grow as the mesh is refined.
        """
        edges = line_cells(self.across(x), self.order)
        lengths = np.diff(self.mesh.points[edges[:, :2], Y])
        shares = np.array([1, 1]) / 2 if self.order == 1 else np.array([1, 1, 4]) / 6
        return LinearForm(2 * edges.ravel() + axis, (lengths * shares).ravel() / lengths.sum())
