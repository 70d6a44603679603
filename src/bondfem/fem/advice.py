"""The mends that warnings end with."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Advice:
    """How to ask for a finer mesh and more steps, in the terms that the model was given in."""

    finer_mesh: str = "Refine the mesh"
    element_size: str = "Refine them to {size:.2g} mm"
    more_steps: str = "raise the increments"
