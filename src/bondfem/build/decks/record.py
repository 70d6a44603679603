"""What a written deck records of its Problem that the model itself does not say, such as its warnings.

The record is in comments, with a checksum. It no longer holds once the deck has been edited, and is then passed over.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import BaseModel, FiniteFloat, ValidationError

from bondfem.notices import Code, Notice, merged
from bondfem.problem import Problem

PREFIX = "record_"  # of its notes, which are numbered from 1
_PIECE = 160  # characters in each, since Abaqus reads no more than 256 of a line


class _Record(BaseModel):
    checksum: str
    warnings: list[tuple[Code, str]]
    element_size: FiniteFloat
    on_rollers: bool
    crack_limit: str
    beam_theory: list[tuple[FiniteFloat, FiniteFloat]] | None


def record_notes(problem: Problem, lines: Iterable[str]) -> dict[str, str]:
    """For the deck of these lines."""
    curve = None
    if problem.beam_theory is not None:
        curve = [[float(f"{value:.9g}") for value in point] for point in zip(*problem.beam_theory, strict=True)]
    record = {
        "checksum": _checksum(lines),
        "warnings": [(warning.code, str(warning)) for warning in problem.warnings],
        "element_size": problem.element_size,
        "on_rollers": problem.on_rollers,
        "crack_limit": problem.crack_limit,
        "beam_theory": curve,
    }
    text = json.dumps(record)
    return {f"{PREFIX}{start // _PIECE + 1}": text[start : start + _PIECE] for start in range(0, len(text), _PIECE)}


def with_record(problem: Problem, notes: Mapping[str, Any], text: str) -> Problem:
    """The debonding problem of a deck with this text, and with what these notes of it record."""
    pieces = [str(piece) for key, piece in notes.items() if key.startswith(PREFIX)]
    if not pieces:
        return problem
    try:
        record = _Record.model_validate_json("".join(pieces))
    except ValidationError:
        return problem
    if record.checksum != _checksum(text.split("\n")):
        return problem
    curve = np.array(record.beam_theory or ()).reshape(-1, 2)
    return replace(
        problem,
        warnings=tuple(merged([*(Notice(*warning) for warning in record.warnings), *problem.warnings])),
        element_size=record.element_size,
        on_rollers=record.on_rollers,
        crack_limit=record.crack_limit,
        beam_theory=(curve[:, 0], curve[:, 1]) if len(curve) > 1 else None,
    )


def _checksum(lines: Iterable[str]) -> str:
    """Of all but the record itself. Blank space does not count, as editors change it."""
    digest = hashlib.sha256()
    for line in lines:
        if not (line.startswith("**") and PREFIX in line):
            digest.update("".join(line.split()).encode())
    return digest.hexdigest()[:16]
