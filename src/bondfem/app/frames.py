"""The deformed joint and its bond at each kept step, as files that the page asks for one at a time."""

from pathlib import Path
from typing import Any

import numpy as np

from bondfem.analyses.result import Debonding
from bondfem.app.encoding import to_json
from bondfem.app.shapes import laid_flat, part_loops, rounded
from bondfem.case.case import joint_of
from bondfem.report.joint_picture import round_down


def write_frames(result: Debonding, folder: Path) -> dict[str, Any]:
    """Returns what the frames share. Their scales are common, so that nothing jumps while one scrubs."""
    assert result.case
    fields = result._fields
    joint = joint_of(result.case)
    points, loops = fields.mesh.points, part_loops(joint, fields.mesh)
    outer = np.concatenate([loop for _, loop in loops])
    largest = max(float(np.abs(fields.displacement(step)).max()) for step in fields.steps)
    magnify = round_down(0.03 * np.ptp(points, axis=0).max() / largest) if largest else 1
    corners, tractions = [], [0.0]
    for step in fields.steps:
        moved, bond = laid_flat(joint, points + magnify * fields.displacement(step)), fields.bond(step)
        faces = laid_flat(joint, bond.position + magnify * bond.displacement.swapaxes(0, 1))
        whole = bond.traction[~bond.precracked]
        corners += [moved[outer].min(axis=0), moved[outer].max(axis=0)]
        tractions += [whole.min(initial=0), whole.max(initial=0)]
        # The pre-crack is left out, and each bondline is a line of its own.
        kept = np.flatnonzero(~bond.precracked)
        breaks = np.flatnonzero(~bond.joined[kept[:-1]] | (np.diff(kept) > 1)) + 1
        columns = {"x": bond.position[:, 0], "peel": bond.traction[:, 0], "shear": bond.traction[:, 1]}
        columns |= {"damage": bond.damage, "lower": faces[0], "upper": faces[1]}
        lines = [{key: rounded(column[rows]) for key, column in columns.items()} for rows in np.split(kept, breaks)]
        for line, rows in zip(lines, np.split(kept, breaks), strict=True):
            line["cracked"] = (bond.damage[rows] >= 1).tolist()
        frame = {"parts": [{"part": part, "points": rounded(moved[loop])} for part, loop in loops], "lines": lines}
        (folder / f"frame-{step}.json").write_text(to_json(frame), encoding="utf-8")
    return {
        "steps": fields.steps,
        "peak": fields.peak_step,
        "magnify": magnify,
        "box": [np.min(corners, axis=0), np.max(corners, axis=0)],
        "tractions": [min(tractions), max(tractions)],
    }
