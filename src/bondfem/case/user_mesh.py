"""The checks and defaults of a case with a user's mesh that need nothing from the mesh itself."""

from typing import Any, TypeVar

from bondfem.case.adherends import ISOTROPIC, ORTHOTROPIC, filled_material
from bondfem.case.bonds import filled_adhesive
from bondfem.case.mesh_tables import Interface, Region
from bondfem.case.schema import MESH_TABLES, CaseTables, is_deck
from bondfem.case.suitability import unused_analysis_keys
from bondfem.case.tables import Adherend, Bond
from bondfem.case.unit_checks import bond_unit_checks, material_unit_checks, unit_checks
from bondfem.notices import Notice
from bondfem.tables.table import BadKey

AnyCase = TypeVar("AnyCase", bound=CaseTables)


def filled_mesh_case(case: AnyCase, warnings: list[Notice]) -> AnyCase:
    """Raises BadKey."""
    analysis = case.analysis
    if analysis.kind == "closed-form":
        raise BadKey("analysis.kind", "no closed form describes a user's mesh; use debonding, fracture or corner")
    if analysis.kind == "corner" and analysis.geometry == "nonlinear":
        raise BadKey("analysis.geometry", "a corner analysis is linear; remove it")
    if analysis.kind == "debonding" and analysis.displacement and analysis.load:
        raise BadKey("analysis.load", "debonding ends at a load or at a displacement; remove one of them")
    warnings += unused_analysis_keys(analysis, "crack_lengths", "mix_length", "model")
    if is_deck(case):
        _check_deck(case)
        if case.mesh.element != "quad8":
            warnings.append(Notice("unused_key", "mesh.element has no effect: the deck names its own."))
        return case
    if case.adhesive and case.adhesive.model != "interface":
        raise BadKey("adhesive.model", "a meshed adhesive is a [[region]]; here [adhesive] gives only a bond's springs")
    warnings += unit_checks(case.adherend, case.adhesive, case.bond)
    for number, interface in enumerate(case.interface or (), 1):
        warnings += bond_unit_checks(f"interface[{number}]", interface)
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


def bond_of(case: CaseTables, interface: Interface) -> Bond:
    """An interface's own keys over those of [bond]. One that names a material inherits none."""
    own = {key: value for key, value in interface.given().items() if key in Bond.model_fields}
    shared = {} if interface.material else case.bond.given()
    if own.keys() & {"curve_I", "curve_II", "plateau_end"}:
        shared.pop("law", None)
    if "law" in own and own["law"] != "trapezoidal":
        shared.pop("plateau_end", None)
    return Bond(**shared | own)


def _filled_region(case: CaseTables, number: int, table: Region, warnings: list[Notice]) -> Region:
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


def _check_deck(case: CaseTables) -> None:
    own = [name for name in (*MESH_TABLES, "adhesive") if getattr(case, name) and name != "corner"]
    own += ["bond"] * bool(case.bond.given() and case.analysis.kind == "debonding")
    own += ["analysis.temperature_change"] * bool(case.analysis.temperature_change)
    own += ["mesh"] * bool(case.mesh.size or case.mesh.layers or case.mesh.adhesive_layers or case.mesh.refine != 1)
    if own:
        raise BadKey(own[0], "the deck gives its own; edit the deck, or add [[region]] tables to use only its mesh")
