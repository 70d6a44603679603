"""What a deck's steps prescribe, at each moment where something starts, turns or ends."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.abaqus.conditions import Amplitude, boundaries, point_loads, pressures, temperatures
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import Geometry
from bondfem.build.abaqus.keywords import Keyword, padded

_READERS = {"BOUNDARY": boundaries, "CLOAD": point_loads, "DLOAD": pressures, "DSLOAD": pressures}
_MOST_INCREMENTS = 1000  # guards against a tiny time increment that would make the run endless
# Each interval gets one more moment, this far into it. Halfway would not do, since a smooth step meets a ramp there.
_BETWEEN_BREAKS = 0.3

Key = tuple[str, int | tuple[int, ...]]  # the keyword's name, and a dof or a face
_Term = tuple[float, Amplitude | None]  # a magnitude, and its amplitude unless it follows the step's ramp
_Conditions = dict[Key, list[_Term]]


@dataclass
class Step:
    keyword: Keyword
    nonlinear: bool
    increments: int  # the least number that Abaqus would take
    held: set[int]  # dofs with a boundary condition
    values: dict[Key, Floats]  # at each of its moments
    temperature: Floats  # of each node at its end, above the initial one
    causes: dict[str, Keyword] = field(default_factory=dict)  # the last keyword of each name
    moments: int = 1


def read_steps(deck: Deck, geometry: Geometry) -> list[Step]:
    initial = np.zeros(len(geometry.points))
    for keyword in deck.named("INITIALCONDITIONS"):
        keyword.allow(type=("TEMPERATURE",))
        temperatures(keyword, geometry, initial)
    active = _initial_boundaries(deck, geometry)
    temperature = initial
    total_time = 0.0
    steps: list[Step] = []
    for head, *keywords in deck.steps:
        period, increments = _procedure(head, keywords)
        before = {key: float(values[-1]) for key, values in steps[-1].values.items()} if steps else {}
        renewed = {keyword.name for keyword in keywords if keyword.word("op", "") == "NEW"}
        active = _carried_over(active, before, renewed) | _conditions(keywords, deck, geometry)
        if "TEMPERATURE" in renewed:
            temperature = initial
        temperature = _temperature(keywords, geometry, temperature)

        # Many conditions share one amplitude, which is worked out once.
        amplitudes = {id(amplitude): amplitude for terms in active.values() for _, amplitude in terms if amplitude}
        times = _moments(amplitudes.values(), total_time, period)
        factors = {key: each.at(times + _start_time(each, total_time)) for key, each in amplitudes.items()}
        ramp = np.ones(len(times)) if head.word("amplitude", "") == "STEP" else times / period

        asks_nonlinear = head.options.get("NLGEOM", "NO").upper() != "NO"
        step = Step(
            keyword=head,
            nonlinear=asks_nonlinear or any(earlier.nonlinear for earlier in steps),
            increments=increments,
            held={dof for name, dof in active if name == "BOUNDARY" and isinstance(dof, int)},
            values=_values(active, before, ramp, factors),
            temperature=temperature - initial,
            causes={keyword.name: keyword for keyword in keywords},
            moments=len(times),
        )
        steps.append(step)
        total_time += period
    return steps


def _initial_boundaries(deck: Deck, geometry: Geometry) -> _Conditions:
    held: _Conditions = {}
    for keyword in deck.named("BOUNDARY"):
        for row, dofs, value in boundaries(keyword, geometry):
            if value:
                raise keyword.fault("cannot move a node before the first *Step; put it in a step", row)
            held |= {("BOUNDARY", dof): [(0.0, None)] for dof in dofs.tolist()}
    return held


def _carried_over(active: _Conditions, before: dict[Key, float], renewed: set[str]) -> _Conditions:
    """The conditions that op=NEW leaves in force. Each keeps its last value, unless it follows the total time."""
    carried: _Conditions = {}
    for key, terms in active.items():
        if key[0] in renewed:
            continue
        still_varies = any(amplitude and amplitude.total_time for _, amplitude in terms)
        carried[key] = terms if still_varies else [(before.get(key, 0.0), None)]
    return carried


def _start_time(amplitude: Amplitude, total_time: float) -> float:
    """The time on an amplitude's own clock at the start of a step."""
    return total_time if amplitude.total_time else 0.0


