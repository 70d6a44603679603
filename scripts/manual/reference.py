"""Writes docs/keys.md and docs/api.md from the code. A test fails when they are out of date."""

import dataclasses
import inspect
import re
from functools import cached_property
from pathlib import Path

import bondfem
from bondfem import analytical, fem, fracture
from bondfem.app.labels import UNITS
from bondfem.case.schema import MESH_TABLES
from bondfem.specimens import KINDS
from bondfem.tables.quantities import PAIR
from bondfem.tables.schema import choices_of, parts, quantity_of, table_in, unit_of
from bondfem.tables.table import Table

DOCS = Path(__file__).parents[2] / "docs"
MADE = "`python scripts/manual/reference.py` writes this page from the code."
GUIDES = ("python", "commands", "fem", "test-curves", "sweeps", "fracture", "closed-forms")
# Public names that have no docstring of their own.
VALUES = {
    "Length": "The type of a specimen's key that is a length: a number in mm, or text with a unit.",
    "SHAPES": "The `Shape` of each element, by its name.",
    "X": "The axis along x, for `dofs_of`.",
    "Y": "The axis along y, for `dofs_of`.",
}
# Keys whose own checks read more than a number, a pair or a choice.
TAKES = {
    **dict.fromkeys(["curve_I", "curve_II"], "rows of [separation, traction]"),
    **dict.fromkeys(["x", "y"], "a value in mm, or [from, to]"),
    **dict.fromkeys(["group", "region"], "a group's name or number, or a list of them"),
    **dict.fromkeys(["nu", "nu12", "nu13", "nu23"], "a ratio that leaves the material stable"),
    "layup": "text such as `[0_3/90_3]s`",
    "between": "two groups",
    "at": "[x, y]",
    "line": "a list of [x, y]",
    "direction": "`x`, `y`, `-x`, `-y` or a vector",
    "fix": "`x`, `y` or `xy`",
    "displacement": "a vector in mm, or a number beside `direction`",
    "analysis.displacement": "a number or a list, in mm",
    "force": "a vector in N, or a number beside `direction`",
    "crack_lengths": "a list, in mm",
    "hardening": "a modulus in MPa, or rows of [plastic strain, stress]",
    "toughness_curve": "rows of [G_II / G, toughness]",
    "expansion": "a strain per kelvin; for a ply, two or three",
    "adhesive.expansion": "a strain per kelvin",
    "material": "a material's name",
}


def takes(table, key, info):
    made_of, check = list(parts(info)), quantity_of(info)
    if words := TAKES.get(f"{table}.{key}", TAKES.get(key)):
        return words
    if choices := choices_of(info):
        return ", ".join(f"`{choice}`" for choice in choices)
    if table_in(info):
        return "a table of the same keys"
    if check:
        span = f"{'0, or ' * check['zero']}{check['least']:g} to {check['most']:g} {unit_of(info)}".rstrip()
        return ("a pair, each " if PAIR in made_of else "") + span
    if int in made_of:
        limits = [limit for part in made_of for name in ("ge", "le") if (limit := getattr(part, name, None))]
        return "a whole number, {} to {}".format(*limits)
    return "`true` or `false`" if bool in made_of else f"a number in {UNITS[key]}" if key in UNITS else "text"


def default(info):
    if info.is_required():
        return "required"
    if info.default is None:
        return ""
    return f"`{info.default:g}`" if isinstance(info.default, float) else f"`{str(info.default).lower()}`"


def keys_of(table):
    fixed = ["kind", *["crack"] * (table is bondfem.UserMesh)] if table in KINDS.values() else []
    return [key for key in table.model_fields if key not in (*table.unavailable, *fixed)]


def table_section(heading, name, table):
    rows = ["| key | takes | default | also written |", "| --- | --- | --- | --- |"]
    for key, info in table.model_fields.items():
        if key in keys_of(table):
            others = ", ".join(f"`{other}`" for other, meant in table.spellings.items() if meant == key)
            rows.append(f"| `{key}` | {takes(name, key, info)} | {default(info)} | {others} |")
    return [heading, inspect.getdoc(table), "\n".join(rows)]


