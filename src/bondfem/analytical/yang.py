"""The laminated-plate model of Yang, Sun, Tomblin and Smeltzer, for ASTM D3165 and D1002 joints."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal

import numpy as np

from bondfem.analytical.inputs import Designs, Values, choose, finite, positive, require
from bondfem.analytical.lap import check_cracks
from bondfem.analytical.layer import Layer, Springs, as_springs
from bondfem.analytical.plates import LOWER, PSI, UPPER, Equations, Glue, M, N, Plate, Q, U, W, bonded, single
from bondfem.analytical.regions import Chain, Complexes, Condition, Region
from bondfem.arrays import Floats
from bondfem.errors import InputError
from bondfem.fem.materials.elastic import Plane
from bondfem.fem.materials.section import Section


@dataclass(frozen=True, kw_only=True)
class Tip:
    """One end of the bond. The edge loads are those of the loaded adherend, for the whole width.

    A negative `opening` means that the crack's faces pass through each other, and that `G_I` drives no crack.
    """

    G_I: float
    G_II: float
    opening: float
    edge_moment: float  # about mid-thickness; positive if it stretches the bonded face
    edge_shear: float  # positive if it opens the bond

    @property
    def G(self) -> float:
        return self.G_I + self.G_II


@dataclass(frozen=True, kw_only=True, eq=False)
class _Yang(Designs, ABC):
    load: float
    width: float
    length: float
    overlap: float
    lower: Section
    upper: Section
    layer: Layer | Springs
    crack: float = 0.0
    grip: float = 0.0
    plane: Plane = "strain"
    shear_factor: float = 5 / 6
    extension: float = 0.0

    _may_be_zero = ("crack", "grip", "extension")
    _not_numbers = ("lower", "upper", "layer", "plane", "ends", "geometry")

    def _check(self) -> None:
        as_springs(self.layer)
        choose("plane", self.plane, "strain", "stress")
        for field in fields(self):
            if getattr(getattr(self, field.name), "shape", ()):
                raise InputError(f"{field.name}: Yang's model takes one design at a time, not an array")
        for name, section in (("lower", self.lower), ("upper", self.upper)):
            if not isinstance(section, Section):
                raise InputError(f"{name}: must be a Section, but it is {section!r}")
            positive(f"{name}.thicknesses", section.thicknesses)
            moduli = np.linalg.eigvalsh(finite(f"{name}.stiffnesses", section.stiffnesses)[:, :3])
            positive(f"{name}.stiffnesses", moduli)
        check_cracks(self.crack, self.overlap)
        require(self.length > self.overlap, "length", self.length, "must be more than the overlap")
        require(2 * (self.crack + self.extension) < self.overlap, "extension", self.extension, "must leave some bond")

    @property
    def bond_length(self) -> float:
        """What the cracks have left of the overlap."""
        return self.overlap - 2 * self.crack

    def peel(self, x: Values) -> Floats:
        """The normal stress in the layer, positive in tension. x runs from the left crack tip."""
        return self._layer_at(self._along(x, self.bond_length))[0]

    def shear(self, x: Values) -> Floats:
        """The shear stress in the layer, positive where it passes the load on."""
        return self._layer_at(self._along(x, self.bond_length))[1]

    @property
    def max_peel(self) -> float:
        return float(self._peaks[0])

    @property
    def max_shear(self) -> float:
        return float(self._peaks[1])

    @cached_property
    def tips(self) -> tuple[Tip, Tip]:
        """Left and right."""
        grown = replace(self, crack=self.crack + self.extension, extension=0.0) if self.extension else self
        return self._tip(LOWER, grown), self._tip(UPPER, grown)

    @property
    def G_I(self) -> float:
        """At the tip with the greater G, as are `G_II` and `G`."""
        return self._worse_tip.G_I

    @property
    def G_II(self) -> float:
        return self._worse_tip.G_II

    @property
    def G(self) -> float:
        return self._worse_tip.G

    @property
    def displacement(self) -> float:
        """Of the loaded end, along x, to first order in the rotations."""
        return float((self._chain.ends[-1][UPPER, U] @ self._constants).real)

    @abstractmethod
    def _arm(self, side: int) -> list[tuple[Equations, float]]:
        """The regions, with their lengths, from the end of the specimen to the bond. `side` carries the load there."""

    def _conditions(self) -> list[Condition]:
        """Both end faces are clamped, and the right one slides along x."""
        chain = self._chain
        first, last = chain.regions[0].equations, chain.regions[-1].equations
        left, right = chain.starts[0], chain.ends[-1]
        held = [*left[:, :3][first.free], *right[:, PSI : W + 1][last.free[:, PSI:]]]
        if LOWER in last.plates:
            held.append(right[UPPER, U] - right[LOWER, U])
        pull = right[:, N].sum(axis=0), self.load / self.width
        return [*chain.junctions(), *((row, 0.0) for row in held), pull]

    @cached_property
    def _plates(self) -> tuple[Plate, Plate]:
        return Plate.of(self.lower, self.shear_factor), Plate.of(self.upper, self.shear_factor)

    @cached_property
    def _glue(self) -> Glue:
        springs = as_springs(self.layer)
        peel, coupling = springs.peel, 0.0
        if isinstance(self.layer, Layer):
            nu = float(self.layer.nu)
            ratio = nu / (1 - nu) if self.plane == "strain" else nu
            peel = peel / (1 - 2 * nu * ratio if self.plane == "strain" else 1 - nu**2)
            coupling = float(ratio * peel * springs.thickness)
        return Glue(float(peel), float(springs.shear), coupling, float(springs.thickness))

    @cached_property
    def _bond(self) -> Equations:
        return bonded(*self._plates, self._glue)

    @cached_property
    def _chain(self) -> Chain:
        parts = [*self._arm(LOWER), (self._bond, self.bond_length), *reversed(self._arm(UPPER))]
        return Chain([Region(equations, length) for equations, length in parts if length > 0])

    @cached_property
    def _constants(self) -> Complexes:
        return self._chain.solve(self._conditions())

    def _variables_at(self, x: Values) -> Floats:
        return self._chain.variables(self._constants, len(self._chain.regions) // 2, x)

    def _layer_at(self, x: Values) -> Floats:
        assert self._bond.layer is not None
        return np.inner(self._bond.layer, self._variables_at(x))

    @cached_property
    def _peaks(self) -> Floats:
        """Usually at a tip, but a closed tip or a thick layer moves them inwards."""
        near = self.bond_length * np.r_[0.0, np.geomspace(1e-7, 0.5, 400)]
        return self._layer_at(np.r_[near, self.bond_length - near])[:2].max(axis=1)

    @property
    def _worse_tip(self) -> Tip:
        return max(self.tips, key=lambda tip: tip.G)

    def _tip(self, loaded: int, grown: "_Yang") -> Tip:
        """Crack closure: the layer's forces over `extension`, times the gap that opens there once it has cracked."""
        outward, flap, step = (1 if loaded == UPPER else -1), 1 - loaded, self.extension
        tip = self.bond_length if loaded == UPPER else 0.0
        edge = self._bond.state[loaded] @ self._variables_at(tip)
        peel, shear, opening, slip, turn = self._layer_at(tip)
        lever = 0.0  # the peel's moment about the old tip, per unit of extension
        if step:
            # The flap's free end makes its forces, one step in, the resultants of the stresses on it.
            inside = self._bond.state[flap] @ self._variables_at(tip - outward * step)
            peel, shear = inside[Q] / step, inside[N] / step
            lever = inside[Q] + (outward * inside[M] - self._plates[flap].thickness / 2 * inside[N]) / step
            opening, slip, turn = grown._gap_behind(loaded, step)
        # The crack runs along the loaded adherend, so the layer stays on the flap and turns with it.
        slide = slip + outward * self._glue.thickness * turn / 2
        return Tip(
            G_I=max(float(peel * opening + outward * lever * turn) / 2, 0.0),
            G_II=max(float(shear * slide) / 2, 0.0),
            opening=float(opening),
            edge_moment=float(-outward * edge[M] * self.width),
            edge_shear=float(edge[Q] * self.width),
        )

    def _gap_behind(self, loaded: int, distance: float) -> tuple[float, float, float]:
        """Opening, slip and relative rotation of the crack's faces, a `distance` behind a tip."""
        outward, middle = (1 if loaded == UPPER else -1), len(self._chain.regions) // 2
        tip = self.bond_length if loaded == UPPER else 0.0
        state = self._bond.state @ self._variables_at(tip)
        state[1 - loaded, W] -= outward * distance * state[1 - loaded, PSI]  # the flap is straight
        arm = self._chain.regions[middle + outward]
        x = distance if loaded == UPPER else arm.length - distance
        state[loaded] = arm.equations.state[loaded] @ self._chain.variables(self._constants, middle + outward, x)
        levers = np.array([plate.thickness + self._glue.thickness for plate in self._plates]) / 2
        gap = state[UPPER] - state[LOWER]
        return gap[W], gap[U] - levers @ state[:, PSI], gap[PSI]


