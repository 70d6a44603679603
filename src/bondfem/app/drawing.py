"""A specimen to scale. Its shape, supports and load are those of a very coarse finite element model of it."""

from dataclasses import replace
from typing import Any

import numpy as np

from bondfem.app.labels import label
from bondfem.app.shapes import far_ends, laid_flat, part_loops, rounded
from bondfem.arrays import Floats
from bondfem.build.specimens.meshing import Grid, split_along_bond, whole_mesh
from bondfem.build.specimens.models import bare_model
from bondfem.case.joint import Joint
from bondfem.case.tables import MeshOptions
from bondfem.fem.constraints import LinearForm
from bondfem.fem.model import Model
from bondfem.tables.schema import unit_of

_COLUMNS = 48


def drawing(joint: Joint) -> dict[str, Any]:
    """In mm, with y upwards."""
    model, outline = _coarse_model(joint), joint.outline
    points = laid_flat(joint, model.mesh.points)
    held = [mark for pattern in model.constraints for mark in _marks(joint, points, pattern)]
    cracks = zip(outline.overlap, outline.bonded, strict=True)
    dimensions = _dimensions(joint)
    return {
        "parts": [{"part": part, "points": rounded(points[loop])} for part, loop in part_loops(joint, model.mesh)],
        "bond": rounded(_on_bond(joint, *outline.bonded)),
        "cracks": [rounded(_on_bond(joint, *ends)) for ends in cracks if ends[0] != ends[1]],
        "pins": held,
        "fixed": rounded(points[np.unique(model.fixed // 2)]),
        "loads": _loads(joint, model, points),
        "dimensions": list(dimensions.values()),
        "caption": _caption(joint, set(dimensions)),
    }


def _coarse_model(joint: Joint) -> Model:
    joint = replace(joint, case=joint.case.model_copy(update={"mesh": MeshOptions(element="quad4")}))
    breaks, fillet = np.unique(joint.outline.breaks), joint.outline.fillet
    even = np.linspace(breaks[0], breaks[-1], _COLUMNS)
    xs = np.r_[breaks, even[np.abs(even[:, None] - breaks).min(axis=1) > 0.2 * (even[1] - even[0])]]
    tops = np.array([-1, 1]) * (fillet[1] - joint.gap / 2) if fillet else []
    ys = np.r_[joint.faces, 0.0, np.clip(tops, *joint.faces[[0, -1]])]
    mesh = whole_mesh(joint, Grid(_distinct(xs), _distinct(ys), 0.0, 0))
    return bare_model(joint, split_along_bond(joint, mesh, rigid=False))


def _distinct(lines: Floats) -> Floats:
    lines = np.sort(lines)
    return lines[np.r_[True, np.diff(lines) > 1e-9 * np.ptp(lines)]]


def _on_bond(joint: Joint, *xs: float) -> Floats:
    return laid_flat(joint, joint.shaped([(x, 0.0) for x in xs]))


def _marks(joint: Joint, points: Floats, pattern: LinearForm) -> list[dict[str, Any]]:
    """Each cross-section that a pattern acts on: its middle, its depth, and the direction."""
    at, marks = points[pattern.dofs // 2], []
    forces = laid_flat(joint, np.eye(2)[pattern.dofs % 2] * pattern.weights[:, None])
    for x in _distinct(np.r_[at[:, 0], points[:, 0].min(), points[:, 0].max()]):
        here = np.abs(at[:, 0] - x) <= 1e-9 * np.ptp(points)
        total, heights = forces[here].sum(axis=0), at[here, 1]
        if (size := np.linalg.norm(total)) > 1e-9:
            middle = [x, (heights.min() + heights.max()) / 2]
            marks.append({"at": middle, "depth": np.ptp(heights), "way": rounded(total / size)})
    return marks


def _loads(joint: Joint, model: Model, points: Floats) -> list[dict[str, Any]]:
    """A load on one dof of a face that moves as a plane acts on the whole face."""
    load = model.load
    for tie in model.ties:
        if np.isin(load.dofs, tie).all():
            load = LinearForm(tie, np.full(len(tie), load.weights.sum()))
    return _marks(joint, points, load)


def _dimensions(joint: Joint) -> dict[str, dict[str, Any]]:
    """Those that run along the page, shortest first."""
    keys, outline = joint.case.specimen.given(), joint.outline
    if (ends := far_ends(joint)) is not None:
        spans = {"length": laid_flat(joint, ends)[:, 0].tolist()}
    else:
        notch = outline.notches[1][0] if outline.notches else 0.0
        starts = {"length": 0.0, "span": 0.0, "overlap": outline.overlap[0], "notch": notch}
        starts["lever"] = keys.get("span", 0) / 2
        starts["crack"] = outline.bonded[0] - joint.crack
        starts |= {key: outline.upper[1] - keys.get(key, 0) for key in ("grip", "overhang")}
        spans = {key: [start, start + keys[key]] for key, start in starts.items() if keys.get(key)}
    return {key: {"text": f"{key} {keys[key]:.5g}", "ends": spans[key]} for key in sorted(spans, key=keys.__getitem__)}


def _caption(joint: Joint, drawn: set[str]) -> str:
    specimen, adhesive = joint.case.specimen, joint.case.adhesive
    lower, upper = (table.thickness for table in joint.adherends)
    words = [
        f"Adherends {lower:.4g} mm thick" if lower == upper else f"Lower adherend {lower:.4g} mm, upper {upper:.4g} mm"
    ]
    words += [f"adhesive {adhesive.thickness:.4g} mm" if adhesive else "no adhesive layer"]
    words += [
        f"{label('specimen', key).lower()} {value:.5g} {unit_of(type(specimen).model_fields[key])}".replace(
            " °", "°"
        ).strip()
        for key, value in specimen.given().items()
        if isinstance(value, float) and value and key not in drawn
    ]
    words += ["the half above the plane of symmetry is drawn"] * (specimen.halves > 1)
    words += ["drawn with the load along the page"] * (far_ends(joint) is not None)
    words += ["the arrows are the lever's forces"] * ("lever" in drawn)
    return "; ".join(words) + "."
