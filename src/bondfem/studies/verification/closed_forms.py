"""The closed forms against our own finite elements."""

from collections.abc import Iterator
from typing import Any

from bondfem.analyses.closed_form.formulas import formula
from bondfem.case.case import filled_case
from bondfem.studies.compare.specimens import by_fracture
from bondfem.studies.verification.check import Check, Topic, fracture_at, joint, run
from bondfem.studies.verification.fracture import YANG_CRACKS

_OURS = "our finite elements"
_SLENDER: dict[str, Any] = {
    "adherend": {"thickness": 2, "E": 70000, "nu": 0.32},
    "adhesive": {"thickness": 0.5, "E": 200, "nu": 0.16},
    "bond": {"stiffness": [200 / (1 - 0.16**2) / 0.5, 200 / 2.32 / 0.5]},
}


def _krenk() -> Iterator[Check]:
    lap = {"kind": "single-lap", "length": 400, "overlap": 80, "width": 35}
    for name, specimen, keys in (
        ("DCB", {"kind": "dcb", "length": 160, "crack": 80, "width": 35}, ("G_I",)),
        ("ENF", {"kind": "enf", "span": 320, "crack": 80, "width": 35}, ("G_II",)),
        ("pinned lap", lap | {"ends": "pinned"}, ("G_I", "G_II")),
        ("clamped lap", lap, ("G_I", "G_II")),
    ):
        changes = _SLENDER | {"specimen": specimen, "analysis": fracture_at(100, plane="stress")}
        ours, theory = run("dcb-araldite", **changes), formula("krenk", joint("dcb-araldite", **changes), 100)
        for key in keys:
            yield Check(name, f"Krenk's {key} (N/mm)", getattr(ours, key), _OURS, float(getattr(theory, key)), 0.03)


def _yang() -> Iterator[Check]:
    d1002 = {"specimen": {"kind": "single-lap", "length": 190, "overlap": 30, "width": 1, "crack": 3, "ends": "pinned"}}
    for name, changes, geometry in (("D3165", {}, "linear"), ("D1002", d1002, "linear"), ("D1002", d1002, "nonlinear")):
        analysis = fracture_at(200, *YANG_CRACKS, geometry=geometry)
        ours = run("notched-lap-crack", **changes, analysis=analysis).growth
        theory = run(
            "notched-lap-crack", **changes, analysis=analysis | {"kind": "closed-form", "model": "yang"}
        ).growth
        for crack, reference, found in zip(ours.crack, ours.G, theory.G, strict=True):
            tolerance = 0.15 if crack > 0.2 else None
            yield Check(
                f"{name}, {geometry}, crack {crack:g}", "Yang's G (N/mm)", reference, "our VCCT", found, tolerance
            )


def _edge_moment() -> Iterator[Check]:
    specimen = {"kind": "single-lap", "length": 600, "overlap": 60, "width": 25, "ends": "pinned"}
    adhesive = {"thickness": 0.1, "E": 2000, "nu": 0.35}
    analysis = fracture_at(10000, geometry="nonlinear")
    lap = joint(
        "dcb-araldite", specimen=specimen, adherend=_SLENDER["adherend"], adhesive=adhesive, bond={}, analysis=analysis
    )
    found = by_fracture(filled_case(lap), 10000, "solid").edge_moments
    assert found
    for load, moment in list(zip(*found, strict=True))[1::2]:
        for model, name in (("goland-reissner", "Goland-Reissner's"), ("hart-smith", "Hart-Smith's")):
            theory = float(formula(model, lap, load).edge_moment)  # type: ignore[arg-type]
            tolerance = 0.1 if model == "goland-reissner" else None
            yield Check(f"{load:.0f} N", f"{name} edge moment (N mm)", moment, _OURS, theory, tolerance)


TOPICS = (
    Topic(
        "krenk",
        "Krenk's formulas under his assumptions",
        _krenk,
        "The beams are slender and in plane stress, and the adhesive is a soft layer of springs in both.",
    ),
    Topic(
        "yang",
        "Yang's plate model",
        _yang,
        """The joints are the paper's, at 200 N/mm, with a solid adhesive and interface cracks in the finite
elements. The authors report about 10 % for D3165, and near agreement for D1002 but at the shortest crack. Their
equations take the lever of the adhesive's shear as h / 2, not (h + t) / 2, which explains some 6 points of the
deficit in D3165. The shortest crack is shorter than the adhesive is thick, so it has not yet unloaded the layer
behind it, as a plate model assumes. That row has no limit.""",
    ),
    Topic(
        "edge-moment",
        "The edge moment of a long single lap as the load grows",
        _edge_moment,
        """Aluminium 2 mm thick and 25 mm wide, pinned 600 mm apart, with an overlap of 60 mm and a solid adhesive
0.1 mm thick. Hart-Smith's moment falls ever further below the finite elements', so it has no limit here.""",
    ),
)