@dataclass(frozen=True, kw_only=True, eq=False)
class YangNotchedLap(_Yang):
    """ASTM D3165: two bonded plates of overall `length`, with a `notch` cut at each end of the overlap.

    The left notch cuts the upper plate. Both end faces are clamped, and the length `grip` at each has no deflection.
    `crack` is cut at both ends of the overlap, along the adherend that carries the load on.

    `lower` and `upper` may be unlike and unsymmetric, and have the moduli of the plane that they were built in.
    `plane` is that of a `Layer`. `extension` is the step of the crack closure; 0 gives its limit. One design a call.

    It assumes first-order shear-deformable plates, small displacements, and stresses that are uniform through the
    layer. As published, the layer's thickness adds nothing to the moment of its shear, which lowers G.
    """

    notch: float

    def _check(self) -> None:
        super()._check()
        outside = (self.length - self.overlap) / 2
        require(self.notch < outside, "notch", self.notch, "must be less than (length − overlap) / 2")
        require(self.grip < outside - self.notch, "grip", self.grip, "must end before the notch")

    def _arm(self, side: int) -> list[tuple[Equations, float]]:
        doubled = (self.length - self.overlap) / 2 - self.notch - self.grip
        grip = [(bonded(*self._plates, self._glue, gripped=True), self.grip)] if self.grip else []
        return [*grip, (self._bond, doubled), (single(self._plates[side], side), self.notch + self.crack)]


