"""Finite element analysis of adhesively bonded joints. Plain numbers are N, mm and MPa."""

from typing import TYPE_CHECKING, Any

from bondfem.errors import InputError, ResultWarning
from bondfem.lazy import load_name
from bondfem.version import __version__

if TYPE_CHECKING:
    from bondfem.api.lab import Fit, Reduction, fit, reduce
    from bondfem.api.run import ClosedFormResult, ComparisonResult, CornerResult, FractureResult, Result, compare, run
    from bondfem.api.sweep import Sweep, sweep
    from bondfem.build.building import build_problem
    from bondfem.case.case import Case
    from bondfem.case.file import load_case
    from bondfem.case.tables import Adherend, Adhesive, Analysis, Bond, MeshOptions
    from bondfem.fem.materials.custom import CustomLaw
    from bondfem.fem.response import Curve, Progress
    from bondfem.interrupts import Interrupted
    from bondfem.problem import Problem
    from bondfem.specimens import DCB, ELS, ENF, MMB, TDCB, Butt, DoubleLap, NotchedLap, Scarf, SingleLap, UserMesh
    from bondfem.specimens.arm import Arm
    from bondfem.specimens.specimen import Outline, Specimen
    from bondfem.studies.calibration import Calibration, calibrate_intensity
    from bondfem.tables.quantities import Length

__all__ = [
    "DCB",
    "ELS",
    "ENF",
    "MMB",
    "TDCB",
    "Adherend",
    "Adhesive",
    "Analysis",
    "Arm",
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
    "Length",
    "MeshOptions",
    "NotchedLap",
    "Outline",
    "Problem",
    "Progress",
    "Reduction",
    "Result",
    "ResultWarning",
    "Scarf",
    "SingleLap",
    "Specimen",
    "Sweep",
    "UserMesh",
    "__version__",
    "build_problem",
    "calibrate_intensity",
    "compare",
    "fit",
    "load_case",
    "reduce",
    "run",
    "sweep",
]

_HOMES = {
    "api.lab": ["Fit", "Reduction", "fit", "reduce"],
    "api.run": ["ClosedFormResult", "ComparisonResult", "CornerResult", "FractureResult", "Result", "compare", "run"],
    "api.sweep": ["Sweep", "sweep"],
    "build.building": ["build_problem"],
    "case.case": ["Case"],
    "case.file": ["load_case"],
    "case.tables": ["Adherend", "Adhesive", "Analysis", "Bond", "MeshOptions"],
    "fem.materials.custom": ["CustomLaw"],
    "fem.response": ["Curve", "Progress"],
    "interrupts": ["Interrupted"],
    "problem": ["Problem"],
    "specimens": [
        "DCB",
        "ELS",
        "ENF",
        "MMB",
        "TDCB",
        "Butt",
        "DoubleLap",
        "NotchedLap",
        "Scarf",
        "SingleLap",
        "UserMesh",
    ],
    "specimens.arm": ["Arm"],
    "specimens.specimen": ["Outline", "Specimen"],
    "tables.quantities": ["Length"],
    "studies.calibration": ["Calibration", "calibrate_intensity"],
}


def __getattr__(name: str) -> Any:
    return load_name(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return list(__all__)
