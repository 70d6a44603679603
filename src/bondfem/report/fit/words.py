"""A fit's headline numbers, and its law as a table of a case file."""

import json

from bondfem.studies.fit.estimate import CONFIDENCE
from bondfem.studies.fit.findings import MODES, UNITS, interval_text
from bondfem.studies.fit.study import Fitted


def headlines(result: Fitted) -> dict[str, str]:
    lines = {}
    for each in result.parameters:
        name = f"Mode {each['mode']} {each['name'].replace('_', ' ')}"
        if each["determined"]:
            lines[name] = f"{each['value']:.4g} {UNITS[each['name']]} ({interval_text(each)})"
        else:
            lines[name] = f"not determined ({interval_text(each)}); {each['value']:.3g} is written"
    return lines


def bond_text(result: Fitted) -> str:
    """The [bond] table, with what is known of each value as comments."""
    notes = [f"Fitted to test curves. N, mm and MPa; pairs are [mode I, mode II]; intervals are for {CONFIDENCE:.0%}."]
    if result.status != "complete":
        notes.append(f"PARTIAL: {' '.join(result.message.split())}")
    notes += [f"{name}: {text}" for name, text in headlines(result).items()]
    fitted = {each["mode"] for each in result.parameters}
    notes += [f"Mode {mode} is not fitted: its values are the case's." for mode in MODES if mode not in fitted]
    comments = [f"# {note}" for note in notes]
    keys = [f"{key} = {json.dumps(value)}" for key, value in result.bond.given().items()]
    return "\n".join([*comments, "[bond]", *keys]) + "\n"