@dataclass(frozen=True, kw_only=True, eq=False)
class YangLap(_Yang):
    """ASTM D1002: a single lap of overall `length`. The other arguments and assumptions are `YangNotchedLap`'s.

    Pinned `ends` with the "nonlinear" `geometry` is the published model: the load acts on the deflection of the free
    adherends, though not on that of the overlap. "linear" drops those terms, and is the only one for clamped ends.
    """

    ends: Literal["pinned", "clamped"]
    geometry: Literal["linear", "nonlinear"]

    def _check(self) -> None:
        super()._check()
        choose("ends", self.ends, "pinned", "clamped")
        choose("geometry", self.geometry, "linear", "nonlinear")
        require(2 * self.grip < self.length - self.overlap, "grip", self.grip, "must end before the overlap")
        if self.ends == "pinned" and self.grip:
            raise InputError('grip: a pinned end cannot be gripped; leave grip out, or use ends="clamped"')
        if self.ends == "clamped" and self.geometry == "nonlinear":
            raise InputError('geometry: the model is nonlinear for pinned ends only; use geometry="linear"')

    @property
    def _tension(self) -> float:
        return self.load / self.width if self.geometry == "nonlinear" else 0.0

    def _arm(self, side: int) -> list[tuple[Equations, float]]:
        plate, free = self._plates[side], (self.length - self.bond_length) / 2 - self.grip
        grip = [(single(plate, side, gripped=True), self.grip)] if self.grip else []
        return [*grip, (single(plate, side, tension=self._tension), free)]

    def _conditions(self) -> list[Condition]:
        if self.ends == "clamped":
            return super()._conditions()
        force, left, right = self.load / self.width, self._chain.starts[0][LOWER], self._chain.ends[-1][UPPER]
        offset = (self.lower.thickness + self.upper.thickness) / 2 + self._glue.thickness
        # The load acts along the line between the pins. That fixes both edge moments, and the overlap's own balance
        # then fixes its shear force, so that force cannot also be made continuous.
        reactions = [
            (end[Q] + self._tension * (end[Q] / plate.shear_stiffness - end[PSI]), force * offset / self.length)
            for end, plate in zip((left, right), self._plates, strict=True)
        ]
        held = [(row, 0.0) for row in (*left[[U, W, M]], *right[[W, M]])]
        return [*self._chain.junctions(pass_shear=False), *held, *reactions, (right[N], force)]
