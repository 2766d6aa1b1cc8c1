"""Operators and functions on values that do not depend on a measurement.

The rules are those of "Classical instructions" in the OpenQASM 3 specification, and C99's where it
refers to them.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from qiskit.circuit import ParameterExpression

from .refusals import InvalidQasmError, UnsupportedQasmError
from .values import (
    LoopInteger,
    QasmDuration,
    QasmType,
    SizedValue,
    cast,
    check_width,
    is_angle,
    known_real,
    real,
    truth,
    whole,
    wrapped,
)

CONSTANTS = {
    **dict.fromkeys(("pi", "π"), math.pi),
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
    **{"true": True, "false": False},
}
_LOOSEST_FIRST = (
    "||",
    "&&",
    "|",
    "^",
    "&",
    "== !=",
    "< <= > >=",
    "<< >>",
    "+ -",
    "* / %",
    "",
    "**",
)
PRECEDENCE = {s: level for level, row in enumerate(_LOOSEST_FIRST, 1) for s in row.split()}
UNARY, UNARY_PRECEDENCE = ("-", "+", "!", "~"), PRECEDENCE["**"] - 1
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    **{"==": operator.eq, "!=": operator.ne},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
}


def _quotient(a: int, b: int) -> int:
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def _integer_power(a: int, b: int) -> int | float:
    check_width((a.bit_length() - 1) * b)
    return a**b if b >= 0 else _real_power(float(a), float(b))


def _real_power(a: Any, b: Any) -> Any:
    if isinstance(result := a**b, complex):
        raise UnsupportedQasmError("a complex number")
    return result


def _shift(a: int, b: int, left: bool) -> int:
    if b < 0:
        raise InvalidQasmError("a shift must not be negative")
    check_width(b)
    return a << b if left else a >> b


def _real_remainder(a: Any, b: Any) -> float:
    a, b = (known_real(value, "'%' on a value") for value in (a, b))
    if not b:
        raise ZeroDivisionError
    return math.fmod(a, b)


_RING: dict[str, Callable[..., Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_BITWISE: dict[str, Callable[..., Any]] = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_SHIFTS = {"<<": partial(_shift, left=True), ">>": partial(_shift, left=False)}
_ON_REALS = _RING | {"/": operator.truediv, "%": _real_remainder, "**": _real_power}
_ON_INTEGERS: dict[str, Callable[..., Any]] = {
    **_RING,
    **_BITWISE,
    **_SHIFTS,
    **COMPARISONS,
    "/": _quotient,
    "%": lambda a, b: a - b * _quotient(a, b),
    "**": _integer_power,
}
_NUMBERS = (int, float, SizedValue, LoopInteger, ParameterExpression)


def unary(symbol: str, value: Any) -> Any:
    """Return the result of a unary operator."""
    _check_numbers(symbol, value)
    if symbol == "!" or (symbol == "~" and isinstance(value, bool)):
        return not truth(value)
    if symbol == "~":
        if not isinstance(value, SizedValue):
            raise UnsupportedQasmError("'~' on a value with no width")
        return wrapped(value.name, value.size, ~value.number)
    if symbol == "+":
        return value
    if isinstance(value, SizedValue):
        return binary("-", SizedValue(value.name, value.size, 0), value)
    return LoopInteger(-value.expression) if isinstance(value, LoopInteger) else -value


def binary(symbol: str, a: Any, b: Any) -> Any:
    """Return the result of a binary operator."""
    _check_numbers(symbol, a, b)
    if symbol in ("&&", "||"):
        return truth(a) and truth(b) if symbol == "&&" else truth(a) or truth(b)
    if isinstance(a, int) and isinstance(b, int):
        result = _ON_INTEGERS[symbol](a, b)
        check_width(result.bit_length() if isinstance(result, int) else 0)
        return result
    if is_angle(a) or is_angle(b):
        return _on_angles(symbol, a, b)
    if all(isinstance(value, int | SizedValue) for value in (a, b)):
        return _on_sized_integers(symbol, a, b)
    if all(isinstance(value, int | SizedValue | LoopInteger) for value in (a, b)):
        if symbol not in _RING:
            raise UnsupportedQasmError(f"'{symbol}' on an integer that is known only at run time")
        return LoopInteger(_RING[symbol](real(a), real(b)))
    if symbol in COMPARISONS:
        return COMPARISONS[symbol](*(known_real(v, "comparing a value") for v in (a, b)))
    if symbol not in _ON_REALS:
        raise InvalidQasmError(f"'{symbol}' needs integers or bits; a power is written '**'")
    return _ON_REALS[symbol](real(a), real(b))


def _check_numbers(symbol: str, *operands: Any) -> None:
    for value in operands:
        if isinstance(value, QasmDuration):
            raise UnsupportedQasmError("arithmetic on durations")
        if not isinstance(value, _NUMBERS):
            raise InvalidQasmError(f"'{symbol}' needs numbers or bits")


def _on_sized_integers(symbol: str, a: Any, b: Any) -> Any:
    """Arithmetic has a width only if both operands have one: a literal is a machine's ``int``."""
    sized = [value for value in (a, b) if isinstance(value, SizedValue)]
    numbers = [whole(value, "an operand") for value in (a, b)]
    result, names = binary(symbol, *numbers), {value.name for value in sized}
    size = max(value.size for value in sized)
    if symbol in _SHIFTS:
        return wrapped(a.name, a.size, result) if isinstance(a, SizedValue) else result
    if len(names) > 1 and min(numbers) < 0:
        raise UnsupportedQasmError(f"'{symbol}' between a negative int and an unsigned value")
    if symbol in COMPARISONS or isinstance(result, float):
        return result
    held = wrapped("int" if "int" in names else max(names), size, result)
    if symbol in _BITWISE:
        return held if held.number == result else result
    if "bit" in names:
        raise UnsupportedQasmError("arithmetic on a register of bits with no cast to an integer")
    if len(sized) == 1:
        return result
    if held.name == "int" and held.number != result:
        raise UnsupportedQasmError(f"an overflow of int[{size}]")
    return held


