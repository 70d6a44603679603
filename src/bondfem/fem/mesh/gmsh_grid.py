"""Structured meshes from gmsh."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from bondfem.arrays import Floats

_LOCK = threading.Lock()  # gmsh takes one caller at a time


@cache
def load_gmsh() -> Any | None:
    """Return the gmsh module, or None where it is missing or its system libraries are."""
    try:
        import gmsh

        gmsh.isInitialized()
    except (ImportError, OSError, AttributeError):
        return None
    return gmsh


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Restore the signal handlers, which gmsh resets as it starts, so that a closed socket would end the process.

    Unlike the signal module, the two calls used here work in any thread.
    """
    get = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    put = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))
    numbers = [getattr(signal, name) for name in ("SIGPIPE", "SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)]
    handlers = {number: get(number) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if get(number) != handler:
                put(number, handler)


@contextmanager
def gmsh_model(options: dict[str, float]) -> Iterator[Any]:
    """Open a fresh gmsh model. A gmsh session of the caller's own is left as it was."""
    gmsh: Any = load_gmsh()
    with _LOCK:
        ours = not gmsh.isInitialized()
        if ours:
            with _signals_kept():
                gmsh.initialize([], readConfigFiles=False, interruptible=False)
        options = {"General.Terminal": 0, **options}
        before = {key: gmsh.option.getNumber(key) for key in options}
        current = gmsh.model.getCurrent()
        try:
            for key, value in options.items():
                gmsh.option.setNumber(key, value)
            gmsh.model.add("bondfem")
            yield gmsh
        finally:
            if ours:
                gmsh.finalize()
            else:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for key, value in before.items():
                    gmsh.option.setNumber(key, value)


def gmsh_grid(columns: int, rows: int, quads: bool, order: int) -> Floats:
    """Return the node positions (cells, nodes, 2) of a transfinite mesh with cells of side 2."""
    options = {
        "Mesh.ElementOrder": order,
        "Mesh.SecondOrderIncomplete": 1,
        "Mesh.SecondOrderLinear": 1,
        "Mesh.RecombineAll": 0,
        "Mesh.RecombinationAlgorithm": 1,
        "Mesh.SubdivisionAlgorithm": 0,
        "Mesh.FlexibleTransfinite": 0,
        "Mesh.Smoothing": 0,
    }
    with gmsh_model({key: float(value) for key, value in options.items()}) as gmsh:
        geo = gmsh.model.geo
        corners = [geo.addPoint(2 * columns * i, 2 * rows * j, 0) for i, j in [(0, 0), (1, 0), (1, 1), (0, 1)]]
        sides = [geo.addLine(corners[k], corners[(k + 1) % 4]) for k in range(4)]
        surface = geo.addPlaneSurface([geo.addCurveLoop(sides)])
        for side, cells in zip(sides, [columns, rows] * 2, strict=True):
            geo.mesh.setTransfiniteCurve(side, cells + 1)
        geo.mesh.setTransfiniteSurface(surface, "Left", corners)
        if quads:
            geo.mesh.setRecombine(2, surface)
        geo.synchronize()
        gmsh.model.mesh.generate(2)
        tags, positions, _ = gmsh.model.mesh.getNodes()
        _, (cell_tags,), (nodes,) = gmsh.model.mesh.getElements(2)
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = positions.reshape(-1, 3)[:, :2]
    return points[nodes.reshape(len(cell_tags), -1)]
