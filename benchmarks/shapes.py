"""The seeded joints of benchmarks/campaign_shapes.py: each is a gmsh script and a case with default solver settings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

import bondfem as bf

Point = tuple[float, float]
Table = dict[str, Any]

ALUMINIUM = {"E": 70000, "nu": 0.33}
TITANIUM = {"E": 110000, "nu": 0.34}
STEEL = {"E": 210000, "nu": 0.3}
GLASS_LAMINATE = {"E": 22000, "nu": 0.28}  # quasi-isotropic, so it needs no axes round a bend
CARBON_LAMINATE = {"E": 55000, "nu": 0.3}
ADHERENDS = (ALUMINIUM, TITANIUM, STEEL, GLASS_LAMINATE, CARBON_LAMINATE)
MOST_BOND_ELEMENTS = 110  # a joint that needs more is drawn again, to keep the campaign short


@dataclass(frozen=True)
class Arc:
    """In an outline, joins the points on either side by an arc of under half a turn."""

    centre: Point


@dataclass(frozen=True)
class Joint:
    outlines: dict[str, list[Point | Arc]]  # parts are bonded wherever they share a side
    tables: Table
    bond_length: float
    bond_size: float
    far_size: float
    most_elements: int = MOST_BOND_ELEMENTS
    holes: tuple[tuple[str, str], ...] = ()  # (part, the part inside it)


def _between(rng: Generator, low: float, high: float) -> float:
    """Uniform in the logarithm, to three figures."""
    value = math.exp(rng.uniform(math.log(low), math.log(high)))
    return float(f"{value:.3g}")


def _pick(rng: Generator, *choices: Any) -> Any:
    return choices[rng.integers(len(choices))]


def _direction(rng: Generator, low: float, high: float) -> list[float]:
    """A unit vector between two angles, in degrees from x."""
    angle = math.radians(rng.uniform(low, high))
    return [math.cos(angle), math.sin(angle)]


def _bond(rng: Generator, strengths: Point = (10, 40), toughnesses: Point = (0.15, 2)) -> Table:
    strength = _between(rng, *strengths)
    toughness = _between(rng, *toughnesses)
    return {
        "law": _pick(rng, "triangular", "trapezoidal"),
        "strength": [strength, strength * _between(rng, 0.8, 1.5)],
        "toughness": [toughness, toughness * _between(rng, 1, 4)],
    }


def _bond_size(bond: Table, modulus: float, thickness: float) -> float:
    """Near the size of docs/theory.md, so that few scripts are meshed twice."""
    modes = zip(bond["strength"], bond["toughness"], strict=True)
    bulk = min(modulus * toughness / strength**2 for strength, toughness in modes)
    slender = bulk**0.25 * thickness**0.75
    zone = min(bulk, slender) / 2
    if bond["law"] == "trapezoidal":
        zone /= 2
    return min(zone / 2.2, thickness / 3.2)


def bracket(rng: Generator) -> Joint:
    """An angle with its foot on a clamped plate, pulled by the top of its leg."""
    plate = _between(rng, 2, 6)
    wall = _between(rng, 1.5, 4)
    radius = wall * _between(rng, 1.8, 3.5)  # of the outside of the bend
    toe = radius + _between(rng, 10, 30)
    top = radius + _between(rng, 10, 30)
    left = -_between(rng, 8, 25)
    right = toe + _between(rng, 8, 25)
    plate_material = _pick(rng, *ADHERENDS)
    angle_material = _pick(rng, *ADHERENDS)
    bond = _bond(rng)
    outlines = {
        "plate": [(left, -plate), (right, -plate), (right, 0), (toe, 0), (radius, 0), (left, 0)],
        "angle": _angle(1, wall, radius, toe, top),
    }
    tables = {
        "region": [{"group": "plate", **plate_material}, {"group": "angle", **angle_material}],
        "interface": [{"between": ["plate", "angle"]}],
        "support": [{"x": left}, {"x": right}],
        "load": [{"y": top, "direction": _direction(rng, 45, 135), "pin": True}],
        "bond": bond,
    }
    size = _bond_size(bond, min(plate_material["E"], angle_material["E"]), min(plate, wall))
    return Joint(outlines, tables, toe - radius, size, min(plate, wall))


def _angle(side: int, wall: float, radius: float, toe: float, top: float) -> list[Point | Arc]:
    """An L with its back on x = 0 and its foot on y = 0, pointing to the `side` of x."""
    bend = Arc((side * radius, radius))
    outside = [(0, top), (0, radius), bend, (side * radius, 0), (side * toe, 0)]
    inside = [(side * toe, wall), (side * radius, wall), bend, (side * wall, radius), (side * wall, top)]
    return outside + inside


def tee(rng: Generator) -> Joint:
    """Two angles back to back on a skin, with a filler under their bends, pulled off by the web."""
    skin = _between(rng, 2, 5)
    wall = _between(rng, 1.5, 3.5)
    radius = wall * _between(rng, 1.8, 3)
    toe = radius + _between(rng, 8, 20)
    top = radius + _between(rng, 6, 18)
    end = toe + _between(rng, 8, 25)
    skin_material = _pick(rng, *ADHERENDS)
    angle_material = _pick(rng, *ADHERENDS)
    filler_material = {"E": _between(rng, 1500, 9000), "nu": 0.35}
    bond = _bond(rng)
    face = [(x, 0) for x in (end, toe, radius, -radius, -toe, -end)]
    outlines = {
        "skin": [(-end, -skin), (end, -skin), *face],
        "left": _angle(-1, wall, radius, toe, top),
        "right": _angle(1, wall, radius, toe, top),
        "filler": [(-radius, 0), (radius, 0), Arc((radius, radius)), (0, radius), Arc((-radius, radius))],
    }
    pairs = [("skin", "left"), ("skin", "right"), ("left", "right")]
    pairs += [("filler", part) for part in ("skin", "left", "right")]
    tables = {
        "region": [
            {"group": "skin", **skin_material},
            {"group": ["left", "right"], **angle_material},
            {"group": "filler", **filler_material},
        ],
        "interface": [{"between": list(pair)} for pair in pairs],
        "support": [{"x": -end}, {"x": end}],
        "load": [{"y": top, "direction": _direction(rng, 60, 120), "pin": _pick(rng, True, False)}],
        "bond": bond,
    }
    length = 2 * toe + math.pi * radius + top - radius
    size = _bond_size(bond, filler_material["E"], min(skin, wall))  # the softest part has the shortest zone
    return Joint(outlines, tables, length, size, min(skin, wall))


def doubler(rng: Generator) -> Joint:
    """Half of a skin with a tapered or stepped doubler, bent away from it until the tip peels."""
    skin = _between(rng, 1.5, 4)
    thickness = skin * _between(rng, 0.8, 1.6)
    length = _between(rng, 20, 45)
    runout = length * _between(rng, 0.2, 0.5)
    free = _between(rng, 10, 30)
    end = length + free
    if _pick(rng, "tapered", "stepped") == "tapered":
        edge = [(length, thickness * _between(rng, 0.25, 0.6)), (length - runout, thickness)]
    else:
        steps = _pick(rng, 2, 3)
        edge = []
        for step in range(steps):
            x = length - runout * step / (steps - 1)
            edge += [(x, thickness * step / steps), (x, thickness * (step + 1) / steps)]
        edge = edge[1:]  # the first is the tip, which the outline has already
    skin_material = _pick(rng, *ADHERENDS)
    doubler_material = _pick(rng, skin_material, _pick(rng, *ADHERENDS))
    bond = _bond(rng, toughnesses=(0.15, 1))
    direction = _direction(rng, -120, -60)
    # The skin never parts, so the run needs an end: beam theory's deflection for a crack as long as the doubler.
    rigidity = skin_material["E"] * skin**3 / 12
    moment = math.sqrt(2 * rigidity * np.mean(bond["toughness"]))
    deflection = moment * end**2 / (3 * rigidity)
    outlines = {
        "skin": [(0, -skin), (end, -skin), (end, 0), (length, 0), (0, 0)],
        "doubler": [(0, 0), (length, 0), *edge, (0, thickness)],
    }
    tables = {
        "region": [{"group": "skin", **skin_material}, {"group": "doubler", **doubler_material}],
        "interface": [{"between": ["skin", "doubler"]}],
        "support": [{"x": 0}],
        "load": [{"x": end, "direction": direction, "displacement": 2 * deflection, "pin": True}],
        "bond": bond,
    }
    size = _bond_size(bond, min(skin_material["E"], doubler_material["E"]), min(skin, thickness))
    return Joint(outlines, tables, length, size, skin)


def curved(rng: Generator) -> Joint:
    """A curved strap on the outside or inside of a clamped shell, peeled by a straight tail."""
    radius = _between(rng, 15, 60)
    shell = _between(rng, 2.5, 6)
    strap = _between(rng, 1.5, 3.5)
    side = _pick(rng, 1, -1)  # 1 puts the strap outside
    length = min(_between(rng, 15, 45), 1.6 * radius)
    sweep = length / radius
    margin = _between(rng, 3, 8) / radius
    tail = _between(rng, 4, 15) if side > 0 else _between(rng, 2, 0.3 * radius)
    centre = Arc((0, -side * radius))

    def on(angle: float, height: float) -> Point:
        distance = radius + side * height
        return (distance * math.sin(angle), side * (distance * math.cos(angle) - radius))

    # The shell stops under the tail, which would otherwise cut into a concave one.
    root = [on(sweep + margin, -shell), on(sweep + margin, 0)]
    outlines = {
        "shell": [(0, 0), (0, -shell), centre, *root, centre, on(sweep, 0), centre],
        "strap": [(-tail, 0), (0, 0), centre, on(sweep, 0), on(sweep, strap), centre, (0, strap), (-tail, strap)],
    }
    shell_material = _pick(rng, *ADHERENDS)
    strap_material = _pick(rng, *ADHERENDS)
    bond = _bond(rng)
    tables = {
        "region": [{"group": "shell", **shell_material}, {"group": "strap", **strap_material}],
        "interface": [{"between": ["shell", "strap"]}],
        "support": [{"line": [list(point) for point in root]}],
        "load": [{"x": -tail, "direction": _direction(rng, 60, 135), "pin": True}],
        "bond": bond,
    }
    size = _bond_size(bond, min(shell_material["E"], strap_material["E"]), min(shell, strap))
    return Joint(outlines, tables, length, size, min(shell, strap))


def inclusion(rng: Generator) -> Joint:
    """A stiff disc, off the centre of a polymer plate that is stretched by a given displacement."""
    radius = _between(rng, 3, 10)
    width = radius * _between(rng, 1.5, 2.5)  # these two are half sides
    height = radius * _between(rng, 1.8, 3)
    x, y = (float(offset) for offset in radius * rng.uniform(-0.2, 0.2, 2))
    matrix = {"E": _between(rng, 2000, 10000), "nu": 0.35}
    bond = _bond(rng, strengths=(15, 50), toughnesses=(0.03, 0.3))
    # The plate never parts, so the run ends well past the strains that strength and toughness each ask for.
    by_strength = bond["strength"][0] / matrix["E"]
    by_toughness = math.sqrt(bond["toughness"][0] / (matrix["E"] * radius))
    stretch = 2 * height * max(by_strength, by_toughness) * _between(rng, 2, 3)
    along = _direction(rng, 70, 110)
    rim = [(x + radius, y), (x, y + radius), (x - radius, y), (x, y - radius)]
    outlines = {
        "plate": [(-width, -height), (width, -height), (width, height), (-width, height)],
        "disc": [item for point in rim for item in (point, Arc((x, y)))],
    }
    tables = {
        "region": [{"group": "plate", **matrix}, {"group": "disc", **_pick(rng, ALUMINIUM, TITANIUM, STEEL)}],
        "interface": [{"between": ["plate", "disc"]}],
        "support": [{"y": -height}],
        "load": [{"y": height, "ux": stretch * along[0], "uy": stretch * along[1]}],
        "bond": bond,
    }
    size = min(_bond_size(bond, matrix["E"], radius), radius / 6)
    # A disc is meshed finely right through, so it can afford fewer elements on its rim.
    return Joint(
        outlines, tables, 2 * math.pi * radius, size, radius * 0.8, most_elements=60, holes=(("plate", "disc"),)
    )


FAMILIES: tuple[Callable[[Generator], Joint], ...] = (bracket, tee, doubler, curved, inclusion)


def _sides(outline: list[Point | Arc]) -> list[tuple[Point, Point, Point | None]]:
    """The start, end and centre of each side; a straight one has no centre."""
    sides = []
    start = outline[0]
    for before, item in pairwise([*outline, start]):
        if not isinstance(item, Arc):
            sides.append((start, item, before.centre if isinstance(before, Arc) else None))
            start = item
    return sides


def script(joint: Joint, quads: bool) -> str:
    points: dict[Point, int] = {}
    curves: dict[tuple[int, ...], int] = {}
    loops: dict[str, list[int]] = {}
    bonded: set[int] = set()
    for name, outline in joint.outlines.items():
        loops[name] = []
        for start, end, centre in _sides(outline):
            path = (start, end) if centre is None else (start, centre, end)
            tags = tuple(points.setdefault(point, len(points) + 1) for point in path)
            if tags in curves or tags[::-1] in curves:
                bonded.update(tags)
            if tags[::-1] in curves:
                loops[name].append(-curves[tags[::-1]])
            else:
                loops[name].append(curves.setdefault(tags, len(curves) + 1))
    for _, inner in joint.holes:
        bonded.update(points[start] for start, _, _ in _sides(joint.outlines[inner]))

    lines = []
    for (x, y), tag in points.items():
        size = joint.bond_size if tag in bonded else joint.far_size
        lines.append(f"Point({tag}) = {{{x}, {y}, 0, {size}}};")
    for tags, tag in curves.items():
        kind = "Line" if len(tags) == 2 else "Circle"
        lines.append(f"{kind}({tag}) = {_braced(tags)};")
    parts = {name: tag for tag, name in enumerate(loops, 1)}
    lines += [f"Curve Loop({tag}) = {_braced(loops[name])};" for name, tag in parts.items()]
    for name, tag in parts.items():
        holes = [parts[inner] for outer, inner in joint.holes if outer == name]
        lines.append(f"Plane Surface({tag}) = {_braced([tag, *holes])};")
        lines.append(f'Physical Surface("{name}") = {{{tag}}};')
    if quads:
        lines.append("Mesh.RecombineAll = 1;")
    return "\n".join(lines) + "\n"


def _braced(tags: list[int] | tuple[int, ...]) -> str:
    return "{" + ", ".join(map(str, tags)) + "}"


def family_of(seed: int) -> str:
    return FAMILIES[seed % len(FAMILIES)].__name__


def shape_case(seed: int, folder: Path) -> bf.Case:
    """Writes the joint's script into `folder`, which must outlast the run."""
    rng = np.random.default_rng([10, seed])
    draw = FAMILIES[seed % len(FAMILIES)]
    joint = draw(rng)
    law = joint.tables["bond"]["law"]  # kept, or drawing again would favour the law that needs fewer elements
    while joint.bond_length > joint.most_elements * joint.bond_size or joint.tables["bond"]["law"] != law:
        joint = draw(rng)
    file = folder / f"{family_of(seed)}-{seed}.geo"
    file.write_text(script(joint, quads=_pick(rng, True, False)))
    return bf.Case(specimen={"kind": "mesh", "file": str(file), "width": 25}, **joint.tables)