def _on_angles(symbol: str, a: Any, b: Any) -> Any:
    """Angles behave as the unsigned integers that have their bits."""
    size = max(value.size for value in (a, b) if is_angle(value))
    if symbol == "*" and is_angle(b):
        a, b = b, a
    if symbol in ("*", "/", *_SHIFTS) and is_angle(a) and not is_angle(b):
        factor = whole(b, f"the operand of '{symbol}' beside an angle")
        if factor < 0 and symbol == "/":
            raise InvalidQasmError("an angle cannot be divided by a negative number")
        return wrapped("angle", size, binary(symbol, a.number, factor))
    is_ratio = symbol == "/" and is_angle(a)
    if not is_ratio and symbol not in ("+", "-", *_BITWISE, *COMPARISONS):
        raise InvalidQasmError(f"'{symbol}' is not defined for these operands of type angle")
    result = binary(symbol, *(cast(QasmType("angle", size), value).number for value in (a, b)))
    return (
        result if symbol in COMPARISONS else wrapped("uint" if is_ratio else "angle", size, result)
    )


def _real_function(name: str, known: Callable[[float], float], method: str = "") -> Callable:
    """Return a function of one real number. ``method`` is its name on a ``ParameterExpression``."""

    def function(value: Any) -> Any:
        if method and not isinstance(number := real(value), float):
            return getattr(number, method)()
        try:
            return float(known(known_real(value, f"{name} of a value")))
        except ValueError:
            raise InvalidQasmError(f"{name}({real(value)}) is not a real number") from None

    return function


def _popcount(value: Any) -> int:
    if isinstance(value, SizedValue):
        return (value.number % 2**value.size).bit_count()
    if (number := whole(value, "the argument of popcount")) < 0:
        raise UnsupportedQasmError("popcount of a negative integer with no width")
    return number.bit_count()


def _rotated(value: Any, distance: Any, sign: int) -> SizedValue:
    if not isinstance(value, SizedValue):
        raise InvalidQasmError("only a value with a width can be rotated")
    left, number = sign * whole(distance, "a rotation") % value.size, value.number % 2**value.size
    return wrapped(value.name, value.size, number << left | number >> value.size - left)


def _absolute(value: Any) -> Any:
    return abs(value if isinstance(value, int) else real(value))


_REAL_FUNCTIONS: dict[str, tuple[Callable[[float], float], str]] = {
    **{name: (getattr(math, name), name) for name in ("sin", "cos", "tan", "exp", "log")},
    **{
        prefix + name: (getattr(math, f"a{name}"), f"arc{name}")
        for name in ("sin", "cos", "tan")
        for prefix in ("arc", "a")
    },
    "ln": (math.log, "log"),
    "floor": (math.floor, ""),
    "ceiling": (math.ceil, ""),
    "sign": (lambda x: (x > 0) - (x < 0), "sign"),
    "conj": (float, "conjugate"),
}
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, _real_function(name, *rule)) for name, rule in _REAL_FUNCTIONS.items()},
    "abs": (1, _absolute),
    "sqrt": (1, lambda value: _real_power(real(value), 0.5)),
    "popcount": (1, _popcount),
    "mod": (2, partial(binary, "%")),
    "pow": (2, partial(binary, "**")),
    "rotl": (2, partial(_rotated, sign=1)),
    "rotr": (2, partial(_rotated, sign=-1)),
}
"""Each function, with its number of arguments. Qiskit writes ``abs``, ``sign`` and ``conj``."""
