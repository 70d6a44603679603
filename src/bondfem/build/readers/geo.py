"""Meshing a gmsh script. It runs in a process of its own, and may only build geometry."""

import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bondfem.arrays import Floats
from bondfem.build.readers.grouped import MAX_BYTES
from bondfem.errors import InputError

MAX_SECONDS = 300

_STRING_OR_COMMENT = re.compile(r'"[^"]*"|//[^\n]*|/\*.*?\*/', re.DOTALL)
# What runs a program, touches a file, or could spell such a word in pieces.
_BARRED = re.compile(
    r"(?<![A-Za-z_])(System|SystemCall|NonBlockingSystemCall|Onelab\w*|Include|Merge|MergeWithBoundingBox|Save|Print"
    r"|CreateDir|DeleteFile|RenameFile|Exit|Abort|Sleep|Plugin|ExternalProcess|CommandLine|\w*FromFile|\w*FileName"
    r"|StringToName|S2N|Solver|Import|Parse|Get(?:String)?Value|GetEnv|SendToServer)(?!\w)"
)
_WRITES = re.compile(r"(Printf|Warning|Error)(?=.*\)\s*>)", re.DOTALL)  # what is printed can be sent to a file

_PROGRAM = """
import json, sys
try:
    import gmsh
    gmsh.initialize([], readConfigFiles=False, interruptible=False)
except Exception as error:
    sys.exit(f"gmsh does not load here ({error}); mesh the script elsewhere, and give the .msh file")
try:
    defaults, options, refine, growth = json.loads(sys.argv[1])
    for key, value in defaults.items():
        gmsh.option.setNumber(key, value)
    gmsh.open("model.geo")
    options["Mesh.MeshSizeFactor"] = gmsh.option.getNumber("Mesh.MeshSizeFactor") / refine
    for key, value in options.items():
        gmsh.option.setNumber(key, value)
    if gmsh.model.getEntities(3):
        sys.exit("the geometry is 3D; give a 2D section of the joint")
    if not gmsh.model.getEntities(2):
        sys.exit("it builds no surface; add a Plane Surface")
    if growth:
        import numpy
        x, y, sizes = numpy.load("sizes.npy")
        places, factor = x + 1j * y, options["Mesh.MeshSizeFactor"]
        def size_at(dimension, tag, x, y, z, own):  # gmsh applies its factor afterwards
            return min(own, (sizes + growth * abs(places - complex(x, y))).min() / factor)
        gmsh.option.setNumber("Mesh.MeshSizeMin", 0)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-4)  # or it asks for the size millions of times
        gmsh.model.mesh.clear()
        gmsh.model.mesh.setSizeCallback(size_at)
    gmsh.model.mesh.generate(2)
    gmsh.write("model.msh")
except Exception as error:
    sys.exit(f"gmsh says: {error}".replace("'model.geo', ", ""))
"""


@dataclass(frozen=True)
class SizeField:
    """The longest that an element may be: `sizes` at `places`, which are x + iy, and more by `growth` per distance."""

    places: np.ndarray
    sizes: Floats
    growth: float

    def at(self, places: np.ndarray) -> Floats:
        batches = np.array_split(places, 1 + len(places) * len(self.places) // 10**6)  # to bound the memory
        limits = (self.sizes + self.growth * np.abs(batch[:, None] - self.places) for batch in batches)
        return np.concatenate([limit.min(axis=1) for limit in limits])


def mesh_script(
    script: str, where: str, order: int | None, size: float | None, refine: float, sizes: SizeField | None = None
) -> str:
    """The text of the .msh file. With no `order` it is that of the script, or else 2."""
    # gmsh gets the very text that was checked, so the two cannot disagree on what is a comment.
    script = _STRING_OR_COMMENT.sub(lambda m: m[0] if m[0][0] == '"' else " " + "\n" * m[0].count("\n"), script)
    found = _BARRED.search(script) or _WRITES.search(script)
    if found:
        raise InputError(
            f"{where}, line {script.count(chr(10), 0, found.start()) + 1}: {found[1]} is not "
            "allowed, since a script may only build geometry; remove it, or run gmsh yourself and give the .msh file"
        )
    defaults = {"General.Terminal": 0, "Mesh.ElementOrder": 2}
    options: dict[str, float] = {"Mesh.SecondOrderIncomplete": 1, "Mesh.SaveAll": 1, "Mesh.Binary": 0}
    options |= {"Mesh.MshFileVersion": 4.1, "General.NumThreads": 1}
    options |= {key: value for key, value in (("Mesh.ElementOrder", order), ("Mesh.MeshSizeMax", size)) if value}
    with tempfile.TemporaryDirectory(prefix="bondfem-") as folder:
        Path(folder, "model.geo").write_text(script + "\n", encoding="utf-8")
        if sizes:
            np.save(Path(folder, "sizes.npy"), [sizes.places.real, sizes.places.imag, sizes.sizes])
        command = [sys.executable, "-c", _PROGRAM, json.dumps([defaults, options, refine, sizes and sizes.growth])]
        try:
            done = subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=MAX_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"{where}: gmsh took over {MAX_SECONDS} s; check its loops and mesh sizes") from None
        written = Path(folder, "model.msh")
        if done.returncode or not written.is_file():
            said = done.stderr.decode(errors="replace").strip().split("\n")[-1]
            raise InputError(f"{where}: {said or 'gmsh failed; open the script in gmsh to see why'}")
        if written.stat().st_size > MAX_BYTES:
            raise InputError(f"{where}: its mesh is over the limit of {MAX_BYTES // 10**6} MB; raise its mesh sizes")
        return written.read_text(encoding="utf-8", errors="replace")
