"""The mesh that a case names, in whatever format."""

import re
from dataclasses import replace
from pathlib import Path

from bondfem.build.abaqus.deck import read_deck
from bondfem.build.abaqus.geometry import Geometry
from bondfem.build.readers.geo import SizeField, mesh_script
from bondfem.build.readers.grouped import MAX_BYTES, GroupedMesh, grouped_mesh
from bondfem.build.readers.msh import read_msh
from bondfem.build.readers.other_formats import read_with_meshio
from bondfem.case.case import Case
from bondfem.case.text import read_text
from bondfem.errors import InputError
from bondfem.fem.mesh.mesh import order
from bondfem.specimens.user_mesh import UserMesh

_MOST_SCRIPT_BYTES = 5_000_000
_TEXT_MSH = re.compile(rb"\$MeshFormat\s+(2(\.\d)?|4\.1)\s+0\s")  # the formats that our own reader takes


def mesh_path(case: Case) -> Path:
    assert isinstance(case.specimen, UserMesh)
    return _checked(Path(case.specimen.file))


def whole_file(path: Path) -> bytes:
    """A mesh file, or a deck with all that it includes."""
    if _checked(path).suffix.lower() == ".inp":
        return read_deck(path, mesh_only=True).text.encode()
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); name a readable file") from None


def _checked(path: Path) -> Path:
    try:
        size = path.stat().st_size if path.is_file() else None
    except (OSError, ValueError):
        size = None
    if size is None:
        raise InputError(f"specimen.file: there is no file {path}; its name counts from the case file's folder")
    if size > MAX_BYTES:
        raise InputError(f"{path.name}: larger than the limit of {MAX_BYTES // 10**6} MB; use a coarser mesh")
    return path


def is_script(case: Case) -> bool:
    return mesh_path(case).suffix.lower() == ".geo"


def read_source(case: Case, sizes: SizeField | None = None) -> tuple[GroupedMesh, bytes]:
    """The mesh, and one file that it can be read from again. A script's elements are no larger than `sizes`."""
    path = mesh_path(case)
    options = case.mesh
    for key in ("layers", "adhesive_layers") if is_script(case) else ("layers", "adhesive_layers", "size"):
        if getattr(options, key):
            raise InputError(f"mesh.{key}: {path.name} sets its own elements; remove it, and change the mesh itself")
    if is_script(case):
        text = read_text(path, _MOST_SCRIPT_BYTES)
        wanted = order(options.element) if "element" in options.model_fields_set else None
        meshed = mesh_script(text, path.name, wanted, options.size, options.refine, sizes)
        return read_msh(meshed, path.name), text.encode()
    if not float(options.refine).is_integer():
        raise InputError(f"mesh.refine: {path.name} can only have its elements divided; give a whole number")
    if path.suffix.lower() == ".inp":
        deck = read_deck(path, mesh_only=True)
        geometry = Geometry(deck)
        mesh = grouped_mesh(geometry.points, geometry.listed(), path.name)
        return replace(mesh, warnings=(*deck.lines.warnings, *mesh.warnings)), deck.text.encode()
    data = whole_file(path)
    if path.suffix.lower() == ".msh" and _TEXT_MSH.search(data[:4000].replace(b"\0", b"")):
        return read_msh(read_text(path, MAX_BYTES), path.name), data
    return read_with_meshio(path), data
