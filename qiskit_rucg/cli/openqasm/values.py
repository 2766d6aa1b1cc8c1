"""Operators, functions and casts.

A value is a Python number, a parameter expression, a duration, a bit, a sequence of bits or of
numbers, or an expression in bits that are known only when the circuit runs.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit, ParameterExpression
from qiskit.circuit.classical import expr

from .tokens import InvalidQasmError, QasmLimitError, UnsupportedQasmError

MAX_INTEGER_BITS = 4096
AT_RUN_TIME = (Clbit, ClassicalRegister, expr.Expr)
CONSTANTS = {
    **dict.fromkeys(("pi", "π"), math.pi),
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
    **{"true": True, "false": False},
}


class QasmDuration(NamedTuple):
    """A length of time."""

    amount: float
    unit: str


class QasmType(NamedTuple):
    """A declared type, as in ``uint[8]``."""

    name: str
    size: int | None = None


def whole(value: Any, what: str) -> int:
    """Return a value that must be a known integer."""
    if isinstance(value, int):
        return value
    if isinstance(value, (ParameterExpression, *AT_RUN_TIME)):
        raise UnsupportedQasmError(f"{what} that is known only at run time")
    raise InvalidQasmError(f"{what} must be an integer")


def real(value: Any) -> float | ParameterExpression:
    """Return a value that must be an angle."""
    if isinstance(value, ParameterExpression):
        return value
    if isinstance(value, AT_RUN_TIME):
        raise UnsupportedQasmError("arithmetic on measured bits")
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise InvalidQasmError("expected a finite real number")
    return float(value)


def _divide(a: Any, b: Any) -> Any:
    if isinstance(a, int) and isinstance(b, int):
        return a // b if a * b >= 0 else -(-a // b)
    return a / b


def _remainder(a: Any, b: Any) -> Any:
    return a - b * _divide(a, b) if isinstance(a, int) and isinstance(b, int) else math.fmod(a, b)


def _within_limit(bits: int) -> None:
    if bits > MAX_INTEGER_BITS:
        raise QasmLimitError(f"an integer exceeds the limit of {MAX_INTEGER_BITS} bits")


def _power(a: Any, b: Any) -> Any:
    if isinstance(a, int) and isinstance(b, int):
        _within_limit((a.bit_length() - 1) * b)
    return a**b


def _shift(a: Any, b: Any) -> Any:
    _within_limit(b)
    return a << b


class QasmOperator(NamedTuple):
    """How tightly an operator binds, and what it does to known and to measured values."""

    precedence: int
    known: Callable[..., Any]
    measured: Callable[..., Any] | None = None


BINARY = {
    "||": QasmOperator(1, lambda a, b: bool(a or b), expr.logic_or),
    "&&": QasmOperator(2, lambda a, b: bool(a and b), expr.logic_and),
    "|": QasmOperator(3, operator.or_, expr.bit_or),
    "^": QasmOperator(4, operator.xor, expr.bit_xor),
    "&": QasmOperator(5, operator.and_, expr.bit_and),
    "==": QasmOperator(6, operator.eq, expr.equal),
    "!=": QasmOperator(6, operator.ne, expr.not_equal),
    "<": QasmOperator(7, operator.lt, expr.less),
    "<=": QasmOperator(7, operator.le, expr.less_equal),
    ">": QasmOperator(7, operator.gt, expr.greater),
    ">=": QasmOperator(7, operator.ge, expr.greater_equal),
    "<<": QasmOperator(8, _shift, expr.shift_left),
    ">>": QasmOperator(8, operator.rshift, expr.shift_right),
    "+": QasmOperator(9, operator.add),
    "-": QasmOperator(9, operator.sub),
    "*": QasmOperator(10, operator.mul),
    "/": QasmOperator(10, _divide),
    "%": QasmOperator(10, _remainder),
    "**": QasmOperator(12, _power),
}
UNARY = {
    "-": QasmOperator(11, operator.neg),
    "+": QasmOperator(11, lambda a: a),
    "!": QasmOperator(11, operator.not_, expr.logic_not),
    "~": QasmOperator(11, lambda a: not a if isinstance(a, bool) else ~a, expr.bit_not),
}
_ARITHMETIC = ("+", "-", "*", "/", "**")


def applied(symbol: str, *operands: Any) -> Any:
    """Return the result of a unary or binary operator."""
    rule = (UNARY if len(operands) == 1 else BINARY)[symbol]
    if all(isinstance(value, int | float) for value in operands):
        result = rule.known(*operands)
        _within_limit(result.bit_length() if isinstance(result, int) else 0)
        return result
    if any(isinstance(value, AT_RUN_TIME) for value in operands):
        if rule.measured is None:
            raise UnsupportedQasmError("arithmetic on measured bits")
        if any(isinstance(value, Clbit) for value in operands):
            operands = tuple(bool(v) if isinstance(v, int) and v in (0, 1) else v for v in operands)
        return rule.measured(*operands)
    if symbol in ("==", "!=") and {type(value) for value in operands} == {list, int}:
        test = _holds(*sorted(operands, key=lambda value: isinstance(value, int)))
        return test if symbol == "==" else expr.logic_not(test)
    if any(isinstance(value, QasmDuration) for value in operands):
        raise UnsupportedQasmError("arithmetic on durations")
    if not all(isinstance(value, int | float | ParameterExpression) for value in operands):
        raise UnsupportedQasmError(f"'{symbol}' on qubits, arrays or slices")
    if symbol not in _ARITHMETIC:
        raise UnsupportedQasmError(f"'{symbol}' on a value that is known only at run time")
    return rule.known(*operands)


def _holds(bits: list[Clbit], number: int) -> expr.Expr:
    """Compare a slice or an alias, which is no register of the circuit, bit by bit."""
    if not bits or not all(isinstance(bit, Clbit) for bit in bits):
        raise InvalidQasmError("only classical bits can be compared with an integer")
    tests = [expr.lift(b) if number >> i & 1 else expr.logic_not(b) for i, b in enumerate(bits)]
    return reduce(expr.logic_and, tests) if number >> len(bits) == 0 else expr.lift(False)


def _analytic(name: str, function: Callable[[float], float]) -> Callable[[Any], Any]:
    return lambda x: getattr(x, name)() if isinstance(x, ParameterExpression) else function(x)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _analytic(name, getattr(math, name)) for name in ("sin", "cos", "tan", "exp", "log")},
    **{
        prefix + name: _analytic(f"arc{name}", getattr(math, f"a{name}"))
        for name in ("sin", "cos", "tan")
        for prefix in ("arc", "a")
    },
    "ln": _analytic("log", math.log),
    "abs": abs,
    "sqrt": lambda x: x**0.5 if isinstance(x, ParameterExpression) else math.sqrt(x),
    "floor": lambda x: float(math.floor(x)),
    "ceiling": lambda x: float(math.ceil(x)),
    "mod": lambda a, b: applied("%", a, b),
    "pow": lambda a, b: applied("**", a, b),
    "popcount": lambda x: whole(x, "the argument of popcount").bit_count(),
    "sizeof": len,
}


def cast(kind: QasmType, value: Any) -> Any:
    """Return a value as a variable of that type would hold it."""
    name, size = kind
    if name in ("duration", "array"):
        return value
    if isinstance(value, AT_RUN_TIME) and name in ("bool", "bit", "int", "uint"):
        if name == "int" and isinstance(value, ClassicalRegister) and size == len(value):
            raise UnsupportedQasmError("reading measured bits as a signed integer")
        return expr.logic_not(expr.logic_not(value)) if name == "bool" else value
    if isinstance(value, ParameterExpression) and name in ("float", "angle"):
        return value
    if name == "float":
        return real(value)
    _within_limit(size or 0)
    if name == "angle":
        turns = real(value) / math.tau % 1
        return math.tau * (round(turns * 2**size) / 2**size % 1 if size else turns)
    if name == "bool" or kind == ("bit", None):
        return bool(real(value))
    number = int(value) if isinstance(value, float) else whole(value, f"a value of type {name}")
    half = 1 << size - 1 if size and name == "int" else 0
    return (number + half) % (1 << size) - half if size else number
