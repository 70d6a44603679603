"""Checks that a response is numerically sound: that it did not stall, balances its energy, and had a fine mesh."""

from collections.abc import Iterator

import numpy as np

from bondfem.arrays import Floats
from bondfem.fem.advice import Advice
from bondfem.fem.fields import Fields
from bondfem.fem.materials.cohesive import DAMAGE
from bondfem.fem.model import Interface
from bondfem.fem.resolution import RULES, TOO_COARSE
from bondfem.fem.response import Response
from bondfem.fem.solver.balance import ENERGY_ERROR_LIMIT
from bondfem.notices import Notice

_ABSENT_MODE = 0.01  # a mode with less of the work at the damaged points needs no resolving
_STRAY = 2.5  # a few elements may be this many times too long before the peak load shows it
_BENDING = 2  # linear elements may be this many times their rule's length before the stiffness shows it


def mesh_checks(fields: Fields, advice: Advice) -> Iterator[Notice]:
    yield from _process_zones(fields, advice)
    yield from _linear_elements(fields)


def solver_checks(response: Response, advice: Advice) -> Iterator[Notice]:
    if response.stop_reason == "stalled":
        yield Notice("stalled", f"To get past the stall, try another mesh. {advice.finer_mesh}.")
    if response.energy_error > ENERGY_ERROR_LIMIT:
        yield _energy_balance(response, advice)


def _energy_balance(response: Response, advice: Advice) -> Notice:
    mend = f"{advice.finer_mesh} and {advice.more_steps}"
    materials = [interface.cohesive for interface in response.fields.model.interfaces]
    if any(material and not isinstance(material.law, str) for material in materials):
        mend = f"Check the dissipated energy that your law reports. If it is right: {mend.lower()}"
    text = f"The energy balance is out by {response.energy_error:.1%}, so the curve may be wrong. {mend}."
    return Notice("energy_balance", text)


def _process_zones(fields: Fields, advice: Advice) -> Iterator[Notice]:
    """One warning for all the interfaces whose damaged elements are too long."""
    per_zone = RULES["quad8" if fields.model.mesh.order == 2 else "quad4"].per_zone
    coarse: list[tuple[float, float, str]] = []  # the size needed, the size found, and the name
    strayed = []
    for index, block in enumerate(fields.assembly.blocks):
        lengths = fields.damaged_lengths(index, fields.steps[-1])
        if not len(lengths):
            continue
        modes = _mode_shares(fields, index) > _ABSENT_MODE
        needed = float(np.min(block.source.process_zone, where=modes, initial=np.inf)) / per_zone
        name = block.source.name if isinstance(block.source, Interface) else "the crack band"
        longest_failed = fields.damaged_lengths(index, fields.peak_or_last, least=1 - 1e-9).max(initial=0)
        if np.median(lengths) > TOO_COARSE * needed:
            coarse.append((needed, float(np.median(lengths)), name))
        elif longest_failed > _STRAY * TOO_COARSE * needed:
            strayed.append(needed)
    if coarse:
        needed, size, _ = min(coarse)
        names = ", ".join(dict.fromkeys(name for _, _, name in coarse))
        text = f"The elements along {names} are {size:.2g} mm long, too coarse for the cohesive law, so loads may come "
        yield Notice("coarse_mesh", f"{text}out too high. {advice.element_size.format(size=needed)}.")
    elif strayed:
        text = (
            "The bond peels out of the fine part of the mesh, as beyond a notch, into elements too long for its law, "
            f"so the load may be some per cent out. {advice.element_size.format(size=min(strayed))}."
        )
        yield Notice("coarse_mesh", text)


def _mode_shares(fields: Fields, index: int) -> Floats:
    """Of the work in mode I and mode II, at the points of one block that were softening in any kept step."""
    work = np.zeros(2)
    for step in fields.steps:
        values = fields.states[step].blocks[index]
        softening = (values.history[:, DAMAGE] > 0) & (values.history[:, DAMAGE] < 1)
        jump = values.jump[softening, -2:]
        traction = values.traction[softening, -2:]
        work += [np.maximum(jump[:, 0], 0) @ np.maximum(traction[:, 0], 0), jump[:, 1] @ traction[:, 1]]
    return work / work.sum() if work.sum() > 0 else np.ones(2)


def _linear_elements(fields: Fields) -> Iterator[Notice]:
    mesh = fields.model.mesh
    stiff = [block for block in mesh.blocks if block.element in ("tri3", "quad4") and len(block.nodes)]
    if not stiff:
        return
    across, along = (mesh.points @ np.linalg.eigh(np.cov(mesh.points.T))[1]).T
    depths = [interface.depth for interface in fields.model.interfaces if interface.depth < np.inf]
    depth = min(depths, default=float(np.ptp(across)))
    for block in stiff:
        length = np.median(np.ptp(along[block.nodes], axis=1))
        if length > _BENDING * RULES[block.element].longest * depth * (1 + 1e-9):
            text = (
                f"Linear {'triangles' if block.element == 'tri3' else 'quads'} of this size are too stiff in bending. "
                "If the parts bend, check the result with quadratic elements."
            )
            yield Notice("stiff_mesh", text)
            break
    plastic_strain = np.split(fields.cell_states(fields.peak_or_last)[1], mesh.first_cells[1:-1])
    if any(block.element == "tri3" and own.any() for block, own in zip(mesh.blocks, plastic_strain, strict=True)):
        text = "Linear triangles lock as they yield, so loads may come out too high. Use quadratic elements."
        yield Notice("volumetric_locking", text)
