"""The formats that meshio reads, with their sets, or their whole-number cell data as numbered groups."""

import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np

from bondfem.arrays import Ints
from bondfem.build.readers.grouped import GroupedMesh, Listed, grouped_mesh, rows_by_value
from bondfem.errors import InputError

# The names that programs give to the number of a cell's group, in the order that they are looked for.
_TAGS = ("gmsh:physical", "group", "cell_tags", "medit:ref", "nastran:ref", "CellEntityIds", "region", "material")


def read_with_meshio(path: Path) -> GroupedMesh:
    import meshio

    formats = ["gmsh"] if path.suffix.lower() == ".msh" else meshio.extension_to_filetypes.get(path.suffix.lower())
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
    whole = [name for name, data in read.cell_data.items() if all(d.ndim == 1 and d.dtype.kind in "iu" for d in data)]
    whole = [name for name in whole if name != "gmsh:geometrical"]
    key = next((name for name in (*_TAGS, *whole) if name in read.cell_data), None)
    named = [(name, value) for name, value in read.field_data.items() if np.shape(value) == (2,)]
    names = {(int(value[1]), int(value[0])): [name] for name, value in named}
    sets = {name: rows for name, rows in read.cell_sets.items() if not name.startswith("gmsh:")}
    listed, count = [], 1
    for index, block in enumerate(read.cells):
        groups: dict[tuple[str, int | None], Ints] = {}
        for tag, rows in rows_by_value(np.ravel(read.cell_data[key][index]).astype(int)).items() if key else ():
            for name in names.get((block.dim, tag)) or getattr(read, "cell_tags", {}).get(tag) or [""]:
                groups[name, tag] = rows
        for name, rows in sets.items():
            if rows[index] is not None and len(rows[index]) and name not in (known for known, _ in groups):
                groups[name, None] = np.asarray(rows[index], np.int64)
        listed.append(Listed(block.type, np.asarray(block.data, np.int64), count + np.arange(len(block)), groups))
        count += len(block)
    for name, nodes in read.point_sets.items():
        rows = np.arange(len(nodes))
        listed.append(Listed("vertex", np.asarray(nodes, np.int64)[:, None], rows, {(name, None): rows}))
    return listed
