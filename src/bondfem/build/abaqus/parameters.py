"""The arithmetic of *Parameter. It is parsed and worked out term by term, and never executed."""

import ast
import math
import operator
from collections.abc import Callable
from typing import Any
from warnings import catch_warnings, simplefilter

from bondfem.notices import Notice

Value = float | int | str

LARGEST_NUMBER = 1e100  # Far beyond any quantity, and small enough that a product of two does not overflow.
_LONGEST_LINE = 1000  # characters; guards Python's parser against deeply nested brackets

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FROM_MATH = ("sin", "cos", "tan", "asin", "acos", "atan", "log", "log10", "exp", "sqrt", "pow")
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": abs, "int": int, "float": float, "min": min, "max": max}
_FUNCTIONS |= {name: getattr(math, name) for name in _FROM_MATH}
_ADVICE = "write name = arithmetic on numbers and earlier parameters"


def assign(line: str, known: dict[str, Value]) -> list[Notice]:
    """Add the line's parameters to `known`, and return its warnings. A ValueError says how to mend a bad line."""
    warnings: list[Notice] = []
    try:
        for statement in _statements(line):
            match statement:
                case ast.Assign(targets=[ast.Name(id=name)], value=value):
                    known[name] = _value(value, known, warnings)
                case _:
                    raise SyntaxError
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        raise ValueError(f"is not plain arithmetic; {_ADVICE}") from None
    except ArithmeticError:
        raise ValueError("divides by zero or overflows; check its numbers") from None
    return warnings


def _statements(line: str) -> list[ast.stmt]:
    if len(line) >= _LONGEST_LINE:
        raise SyntaxError
    with catch_warnings():
        simplefilter("ignore")
        return ast.parse(line.strip()).body


def _value(node: ast.expr, known: dict[str, Value], warnings: list[Notice]) -> Value:
    def number_of(term: ast.expr) -> float | int:
        return _bounded(_value(term, known, warnings))

    match node:
        case ast.Constant(value=str() as text):
            return text
        case ast.Constant(value=int() | float() as number):
            return _bounded(number)
        case ast.Name(id=name) if name in known or name == "pi":
            return known.get(name, math.pi)
        case ast.Name(id=name):
            raise ValueError(f"{name} is not defined yet (letter case matters); {_ADVICE}")
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](number_of(operand))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _binary(op, number_of(left), number_of(right), warnings)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
            numbers = [number_of(argument) for argument in arguments]
            return _bounded(_FUNCTIONS[name](*numbers))
    raise SyntaxError


def _binary(op: ast.operator, a: float | int, b: float | int, warnings: list[Notice]) -> float | int:
    if isinstance(op, ast.Div) and isinstance(a, int) and isinstance(b, int) and a % b:
        text = f"{a}/{b} is taken as {a / b:.6g}; an Abaqus that runs Python 2 takes it as {a // b}."
        warnings.append(Notice("integer_division", text))
    if isinstance(op, ast.Pow):
        # Try it in floating point first, since a huge power of integers would take all memory.
        _bounded(math.pow(a, b))
    return _bounded(_OPERATORS[type(op)](a, b))


def _bounded(number: Any) -> float | int:
    if not abs(number) < LARGEST_NUMBER:
        raise OverflowError
    return number
