"""Prints the tables of docs/verification.md.

python benchmarks/verification.py
"""

from pathlib import Path

import numpy as np
from debonding import table

import bondfem as bf
from bondfem.analytical.beam import Beam, BeamTest
from bondfem.materials.criteria import mixed_toughness

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def run(name, overrides=None):
    return bf.run(bf.load_case(EXAMPLES / f"{name}.toml", overrides))


def compared(case, quantity, reference, ours):
    return [case, quantity, f"{reference:g}", f"{ours:.5g}", f"{100 * (ours / reference - 1):+.2f} %"]


def references():
    for name, values in (("dcb-araldite", (26.14, 73.5, 44.4)), ("enf-araldite", (63.3, 659.0, 608.2))):
        result = run(name)
        ours = result.initial_stiffness, result.peak_load, result.curve.load[-1]
        for row in zip(("stiffness (N/mm)", "peak (N)", "final load (N)"), values, ours, strict=True):
            yield compared(name, *row)
    result = run("dcb-speed")
    curve = result.curve
    yield compared("dcb-speed", "load at 2.22 mm (N)", 6.719, np.interp(2.22, curve.displacement, curve.load))
    yield compared("dcb-speed", "peak (N)", 6.7316, result.peak_load)
    yield compared("dcb-speed", "final load (N)", 4.086, curve.load[-1])
    for strength, peak in ((57, 61.5), (1.7, 49.5)):
        ours = run("dcb-alfano", {"bond.strength": [strength, strength]}).peak_load
        yield compared("dcb-alfano", f"peak at strength {strength} (N)", peak, ours)


def mmb(lever):
    """The range of our load's difference from beam theory, for cracks up to 47 mm."""
    curve = run("mmb-im7", {"specimen.lever": lever, "analysis.displacement": None}).curve
    test = BeamTest.mmb(Beam(25.4, 2.25, 161000, 1.954), 100.8, lever)
    cracks = np.linspace(25.4, 50.4, 500)
    load = test.critical_load(cracks, lambda mix: mixed_toughness(mix, (0.212, 0.774), "bk", 2.1))
    displacement = test.displacement(load, cracks)
    growing = (curve.crack_length > 25.4) & (curve.crack_length < 47)
    stable, past_turn = np.argmin(displacement), growing & (curve.crack_length > 35)
    ratios = (
        curve.load[growing] / np.interp(curve.crack_length[growing], cracks, load),
        curve.load[past_turn] / np.interp(curve.displacement[past_turn], displacement[stable:], load[stable:]),
    )
    return [f"{lever}", *(f"{100 * (r.min() - 1):+.1f} to {100 * (r.max() - 1):+.1f} %" for r in ratios)]


def lap(overlap):
    coarse, fine = (run("single-lap-araldite", {"specimen.overlap": overlap, "mesh.refine": r}) for r in (1, 2))
    change = 100 * (fine.peak_load / coarse.peak_load - 1)
    figures = f"{coarse.peak_load:.0f}", f"{change:+.2f} %", f"{coarse.crack_growth:.1f}"
    return [f"{overlap}", *figures, f"{100 * coarse.energy_error:.2f} %"]


if __name__ == "__main__":
    table(["case", "quantity", "reference", "bondfem", "difference"], *references())
    table(["lever (mm)", "at equal crack length", "at equal displacement"], *map(mmb, (92.9, 41.3, 27.3)))
    table(
        ["overlap (mm)", "peak (N)", "with `mesh.refine = 2`", "crack growth (mm)", "energy error"],
        *map(lap, range(10, 81, 10)),
    )
