"""The formats that meshio reads, with their sets, or their whole-number cell data as numbered groups."""

import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.build.readers.grouped import GroupedMesh, Groups, Listed, grouped_mesh, rows_by_value
from bondfem.errors import InputError

# The names that programs give to the number of a cell's group, in the order that they are looked for.
_TAGS = ("gmsh:physical", "group", "cell_tags", "medit:ref", "nastran:ref", "CellEntityIds", "region", "material")


def read_with_meshio(path: Path) -> GroupedMesh:
    import meshio

    suffix = path.suffix.lower()
    formats = ["gmsh"] if suffix == ".msh" else meshio.extension_to_filetypes.get(suffix)
    if not formats:
        raise InputError(
            f"{path.name}: unknown mesh format; give a .msh, .geo, .inp, .vtu or another that meshio reads"
        )
    if formats[0] in ("xdmf", "tetgen"):
        raise InputError(f"{path.name}: this format keeps its data in other files; save the mesh as .msh or .vtu")
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            read = meshio.read(path, formats[0])
            return grouped_mesh(np.asarray(read.points, float), _listed(read), path.name)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"{path.name}: reading it needs {error.name}; install that, or save it as .msh") from None
    except (Exception, SystemExit):  # meshio's readers fail in many ways, and some exit
        raise InputError(f"{path.name}: is damaged or truncated; export it again, if possible as a text .msh") from None


def _listed(read: Any) -> list[Listed]:
    """The cells and point sets of a meshio mesh. Its cells are numbered from 1, in the order of the file."""
    tag_array = _tag_array(read)
    names = _group_names(read)
    sets = {name: rows for name, rows in read.cell_sets.items() if not name.startswith("gmsh:")}
    listed = []
    first_number = 1
    for index, block in enumerate(read.cells):
        groups: Groups = {}
        if tag_array:
            tags = np.ravel(read.cell_data[tag_array][index]).astype(int)
            for tag, rows in rows_by_value(tags).items():
                own_names = names.get((block.dim, tag)) or getattr(read, "cell_tags", {}).get(tag) or [""]
                for name in own_names:
                    groups[name, tag] = rows
        tagged = {name for name, _ in groups}
        for name, rows_by_block in sets.items():
            members = rows_by_block[index]
            if members is not None and len(members) and name not in tagged:
                groups[name, None] = np.asarray(members, np.int64)
        numbers = first_number + np.arange(len(block))
        listed.append(Listed(block.type, np.asarray(block.data, np.int64), numbers, groups))
        first_number += len(block)
    for name, nodes in read.point_sets.items():
        rows = np.arange(len(nodes))
        listed.append(Listed("vertex", np.asarray(nodes, np.int64)[:, None], rows, {(name, None): rows}))
    return listed


def _tag_array(read: Any) -> str | None:
    """The name of the cell data that give each cell's group: a usual name, or else the first of whole numbers."""
    for name in _TAGS:
        if name in read.cell_data:
            return name
    for name, arrays in read.cell_data.items():
        whole_numbers = all(array.ndim == 1 and array.dtype.kind in "iu" for array in arrays)
        if whole_numbers and name != "gmsh:geometrical":
            return name
    return None


def _group_names(read: Any) -> dict[tuple[int, int], list[str]]:
    """The names of gmsh's physical groups, by dimension and number. meshio keeps them as field data."""
    names = {}
    for name, value in read.field_data.items():
        if np.shape(value) == (2,):
            number, dimension = value
            names[int(dimension), int(number)] = [name]
    return names
