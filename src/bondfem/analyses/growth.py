"""G against crack length, and the load-displacement curve that follows from it."""

from dataclasses import dataclass, replace

import numpy as np

from bondfem.analyses.cracked_joint import Cracked, Loaded
from bondfem.analyses.result import Curve
from bondfem.arrays import Floats
from bondfem.bodies.body import Body
from bondfem.case.case import joint_of
from bondfem.case.joint import Joint
from bondfem.fem.solver.newton import Control

_LENGTHS = 8  # beyond the crack that the case gives
_REACH = 0.9  # of the way to the end of the test


@dataclass(frozen=True)
class Growth:
    """At the most critical tip, for each value of `specimen.crack`. G is at the result's load.

    With no toughness, the last three are NaN.
    """

    crack: Floats
    G_I: Floats
    G_II: Floats
    G: Floats
    mode_mix: Floats
    toughness: Floats
    critical_load: Floats
    critical_displacement: Floats


@dataclass(frozen=True)
class Stage:
    """The figures of one crack length."""

    row: tuple[float, ...]  # of Growth
    critical: tuple[float, ...] | None  # displacement, load, strain energy, dead work, and G summed over the tips
    critical_mix: float | None

    @classmethod
    def of(cls, joint: Joint | Body, loaded: Loaded, critical: Loaded | None, rest: float) -> "Stage":
        envelope = joint.envelope
        rates = loaded.rates[loaded.worst(envelope)]
        row = (joint.crack, rates.G_I, rates.G_II, rates.G, rates.mode_mix)
        if critical is None or envelope is None:
            return cls((*row, np.nan, np.nan, np.nan), None, None)
        mix, state = critical.rates[critical.worst(envelope)].mode_mix, critical.state
        energies = (state.displacement, state.load, state.strain_energy, critical.dead_work)
        released = sum(rates.G for rates in critical.rates)
        return cls((*row, float(envelope(mix)), state.load, state.displacement - rest), (*energies, released), mix)


def other_cracks(joint: Joint) -> list[Joint]:
    """The joint at each other length of its crack: those that the case lists, or some up to near the test's end."""
    case, outline = joint.case, joint.outline
    crack, lengths = case.specimen.crack, case.analysis.crack_lengths
    if lengths is None:
        last = crack + _REACH * (outline.final_growth or np.ptp(outline.bonded) / len(outline.crack_faces))
        shift = 0.1 * last  # closer together where the crack is short
        lengths = tuple(float(f"{a:.4g}") for a in np.geomspace(crack + shift, last + shift, _LENGTHS + 1)[1:] - shift)
        lengths = tuple(a for a in dict.fromkeys(lengths) if crack < a < last + 0.02 * (last - crack))
    return [longer for a in lengths if a != crack and (longer := _with_crack(joint, a))]


def _with_crack(joint: Joint, crack: float) -> Joint | None:
    specimen = joint.case.specimen.model_copy(update={"crack": crack})
    case = joint.case.model_copy(
        update={"specimen": specimen, "analysis": joint.case.analysis.replace(crack_lengths=())}
    )
    try:
        return replace(joint_of(case), warnings=())
    except ValueError:  # an automatic length that leaves next to no bond
        return None


def growth_table(stages: list[Stage]) -> Growth:
    return Growth(*np.array(sorted(stage.row for stage in stages)).T)


def growth_curve(cracked: Cracked, load: float, stages: list[Stage]) -> Curve:
    """From rest up to `load`, and on through the stages at which the crack grows, if it does at that load."""
    from scipy.interpolate import PchipInterpolator

    joint, solver, shares = cracked.joint, cracked.solver, np.linspace(0, 1, 2 if cracked.solver.proportional else 6)
    states = [cracked.rest, *(solver.solve(Control("load", share * load)) for share in shares[:0:-1])]
    states.sort(key=lambda state: state.load)
    rise = np.array([(s.displacement, s.load, s.strain_energy, solver.assembly.dead_load @ s.x, 0, 0) for s in states])
    # Strain energy goes nearly as the square of the load.
    rise[:, 2] = np.sqrt(np.maximum(rise[:, 2], 0))
    count = joint.case.analysis.steps
    rows = PchipInterpolator(shares, rise)(np.linspace(0, 1, count + 1)) ** [1, 1, 2, 1, 1, 1]

    crack = joint.crack
    grown = sorted((s.row[0] - crack, *s.critical) for s in stages if s.critical and s.row[0] >= crack)
    if len(grown) > 1 and grown[0][0] == 0:
        table = np.array(grown)
        growth = np.interp(np.linspace(0, len(table) - 1, 8 * len(table) - 7), np.arange(len(table)), table[:, 0])
        rows[-1, 4] = table[0, 5]
        rows = np.r_[rows, np.column_stack([PchipInterpolator(table[:, 0], table[:, 1:])(growth), growth])[1:]]
    displacement, loads, strain_energy, dead_work, released, growth = rows.T
    return Curve(
        displacement - displacement[0],
        loads,
        joint.initial_crack + len(cracked.tips) * growth,
        _integral(loads, displacement) + dead_work - dead_work[0] + strain_energy[0],
        strain_energy,
        joint.width * _integral(released, growth),
    )


def _integral(y: Floats, x: Floats) -> Floats:
    return np.r_[0, np.cumsum((y[1:] + y[:-1]) / 2 * np.diff(x))]
