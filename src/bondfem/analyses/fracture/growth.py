"""G against crack length, and the load-displacement curve that follows from it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from bondfem.analyses.fracture.cracked import Cracked, Loaded
from bondfem.analyses.result import Growth
from bondfem.arrays import Floats
from bondfem.errors import InputError
from bondfem.fem.response import Curve, Progress
from bondfem.fem.solver.newton import Control, Stalled
from bondfem.fracture.closure import ReleaseRates
from bondfem.interrupts import INTERRUPTED, STALLED, poll_interrupt
from bondfem.notices import Notice, StopReason

_LOADS = 6  # solved on the way up a curve that is not straight
_UNRELIABLE = 0.05  # a spread of J's rings at which G is out by more than the growth curve's own error
_BETWEEN = 8  # points of the curve from one crack length to the next


@dataclass(frozen=True)
class Onset:
    """The state in which a crack begins to grow."""

    load: float
    displacement: float  # from rest
    mix: float
    toughness: float
    strain_energy: float
    dead_work: float
    released: float  # the mean G of the tips


@dataclass(frozen=True)
class Stage:
    """The figures of one crack length."""

    length: float  # of each crack
    total_length: float
    rates: ReleaseRates  # of the most critical tip, at the result's load
    onset: Onset | None

    @classmethod
    def of(cls, cracked: Cracked, loaded: Loaded, critical: Loaded | None, rest: float) -> "Stage":
        """`rest` is the displacement with the given crack, before any load."""
        envelope = cracked.cracks.envelope
        onset = None
        if critical and envelope:
            mix = critical.rates[critical.worst(envelope)].mode_mix
            onset = Onset(
                load=critical.state.load,
                displacement=critical.state.displacement - rest,
                mix=mix,
                toughness=float(envelope(mix)),
                strain_energy=critical.state.strain_energy,
                dead_work=critical.dead_work,
                released=float(np.mean([rates.G for rates in critical.rates])),
            )
        rates = loaded.rates[loaded.worst(envelope)]
        return cls(cracked.cracks.length, cracked.problem.model.initial_crack, rates, onset)


@dataclass
class Grown:
    stages: list[Stage]  # the given crack's first
    stop_reason: StopReason = "finished"
    message: str = ""  # if it stopped
    warnings: list[Notice] = field(default_factory=list)


def grown(cracked: Cracked, loaded: Loaded, given: Stage, on_step: Callable[[Progress], None] | None) -> Grown:
    """Solve the problem at each other length of its cracks.

    The user did not ask for the automatic lengths, so one that cannot be solved only ends the curve.
    """
    cracks = cracked.cracks
    rest = cracked.rest.displacement
    stages = [given]
    count = len(cracks.other_lengths) + 1
    unfocused = []
    scattered = []

    def stopped(reason: StopReason, how: str) -> Grown:
        message = f"{how} after {len(stages)} of {count} crack lengths. The figures for the given crack are whole."
        return Grown(stages, reason, message)

    warnings = []
    for length in cracks.other_lengths:
        try:
            if on_step:
                on_step(Progress(len(stages), loaded.state.displacement - rest, loaded.state.load, len(stages) / count))
            poll_interrupt()
            other = Cracked(cracked.problem.with_crack(length))
            at_load = other.at(Control("load", loaded.state.load))
            critical = other.critical(cracks.envelope, at_load) if given.onset and cracks.envelope else None
        except KeyboardInterrupt:
            return stopped("interrupted", INTERRUPTED)
        except (Stalled, InputError) as reason:
            if cracks.lengths_chosen:
                return stopped("stalled", f"{STALLED} ({reason})")
            text = f"G against crack length ends before {length:g} mm, where {reason}."
            warnings.append(Notice("growth_incomplete", text))
            break
        if other.spread > _UNRELIABLE:
            scattered.append(f"{length:g}")
        stages.append(Stage.of(other, at_load, critical, rest))
        if other.unfocused and not cracked.unfocused:
            unfocused.append(f"{length:g}")
    if unfocused:
        text = f"At a crack of {', '.join(unfocused)} mm the tips cannot be focused, so G may be some per cent too low."
        warnings.append(Notice("tips_not_focused", text))
    if scattered:
        text = (
            f"At a crack of {', '.join(scattered)} mm J varies by over {_UNRELIABLE:.0%} between its rings, so G is "
            "not reliable there. Refine the mesh along the crack's way."
        )
        warnings.append(Notice("contour_spread", text, subject="growth"))
    return Grown(stages, warnings=warnings)


def growth_table(stages: list[Stage]) -> Growth:
    rows = []
    for stage in sorted(stages, key=lambda stage: stage.length):
        onset = stage.onset
        critical = (onset.toughness, onset.load, onset.displacement) if onset else (np.nan,) * 3
        rows.append((stage.length, stage.rates.G_I, stage.rates.G_II, stage.rates.G, stage.rates.mode_mix, *critical))
    return Growth(*np.array(rows).T)


def growth_curve(cracked: Cracked, load: float, stages: list[Stage]) -> Curve:
    """From rest up to `load`, and on through the stages at which the crack grows, if it does at that load."""
    model = cracked.problem.model
    rows = _rise(cracked, load)
    growing = _growing(stages)
    if len(growing):
        rows[-1, 4] = growing[0, 4]
        rows = np.r_[rows, growing[1:]]
    displacement, loads, strain_energy, dead_work, released, growth = rows.T
    return Curve(
        displacement=displacement,
        load=loads,
        crack_length=model.initial_crack + growth,
        work=_integral(loads, displacement) + dead_work - dead_work[0] + strain_energy[0],
        strain_energy=strain_energy,
        dissipated=model.width * _integral(released, growth),
    )


def _rise(cracked: Cracked, load: float) -> Floats:
    """Rows of displacement, load, strain energy, dead work, and then G and growth, which are zero."""
    from scipy.interpolate import PchipInterpolator

    solver = cracked.solver
    rest = cracked.rest
    shares = np.linspace(0, 1, 2 if solver.proportional else _LOADS)
    states = [rest, *(solver.solve(Control("load", share * load)) for share in shares[:0:-1])]
    states.sort(key=lambda state: state.load)
    dead_load = solver.assembly.dead_load
    # Strain energy goes nearly as the square of the load, so its root is interpolated.
    known = [(s.displacement, s.load, np.sqrt(max(s.strain_energy, 0)), dead_load @ s.x, 0, 0) for s in states]
    rows = PchipInterpolator(shares, known)(np.linspace(0, 1, cracked.problem.loading.increments + 1))
    rows[:, 0] -= rows[0, 0]
    rows[:, 2] **= 2
    return np.asarray(rows)


def _growing(stages: list[Stage]) -> Floats:
    """The same columns, from the onset of the given crack's growth. There are no rows unless it grows."""
    from scipy.interpolate import PchipInterpolator

    start = stages[0].total_length
    onsets = {s.total_length - start: s.onset for s in stages if s.onset and s.total_length >= start}
    if len(onsets) < 2 or 0 not in onsets:
        return np.zeros((0, 6))
    solved = sorted(onsets)
    known = [
        (o.displacement, o.load, o.strain_energy, o.dead_work, o.released) for o in map(onsets.__getitem__, solved)
    ]
    places = np.linspace(0, len(solved) - 1, _BETWEEN * (len(solved) - 1) + 1)
    growth = np.interp(places, np.arange(len(solved)), solved)
    return np.column_stack([PchipInterpolator(solved, known)(growth), growth])


def _integral(y: Floats, x: Floats) -> Floats:
    return np.r_[0, np.cumsum((y[1:] + y[:-1]) / 2 * np.diff(x))]
