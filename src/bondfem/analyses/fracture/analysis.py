"""Fracture mechanics of a cracked joint: G three ways, K, and the load at which the crack grows."""

from collections.abc import Callable

import numpy as np

from bondfem.analyses.elastic import given_control
from bondfem.analyses.fracture.checks import fracture_checks
from bondfem.analyses.fracture.cracked import Cracked, Loaded, faces_touch
from bondfem.analyses.fracture.growth import Stage, grown, growth_curve, growth_table
from bondfem.analyses.fracture.neighbours import Neighbours
from bondfem.analyses.fracture.result import Fracture, Tip
from bondfem.analyses.result import status_of
from bondfem.arrays import Pair
from bondfem.errors import InputError
from bondfem.fem.kernels import stopwatch
from bondfem.fem.materials.section import Section
from bondfem.fem.response import Progress
from bondfem.fem.solver.newton import Stalled
from bondfem.fracture.closure import ReleaseRates
from bondfem.fracture.integrals import j_integral, stress_intensity
from bondfem.fracture.solution import Solution
from bondfem.fracture.tips import find_tip
from bondfem.interrupts import deferred_interrupt
from bondfem.notices import Notice
from bondfem.problem import Problem


def analyse_fracture(problem: Problem, on_step: Callable[[Progress], None] | None = None) -> Fracture:
    """After Ctrl-C or a stall at some other crack length, the result holds the lengths that were done."""
    cracks = problem.cracks
    assert cracks
    warnings: list[Notice] = []
    with stopwatch() as seconds, deferred_interrupt():
        try:
            cracked = Cracked(problem)
            loaded, critical = _loaded_and_critical(cracked, warnings)
            fields = cracked.focused(loaded.state)
            neighbours = Neighbours.of(cracked, loaded)
        except Stalled as reason:
            raise InputError(
                f"analysis: {reason}; lower the load or displacement, and check the units of the moduli and toughness"
            ) from None
        focused = Solution.of(fields.assembly, fields.state(1))
        tips = [
            _tip(problem, focused, at, rates, neighbours.two_step(at) if neighbours else None)
            for at, rates in zip(cracks.tips, loaded.rates, strict=True)
        ]
        given = Stage.of(cracked, loaded, critical, cracked.rest.displacement)
        growth = grown(cracked, loaded, given, on_step)
        curve = growth_curve(cracked, (critical or loaded).state.load, growth.stages)

    worst = loaded.worst(cracks.envelope)
    result = Fracture(
        status=status_of(growth.stop_reason),
        message=growth.message or _message(problem, loaded.state.load, critical),
        stop_reason=growth.stop_reason,
        warnings=[*problem.warnings, *cracked.warnings, *warnings, *growth.warnings],
        dofs=loaded.solution.mesh.points.size,
        solve_seconds=seconds[0],
        case=problem.case,
        **{key: getattr(tips[worst], key) for key in ("G_I", "G_II", "G", "J", "mode_mix", "K_I", "K_II")},
        critical_load=given.onset.load if given.onset else None,
        critical_displacement=given.onset.displacement if given.onset else None,
        critical_mix=given.onset.mix if given.onset else None,
        toughness=given.onset.toughness if given.onset else None,
        load=loaded.state.load,
        displacement=loaded.state.displacement - cracked.rest.displacement,
        G_compliance=neighbours.released if neighbours else None,
        mix_length=cracks.mix_length,
        critical_tip=worst,
        tips=tips,
        element_size=problem.element_size,
        growth=growth_table(growth.stages),
        curve=curve,
        _problem=problem,
        _fields=fields,
        _regular=loaded.solution,
        _by_j=cracked.by_j,
    )
    result.warnings.extend(fracture_checks(cracked, result, critical, growth.stages))
    return result


def _loaded_and_critical(cracked: Cracked, warnings: list[Notice]) -> tuple[Loaded, Loaded | None]:
    envelope = cracked.cracks.envelope
    control = given_control(cracked.problem, cracked.rest.displacement)
    if control is None:
        assert envelope  # a problem has one or the other
        critical = cracked.critical(envelope)
        return critical, critical
    loaded = cracked.at(control)
    try:
        return loaded, cracked.critical(envelope, loaded) if envelope else None
    except Stalled as reason:
        text = f"The critical load is not known: {reason}. Check bond.toughness and its unit."
        warnings.append(Notice("no_critical_load", text))
        return loaded, None


def _tip(problem: Problem, focused: Solution, at: Pair, rates: ReleaseRates, two_step: float | None) -> Tip:
    cracks = problem.cracks
    assert cracks
    integral = j_integral(focused, at)
    touching = faces_touch(focused, at, cracks.mix_length or integral.radii[-1])
    split = np.sqrt(np.maximum([rates.G_I, rates.G_II], 0))
    oscillation = 0.0
    if problem.model.springs and cracks.adhesive_modulus:  # Krenk's: the K of a crack inside the layer
        k = split * np.sqrt(cracks.adhesive_modulus)
    elif find_tip(focused, at).behind is None:  # springs of no known material, so that of a crack in the adherend
        nearest = np.linalg.norm(focused.mesh.centres - at, axis=1).argmin()
        stiffness = focused.stiffness[focused.mesh.regions[nearest]]
        k = split * np.sqrt(Section(np.ones(1), stiffness[None]).crack_moduli(0))
    else:
        found = stress_intensity(focused, at, cracks.mix_length)
        k = np.array([found.K_I, abs(found.K_II)])
        oscillation = found.oscillation * (-1 if found.K_II < 0 else 1)
        if touching and (oscillation or not rates.G_I):  # the open crack's fields do not hold
            k = split * np.sqrt(found.moduli)
    return Tip(
        x=at[0],
        y=at[1],
        G_I=rates.G_I,
        G_II=rates.G_II,
        G=rates.G,
        mode_mix=rates.mode_mix,
        G_two_step=two_step,
        J=integral.J,
        J_by_ring=list(integral.by_ring),
        ring_radii=list(integral.radii),
        J_spread=integral.spread,
        K_I=float(k[0]),
        K_II=float(k[1]),
        phase_angle=float(np.degrees(np.arctan2(k[1], k[0]))),
        oscillation=oscillation + 0.0,  # never a negative zero
        faces_touch=touching,
    )


def _message(problem: Problem, load: float, critical: Loaded | None) -> str:
    assert problem.cracks
    if not problem.model.loaded:
        return "G, J and K are those of the temperature change."
    if critical is None:
        mend = "" if problem.cracks.envelope else " Give bond.toughness for a critical load."
        return f"G, J and K are at {load:.5g} N.{mend}"
    if abs(load / critical.state.load - 1) < 1e-9:
        return "G, J and K are at the critical load."
    return f"G, J and K are at {load:.5g} N, which is {100 * load / critical.state.load:.3g} % of the critical load."
