"""Plots the strength of de Moura's single lap against its overlap."""

import matplotlib.pyplot as plt

import bondfem as bf

overlaps = range(10, 81, 10)
strengths = []
for overlap in overlaps:
    case = bf.Case(
        specimen=bf.SingleLap(length=240, overlap=overlap, width=15),
        adherend=bf.Adherend(thickness=2.5, material="Texipreg HS 160 RM"),
        adhesive=bf.Adhesive(thickness=0.2, material="Araldite 2015 (de Moura)"),
    )
    result = bf.run(case)
    strengths.append(result.peak_load)
    print(f"overlap {overlap} mm: {result.peak_load:.0f} N")

figure, ax = plt.subplots(figsize=(6.4, 4), layout="constrained")
ax.plot(overlaps, strengths, "o-", label="Finite elements (simulated)")
ax.axline(
    (0, 0),
    slope=result.case.bond.strength[1] * 15,
    color="grey",
    ls="--",
    label="Whole bond at its shear strength",
)
ax.set(xlabel="Overlap (mm)", ylabel="Strength (N)", xlim=(0, 85), ylim=(0, 1.1 * max(strengths)))
ax.legend(frameon=False, loc="lower right")
figure.savefig("strength-against-overlap.png", dpi=110)
