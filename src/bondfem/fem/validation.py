"""Checking a model that a script has composed, and filling in what it leaves out."""

from dataclasses import replace

import numpy as np

from bondfem.arrays import Ints
from bondfem.errors import InputError
from bondfem.fem.arguments import node_numbers
from bondfem.fem.constraints import LinearForm
from bondfem.fem.equations import independent, row_of
from bondfem.fem.loading import Loading
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.solid import Solid
from bondfem.fem.materials.springs import Springs
from bondfem.fem.mesh.checks import checked_sides, unmatched_sides
from bondfem.fem.mesh.faces import oriented
from bondfem.fem.mesh.mesh import Mesh, order
from bondfem.fem.mesh.sides import Sides
from bondfem.fem.model import MAX_DOFS, Interface, Model
from bondfem.fem.resolution import resolved
from bondfem.fem.rigid_modes import Pieces
from bondfem.fem.sections import sections_beside
from bondfem.notices import Notice


def check_size(mesh: Mesh) -> None:
    if mesh.points.size > MAX_DOFS:
        raise InputError(f"mesh: {mesh.points.size:,} dofs are over the limit of {MAX_DOFS:,}; use a coarser mesh")


def validated(model: Model, loading: Loading) -> tuple[Model, list[Notice]]:
    """The model ready to solve, and warnings about its mesh. Raises InputError."""
    if not (isinstance(model, Model) and isinstance(model.mesh, Mesh) and isinstance(loading, Loading)):
        raise InputError("give a Model on a Mesh, and a Loading such as Loading([Step(displacement=5)])")
    check_size(model.mesh)
    _check_solids(model)
    mesh, sides = checked_sides(model.mesh, str, "mesh")
    model = _with_checked_conditions(replace(model, mesh=mesh))
    model = replace(model, interfaces=tuple(_filled(model, sides, interface) for interface in model.interfaces))
    _check_joined_once(model)

    used = mesh.nodes_of(np.ones(len(mesh.regions), bool))
    if not used.all():
        raise InputError(f"mesh: node {used.argmin()} belongs to no cell; drop such nodes with Mesh.compacted")
    Pieces(model, sides).check_held(lambda cells: f"the part with cell {cells[0]}")
    if bool(loading.steps) != model.loaded or not (model.loaded or model.heated):
        raise InputError("give the Model a load and the Loading steps; only a thermal strain needs neither")
    if loading.until_failure and loading.final_growth == np.inf and not Pieces(model, sides, broken=True).give_way():
        raise InputError("Step: this model holds even with its bonds broken; give a displacement or a load")
    return model, unmatched_sides(mesh, sides) + _unjoined_cuts(model, sides)


def _check_solids(model: Model) -> None:
    if not all(isinstance(solid, Solid) for solid in model.materials):
        raise InputError("materials: give a list of Solid, such as [Solid.isotropic(70e3, 0.33)]")
    if model.mesh.regions.max() >= len(model.materials):
        raise InputError(f"materials: a cell has the region {model.mesh.regions.max()}; give each region a Solid")
    if len({order(block.element) for block in model.mesh.blocks}) > 1:
        raise InputError("mesh: mixes linear and quadratic elements, whose sides do not match; use one order")
    if not 0 < model.width < np.inf:
        raise InputError(f"width: {model.width} is impossible; give a length above 0")
    for solid in model.inelastic:
        element = model.mesh.blocks[solid.block].element
        if not solid.points and element not in ("quad4", "quad8", "tri3", "tri6"):
            raise InputError(f"materials: {element} cannot yield without locking; use quad8, tri6 or quad4")


def _with_checked_conditions(model: Model) -> Model:
    """With its dofs and weights as arrays, whatever sequences they were given as."""

    def dofs(given: Ints, key: str) -> Ints:
        found = np.asarray(given).ravel()
        if found.dtype == bool and len(found):
            # It could mark nodes or dofs, and names no axis.
            raise InputError(f"{key}: give dofs, not a mask; dofs_of(mask) lists those of a mask of nodes")
        whole = found.dtype.kind in "iu" or not len(found)
        if not whole or ((found < 0) | (found >= model.mesh.points.size)).any():
            raise InputError(f"{key}: give dofs from 0 to {model.mesh.points.size - 1}, as dofs_of returns them")
        return found.astype(np.int64)

    def form(given: LinearForm, key: str) -> LinearForm:
        if not isinstance(given, LinearForm) or np.size(given.dofs) != np.size(given.weights):
            raise InputError(f"{key}: give a LinearForm with a weight for each dof, as mean_displacement returns one")
        return LinearForm(dofs(given.dofs, key), np.asarray(given.weights, float).ravel())

    if any(np.ndim(tie) == 0 for tie in model.ties):
        raise InputError("ties: give a list of dofs for each tie, even for one: ties=[dofs]")
    ties = tuple(np.unique(dofs(tie, "ties")) for tie in model.ties if np.size(tie))
    if ties and np.bincount(np.concatenate(ties)).max() > 1:
        raise InputError("ties: a dof is in two of them; join those into one")
    model = replace(
        model,
        load=form(model.load, "load"),
        dead_load=form(model.dead_load, "dead_load"),
        fixed=dofs(model.fixed, "fixed"),
        ties=ties,
        constraints=tuple(form(given, "constraints") for given in model.constraints),
        measures={name: form(given, f"measures[{name!r}]") for name, given in model.measures.items()},
    )
    _check_independent(model)
    return model


