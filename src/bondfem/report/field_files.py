"""Fields for ParaView: one VTU file a step, and a PVD file that lists them."""

from pathlib import Path

import meshio
import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.fields import Fields
from bondfem.fem.mesh.mesh import meshio_name


def write_fields(fields: Fields, folder: Path) -> None:
    (folder / "fields").mkdir()
    entries = []
    for step in fields.steps:
        name = f"fields/step_{step:05d}.vtu"
        meshio.vtu.write(folder / name, _frame(fields, step))
        entries.append(f'    <DataSet timestep="{step}" part="0" file="{name}"/>\n')
    (folder / "fields.pvd").write_text(
        '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n  <Collection>\n'
        f"{''.join(entries)}  </Collection>\n</VTKFile>\n",
        encoding="utf-8",
    )


def _frame(fields: Fields, step: int) -> meshio.Mesh:
    """Return the solids, then the bondline as a line through its cohesive points, in region -1."""
    mesh = fields.mesh
    bond = fields.bond(step)
    nodes = len(mesh.points)
    points = len(bond.position)

    def joined(on_solids: Floats | None, on_bond: Floats | None, width: int) -> np.ndarray:
        values = np.zeros((nodes + points, width), np.float32)
        for rows, part in ((values[:nodes], on_solids), (values[nodes:], on_bond)):
            if part is not None:
                rows[:, : part.shape[1]] = part
        return values

    line = nodes + np.flatnonzero(bond.joined)[:, None] + [0, 1]
    cells = [*((meshio_name(block.element), block.nodes) for block in mesh.blocks), ("line", line)]
    regions = [*(block.region for block in mesh.blocks), np.full(len(line), -1)]
    if not points:
        del cells[-1], regions[-1]
    cell_data: dict[str, list[np.ndarray]] = {"region": [region.astype(np.int32) for region in regions]}
    damage, plastic_strain = fields.cell_states(step)

    def by_block(on_solids: Floats) -> list[np.ndarray]:
        values = np.r_[on_solids, np.zeros(len(line))].astype(np.float32)
        return np.split(values, mesh.first_cells[1:])[: len(cells)]

    if fields.has_bands:
        cell_data["cell_damage"] = by_block(damage)
    if fields.yields:
        cell_data["plastic_strain"] = by_block(plastic_strain)
    if not nodes:  # cohesive elements alone
        cells = cells[1:]
        cell_data = {name: values[1:] for name, values in cell_data.items()}
    return meshio.Mesh(
        np.pad(np.r_[mesh.points, bond.position], ((0, 0), (0, 1))),
        [(kind, connectivity.astype(np.int32)) for kind, connectivity in cells],
        point_data={
            "displacement": joined(fields.displacement(step), bond.displacement.mean(axis=1), 3),
            "stress": joined(fields.stress(step)[:, [0, 1, 3, 2]], None, 6),  # VTK's order: xx yy zz xy yz xz
            "damage": joined(None, bond.damage[:, None], 1)[:, 0],
            "traction": joined(None, bond.traction, 2),
            "jump": joined(None, bond.jump, 2),
        },
        cell_data=cell_data,
    )
