"""What the page shows as one types: the drawing, the filled keys, the warnings and the closed forms."""

from typing import Any

from bondfem.analyses.closed_form.analysis import analyse_closed_form, title
from bondfem.app.cases import fingerprint
from bondfem.app.drawing import drawing
from bondfem.app.faults import faults
from bondfem.build.specimens.problem import specimen_grid, specimen_warnings
from bondfem.case.case import Case, joint_of
from bondfem.case.closed_forms import SPECIMENS, listed, misfit
from bondfem.case.joint import Joint
from bondfem.case.values import ModelName
from bondfem.errors import InputError
from bondfem.report.headlines import figure
from bondfem.studies.compare.methods import own_notes
from bondfem.studies.compare.specimens import variant
from bondfem.tables.table import Table

_COLUMNS = {
    "critical_load": "Failure load (N)",
    "load": "At load (N)",
    "G": "G (N/mm)",
    "max_peel": "Peel (MPa)",
    "max_shear": "Shear (MPa)",
}


def preview(case: Case) -> dict[str, Any]:
    """`faults` are those that stop the finite elements alone."""
    joint = joint_of(case)
    warnings = list(joint.warnings)
    problems = []
    try:
        if case.analysis.kind != "closed-form":
            warnings = specimen_warnings(joint, specimen_grid(joint))
    except InputError as error:
        problems = faults(str(error))
    return {
        "fingerprint": fingerprint(case),
        "filled": plain(joint.case),
        "warnings": warnings,
        "faults": problems,
        "drawing": drawing(joint),
        "closed_forms": _closed_forms(case, joint),
    }


def plain(table: Table) -> dict[str, Any]:
    return {key: plain(value) if isinstance(value, Table) else value for key, value in table.given().items()}


def _closed_forms(case: Case, joint: Joint) -> dict[str, Any]:
    kind, rows, left_out = case.specimen.kind, [], []
    for model in (model for model, kinds in SPECIMENS.items() if kind in kinds):
        try:
            rows.append(_closed_form(model, case, joint))
        except InputError as reason:
            left_out.append(f"{title(model, joint)} does not apply: {str(reason).removeprefix('Case: ')}.")
        except ArithmeticError:
            left_out.append(f"{title(model, joint)} cannot be worked out with these values; check their units.")
    if not rows and not left_out:
        described = list(dict.fromkeys(each for kinds in SPECIMENS.values() for each in kinds))
        left_out.append(f"None describes this specimen: they are for {listed(tuple(described))}. Use finite elements.")
    return {"columns": list(_COLUMNS.values()), "rows": rows, "left_out": left_out}


def _closed_form(model: ModelName, case: Case, joint: Joint) -> dict[str, Any]:
    """At the case's load; or else, as in `compare`, at failure rather than at a debonding run's end."""
    if reason := misfit(model, joint):
        raise InputError(reason.replace(model, "the model", 1))
    keys: dict[str, Any] = {"geometry": joint.case.analysis.geometry, "crack_lengths": ()}
    if case.analysis.kind == "debonding" and joint.envelope:
        keys |= {"displacement": None, "load": None}
    own = joint_of(variant(case, kind="closed-form", model=model, **keys))
    result = analyse_closed_form(own)
    figures = [figure(getattr(result, key)) for key in _COLUMNS]
    return {"name": title(model, joint), "figures": figures, "cautions": own_notes(result)}
