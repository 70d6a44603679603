"""The tables of a whole case."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from bondfem.case.mesh_tables import Crack, Interface, Load, Region, Support
from bondfem.case.places import Place
from bondfem.case.tables import Adherend, Adhesive, Analysis, Bond, MeshOptions
from bondfem.specimens import KINDS, Specimen, UserMesh
from bondfem.tables.table import BadKey, Table, suggest

MESH_TABLES = ("region", "interface", "crack", "corner", "support", "load")

_TABLES = BeforeValidator(lambda tables: [tables] if isinstance(tables, Mapping | Table) else tables or None)


def _specimen(keys: Any) -> Any:
    if not isinstance(keys, Mapping):
        return keys
    kind = keys.get("kind")
    if kind is None:
        misspelt = [key for key in keys if suggest(str(key), ["kind"]).startswith("did")]
        if misspelt:
            raise BadKey(misspelt[0], "unknown key; did you mean kind?")
        raise BadKey("kind", f"missing; {suggest('', list(KINDS))}")
    if not isinstance(kind, str) or kind not in KINDS:
        raise BadKey("kind", f"unknown specimen {str(kind)[:40]!r}; {suggest(str(kind), list(KINDS))}")
    return KINDS[kind].model_validate(keys)


class CaseTables(Table):
    """A case's tables, each checked on its own. `Case` adds the checks between them."""

    title: str = ""
    specimen: Annotated[Specimen, BeforeValidator(_specimen)]
    adherend: Adherend = Adherend()
    adhesive: Adhesive | None = None
    bond: Bond = Bond()
    analysis: Analysis = Analysis()
    mesh: MeshOptions = MeshOptions()
    # For a user's mesh.
    region: Annotated[tuple[Region, ...] | None, _TABLES] = None
    interface: Annotated[tuple[Interface, ...] | None, _TABLES] = None
    crack: Annotated[tuple[Crack, ...] | None, _TABLES] = None
    corner: Annotated[tuple[Place, ...] | None, _TABLES] = None
    support: Annotated[tuple[Support, ...] | None, _TABLES] = None
    load: Annotated[tuple[Load, ...] | None, _TABLES] = None

    spellings: ClassVar[dict[str, str]] = {f"{name}s": name for name in MESH_TABLES}


def is_deck(case: CaseTables) -> bool:
    """Whether the file is a whole Abaqus model, and not only a mesh for the case's own tables."""
    named = isinstance(case.specimen, UserMesh) and case.specimen.file.lower().endswith(".inp")
    return named and not (case.region or case.adherend.given())