def _check_independent(model: Model) -> None:
    """A constraint that follows from the others, or a load that they hold, would make the equations singular."""
    leader = np.arange(model.mesh.points.size)
    for tie in model.ties:
        leader[tie] = tie[0]
    held = leader[model.fixed]
    rows = [row_of(LinearForm(leader[form.dofs], form.weights)) for form in (model.load, *model.constraints)]
    load, *constraints = ({dof: row[dof] for dof in row.keys() - set(held.tolist())} for row in rows)
    kept, moves_freely = independent(constraints, load)
    if len(kept) < len(constraints):
        raise InputError("constraints: one follows from the others, or from the fixed dofs and ties; remove it")
    if model.loaded and not moves_freely:
        raise InputError("load: acts only on fixed dofs, or on what the constraints hold; free them")


def _filled(model: Model, sides: Sides, interface: Interface) -> Interface:
    mesh = model.mesh
    name = interface.name
    nodes = node_numbers(interface.nodes, name)
    count = 2 * (mesh.order + 1)
    if nodes.shape[1:] != (count,) or not len(nodes) or not np.isin(nodes, sides.nodes[sides.mate < 0]).all():
        raise InputError(f"{name}: give {count} nodes for each element, on the two faces of a cut, as `cut` does")
    flags = np.asarray(interface.cracked) if np.size(interface.cracked) else np.zeros(len(nodes), bool)
    if flags.shape != (len(nodes),) or not np.isin(flags, (False, True)).all():
        raise InputError(f"{name}: cracked needs true or false for each of its {len(nodes)} elements")
    cracked = flags.astype(bool)
    if interface.points not in (0, 3, *range(2, 33, 2)):
        raise InputError(f"{name}: points must be 2 or 3 (at the nodes), or an even number up to 32")
    _check_material(interface.material, name)
    interface = replace(interface, nodes=oriented(mesh, nodes), cracked=cracked)
    bonded = interface.nodes[~cracked]
    return resolved(mesh, interface, sections_beside(mesh, sides, model.stiffness, bonded) if len(bonded) else ())


def _check_joined_once(model: Model) -> None:
    """Faces that are joined twice would be twice as strong and tough."""
    if not model.interfaces:
        return
    rows = np.concatenate([interface.nodes for interface in model.interfaces])
    _, first, counts = np.unique(np.sort(rows, axis=1), axis=0, return_index=True, return_counts=True)
    if counts.max() > 1:
        repeated = rows[first[counts.argmax()]]
        x, y = model.mesh.points[repeated].mean(axis=0)
        raise InputError(
            f"interfaces: the faces at ({x:.6g}, {y:.6g}) are joined twice; give each row of faces to one Interface, "
            "as in faces[chosen] and faces[~chosen]"
        )


def _check_material(material: CohesiveMaterial | Springs, name: str) -> None:
    if isinstance(material, Springs):
        return
    if not isinstance(material, CohesiveMaterial):
        raise InputError(f"{name}: its material must be a CohesiveMaterial or Springs")
    for key in ("strength", "toughness", "stiffness"):
        pair = np.asarray(getattr(material, key), float)
        if pair.shape != (2,) or not ((pair > 0) & (pair < np.inf)).all():
            raise InputError(f"{name}: {key} must be two numbers above 0, for mode I and mode II")
    needs = {"triangular": (), "trapezoidal": ("plateau_end",), "tabular": ("curve_I", "curve_II")}
    if isinstance(material.law, str):
        given = tuple(key for key in ("plateau_end", "curve_I", "curve_II") if getattr(material, key))
        if needs.get(material.law) != given:
            raise InputError(
                f'{name}: law must be "triangular", "trapezoidal" with plateau_end, or "tabular" with both curves'
            )
    if material.criterion not in ("power", "bk"):
        raise InputError(f'{name}: criterion must be "power" or "bk"')
    for key, problem in material.faults():
        raise InputError(f"{name}: {key}: {problem}")


def _unjoined_cuts(model: Model, sides: Sides) -> list[Notice]:
    """A cut with no interface has no contact either, which is easily overlooked."""
    cut = sides.nodes[sides.twin >= 0]
    joined = np.concatenate([np.zeros(0, np.int64), *(interface.nodes.ravel() for interface in model.interfaces)])
    bare = cut[~np.isin(cut, joined).all(axis=1)]
    if not len(bare):
        return []
    x, y = model.mesh.points[bare[0, :2]].mean(axis=0)
    text = (
        f"The mesh is cut at ({x:.6g}, {y:.6g}) with no interface there, so its faces can pass through each other. "
        "Add them to an Interface, as cracked."
    )
    return [Notice("unnamed_crack", text)]
