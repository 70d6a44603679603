"""The supports and loads of a user's mesh, as conditions on its dofs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.build.meshes.selection import Finder, Selection
from bondfem.case.case import Case
from bondfem.case.mesh_tables import Load, Support
from bondfem.errors import InputError
from bondfem.fem.constraints import LinearForm, nodal_form, side_integrals
from bondfem.fem.equations import Conditions, displacement_size, force_size
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.mesh.sides import Sides

_AXES = np.eye(2)


@dataclass(frozen=True)
class Applied:
    conditions: Conditions
    displacement: float | None  # that the tables give in all, or else the load
    load: float | None
    crack_pressure: Pair


def apply(case: Case, mesh: Mesh, sides: Sides, finder: Finder) -> Applied:
    """`mesh` and `sides` are cut; `finder` knows the mesh as it was read."""
    conditions, node, vectors = Conditions(2 * len(mesh.points)), mesh.cell_nodes(), []
    pressed, growing, sized = np.zeros((2, len(sides.cell))), dict[str, Floats](), []
    tables: list[tuple[str, Support | Load]] = [(f"support[{n}]", t) for n, t in enumerate(case.support or (), 1)]
    tables += [(f"load[{n}]", table) for n, table in enumerate(case.load or (), 1)]
    for where, table in tables:
        chosen = finder.select(table, where)
        nodes = np.unique(node[chosen.places])
        if (
            isinstance(table, Load)
            and not chosen.sides.any()
            and len(np.unique(mesh.points[nodes], axis=0)) < len(nodes)
        ):
            raise InputError(f"{where}: its point lies on both faces of a cut; add region = the cells that it acts on")
        if isinstance(table, Load) and table.pushes:
            loaded, shares = _forces(table, where, mesh, sides, chosen, nodes, case.specimen.width)
            pressed[int(table.constant), chosen.sides] += table.pressure or 0.0
            if table.constant:
                conditions.dead_load += nodal_form(loaded, shares)
            else:
                conditions.forces += nodal_form(loaded, shares)
                growing[where] = shares.reshape(-1, 2)
            continue
        components = list(_components(table))
        for way, value in components:
            if table.pin:
                sums = [nodal_form(*_spread(mesh, sides, chosen, nodes, way))]
            elif not value and (way == 0).any():
                conditions.fixed.append(2 * nodes + int(way[0] == 0))
                continue
            else:
                sums = [nodal_form(one, way) for one in nodes]
            conditions.equations += [] if value else sums
            conditions.moves += [(form, value) for form in sums if value]
        if any(value for _, value in components):
            vectors.append(np.sum([way * value for way, value in components], axis=0))
            sized.append(not (isinstance(table, Load) and table.direction and table.displacement is None))
    if vectors and growing:
        raise InputError(
            f"{next(iter(growing))}: a force cannot grow beside a prescribed displacement; add constant = true"
        )
    if any(sized) != all(sized) and sized:
        raise InputError("load: one displacement has a size and another only a direction; give a size to all or none")
    travel, load = (
        displacement_size(np.reshape(vectors, (-1, 2))),
        force_size(np.concatenate([np.zeros((0, 2)), *growing.values()])),
    )
    conditions.moves = [(form, value / travel) for form, value in conditions.moves]
    conditions.forces = (1 / load) * conditions.forces if load else LinearForm()
    on_cracks = pressed[:, sides.twin >= 0]
    uniform = on_cracks[:, 0] if on_cracks.size and not np.ptp(on_cracks, axis=1).any() else np.zeros(2)
    return Applied(conditions, travel if any(sized) else None, load or None, (uniform[0] / (load or 1), uniform[1]))


def _components(table: Support | Load) -> Iterator[tuple[Floats, float]]:
    """Each direction that the table holds or moves, with its displacement."""
    values = [table.ux, table.uy]
    if isinstance(table, Support):
        fix = table.fix or ("xy" if values == [None, None] and not table.direction else "")
        values = [0.0 if value is None and axis in fix else value for axis, value in zip("xy", values, strict=True)]
    elif isinstance(table.displacement, tuple):
        values = list(table.displacement)
    yield from ((way, value) for way, value in zip(_AXES, values, strict=True) if value is not None)
    if table.direction:
        size = 0.0 if isinstance(table, Support) else table.displacement
        way, value = np.divide(table.direction, np.hypot(*table.direction)), size if isinstance(size, float) else 1.0
        yield (np.abs(way), value * way.sum()) if (way == 0).any() else (way, value)


def _spread(mesh: Mesh, sides: Sides, chosen: Selection, nodes: Ints, vector: Floats) -> tuple[Ints, Floats]:
    """Evenly along the sides, or else equally among the nodes."""
    if not chosen.sides.any():
        return nodes, np.tile(vector / len(nodes), len(nodes))
    edges = sides.nodes[chosen.sides]
    lengths = side_integrals(mesh.points, edges)[0]
    return edges, np.outer(lengths / lengths.sum(), vector)


def _forces(
    table: Load, where: str, mesh: Mesh, sides: Sides, chosen: Selection, nodes: Ints, width: float
) -> tuple[Ints, Floats]:
    if table.pressure is not None:
        if not chosen.sides.any() or (sides.mate[chosen.sides] >= 0).any():
            raise InputError(f"{where}: a pressure needs sides on the boundary, or on a crack; name only those")
        edges = sides.nodes[chosen.sides]
        return edges, table.pressure * width * side_integrals(mesh.points, edges)[1]
    vector = np.array(table.force if isinstance(table.force, tuple) else [table.fx or 0.0, table.fy or 0.0])
    if table.direction:
        vector = np.multiply(table.direction, table.force or 0.0) / np.hypot(*table.direction)
    return _spread(mesh, sides, chosen, nodes, vector)
