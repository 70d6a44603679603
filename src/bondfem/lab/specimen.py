"""One tested specimen: its curve, and all that is reduced from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bondfem.arrays import Pair
from bondfem.case.joint import Joint
from bondfem.lab.checks import crack_checks, curve_checks
from bondfem.lab.cleaning import CleanCurve, clean
from bondfem.lab.options import Options
from bondfem.lab.ordering import ordered
from bondfem.lab.r_curve import RCurve, r_curve
from bondfem.lab.reading import Record
from bondfem.notices import Notice, warning_fields
from bondfem.specimens.lap import LapJoint


@dataclass(frozen=True)
class Tested:
    joint: Joint
    curve: CleanCurve
    r_curve: RCurve | None  # a lap joint has none
    curve_warnings: tuple[Notice, ...]
    crack_warnings: tuple[Notice, ...]

    @classmethod
    def of(cls, record: Record, joint: Joint, options: Options, calibrated: list[Pair]) -> "Tested":
        curve = clean(ordered(record), options)
        found = None if isinstance(joint.case.specimen, LapJoint) else r_curve(curve, joint, options, calibrated)
        warnings = (*curve.record.warnings, *curve_checks(curve, joint))
        return cls(joint, curve, found, warnings, tuple(crack_checks(curve, found, joint)) if found else ())

    @property
    def name(self) -> str:
        return self.curve.record.name

    @property
    def kind(self) -> str:
        return self.joint.case.specimen.kind

    @property
    def warnings(self) -> list[Notice]:
        return [*self.curve_warnings, *self.crack_warnings]

    @property
    def peak(self) -> int:
        return self.r_curve.peak if self.r_curve else int(self.curve.load.argmax())

    @property
    def reading(self) -> dict[str, Any]:
        """What was taken from the file, and for which specimen."""
        curve, case = self.curve, self.joint.case
        sizes = {key: value for key, value in case.specimen.given().items() if key != "kind"}
        return {
            "file": self.name,
            "kind": self.kind,
            "dimensions": sizes | {"thickness": self.joint.adherends[0].thickness},
            "columns": curve.record.columns,
            "rows": len(curve.load),
            "unloading_rows": int(np.count_nonzero(~curve.loading)),
            "machine_compliance": curve.machine_compliance,
        }

    @property
    def summary(self) -> dict[str, Any]:
        curve, found = self.curve, self.r_curve
        specimen: Any = self.joint.case.specimen
        peak_load = float(curve.load[self.peak])
        summary = self.reading | {
            "slack": curve.slack,
            "initial_stiffness": 1 / curve.compliance,
            "peak_load": peak_load,
            "displacement_at_peak": float(curve.displacement[self.peak]),
            "toughness": dict(found.toughness) if found else {},
        }
        if found is None:
            summary["shear_strength"] = peak_load / (self.joint.width * specimen.overlap)  # a double lap has two
        else:
            stretch = found.stretch
            summary |= {
                "has_plateau": bool(stretch and stretch.is_plateau),
                "plateau": list(stretch.cracks) if stretch else None,
                "initiation": found.initiation,
                "mode_mix": found.mode_mix,
                "flexural_modulus": found.flexural_modulus,
                "root_rotation": found.root_rotation,
            }
        return summary | warning_fields(self.warnings)
