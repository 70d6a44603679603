"""Applying a temperature change in steps, with no load, and summing the work that it does."""

from collections.abc import Iterator
from dataclasses import replace

from bondfem.arrays import Floats
from bondfem.fem.model import InelasticSolid
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.state import State

# The lengths of steps are shares of the whole temperature change.
_LONGEST_STEP = 1 / 8  # damage and yield depend on the path, so the change is never applied at once
_SHORTEST_STEP = 1 / 2048  # halving stops here, and the run has stalled
_UNCHECKED_STEP = 16 * _SHORTEST_STEP  # accepted whatever its balance, since a snap loses energy in any step
# The energy error allowed in a step, as a share of what it dissipates. A step that leaps a snap exceeds it.
_DISSIPATION_TOLERANCE = 4e-3
# A further share of the stored energy, so that a step that dissipates nothing can pass.
_STORED_TOLERANCE = 1e-5
# There is no load to judge residuals against, and the preload leaves out the plastic solids. They add their
# restrained thermal stress on a section of the model's width and this height.
_REFERENCE_HEIGHT = 1e-3
# Iterations without improvement before a step is halved. Each starts from the last state, with no predictor.
_PATIENCE = 15


def heat(newton: Newton, state: State) -> Iterator[tuple[State, float]]:
    """Yield each state on the way from `state` to the full temperature change, with the work of its step.

    Raises Stalled if no equilibrium is found.
    """
    assembly = newton.assembly
    least_load = _reference_load(assembly)
    done = 0.0
    step = _LONGEST_STEP
    try:
        while done < 1:
            share = min(done + step, 1.0)
            assembly.heat(share)
            start = _with_thermal_strain(assembly, state, share - done)
            found = newton.solve(start, state.x, Control("load", 0.0), least_load, patience=_PATIENCE)
            if found:
                work = _work(assembly, state, found, done, share)
                if _is_balanced(assembly, state, found, work, share) or step <= _UNCHECKED_STEP:
                    state = found
                    done = share
                    step = min(2 * step, _LONGEST_STEP)
                    yield state, work
                    continue
            step /= 2
            if step < _SHORTEST_STEP:
                raise Stalled(f"no equilibrium was found beyond {done:.0%} of the temperature change")
    finally:
        assembly.heat(done)


def _reference_load(assembly: Assembly) -> float:
    """Return the force that residuals are judged against."""
    model = assembly.model
    thermal_strain = sum(abs(solid.thermal_strain) for solid in model.inelastic)
    restrained_stress = thermal_strain * model.stiffness.max(initial=0)
    return assembly.preload + _REFERENCE_HEIGHT * restrained_stress * model.width


def _with_thermal_strain(assembly: Assembly, state: State, share: float) -> State:
    """Return the state with this share of their thermal strain added to the plastic solids."""
    blocks = []
    for block, values in zip(assembly.blocks, state.blocks, strict=True):
        if block.plastic and isinstance(block.source, InelasticSolid):
            history = block.plastic.with_thermal_strain(values.history, share * block.source.thermal_strain)
            values = replace(values, history=history)
        blocks.append(values)
    return replace(state, blocks=tuple(blocks))


def _is_balanced(assembly: Assembly, before: State, after: State, work: float, share: float) -> bool:
    """Return whether a step to this share of the temperature change closes its energy balance."""
    dissipated = after.dissipated - before.dissipated
    error = abs(work - dissipated - (after.strain_energy - before.strain_energy))
    restrained_energy = _solid_energy(assembly, 0 * after.x, share)
    stored = max(after.strain_energy, restrained_energy)
    return error <= _DISSIPATION_TOLERANCE * dissipated + _STORED_TOLERANCE * stored


def _solid_energy(assembly: Assembly, x: Floats, share: float) -> float:
    """Return the strain energy of the elastic solids, and leave the assembly at this share of the change."""
    assembly.heat(share)
    _, energy, _ = assembly.bulk_forces(x)
    return energy


def _work(assembly: Assembly, before: State, after: State, start: float, end: float) -> float:
    """Return a step's work by the trapezoidal rule, from the energy that it would add with the nodes held."""
    work = float(assembly.dead_load @ (after.x - before.x))
    for state in (before, after):
        work += (_solid_energy(assembly, state.x, end) - _solid_energy(assembly, state.x, start)) / 2
        for block, values in zip(assembly.blocks, state.blocks, strict=True):
            if block.plastic and isinstance(block.source, InelasticSolid):
                stress_integral = float(block.measure @ block.plastic.mean_stress(values.history))
                # The volume strain is three times the thermal strain, and each end of the step counts half.
                work -= 3 / 2 * (end - start) * block.source.thermal_strain * stress_integral
    return work
