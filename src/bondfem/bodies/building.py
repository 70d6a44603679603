"""From a case to what its analysis works on."""

from bondfem.bodies.body import Body
from bondfem.case.case import Case, joint_of
from bondfem.case.joint import Joint
from bondfem.case.schema import is_deck
from bondfem.case.user_mesh import filled_mesh_case
from bondfem.specimens.user_mesh import UserMesh


def described(case: Case) -> Joint | Body:
    """A user's mesh is read, checked and cut here. Raises InputError."""
    if not isinstance(case.specimen, UserMesh):
        return joint_of(case)
    from bondfem.bodies.from_deck import body_from_deck
    from bondfem.bodies.from_tables import body_from_tables

    warnings: list[str] = []
    filled = filled_mesh_case(case, warnings)
    return (body_from_deck if is_deck(case) else body_from_tables)(filled, warnings)
