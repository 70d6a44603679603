"""The cells, sides and nodes that a table names. They are kept as places in cells, which cutting does not change."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.build.readers.grouped import CURVES, DIMENSIONS, POINTS, SURFACES, Group, GroupedMesh, places_of
from bondfem.case.places import Place
from bondfem.errors import InputError
from bondfem.fem.mesh.sides import Sides

_NEAR = 1e-6  # of the mesh's size: a node whose position was rounded still lies on its line or in its range
_SNAP = 0.05  # of the shortest side at a node: a point that is further from it is refused, and not moved to it


@dataclass(frozen=True)
class Selection:
    sides: Flags
    places: Flags  # among the nodes of all cells, one after another


class Finder:
    def __init__(self, source: GroupedMesh, sides: Sides) -> None:
        self._source = source
        self._mesh = source.mesh
        self._sides = sides
        self._node = source.mesh.cell_nodes()
        widths = source.mesh.nodes_per_cell()
        self._cell = np.repeat(np.arange(len(widths)), widths)
        self._side_places = (np.cumsum(widths) - widths)[sides.cell, None] + sides.local
        self._slack = _NEAR * float(np.ptp(source.mesh.points, axis=0).max())
        self._extents: dict[str, Floats] = {}  # of the tables that are placed by position

    def covers(self, other: "Finder") -> bool:
        """Say whether each table placed by position reaches as far here as on another mesh of the same joint."""
        gains = [(self._extents[where] - extent) * [[-1], [1]] for where, extent in other._extents.items()]
        return all((gain >= -self._slack).all() for gain in gains)

    def _note_extent(self, table: Place, where: str, nodes: Flags | Ints) -> None:
        if table.by_position:
            points = self._mesh.points[nodes]
            self._extents[where] = np.array([points.min(axis=0), points.max(axis=0)])

    def cells(self, names: tuple[str, ...], where: str) -> Flags:
        found = np.zeros(len(self._mesh.regions), bool)
        for name in names:
            for group in self._groups(name, (SURFACES,), where):
                found[group.members] = True
        return found

    def region(self, table: Place, where: str) -> Flags:
        found = self.cells(table.groups, f"{where}.group") if table.groups else np.ones(len(self._mesh.regions), bool)
        found &= self._within(table, self._mesh.centres)
        if not found.any():
            raise InputError(f"{where}: no cell has its centre there; check x and y")
        self._note_extent(table, where, self._mesh.nodes_of(found))
        return found

    def select(self, table: Place, where: str, dimensions: tuple[int, ...] = (CURVES, POINTS, SURFACES)) -> Selection:
        """Select whole sides, if the place has any, so that one face of a crack can be told from the other."""
        mesh = self._mesh
        sides = self._sides
        if not (table.groups or table.by_position or table.region):
            raise InputError(f"{where}.group: missing; give a group, or a position by at, line, x or y")
        nodes, edges, listed = self._members(table, where, dimensions)
        inside = self._within(table, mesh.points)
        cells = self.cells(table.region, f"{where}.region") if table.region else np.ones(len(mesh.regions), bool)
        edges |= nodes[sides.nodes].all(axis=1)
        edges &= inside[sides.nodes[:, :2]].all(axis=1) & cells[sides.cell]
        nodes[sides.nodes[edges]] = True
        chosen = (listed if edges.any() else nodes) & inside
        places = chosen[self._node] & cells[self._cell]
        places[self._side_places[edges]] = True
        if not places.any():
            raise self._nothing_there(table, where)
        self._note_extent(table, where, self._node[places])
        return Selection(edges, places)

    def _members(self, table: Place, where: str, dimensions: tuple[int, ...]) -> tuple[Flags, Flags, Flags]:
        """Return the nodes and the sides of the table's groups, and the nodes that its groups of points list."""
        mesh = self._mesh
        nodes = np.full(len(mesh.points), not table.groups)
        edges = np.zeros(len(self._sides.cell), bool)
        listed = np.zeros(len(mesh.points), bool)
        for name in table.groups:
            for group in self._groups(name, dimensions, f"{where}.group"):
                if group.dimension == SURFACES:
                    nodes |= mesh.nodes_of(np.isin(np.arange(len(mesh.regions)), group.members))
                elif group.dimension == CURVES:
                    edges |= self._on_curve(group, where)
                elif (group.members < 0).any():
                    raise InputError(
                        f"{where}.group: a point of {group.label} is no node of a cell; embed it in its surface"
                    )
                else:
                    nodes[group.members] = True
                    listed[group.members] = True
        return nodes, edges, listed

    def _nothing_there(self, table: Place, where: str) -> InputError:
        points = self._mesh.points
        low = points.min(axis=0)
        high = points.max(axis=0)
        text = f"{where}: no node is there; the mesh has x = {low[0]:g} to {high[0]:g}, y = {low[1]:g} to {high[1]:g}"
        if table.at:
            x, y = points[self._mesh.nearest(table.at)]
            text += f", and the nearest node is at [{x:.9g}, {y:.9g}]"
        return InputError(text)

    def _groups(self, name: str, dimensions: tuple[int, ...], where: str) -> list[Group]:
        groups = self._source.groups
        lowered = " ".join(name.lower().split())
        found = [group for group in groups if group.name == name]
        if not found:
            found = [group for group in groups if group.name.lower() == name.strip().lower()]
        if not found:  # it may be in any instance
            found = [group for group in groups if group.name.lower().endswith("." + lowered)]
        numbered = [g for g in groups if lowered in (str(g.number), f"{DIMENSIONS[g.dimension]} {g.number}")]
        if not found and {g.dimension for g in numbered} & set(dimensions) >= {POINTS, CURVES}:
            raise InputError(
                f'{where}: both a point and a curve have the number {name}; write "curve {name}" or "point {name}"'
            )
        for dimension in dimensions:
            chosen = [group for group in found or numbered if group.dimension == dimension]
            if chosen:
                return chosen
        listings = []
        for dimension in (SURFACES, CURVES, POINTS):
            labels = [group.name or str(group.number) for group in groups if group.dimension == dimension]
            if labels:
                listings.append(f"{DIMENSIONS[dimension]}s: {', '.join(labels[:60])}")
        present = "; ".join(listings)
        raise InputError(
            f"{where}: the mesh has no {DIMENSIONS[dimensions[0]]} group {name[:80]!r}; "
            + (f"it has these {present}" if present else "it has no groups, so give a position")
        )

    def _on_curve(self, group: Group, where: str) -> Flags:
        count = len(self._mesh.points)
        ends = self._sides.nodes[:, :2]
        keys = ends.min(axis=1) * count + ends.max(axis=1)
        wanted = group.members.min(axis=1) * count + group.members.max(axis=1)
        found = places_of(keys, wanted)
        if (found < 0).any():
            raise InputError(
                f"{where}.group: {group.label} does not follow the sides of cells; embed it in its surface"
            )
        flags = np.zeros(len(keys), bool)
        mates = self._sides.mate[found]
        flags[np.r_[found, mates[mates >= 0]]] = True
        return flags

    def _within(self, table: Place, points: Floats) -> Flags:
        inside = np.ones(len(points), bool)
        for values, span in zip(points.T, (table.x, table.y), strict=True):
            if span is not None:
                inside &= (values >= np.min(span) - self._slack) & (values <= np.max(span) + self._slack)
        if table.line:
            near = np.zeros(len(points), bool)
            for start, end in pairwise(np.array(table.line)):
                way = end - start
                share = np.clip((points - start) @ way / (way @ way or 1.0), 0, 1)
                near |= np.linalg.norm(points - start - np.outer(share, way), axis=1) <= self._slack
            inside &= near
        if table.at:
            node = self._mesh.nearest(table.at)
            ends = points[self._sides.nodes[(self._sides.nodes == node).any(axis=1), :2]]
            reach = _SNAP * np.linalg.norm(np.diff(ends, axis=1), axis=2).min()
            inside &= (points == points[node]).all(axis=1) & (np.linalg.norm(points[node] - table.at) <= reach)
        return inside
