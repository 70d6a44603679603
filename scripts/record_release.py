"""Writes the public interface of whichever bondfem is importable, as JSON.

    PYTHONPATH=RELEASE/src python scripts/record_release.py tests/stored/interface-COMMIT.json

The record is flat. Each entry names one thing that a program may rely on, such as "bondfem.run" or
"command bondfem run --json", and holds the facts about it. tests/test_released_interface.py checks that today's
interface has them all.

Only two things are imported from outside the public names: the command line's application and the app's router.
"""

import dataclasses
import functools
import importlib
import inspect
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from typer.testing import CliRunner

import bondfem
from bondfem.app.routes import router
from bondfem.cli.commands import app

Facts = dict[str, Any]
Entries = Iterator[tuple[str, Facts]]

PACKAGES = ("bondfem", "bondfem.fracture", "bondfem.analytical", "bondfem.fem")

# Users are given these and never construct them, so their constructors are free to change.
RETURNED_CLASSES = {
    "bondfem": {
        *("Result", "FractureResult", "CornerResult", "ClosedFormResult", "ComparisonResult"),
        *("Reduction", "Fit", "Sweep", "Calibration", "Progress", "Interrupted"),
    },
    "bondfem.fracture": {"CornerIntensity", "JIntegral", "ReleaseRates", "StressIntensity"},
    "bondfem.analytical": {"FatigueLife", "GrowthCurve", "Tip"},
}

# The special methods that a program can tell are there.
PROTOCOLS = {"__call__", "__getitem__", "__iter__", "__len__", "__contains__", "_repr_html_"}


def record() -> dict[str, Facts]:
    """The whole interface."""
    return dict([*python_names(), *case_keys(), *commands(), *listed_names(), *routes()])


def python_names() -> Entries:
    for package_name in PACKAGES:
        try:
            package = importlib.import_module(package_name)
        except ModuleNotFoundError as error:
            if error.name != package_name:
                raise
            continue
        for name in getattr(package, "__all__", ()):
            if not hasattr(package, name):
                continue  # It is listed but cannot be had, so a comparison shows it as lost.
            thing = getattr(package, name)
            path = f"{package_name}.{name}"
            if inspect.isclass(thing):
                constructed = name not in RETURNED_CLASSES.get(package_name, ())
                yield path, class_facts(thing, constructed)
                yield from methods(path, thing)
            elif callable(thing):
                yield path, {"parameters": parameters(thing)}
            else:
                yield path, {}


def class_facts(cls: type, constructed: bool) -> Facts:
    facts: Facts = {"attributes": attributes(cls)}
    if issubclass(cls, BaseException):
        facts["bases"] = [base.__name__ for base in cls.__mro__ if base.__module__ == "builtins"]
    elif issubclass(cls, BaseModel):
        facts["keywords"] = table_keys(cls)
    elif constructed:
        facts["parameters"] = parameters(cls)
    return facts


def own_classes(cls: type) -> list[type]:
    """The class and those of its bases that are bondfem's, since what pydantic and Python add is theirs to keep."""
    return [base for base in cls.__mro__ if base.__module__.partition(".")[0] == "bondfem"]


def public_members(cls: type) -> list[str]:
    names = {name for base in own_classes(cls) for name in vars(base)}
    return sorted(name for name in names if not name.startswith(("_", "model_")) or name in PROTOCOLS)


def is_method(cls: type, name: str) -> bool:
    member = inspect.getattr_static(cls, name)
    return inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)


def attributes(cls: type) -> list[str]:
    """Its fields, properties and constants, and what its constructor assigns to `self`."""
    names = {name for name in public_members(cls) if not is_method(cls, name)}
    for base in own_classes(cls):
        names.update(inspect.get_annotations(base))
        constructor = vars(base).get("__init__")
        if inspect.isfunction(constructor) and not dataclasses.is_dataclass(base):
            names.update(re.findall(r"\bself\.(\w+)(?=[^=\n(]*=[^=])", inspect.getsource(constructor)))
    return sorted(name for name in names if not name.startswith("_"))


def methods(path: str, cls: type) -> Entries:
    for name in public_members(cls):
        if is_method(cls, name):
            yield f"{path}.{name}", {"parameters": parameters(getattr(cls, name))}


