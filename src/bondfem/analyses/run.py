"""From a Problem to its result, by the analysis that it poses."""

from collections.abc import Callable

from bondfem.analyses.closed_form.analysis import analyse_closed_form
from bondfem.analyses.corner import analyse_corner
from bondfem.analyses.debonding import analyse_debonding
from bondfem.analyses.fracture.analysis import analyse_fracture
from bondfem.analyses.result import Outcome
from bondfem.fem.response import Progress
from bondfem.problem import ClosedFormProblem, Problem


def analyse(
    problem: Problem | ClosedFormProblem, on_step: Callable[[Progress], None] | None = None, refine_steps: float = 1
) -> Outcome:
    """`refine_steps` divides the length of debonding's steps."""
    if isinstance(problem, ClosedFormProblem):
        return analyse_closed_form(problem.joint)
    if problem.cracks:
        return analyse_fracture(problem, on_step)
    if problem.corners:
        return analyse_corner(problem)
    return analyse_debonding(problem, on_step, refine_steps)
