"""Branches and loops. They run as they are read, unless they depend on a measurement."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from qiskit.circuit import Clbit, Parameter, QuantumCircuit
from qiskit.circuit.classical import expr

from ..limits import MAX_GATES, TOO_MANY_GATES
from .calls import JumpSignal
from .expressions import SEQUENCES, ExpressionReader, QasmVariable
from .recorder import ProgramRecorder, RecordedStatement, play
from .tokens import InvalidQasmError, QasmLimitError, TokenCursor, UnsupportedQasmError
from .values import AT_RUN_TIME, QasmDuration, cast, whole


class _StaysALoop(Exception):
    """A loop cannot be unrolled: it is too long, or only a measurement tells when it ends."""


class ControlFlowReader:
    """Reads control flow. ``run`` runs the statement or the block at the cursor."""

    def __init__(
        self,
        tokens: TokenCursor,
        recorder: ProgramRecorder,
        values: ExpressionReader,
        run: Callable[[], None],
    ) -> None:
        self._tokens, self._recorder, self._values, self._run = tokens, recorder, values, run
        self._loops: list[object] = []  # the block that each is unrolled into; None if it is kept
        self._serial = count()

    @contextmanager
    def scope(self, **names: QasmVariable) -> Iterator[None]:
        """Hold the names that are declared inside."""
        scopes = self._values.scopes
        scopes.append(names)
        try:
            yield
        finally:
            scopes.pop()

    def _block(self, **names: QasmVariable) -> list[RecordedStatement]:
        with self.scope(**names), self._recorder.nested() as steps:
            try:
                self._run()
            except JumpSignal:
                raise UnsupportedQasmError("a return that depends on a measurement") from None
        return steps

    def _condition(self) -> Any:
        self._tokens.expect("(")
        value = self._values.read()
        self._tokens.expect(")")
        if isinstance(value, AT_RUN_TIME):
            return _plainest(value)
        if not isinstance(value, int | float):
            raise UnsupportedQasmError(
                "a condition on anything but numbers, a bit or a whole register"
            )
        return bool(value)

    def branch(self) -> None:
        """Read an ``if``."""
        tokens, condition = self._tokens, self._condition()
        if isinstance(condition, bool):
            with self.scope():
                self._run() if condition else tokens.skip_statement()
                if tokens.accept("else"):
                    tokens.skip_statement() if condition else self._run()
            return
        taken, other = self._block(), self._block() if tokens.accept("else") else None

        def write(circuit: QuantumCircuit) -> None:
            with circuit.if_test(condition) as otherwise:
                play(taken, circuit, scoped=True)
            if other:
                with otherwise:
                    play(other, circuit, scoped=True)

        self._recorder.block.append(write)

    def box(self) -> None:
        """Read a ``box``."""
        timing = {}
        if self._tokens.accept("["):
            timing = dict(zip(("duration", "unit"), self.duration(), strict=True))
        self._write(lambda circuit: circuit.box(**timing), self._block())

    def duration(self) -> QasmDuration:
        """Read a duration and its closing bracket."""
        if not isinstance(value := self._values.read(), QasmDuration):
            raise InvalidQasmError("expected a duration, as in 100ns")
        self._tokens.expect("]")
        return value

    def _write(
        self, opened: Callable[[QuantumCircuit], Any], steps: list[RecordedStatement]
    ) -> None:
        def write(circuit: QuantumCircuit) -> None:
            with opened(circuit):
                play(steps, circuit, scoped=True)

        self._recorder.block.append(write)

    def jump(self, word: str) -> None:
        """Read a ``break`` or a ``continue``."""
        self._tokens.expect(";")
        if not self._loops:
            raise InvalidQasmError(f"{word} is outside any loop")
        if self._loops[-1] is self._recorder.block:
            raise JumpSignal(word)
        if self._loops[-1] is not None:
            raise _StaysALoop
        self._recorder.block.append(lambda circuit: getattr(circuit, f"{word}_loop")())

    def for_loop(self) -> None:
        """Read a ``for``. One whose first round shows it too long to unroll stays a loop."""
        tokens, values = self._tokens, self._values
        place, name, kind = tokens.place, tokens.name(), None
        if tokens.next != "in":
            tokens.seek(place)
            kind, name = values.kind(), tokens.name()
        tokens.expect("in")
        if tokens.accept("["):
            items = values.selection()
            tokens.expect("]")
        else:
            items = values.read()
        if not isinstance(items, (range, *SEQUENCES)):
            raise InvalidQasmError("a loop needs a range, a set or an array")
        place, length = tokens.place, len(items[: MAX_GATES + 1])

        def rounds() -> Iterator[dict[str, QasmVariable]]:
            before = self._recorder.gates
            for done, item in enumerate(items):
                if done == 1 and max(self._recorder.gates - before, 1) * length > MAX_GATES:
                    raise _StaysALoop(TOO_MANY_GATES)
                tokens.seek(place)
                yield {name: QasmVariable(cast(kind, item) if kind else item)}

        stays = self._unroll(rounds())
        tokens.seek(place)
        mentioned = tokens.skip_statement()
        if stays is None:
            return
        tokens.seek(place)
        index = Parameter(f"{name}_{next(self._serial)}") if name in mentioned else None
        if not isinstance(items, range):
            items = [whole(item, "an index of a loop that stays a loop") for item in items]
        try:
            body = self._kept(**{name: QasmVariable(index)})
        except UnsupportedQasmError as error:
            raise (QasmLimitError(*stays.args) if stays.args else error) from None
        self._write(lambda circuit: circuit.for_loop(items, index), body)

    def while_loop(self) -> None:
        """Read a ``while``."""
        tokens, place = self._tokens, self._tokens.place

        def rounds() -> Iterator[dict[str, QasmVariable]]:
            tokens.seek(place)
            while (condition := self._condition()) is True:
                yield {}
                tokens.seek(place)
            if condition is not False:
                raise _StaysALoop

        is_unrolled = self._unroll(rounds()) is None
        tokens.seek(place)
        condition = self._condition()
        if is_unrolled:
            tokens.skip_statement()
        else:
            test = expr.lift(True) if condition is True else condition
            self._write(lambda circuit: circuit.while_loop(test), self._kept())

    def _unroll(self, rounds: Iterator[dict[str, QasmVariable]]) -> _StaysALoop | None:
        """Run the body for each round; or leave all as it was, and return why not."""
        block, spent = self._recorder.block, self._recorder.gates
        start = len(block)
        held = [(v, v.value) for scope in self._values.scopes for v in scope.values() if v.kind]
        self._loops.append(block)
        try:
            for names in rounds:
                self._recorder.go_round()
                try:
                    with self.scope(**names):
                        self._run()
                except JumpSignal as jump:
                    if jump.word == "return":
                        raise
                    if jump.word == "break":
                        break
        except _StaysALoop as reason:
            del block[start:]
            self._recorder.gates = spent
            for variable, value in held:
                variable.value = value
            return reason
        finally:
            self._loops.pop()
        return None

    def _kept(self, **names: QasmVariable) -> list[RecordedStatement]:
        self._loops.append(None)
        try:
            return self._block(**names)
        finally:
            self._loops.pop()


def _plainest(value: Any) -> Any:
    """Return a condition as ``(bits, value)`` where it can be: OpenQASM 2 has no other."""
    if isinstance(value, Clbit):
        return value, True
    if isinstance(value, expr.Unary) and isinstance(bit := _bits_of(value.operand), Clbit):
        return bit, False
    if isinstance(value, expr.Binary) and value.op is expr.Binary.Op.EQUAL:
        for a, b in ((value.left, value.right), (value.right, value.left)):
            if _bits_of(a) is not None and isinstance(b, expr.Value):
                return _bits_of(a), b.value
    lifted = expr.lift(value)
    return lifted if lifted.type == expr.lift(True).type else expr.not_equal(lifted, 0)


def _bits_of(node: expr.Expr) -> Any:
    return node.var if isinstance(node, expr.Var) else None
