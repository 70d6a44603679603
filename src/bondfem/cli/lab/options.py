"""The arguments and options of the commands that work on test curves."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Data = Annotated[
    list[Path],
    typer.Argument(
        metavar="DATA...",
        help="CSV, text or xlsx files, or folders of them. A further case file (.toml) holds for the data after it.",
    ),
]
Load = Annotated[str | None, _option("COLUMN", "The load's column: its name, or its number from 1.")]
Displacement = Annotated[str | None, _option("COLUMN", "The displacement's column.")]
Crack = Annotated[str | None, _option("COLUMN", "The crack length's column, or none.")]
LoadUnit = Annotated[str | None, _option("UNIT", "N, kN, lbf, kgf and others. Default: the file's, or else N.")]
DisplacementUnit = Annotated[str | None, _option("UNIT", "mm, um, in, m and others. Default: the file's, or else mm.")]
CrackUnit = Annotated[str | None, _option("UNIT", "The same, for the crack length.")]
Sheet = Annotated[list[str] | None, _option("NAME", "A workbook's sheet, by name or number. Repeatable.")]
Decimal = Annotated[str | None, _option("point|comma", "The decimal mark, where the file leaves it open.")]
Specimens = Annotated[
    Path | None, _option("TABLE", "Each specimen's own dimensions, headed as in file,width,thickness,crack.")
]
Slack = Annotated[str | None, _option("MM", "The slack to take off; 0 turns its removal off. Default: from the curve.")]
MachineCompliance = Annotated[
    str | None, _option("MM/N", 'Taken off the displacement, as in "0.05 mm/kN". Default: 0.')
]
RootRotation = Annotated[str | None, _option("HOW", "regression, wang-williams, or the mode I correction in mm.")]
Plateau = Annotated[
    tuple[float, float] | None, _option("FROM TO", "The equivalent crack lengths to average G over. Default: found.")
]
Calibration = Annotated[
    list[str] | None, _option("CRACK=FILE", "A light loading of the specimen at another crack length. Repeatable.")
]
