"""The finite element core: compose a model from arrays, and solve it with no case file."""

from typing import TYPE_CHECKING, Any

from bondfem.lazy import load_name

if TYPE_CHECKING:
    from bondfem.fem.constraints import LinearForm, X, Y, dofs_of, mean_displacement, nodal_form, pressure_load
    from bondfem.fem.fields import BondFields, Fields
    from bondfem.fem.loading import Loading, Step
    from bondfem.fem.materials.cohesive import CohesiveLaw
    from bondfem.fem.materials.cohesive_material import CohesiveMaterial
    from bondfem.fem.materials.custom import CustomLaw
    from bondfem.fem.materials.elastic import Elastic
    from bondfem.fem.materials.solid import Solid
    from bondfem.fem.materials.springs import Springs
    from bondfem.fem.mesh.composing import boundary_edges, cut, rectangle
    from bondfem.fem.mesh.mesh import Cells, Mesh
    from bondfem.fem.model import Interface, Model
    from bondfem.fem.response import Curve, Response
    from bondfem.fem.shapes import SHAPES, Shape, register_element
    from bondfem.fem.solving import solve

__all__ = [
    "SHAPES",
    "BondFields",
    "Cells",
    "CohesiveLaw",
    "CohesiveMaterial",
    "Curve",
    "CustomLaw",
    "Elastic",
    "Fields",
    "Interface",
    "LinearForm",
    "Loading",
    "Mesh",
    "Model",
    "Response",
    "Shape",
    "Solid",
    "Springs",
    "Step",
    "X",
    "Y",
    "boundary_edges",
    "cut",
    "dofs_of",
    "mean_displacement",
    "nodal_form",
    "pressure_load",
    "rectangle",
    "register_element",
    "solve",
]

_HOMES = {
    "constraints": ["X", "Y", "LinearForm", "dofs_of", "mean_displacement", "nodal_form", "pressure_load"],
    "fields": ["BondFields", "Fields"],
    "loading": ["Loading", "Step"],
    "materials.cohesive": ["CohesiveLaw"],
    "materials.cohesive_material": ["CohesiveMaterial"],
    "materials.custom": ["CustomLaw"],
    "materials.elastic": ["Elastic"],
    "materials.solid": ["Solid"],
    "materials.springs": ["Springs"],
    "mesh.composing": ["boundary_edges", "cut", "rectangle"],
    "mesh.mesh": ["Cells", "Mesh"],
    "model": ["Interface", "Model"],
    "response": ["Curve", "Response"],
    "shapes": ["SHAPES", "Shape", "register_element"],
    "solving": ["solve"],
}


def __getattr__(name: str) -> Any:
    return load_name(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return list(__all__)
