"""The values that are known as a program is read, and the casts between their types.

A ``bool`` or ``bit``, an integer with no width and a ``float`` are Python's own. A list is an
array, or a slice of a register. What depends on an input is a ``ParameterExpression``.
"""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit, ParameterExpression

from ..limits import MAX_INTEGER_BITS
from .refusals import InvalidQasmError, QasmLimitError, UnsupportedQasmError

ANGLE_BITS = 64
"""The width of an ``angle`` that declares none. The specification leaves it to the machine."""
_FLOAT_FORMATS = {16: "<e", 32: "<f", 64: "<d"}


class QasmType(NamedTuple):
    """A declared type, as in ``uint[8]``."""

    name: str
    size: int | None = None

    def __str__(self) -> str:
        return self.name if self.size is None else f"{self.name}[{self.size}]"


@dataclass(frozen=True)
class QasmDuration:
    """A length of time."""

    amount: float
    unit: str


@dataclass(frozen=True)
class SizedValue:
    """A ``bit``, ``int``, ``uint`` or ``angle`` with a width. An angle counts parts of a turn."""

    name: str
    size: int
    number: int

    def bits(self) -> list[bool]:
        """Return its bits, lowest first."""
        return [bool(self.number >> i & 1) for i in range(self.size)]


@dataclass(frozen=True)
class LoopInteger:
    """An integer that depends on the index of a loop that stays a loop."""

    expression: ParameterExpression


class RunTimeValue:
    """A value that depends on measurements. ``measured.py`` works with these."""


def is_measured(value: Any) -> bool:
    """Say whether a value is classical bits of the circuit, or depends on them."""
    first = value[0] if type(value) is list and value else value
    return isinstance(first, Clbit | ClassicalRegister | RunTimeValue)


def check_width(bits: int) -> None:
    """Refuse an integer of too many bits, before it is worked out."""
    if bits > MAX_INTEGER_BITS:
        raise QasmLimitError(f"an integer exceeds the limit of {MAX_INTEGER_BITS} bits")


def wrapped(name: str, size: int, number: int) -> SizedValue:
    """Return the low bits of a number; an ``int`` is in two's complement."""
    check_width(size)
    half = (1 << size) // 2 if name == "int" else 0
    return SizedValue(name, size, (number + half) % (1 << size) - half)


def from_bits(bits: list[bool]) -> SizedValue:
    """Return the register that holds these bits, lowest first."""
    return SizedValue("bit", len(bits), sum(bit << i for i, bit in enumerate(bits)))


def whole(value: Any, what: str) -> int:
    """Return a value that must be a known integer."""
    if isinstance(value, int):
        return int(value)
    if isinstance(value, SizedValue) and value.name != "angle":
        return value.number
    if isinstance(value, ParameterExpression | LoopInteger) or is_measured(value):
        raise UnsupportedQasmError(f"{what} that is known only at run time")
    raise InvalidQasmError(f"{what} must be an integer")


def real(value: Any) -> float | ParameterExpression:
    """Return a value that must be a real number, known or not."""
    if isinstance(value, int | float) and math.isfinite(value):
        return float(value)
    if isinstance(value, SizedValue):
        return math.tau * (value.number / 2**value.size) if is_angle(value) else float(value.number)
    if isinstance(value, ParameterExpression | LoopInteger):
        return value.expression if isinstance(value, LoopInteger) else value
    if is_measured(value):
        raise UnsupportedQasmError("an angle that depends on measured bits")
    raise InvalidQasmError("expected a finite real number")


def known_real(value: Any, what: str) -> float:
    """Return a value that must be a known real number."""
    if not isinstance(number := real(value), float):
        raise UnsupportedQasmError(f"{what} that is known only at run time")
    return number


def is_angle(value: Any) -> bool:
    """Say whether a value has the type ``angle``."""
    return isinstance(value, SizedValue) and value.name == "angle"


def truth(value: Any) -> bool:
    """Return a known value as a condition."""
    if isinstance(value, int | SizedValue):
        return bool(value.number if isinstance(value, SizedValue) else value)
    return bool(known_real(value, "a condition on a number"))


def cast(kind: QasmType, value: Any) -> Any:
    """Return a value as a variable of that type would hold it."""
    name, size = kind
    if name == "qubit" or (name == "duration") != isinstance(value, QasmDuration):
        raise InvalidQasmError(f"the value cannot be cast to {kind}")
    if name == "duration":
        return value
    if name == "bool":
        return truth(value)
    if name == "float":
        return _as_float(size, real(value))
    if size == 0:
        raise InvalidQasmError(f"{kind} can hold no value")
    if name == "angle":
        return _as_angle(size or ANGLE_BITS, value)
    if name == "bit":
        return _as_bits(size, value)
    if isinstance(value, LoopInteger) and kind == ("int", None):
        return value
    if isinstance(value, float):
        value = int(known_real(value, "a number"))
    number = whole(value, f"a value of type {name}")
    if size is None and name == "uint" and number < 0:
        raise UnsupportedQasmError("a negative value in a uint with no width")
    return number if size is None else wrapped(name, size, number)


def _as_float(size: int | None, number: Any) -> Any:
    if size is None or not isinstance(number, float):
        return number
    if size not in _FLOAT_FORMATS:
        raise UnsupportedQasmError(f"float[{size}]")
    return struct.unpack(_FLOAT_FORMATS[size], struct.pack(_FLOAT_FORMATS[size], number))[0]


def _as_angle(size: int, value: Any) -> SizedValue:
    """Round to the nearest angle of that width, with ties to even."""
    check_width(size)
    if isinstance(value, SizedValue) and value.name in ("bit", "angle"):
        if value.name == "bit" and value.size != size:
            raise InvalidQasmError(f"{value.size} bits cannot be cast to angle[{size}]")
        turns = Fraction(value.number, 2**value.size)
    else:
        turns = Fraction(known_real(value, "a value of type angle")) / Fraction(math.tau)
    return wrapped("angle", size, round(turns * 2**size))


def _as_bits(size: int | None, value: Any) -> Any:
    width = size or 1
    if isinstance(value, SizedValue):
        fits, number = value.size == width, value.number
    else:
        number = whole(value, "a value of type bit")
        fits = number >= 0 and number.bit_length() <= width
    if not fits:
        raise InvalidQasmError(f"the value does not have the width of {QasmType('bit', size)}")
    return bool(number) if size is None else wrapped("bit", size, number)
