"""Names, and the evaluation of expressions as they are read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from qiskit.circuit import Register

from .recorder import ProgramRecorder
from .tokens import InvalidQasmError, TokenCursor, UnsupportedQasmError
from .values import (
    BINARY,
    CONSTANTS,
    FUNCTIONS,
    UNARY,
    QasmDuration,
    QasmType,
    applied,
    cast,
    whole,
)

TYPES = ("bit", "bool", "int", "uint", "float", "angle", "duration")
SEQUENCES = (Register, list)
_UNITS = {"dt": "dt", "ns": "ns", "us": "us", "µs": "us", "μs": "us", "ms": "ms", "s": "s"}
_NOT_READ = {
    "durationof": "durationof",
    "rotl": "rotl",
    "rotr": "rotr",
    **dict.fromkeys(("complex", "real", "imag", "im"), "a complex number"),
}


@dataclass
class QasmVariable:
    """A named value. One with a ``kind`` can be assigned, inside the block that declared it."""

    value: Any
    kind: QasmType | None = None
    block: object = None


class ExpressionReader:
    """Reads expressions. ``scopes`` holds the visible names, innermost last."""

    def __init__(self, tokens: TokenCursor, recorder: ProgramRecorder) -> None:
        self._tokens, self._recorder = tokens, recorder
        self.scopes: list[dict[str, QasmVariable]] = [{}]
        self.subroutines: dict[str, Callable[..., Any]] = {}

    def declare(self, name: str, value: Any, kind: QasmType | None = None) -> None:
        """Give a new name to a value."""
        if name in self.scopes[-1]:
            raise InvalidQasmError(f"{name} is already declared")
        self.scopes[-1][name] = QasmVariable(value, kind, self._recorder.block)

    def variable(self, name: str) -> QasmVariable | None:
        """Return what a name stands for."""
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        return None

    def kind(self) -> QasmType:
        """Read a type."""
        name = self._tokens.name()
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

    def read(self, precedence: int = 1) -> Any:
        """Evaluate an expression whose operators bind at least this tightly."""
        tokens = self._tokens
        if tokens.next in UNARY:
            symbol = tokens.take()
            value = applied(symbol, self.read(UNARY[symbol].precedence))
        else:
            value = self.indexed(self._atom())
        while (rule := BINARY.get(tokens.next)) and rule.precedence >= precedence:
            symbol = tokens.take()
            value = applied(symbol, value, self.read(rule.precedence + (symbol != "**")))
        return value

    def _atom(self) -> Any:
        tokens = self._tokens
        token = tokens.next
        if token.isidentifier():
            return self.named(tokens.take())
        if token[:1].isdecimal() or (token[:1] == "." and token != "."):
            return self._number(tokens.take())
        if token[:1] == "$" and token != "$":
            return self._recorder.physical(tokens.take()[1:])
        if token[:1] == '"' and token.strip('"') and not token.strip('"01_'):
            return int(tokens.take().strip('"'), 2)
        if tokens.accept("{"):
            return tokens.listed(self.read, "}")
        if not tokens.accept("("):
            raise tokens.unexpected("a value")
        value = self.read()
        tokens.expect(")")
        return value

    def _number(self, token: str) -> Any:
        if token[1:2] in ("x", "X", "o", "O", "b", "B"):
            return int(token, 0)
        value = int(token) if token.replace("_", "").isdecimal() else float(token)
        if self._tokens.next == "im":
            raise UnsupportedQasmError(_NOT_READ["im"])
        if self._tokens.next in _UNITS:
            return QasmDuration(value, _UNITS[self._tokens.take()])
        return value

    def named(self, name: str) -> Any:
        """Evaluate a variable, a constant, a cast or a call, whose name was just taken."""
        tokens = self._tokens
        if (variable := self.variable(name)) is not None:
            if variable.value is None:
                raise InvalidQasmError(f"{name} has no value yet")
            return variable.value
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name in TYPES:
            kind = QasmType(name, self.size())
            return cast(kind, self._atom())
        function = self.subroutines.get(name) or FUNCTIONS.get(name)
        if function is not None and tokens.accept("("):
            return function(*tokens.listed(self.read, ")"))
        if name in _NOT_READ:
            raise UnsupportedQasmError(_NOT_READ[name])
        raise InvalidQasmError(f"{name} is not declared")

    def indexed(self, value: Any) -> Any:
        """Apply the indices that follow a value."""
        while self._tokens.accept("["):
            value = self._element(value)
            while self._tokens.accept(","):
                value = self._element(value)
            self._tokens.expect("]")
        return value

    def _element(self, value: Any) -> Any:
        if isinstance(value, int):
            return bool(value >> _checked(self.read(), 1 << 16, negative=False) & 1)
        if not isinstance(value, SEQUENCES):
            raise InvalidQasmError("only a register, an array or an integer can be indexed")
        size = len(value)
        index = self.selection(size)
        if not isinstance(index, range | list):
            return value[_checked(index, size)]
        chosen = [value[_checked(i, size)] for i in index]
        self._recorder.spend(0, steps=len(chosen))
        return chosen

    def selection(self, size: int | None = None) -> Any:
        """Read a value, a set, or a range with both ends; in a sequence, either may be left out."""
        parts: list[Any] = []
        while not parts or (len(parts) < 3 and self._tokens.accept(":")):
            parts.append(None if self._tokens.next in (":", "]") else self.read())
        if len(parts) == 1:
            return parts[0]
        step = 1 if len(parts) == 2 or parts[1] is None else whole(parts[1], "a step")
        if step == 0:
            raise InvalidQasmError("a step must not be zero")
        ends = [parts[0], parts[-1]]
        if size is not None:
            open_ends = (0, size - 1) if step > 0 else (size - 1, 0)
            ends = [b if a is None else a for a, b in zip(ends, open_ends, strict=True)]
            ends = [end + size if whole(end, "an index") < 0 else end for end in ends]
        first, last = (whole(end, "the end of a range") for end in ends)
        return range(first, last + (1 if step > 0 else -1), step)


def _checked(index: Any, size: int, negative: bool = True) -> int:
    if not -size * negative <= whole(index, "an index") < size:
        raise InvalidQasmError(f"the index {index} is out of range for a size of {size}")
    return index


def bits(value: Any, kind: type) -> Sequence[Any]:
    """Return the qubits or the classical bits that a value must be."""
    found = value if isinstance(value, SEQUENCES) else [value]
    if not all(isinstance(bit, kind) for bit in (found if type(found) is list else found[:1])):
        raise InvalidQasmError(
            "expected qubits" if kind.__name__ == "Qubit" else "expected classical bits"
        )
    return found
