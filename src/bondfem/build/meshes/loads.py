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
    conditions = Conditions(2 * len(mesh.points))
    cell_nodes = mesh.cell_nodes()
    pressures = np.zeros((2, len(sides.cell)))  # the growing and the constant pressure on each side
    growing: dict[str, Floats] = {}  # the nodal forces of each table whose load grows
    vectors = []  # the displacement of each table that moves
    sized = []  # whether that has a size, or only a direction
    for where, table in _tables(case):
        chosen = finder.select(table, where)
        nodes = np.unique(cell_nodes[chosen.places])
        if isinstance(table, Load):
            _check_one_face(where, mesh, chosen, nodes)
        if isinstance(table, Load) and table.pushes:
            loaded, shares = _forces(table, where, mesh, sides, chosen, nodes, case.specimen.width)
            pressures[int(table.constant), chosen.sides] += table.pressure or 0.0
            if table.constant:
                conditions.dead_load += nodal_form(loaded, shares)
            else:
                conditions.forces += nodal_form(loaded, shares)
                growing[where] = shares.reshape(-1, 2)
            continue
        _prescribe(conditions, table, mesh, sides, chosen, nodes)
        components = list(_components(table))
        if any(value for _, value in components):
            vectors.append(np.sum([way * value for way, value in components], axis=0))
            direction_only = isinstance(table, Load) and table.direction and table.displacement is None
            sized.append(not direction_only)

    if vectors and growing:
        where = next(iter(growing))
        raise InputError(f"{where}: a force cannot grow beside a prescribed displacement; add constant = true")
    if any(sized) and not all(sized):
        raise InputError("load: one displacement has a size and another only a direction; give a size to all or none")

    travel = displacement_size(np.reshape(vectors, (-1, 2)))
    load = force_size(np.concatenate([np.zeros((0, 2)), *growing.values()]))
    conditions.moves = [(form, value / travel) for form, value in conditions.moves]
    conditions.forces = (1 / load) * conditions.forces if load else LinearForm()
    return Applied(conditions, travel if any(sized) else None, load or None, _crack_pressure(pressures, sides, load))


def _tables(case: Case) -> Iterator[tuple[str, Support | Load]]:
    for number, support in enumerate(case.support or (), 1):
        yield f"support[{number}]", support
    for number, load in enumerate(case.load or (), 1):
        yield f"load[{number}]", load


def _check_one_face(where: str, mesh: Mesh, chosen: Selection, nodes: Ints) -> None:
    if not chosen.sides.any() and len(np.unique(mesh.points[nodes], axis=0)) < len(nodes):
        raise InputError(f"{where}: its point lies on both faces of a cut; add region = the cells that it acts on")


def _prescribe(
    conditions: Conditions, table: Support | Load, mesh: Mesh, sides: Sides, chosen: Selection, nodes: Ints
) -> None:
    """Add what the table holds or moves to `conditions`."""
    for way, value in _components(table):
        if table.pin:
            forms = [nodal_form(*_spread(mesh, sides, chosen, nodes, way))]
        elif not value and (way == 0).any():
            conditions.fixed.append(2 * nodes + int(way[0] == 0))
            continue
        else:
            forms = [nodal_form(node, way) for node in nodes]
        if value:
            conditions.moves += [(form, value) for form in forms]
        else:
            conditions.equations += forms


def _crack_pressure(pressures: Floats, sides: Sides, load: float) -> Pair:
    """Return the cracks' pressure at a unit load, and their constant pressure. Both are zero unless uniform."""
    on_cracks = pressures[:, sides.twin >= 0]
    is_uniform = on_cracks.size and not np.ptp(on_cracks, axis=1).any()
    growing, constant = on_cracks[:, 0] if is_uniform else np.zeros(2)
    return growing / (load or 1), constant


def _components(table: Support | Load) -> Iterator[tuple[Floats, float]]:
    """Yield each direction that the table holds or moves, with its displacement."""
    values = [table.ux, table.uy]
    if isinstance(table, Support):
        fix = table.fix or ("xy" if values == [None, None] and not table.direction else "")
        values = [0.0 if value is None and axis in fix else value for axis, value in zip("xy", values, strict=True)]
    elif isinstance(table.displacement, tuple):
        values = list(table.displacement)
    yield from ((way, value) for way, value in zip(_AXES, values, strict=True) if value is not None)
    if table.direction:
        size = 0.0 if isinstance(table, Support) else table.displacement
        way = np.divide(table.direction, np.hypot(*table.direction))
        value = size if isinstance(size, float) else 1.0
        if (way == 0).any():
            yield np.abs(way), value * way.sum()
        else:
            yield way, value


def _spread(mesh: Mesh, sides: Sides, chosen: Selection, nodes: Ints, vector: Floats) -> tuple[Ints, Floats]:
    """Share the vector evenly along the sides, or else equally among the nodes."""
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
