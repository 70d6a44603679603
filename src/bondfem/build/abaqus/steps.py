"""What a deck's steps prescribe, at each moment where something starts, turns or ends."""

from dataclasses import dataclass, field

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.abaqus.conditions import Amplitude, boundaries, point_loads, pressures, temperatures
from bondfem.build.abaqus.deck import Deck
from bondfem.build.abaqus.geometry import Geometry
from bondfem.build.abaqus.keywords import Keyword

_READERS = {"BOUNDARY": boundaries, "CLOAD": point_loads, "DLOAD": pressures, "DSLOAD": pressures}

Key = tuple[str, int | tuple[int, ...]]  # the keyword's name, and a dof or a face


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
    # Each condition that holds: its magnitude, and its amplitude if it still varies.
    active: dict[Key, list[tuple[float, Amplitude | None]]] = {}
    for keyword in deck.named("BOUNDARY"):
        for row, dofs, value in boundaries(keyword, geometry):
            if value:
                raise keyword.fault("cannot move a node before the first *Step; put it in a step", row)
            active |= {("BOUNDARY", dof): [(0.0, None)] for dof in dofs.tolist()}
    steps, clock, now = list[Step](), 0.0, initial
    for head, *keywords in deck.steps:
        period, increments = _procedure(head, keywords)
        before = {key: float(values[-1]) for key, values in steps[-1].values.items()} if steps else {}
        renewed = {keyword.name for keyword in keywords if keyword.word("op", "") == "NEW"}
        active = {
            key: terms if any(a and a.total_time for _, a in terms) else [(before.get(key, 0.0), None)]
            for key, terms in active.items()
            if key[0] not in renewed
        }
        active |= _conditions(keywords, deck, geometry)
        now = _temperature(keywords, geometry, initial if "TEMPERATURE" in renewed else now)
        amplitudes = {id(a): a for terms in active.values() for _, a in terms if a}
        breaks = np.concatenate([[0, period], *(a.times - clock * a.total_time for a in amplitudes.values())])
        times = np.unique(np.clip(breaks, 0, period))
        times = np.sort(np.r_[times, times[:-1] + 0.3 * np.diff(times)])  # a moment between shows unlike curves
        shares = {key: a.at(times + clock * a.total_time) for key, a in amplitudes.items()}
        ramp = np.ones(len(times)) if head.word("amplitude", "") == "STEP" else times / period
        values = {}
        for key in [*active, *(key for key in before if key not in active and key[0] != "BOUNDARY")]:
            terms = active.get(key, [(0.0, None)])
            ramped = [value for value, a in terms if a is None]
            if key in before or any(value for value, _ in terms):
                start = before.get(key, 0.0) * (1 - ramp) if ramped else 0.0
                values[key] = start + sum(ramped) * ramp + sum(value * shares[id(a)] for value, a in terms if a)
        nonlinear = head.options.get("NLGEOM", "NO").upper() != "NO" or any(step.nonlinear for step in steps)
        held = {dof for name, dof in active if name == "BOUNDARY" and isinstance(dof, int)}
        causes = {keyword.name: keyword for keyword in keywords}
        steps.append(Step(head, nonlinear, increments, held, values, now - initial, causes, len(times)))
        clock += period
    return steps


def _procedure(head: Keyword, keywords: list[Keyword]) -> tuple[float, int]:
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
    static = [keyword for keyword in keywords if keyword.name == "STATIC"]
    if len(static) != 1:
        raise head.fault("needs one *Static; no other procedure is supported")
    static[0].allow("direct")
    first, period, _, longest = [*next(iter(static[0].table()), []), 0.0, 0.0, 0.0, 0.0][:4]
    if period < 0:
        raise static[0].fault("has a negative time period; mend it")
    longest = first if "DIRECT" in static[0].options else longest
    return period or 1.0, int(min((period or 1.0) / longest, 1000)) if longest > 0 else 1


def _conditions(
    keywords: list[Keyword], deck: Deck, geometry: Geometry
) -> dict[Key, list[tuple[float, Amplitude | None]]]:
    """Within a step, loads on one dof or face add up."""
    found: dict[Key, list[tuple[float, Amplitude | None]]] = {}
    for keyword in (keyword for keyword in keywords if keyword.name in _READERS):
        amplitude = Amplitude.named_by(keyword, deck)
        for row, places, value in _READERS[keyword.name](keyword, geometry):
            term = (1.0 if amplitude and amplitude.absolute else value, amplitude)
            for place in places.tolist():
                terms = found.setdefault((keyword.name, place if places.ndim == 1 else tuple(place)), [])
                if keyword.name != "BOUNDARY" or not terms:
                    terms.append(term)
                elif terms[0][0] != term[0]:
                    node = geometry.title("node", place // 2)
                    raise keyword.fault(
                        f"gives dof {place % 2 + 1} of node {node} two values in one step; keep one", row
                    )
    return found


def _temperature(keywords: list[Keyword], geometry: Geometry, before: Floats) -> Floats:
    now = before.copy()
    for keyword in keywords:
        if keyword.name == "TEMPERATURE":
            keyword.allow(op=("MOD", "NEW"))
            temperatures(keyword, geometry, now)
    return now
