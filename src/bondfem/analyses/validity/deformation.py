"""Whether rotations and strains are as small as the analysis takes them to be."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.mesh.mesh import Cells
from bondfem.fem.model import Model
from bondfem.fem.shapes import SHAPES
from bondfem.notices import Notice
from bondfem.problem import Problem

SMALL_STRAIN = 0.05

_SMALL_ROTATION = float(np.arctan(0.3))  # where ASTM D5528 starts to correct a DCB
# The work of the stresses on the rotations, over the strain energy. At this, a lap joint is some 4 % too compliant.
_SECOND_ORDER = 0.03
_NOTICEABLE = 0.01  # of the area: any less may be a singular point, whose values depend on the mesh
_NO_ENERGY = 1e-20  # per area: any less is rounding, as in a body that expands freely
_BATCH = 20_000  # cells at a time, which bounds the memory
_QUAD_POINTS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / np.sqrt(3)


@dataclass(frozen=True)
class Deformation:
    """Of all cells but those of crack bands, as if they were elastic, and for a unit width."""

    rotation: float  # that a noticeable part of the adherends passes, in radians
    stretched: float  # the share of the area that is elastic and strains by over SMALL_STRAIN
    second_order: float  # the work of the stresses on the rotations, over the strain energy; positive in tension

    @classmethod
    def of(cls, model: Model, displacement: Floats, scale: float = 1.0) -> "Deformation":
        """For a linear solution at `scale` times its load."""
        mesh = model.mesh
        solid = np.ones(len(mesh.regions), bool)
        for bands in model.crack_bands:
            solid[mesh.first_cells[bands.block] + bands.cells] = False
        if not solid.any():
            return cls(0.0, 0.0, 0.0)
        batches = [
            _cell_means(model, block, batch, displacement, scale)
            for block, rows in mesh.by_block(solid)
            for batch in np.array_split(rows, 1 + len(rows) // _BATCH)
        ]
        area, rotation, strain, energy, second_order = np.concatenate(batches, axis=1)
        elastic = np.array([own.plastic is None for own in model.materials])[mesh.regions[solid]]
        adherend = ~model.adhesive_cells[solid]
        stored = float(area @ energy)
        return cls(
            _passed(np.abs(rotation[adherend]), area[adherend]),
            float(area @ (elastic & (strain > SMALL_STRAIN)) / area.sum()),
            float(area @ second_order) / stored if stored > _NO_ENERGY * area.sum() else 0.0,
        )


def rotation_checks(problem: Problem, moved: Deformation, loaded: Deformation) -> Iterator[Notice]:
    """`moved` is the state of the largest displacement, and `loaded` that of the highest load."""
    degrees = f"{np.degrees(moved.rotation):.0f} degrees"
    if problem.model.large_rotations:
        if problem.on_rollers and moved.rotation > _SMALL_ROTATION:
            text = (
                f"The adherends turn by {degrees}. Rollers and levers are modelled for small rotations: they neither "
                "roll along the specimen nor tilt their load."
            )
            yield Notice("roller_rotation", text)
        return
    mend = 'Set analysis.geometry = "nonlinear".'
    if problem.corners:
        mend = 'A corner analysis is linear only; for a short crack, a "fracture" analysis can be nonlinear.'
    if moved.rotation > _SMALL_ROTATION:
        yield Notice("large_rotation", f"The adherends turn by {degrees} or more, beyond a linear analysis. {mend}")
    elif abs(loaded.second_order) > _SECOND_ORDER:
        how = "straightens under its load" if loaded.second_order > 0 else "bends further under its compression"
        yield Notice("second_order_effects", f"This joint {how}, which a linear analysis misses. {mend}")


def stretch_checks(loaded: Deformation) -> Iterator[Notice]:
    if loaded.stretched > _NOTICEABLE:
        text = f"Parts stretch by over {SMALL_STRAIN:.0%}. The materials are for small strains, so loads may be wrong."
        yield Notice("large_strain", text)


def _passed(values: Floats, areas: Floats) -> float:
    """The value that a noticeable share of the area passes."""
    if not len(values):
        return 0.0
    return float(np.quantile(values, 1 - _NOTICEABLE, weights=areas, method="inverted_cdf"))


def _cell_means(model: Model, block: Cells, rows: np.ndarray, displacement: Floats, scale: float) -> Floats:
    """For each cell: its area, and its mean rotation, largest strain, strain energy and second-order work."""
    shape = SHAPES[block.element]
    points = _QUAD_POINTS if len(shape.nodes) % 4 == 0 else shape.points
    along, across = shape.at(points)[1].T
    nodes = block.nodes[rows]
    x, y = (model.mesh.points[:, axis][nodes] for axis in range(2))
    u, v = (displacement[:, axis][nodes] for axis in range(2))
    x_along, y_along = np.stack([x, y]) @ along
    x_across, y_across = np.stack([x, y]) @ across
    jacobian = x_along * y_across - x_across * y_along

    def gradient(values: Floats) -> tuple[Floats, Floats]:
        first = values @ along
        second = values @ across
        return (first * y_across - second * y_along) / jacobian, (second * x_along - first * x_across) / jacobian

    u_x, u_y = gradient(u)
    v_x, v_y = gradient(v)
    spin = (v_x - u_y) / 2
    # The principal stretches are the sum and the difference of these two.
    mean = np.hypot(1 + (u_x + v_y) / 2, spin)
    radius = np.hypot(u_x - v_y, u_y + v_x) / 2

    regions = block.region[rows]
    strain = np.stack([u_x, v_y, u_y + v_x], axis=2)
    if model.thermal is not None:
        strain -= model.thermal[regions, None, :3]
    stress = strain @ model.stiffness[regions, :3]
    weights = np.abs(jacobian) * shape.weights.sum() / len(points)
    area = weights.sum(axis=1)
    at_points = [
        np.arctan2(scale * spin, 1 + (u_x + v_y) / 2),
        np.abs(mean - 1) + radius,
        np.einsum("cpi,cpi->cp", stress, strain) / 2,
        (stress[..., 0] + stress[..., 1]) * spin**2 / 2 * scale,
    ]
    return np.array([area, *(np.einsum("cp,cp->c", values, weights) / area for values in at_points)])
