"""Meshing a gmsh script. It runs in a process of its own, and may only build geometry."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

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
    defaults, options, refine = json.loads(sys.argv[1])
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
    gmsh.model.mesh.generate(2)
    gmsh.write("model.msh")
except Exception as error:
    sys.exit(f"gmsh says: {error}".replace("'model.geo', ", ""))
"""


def mesh_script(script: str, where: str, order: int | None, size: float | None, refine: float) -> str:
    """The text of the .msh file. With no `order` it is that of the script, or else 2."""
    # gmsh gets the very text that was checked, so the two cannot disagree on what is a comment.
    script = _STRING_OR_COMMENT.sub(lambda m: m[0] if m[0][0] == '"' else " " + "\n" * m[0].count("\n"), script)
    if found := _BARRED.search(script) or _WRITES.search(script):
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
        command = [sys.executable, "-c", _PROGRAM, json.dumps([defaults, options, refine])]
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
