"""What every specimen provides. The bond's middle is y = 0, with one adherend on each side."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from bondfem.analytical.beam import Beam, BeamTest
from bondfem.arrays import Flags, Floats, Pair
from bondfem.fem.materials.section import Section
from bondfem.specimens.arm import Arm
from bondfem.tables.quantities import Length, Offset
from bondfem.tables.table import BadKey, Table


@dataclass(frozen=True)
class Outline:
    """Ranges of x. Where the adherends face each other outside `bonded`, up to any notch, they are cracked apart."""

    lower: Pair
    upper: Pair
    bonded: Pair
    marks: tuple[float, ...] = ()  # where supports and loads need a line of nodes
    initial_crack: float = 0.0  # in all, as the results count it
    final_growth: float | None = None  # the crack growth that ends the test, if it ends before separation
    notches: tuple[Pair, Pair] | None = None  # through the lower and the upper adherend, right and left of the bond
    # For each end of the bond that a crack grows from, left first: the adherend, -1 or 1, of an interface crack.
    crack_faces: tuple[int, ...] = (-1,)
    corners: tuple[tuple[int, int], ...] = ()  # that can start a crack: the bond's end, 0 or 1, and the adherend
    fillet: Pair | None = None  # at each end of the overlap: its length along the joint, and its height

    @property
    def breaks(self) -> list[float]:
        """Where a mesh needs a line of nodes."""
        return [*self.lower, *self.upper, *self.bonded, *self.marks, *np.ravel(self.notches or ())]

    @property
    def overlap(self) -> Pair:
        """The bond and its cracks."""
        if self.notches:
            return self.notches[1][1], self.notches[0][0]
        return max(self.lower[0], self.upper[0]), min(self.lower[1], self.upper[1])

    @property
    def ligament(self) -> float:
        """How far each crack can grow before the test ends."""
        return self.final_growth or (self.bonded[1] - self.bonded[0]) / len(self.crack_faces)

    def adherends_at(self, x: Floats) -> tuple[Flags, Flags]:
        lower, upper = (_within(x, span) for span in (self.lower, self.upper))
        if self.notches:
            return lower & ~_within(x, self.notches[0]), upper & ~_within(x, self.notches[1])
        return lower, upper

    def fillets_at(self, x: Floats, y: Floats, gap: float) -> tuple[Flags, Flags]:
        """In the flat strip each is a rectangle: on the lower adherend at the left, under the upper at the right."""
        (length, height), (start, end) = self.fillet or (0.0, 0.0), self.overlap
        return (
            _within(x, (start - length, start)) & _within(y + gap / 2, (0, height)),
            _within(x, (end, end + length)) & _within(gap / 2 - y, (0, height)),
        )

    def cracked_at(self, x: Floats, growth: float = 0.0) -> Flags:
        left = self.bonded[0] + growth, self.bonded[1] - growth * (len(self.crack_faces) - 1)
        return _within(x, self.overlap) & ~_within(x, left)


def _within(x: Floats, span: Pair) -> Flags:
    return (x > span[0]) & (x < span[1])


def check_plain_plates(kind: str, lower: Section, upper: Section) -> None:
    if not np.isclose(lower.thickness, upper.thickness, rtol=1e-6):
        raise BadKey("adherend.thickness", f"the two plates of a {kind} joint differ in it; give them one thickness")
    if len(lower.thicknesses) > 1 or len(upper.thicknesses) > 1:
        raise BadKey("adherend.layup", f"a {kind} joint cannot have unlike plies; give one material without a layup")


class Specimen(Table):
    """The base of a specimen of two bonded strips. A subclass's fields are its keys."""

    kind: str
    width: Length
    crack: Offset = 0.0

    large_rotations: ClassVar[bool] = False  # the default geometry
    pure_mode: ClassVar[int | None] = None  # 0 or 1, if like arms fail in mode I or mode II alone
    on_rollers: ClassVar[bool] = False
    halves: ClassVar[int] = 1  # 2 if the model is one half of a symmetric joint
    crack_stop: ClassVar[str] = "reached the loading point"  # what the crack has done at `final_growth`

    @property
    def subject(self) -> str:
        """What a report with no title calls it."""
        return f"a {self.kind} specimen"

    @abstractmethod
    def outline(self, thickness: float) -> Outline:
        """`thickness` is that of an adherend."""

    @abstractmethod
    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        """The Model's `load`, and those of `fixed`, `ties`, `constraints` and `dead_load` that it needs."""

    def filled(self, beam: Beam | None) -> Self:
        """The same specimen with derived keys worked out. `beam` describes the arms, if they are alike."""
        return self

    def placed(self, lower: Section, upper: Section, adhesive: float) -> tuple[Section, Section]:
        """The adherends' layers as they lie below and above an adhesive this thick."""
        return lower, upper

    def shaped(self, points: Floats, lower: Section, upper: Section, adhesive: float) -> Floats:
        """Where points of the flat strip lie in a specimen that is tapered, slanted or filleted."""
        return points

    def beam_test(self, beam: Beam) -> BeamTest | None:
        """Corrected beam theory, where it applies."""
        return None
