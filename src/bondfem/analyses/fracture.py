"""Fracture mechanics of a cracked joint: G three ways, K, and the load at which the crack grows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from bondfem.analyses.cracked_body import CrackedBody
from bondfem.analyses.cracked_joint import Cracked, CrackedJoint, Loaded, faces_touch
from bondfem.analyses.elastic_body import elastic_warnings
from bondfem.analyses.elastic_joint import elastic_solver, given_control
from bondfem.analyses.fracture_doubts import fracture_doubts
from bondfem.analyses.fracture_result import Fracture, Tip
from bondfem.analyses.growth import Stage, growth_curve, growth_table, other_cracks
from bondfem.analyses.modelling import Grid, cut_mesh
from bondfem.analyses.result import Progress
from bondfem.analyses.tip_sizing import tip_grid
from bondfem.arrays import Pair
from bondfem.bodies.body import Body
from bondfem.case.joint import Joint
from bondfem.errors import InputError
from bondfem.fem.kernels import stopwatch
from bondfem.fem.materials.section import Section
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fracture.closure import ReleaseRates, two_step_vcct
from bondfem.fracture.integrals import j_integral, stress_intensity
from bondfem.fracture.solution import Solution
from bondfem.fracture.tips import find_tip
from bondfem.interrupts import INTERRUPTED, STALLED, deferred_interrupt, poll_interrupt


def analyse_fracture(joint: Joint, grid: Grid, on_step: Callable[[Progress], None] | None = None) -> Fracture:
    """After Ctrl-C or a stall at some other crack length, the result is "stopped", with the lengths that were done."""
    others = [
        (other, tip_grid(other, quick=joint.case.analysis.crack_lengths is None)) for other in other_cracks(joint)
    ]
    return _analyse(joint, partial(CrackedJoint, joint, grid), others, [*joint.warnings, *grid.warnings], on_step)


def analyse_body_fracture(body: Body) -> Fracture:
    warnings = elastic_warnings(body)
    return _analyse(body, partial(CrackedBody, body, warnings), [], warnings, None)


def _analyse(
    joint: Joint | Body,
    build: Callable[[], Cracked],
    others: list[tuple[Joint, Grid]],
    warnings: list[str],
    on_step: Callable[[Progress], None] | None,
) -> Fracture:
    stopped = ""
    with stopwatch() as seconds, deferred_interrupt():
        try:
            cracked = build()
            loaded, critical = _loaded_and_critical(cracked, given_control(joint, cracked.rest.displacement), warnings)
            load, rest = loaded.state.load, cracked.rest.displacement
            fields, neighbours = cracked.focused(loaded), _Neighbours.of(cracked, loaded)
        except Stalled as reason:
            raise InputError(
                f"analysis: {reason}; lower the load or displacement, and check the units of the moduli and toughness"
            ) from None
        focused = fields.solution(1)
        tips = [
            _tip(cracked, focused, at, rates, neighbours.two_step(at) if neighbours else None)
            for at, rates in zip(cracked.tips, loaded.rates, strict=True)
        ]
        stages = [Stage.of(joint, loaded, critical, rest)]
        curve_to = (critical or loaded).state.load
        try:
            for other, other_grid in others:
                if on_step:
                    on_step(
                        Progress(len(stages), loaded.state.displacement - rest, load, len(stages) / (len(others) + 1))
                    )
                poll_interrupt()
                longer = CrackedJoint(other, other_grid)
                at_load = longer.at(Control("load", load))
                failing = longer.critical(joint.envelope, at_load) if critical and joint.envelope else None
                stages.append(Stage.of(other, at_load, failing, rest))
        except KeyboardInterrupt:
            stopped = INTERRUPTED
        except Stalled as reason:
            stopped = f"{STALLED} ({reason})"
        curve = growth_curve(cracked, curve_to, stages)

    worst = loaded.worst(joint.envelope)
    tip, (toughness, critical_load, critical_displacement) = tips[worst], stages[0].row[-3:]
    result = Fracture(
        status="stopped" if stopped else "complete",
        message=_message(joint, load, critical, stopped, len(stages), len(others) + 1),
        warnings=warnings,
        dofs=loaded.solution.mesh.points.size,
        solve_seconds=seconds[0],
        case=joint.case,
        _body=joint if isinstance(joint, Body) else None,
        **{key: getattr(tip, key) for key in ("G_I", "G_II", "G", "J", "mode_mix", "K_I", "K_II")},
        critical_load=critical_load if critical else None,
        critical_displacement=critical_displacement if critical else None,
        critical_mix=stages[0].critical_mix,
        toughness=toughness if critical else None,
        load=load,
        displacement=loaded.state.displacement - rest,
        G_compliance=neighbours.released if neighbours else None,
        mix_length=cracked.mix_length,
        critical_tip=worst,
        tips=tips,
        element_size=cracked.size,
        growth=growth_table(stages),
        curve=curve,
        _fields=fields,
        _regular=loaded.solution,
        _by_j=cracked.by_j,
    )
    warnings.extend(fracture_doubts(joint, result, critical, stages))
    return result


def _loaded_and_critical(
    cracked: Cracked, control: Control | None, warnings: list[str]
) -> tuple[Loaded, Loaded | None]:
    envelope = cracked.joint.envelope
    if control is None:
        assert envelope  # the case was checked for one or the other
        return (critical := cracked.critical(envelope)), critical
    loaded = cracked.at(control)
    try:
        return loaded, cracked.critical(envelope, loaded) if envelope else None
    except Stalled as reason:
        warnings.append(f"The critical load is not known: {reason}. Check bond.toughness and its unit.")
        return loaded, None


@dataclass(frozen=True)
class _Neighbours:
    """The same cells under the same load, with the cracks one element shorter and one element longer."""

    solutions: tuple[Solution, Solution, Solution]
    released: float  # G from the change of potential energy, which in a linear analysis is that of compliance

    @classmethod
    def of(cls, cracked: Cracked, loaded: Loaded) -> "_Neighbours | None":
        if not (isinstance(cracked, CrackedJoint) and cracked.joint.crack):
            return None
        joint, size = cracked.joint, cracked.size
        solutions, potentials = [], []
        for growth in (-size, size):
            mesh = cut_mesh(joint, cracked.whole, not joint.springs, growth)
            solver = elastic_solver(joint, cracked.grid, mesh, growth)
            guess = np.zeros_like(mesh.points)
            guess[mesh.blocks[0].nodes] = loaded.solution.displacement[loaded.solution.mesh.blocks[0].nodes]
            state = solver.solve(Control("load", loaded.state.load), guess)
            solutions.append(Solution.of(solver.assembly, state))
            potentials.append(solver.potential_energy(state))
        area = 2 * size * len(joint.tips) * joint.width
        return cls((solutions[0], loaded.solution, solutions[1]), (potentials[0] - potentials[1]) / area)

    def two_step(self, at: Pair) -> float:
        """The mean of the steps to and from the tip, which stands for the tip itself."""
        shorter, given, longer = self.solutions
        return (two_step_vcct(shorter, given, at).G + two_step_vcct(given, longer, at).G) / 2


def _tip(cracked: Cracked, focused: Solution, at: Pair, rates: ReleaseRates, two_step: float | None) -> Tip:
    joint = cracked.joint
    j, length, adhesive = j_integral(focused, at), cracked.mix_length, joint.case.adhesive
    touching = faces_touch(focused, at, length or j.radii[-1])
    split, oscillation = np.sqrt(np.maximum([rates.G_I, rates.G_II], 0)), 0.0
    if joint.springs and adhesive and adhesive.E:  # Krenk's: the K of a crack inside the layer
        k = split * np.sqrt(adhesive.E / (1 - (adhesive.nu or 0) ** 2 * (joint.case.analysis.plane == "strain")))
    elif find_tip(focused, at).behind is None:  # springs of no known material, so that of a crack in the adherend
        stiffness = focused.stiffness[focused.mesh.regions[np.linalg.norm(focused.mesh.centres - at, axis=1).argmin()]]
        k = split * np.sqrt(Section(np.ones(1), stiffness[None]).crack_moduli(0))
    else:
        found = stress_intensity(focused, at, length)
        k, oscillation = np.array([found.K_I, abs(found.K_II)]), found.oscillation * (-1 if found.K_II < 0 else 1)
        if touching and (oscillation or not rates.G_I):  # the open crack's fields do not hold
            k = split * np.sqrt(found.moduli)
    return Tip(
        *at,
        rates.G_I,
        rates.G_II,
        rates.G,
        rates.mode_mix,
        two_step,
        j.J,
        list(j.by_ring),
        list(j.radii),
        j.spread,
        float(k[0]),
        float(k[1]),
        float(np.degrees(np.arctan2(k[1], k[0]))),
        oscillation + 0.0,
        touching,
    )


def _message(joint: Joint | Body, load: float, critical: Loaded | None, stopped: str, done: int, wanted: int) -> str:
    if stopped:
        return f"{stopped} after {done} of {wanted} crack lengths. The figures for the given crack are whole."
    if isinstance(joint, Body) and not joint.loaded:
        return "G, J and K are those of the temperature change."
    if critical is None:
        return f"G, J and K are at {load:.5g} N." + " Give bond.toughness for a critical load." * (not joint.envelope)
    if abs(load / critical.state.load - 1) < 1e-9:
        return "G, J and K are at the critical load."
    return f"G, J and K are at {load:.5g} N, which is {100 * load / critical.state.load:.3g} % of the critical load."
