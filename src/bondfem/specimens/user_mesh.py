"""A mesh of the user's own, or an Abaqus deck."""

from pathlib import Path
from typing import Any, ClassVar, Literal

from pydantic import field_validator

from bondfem.specimens.arm import Arm
from bondfem.specimens.specimen import Outline, Specimen
from bondfem.tables.quantities import Length
from bondfem.tables.table import BadKey

NOT_STRIPS = "this needs a built-in specimen, not a user's mesh"


class UserMesh(Specimen):
    """The mesh in `file`, which the case's regions, interfaces, cracks, supports and loads describe.

    An Abaqus deck needs none of those, and gives its own `width`.
    """

    kind: Literal["mesh"] = "mesh"
    file: str
    width: Length | None = None  # type: ignore[assignment]

    spellings: ClassVar[dict[str, str]] = {"path": "file", "mesh": "file"}

    @field_validator("file", mode="before")
    @classmethod
    def _as_text(cls, file: Any) -> Any:
        return str(file) if hasattr(file, "__fspath__") else file

    @field_validator("crack")
    @classmethod
    def _has_no_crack(cls, crack: float) -> float:
        if crack:
            raise ValueError("the cracks of a user's mesh are [[crack]] tables; remove it")
        return crack

    @property
    def subject(self) -> str:
        return Path(self.file).name

    def outline(self, thickness: float) -> Outline:
        raise BadKey("specimen.kind", NOT_STRIPS)

    def supports(self, lower: Arm, upper: Arm) -> dict[str, Any]:
        raise BadKey("specimen.kind", NOT_STRIPS)
