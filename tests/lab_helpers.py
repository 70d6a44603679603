"""Test curves from textbook formulas, written out here so that they owe nothing to the code under test."""

import warnings

import numpy as np

import bondfem as bf
from bondfem.api import lab as lab_api

WIDTH, THICKNESS, E1, E2, G13 = 20.0, 2.0, 120000.0, 9000.0, 4500.0
ARMS = bf.Adherend(thickness=THICKNESS, E1=E1, E2=E2, G12=G13, nu12=0.3, nu23=0.4)
STRESS = bf.Analysis(plane="stress")
GAMMA = 1.18 * np.sqrt(E1 * E2) / G13
DELTA = THICKNESS * np.sqrt(E1 / (11 * G13) * (3 - 2 * (GAMMA / (1 + GAMMA)) ** 2))
RIGIDITY = E1 * WIDTH * THICKNESS**3

DCB = bf.Case(specimen=bf.DCB(length=150, crack=50, width=WIDTH), adherend=ARMS, analysis=STRESS)
ENF = bf.Case(specimen=bf.ENF(span=120, crack=44, width=WIDTH), adherend=ARMS, analysis=STRESS)


def grown(compliance, critical_load, start, end, rows):
    """Straight up to the critical load, then along it. `compliance` and `critical_load` take the crack length."""
    crack = np.r_[np.full(rows // 2, start), np.linspace(start, end, rows - rows // 2)]
    load = critical_load(crack) * np.r_[np.linspace(0, 1, rows // 2, endpoint=False), np.ones(rows - rows // 2)]
    return {"displacement": compliance(crack) * load, "load": load, "crack_length": crack}


def dcb_curve(toughness=0.5, rows=200, crack=50.0, width=WIDTH, delta=DELTA, shear=False):
    """`toughness` may be a function of the crack's growth. The beams of cbbm have `shear`; those of cbt do not."""
    rigidity, sliding = RIGIDITY * width / WIDTH, shear * 12 / (5 * width * THICKNESS * G13)

    def compliance(a):
        return 8 * (a + delta) ** 3 / rigidity + sliding * (a + delta)

    def critical_load(a):
        resistance = toughness(a - crack) if callable(toughness) else toughness
        return np.sqrt(2 * width * resistance / (24 * (a + delta) ** 2 / rigidity + sliding))

    return grown(compliance, critical_load, crack, crack + 40, rows)


def enf_curve(toughness=1.2, rows=200, delta=0.42 * DELTA, shear=False):
    sliding = shear * 3 * 60 / (10 * G13 * WIDTH * THICKNESS)
    return grown(
        lambda a: (3 * (a + delta) ** 3 + 2 * 60.0**3) / (8 * RIGIDITY) + sliding,
        lambda a: 4 * np.sqrt(toughness * WIDTH * RIGIDITY) / (3 * (a + delta)),
        44.0,
        57.0,
        rows,
    )


def mmb_test(lever, toughness, weight=0.0, centre=0.0):
    """ASTM D6671. `toughness` takes the mode mix. Returns the case, the curve and the mix."""
    L, c = 50.0, lever

    def loads(P):
        return P * (3 * c - L) + weight * (3 * centre - L), P * (c + L) + weight * (centre + L)

    def rates(P, a):
        scale = 16 * WIDTH * RIGIDITY * L**2
        return 12 * (loads(P)[0] * (a + DELTA)) ** 2 / scale, 9 * (loads(P)[1] * (a + 0.42 * DELTA)) ** 2 / scale

    def travel(P, a):
        opened = 8 * (a + DELTA) ** 3 * (3 * c - L) * loads(P)[0]
        bent = (6 * (a + 0.42 * DELTA) ** 3 + 4 * L**3) * (c + L) * loads(P)[1]
        return (opened + bent) / (16 * L**2 * RIGIDITY)

    def critical_load(a):
        P = np.full(len(a), 100.0)
        for _ in range(100):
            first, second = rates(P, a)
            P *= np.sqrt(toughness(second / (first + second)) / (first + second))
        return P

    curve = grown(lambda a: 0 * a, critical_load, 35.0, 47.0, 200)
    curve["displacement"] = travel(curve["load"], curve["crack_length"]) - travel(0.0, 35.0)
    first, second = rates(curve["load"][150], curve["crack_length"][150])
    specimen = bf.MMB(span=100, crack=35, width=WIDTH, lever=lever, lever_weight=weight, lever_centre=centre)
    return bf.Case(specimen=specimen, adherend=ARMS, analysis=STRESS), curve, second / (first + second)


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bf.ResultWarning)
        return function(*arguments, **options)


def reduce(*arguments, **options):
    return quietly(lab_api.reduce, *arguments, **options)


def reduce_one(*arguments, **options):
    (specimen,) = reduce(*arguments, **options).specimens
    return specimen


def write_curve(path, curve, header="Displacement (mm),Load (N)"):
    rows = (f"{x:.8g},{load:.8g}" for x, load in zip(curve["displacement"], curve["load"], strict=True))
    path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return path
