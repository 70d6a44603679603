"""What the elastic analyses share: the load that they are made at, and their validity checks."""

from collections.abc import Iterator

from bondfem.analyses.validity.deformation import Deformation, rotation_checks
from bondfem.arrays import Floats
from bondfem.fem.model import Model
from bondfem.fem.solver.newton import Control
from bondfem.notices import Notice
from bondfem.problem import Problem


def given_control(problem: Problem, rest: float = 0.0) -> Control | None:
    """The problem's highest load, or else its largest displacement; None if it is to be analysed at failure.

    `rest` is the displacement under the temperature change and the dead load alone.
    """
    loading = problem.loading
    if not problem.model.loaded:
        return Control("load", 0.0)
    if loading.loads:
        return Control("load", max(loading.loads))
    if loading.until_failure or not loading.steps:
        return None
    return Control("displacement", max(loading.displacements) + (0.0 if loading.absolute else rest))


def elastic_checks(
    problem: Problem, model: Model, displacement: Floats, load: float, critical_load: float | None
) -> Iterator[Notice]:
    """`displacement` is that of `model` at `load`. The checks are made at the critical load, if that is higher."""
    if problem.on_rollers or not model.large_rotations:
        scale = max((critical_load or 0) / load, 1) if load else 1
        deformation = Deformation.of(model, displacement, scale)
        yield from rotation_checks(problem, deformation, deformation)
    yield from capacity_checks(problem.bond_capacity, critical_load)


def capacity_checks(capacity: float, critical_load: float | None) -> Iterator[Notice]:
    if critical_load and critical_load > capacity * (1 + 1e-9):
        text = (
            f"The whole bond at bond.strength bears only {capacity:.4g} N, so it yields before the critical load. "
            'Run analysis.kind = "debonding".'
        )
        yield Notice("bond_yields_first", text)
