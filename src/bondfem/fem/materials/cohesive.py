"""What the solver asks of a law, for a cohesive point or a point of an inelastic solid."""

from typing import Literal, Protocol, runtime_checkable

import numpy as np

from bondfem.arrays import Floats

# The first two columns of every law's state. The second is the energy spent on damage.
DAMAGE = 0
DISSIPATED = 1


class CohesiveLaw(Protocol):
    """Maps jumps and the committed state to tractions, tangents and a trial state, at many points at once.

    A jump is (opening, slip). A solid's law has the strain (xx, yy, 2xy) and its stress in their place.
    The state starts as zeros; a pre-cracked point starts with damage 1.
    """

    @property
    def state_size(self) -> int: ...

    def respond(self, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats) -> None:
        """Fill `traction` (n, 2), `tangent` (n, 2, 2) and `trial`, and change nothing else."""


@runtime_checkable
class Flowing(Protocol):
    """A law with plastic flow or frictional sliding, which does not unload to the origin."""

    @property
    def flow(self) -> Literal["plastic", "frictional"] | None: ...

    def permanent(self, state: Floats) -> Floats:
        """Return the jump or strain that would remain with no stress."""

    def work(self, state: Floats) -> Floats:
        """Return the plastic or frictional work so far."""


def respond_within(
    law: CohesiveLaw, jump: Floats, state: Floats, traction: Floats, tangent: Floats, trial: Floats
) -> None:
    """Call `law` for a law that wraps it. The wrapper's further columns of the state are copied unchanged."""
    own = np.ascontiguousarray(state[:, : law.state_size])
    new = np.empty_like(own)
    law.respond(jump, own, traction, tangent, new)
    trial[:, : law.state_size] = new
    trial[:, law.state_size :] = state[:, law.state_size :]
