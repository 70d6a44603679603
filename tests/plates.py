"""Cracked plates and wedges, solved here with plain sparse algebra, as another program would hand them over."""

from dataclasses import replace

import numpy as np
from helpers import rotation
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import spsolve

from bondfem.build.specimens.grading import Focus, FocusedSpacing
from bondfem.fem.elements.interface import edge_basis
from bondfem.fem.mesh.focusing import Web, focus
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.fem.mesh.mesh import Cells, Mesh
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.mesh.splitting import split
from bondfem.fracture import Solution
from bondfem.fracture.solution import material_stiffness

STEEL = (200000.0, 0.3)
TIP_WEB = Web(2, 4, 0.8, True)


def lines(breaks, foci, size, growth=0.4):
    return FocusedSpacing(breaks, [Focus(at, size, 3) for at in foci], np.ptp(breaks) / 4, growth).lines()


def plate(xs, ys, crack=(0, 0), element="quad8", region=lambda x, y: 0 * x, webs=(), web=TIP_WEB):
    """A rectangle cut along y = 0 over `crack`, less the cells whose region is negative."""
    points, cells = mesh_rectangle(np.asarray(xs, float), np.asarray(ys, float), element)
    regions = np.asarray(region(*points[cells].mean(axis=1).T), int)
    mesh = Mesh(points, (Cells(element, cells[regions >= 0], regions[regions >= 0]),)).compacted()[0]
    sides = Sides.of(mesh)
    x, y = mesh.points[sides.nodes[:, :2]].T
    mesh = split(
        mesh, sides, (np.abs(y).max(axis=0) < 1e-12) & (x.mean(axis=0) > crack[0]) & (x.mean(axis=0) < crack[1])
    )
    return focus(mesh, [mesh.nearest(at) for at in webs], web).mesh if webs else mesh


def turned(mesh, degrees):
    return replace(mesh, points=mesh.points @ rotation(degrees).T)


def solve(mesh, materials=(STEEL,), stress=None, moved=None, face_traction=None, held=None):
    """The boundary bears the uniform `stress`, or the nodes `held` (by default its own) are `moved(points, cells)`."""
    stiffness = np.array([material_stiffness(material, "strain") for material in materials])
    size, sides = mesh.points.size, Sides.of(mesh)
    blank = Solution(mesh, stiffness, np.zeros_like(mesh.points), face_traction=face_traction)
    matrix = 0
    for block in mesh.blocks:
        solids, dofs = blank.solids(block, np.arange(len(block.nodes)))
        tangents = np.zeros((len(dofs), dofs.shape[1], dofs.shape[1]))
        solids.respond(np.zeros(size), dofs, np.zeros(size), tangents)
        rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
        matrix = matrix + coo_matrix((tangents.ravel(), (rows.ravel(), columns.ravel())), (size, size)).tocsr()

    force, outer = np.zeros_like(mesh.points), (sides.mate < 0) & (sides.twin < 0)
    parent, weights = np.polynomial.legendre.leggauss(3)
    values, slopes = edge_basis(sides.nodes.shape[1], parent)
    for side in np.flatnonzero(sides.mate < 0):
        nodes = sides.nodes[side]
        normals = (slopes @ mesh.points[nodes])[:, ::-1] * [1, -1]
        lengths = np.linalg.norm(normals, axis=1)[:, None]
        if outer[side] and stress is not None:
            force[nodes] += values.T @ (normals @ stress * weights[:, None])
        elif not outer[side] and face_traction:
            traction = face_traction(values @ mesh.points[nodes], normals / lengths)
            force[nodes] += values.T @ (traction * lengths * weights[:, None])

    u, fixed = np.zeros(size), np.zeros(size, bool)
    if moved:
        fixed = np.repeat(np.isin(np.arange(len(mesh.points)), sides.nodes[outer]) if held is None else held, 2)
        u[fixed] = moved(mesh.points, inward(mesh)).ravel()[fixed]
    else:
        left, right = np.argmin(mesh.points @ [1, 0.01]), np.argmax(mesh.points @ [1, 0.01])
        fixed[[2 * left, 2 * left + 1, 2 * right + 1]] = True
    free = np.flatnonzero(~fixed)
    u[free] = spsolve(matrix[free][:, free].tocsc(), (force.ravel() - matrix @ u)[free], "MMD_AT_PLUS_A")
    return replace(blank, displacement=u.reshape(-1, 2))


def inward(mesh):
    """For each node, the centre of one of its cells, which tells the two faces of a crack apart."""
    centres = np.zeros_like(mesh.points)
    for block in mesh.blocks:
        centres[block.nodes] = mesh.points[block.nodes].mean(axis=1, keepdims=True)
    return centres
