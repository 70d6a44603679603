"""The rigid-body modes that a model's supports leave free."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.fem.constraints import dofs_of
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.model import Model

_MOST_PIECES = 500  # the modes come from a dense matrix, of three rows for each piece
_FREE = 1e-13  # an eigenvalue of that matrix, over its largest, that is only rounding
_SOME = 1e-6  # a share of a unit mode that is more than rounding


class Pieces:
    """The pieces of a model that hold together by whole sides, and unless they are `broken`, by its bonds."""

    def __init__(self, model: Model, sides: Sides, broken: bool = False) -> None:
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        mesh = model.mesh
        cells = len(mesh.regions)
        self._model = model
        self._node = mesh.cell_nodes()
        self._cell = np.repeat(np.arange(cells), mesh.nodes_per_cell())
        owner = cells + np.arange(len(mesh.points))  # a node of cohesive elements alone stands for itself
        owner[self._node] = self._cell

        shared = sides.mate >= 0
        links = [np.c_[sides.cell[shared], sides.cell[sides.mate[shared]]]]
        for interface in () if broken else model.interfaces:
            faces = interface.nodes[~interface.cracked]
            links.append(np.c_[owner[faces[:, :-1]].ravel(), owner[faces[:, 1:]].ravel()])
        pairs = np.concatenate(links)
        size = cells + len(mesh.points)
        labels = connected_components(coo_matrix((np.ones(len(pairs)), pairs.T), (size, size)), directed=False)[1]

        known = np.unique(np.r_[labels[:cells], labels[owner]])
        self.count = len(known)
        self.of_cell = np.searchsorted(known, labels[:cells])
        self.of_node = np.searchsorted(known, labels[owner])

    def check_held(self, name_of: Callable[[Ints], str]) -> None:
        """Raises InputError for a piece that is free to move. `name_of` describes some cells."""
        if self.count > _MOST_PIECES:
            raise InputError(f"the mesh falls into {self.count:,} pieces, each free to move; merge its duplicate nodes")
        modes = self._free_modes()
        if not modes.shape[1]:
            return
        by_piece = modes.reshape(self.count, 3, -1)
        piece = int((by_piece**2).sum(axis=(1, 2)).round(9).argmax())
        vectors, sizes, _ = np.linalg.svd(by_piece[piece], full_matrices=False)
        span = vectors[:, sizes > _SOME]
        ways = [way for way, row in zip(("along x", "along y"), span, strict=False) if row @ row > 1 - _SOME]
        if len(ways) < span.shape[1]:
            ways.append("by turning" if np.abs(span[2]).max() > _SOME else "along a slope")
        cells = np.flatnonzero(self.of_cell == piece)
        raise InputError(
            f"{name_of(cells) if len(cells) else 'a cohesive layer'} is free to move {' and '.join(ways)}; "
            "add a support, or bond it to a part that is held"
        )

    def give_way(self) -> bool:
        """Whether the load can move the pieces without straining them."""
        if self.count > _MOST_PIECES:
            return True
        load = self._model.load
        work = load.weights @ self._motion(load.dofs) @ self._free_modes()
        return bool(np.abs(work).max(initial=0) > _SOME * np.abs(load.weights).sum())

    def _motion(self, dofs: Ints, pieces: Ints | None = None) -> Any:
        """The sparse matrix from the two shifts and the turn of each piece to these dofs."""
        from scipy.sparse import csr_array

        if pieces is None:
            pieces = self.of_node[dofs // 2]
        points = self._model.mesh.points
        axis = dofs % 2
        rows = np.arange(len(dofs))
        arms = (points - points.mean(axis=0))[dofs // 2, 1 - axis] * (2 * axis - 1) / np.ptp(points, axis=0).max()
        entries = np.r_[rows, rows], np.r_[3 * pieces + axis, 3 * pieces + 2]
        return csr_array((np.r_[np.ones(len(dofs)), arms], entries), shape=(len(dofs), 3 * self.count))

    def _free_modes(self) -> Floats:
        from scipy.sparse import csr_array

        model = self._model
        hinged = np.flatnonzero(self.of_cell[self._cell] != self.of_node[self._node])
        hinge_dofs = dofs_of(self._node[hinged])
        hinge_pieces = np.repeat(self.of_cell[self._cell[hinged]], 2)
        conditions = [self._motion(model.fixed), self._motion(hinge_dofs) - self._motion(hinge_dofs, hinge_pieces)]
        if model.ties:
            leaders = np.repeat([tie[0] for tie in model.ties], [len(tie) for tie in model.ties])
            conditions.append(self._motion(np.concatenate(model.ties)) - self._motion(leaders))
        if model.constraints:
            weights = np.concatenate([form.weights / np.abs(form.weights).sum() for form in model.constraints])
            dofs = np.concatenate([form.dofs for form in model.constraints])
            starts = np.cumsum([0, *(len(form.dofs) for form in model.constraints)])
            conditions.append(csr_array((weights, np.arange(len(weights)), starts)) @ self._motion(dofs))
        values, vectors = np.linalg.eigh(sum((rows.T @ rows).toarray() for rows in conditions))
        return vectors[:, values < _FREE * max(values[-1], 1.0)]
