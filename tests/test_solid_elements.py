import numpy as np
import pytest
from helpers import ELEMENTS, rotation, slopes
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import spsolve

from bondfem.fem.elements.solid import Solids
from bondfem.fem.materials.elastic import Elastic
from bondfem.fem.mesh.grid import mesh_rectangle
from bondfem.fem.mesh.mesh import order

PLY = Elastic(50000, 9000, 8000, 0.3, 0.25, 0.4, 4000, 3500, 3000).stiffness("strain", 20)
pytestmark = pytest.mark.parametrize("element", ELEMENTS)


class Patch:
    """The unit square, with its inner corners moved at random."""

    def __init__(self, element, cells=3, stiffness=PLY, large=False, distortion=0.25, clockwise=False):
        lines = np.linspace(0, 1, cells + 1)
        self.points, self.nodes = mesh_rectangle(lines, lines, element)
        self.inside = np.all((self.points > 0) & (self.points < 1), axis=1)
        moves = np.random.default_rng(0).uniform(-1, 1, self.points.shape) * distortion / cells
        self.points[self.inside] += moves[self.inside]
        if order(element) == 2:
            corners, middles = np.hsplit(self.nodes, 2)
            self.points[middles] = (self.points[corners] + self.points[np.roll(corners, -1, axis=1)]) / 2
        if clockwise:
            self.points[:, 0] *= -1
        self.dofs = (2 * self.nodes[..., None] + np.arange(2)).reshape(len(self.nodes), -1)
        region = np.zeros(len(self.nodes), int)
        self.solids = Solids(element, self.points[self.nodes], region, stiffness[None], 2.0, large)

    def respond(self, u):
        force, tangents = np.zeros(u.size), np.zeros((*self.dofs.shape, self.dofs.shape[1]))
        energy = self.solids.respond(u.ravel(), self.dofs, force, tangents)
        rows, columns = np.broadcast_arrays(self.dofs[:, :, None], self.dofs[:, None, :])
        return force, coo_matrix((tangents.ravel(), (rows.ravel(), columns.ravel()))).tocsr(), energy

    def solve(self, exact):
        """With the boundary held at `exact`."""
        u, free = np.where(self.inside[:, None], 0, exact).ravel(), np.repeat(self.inside, 2)
        force, matrix, _ = self.respond(u)
        u[free] = spsolve(matrix[free][:, free], -force[free])
        return u.reshape(-1, 2)


@pytest.mark.parametrize("clockwise", [False, True])
def test_patch(element, clockwise):
    patch = Patch(element, clockwise=clockwise)
    exact = patch.points @ np.array([[1e-3, 4e-4], [2e-4, -5e-4]]) + [0.1, 0.2]
    strain = np.array([1e-3, -5e-4, 6e-4])
    u = patch.solve(exact)
    assert u == pytest.approx(exact, abs=1e-12)
    assert np.allclose(patch.solids.stresses(u.ravel(), patch.dofs), PLY @ strain, atol=1e-7)
    assert patch.respond(u)[2] == pytest.approx(strain @ PLY[:3] @ strain)


def test_convergence_rates(element):
    """The gradient of a harmonic function is in equilibrium in any isotropic material."""
    stiffness, errors = Elastic.isotropic(2.6, 0.3).stiffness(), []
    for cells in (8, 16, 32):
        patch = Patch(element, cells, stiffness, distortion=0)
        x, y = patch.points.T
        exact = np.exp(2 * x)[:, None] * np.c_[np.cos(2 * y), -np.sin(2 * y)]
        u = patch.solve(exact)
        stress = patch.solids.stresses(u.ravel(), patch.dofs)[..., 0]
        errors.append([np.std(u - exact), np.std(stress - 4 * exact[patch.nodes, 0])])
    displacement_rate, stress_rate = -np.polyfit([0, 1, 2], np.log2(errors), 1)[0]
    assert displacement_rate > order(element) + 0.85
    assert stress_rate > order(element) - 0.15


@pytest.mark.parametrize("large", [False, True])
def test_force_and_tangent_are_slopes_of_the_energy(element, large):
    patch = Patch(element, 2, large=large)
    u = np.random.default_rng(2).normal(0, 0.05, patch.points.size)
    force, matrix, _ = patch.respond(u)
    assert force == pytest.approx(slopes(lambda v: np.array([patch.respond(v)[2]]), u, 1e-6)[0], abs=1e-3)
    assert matrix.toarray() == pytest.approx(slopes(lambda v: patch.respond(v)[0], u, 1e-6), abs=1e-2)


def test_only_rigid_motions_are_free(element):
    patch = Patch(element, 1 + element.startswith("tri"))
    eigenvalues = np.linalg.eigvalsh(patch.respond(np.zeros(patch.points.size))[1].toarray())
    assert np.sum(eigenvalues < 1e-9 * eigenvalues[-1]) == 3


def test_a_quarter_turn_gives_no_stress_and_turns_existing_stress(element):
    patch = Patch(element, large=True)
    u = (patch.points @ rotation(90).T - patch.points).ravel()
    assert np.abs(patch.solids.stresses(u, patch.dofs)).max() < 1e-8
    assert np.abs(patch.respond(u)[0]).max() < 1e-8
    stretched = patch.points * [1.01, 1]
    before, after = (
        patch.solids.stresses((shape - patch.points).ravel(), patch.dofs)
        for shape in (stretched, stretched @ rotation(90).T)
    )
    assert np.allclose(after[..., [1, 0, 3]], before[..., [0, 1, 3]])
