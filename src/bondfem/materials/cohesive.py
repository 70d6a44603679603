"""What the solver asks of a cohesive law."""

from typing import Protocol

from bondfem.arrays import Floats

# The first two columns of every law's state.
DAMAGE, DISSIPATED = 0, 1


class CohesiveLaw(Protocol):
    """Maps jumps and the committed state to tractions, tangents and a trial state, at many points at once.

    A jump is (opening, slip). The state starts as zeros; a pre-cracked point starts with damage 1.
    """

    @property
    def state_size(self) -> int: ...

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        """Fill `traction` (n, 2), `tangent` (n, 2, 2) and `trial`, and change nothing else."""
