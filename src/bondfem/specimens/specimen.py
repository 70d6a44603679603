"""What every specimen provides. The bondline is y = 0, with one adherend on each side."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from bondfem.analytical.beam import Beam, BeamTest
from bondfem.arrays import Pair
from bondfem.specimens.arm import Arm
from bondfem.tables.quantities import Length
from bondfem.tables.table import Table


@dataclass(frozen=True)
class Outline:
    """Ranges of x. Wherever the adherends face each other outside `bonded`, they are cracked apart."""

    lower: Pair
    upper: Pair
    bonded: Pair
    marks: tuple[float, ...] = ()  # where supports and loads need a line of nodes
    initial_crack: float = 0.0  # in all, as the results count it
    final_growth: float | None = None  # the crack growth that ends the test, if it ends before separation


class Specimen(Table):
    kind: str
    width: Length

    large_rotations: ClassVar[bool] = False  # the default geometry
    pure_mode: ClassVar[int | None] = None  # 0 or 1, if like arms fail in mode I or mode II alone
    on_rollers: ClassVar[bool] = False

    @abstractmethod
    def outline(self) -> Outline: ...

    @abstractmethod
    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        """The Model's `load`, and those of `fixed`, `ties`, `constraints` and `dead_load` that it needs."""

    def filled(self, beam: Beam | None) -> Self:
        """The same specimen with derived keys worked out. `beam` describes the arms, if they are alike."""
        return self

    def beam_test(self, beam: Beam) -> BeamTest | None:
        """Corrected beam theory, where it applies."""
        return None
