"""What solving a model through its loading gives."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bondfem.arrays import Floats
from bondfem.notices import Notice, StopReason, Warned

if TYPE_CHECKING:
    from bondfem.fem.fields import Fields  # loads numba


@dataclass(frozen=True)
class Curve:
    """One value for each step, from rest, in mm, N and N mm. `crack_length` counts the fully failed bond."""

    displacement: Floats
    load: Floats
    crack_length: Floats
    work: Floats
    strain_energy: Floats
    dissipated: Floats  # in all, with these two, which are None if nothing can yield or rub
    plastic_work: Floats | None = None
    frictional_work: Floats | None = None


@dataclass(frozen=True)
class Progress:
    """The latest step. `fraction` is a rough share of the run done."""

    step: int
    displacement: float
    load: float
    fraction: float


@dataclass(frozen=True, eq=False)
class Response(Warned):
    """`peak` is the place in the curve of the highest load that the model then failed to keep, if there is one.

    `measures` has the history of each of the model's, and `stall` says why the solver stalled, if it did.
    `energy_error` is the share of the work that the strain energy and the dissipation do not account for.
    """

    stop_reason: StopReason
    stall: str
    peak: int | None
    initial_stiffness: float | None
    energy_error: float
    iterations: int
    seconds: float
    warnings: list[Notice]
    curve: Curve = field(repr=False)
    measures: dict[str, Floats] = field(repr=False)
    fields: "Fields" = field(repr=False)

    @property
    def highest_load(self) -> float:
        """Whether or not it is a peak."""
        return max(float(self.curve.load.max()), 0.0)

    @property
    def peak_load(self) -> float | None:
        """The load at `peak`."""
        return float(self.curve.load[self.peak]) if self.peak else None