def keys_page():
    page = [
        "# All keys",
        "Every key of a case file, with the values that it accepts. [Case file](case-file.md) and\n"
        "[Your own mesh](meshes.md) say what the keys mean, and how those without a default here are filled in.\n"
        + MADE,
        "## `[specimen]`",
    ]
    for kind, table in KINDS.items():
        page += table_section(f'### `kind = "{kind}"`', "specimen", table)
    for name, info in bondfem.Case.model_fields.items():
        if name != "specimen" and (table := table_in(info)):
            page += table_section(f"## `[[{name}]]`" if name in MESH_TABLES else f"## `[{name}]`", name, table)
    return "\n\n".join(page) + "\n"


def call(name, function):
    """Without types, whose spelling changes with the version of Python."""
    signature = inspect.signature(function)
    shown = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    return f"`{name}{inspect.Signature(shown)}`"


def members(cls):
    """Its methods and attributes. Those that no guide names are not public."""
    text = "".join((DOCS / f"{guide}.md").read_text(encoding="utf-8") for guide in GUIDES)
    named = set(re.findall(r"[`.](\w+)[`(]", text))
    methods, attributes = {}, []
    for base in reversed([base for base in cls.__mro__ if base.__module__.startswith("bondfem")]):
        for name, member in vars(base).items():
            if name not in named:
                continue
            if isinstance(member, property | cached_property):
                attributes.append(name)
            elif inspect.isfunction(member) or isinstance(member, classmethod):
                methods[name] = getattr(cls, name)
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    return methods, [name for name in dict.fromkeys(fields + attributes) if name in named]


def own_doc(thing):
    """Not the signature that a dataclass makes up."""
    text = inspect.cleandoc(thing.__doc__ or "")
    return "" if text.startswith(f"{thing.__name__}(") else text


def entry(name, thing, built_by_user):
    if name in VALUES:
        return [VALUES[name]]
    if not inspect.isclass(thing):
        return [call(name, thing), own_doc(thing)]
    if issubclass(thing, Table):
        about = own_doc(thing).split("\n\n")[0]
        return [f"`{name}(*, {', '.join(keys_of(thing))})`", f"{about} See [its keys](keys.md)."]
    methods, attributes = members(thing)
    arguments = inspect.signature(thing).parameters if built_by_user else {}
    attributes = [f"`{each}`" for each in attributes if each not in arguments]
    calls = [f"- {call(key, each)} {' '.join(own_doc(each).split())}".rstrip() for key, each in methods.items()]
    listed = f"Attributes: {', '.join(attributes)}." if attributes else ""
    return [call(name, thing) if built_by_user else "", own_doc(thing), listed, "\n".join(calls)]


def api_page():
    page = [
        "# API reference",
        "The public names. The guides are [Python](python.md), [The finite element core](fem.md),\n"
        "[Fracture and corners](fracture.md) and [Closed forms](closed-forms.md). " + MADE,
    ]
    returned = {
        "FatigueLife",
        "GrowthCurve",
        "Section",
        "Tip",
        "BondFields",
        "Fields",
        "Response",
        "Curve",
        "CohesiveLaw",
    }
    for package in (bondfem, fem, fracture, analytical):
        page.append(f"## `{package.__name__}`")
        for name in sorted(set(package.__all__) - {"__version__"}, key=lambda name: (name[0].isupper(), name)):
            built = name not in returned if package in (analytical, fem) else name in ("CustomLaw", "Wedge", "Outline")
            page += [f"### {name}", *filter(None, entry(name, getattr(package, name), built))]
    return "\n\n".join(page) + "\n"


PAGES = {"keys.md": keys_page, "api.md": api_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), encoding="utf-8")
