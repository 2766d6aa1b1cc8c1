"""``if``, ``switch`` and ``box``. Only a branch on a measurement stays in the circuit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from qiskit.circuit import QuantumCircuit

from ..limits import MAX_NESTING
from .calls import JumpSignal
from .expressions import StatementPart
from .measured import plainest
from .recorder import RecordedStatement, play
from .refusals import InvalidQasmError, QasmLimitError, UnsupportedQasmError
from .values import is_measured, whole

BOX = object()
"""Stands among the enclosing loops for a box, which nothing may jump out of."""
_BLOCK_GATES = 10
"""A block of the circuit counts as this many gates, beside its own, for the memory it takes."""


class BranchReader(StatementPart):
    """Reads branches."""

    _depth = 0

    def block(self, run: Callable[[], None] | None = None) -> list[RecordedStatement]:
        """Read a body that stays a block of the circuit."""
        if self._scopes.gate_qubits is not None:
            raise UnsupportedQasmError("control flow in a gate that cannot be unrolled")
        if self._depth >= MAX_NESTING:
            raise QasmLimitError(f"branches are nested over the limit of {MAX_NESTING} deep")
        self._recorder.spend(_BLOCK_GATES)
        self._depth += 1
        try:
            with self._scopes.block(), self._recorder.nested() as statements:
                (run or self._run)()
        except JumpSignal:
            raise UnsupportedQasmError(
                "a return from a box, or that depends on a measurement,"
            ) from None
        finally:
            self._depth -= 1
        return statements

    def write(
        self,
        opened: Callable[[QuantumCircuit], Any],
        statements: list[RecordedStatement],
        otherwise: list[RecordedStatement] | None = None,
    ) -> None:
        """Record a block that one of Qiskit's builders opens, and its ``else``."""

        def write(circuit: QuantumCircuit) -> None:
            with opened(circuit) as other_block:
                play(statements, circuit, scoped=True)
            if otherwise:
                with other_block:
                    play(otherwise, circuit, scoped=True)

        self._recorder.defer(write)

    def condition(self) -> Any:
        """Read a condition in brackets: a constant, or a Qiskit expression."""
        self._tokens.expect("(")
        value = self._values.read()
        self._tokens.expect(")")
        test = self._values.rules.test(value)
        if isinstance(test, bool) and is_measured(value):
            self._recorder.note(f"the condition is {str(test).lower()} whatever is measured")
        return test

    def branch(self) -> None:
        """Read an ``if``."""
        tokens, test = self._tokens, self.condition()
        if isinstance(test, bool):
            with self._scopes.block():
                self._run() if test else tokens.skip_statement()
                if tokens.accept("else"):
                    tokens.skip_statement() if test else self._run()
        else:
            self._fork(test, self._run, lambda: self._run() if tokens.accept("else") else None)

    def _fork(self, test: Any, taken: Callable[[], None], other: Callable[[], None]) -> None:
        self.write(lambda c: c.if_test(plainest(test)), self.block(taken), self.block(other))

    def switch(self) -> None:
        """Read a ``switch``, as a chain of ``if`` and ``else``."""
        tokens, rules = self._tokens, self._values.rules
        tokens.expect("(")
        target = self._values.read()
        tokens.expect(")")
        tokens.expect("{")
        cases: list[tuple[Any, int]] = []
        seen: set[int] = set()
        while tokens.accept("case"):
            labels = [whole(self._values.read(), "a case")]
            while tokens.accept(",") and tokens.next != "{":
                labels.append(whole(self._values.read(), "a case"))
            if seen & set(labels):
                raise InvalidQasmError("a case comes twice")
            seen.update(labels)
            matches = (rules.binary("==", target, label) for label in labels)
            cases.append((rules.test(reduce(partial(rules.binary, "||"), matches)), tokens.place))
            tokens.skip_statement()
        if tokens.accept("default"):
            cases.append((True, tokens.place))
            tokens.skip_statement()
        tokens.expect("}")
        self._first_of([case for case in cases if case[0] is not False])

    def _first_of(self, cases: list[tuple[Any, int]]) -> None:
        if not cases:
            return
        test, place = cases[0]

        def taken() -> None:
            with self._scopes.block(), self._tokens.visiting(place):
                self._run()

        taken() if test is True else self._fork(test, taken, partial(self._first_of, cases[1:]))

    def box(self) -> None:
        """Read a ``box``."""
        timing: dict[str, Any] = {}
        if self._tokens.next == "[":
            duration = self._values.duration()
            timing = {"duration": duration.amount, "unit": duration.unit}
        if self._tokens.next != "{":
            raise self._tokens.unexpected("'{'")
        loops = self._scopes.loops
        loops.append(BOX)
        try:
            self.write(lambda circuit: circuit.box(**timing), self.block())
        finally:
            loops.pop()
