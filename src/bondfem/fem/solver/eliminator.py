"""The linear solver for a mesh of any shape: cached fronts on a nested dissection tree.

Every front keeps its factors and its update matrix, so an iteration works only on the fronts above the elements that
are changing. While those elements are few, as in a process zone, they are hoisted: they and their unknowns move to the
top front. The rest of the model then answers through one Schur complement, and an iteration eliminates that
front alone.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from bondfem.arrays import Flags, Floats, Ints
from bondfem.fem.simd import WIDTH, padded
from bondfem.fem.solver import multifrontal
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.linear import Window
from bondfem.fem.solver.spans import Spans
from bondfem.fem.solver.tree import elimination_tree, with_ancestors
from bondfem.fem.threads import thread_count

_NEGLIGIBLE = 0.01  # of the tolerance: a residual outside the window that is not worth a forward substitution
_ITERATIONS = 20  # that a window is expected to last, which share the cost of hoisting
_BOOKKEEPING = 40  # the cost of assembling and storing an entry of a front, in floating-point operations
_THREAD_WORK = 3e7  # operations that are worth starting a thread for


class Eliminator:
    """The nonlinear blocks must hold their tangents at rest when it is made."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._elements = assembly.matrix.elements
        self._tree, self._parent = elimination_tree(assembly)
        self._top = len(self._parent) - 1
        self._leaves = self._tree.owner.copy()
        self._homes = self._tree.home.copy()
        self._unknowns, self._factors, self._updates = multifrontal.empty_fronts(self._top + 1)
        multifrontal.list_unknowns(self._tree, self._elements, np.arange(self._top + 1), self._unknowns)
        self._pivots = self._tree.pivots.copy()
        self._sizes = multifrontal.front_sizes(self._unknowns)

        self._first_elements = assembly.matrix.block_start[-1 - len(assembly.blocks) :]
        self._spans = Spans(assembly)
        self._everything_changes = assembly.model.large_rotations
        self._followers = np.flatnonzero(self._tree.leader >= 0)
        self._leaders = self._tree.leader[self._followers]
        nonlinear = assembly.matrix.dofs[assembly.matrix.dof_start[self._first_elements[0]] :]
        may_change = self._above(nonlinear[nonlinear < assembly.size]) | self._everything_changes
        self._keeps_update = np.r_[may_change[self._parent[:-1]], True]
        self._stale = np.ones(self._top + 1, bool)  # the fronts that must be factorised before they are used
        self._bordered = np.zeros(self._top + 1, bool)  # those that pass hoisted unknowns on
        self._window: Window | None = None
        self._x = np.zeros((2, assembly.size + 1))
        self._outside = assembly.zeros()  # the forces outside the window, after their forward substitution

    def open(self, residual: Floats, tolerance: float, changing: list[Flags]) -> Window:
        if self._everything_changes:
            return self._window or self._move_window(Window.everywhere(self._assembly).spans)
        spans = self._spans.covering(residual, tolerance, changing)
        window = self._window if self._window and spans is self._window.spans else self._move_window(spans)

        forces = self._outside
        np.negative(residual, out=forces)
        np.add.at(forces, self._leaders, forces[self._followers])
        least = _NEGLIGIBLE * tolerance
        multifrontal.forward(self._tree, self._cold, self._unknowns, self._factors, forces, least, self._local[0])
        residual[window.unknowns] = -forces[window.unknowns]
        np.add.at(residual, self._tree.leader[self._paired], forces[self._paired])
        return window

    def solve(self, residual: Floats) -> Floats:
        assert self._window
        within = self._window.unknowns, self._paired
        multifrontal.load_window(self._tree, within, residual, self._x)
        self._factorise(self._hot_parts)
        fronts = self._unknowns, self._factors, self._updates
        return multifrontal.solve_window(self._tree, self._hot, *fronts, within, self._x, self._local)

    def recover(self, change: Floats, x: Floats) -> None:
        if self._everything_changes:
            return
        assert self._window
        within = self._window.unknowns
        moved = self._outside
        moved[within] = change[within]
        moved[self._paired] -= change[self._tree.leader[self._paired]]
        multifrontal.backward(self._tree, self._cold, self._unknowns, self._factors, moved, self._local[0])
        moved[self._followers] += moved[self._leaders]
        moved[within] -= change[within]
        x[:-1] += moved[:-1]

    def unstable_modes(self) -> int:
        """Return the number of the tangent's negative eigenvalues, with the displacement held.

        It is that of the last `solve`. By Sylvester's law the pivots have the same signs, and each multiplier adds one
        that is negative. For an unsymmetric tangent only the count's parity is exact.
        """
        border = multifrontal.border_matrix(self._tree, self._unknowns, self._updates)[1]
        scale = np.sqrt(np.abs(border).max(axis=1))
        values = np.linalg.eigvalsh((border + border.T) / np.outer(scale, scale))
        return int(self._tree.negative.sum() + (values < 0).sum()) - (self._assembly.size - self._assembly.free)

    def _move_window(self, spans: tuple[tuple[int, slice], ...]) -> Window:
        tree = self._tree
        first = self._first_elements
        ranges = [np.arange(first[block] + span.start, first[block] + span.stop) for block, span in spans]
        changing = np.concatenate([np.zeros(0, np.int64), *ranges])
        path = with_ancestors(np.r_[self._leaves[changing], self._top], self._parent) | self._everything_changes
        unknowns = self._unknowns_of(spans)
        hoist = not self._everything_changes and self._hoisting_pays(path, len(unknowns))

        tree.owner[:] = self._leaves
        tree.home[:] = self._homes
        tree.element_start[-1] = tree.element_start[-2]
        hot = path
        bordered = np.zeros_like(path)
        if hoist:
            tree.owner[changing] = self._top
            tree.home[unknowns] = self._top
            tree.element_start[-1] += len(changing)
            tree.elements[tree.element_start[-2] : tree.element_start[-1]] = changing
            hot = np.arange(len(path)) == self._top
            bordered = self._above(unknowns) | path
        restructured = self._bordered | bordered
        self._bordered = bordered
        multifrontal.list_unknowns(tree, self._elements, np.flatnonzero(restructured), self._unknowns)

        # A bordered front is large, and is made again with the next window, so its update is not kept.
        tree.keeps_update[:] = self._keeps_update & ~bordered
        tree.keeps_update[-2:] = True
        self._stale |= restructured
        tree.hot[:] = hot
        self._factorise(self._parts(np.flatnonzero(self._stale & ~hot)))
        self._stale = hot.copy()

        self._hot = np.flatnonzero(hot)
        self._cold = np.flatnonzero(~hot)
        self._hot_parts = self._parts(self._hot)
        second = self._hot_parts[1][0] if len(self._hot_parts) > 1 else len(hot)
        multifrontal.stack_updates(tree, self._hot, int(second), self._unknowns, self._updates)
        self._local = padded(2, int(multifrontal.front_sizes(self._unknowns).max()) + 2 * WIDTH)
        within = np.r_[hot, True][tree.home]
        within[-1] = False
        self._paired = self._followers[within[self._followers] & within[self._leaders]]
        self._window = Window(np.flatnonzero(within), spans)
        return self._window

    def _unknowns_of(self, spans: tuple[tuple[int, slice], ...]) -> Ints:
        """Those that these elements feel, but for the border's."""
        tree = self._tree
        felt = np.zeros(len(tree.home), bool)
        for block, span in spans:
            dofs = self._assembly.block_dofs[block][span].ravel()
            if tree.on_jumps[self._first_elements[block]]:
                felt[dofs[~tree.is_leader[dofs]]] = True
            else:
                felt[dofs] = True
                felt[tree.leader[dofs]] = True
        felt[-1] = False
        return np.flatnonzero(felt & (self._homes <= self._top))

    def _above(self, unknowns: np.ndarray) -> Flags:
        """Flag every front that has any of these unknowns."""
        flagged = np.zeros(len(self._homes), bool)
        flagged[unknowns] = True
        flagged[self._followers] |= flagged[self._leaders]
        matrix = self._assembly.matrix
        touching = np.logical_or.reduceat(flagged[matrix.dofs], matrix.dof_start[:-1])
        return with_ancestors(self._leaves[touching], self._parent)

    def _hoisting_pays(self, path: Flags, count: int) -> bool:
        pivots = self._pivots[path]
        sizes = self._sizes[path]
        # The fronts near the top pass on all of the hoisted unknowns, and smaller ones ever fewer.
        hoisting = _work(pivots, sizes + np.minimum(count, sizes**2 // 50))
        each_iteration = _work(np.array([count]), np.array([count + self._sizes[-1]]))
        return each_iteration + hoisting / _ITERATIONS < _work(pivots, sizes)

    def _parts(self, fronts: Ints) -> list[Ints]:
        """These fronts as one part; or if two threads pay, as those of each half of the tree and those above."""
        if len(fronts) < 8 or _work(self._pivots[fronts], self._sizes[fronts]) < _THREAD_WORK or thread_count() < 2:
            return [fronts]
        halves = np.sort(self._tree.children[self._top - 1])
        parts = np.split(fronts, np.searchsorted(fronts, halves, "right"))
        return parts if len(parts[0]) and len(parts[1]) else [fronts]

    def _factorise(self, parts: list[Ints]) -> None:
        """The threads change no result."""

        def factorise(own: Ints) -> None:
            fronts = self._unknowns, self._factors, self._updates
            multifrontal.factorise(self._tree, self._elements, own, *fronts, self._x[0])

        if len(parts) > 1:
            with ThreadPoolExecutor(1) as pool:
                other = pool.submit(factorise, parts[0])
                factorise(parts[1])
                other.result()
        factorise(parts[-1])


def _work(pivots: Ints, sizes: Ints) -> float:
    """Of assembling and eliminating fronts, in floating-point operations."""
    passed = (sizes - pivots).astype(float)
    return float((2 / 3 * (sizes.astype(float) ** 3 - passed**3) + _BOOKKEEPING * sizes**2).sum())
