"""A joint ready to analyse. Specimens, mesh files, decks and scripts each build one, and analyses take only this."""

from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from bondfem.arrays import Floats, Pair
from bondfem.case.case import Case
from bondfem.case.joint import Joint
from bondfem.case.toughness import Envelope
from bondfem.errors import InputError
from bondfem.fem.advice import Advice
from bondfem.fem.loading import Loading
from bondfem.fem.mesh.focusing import CORNER_WEB, TIP_WEB
from bondfem.fem.model import Model
from bondfem.fem.remeshing import FocusedModel, focused_model
from bondfem.notices import Notice


@dataclass(frozen=True, eq=False)
class Cracks:
    """What a fracture analysis needs beside an elastic model."""

    tips: tuple[Pair, ...]
    length: float  # of each crack; the mean, if they differ
    envelope: Envelope | None  # the toughness against mode mix
    mix_length: float | None  # between unlike materials, the distance ahead of a tip at which its mix is stated
    ligament: float  # how far each tip can grow
    process_zone: Pair  # its length in mode I and mode II; zeros if the bond's strength is not known
    adhesive_modulus: float | None  # of a layer of springs, which turns their G into K
    suits_vcct: bool = False  # whether the mesh was made with small, equal cells round each tip
    other_lengths: tuple[float, ...] = ()  # at which G is found too
    lengths_chosen: bool = False  # whether the user listed those


@dataclass(frozen=True, eq=False)
class Corners:
    """What a corner analysis needs beside an elastic model."""

    places: tuple[Pair, ...]
    critical_intensity: float | str | None


@dataclass(frozen=True)
class Remesher:
    """How a problem is meshed again. This one cannot do so; each builder has its own, which can."""

    advice: Advice = field(default_factory=Advice)

    def refined(self) -> "Problem | None":
        """The problem with its elements halved."""
        return None

    def quadratic(self) -> "Problem | None":
        """The problem in the elements that J and K need, unless it has them."""
        return None

    def with_crack(self, problem: "Problem", length: float) -> "Problem":
        """The problem at one of its cracks' `other_lengths`."""
        raise InputError("analysis.crack_lengths: the cracks of this model cannot be moved; remove the key")


@dataclass(frozen=True, eq=False)
class Problem:
    """A `fem.Model` with its `fem.Loading`. `run` gives it the checks, results and report that a case gets.

    `build_problem` makes one from a case, and fills in the other fields.
    """

    model: Model
    loading: Loading
    title: str = ""
    _: KW_ONLY
    cracks: Cracks | None = None  # for a fracture analysis
    corners: Corners | None = None  # for a corner analysis; with neither, the analysis is of debonding
    warnings: tuple[Notice, ...] = ()  # those that are known before solving
    element_size: float = 0.0  # along the bond, or at its tips and corners
    bond_capacity: float = np.inf  # the load that the whole bond bears at its strength
    on_rollers: bool = False  # whether pins stand for rollers and levers, which holds for small rotations only
    beam_theory: tuple[Floats, Floats] | None = None  # the displacements and loads of a standard test's curve
    subject: str = "a model"  # heads the report, if there is no title
    crack_limit: str = "has grown as far as was asked"  # what the crack has done at the loading's `final_growth`
    remesher: Remesher = field(default_factory=Remesher)
    case: Case | None = field(default=None, repr=False)  # with every default filled in, to be saved with the results
    # The model and the loading that the case gives, to tell when a script has replaced either.
    as_built: tuple[Model, Loading] | None = field(default=None, repr=False)
    mesh_file: bytes | None = field(default=None, repr=False)  # that the case names, to be saved with it

    @property
    def kind(self) -> str:
        """Of its analysis: "debonding", "fracture" or "corner"."""
        return "fracture" if self.cracks else "corner" if self.corners else "debonding"

    def sealed(self) -> "Problem":
        """For builders: the same problem, marked as the one that its case gives."""
        return replace(self, as_built=(self.model, self.loading))

    def refined(self) -> "Problem | None":
        """The same problem with its elements halved, or None if it has only this mesh."""
        finer = self.remesher.refined()
        return finer.sealed() if finer else None

    def focused(self) -> FocusedModel | None:
        """The model with a web of cells round each crack tip or corner, or None if no web fits."""
        if self.corners:
            return focused_model(self.model, self.corners.places, CORNER_WEB)
        if self.cracks is None or self.model.springs:  # springs have no singular tip to focus on
            return None
        quadratic = self.remesher.quadratic() or self
        return focused_model(quadratic.model, self.cracks.tips, TIP_WEB)

    def with_crack(self, length: float) -> "Problem":
        """The same fracture problem at one of `cracks.other_lengths`."""
        return replace(self.remesher.with_crack(self, length), case=None, mesh_file=None).sealed()


@dataclass(frozen=True, eq=False)
class ClosedFormProblem:
    """A closed form needs no mesh, only the specimen's dimensions and materials."""

    joint: Joint
    case: Case
    warnings: tuple[Notice, ...]
    kind = "closed-form"