def parameters(function: Any) -> list[list[str]]:
    """The name and kind of each parameter in order, followed by its default if it has one."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self":
            continue
        row = [parameter.name, parameter.kind.name.lower()]
        if parameter.default is not parameter.empty:
            row.append(default_text(parameter.default))
        found.append(row)
    return found


def default_text(value: Any) -> str:
    """The same text in every process, and for equal numbers."""
    if isinstance(value, BaseModel):
        return "a table"
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, float) and value.is_integer():
        return repr(int(value))
    if inspect.isroutine(value):
        return value.__name__
    return repr(value)


def case_keys() -> Entries:
    """The keys of each table of a case file. A specimen's table is named by its kind."""
    tables: dict[str, type[BaseModel]] = {"": bondfem.Case}
    for name, field in bondfem.Case.model_fields.items():
        for part in annotation_parts(field.annotation):
            if is_table(part) and name != "specimen":
                tables[name] = part
    for name in bondfem.__all__:
        thing = getattr(bondfem, name, None)
        if is_table(thing) and issubclass(thing, bondfem.Case.model_fields["specimen"].annotation):
            tables[f"specimen {thing.model_fields['kind'].default}"] = thing
    for name, table in tables.items():
        for key in table_keys(table):
            yield f"key [{name}] {key}" if name else f"key {key}", key_facts(table, key)


def is_table(thing: Any) -> bool:
    return inspect.isclass(thing) and get_origin(thing) is None and issubclass(thing, BaseModel)


def table_keys(table: Any) -> list[str]:
    return [key for key in table.model_fields if key not in table.unavailable]


def key_facts(table: Any, key: str) -> Facts:
    field = table.model_fields[key]
    facts: Facts = {}
    if not field.is_required():
        facts["default"] = default_text(field.get_default(call_default_factory=True))
    literals = [part for part in annotation_parts(field.annotation) if get_origin(part) is Literal]
    if literals:
        facts["choices"] = [choice for literal in literals for choice in get_args(literal)]
    spellings = [other for other, meant in table.spellings.items() if meant == key]
    if spellings:
        facts["spellings"] = spellings
    return facts


def annotation_parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in get_args(annotation):
        yield from annotation_parts(part)


def commands() -> Entries:
    yield from command_entries("command bondfem", typer.main.get_command(app))


def command_entries(path: str, command: Any) -> Entries:
    """A command's arguments are known by their places, and its options by each of their flags."""
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    yield path, {"required": required_inputs(arguments, options)}
    for place, argument in enumerate(arguments, 1):
        yield f"{path} argument {place}", {"takes": value_counts(argument)}
    for option in options:
        facts = {"takes": value_counts(option)}
        if not option.required:
            facts["default"] = default_text(option.default)
        for flag in (*option.opts, *option.secondary_opts):
            yield f"{path} {flag}", facts
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from command_entries(f"{path} {name}", subcommand)


def required_inputs(arguments: list[Any], options: list[Any]) -> list[str]:
    places = [f"argument {place}" for place, argument in enumerate(arguments, 1) if argument.required]
    return places + [option.opts[0] for option in options if option.required]


def value_counts(parameter: Any) -> list[str]:
    """The ways in which an argument or an option may be given."""
    if getattr(parameter, "is_flag", False):
        return ["no value"]
    if parameter.nargs == -1:
        return ["1 value", "many values"]
    counts = ["1 value" if parameter.nargs == 1 else f"{parameter.nargs} values"]
    return [*counts, "repeats"] if parameter.multiple else counts


def listed_names() -> Entries:
    """The library's materials and the examples, as the command line lists them."""
    for line in unindented_output("materials"):
        yield f"material {line}", {}
    for line in unindented_output("example"):
        yield f"example {line.split()[0]}", {}


def unindented_output(command: str) -> list[str]:
    # An empty folder has no materials of the user's own.
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        output = CliRunner().invoke(app, [command], catch_exceptions=False).stdout
    return [line for line in output.splitlines() if line and not line[0].isspace()]


def routes() -> Entries:
    for route in router.routes:
        path = re.sub(r"\{[^}]*\}", "{}", route.path)  # A client never sees the names of a path's parameters.
        for method in sorted(route.methods):
            yield f"route {method} {path}", {}


def as_text(entries: dict[str, Facts]) -> str:
    """One entry to a line, so that two records can be compared by eye."""
    compact = functools.partial(json.dumps, separators=(",", ":"), ensure_ascii=False)
    lines = [f"{compact(name)}:{compact(facts)}" for name, facts in entries.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    Path(sys.argv[1]).write_text(as_text(record()), encoding="utf-8")
