"""The base of every table, and pydantic's errors reworded for engineers."""

import difflib
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from bondfem.errors import InputError

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

_MOST_ERRORS = 8


class BadKey(ValueError):
    """A fault that involves more than one value, blamed on the key most likely to need the mend."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key, self.problem = key, problem


class _RaisesInputError(ModelMetaclass):
    def __call__(cls, *args: Any, **keys: Any) -> Any:
        try:
            return super().__call__(*args, **keys)
        except ValidationError as error:
            raise InputError("\n".join(f"{cls.__name__}: {line}" for line in explain(error))) from None


class Table(BaseModel, metaclass=_RaisesInputError):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Keys that the case file format reserves, and what they stand for.
    unavailable: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _know_every_key(cls, keys: Any) -> Any:
        for key in keys if isinstance(keys, Mapping) else ():
            if key in cls.unavailable:
                raise BadKey(key, f"this version has no {cls.unavailable[key]}; remove it")
            if key not in cls.model_fields:
                raise BadKey(str(key), f"unknown key; {suggest(str(key), list(cls.model_fields))}")
        return keys

    def given(self) -> dict[str, Any]:
        """The keys that have a value."""
        return {key: value for key, value in self if value is not None}

    def replace(self, **keys: Any) -> Self:
        """A checked copy with these keys changed."""
        return type(self)(**{**self.given(), **keys})


def suggest(word: str, choices: list[str]) -> str:
    lowered = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), lowered, n=1)
    if close:
        return f"did you mean {lowered[close[0]]}?"
    return "choose from " + ", ".join(choices)


def explain(error: ValidationError) -> list[str]:
    """One line for each fault: the key, its value, and what is wrong."""
    lines = []
    for fault in error.errors()[:_MOST_ERRORS]:
        # Parts in angle brackets name the member of a union, which users never write.
        path = [part for part in fault["loc"] if isinstance(part, str) and not part.startswith("<")]
        context, value = fault.get("ctx", {}), fault["input"]
        cause = context.get("error")
        shown = f" = {_shown(value)}"
        if isinstance(cause, BadKey):
            path, shown, problem = [*path, cause.key], "", cause.problem
        elif cause is not None:
            problem = str(cause)
        elif fault["type"] == "missing":
            shown, problem = "", "missing; add it"
        elif fault["type"] == "literal_error":
            choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            problem = suggest(str(value), choices)
        elif fault["type"] in ("model_type", "model_attributes_type"):
            problem = f"must be a table, written [{'.'.join(path)}]"
        else:
            problem = fault["msg"].replace("Input should", "must")
        lines.append(f"{'.'.join(path)}{shown}: {problem}" if path else problem)
    return lines


def _shown(value: Any) -> str:
    try:
        text = json.dumps(value, default=str, ensure_ascii=False)
    except (ValueError, TypeError, RecursionError):
        return "..."
    return text if len(text) <= 60 else text[:57] + "..."
