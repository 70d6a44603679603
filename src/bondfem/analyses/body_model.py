"""The model of a body that debonds, and the element sizes that its laws need."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bondfem.analyses.debonding_model import MOST_PLASTIC_STRAIN
from bondfem.analyses.sizing import MAX_DOFS, cohesive_point_count, law_zones
from bondfem.bodies.body import Body, Seam, face_lengths
from bondfem.case.yielding import plastic_law
from bondfem.errors import InputError
from bondfem.fem.materials.springs import Springs
from bondfem.fem.model import InelasticSolid, Interface, Model


def check_size(body: Body) -> None:
    if body.mesh.points.size > MAX_DOFS:
        raise InputError(f"mesh: {body.mesh.points.size:,} dofs are over the limit of {MAX_DOFS:,}; use a coarser mesh")


def body_model(body: Body) -> Model:
    return replace(
        body.model(), interfaces=tuple(_bondline(body, seam) for seam in body.seams), inelastic=tuple(_zones(body))
    )


def element_size(body: Body) -> float:
    """The median along the bonds, or else of the cells' first sides."""
    faces = [seam.faces[~seam.cracked, :2] for seam in body.seams if not seam.cracked.all()]
    return float(
        np.median(face_lengths(body.mesh, np.concatenate(faces or [b.nodes[:, :2] for b in body.mesh.blocks])))
    )


def process_zone(seam: Seam) -> tuple[float, float]:
    """Its length, and that of its softening part, in the mode where each is shortest."""
    if seam.law is None or not seam.sections:
        return np.inf, np.inf
    zones, softening = law_zones([(section, 0) for section in seam.sections], seam.law)
    return float(zones.min()), float(softening.min())


def _bondline(body: Body, seam: Seam) -> Interface:
    edge_order = seam.faces.shape[1] // 2 - 1
    if seam.law is None:
        return Interface(
            seam.faces, seam.cracked, Springs(seam.stiffness), seam.points or 2 * edge_order, width=seam.width
        )
    size = float(np.median(face_lengths(body.mesh, seam.faces[~seam.cracked])))
    points = seam.points or cohesive_point_count(size, process_zone(seam)[1], edge_order)
    law, handicap = seam.law.cohesive_law(competing=seam.rows > 1)
    return Interface(seam.faces, seam.cracked, law, points, seam.law.strength, seam.rows, handicap, seam.width)


def _zones(body: Body) -> Iterator[InelasticSolid]:
    """Where nothing else can fail, a run until failure must end by yield; an adhesive may strain far more."""
    for index, block in enumerate(body.mesh.blocks):
        for region, solid in enumerate(body.solids):
            if solid.yielding and len(cells := np.flatnonzero(block.region == region)):
                adhesive = body.soft[region] and any(seam.law for seam in body.seams)
                law, limit = plastic_law(solid.yielding, solid.plane), np.inf if adhesive else MOST_PLASTIC_STRAIN
                yield InelasticSolid(
                    index,
                    cells,
                    np.zeros(len(cells), bool),
                    law,
                    most_strain=limit,
                    thermal_strain=solid.thermal_strain,
                )
