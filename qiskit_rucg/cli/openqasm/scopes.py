"""The names that a program can see at the cursor."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from qiskit.circuit import Bit, Parameter, ParameterExpression

from ..limits import MAX_EXPRESSION_BYTES
from .measured import MeasuredValue
from .recorder import ProgramRecorder
from .refusals import InvalidQasmError, QasmLimitError, UnsupportedQasmError
from .tokens import KEYWORDS, TokenCursor
from .values import LoopInteger, QasmType


@dataclass
class QasmVariable:
    """A named value.

    Attributes:
        value: ``None`` until it is assigned.
        kind: Its type, if it can be assigned.
        block: The block that declared it, which alone may assign it.
        place: Where it was declared.
        clock: The recorder's, when it was assigned.
    """

    value: Any
    kind: QasmType | None
    block: object
    place: int
    clock: int


class QasmScopes:
    """Nested scopes.

    Attributes:
        gate_qubits: The qubits of the gate whose body is being read, if any.
        loops: The block that each enclosing loop is unrolled into; ``None`` if it stays a loop.
    """

    def __init__(self, tokens: TokenCursor, recorder: ProgramRecorder) -> None:
        self._tokens, self._recorder = tokens, recorder
        self._scopes: list[dict[str, QasmVariable]] = [{}]
        self.gate_qubits: list[Any] | None = None
        self.loops: list[object] = []

    @property
    def is_global(self) -> bool:
        """Whether the cursor is outside every block."""
        return len(self._scopes) == 1

    def check_free(self, name: str) -> None:
        """Refuse a name that cannot be declared here."""
        if name in KEYWORDS:
            raise InvalidQasmError(f"{name} is a keyword, and cannot be a name")
        if name in self._scopes[-1]:
            raise InvalidQasmError(f"{name} is already declared")

    def declare(self, name: str, value: Any, kind: QasmType | None = None) -> None:
        """Give a new name to a value."""
        self.check_free(name)
        self._weigh(value)
        recorder, place = self._recorder, self._tokens.place if self.is_global else 0
        self._scopes[-1][name] = QasmVariable(value, kind, recorder.block, place, recorder.clock)

    def assign(self, variable: QasmVariable, value: Any) -> None:
        """Give a variable a new value."""
        self._weigh(value)
        variable.value, variable.clock = value, self._recorder.clock

    def _weigh(self, value: Any) -> None:
        if type(value) is list:
            for item in value if value and not isinstance(value[0], Bit) else ():
                self._weigh(item)
        elif isinstance(value, ParameterExpression | LoopInteger) and type(value) is not Parameter:
            if (size := len(pickle.dumps(value))) > MAX_EXPRESSION_BYTES:
                limit = f"the limit of {MAX_EXPRESSION_BYTES // 1000} kB"
                raise QasmLimitError(f"an expression in the inputs exceeds {limit}")
            self._recorder.work(bits=size)

    def find(self, name: str) -> QasmVariable | None:
        """Return what a name stands for. A body cannot see what is declared after it."""
        for scope in reversed(self._scopes):
            if name in scope:
                return scope[name] if scope[name].place <= self._tokens.place else None
        return None

    def value(self, name: str, variable: QasmVariable) -> Any:
        """Return the value of a variable, if it can be used here."""
        value = variable.value
        if value is None:
            raise InvalidQasmError(f"{name} has no value yet")
        if variable.kind and variable.place and self.gate_qubits is not None:
            raise InvalidQasmError(f"a gate cannot use {name}, which is not a constant")
        if isinstance(value, MeasuredValue):
            self._recorder.work(bits=len(value.bits))
            if not self._recorder.is_unchanged(value.bits, variable.clock):
                raise UnsupportedQasmError(f"using {name}, a copy of bits that may have changed,")
        return value

    @contextmanager
    def block(self) -> Iterator[None]:
        """Hold the names that are declared inside."""
        scopes = self._scopes
        scopes.append({})
        try:
            yield
        finally:
            scopes.pop()

    @contextmanager
    def body(self, names: dict[str, QasmVariable], gate_qubits: list[Any] | None) -> Iterator[None]:
        """Enter a body, which sees only these names and the global ones, and no loop around it."""
        outer = self._scopes, self.gate_qubits, self.loops
        self._scopes, self.gate_qubits, self.loops = [self._scopes[0], names], gate_qubits, []
        try:
            yield
        finally:
            self._scopes, self.gate_qubits, self.loops = outer

    def snapshot(self, names: Iterable[str]) -> dict[str, QasmVariable]:
        """Return copies of the variables among these names, for a body that is read later."""
        return {name: replace(found) for name in names if (found := self.find(name))}

    def checkpoint(self) -> Callable[[], None]:
        """Return a function that gives each variable its present value again."""
        held = [(v, v.value, v.clock) for scope in self._scopes for v in scope.values()]
        self._recorder.work(bits=len(held))

        def restore() -> None:
            for variable, value, clock in held:
                variable.value, variable.clock = value, clock

        return restore
