"""Seeded random cases over the range of real joints."""

import numpy as np

from bondfem.case.case import Case
from bondfem.errors import InputError

METALS = [{"E": 70000, "nu": 0.33}, {"E": 210000, "nu": 0.3}]
COMPOSITES = [{"material": name} for name in ("IM7/8552", "Texipreg HS 160 RM", "T300/5208")]


def random_case(seed):
    rng = np.random.default_rng(seed)
    kind = ["dcb", "enf", "mmb", "single-lap"][seed % 4]
    while True:
        try:
            return Case(**_draw(rng, kind))
        except InputError:  # a toughness too small for the strength and stiffness
            continue


def _draw(rng, kind):
    def between(low, high):
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def adherend():
        return {"thickness": between(1.5, 6), **pick(*METALS, *COMPOSITES)}

    span, overlap = between(80, 200), between(8, 80)
    bend = {"span": span, "crack": span * between(0.08, 0.38), "overhang": pick(0, 10)}
    specimen = {
        "dcb": {"length": span, "crack": span * between(0.15, 0.5)},
        "enf": bend,
        "mmb": {**bend, "lever": span * between(0.2, 1.1)},
        "single-lap": {
            "length": overlap + between(80, 200),
            "overlap": overlap,
            "crack": pick(0, 0, overlap / 10),
            **pick({"ends": "pinned"}, {"grip": 20}, {}),
        },
    }[kind]
    strength, toughness = between(5, 70), between(0.1, 4)
    bond = {
        "law": pick("triangular", "trapezoidal"),
        "strength": [strength, strength * between(0.7, 1.5)],
        "toughness": [toughness, toughness * between(1, 6)],
        **pick({}, {"exponent": 2}, {"criterion": "bk", "exponent": between(1, 3)}),
    }
    case = {
        "specimen": {"kind": kind, "width": 25, **specimen},
        "adherend": pick(adherend(), adherend(), {"upper": adherend(), "lower": adherend()}),
        "bond": bond,
    }
    if rng.random() < 0.75:
        case["adhesive"] = {"thickness": between(0.05, 2), "E": between(400, 5000), "nu": 0.35}
    return case
