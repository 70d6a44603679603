"""A joint of any shape, ready to solve. It is to a user's mesh what Joint is to two bonded strips."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bondfem.arrays import Flags, Floats, Ints, Pair
from bondfem.bodies.sections import SOFT
from bondfem.case.case import Case
from bondfem.case.toughness import Envelope
from bondfem.fem.materials.cohesive_material import CohesiveMaterial
from bondfem.fem.materials.elastic import Plane
from bondfem.fem.materials.section import Section
from bondfem.fem.mesh.mesh import Mesh
from bondfem.fem.model import LinearForm, Model


@dataclass(frozen=True)
class Solid:
    """The material of one region."""

    name: str
    stiffness: Floats  # (4, 3)
    thermal: Floats  # (4,), as in Model
    width: float
    plane: Plane
    yielding: dict[str, Any] | None = None  # the keys of its filled table
    thermal_strain: float = 0.0  # if it yields: its free thermal strain


@dataclass(frozen=True)
class Seam:
    """Interface elements with one law: a bond that can fail, or else springs. Cracked ones only touch."""

    name: str
    faces: Ints  # as in Interface
    cracked: Flags
    stiffness: Pair
    law: CohesiveMaterial | None = None
    points: int | None = None  # in each element; by default enough for the law
    sections: tuple[Section, ...] = ()  # of the solid on each side, in the seam's axes
    width: float | None = None
    rows: int = 1


@dataclass(frozen=True)
class Holding:
    """The Model's keys for supports and loads. With no load, `load` is any free dof, and stays at zero."""

    load: LinearForm
    fixed: Ints
    ties: tuple[Ints, ...]
    constraints: tuple[LinearForm, ...]
    dead_load: LinearForm


@dataclass(frozen=True)
class History:
    """The displacements, or else the loads, that debonding visits. With neither, only the temperature changes."""

    displacements: tuple[float, ...] = ()
    loads: tuple[float, ...] = ()
    absolute: bool = False  # whether the displacements count from before the temperature change and constant loads
    final_growth: float = np.inf


@dataclass(frozen=True, eq=False)
class Body:
    case: Case  # with every default filled in
    mesh: Mesh  # cut along its seams; each cell's region is its place in `solids`
    solids: tuple[Solid, ...]
    seams: tuple[Seam, ...]
    holding: Holding
    history: History
    width: float
    initial_crack: float
    warnings: tuple[str, ...]
    source: bytes = field(repr=False)  # the file, with any that it includes
    envelope: Envelope | None = None
    corners: tuple[Pair, ...] = ()
    crack_pressure: Pair = (0.0, 0.0)
    loaded: bool = True

    @property
    def crack(self) -> float:
        return self.initial_crack

    @property
    def springs(self) -> Pair | None:
        """In a fracture analysis, the stiffness of a bond that is not rigid."""
        return next((seam.stiffness for seam in self.seams if not seam.cracked.all()), None)

    @property
    def soft(self) -> Flags:
        """Which solids are soft beside the stiffest, as an adhesive is."""
        stiffness = np.array([solid.stiffness.max() for solid in self.solids])
        return stiffness < SOFT * stiffness.max(initial=0)

    def model(self) -> Model:
        """With elastic solids and no bondlines."""
        widths, thermal = np.array([s.width for s in self.solids]), np.array([s.thermal for s in self.solids])
        return Model(
            self.mesh,
            np.array([solid.stiffness for solid in self.solids]).reshape(-1, 4, 3),
            self.width,
            (),
            **vars(self.holding),
            large_rotations=self.case.analysis.geometry == "nonlinear",
            thermal=thermal if thermal.any() else None,
            widths=widths if (widths != self.width).any() else None,
            crack_pressure=self.crack_pressure,
            free_form=True,
        )


def face_lengths(mesh: Mesh, faces: Ints) -> Floats:
    """Of the first face of each interface element, through its middle node."""
    path = mesh.points[faces[:, [0, 2, 1] if faces.shape[1] == 6 else [0, 1]]]
    return np.asarray(np.linalg.norm(np.diff(path, axis=1), axis=2).sum(axis=1))
