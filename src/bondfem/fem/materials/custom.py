"""A cohesive law written by the user."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bondfem.arrays import Floats
from bondfem.errors import InputError
from bondfem.fem.materials.cohesive import DAMAGE, DISSIPATED

PointLaw = Callable[[Floats, Floats, Floats], tuple[Any, Any, Any]]


@dataclass(frozen=True, eq=False)
class CustomLaw:
    """A cohesive law from a pure function: `function(jump, parameters, state) -> traction, tangent, state`.

    `jump` is (opening, slip), `traction` is (peel, shear) and `tangent[i][j]` is d traction[i] / d jump[j].
    The state starts as `state_size` zeros. Its first entry is the damage (1 once failed), and its second
    the energy dissipated per area. The law must unload towards the origin. Failed and pre-cracked points
    never reach the function: they are in contact, with any `bond.friction`.

    The function is compiled with numba where it can be, and runs as plain Python otherwise.
    """

    function: PointLaw
    parameters: Sequence[float] = ()
    state_size: int = 2

    def __post_init__(self) -> None:
        if self.state_size < 2:
            raise InputError("CustomLaw: state_size must be at least 2, for damage and dissipated energy")

    def initial_stiffness(self) -> tuple[float, float]:
        """The tangent's diagonal at rest. Raises InputError if the function breaks the contract there."""
        traction, tangent, state = (
            np.asarray(part, float)
            for part in self.function(np.full(2, 1e-12), self._values, np.zeros(self.state_size))
        )
        if (traction.shape, tangent.shape, state.shape) != ((2,), (2, 2), (self.state_size,)):
            raise InputError(
                f"bond.law: the function must return 2 tractions, a 2 x 2 tangent and {self.state_size} "
                "state values (state_size)"
            )
        if not (np.isfinite(tangent).all() and tangent[0, 0] > 0 and tangent[1, 1] > 0):
            raise InputError("bond.law: the function's tangent must start finite and positive in both modes")
        return float(tangent[0, 0]), float(tangent[1, 1])

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        loop, function, contact = self._runner
        loop(function, self._values, contact, jump, state, traction, tangent, trial)

    @cached_property
    def _values(self) -> Floats:
        return np.array(self.parameters, float)

    @cached_property
    def _runner(self) -> tuple[Callable[..., None], PointLaw, float]:
        import numba

        contact = self.initial_stiffness()[0]
        no_points = [np.zeros((0, *shape)) for shape in [(2,), (2,), (2,), (2, 2), (2,)]]
        try:
            function = numba.njit(getattr(self.function, "py_func", self.function), boundscheck=True)
            loop = numba.njit(_loop)
            loop(function, self._values, contact, *no_points)
        except Exception:  # numba refuses unsupported Python with errors of many kinds
            return _loop, self.function, contact
        return loop, function, contact


def _loop(
    function: PointLaw,
    parameters: Floats,
    contact: float,
    jump: Floats,
    state: Floats,
    traction: Floats,
    tangent: Floats,
    trial: Floats,
) -> None:
    for i in range(len(jump)):
        for j in range(state.shape[1]):
            trial[i, j] = state[i, j]
        if state[i, DAMAGE] < 1:
            # The function sees a copy of the state, so it cannot change what is committed.
            t, c, new = function(jump[i], parameters, trial[i])
            traction[i, 0], traction[i, 1] = t[0], t[1]
            tangent[i, 0, 0], tangent[i, 0, 1] = c[0][0], c[0][1]
            tangent[i, 1, 0], tangent[i, 1, 1] = c[1][0], c[1][1]
            for j in range(state.shape[1]):
                trial[i, j] = new[j]
            trial[i, DAMAGE] = max(trial[i, DAMAGE], state[i, DAMAGE])
            trial[i, DISSIPATED] = max(trial[i, DISSIPATED], state[i, DISSIPATED])
        if trial[i, DAMAGE] >= 1:
            normal = contact if jump[i, 0] < 0 else 0.0
            traction[i, 0], traction[i, 1] = normal * jump[i, 0], 0.0
            tangent[i, 0, 0], tangent[i, 0, 1] = normal, 0.0
            tangent[i, 1, 0], tangent[i, 1, 1] = 0.0, 0.0
