"""The elimination tree of a model: its fronts, and where each element is assembled and each unknown eliminated."""

import numpy as np

from bondfem.arrays import Flags, Ints
from bondfem.fem.elements.interface import Interfaces
from bondfem.fem.kernels import kernel
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.dissection import dissect
from bondfem.fem.solver.matrix import Elements
from bondfem.fem.solver.multifrontal import Tree

_TETHER = 1e-13  # the share of its first stiffness that an element keeps, so that a loose piece stays where it is


def elimination_tree(assembly: Assembly) -> tuple[Tree, Ints]:
    """Return the tree, and each front's parent. The nonlinear blocks must hold their tangents at rest.

    Above the root of the dissection stands one more front, the top, which begins with no elements and no pivots.
    """
    matrix = assembly.matrix
    points = assembly.model.mesh.points
    solids = [cells.nodes[rows] for cells, rows in assembly.solid_cells]
    centres = np.concatenate([points[nodes].mean(axis=1) for nodes in (*solids, *(b.nodes for b in assembly.blocks))])
    first_link = matrix.block_start[len(solids)]
    first_nonlinear = first_link + len(assembly.linked)
    count = matrix.block_start[-1]
    members = np.r_[:first_link, first_nonlinear:count]
    parent, leaves = dissect(matrix.elements, members, centres, assembly.size)
    top = len(parent)
    parent = np.r_[parent[:-1], top, -1]

    owner = np.zeros(count, np.int64)
    owner[members] = leaves
    leaf_of = np.zeros(assembly.size + 1, np.int64)  # one of each unknown's leaves
    leaf_of[matrix.dofs[np.repeat(np.isin(np.arange(count), members), np.diff(matrix.dof_start))]] = np.repeat(
        leaves, np.diff(matrix.dof_start)[members]
    )
    owner[first_link:first_nonlinear] = leaf_of[assembly.linked]

    on_jumps = np.zeros(count, bool)
    on_jumps[first_nonlinear:] = np.repeat(_feel_jumps(assembly), [len(block.nodes) for block in assembly.blocks])
    leader, is_leader = _leaders(matrix.elements, np.flatnonzero(on_jumps), assembly.size)
    home, first_leaf = _homes(matrix.elements, owner, parent, leader)
    border = _border(assembly)
    home[np.r_[border, leader[border][leader[border] >= 0]]] = top + 1

    children = np.full((top + 1, 2), -1)
    children[parent[:-1], 0] = np.arange(top)
    children[parent[:-1][::-1], 1] = np.arange(top)[::-1]
    children[top, 1] = -1
    tether = _TETHER * matrix.values[len(matrix.values) - sum(block.size for block in assembly.block_matrices) :]
    tree = Tree(
        children=children,
        element_start=np.r_[0, np.cumsum(np.bincount(owner, minlength=top + 1))],
        elements=np.r_[np.argsort(owner, kind="stable"), np.zeros(count - first_nonlinear, np.int64)],
        owner=owner,
        home=home,
        rank=np.argsort(np.argsort(first_leaf, kind="stable")),
        leader=leader,
        is_leader=is_leader,
        on_jumps=on_jumps,
        tether=tether,
        pivots=np.zeros(top + 1, np.int64),
        negative=np.zeros(top + 1, np.int64),
        hot=np.zeros(top + 1, bool),
        keeps_update=np.ones(top + 1, bool),
    )
    return tree, parent


def _feel_jumps(assembly: Assembly) -> Flags:
    """For each nonlinear block. One that turns, or has a thickness, feels its faces' own displacements too."""
    small = not assembly.model.large_rotations
    return np.array([small and type(block.elements) is Interfaces for block in assembly.blocks], bool)


def _border(assembly: Assembly) -> Ints:
    """The multipliers and the load, and the outermost dofs of each of their forms along each axis.

    Those dofs hold a piece that only the constraints hold, whose pivots would otherwise vanish.
    """
    model = assembly.model
    chosen = [np.arange(assembly.free, assembly.size)]
    for form in (*model.constraints, model.control):
        dofs = form.dofs[assembly.unknown[form.dofs] < assembly.free]
        for own in (dofs[dofs % 2 == 0], dofs[dofs % 2 == 1]):
            if len(own):
                positions = model.mesh.points[own // 2]
                along = positions[:, np.ptp(positions, axis=0).argmax()]
                chosen.append(assembly.unknown[own[[along.argmin(), along.argmax()]]])
    return np.concatenate(chosen)


@kernel
def with_ancestors(fronts: Ints, parent: Ints) -> Flags:
    """Flag these fronts, and all between them and the top."""
    flags = np.zeros(len(parent), np.bool_)
    for front in fronts:
        while front >= 0 and not flags[front]:
            flags[front] = True
            front = parent[front]
    return flags


@kernel
def _leaders(elements: Elements, chosen: Ints, size: int) -> tuple[Ints, Flags]:
    """Group the unknowns that face each other in these elements. The highest leads, unless it is that of fixed dofs."""
    highest = np.arange(size + 1)
    grouped = np.zeros(size + 1, np.bool_)
    for element in chosen:
        start = elements.dof_start[element]
        half = (elements.dof_start[element + 1] - start) // 2
        for at in range(start, start + half):
            one, other = np.int64(elements.dofs[at]), np.int64(elements.dofs[at + half])
            grouped[one] = grouped[other] = True
            while highest[one] != one:
                one = highest[one]
            while highest[other] != other:
                other = highest[other]
            highest[min(one, other)] = max(one, other)
    leader = np.full(size + 1, -1)
    is_leader = np.zeros(size + 1, np.bool_)
    for unknown in range(size - 1, -1, -1):
        highest[unknown] = highest[highest[unknown]]
        is_leader[unknown] = grouped[unknown] and highest[unknown] == unknown
        if unknown < highest[unknown] < size:
            leader[unknown] = highest[unknown]
    return leader, is_leader


@kernel
def _homes(elements: Elements, owner: Ints, parent: Ints, leader: Ints) -> tuple[Ints, Ints]:
    """Return the lowest front above all of each unknown's elements, and the first of their leaves."""
    first = np.full(len(leader), len(parent) - 1)
    last = np.zeros(len(leader), np.int64)
    for element in range(len(owner)):
        for at in range(elements.dof_start[element], elements.dof_start[element + 1]):
            own = np.int64(elements.dofs[at])
            for unknown in (own, leader[own]):
                if unknown >= 0:
                    first[unknown] = min(first[unknown], owner[element])
                    last[unknown] = max(last[unknown], owner[element])
    home = first.copy()
    for unknown in range(len(home)):
        while home[unknown] < last[unknown]:
            home[unknown] = parent[home[unknown]]
    return home, first
