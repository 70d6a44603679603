"""The rigid motions that a body's supports leave free."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.bodies.body import Holding
from bondfem.errors import InputError
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.model import dofs_of

_MOST_PIECES = 500


class Pieces:
    """The parts of a mesh that hold together by whole sides, or by these interface elements."""

    def __init__(self, mesh: Mesh, sides: Sides, bonds: Sequence[Ints], holding: Holding) -> None:
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        cells, self._mesh, self._holding = len(mesh.regions), mesh, holding
        self._node = mesh.cell_nodes()
        self._cell = np.repeat(np.arange(cells), [n for b in mesh.blocks for n in [b.nodes.shape[1]] * len(b.nodes)])
        owner = cells + np.arange(len(mesh.points))  # a node of cohesive elements alone stands for itself
        owner[self._node] = self._cell
        shared = sides.mate >= 0
        links = [np.c_[sides.cell[shared], sides.cell[sides.mate[shared]]]]
        links += [np.c_[owner[faces[:, :-1]].ravel(), owner[faces[:, 1:]].ravel()] for faces in bonds]
        pairs, size = np.concatenate(links), cells + len(mesh.points)
        labels = connected_components(coo_matrix((np.ones(len(pairs)), pairs.T), (size, size)), directed=False)[1]
        known = np.unique(np.r_[labels[:cells], labels[owner]])
        self.count = len(known)
        self.of_cell, self.of_node = np.searchsorted(known, labels[:cells]), np.searchsorted(known, labels[owner])

    def check_held(self, name_of: Callable[[Ints], str]) -> None:
        """`name_of` describes some cells."""
        if self.count > _MOST_PIECES:
            raise InputError(f"the mesh falls into {self.count:,} pieces, each free to move; merge its duplicate nodes")
        if not (motions := self._free_motions()).shape[1]:
            return
        by_piece = motions.reshape(self.count, 3, -1)
        piece = int((by_piece**2).sum(axis=(1, 2)).round(9).argmax())
        vectors, sizes, _ = np.linalg.svd(by_piece[piece], full_matrices=False)
        span = vectors[:, sizes > 1e-6]
        ways = [way for way, row in zip(("along x", "along y"), span, strict=False) if row @ row > 1 - 1e-6]
        ways += ["by turning" if np.abs(span[2]).max() > 1e-6 else "along a slope"] * (len(ways) < span.shape[1])
        cells = np.flatnonzero(self.of_cell == piece)
        raise InputError(
            f"{name_of(cells) if len(cells) else 'a cohesive layer'} is free to move {' and '.join(ways)}; "
            "add a support, or bond it to a part that is held"
        )

    def give_way(self) -> bool:
        """Whether the load can move the pieces without straining them."""
        load = self._holding.load
        if self.count > _MOST_PIECES:
            return True
        work = load.weights @ self._motion(load.dofs, self.of_node[load.dofs // 2]) @ self._free_motions()
        return bool(np.abs(work).max(initial=0) > 1e-6 * np.abs(load.weights).sum())

    def _motion(self, dofs: Ints, pieces: Ints) -> Any:
        """From the pieces' two shifts and turn to these dofs."""
        from scipy.sparse import csr_array

        points, axis, rows = self._mesh.points, dofs % 2, np.arange(len(dofs))
        arms = (points - points.mean(axis=0))[dofs // 2, 1 - axis] * (2 * axis - 1) / np.ptp(points, axis=0).max()
        entries = np.r_[rows, rows], np.r_[3 * pieces + axis, 3 * pieces + 2]
        return csr_array((np.r_[np.ones(len(dofs)), arms], entries), shape=(len(dofs), 3 * self.count))

    def _free_motions(self) -> Floats:
        def at(dofs: Ints) -> Any:
            return self._motion(dofs, self.of_node[dofs // 2])

        holding = self._holding
        hinged = np.flatnonzero(self.of_cell[self._cell] != self.of_node[self._node])
        dofs, pieces = dofs_of(self._node[hinged]), np.repeat(self.of_cell[self._cell[hinged]], 2)
        rows = [at(holding.fixed), at(dofs) - self._motion(dofs, pieces)]
        if holding.ties:
            leaders = np.repeat([tie[0] for tie in holding.ties], [len(tie) for tie in holding.ties])
            rows.append(at(np.concatenate(holding.ties)) - at(leaders))
        gram = sum((row.T @ row).toarray() for row in rows)
        if patterns := holding.constraints:
            from scipy.sparse import csr_array

            weights = np.concatenate([pattern.weights / np.abs(pattern.weights).sum() for pattern in patterns])
            starts = np.cumsum([0, *(len(pattern.dofs) for pattern in patterns)])
            summed = csr_array((weights, np.arange(len(weights)), starts)) @ at(
                np.concatenate([p.dofs for p in patterns])
            )
            gram += (summed.T @ summed).toarray()
        values, vectors = np.linalg.eigh(gram)
        return vectors[:, values < 1e-13 * max(values[-1], 1.0)]
