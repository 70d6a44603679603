"""What lap joints share."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from bondfem.arrays import Ints, Pair
from bondfem.fem.constraints import LinearForm, X, Y
from bondfem.specimens.specimen import Specimen
from bondfem.tables.quantities import Length, Offset
from bondfem.tables.table import BadKey


class LapJoint(Specimen):
    """The lower adherend carries the load in from the left, and the upper carries it out to the right."""

    length: Length
    overlap: Length
    grip: Offset = 0.0

    large_rotations: ClassVar[bool] = True

    @model_validator(mode="after")
    def _overlap_fits(self) -> Self:
        free = (self.length - self.overlap) / 2
        if self.overlap > 0.999 * self.length:
            raise BadKey("overlap", f"{self.overlap:g} mm does not fit; make it less than length, {self.length:g} mm")
        if self.crack > 0.999 * self.overlap / 2:
            raise BadKey(
                "crack",
                f"{self.crack:g} mm at both ends leaves no bond; make it less than {self.overlap / 2:g} mm",
            )
        if self.grip > 0.999 * free:
            raise BadKey("grip", f"{self.grip:g} mm reaches the overlap; make it less than {free:g} mm")
        return self

    @property
    def _ends(self) -> Pair:
        """Of the overlap."""
        return (self.length - self.overlap) / 2, (self.length + self.overlap) / 2

    @property
    def _bond(self) -> dict[str, Any]:
        """The keys of the Outline that follow from the overlap and the grips."""
        start, end = self._ends
        return {
            "bonded": (start + self.crack, end - self.crack),
            "marks": (self.grip, self.length - self.grip),
            "initial_crack": 2 * self.crack,
            "crack_faces": (-1, 1),
            "corners": ((0, -1), (1, 1)),
        }


def clamps(left: Ints, right: Ints, gripped: Ints) -> dict[str, Any]:
    """The left end face is held and the right one moves along x as a plane. Both, and `gripped`, are held in y."""
    return {
        "load": LinearForm(2 * right[:1] + X, np.ones(1)),
        "fixed": np.r_[2 * left + X, 2 * np.r_[left, right, gripped] + Y],
        "ties": (2 * right + X,),
    }
