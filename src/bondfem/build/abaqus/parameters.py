"""The arithmetic of *Parameter. It is parsed and worked out term by term, and never executed."""

import ast
import math
import operator
import warnings
from collections.abc import Callable
from typing import Any

Value = float | int | str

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
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": abs, "int": int, "float": float, "min": min, "max": max}
_FUNCTIONS |= {
    n: getattr(math, n) for n in ("sin", "cos", "tan", "asin", "acos", "atan", "log", "log10", "exp", "sqrt", "pow")
}
_ADVICE = "write name = arithmetic on numbers and earlier parameters"


def assign(line: str, known: dict[str, Value], doubts: list[str]) -> None:
    """Add the line's parameters to `known`. Raises ValueError with the mend."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            statements = ast.parse(line.strip()).body if len(line) < 1000 else None
        for statement in statements if statements is not None else [None]:
            match statement:
                case ast.Assign(targets=[ast.Name(id=name)], value=value):
                    known[name] = _value(value, known, doubts)
                case _:
                    raise SyntaxError
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        raise ValueError(f"is not plain arithmetic; {_ADVICE}") from None
    except ArithmeticError:
        raise ValueError("divides by zero or overflows; check its numbers") from None


def _value(node: ast.expr, known: dict[str, Value], doubts: list[str]) -> Value:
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
            return _OPERATORS[type(op)](_bounded(_value(operand, known, doubts)))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            a, b = _bounded(_value(left, known, doubts)), _bounded(_value(right, known, doubts))
            if isinstance(op, ast.Div) and isinstance(a, int) and isinstance(b, int) and a % b:
                doubts.append(f"{a}/{b} is taken as {a / b:.6g}; an Abaqus that runs Python 2 takes it as {a // b}.")
            if isinstance(op, ast.Pow):
                _bounded(math.pow(a, b))
            return _bounded(_OPERATORS[type(op)](a, b))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
            return _bounded(_FUNCTIONS[name](*(_bounded(_value(argument, known, doubts)) for argument in arguments)))
    raise SyntaxError


def _bounded(number: Any) -> float | int:
    if not abs(number) < 1e100:
        raise OverflowError
    return number
