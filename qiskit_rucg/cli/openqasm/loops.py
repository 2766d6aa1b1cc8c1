"""Loops. They are unrolled, unless they are too long or a measurement can end them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from qiskit.circuit import Parameter, QuantumCircuit
from qiskit.circuit.classical import expr

from ..limits import MAX_GATES, MAX_REREAD_TOKENS
from .branches import BOX, BranchReader
from .calls import CallReader, JumpSignal
from .expressions import SEQUENCES, StatementPart, inclusive
from .measured import plainest
from .recorder import RecordedStatement
from .refusals import InvalidQasmError, UnsupportedQasmError
from .values import LoopInteger, QasmType, SizedValue, whole

QISKIT_INDEX = re.compile(r"_loop_i_\d+")
"""Qiskit declares such an index as an ``int``, or with no type in older releases.

Yet it means ``_loop_i_0/2`` to keep its fraction.
"""
_ROUND_TOKENS = 5
"""Starting a round takes as long as reading this many."""


class _LoopStaysSignal(Exception):
    """A loop is not unrolled: only a measurement tells when it ends, or it looks too long."""

    def __init__(self, is_long: bool = False) -> None:
        self.is_long = is_long


@dataclass(eq=False)
class LoopReader(StatementPart):
    """Reads loops."""

    _calls: CallReader
    _branches: BranchReader

    def jump(self, word: str) -> None:
        """Read a ``break`` or a ``continue``."""
        self._tokens.expect(";")
        if not (loops := self._scopes.loops):
            raise InvalidQasmError(f"{word} is outside any loop")
        if loops[-1] is BOX:
            raise UnsupportedQasmError(f"a {word} out of a box")
        if loops[-1] is self._recorder.block:
            raise JumpSignal(word)
        if loops[-1] is not None:
            raise _LoopStaysSignal

        def write(circuit: QuantumCircuit) -> None:
            getattr(circuit, f"{word}_loop")()

        self._recorder.defer(write)

    def for_loop(self) -> None:
        """Read a ``for``. One whose first round shows it too long stays a loop, if it can."""
        tokens, recorder = self._tokens, self._recorder
        kind, name, items = self._heading()
        place, words = tokens.place, tokens.skip_statement()
        end, length = tokens.place, len(items[: MAX_GATES + 1])
        recorder.work(bits=len(words))
        is_regular = self._calls.holds_only_calls(words)

        def start(item: Any) -> None:
            tokens.seek(place)
            self._scopes.declare(name, self._values.rules.cast(kind, item) if kind else item)

        def rounds(may_stay: bool) -> Iterator[Callable[[], None]]:
            gates, effort = recorder.gates, recorder.effort
            for done, item in enumerate(items):
                if done == 1:
                    each = max(recorder.gates - gates, 1)
                    work = 0 if is_regular else (recorder.effort - effort) * length
                    if may_stay and (each * length > MAX_GATES or work > MAX_REREAD_TOKENS):
                        raise _LoopStaysSignal(is_long=True)
                    if is_regular:
                        recorder.spend(each * (length - 1))
                        return self._defer(start, items[1:], words)
                yield partial(start, item)

        stays = self._unroll(rounds(may_stay=not {"break", "return"} & set(words)))
        if stays and stays.is_long:
            undo = self._checkpoint()
            try:
                tokens.seek(place)
                return self._keep_for(kind, name if name in words else None, items)
            except UnsupportedQasmError:
                undo()
                stays = self._unroll(rounds(may_stay=False))
        if stays:
            tokens.seek(place)
            self._keep_for(kind, name if name in words else None, items)
        tokens.seek(end)

    def _heading(self) -> tuple[QasmType | None, str, Sequence[Any]]:
        tokens, values = self._tokens, self._values
        place, name, kind = tokens.place, tokens.name(), None
        if tokens.next != "in":
            tokens.seek(place)
            kind, name = values.kind(), tokens.name()
        tokens.expect("in")
        if tokens.accept("["):
            ends = values.selection()
            tokens.expect("]")
            if not isinstance(ends, slice) or ends.start is None or ends.stop is None:
                raise InvalidQasmError("the range of a loop needs both its ends")
            items: Any = inclusive(ends.start, ends.stop, ends.step)
        elif isinstance(items := values.read(), SizedValue) and items.name == "bit":
            items = items.bits()
        if not isinstance(items, (range, *SEQUENCES)):
            raise InvalidQasmError("a loop needs a range, a set or an array")
        is_qiskits = kind in (None, ("int", None)) and QISKIT_INDEX.fullmatch(name)
        return QasmType("float") if is_qiskits else kind, name, items

    def _defer(self, start: Callable[[Any], None], items: Sequence[Any], words: list[str]) -> None:
        """Leave the other rounds, which are counted already, until the circuit is built."""
        scopes, recorder = self._scopes, self._recorder
        names, gate_qubits = scopes.snapshot(set(words)), scopes.gate_qubits

        def rounds(_: QuantumCircuit) -> Iterator[RecordedStatement]:
            for item in items:
                recorder.work(_ROUND_TOKENS)
                with (
                    recorder.prepaid(),
                    recorder.nested() as statements,
                    scopes.body(names, gate_qubits),
                    scopes.block(),
                ):
                    start(item)
                    self._run()
                yield from statements

        recorder.defer(rounds)

    def _keep_for(self, kind: QasmType | None, name: str | None, items: Sequence[Any]) -> None:
        """Read the body of a loop that stays one. ``name`` is its index, if the body uses that."""
        kind = kind or QasmType("int")
        ends = [*items[:1], *items[-1:]] if isinstance(items, range) else items
        if any(isinstance(end, float) for end in ends):
            raise UnsupportedQasmError("a loop over real numbers that stays a loop")
        numbers = [whole(end, "an index of a loop that stays a loop") for end in ends]
        if any(abs(number) >= 2**62 for number in numbers):
            raise UnsupportedQasmError("an index of over 62 bits in a loop that stays a loop")
        index = held = None
        if name is not None:
            is_plain = kind.name in ("int", "float") or kind == ("uint", None)
            cast = (self._values.rules.cast(kind, number) for number in numbers)
            if not is_plain or [getattr(n, "number", n) for n in cast] != numbers:
                raise UnsupportedQasmError(f"an index of type {kind} in a loop that stays a loop")
            index = Parameter(self._recorder.fresh_name(name))
            held = index if kind.name == "float" else LoopInteger(index)
        self._recorder.overwrite(None)
        with self._scopes.block():
            if name is not None:
                self._scopes.declare(name, held)
            body = self._kept_body()
        values = items if isinstance(items, range) else numbers
        if isinstance(items, range) and len(items) < 2:
            values = numbers[:1]
        self._branches.write(lambda circuit: circuit.for_loop(values, index), body)

    def while_loop(self) -> None:
        """Read a ``while``."""
        tokens, recorder, place = self._tokens, self._recorder, self._tokens.place

        def rounds() -> Iterator[Callable[[], None]]:
            while (condition := self._branches.condition()) is True:
                yield lambda: None
                tokens.seek(place)
            if condition is not False:
                raise _LoopStaysSignal

        stays = self._unroll(rounds())
        tokens.seek(place)
        if stays is None:
            tokens.skip_brackets()
            tokens.skip_statement()
            return
        recorder.overwrite(None)
        with recorder.nested() as effects:
            condition = self._branches.condition()
        if effects:
            raise UnsupportedQasmError("a call that acts on qubits, in the condition of this loop,")
        test = expr.lift(condition) if isinstance(condition, bool) else plainest(condition)
        self._branches.write(lambda circuit: circuit.while_loop(test), self._kept_body())

    def _checkpoint(self) -> Callable[[], object]:
        forget, restore = self._recorder.checkpoint(), self._scopes.checkpoint()
        return lambda: (forget(), restore())

    def _unroll(self, rounds: Iterator[Callable[[], None]]) -> _LoopStaysSignal | None:
        """Start each round and run the body; or leave all as it was, and return why."""
        undo, loops = self._checkpoint(), self._scopes.loops
        loops.append(self._recorder.block)
        try:
            for start in rounds:
                self._recorder.work(_ROUND_TOKENS)
                try:
                    with self._scopes.block():
                        start()
                        self._run()
                except JumpSignal as jump:
                    if jump.word == "return":
                        raise
                    if jump.word == "break":
                        break
        except _LoopStaysSignal as reason:
            undo()
            return reason
        finally:
            loops.pop()
        return None

    def _kept_body(self) -> list[RecordedStatement]:
        self._scopes.loops.append(None)
        try:
            return self._branches.block()
        finally:
            self._scopes.loops.pop()
