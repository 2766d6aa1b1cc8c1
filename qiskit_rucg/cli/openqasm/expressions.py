"""The evaluation of expressions as they are read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from qiskit.circuit import Qubit, Register

from .measured import ConditionBuilder, MeasuredValue, applied
from .operators import CONSTANTS, FUNCTIONS, PRECEDENCE, UNARY, UNARY_PRECEDENCE
from .recorder import ProgramRecorder
from .refusals import InvalidQasmError, UnsupportedQasmError
from .scopes import QasmScopes
from .tokens import TYPES, TokenCursor
from .values import (
    QasmDuration,
    QasmType,
    SizedValue,
    check_width,
    from_bits,
    is_measured,
    real,
    truth,
    whole,
)

SEQUENCES = (Register, list)
_UNITS = {"dt": "dt", "ns": "ns", "us": "us", "µs": "us", "μs": "us", "ms": "ms", "s": "s"}
_NOT_READ = {
    "durationof": "durationof",
    **dict.fromkeys(("complex", "real", "imag", "im"), "a complex number"),
}


class ExpressionReader:
    """Reads expressions.

    Attributes:
        rules: The operators and casts.
        subroutines: The program's own functions.
        divides_as_reals: Whether ``1/2`` is a half, as in OpenQASM 2.
    """

    def __init__(self, tokens: TokenCursor, recorder: ProgramRecorder, scopes: QasmScopes) -> None:
        self._tokens, self._recorder, self._scopes = tokens, recorder, scopes
        self.rules = ConditionBuilder(recorder.work)
        self.subroutines: dict[str, Callable[..., Any]] = {}
        self.divides_as_reals = self._in_angle = False

    def kind(self, name: str = "") -> QasmType:
        """Read a type, or the rest of one whose name was just taken."""
        name = name or self._tokens.name()
        if name in ("complex", "stretch", "array", "readonly", "mutable", "creg"):
            raise UnsupportedQasmError(f"{name} in this place")
        if name not in (*TYPES, "qubit"):
            raise InvalidQasmError(f"expected a type, not {name!r}")
        return QasmType(name, self.size())

    def size(self) -> int | None:
        """Read a size in square brackets, if there is one."""
        if not self._tokens.accept("["):
            return None
        size = whole(self.read(), "a size")
        self._tokens.expect("]")
        if size < 0:
            raise InvalidQasmError("a size must not be negative")
        return size

    def angle(self) -> Any:
        """Read the argument of a gate."""
        outer, self._in_angle = self._in_angle, True
        try:
            return real(self.read())
        finally:
            self._in_angle = outer

    def duration(self) -> QasmDuration:
        """Read a duration in square brackets."""
        self._tokens.expect("[")
        if not isinstance(value := self.read(), QasmDuration):
            raise InvalidQasmError("expected a duration, as in 100ns")
        self._tokens.expect("]")
        if value.unit == "dt" and (value.amount % 1 or value.amount >= 2**63):
            raise InvalidQasmError("a duration in dt must be a whole number of at most 63 bits")
        return QasmDuration(int(value.amount), "dt") if value.unit == "dt" else value

    def read(self, precedence: int = 1) -> Any:
        """Evaluate an expression whose operators bind at least this tightly."""
        tokens = self._tokens
        if tokens.next in UNARY:
            symbol = tokens.take()
            value = self.rules.unary(symbol, self.read(UNARY_PRECEDENCE))
        else:
            value = self.indexed(self._atom())
        while (level := PRECEDENCE.get(tokens.next, 0)) >= precedence:
            symbol = tokens.take()
            if (
                symbol in ("&&", "||")
                and not is_measured(value)
                and truth(value) == (symbol == "||")
            ):
                value = truth(value)
                self._skip_operand(level)
                continue
            recorded = len(self._recorder.block)
            other = self.read(level + (symbol != "**"))
            if len(self._recorder.block) != recorded and is_measured(value):
                raise UnsupportedQasmError("a call that acts on qubits, beside measured bits,")
            value = self._binary(symbol, value, other)
        return value

    def _binary(self, symbol: str, a: Any, b: Any) -> Any:
        if symbol == "/" and self._in_angle and self.divides_as_reals:
            a = real(a)
        result = self.rules.binary(symbol, a, b)
        if symbol == "/" and self._in_angle and type(result) is int and result * real(b) != real(a):
            shown = f"{real(a):g}/{real(b):g} is {result}"
            self._recorder.note(f"{shown}, as both are integers; for a fraction, use a float")
        return result

    def _skip_operand(self, level: int) -> None:
        """Move past the side of ``&&`` or ``||`` that need not be evaluated."""
        tokens, start = self._tokens, self._tokens.place
        while tokens.next not in ("", ")", "]", "}", ",", ";", ":", "{"):
            if PRECEDENCE.get(tokens.next, level + 1) <= level:
                break
            tokens.skip_brackets() if tokens.next in "([" else tokens.take()
        if tokens.place == start:
            raise tokens.unexpected("a value")

    def _atom(self) -> Any:
        tokens = self._tokens
        token = tokens.next
        if token.isidentifier():
            return self.named(tokens.take())
        if token[:1].isdecimal() or (token[:1] == "." and token != "."):
            return self._number(tokens.take())
        if token[:1] == "$" and token != "$":
            if self._scopes.gate_qubits is not None:
                raise InvalidQasmError("a gate cannot use a physical qubit")
            return self._recorder.physical(tokens.take()[1:])
        if token[:1] == '"' and token.strip('"_') and not token.strip('"01_'):
            digits = tokens.take().strip('"').replace("_", "")
            check_width(len(digits))
            return SizedValue("bit", len(digits), int(digits, 2))
        if tokens.accept("{"):
            return tokens.listed(self.read, "}")
        if not tokens.accept("("):
            raise tokens.unexpected("a value")
        value = self.read()
        tokens.expect(")")
        return value

    def _number(self, token: str) -> Any:
        value: int | float
        try:
            if token[1:2] in ("x", "X", "o", "O", "b", "B"):
                value = int(token, 0)
            else:
                value = int(token) if token.replace("_", "").isdecimal() else float(token)
        except ValueError:
            raise InvalidQasmError(f"{token[:40]} is not a number that can be read") from None
        check_width(value.bit_length() if isinstance(value, int) else 0)
        if self._tokens.next == "im":
            raise UnsupportedQasmError(_NOT_READ["im"])
        if self._tokens.next in _UNITS:
            amount = value if isinstance(value, int) and value < 2**63 else real(value)
            return QasmDuration(amount, _UNITS[self._tokens.take()])
        return value

    def named(self, name: str) -> Any:
        """Evaluate a variable, a constant, a cast or a call, whose name was just taken."""
        tokens = self._tokens
        if (variable := self._scopes.find(name)) is not None:
            return self._scopes.value(name, variable)
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name in TYPES:
            kind = QasmType(name, self.size())
            return self.rules.cast(kind, *self._arguments(name, 1))
        if name in self.subroutines and tokens.next == "(":
            if (result := self.subroutines[name](*self._arguments(name))) is None:
                raise InvalidQasmError(f"{name} returns no value")
            return result
        if name in FUNCTIONS and tokens.next == "(":
            count, function = FUNCTIONS[name]
            return applied(function, *self._arguments(name, count))
        if name == "sizeof":
            return _size_of(*self._arguments(name, 1, 2))
        if name in _NOT_READ:
            raise UnsupportedQasmError(_NOT_READ[name])
        raise InvalidQasmError(f"{name} is not declared")

    def call(self, name: str) -> None:
        """Read the call of a subroutine whose result is not used."""
        self.subroutines[name](*self._arguments(name))

    def _arguments(self, name: str, *counts: int) -> list[Any]:
        self._tokens.expect("(")
        clock = self._recorder.clock
        found = self._tokens.listed(self.read, ")")
        if counts and len(found) not in counts:
            raise InvalidQasmError(f"{name} has the wrong number of arguments")
        if self._recorder.clock != clock and any(map(is_measured, found[:-1])):
            raise UnsupportedQasmError("a call that acts on qubits, beside measured bits,")
        return found

    def indexed(self, value: Any) -> Any:
        """Apply the indices that follow a value."""
        while self._tokens.accept("["):
            index = self.selection()
            while self._tokens.accept(","):
                if isinstance(index, slice | list):
                    raise UnsupportedQasmError("a slice in any but the last dimension of an array")
                value, index = _element(index, value), self.selection()
            self._tokens.expect("]")
            if isinstance(value, MeasuredValue):
                value = applied(partial(_element, index), value)
                continue
            width = value.size if isinstance(value, SizedValue) else 0
            value = _element(index, value)
            if isinstance(index, slice | list):
                self._recorder.work(width, bits=len(value) if type(value) is list else 0)
        return value

    def selection(self) -> Any:
        """Read a value or a set; or a range, as a ``slice`` that includes its end."""
        tokens = self._tokens
        first = None if tokens.next == ":" else self.read()
        if tokens.next != ":":
            return first
        parts = [first]
        while len(parts) < 3 and tokens.accept(":"):
            parts.append(None if tokens.next in (":", "]") else self.read())
        parts = [part if part is None else whole(part, "a part of a range") for part in parts]
        step = 1 if len(parts) == 2 or parts[1] is None else parts[1]
        if step == 0:
            raise InvalidQasmError("a step must not be zero")
        return slice(parts[0], parts[-1], step)


@dataclass(eq=False)
class StatementPart:
    """A reader of some statements. ``_run`` runs the statement or the block at the cursor."""

    _tokens: TokenCursor
    _recorder: ProgramRecorder
    _scopes: QasmScopes
    _values: ExpressionReader
    _run: Callable[[], None]


def inclusive(first: int, last: int, step: int) -> range:
    """Return a range with both its ends."""
    return range(first, last + (1 if step > 0 else -1), step)


def _element(index: Any, value: Any) -> Any:
    if isinstance(value, SizedValue):
        if not isinstance(index, slice | list):
            return bool(value.number >> _checked(index, value.size) & 1)
        if not (chosen := _element(index, value.bits())):
            raise InvalidQasmError("the slice is empty")
        return from_bits(chosen)
    if type(value) is int:
        if isinstance(index, slice | list) or whole(index, "an index") < 0:
            raise UnsupportedQasmError("a slice or a negative index of an integer with no width")
        return bool(value >> min(whole(index, "an index"), value.bit_length()) & 1)
    if not isinstance(value, SEQUENCES):
        raise InvalidQasmError("only a register, an array or an integer can be indexed")
    size = len(value)
    if isinstance(index, slice):
        open_ends = (0, size - 1) if index.step > 0 else (size - 1, 0)
        first, last = (
            default if end is None else _checked(end, size) if end < 0 else end
            for end, default in zip((index.start, index.stop), open_ends, strict=True)
        )
        index = inclusive(first, last, index.step)
    if isinstance(index, range | list):
        return [value[_checked(i, size)] for i in index]
    return value[_checked(index, size)]


def _checked(index: Any, size: int) -> int:
    if not -size <= (number := whole(index, "an index")) < size:
        raise InvalidQasmError(f"the index {number} is out of range for a size of {size}")
    return number % size


def _size_of(value: Any, dimension: Any = 0) -> int:
    if (depth := whole(dimension, "a dimension")) < 0 or not isinstance(value, SEQUENCES):
        raise InvalidQasmError("sizeof needs an array that has this dimension")
    return _size_of(_element(0, value), depth - 1) if depth else len(value)


def bits(value: Any, kind: type) -> Sequence[Any]:
    """Return the qubits or the classical bits that a value must be."""
    found = value if isinstance(value, SEQUENCES) else [value]
    if not all(isinstance(bit, kind) for bit in (found if type(found) is list else found[:1])):
        raise InvalidQasmError("expected qubits" if kind is Qubit else "expected classical bits")
    return found
