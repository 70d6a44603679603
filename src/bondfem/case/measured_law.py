"""From measured traction-separation curves to those that the tabular law can follow."""

from typing import Any

import numpy as np

from bondfem.case.tables import Bond
from bondfem.fem.materials.cohesive_material import tidied
from bondfem.notices import Notice
from bondfem.tables.table import BadKey

_KEYS = ("curve_I", "curve_II")
_NOISE = 0.02  # a share of the strength, or of the toughness, that may be lost in tidying a curve


def measured_keys(table: Bond, warnings: list[Notice]) -> dict[str, Any]:
    """The keys of [bond] that its curves settle, or none if its law is not tabular."""
    given = [key for key in _KEYS if getattr(table, key)]
    if table.law != "tabular" and not (given and table.law is None):
        if given:
            warnings.append(Notice("unused_key", f'bond.{given[0]} is ignored, because bond.law is not "tabular".'))
        return {}
    found = []
    for key in _KEYS:
        rows = getattr(table, key)
        if rows is None:
            raise BadKey(f"bond.{key}", "missing; a tabular law needs rows of [separation, traction] for each mode")
        jump, traction = np.array(rows).T
        if not traction[jump > 0].any() or traction[-1] > _NOISE * traction.max() or traction[jump == 0].any():
            raise BadKey(f"bond.{key}", "must rise from no traction, and fall back to none; add the row where it ends")
        jump_kept, kept = np.r_[[[0, 0]], tidied(rows)].T
        area = float(np.trapezoid(kept, jump_kept))
        change = area / np.trapezoid(np.r_[0, traction], np.r_[0, jump]) - 1
        if abs(change) > _NOISE:
            warnings.append(
                Notice(
                    "curve_tidied",
                    f"bond.{key} stiffens, or rises again from zero, which damage cannot do. Evening that out changes "
                    f"its toughness by {change:+.0%}. Remove its slack and noise.",
                )
            )
        found.append((kept[1] / jump_kept[1], kept.max(), area))
    keys = {
        key: tuple(pair)
        for key, pair in zip(("stiffness", "strength", "toughness"), np.transpose(found).tolist(), strict=True)
    }
    for key, pair in keys.items():
        if getattr(table, key) and not np.allclose(getattr(table, key), pair):
            warnings.append(
                Notice(
                    "unused_key", f"bond.{key} has no effect, because the curves give [{pair[0]:.4g}, {pair[1]:.4g}]."
                )
            )
    return keys | {"law": "tabular"}
