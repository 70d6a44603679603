"""Applying a temperature change in steps, with no load, and summing the work that it does."""

from collections.abc import Iterator
from dataclasses import replace

from bondfem.arrays import Floats
from bondfem.fem.model import InelasticSolid
from bondfem.fem.solver.assembly import Assembly
from bondfem.fem.solver.newton import Control, Newton, Stalled
from bondfem.fem.solver.state import State

_LONGEST, _SHORTEST = 1 / 8, 1 / 2048  # shares of the change
_BALANCE, _FLOOR = 4e-3, 1e-5  # a step's energy error, over what it dissipates and over the energy stored


def heat(newton: Newton, state: State) -> Iterator[tuple[State, float]]:
    """Each state on the way from `state`, with the work of its step. Raises Stalled."""
    assembly, done, step = newton.assembly, 0.0, _LONGEST
    plastic = sum(abs(zone.thermal_strain) for zone in assembly.model.inelastic) * assembly.model.stiffness.max(
        initial=0
    )
    least_load = assembly.preload + 1e-3 * plastic * assembly.model.width
    try:
        while done < 1:
            share = min(done + step, 1.0)
            assembly.heat(share)
            start = _swollen(assembly, state, share - done)
            found = newton.solve(start, state.x, Control("load", 0.0), least_load, patience=15)
            if found:
                work, lost = _work(assembly, state, found, done, share), found.dissipated - state.dissipated
                error = abs(work - lost - (found.strain_energy - state.strain_energy))
                stored = max(found.strain_energy, _solid_energy(assembly, 0 * found.x, share))
                if error <= _BALANCE * lost + _FLOOR * stored or step <= 16 * _SHORTEST:
                    state, done, step = found, share, min(2 * step, _LONGEST)
                    yield state, work
                    continue
            if (step := step / 2) < _SHORTEST:
                raise Stalled(f"no equilibrium was found beyond {done:.0%} of the temperature change")
    finally:
        assembly.heat(done)


def _swollen(assembly: Assembly, state: State, share: float) -> State:
    values = [
        replace(own, history=part.plastic.swollen(own.history, share * part.source.thermal_strain))
        if part.plastic and isinstance(part.source, InelasticSolid)
        else own
        for part, own in zip(assembly.blocks, state.blocks, strict=True)
    ]
    return replace(state, blocks=tuple(values))


def _solid_energy(assembly: Assembly, x: Floats, share: float) -> float:
    assembly.heat(share)
    return assembly.bulk_forces(x)[1]


def _work(assembly: Assembly, before: State, after: State, start: float, end: float) -> float:
    """By the trapezoidal rule, from the energy that the change would add with the nodes held."""
    work = float(assembly.dead_load @ (after.x - before.x))
    for state in (before, after):
        work += (_solid_energy(assembly, state.x, end) - _solid_energy(assembly, state.x, start)) / 2
        for part, own in zip(assembly.blocks, state.blocks, strict=True):
            if part.plastic and isinstance(part.source, InelasticSolid):
                pressure = float(part.measure @ part.plastic.mean_stress(own.history))
                work -= 1.5 * (end - start) * part.source.thermal_strain * pressure
    return work
