"""Writing a mesh for other programs."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from bondfem.arrays import Ints
from bondfem.errors import InputError
from bondfem.fem.mesh.mesh import Mesh, meshio_name

SUFFIXES = (".msh", ".vtu", ".inp")

_ABAQUS = {"quad4": "4", "quad4i": "4I", "quad8": "8", "tri3": "3", "tri6": "6"}
_LONGEST_STEM = 70  # leaves room for a suffix within Abaqus's 80 characters
_NODES_PER_LINE = 16  # Abaqus reads no more on a line of a set


def check_mesh_path(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: unknown mesh format; end the name with {', '.join(SUFFIXES)}")


def abaqus_type(element: str, plane: str) -> str:
    return ("CPE" if plane == "strain" else "CPS") + _ABAQUS[element]


def safe_names(names: Sequence[str]) -> list[str]:
    """Return names that no file format reads as anything else, and that differ in more than letter case."""
    found: dict[str, str] = {}
    for name in names:
        safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)
        if not safe[:1].isalpha():
            safe = "g" + safe
        safe = safe[:_LONGEST_STEM]
        while safe.upper() in found:
            safe = f"{safe}_{len(found)}"
        found[safe.upper()] = safe
    return list(found.values())


def write_mesh(path: Path, mesh: Mesh, regions: list[str], edges: dict[str, Ints], plane: str) -> None:
    """Write the cells with their named regions, and named groups of edges. The suffix picks the format."""
    names = safe_names([*regions, *edges])
    edges = dict(zip(names[len(regions) :], edges.values(), strict=True))
    regions = names[: len(regions)]
    with drafted(path) as draft:
        if draft.suffix == ".inp":
            draft.write_text(_deck(mesh, regions, edges, plane), encoding="ascii")
        else:
            _write_with_meshio(draft, mesh, regions, edges)


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """Yield a file to write, which takes the place of `path` once it is whole."""
    check_mesh_path(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as scratch:
            draft = Path(scratch, "mesh" + path.suffix.lower())
            yield draft
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another name") from None


def _write_with_meshio(path: Path, mesh: Mesh, regions: list[str], edges: dict[str, Ints]) -> None:
    import meshio

    cells = [(meshio_name(block.element), block.nodes) for block in mesh.blocks]
    tags = [block.region + 1 for block in mesh.blocks]
    names = {name: np.array([tag, 2]) for tag, name in enumerate(regions, 1)}
    for tag, (name, nodes) in enumerate(edges.items(), len(regions) + 1):
        cells.append(("line" if nodes.shape[1] == 2 else "line3", nodes))
        tags.append(np.full(len(nodes), tag))
        names[name] = np.array([tag, 1])
    points = np.pad(mesh.points, ((0, 0), (0, 1)))
    if path.suffix == ".vtu":
        meshio.Mesh(points, cells, cell_data={"group": tags}).write(path)
    else:
        groups = {"gmsh:physical": tags, "gmsh:geometrical": tags}
        meshio.Mesh(points, cells, cell_data=groups, field_data=names).write(path, "gmsh22", binary=False)


def _deck(mesh: Mesh, regions: list[str], edges: dict[str, Ints], plane: str) -> str:
    """Return the nodes, elements and sets, with no materials and no step. Edges become node sets."""
    lines = ["*Heading", "Mesh from bondfem, in mm", "*Node"]
    lines += [f"{number}, {x:.13g}, {y:.13g}" for number, (x, y) in enumerate(mesh.points.tolist(), 1)]
    number = 0
    for block in mesh.blocks:
        kind = abaqus_type(block.element, plane)
        for region in np.unique(block.region):
            lines.append(f"*Element, type={kind}, elset={regions[region]}")
            for nodes in (mesh.anticlockwise(block)[block.region == region] + 1).tolist():
                number += 1
                lines.append(", ".join(map(str, [number, *nodes])))
    for name, group in edges.items():
        members = (np.unique(group) + 1).tolist()
        lines.append(f"*Nset, nset={name}")
        for start in range(0, len(members), _NODES_PER_LINE):
            lines.append(", ".join(map(str, members[start : start + _NODES_PER_LINE])))
    return "\n".join(lines) + "\n"
