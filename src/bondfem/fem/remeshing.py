"""An elastic model on another mesh: focused round its crack tips or corners, or with longer or shorter cracks.

Such a model has at most one interface, which holds its springs and the faces of all its cracks.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.fem.constraints import LinearForm, pressure_load
from bondfem.fem.mesh.focusing import Focused, Web, focus_to_fit
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split, weld
from bondfem.fem.mesh.walking import walked
from bondfem.fem.model import Model

_STRAIGHT = 0.5  # degrees: with no bond to follow, a crack only goes straight on
_CURVED = 45.0  # degrees: a bond that turns more between two elements has a corner, where G is not that of a crack
_QUARTER = 0.01  # of a side: a middle node this near its quarter point was put there to make the strain singular


@dataclass(frozen=True)
class CrackPath:
    """The way of one tip: rows of the interface if the bond is of springs, and otherwise sides of the mesh.

    `positions` are those that the tip passes, as x + iy, from furthest behind to furthest ahead.
    """

    segments: Ints
    positions: np.ndarray
    tip: int  # its place among the positions
    on_bond: bool  # or else it goes straight through the solid

    @property
    def distances(self) -> Floats:
        """Of each position from the tip along the path, negative behind it."""
        along = np.r_[0, np.cumsum(np.abs(np.diff(self.positions)))]
        return along - along[self.tip]


@dataclass(frozen=True)
class FocusedModel:
    model: Model
    source: Model  # that it was made from
    focused: Focused


def focused_model(model: Model, centres: Sequence[Pair], web: Web) -> FocusedModel | None:
    """None where no web fits: in a linear mesh, along springs, or too near a support, a load or another web."""
    mesh = model.mesh
    if mesh.order == 1 or model.springs:
        return None
    bare = _with_crack_pressure(model, -1)
    kept = bare.held_nodes if model.corotational is None else np.r_[bare.held_nodes, _frame_nodes(model)]
    focused = focus_to_fit(mesh, [mesh.nearest(at) for at in centres], web, kept)
    if focused is None:
        return None
    numbers = focused.new_numbers(len(mesh.points))
    return FocusedModel(_transferred(bare, focused.mesh, numbers, focused.parents), model, focused)


class MovableTips:
    """The cracks of an elastic model, whose tips can be moved from node to node with the cells unchanged."""

    def __init__(
        self, model: Model, tips: Sequence[Pair], bond_sides: Ints | None = None, most: float = np.inf
    ) -> None:
        """A sharp tip follows `bond_sides`, if it touches them. Paths have at `most` so many segments each way."""
        self.model = model
        self._bare = _with_crack_pressure(model, -1)
        self._sides = None if model.springs else Sides.of(model.mesh)
        nodes = [model.mesh.nearest(tip) for tip in tips]
        self.paths = [self._path(complex(*model.mesh.points[node]), bond_sides, most) for node in nodes]

    @property
    def singular(self) -> bool:
        """Whether the mesh came with quarter points, which suit only the tips that it was made for."""
        if self._sides is None or self.model.mesh.order == 1:
            return False
        start, end, middle = (self.model.mesh.points[self._sides.nodes] @ [1, 1j]).T
        at_tip = np.isin(start, [path.positions[path.tip] for path in self.paths])
        return bool(np.isclose(((middle - start) / (end - start))[at_tip], 0.25, atol=_QUARTER).any())

    def moved(self, shifts: Sequence[int]) -> tuple[Model, list[Pair]]:
        """The model with each tip so many segments further along its path, and the new tips."""
        opened = []
        closed = []
        tips = []
        for path, shift in zip(self.paths, shifts, strict=True):
            opened.append(path.segments[path.tip : path.tip + max(shift, 0)])
            closed.append(path.segments[path.tip + min(shift, 0) : path.tip])
            position = path.positions[path.tip + shift]
            tips.append((float(position.real), float(position.imag)))
        return self._with_segments(np.concatenate(opened), np.concatenate(closed)), tips

    def _with_segments(self, opened: Ints, closed: Ints) -> Model:
        model = self.model
        sides = self._sides
        if sides is None:
            (interface,) = model.interfaces
            cracked = interface.cracked.copy()
            cracked[opened] = True
            cracked[closed] = False
            return replace(model, interfaces=(replace(interface, cracked=cracked),))
        everywhere = np.arange(len(sides.cell))
        mesh = model.mesh
        if len(closed):
            mesh = weld(mesh, sides, np.isin(everywhere, np.r_[closed, sides.twin[closed]]))
            sides = Sides.of(mesh)
        if len(opened):
            mesh = split(mesh, sides, np.isin(everywhere, opened))
        before = model.mesh.cell_nodes()
        after = mesh.cell_nodes()
        numbers = np.full(len(model.mesh.points), -1)
        numbers[before] = after
        flat = None
        if model.flat is not None:
            flat = np.empty_like(mesh.points)
            flat[after] = model.flat[before]
        return replace(_transferred(self._bare, mesh, numbers, np.arange(len(mesh.regions))), flat=flat)

    def _path(self, tip: complex, bond_sides: Ints | None, most: float) -> CrackPath:
        points = self.model.mesh.points @ [1, 1j]
        sides = self._sides
        turn = _CURVED
        if sides is None:
            (interface,) = self.model.interfaces
            half = interface.nodes.shape[1] // 2
            ends = (points[interface.nodes[:, :2]] + points[interface.nodes[:, half : half + 2]]) / 2
            behind = np.flatnonzero(interface.cracked)
            ahead = np.flatnonzero(~interface.cracked)
            start = ends[ahead].ravel()[np.abs(ends[ahead].ravel() - tip).argmin()]
        else:
            ends = points[sides.nodes[:, :2]]
            start = tip
            # A support or a load would act on only one face of a node that the crack parts.
            held = np.isin(sides.nodes, self._bare.held_nodes)
            free = ~np.delete(held, 1, axis=1).any(axis=1)
            behind = np.flatnonzero((sides.twin >= 0) & ~held.any(axis=1))
            ahead = np.flatnonzero((sides.mate >= 0) & free)
            if bond_sides is not None and (ends[bond_sides] == tip).any():
                ahead = np.intersect1d(ahead, bond_sides)
            else:
                turn = _STRAIGHT
        either_way = sides is None
        back, passed = walked(ends[behind], start, None, _CURVED, most, either_way)
        heading = start - passed[0] if len(passed) else None
        on, reached = walked(ends[ahead], start, heading, turn, most, either_way)
        positions = np.r_[passed[::-1], start, reached] + (tip - start)
        return CrackPath(np.r_[behind[back][::-1], ahead[on]], positions, len(back), turn == _CURVED)


def _frame_nodes(model: Model) -> Ints:
    assert model.corotational is not None
    return model.corotational[model.corotational >= 0]


def _with_crack_pressure(model: Model, sign: int) -> Model:
    """With the pressure on the cracks taken off their faces (-1), or put on them (1)."""
    if not any(model.crack_pressure):
        return model
    sides = Sides.of(model.mesh)
    unit = sign * model.width * pressure_load(model.mesh, sides.nodes[sides.twin >= 0])
    growing, constant = model.crack_pressure
    return replace(
        model, load=(model.load + growing * unit).summed(), dead_load=(model.dead_load + constant * unit).summed()
    )


def _transferred(bare: Model, mesh: Mesh, numbers: Ints, parents: Ints) -> Model:
    """A model with a rigid bond and no pressure on its cracks, on this mesh and with that pressure again.

    `numbers` takes old nodes to new ones, and `parents` new cells to old ones.
    """

    def dofs(old: Ints) -> Ints:
        return 2 * numbers[old // 2] + old % 2

    def form(old: LinearForm) -> LinearForm:
        return LinearForm(dofs(old.dofs), old.weights)

    faces = Sides.of(mesh).facing()
    frames = None
    if bare.corotational is not None:
        frames = np.where(bare.corotational[parents] < 0, -1, numbers[bare.corotational[parents]])
    model = replace(
        bare,
        mesh=mesh,
        interfaces=tuple(replace(old, nodes=faces, cracked=np.ones(len(faces), bool)) for old in bare.interfaces),
        load=form(bare.load),
        dead_load=form(bare.dead_load),
        fixed=dofs(bare.fixed),
        ties=tuple(map(dofs, bare.ties)),
        constraints=tuple(map(form, bare.constraints)),
        measures={},
        corotational=frames,
        flat=None,
    )
    return _with_crack_pressure(model, 1)
