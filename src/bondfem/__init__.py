"""Finite element analysis of adhesively bonded joints. Plain numbers are N, mm and MPa."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bondfem.errors import InputError, ResultWarning
from bondfem.version import __version__

if TYPE_CHECKING:
    from bondfem.analyses.result import Curve, Progress
    from bondfem.api.lab import Fit, Reduction, fit, reduce
    from bondfem.api.run import (
        ClosedFormResult,
        ComparisonResult,
        CornerResult,
        FractureResult,
        Interrupted,
        Result,
        compare,
        run,
    )
    from bondfem.api.sweep import Sweep, sweep
    from bondfem.case.case import Case
    from bondfem.case.file import load_case
    from bondfem.case.tables import Adherend, Adhesive, Analysis, Bond, MeshOptions
    from bondfem.fem.materials.custom import CustomLaw
    from bondfem.specimens import DCB, ELS, ENF, MMB, TDCB, Butt, DoubleLap, NotchedLap, Scarf, SingleLap, UserMesh
    from bondfem.studies.calibration import Calibration, calibrate_intensity

__all__ = [
    "DCB",
    "ELS",
    "ENF",
    "MMB",
    "TDCB",
    "Adherend",
    "Adhesive",
    "Analysis",
    "Bond",
    "Butt",
    "Calibration",
    "Case",
    "ClosedFormResult",
    "ComparisonResult",
    "CornerResult",
    "Curve",
    "CustomLaw",
    "DoubleLap",
    "Fit",
    "FractureResult",
    "InputError",
    "Interrupted",
    "MeshOptions",
    "NotchedLap",
    "Progress",
    "Reduction",
    "Result",
    "ResultWarning",
    "Scarf",
    "SingleLap",
    "Sweep",
    "UserMesh",
    "__version__",
    "calibrate_intensity",
    "compare",
    "fit",
    "load_case",
    "reduce",
    "run",
    "sweep",
]

# Searched in turn on first use, quickest to load first, so that `bondfem --help` needs none of them.
_HOMES = (
    "specimens",
    "case.tables",
    "case.file",
    "analyses.result",
    "api.run",
    "studies.calibration",
    "api.lab",
    "api.sweep",
)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        module = import_module(f"bondfem.{home}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module 'bondfem' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