def _moments(amplitudes: Iterable[Amplitude], total_time: float, period: float) -> Floats:
    """The times at which the step or an amplitude turns, and one between each two to tell unlike curves apart."""
    turns = [amplitude.times - _start_time(amplitude, total_time) for amplitude in amplitudes]
    breaks = np.concatenate([[0, period], *turns])
    breaks = np.unique(np.clip(breaks, 0, period))
    between = breaks[:-1] + _BETWEEN_BREAKS * np.diff(breaks)
    return np.sort(np.r_[breaks, between])


def _values(
    active: _Conditions, before: dict[Key, float], ramp: Floats, factors: dict[int, Floats]
) -> dict[Key, Floats]:
    """Each condition's value at each moment. `factors` holds those of the amplitudes, by their `id`.

    A load that was removed ramps down to zero. A condition that has only ever been zero is left out.
    """
    removed_loads = [key for key in before if key not in active and key[0] != "BOUNDARY"]
    values = {}
    for key in [*active, *removed_loads]:
        terms = active.get(key, [(0.0, None)])
        if key not in before and not any(value for value, _ in terms):
            continue
        ramped = [value for value, amplitude in terms if amplitude is None]
        fading = before.get(key, 0.0) * (1 - ramp) if ramped else 0.0
        varying = sum(value * factors[id(amplitude)] for value, amplitude in terms if amplitude)
        values[key] = fading + sum(ramped) * ramp + varying
    return values


def _procedure(head: Keyword, keywords: list[Keyword]) -> tuple[float, int]:
    """A step's time period, and the least number of increments that Abaqus would take."""
    head.allow(
        "name",
        "inc",
        "unsymm",
        "extrapolation",
        "convertsdi",
        "solver",
        nlgeom=("YES", "NO", ""),
        amplitude=("RAMP", "STEP"),
    )
    procedures = [keyword for keyword in keywords if keyword.name == "STATIC"]
    if len(procedures) != 1:
        raise head.fault("needs one *Static; no other procedure is supported")
    static = procedures[0]
    static.allow("direct")
    rows = static.table()
    first_increment, period, _, longest_increment = padded(rows[0] if rows else [], 4, 0.0)
    if period < 0:
        raise static.fault("has a negative time period; mend it")
    period = period or 1.0
    if "DIRECT" in static.options:
        longest_increment = first_increment
    if longest_increment <= 0:
        return period, 1
    return period, int(min(period / longest_increment, _MOST_INCREMENTS))


def _conditions(keywords: list[Keyword], deck: Deck, geometry: Geometry) -> _Conditions:
    """The conditions that a step gives. Within a step, loads on one dof or face add up."""
    found: _Conditions = {}
    for keyword in keywords:
        if keyword.name not in _READERS:
            continue
        amplitude = Amplitude.named_by(keyword, deck)
        for row, places, value in _READERS[keyword.name](keyword, geometry):
            magnitude = 1.0 if amplitude and amplitude.absolute else value
            for place in places.tolist():
                key = (keyword.name, place if places.ndim == 1 else tuple(place))
                terms = found.setdefault(key, [])
                if keyword.name != "BOUNDARY" or not terms:
                    terms.append((magnitude, amplitude))
                elif terms[0][0] != magnitude:
                    node, axis = divmod(place, 2)
                    title = geometry.title("node", node)
                    raise keyword.fault(f"gives dof {axis + 1} of node {title} two values in one step; keep one", row)
    return found


def _temperature(keywords: list[Keyword], geometry: Geometry, before: Floats) -> Floats:
    now = before.copy()
    for keyword in keywords:
        if keyword.name == "TEMPERATURE":
            keyword.allow(op=("MOD", "NEW"))
            temperatures(keyword, geometry, now)
    return now
