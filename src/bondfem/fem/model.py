"""A finite element model as plain data: a mesh with its materials, interfaces, supports and load."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from bondfem.arrays import Flags, Floats, Ints, Pair
from bondfem.errors import InputError
from bondfem.fem.arguments import check_no_text
from bondfem.fem.constraints import LinearForm
from bondfem.fem.materials.cohesive import CohesiveLaw
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.elastic import Plane
from bondfem.fem.materials.solid import Solid
from bondfem.fem.materials.springs import Springs
from bondfem.fem.mesh.faces import face_lengths
from bondfem.fem.mesh.mesh import Mesh

MAX_DOFS = 2_000_000
MOST_PLASTIC_STRAIN = 0.15  # in an adherend: it ends a run until failure, since strains are taken as small

_ENDLESS = (np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class Interface:
    """Interface elements of one material: a bond that can fail, or springs that cannot.

    Each row of `nodes` lists one face's nodes (ends, then middle), then the facing nodes, as `cut` returns them.
    The elements marked in `cracked` only touch. `points` is the number of cohesive points in each element.
    """

    nodes: Ints
    material: CohesiveMaterial | Springs
    cracked: Flags = field(default_factory=lambda: np.zeros(0, bool))  # by default none is
    points: int = 0  # by default enough for the law
    name: str = "bond"
    _: KW_ONLY
    rows: int = 1  # of competing crack planes, one above another, with their elements in stacks
    width: float | None = None  # if not the model's
    process_zone: Pair = _ENDLESS  # its length in mode I and mode II, which the elements must resolve
    depth: float = np.inf  # of the thinnest solid beside it
    face_names: tuple[str, str] | None = None  # of the lower and the upper face, as groups of a written mesh

    @property
    def cohesive(self) -> CohesiveMaterial | None:
        """Its material, if it can fail."""
        return self.material if isinstance(self.material, CohesiveMaterial) else None

    @property
    def strength(self) -> Pair:
        """In peel and shear."""
        return self.cohesive.strength if self.cohesive else _ENDLESS

    @property
    def law(self) -> CohesiveLaw:
        """What the solver calls at each cohesive point."""
        return self._law[0]

    @property
    def strength_factor(self) -> int | None:
        """For competing crack planes: the column of the law's state that makes a point stronger."""
        return self._law[1]

    @cached_property
    def _law(self) -> tuple[CohesiveLaw, int | None]:
        if isinstance(self.material, Springs):
            return self.material, None
        return self.material.cohesive_law(competing=self.rows > 1)


@dataclass(frozen=True, eq=False)
class InelasticSolid:
    """Cells of one block that follow a solid's law: `Plastic`, or `CrackBands`. The rest is as for an Interface."""

    block: int
    cells: Ints  # in that block
    cracked: Flags
    law: CohesiveLaw
    points: int = 0  # along each cell of a crack band
    bands: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # of each cell
    strength: Pair = _ENDLESS
    rows: int = 1
    strength_factor: int | None = None
    process_zone: Pair = _ENDLESS
    most_strain: float = np.inf  # the mean plastic strain at which a run until failure ends
    thermal_strain: float = 0.0  # of a plastic solid


