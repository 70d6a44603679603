"""What a fracture analysis returns."""

from dataclasses import asdict, dataclass, field
from typing import Any

from bondfem.analyses.result import Growth, Solved
from bondfem.fem.response import Curve
from bondfem.fracture.solution import Solution


@dataclass(frozen=True)
class Tip:
    """One crack tip at the result's load. G and J are in N/mm, and K in MPa √mm, in axes that make K_II positive."""

    x: float
    y: float
    G_I: float
    G_II: float
    G: float
    mode_mix: float
    G_two_step: float | None
    J: float
    J_by_ring: list[float]
    ring_radii: list[float]
    J_spread: float | None
    K_I: float
    K_II: float
    phase_angle: float
    oscillation: float
    faces_touch: bool


@dataclass(frozen=True, eq=False)
class Fracture(Solved):
    """The first seven figures are those of the most critical tip. With no toughness, the critical ones are None."""

    G_I: float
    G_II: float
    G: float
    J: float
    mode_mix: float
    K_I: float
    K_II: float
    critical_load: float | None
    critical_displacement: float | None
    critical_mix: float | None
    toughness: float | None
    load: float
    displacement: float
    G_compliance: float | None
    mix_length: float | None
    critical_tip: int
    tips: list[Tip]
    element_size: float
    growth: Growth = field(repr=False)
    curve: Curve = field(repr=False)
    _regular: Solution = field(repr=False)
    _by_j: bool = field(repr=False)  # G is taken from J, on a mesh that does not suit VCCT

    _analysis = "fracture"

    def solution(self, focused: bool = True) -> Solution:
        """For `bondfem.fracture`: on the mesh focused for J and K, or on the regular one that VCCT used."""
        return self._solution(self._fields.steps[-1]) if focused else self._regular

    @property
    def summary(self) -> dict[str, Any]:
        return super().summary | {"tips": [asdict(tip) for tip in self.tips]}
