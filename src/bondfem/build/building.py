"""From a case to its Problem. This is the one place that asks whether it is a specimen, a mesh or a deck."""

from collections.abc import Callable

from bondfem.case.case import Case, filled_case, joint_of
from bondfem.case.schema import is_deck
from bondfem.errors import InputError
from bondfem.fem.resolution import typical_size
from bondfem.fem.validation import validated
from bondfem.notices import merged
from bondfem.problem import ClosedFormProblem, Problem
from bondfem.specimens.user_mesh import UserMesh


def build_problem(case: Case) -> Problem:
    """Mesh a case, and return what `run` would solve. Raises InputError, as for a mesh over the limits."""
    if not isinstance(case, Case):
        raise InputError(f"build_problem takes a Case, not a {type(case).__name__}; read a file with load_case first")
    if case.analysis.kind == "closed-form":
        raise InputError("analysis.kind: a closed form has no mesh; choose another kind with --set")
    return _builder(case)(case).sealed()


def _builder(case: Case) -> Callable[[Case], Problem]:
    """Each loads only when it is needed, which keeps the command line quick to start."""
    if not isinstance(case.specimen, UserMesh):
        from bondfem.build.specimens.problem import specimen_problem

        return specimen_problem
    if is_deck(case):
        from bondfem.build.decks.problem import deck_problem

        return deck_problem
    from bondfem.build.meshes.problem import mesh_problem

    return mesh_problem


def build(case: Case) -> Problem | ClosedFormProblem:
    """The same, for any kind of analysis."""
    if case.analysis.kind != "closed-form":
        return build_problem(case)
    joint = joint_of(case)
    return ClosedFormProblem(joint, filled_case(joint), joint.warnings)


def checked_problem(problem: Problem) -> Problem:
    """A problem from a script, checked and with what it leaves out filled in.

    One that has been changed since it was built no longer has its case, nor what was derived from that.
    """
    if problem.as_built and problem.as_built[0] is problem.model and problem.as_built[1] is problem.loading:
        return problem
    if problem.kind != "debonding":
        raise InputError("run: a fracture or corner Problem cannot be changed; change its case, and build it again")
    model, warnings = validated(problem.model, problem.loading)
    return Problem(
        model,
        problem.loading,
        problem.title,
        warnings=tuple(merged([*problem.warnings, *warnings])),
        element_size=typical_size(model.mesh, model.interfaces),
        on_rollers=problem.on_rollers,
        subject=problem.subject,
        crack_limit=problem.crack_limit,
    )
