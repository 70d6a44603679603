"""From the [bond] table to the toughness at any mode mix."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bondfem.arrays import Floats
from bondfem.case.bonds import library_bond
from bondfem.case.measured_law import measured_keys
from bondfem.case.tables import Adhesive, Bond
from bondfem.fem.materials.criteria import mixed_toughness
from bondfem.notices import Notice

_MIX_SLACK = 0.005  # a mix this little beyond a measured curve is on it


@dataclass(frozen=True)
class Envelope:
    """G_c against G_II / G. A measured curve is straight between its rows, and level beyond them."""

    bond: Bond  # filled, with a toughness or a toughness_curve

    def __call__(self, mix: ArrayLike) -> Floats:
        bond = self.bond
        if bond.toughness_curve:
            return np.asarray(np.interp(np.asarray(mix, float), *np.transpose(bond.toughness_curve)))
        assert bond.toughness and bond.criterion and bond.exponent
        return mixed_toughness(np.clip(mix, 0, 1), bond.toughness, bond.criterion, bond.exponent)

    @property
    def measured(self) -> tuple[float, float]:
        """The range of mixes that it holds for."""
        rows = self.bond.toughness_curve
        return (rows[0][0], rows[-1][0]) if rows else (0.0, 1.0)

    @classmethod
    def of(cls, bond: Bond) -> "Envelope | None":
        return cls(bond) if bond.toughness or bond.toughness_curve else None

    def covers(self, mix: float) -> bool:
        return self.measured[0] - _MIX_SLACK <= mix <= self.measured[1] + _MIX_SLACK


def filled_toughness(table: Bond, adhesive: Adhesive | None, warnings: list[Notice]) -> Bond:
    """The table with what the library adds to it, for an analysis that needs no cohesive law."""
    own = table.given() | measured_keys(table, warnings)
    keys = library_bond(table, adhesive) | own
    if table.toughness and table.toughness_curve:
        warnings.append(Notice("unused_key", "bond.toughness_curve is used, and bond.toughness has no effect here."))
    elif table.toughness or table.toughness_curve:  # the table's own outranks the library's
        keys.pop("toughness_curve" if table.toughness else "toughness", None)
    if "toughness" in keys:
        keys = {"criterion": "power", "exponent": 1.0} | keys
    return Bond(**keys)
