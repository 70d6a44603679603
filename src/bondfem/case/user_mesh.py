"""The checks and defaults of a case with a user's mesh that need nothing from the mesh itself."""

from typing import TYPE_CHECKING, Any

from bondfem.case.adherends import ISOTROPIC, ORTHOTROPIC, filled_material
from bondfem.case.bonds import filled_adhesive
from bondfem.case.mesh_tables import Interface, Region
from bondfem.case.suitability import unused_analysis_keys
from bondfem.case.tables import Adherend, Bond
from bondfem.case.unit_checks import material_unit_checks, unit_checks
from bondfem.specimens.user_mesh import UserMesh
from bondfem.tables.table import BadKey

if TYPE_CHECKING:
    from bondfem.case.case import Case

MESH_TABLES = ("region", "interface", "crack", "corner", "support", "load")


def is_deck(case: "Case") -> bool:
    """Whether the file is a whole Abaqus model, and not only a mesh for the case's own tables."""
    named = isinstance(case.specimen, UserMesh) and case.specimen.file.lower().endswith(".inp")
    return named and not (case.region or case.adherend.given())


def filled_mesh_case(case: "Case", warnings: list[str]) -> "Case":
    """Raises BadKey."""
    analysis = case.analysis
    if analysis.kind == "closed-form":
        raise BadKey("analysis.kind", "no closed form describes a user's mesh; use debonding, fracture or corner")
    if analysis.crack_lengths:
        raise BadKey("analysis.crack_lengths", "a user's mesh has the cracks that it is given; run each length apart")
    if analysis.kind == "corner" and analysis.geometry == "nonlinear":
        raise BadKey("analysis.geometry", "a corner analysis is linear; remove it")
    if analysis.kind == "debonding" and analysis.displacement and analysis.load:
        raise BadKey("analysis.load", "debonding ends at a load or at a displacement; remove one of them")
    warnings += unused_analysis_keys(analysis, "mix_length", "model")
    if is_deck(case):
        _check_deck(case)
        warnings += ["mesh.element has no effect: the deck names its own."] * (case.mesh.element != "quad8")
        return case
    if case.adhesive and case.adhesive.model != "interface":
        raise BadKey("adhesive.model", "a meshed adhesive is a [[region]]; here [adhesive] gives only a bond's springs")
    warnings += unit_checks(case.adherend, case.adhesive, case.bond)
    for number, interface in enumerate(case.interface or (), 1):
        warnings += (
            text.replace("bond.", f"interface[{number}].") for text in unit_checks(Adherend(), None, interface)
        )
    changes = list(filter(None, [analysis.temperature_change, *(load.temperature_change for load in case.load or ())]))
    if len(changes) > 1:
        raise BadKey("load.temperature_change", "is given more than once; keep one")
    if not (case.region or case.adherend.given()):
        raise BadKey("region", "missing; give each group of cells a [[region]] with its group and material")
    regions = [_filled_region(case, n, table, warnings) for n, table in enumerate(case.region or [Region()], 1)]
    return case.model_copy(
        update={
            "adherend": Adherend(),
            "adhesive": case.adhesive and filled_adhesive(case.adhesive),
            "region": tuple(regions),
            "load": tuple(table for table in case.load or () if table.temperature_change is None) or None,
            "analysis": analysis.replace(
                geometry=analysis.geometry or "linear", temperature_change=changes[0] if changes else None
            ),
        }
    )


def bond_of(case: "Case", interface: Interface) -> Bond:
    """An interface's own keys over those of [bond]. One that names a material inherits none."""
    own = {key: value for key, value in interface.given().items() if key in Bond.model_fields}
    shared = {} if interface.material else case.bond.given()
    if own.keys() & {"curve_I", "curve_II", "plateau_end"}:
        shared.pop("law", None)
    if "law" in own and own["law"] != "trapezoidal":
        shared.pop("plateau_end", None)
    return Bond(**shared | own)


def _filled_region(case: "Case", number: int, table: Region, warnings: list[str]) -> Region:
    where, keys = f"region[{number}]", table.given()
    if not keys.keys() & {"material", *ISOTROPIC, *ORTHOTROPIC}:
        shared = {key: value for key, value in case.adherend.given().items() if key != "thickness"}
        if not shared:
            named = f"the region {', '.join(table.groups)}" if table.groups else "this region"
            raise BadKey(where, f"{named} has no material; give E and nu, or E1, E2, nu12 and G12, or a material")
        for key in shared.keys() & Region.unavailable:
            raise BadKey(f"adherend.{key}", Region.unavailable[key])
        keys = shared | keys
    warnings += material_unit_checks(where, table)
    filled: dict[str, Any] = filled_material(Region(**keys), where, warnings)
    return Region(**filled)


def _check_deck(case: "Case") -> None:
    own = [name for name in (*MESH_TABLES, "adhesive") if getattr(case, name) and name != "corner"]
    own += ["bond"] * bool(case.bond.given() and case.analysis.kind == "debonding")
    own += ["analysis.temperature_change"] * bool(case.analysis.temperature_change)
    own += ["mesh"] * bool(case.mesh.size or case.mesh.layers or case.mesh.adhesive_layers or case.mesh.refine != 1)
    if own:
        raise BadKey(own[0], "the deck gives its own; edit the deck, or add [[region]] tables to use only its mesh")
