"""Every method that applies to one joint, at one load."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from bondfem.analyses.result import Outcome
from bondfem.case.case import Case
from bondfem.errors import InputError
from bondfem.notices import ABOUT_THE_CASE
from bondfem.specimens.user_mesh import UserMesh
from bondfem.studies.compare.meshes import mesh_plan
from bondfem.studies.compare.methods import DEBONDING, FIGURES, Method
from bondfem.studies.compare.specimens import specimen_plan

_NEGLIGIBLE = 0.01  # a share of G, or of the greater stress, too small for a difference to mean much
_OF_ONE_METHOD = {"unused_key", "no_crack"}  # what one method has no use for, or lacks, another needs or has


@dataclass(frozen=True, eq=False)
class Comparison(Outcome):
    """`references` names, for each figure, the method that the differences are from."""

    load: float
    references: dict[str, str]
    methods: list[Method]
    left_out: dict[str, str]  # the reason, for each method that does not apply

    _analysis = "compare"

    def __getitem__(self, name: str) -> Method:
        return {method.name: method for method in self.methods}[name]

    @property
    def summary(self) -> dict[str, Any]:
        methods = [
            {key: getattr(method, key) for key in ("name", *FIGURES, "differences")}
            | {"notes": [str(note) for note in method.notes], "note_codes": [note.code for note in method.notes]}
            for method in self.methods
        ]
        return super().summary | {"methods": methods}


def compare_methods(case: Case, announce: Callable[[str], None] = lambda _: None) -> Comparison:
    """`announce` is told each method's name before it runs. Raises InputError if no finite element method can."""
    begun = time.perf_counter()
    plan = mesh_plan(case) if isinstance(case.specimen, UserMesh) else specimen_plan(case)
    methods = []
    left_out = {}
    for name, attempt in plan.attempts:
        try:
            if isinstance(attempt, str):
                raise InputError(attempt)
            announce(name)
            methods.append(replace(attempt(), name=name))
        except InputError as reason:
            left_out[name] = str(reason).removeprefix("Case: ")
    if not any(method.dofs for method in methods):
        raise InputError(next(iter(left_out.values())))
    references = _compare(methods)
    warnings = [warning for warning in plan.warnings if warning.code in ABOUT_THE_CASE - _OF_ONE_METHOD]
    for method in methods:
        if method.name in references.values():
            warnings += [note.about(method.name) for note in method.notes]
    return Comparison(
        status="complete",
        message=f"{len(methods)} methods, at {plan.load:.5g} N.",
        warnings=warnings,
        dofs=max(method.dofs for method in methods),
        solve_seconds=time.perf_counter() - begun,
        case=plan.case,
        _problem=plan.problem,
        load=plan.load,
        references=references,
        methods=methods,
        left_out=left_out,
    )


def _compare(methods: list[Method]) -> dict[str, str]:
    """Fill in each method's differences, and return the reference for each figure."""
    references = {}
    for key in FIGURES:
        known = [method for method in methods if getattr(method, key) is not None]
        # Debonding follows the whole process zone, so it knows the failure load best.
        finite = sorted((m for m in known if m.dofs), key=lambda m: m.name != DEBONDING)
        if not finite:
            continue
        reference = finite[0]
        base = getattr(reference, key)
        references[key] = reference.name
        stress = max(reference.max_peel or 0, reference.max_shear or 0)
        scale = (reference.G or 0) if key.startswith("G") else stress if key.startswith("max") else 0
        for method in known:
            if method is not reference and abs(base) > _NEGLIGIBLE * scale:
                method.differences[key] = getattr(method, key) / base - 1
    return references
