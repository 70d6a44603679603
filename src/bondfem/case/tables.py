"""The tables of a case file, as the user writes them. Plain numbers are N, mm and MPa."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, PlainValidator

from bondfem.case.values import (
    Angle,
    CrackLengths,
    Hardening,
    Law,
    Layup,
    MaterialName,
    ModelName,
    Separations,
    ToughnessCurve,
    TurningPoints,
)
from bondfem.fem.loading import MAX_INCREMENTS
from bondfem.fem.materials.criteria import Criterion
from bondfem.fem.materials.elastic import Plane
from bondfem.tables.intensity import checked_intensity
from bondfem.tables.quantities import (
    COUNT,
    PAIR,
    Jump,
    Length,
    Load,
    Poisson,
    Stiffness,
    Stress,
    Toughness,
    quantity,
)
from bondfem.tables.table import Table
from bondfem.tables.thermal import (
    EXPANSION_SPELLINGS,
    TEMPERATURE_SPELLINGS,
    Coefficient,
    Expansion,
    TemperatureChange,
    with_expansion_listed,
)

EXPONENTS = (0.5, 10.0)


class Adherend(Table):
    """Isotropic (`E`, `nu`), orthotropic (`E1` and the rest), or a library `material`; or a `layup` of either.

    Ply axes: at 0 degrees, 1 lies along the joint and 3 through the thickness. A layup is listed from the
    bottom face up. `upper` and `lower` override these keys for one adherend.

    A metal yields at `yield_stress`. Plies crack, in peel and shear, if they have a `strength` and `toughness`.
    """

    thickness: Length | None = None
    material: MaterialName | None = None
    E: Stress | None = None
    nu: Poisson | None = None
    E1: Stress | None = None
    E2: Stress | None = None
    E3: Stress | None = None
    nu12: Poisson | None = None
    nu13: Poisson | None = None
    nu23: Poisson | None = None
    G12: Stress | None = None
    G13: Stress | None = None
    G23: Stress | None = None
    layup: Layup | None = None
    ply_thickness: Length | None = None
    yield_stress: Stress | None = None
    hardening: Hardening | None = None
    strength: Annotated[tuple[Stress, Stress], PAIR] | None = None
    toughness: Annotated[tuple[Toughness, Toughness], PAIR] | None = None
    expansion: Expansion | None = None
    upper: "Adherend | None" = None
    lower: "Adherend | None" = None

    spellings: ClassVar[dict[str, str]] = EXPANSION_SPELLINGS | {"outer": "upper", "inner": "lower"}

    @classmethod
    def _respelt(cls, keys: dict[str, Any]) -> dict[str, Any]:
        return with_expansion_listed(keys)


class Adhesive(Table):
    """The bond's layer. As an `interface` it has no thickness in the mesh, and gives the stiffnesses E / t and G / t.

    As a `solid` it is meshed, and a crack runs along its `crack_plane`; it may yield. With `damage` its own
    elements soften.
    """

    thickness: Length
    material: MaterialName | None = None
    E: Stress | None = None
    nu: Poisson | None = None
    model: Literal["interface", "solid", "damage"] = "interface"
    crack_plane: Literal["middle", "interface"] = "middle"
    yield_stress: Stress | None = None
    hardening: Hardening | None = None
    friction_angle: Angle | None = None
    dilation_angle: Angle | None = None
    expansion: Coefficient | None = None

    spellings: ClassVar[dict[str, str]] = EXPANSION_SPELLINGS


class Bond(Table):
    """The cohesive law, or what fracture and corner analyses need of it. Pairs are (mode I, mode II).

    With a CustomLaw, `strength` and `toughness` describe it to the mesher, and need only be about right.
    """

    material: MaterialName | None = None
    law: Law | None = None
    strength: Annotated[tuple[Stress, Stress], PAIR] | None = None
    toughness: Annotated[tuple[Toughness, Toughness], PAIR] | None = None
    plateau_end: Annotated[tuple[Jump, Jump], PAIR] | None = None
    stiffness: Annotated[tuple[Stiffness, Stiffness], PAIR] | None = None
    criterion: Criterion | None = None
    exponent: Annotated[float, quantity("", "", *EXPONENTS)] | None = None
    toughness_curve: ToughnessCurve | None = None
    critical_intensity: Annotated[float | str, PlainValidator(checked_intensity)] | None = None
    curve_I: Separations | None = None
    curve_II: Separations | None = None
    friction: Annotated[float, quantity("", "", 0, 2)] | None = None
    initiation: Literal["quadratic", "maximum"] | None = None


class Analysis(Table):
    """`displacement` is the end value or a list of turning points; without it debonding goes on to failure.

    The other analyses are made at `load`, or else at the largest `displacement`, or else at failure.
    """

    kind: Literal["debonding", "fracture", "corner", "closed-form"] = "debonding"
    model: ModelName | None = None
    load: Load | None = None
    displacement: TurningPoints | None = None
    steps: Annotated[int, COUNT, Field(ge=1, le=MAX_INCREMENTS)] = 50
    geometry: Literal["linear", "nonlinear"] | None = None
    plane: Plane = "strain"
    crack_lengths: CrackLengths | None = None
    mix_length: Length | None = None
    temperature_change: TemperatureChange | None = None

    spellings: ClassVar[dict[str, str]] = TEMPERATURE_SPELLINGS


class MeshOptions(Table):
    """All optional. A given `size` is uniform along the joint; `refine` divides the automatic sizes."""

    element: Literal["quad4", "quad4i", "quad8", "tri3", "tri6"] = "quad8"
    size: Length | None = None
    layers: Annotated[int, COUNT, Field(ge=1, le=10**6)] | None = None
    adhesive_layers: Annotated[int, COUNT, Field(ge=1, le=10**6)] | None = None
    refine: Annotated[float, quantity("", "", 0.1, 1000)] = 1.0