@dataclass(frozen=True, eq=False)
class Model:
    """A cell's region is its place in `materials`.

    The applied force is `load` times a factor, which results call the load. They call `load`'s weighted sum of
    displacements the displacement, so that the two are work-conjugate. `dead_load` acts in full from the start.
    The `fixed` dofs are held, the dofs of each of the `ties` move as one, and each of the `constraints` is held at
    zero. Each of the `measures` is recorded at every increment, under its name.
    """

    mesh: Mesh
    materials: Sequence[Solid]
    interfaces: Sequence[Interface] = ()
    _: KW_ONLY
    width: float = 1.0
    load: LinearForm = field(default_factory=LinearForm)
    dead_load: LinearForm = field(default_factory=LinearForm)
    fixed: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    ties: Sequence[Ints] = ()
    constraints: Sequence[LinearForm] = ()
    measures: Mapping[str, LinearForm] = field(default_factory=dict)
    large_rotations: bool = False
    crack_origin: float | None = None  # what results give as the crack length at rest, if not that of its cracks
    crack_bands: Sequence[InelasticSolid] = ()  # the adhesive's first
    # For each cell, two nodes whose line it turns with, its strain staying small; or -1. See Solids.
    corotational: Ints | None = None
    crack_pressure: Pair = (0.0, 0.0)  # on every crack face, as part of `load` (for a unit load) and of `dead_load`
    flat: Floats | None = None  # where the nodes of a tapered or slanted strip lay before it was shaped

    def __post_init__(self) -> None:
        check_no_text("Model", width=self.width, crack_origin=self.crack_origin, crack_pressure=self.crack_pressure)
        for key in ("materials", "interfaces", "constraints", "ties"):
            if not isinstance(getattr(self, key), Collection):
                raise InputError(f"{key}: give a list, even of one: {key}=[...]")
        if not all(isinstance(interface, Interface) for interface in self.interfaces):
            raise InputError("interfaces: give a list of Interface, such as [Interface(faces, material)]")
        if not isinstance(self.measures, Mapping):
            raise InputError('measures: give each form a name, as in measures={"tip": form}')

    @cached_property
    def stiffness(self) -> Floats:
        """Of each region, as (regions, 4, 3)."""
        return np.array([solid.stiffness for solid in self.materials], float).reshape(-1, 4, 3)

    @cached_property
    def thermal(self) -> Floats | None:
        """Of each region, as in Solid; None with no temperature change."""
        thermal = np.array([solid.thermal for solid in self.materials])
        return thermal if thermal.any() else None

    @cached_property
    def widths(self) -> Floats | None:
        """Of each region, if they differ."""
        widths = np.array([solid.width or self.width for solid in self.materials], float)
        return widths if (widths != self.width).any() else None

    @cached_property
    def adhesive_cells(self) -> Flags:
        """Which cells are of an adhesive."""
        return np.array([solid.adhesive for solid in self.materials], bool)[self.mesh.regions]

    @cached_property
    def inelastic(self) -> tuple[InelasticSolid, ...]:
        """The crack bands, and then the cells that can yield. All other cells are elastic."""
        found = list(self.crack_bands)
        for index, block in enumerate(self.mesh.blocks):
            for region, solid in enumerate(self.materials):
                if solid.plastic is None or region not in block.region:
                    continue
                cells = np.flatnonzero(block.region == region)
                # Where nothing else can fail, a run until failure must end by yield.
                limit = np.inf if solid.adhesive and self.can_debond else MOST_PLASTIC_STRAIN
                uncracked = np.zeros(len(cells), bool)
                found.append(
                    InelasticSolid(
                        index, cells, uncracked, solid.plastic, most_strain=limit, thermal_strain=solid.thermal_strain
                    )
                )
        return tuple(found)

    @property
    def plane(self) -> Plane:
        """That of its first material."""
        return self.materials[0].plane if self.materials else "strain"

    @property
    def can_debond(self) -> bool:
        """Whether anything in it can crack."""
        return bool(self.crack_bands) or any(interface.cohesive for interface in self.interfaces)

    @property
    def springs(self) -> Pair | None:
        """The stiffness of its first bond that is not all cracked. In an elastic model, None is a rigid bond."""
        bonds = (interface for interface in self.interfaces if not interface.cracked.all())
        return next((bond.material.stiffness for bond in bonds), None)

    @property
    def initial_crack(self) -> float:
        """The crack length at rest: `crack_origin`, or else the length of all the cracked interface elements."""
        if self.crack_origin is not None:
            return self.crack_origin
        return sum(float(face_lengths(self.mesh, own.nodes[own.cracked]).sum()) for own in self.interfaces)

    @property
    def loaded(self) -> bool:
        """False if only the temperature changes."""
        return bool(len(self.load.dofs))

    @property
    def heated(self) -> bool:
        """Whether the temperature changes."""
        return self.thermal is not None

    @cached_property
    def control(self) -> LinearForm:
        """What the solver drives: the load, or with none a free dof, whose force then stays at zero."""
        if self.loaded:
            return self.load
        followers = [tie[1:] for tie in self.ties]
        taken = np.concatenate([self.fixed, *followers, *(form.dofs for form in self.constraints)])
        free = np.setdiff1d(np.arange(self.mesh.points.size), taken)
        if not len(free):
            raise InputError("every node is held, so there is nothing to solve; free some")
        return LinearForm(free[:1], np.ones(1))

    @property
    def held_nodes(self) -> Ints:
        """Those that a support or a load acts on."""
        forms = (self.load, self.dead_load, *self.constraints)
        return np.concatenate([self.fixed, *self.ties, *(form.dofs for form in forms)]) // 2

    @property
    def layout(self) -> Floats:
        """The positions that put elements in order."""
        return self.mesh.points if self.flat is None else self.flat

    def turns(self, displacement: Floats) -> Floats:
        """The angle that each cell's corotational frame has turned by, or NaN."""
        if self.corotational is None:
            return np.full(len(self.mesh.regions), np.nan)
        line = np.diff(self.mesh.points[self.corotational], axis=1)[:, 0] @ [1, 1j]
        moved = np.diff(displacement[self.corotational], axis=1)[:, 0] @ [1, 1j]
        return np.where(self.corotational[:, 0] < 0, np.nan, np.angle((line + moved) * line.conj()))
