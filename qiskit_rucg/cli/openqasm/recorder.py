"""What a program does, written down before any of it is built, so that limits cost little.

Whatever has a size that is known beforehand is counted at once and deferred: a gate on whole
registers, and the loops and gates that hold nothing but gate calls. All other loops and calls draw
on one budget of tokens. So a program that is too large is refused before its gates are made.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from typing import Any, TypeAlias

from qiskit.circuit import (
    Bit,
    CircuitInstruction,
    Clbit,
    Operation,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
    Register,
)
from qiskit.circuit.library import GlobalPhaseGate

from ...qiskit_internals import appender
from ..limits import (
    MAX_BITS,
    MAX_GATES,
    MAX_REREAD_TOKENS,
    REREADS_A_TOKEN,
    TOO_MANY_BITS,
    TOO_MANY_GATES,
)
from .declarations import QasmDeclarations
from .refusals import InvalidQasmError, QasmLimitError
from .tokens import TokenCursor

RecordedStatement: TypeAlias = CircuitInstruction | Callable[[QuantumCircuit], Iterable[Any] | None]
"""An instruction, or a function that writes to the circuit or returns more statements."""

MAX_NOTES = 20
_BITS_A_TOKEN = 4
"""How many bits can be listed in the time that reading a token takes."""


class ProgramRecorder:
    """The bits and statements of a program.

    Attributes:
        block: The list that new statements go to.
        gates: How many there are so far, with definitions unrolled.
        clock: Goes up with each measurement, and each loop that stays a loop.
        inputs: The names of the inputs.
    """

    def __init__(self, tokens: TokenCursor) -> None:
        self._tokens = tokens
        self.block: list[RecordedStatement] = []
        self.inputs: list[str] = []
        self.gates = self.clock = 0
        self._work = self._width = self._loop_clock = 0
        self._registers: list[Register] = []
        self._lone: set[str] = set()
        self._physical: list[Qubit] = []
        self._has_declared_qubits = self._is_counted = False
        self._measured_at: dict[Clbit, int] = {}
        self._serial = count(1)
        self._notes: dict[int, str] = {}

    def spend(self, gates: int) -> None:
        """Count gates, with definitions unrolled."""
        self.gates += gates
        if self.gates > MAX_GATES:
            raise QasmLimitError(TOO_MANY_GATES)

    def work(self, tokens: int = 0, bits: int = 0) -> None:
        """Count work beside the reading of tokens, and refuse a program that has had its share."""
        self._work += tokens + bits // _BITS_A_TOKEN
        if (
            self.effort > MAX_REREAD_TOKENS + REREADS_A_TOKEN * self._tokens.reads
            and not self._is_counted
        ):
            limit = f"the limit of {MAX_REREAD_TOKENS} tokens"
            raise QasmLimitError(f"its loops, calls and conditions take more work than {limit}")

    @property
    def effort(self) -> int:
        """How much of the budget of tokens is used."""
        return self._work + self._tokens.rereads

    def note(self, text: str) -> None:
        """Tell the user of something here that the circuit does not show."""
        self._notes.setdefault(self._tokens.place, text)

    def notes(self) -> list[str]:
        """Return the notes, each with its line."""
        places = sorted(self._notes)
        shown = [f"line {self._tokens.line(at)}: {self._notes[at]}" for at in places[:MAX_NOTES]]
        return shown + [f"and {len(places) - MAX_NOTES} more notes"] * (len(places) > MAX_NOTES)

    def declare(self, kind: type[Register], name: str, size: int | None) -> Any:
        """Add a register. A lone bit gets a register of its own, which carries its name."""
        self._make_room(size or 1)
        self._registers.append(register := kind(1 if size is None else size, name))
        self._has_declared_qubits |= kind is QuantumRegister
        self._check_addressing()
        if size is None:
            self._lone.add(name)
        return register[0] if size is None else register

    def fresh_name(self, stem: str) -> str:
        """Return a name that the program does not use."""
        name = stem
        while name in self._words:
            name = f"{stem}_{next(self._serial)}"
        self._words.add(name)
        return name

    @cached_property
    def _words(self) -> set[str]:
        return {match[0] for match in re.finditer(r"[^\W\d]\w*", self._tokens.text)}

    def physical(self, digits: str) -> Qubit:
        """Return the qubit ``$digits``."""
        index = int(digits.lstrip("0")[:18] or 0)
        if (missing := index + 1 - len(self._physical)) > 0:
            self._make_room(missing)
            self._physical += [Qubit() for _ in range(missing)]
            self._check_addressing()
        return self._physical[index]

    def _check_addressing(self) -> None:
        if self._physical and self._has_declared_qubits:
            raise InvalidQasmError("physical qubits cannot be mixed with declared ones")

    def _make_room(self, size: int) -> None:
        self._width += size
        if self._width > MAX_BITS:
            raise QasmLimitError(TOO_MANY_BITS)

    def all_qubits(self) -> list[Qubit]:
        """Return the qubits declared so far, or all the physical ones that the program has."""
        self.work(bits=self._width)
        if self._has_declared_qubits:
            return [bit for r in self._registers if isinstance(r, QuantumRegister) for bit in r]
        return list(self._all_physical)

    @cached_property
    def _all_physical(self) -> list[Qubit]:
        for match in re.finditer(r"\$(\d+)", self._tokens.text):
            self.physical(match[1])
        return self._physical

    def overwrite(self, bits: Iterable[Clbit] | None) -> None:
        """Note that these bits get new values; with ``None``, that any may."""
        self.clock += 1
        if bits is None:
            self._loop_clock = self.clock
        else:
            self._measured_at.update(dict.fromkeys(bits, self.clock))

    def is_unchanged(self, bits: Iterable[Clbit], since: int) -> bool:
        """Say whether the bits still hold what they held at that ``clock``."""
        return self._loop_clock <= since and all(self._measured_at.get(b, 0) <= since for b in bits)

    def apply(
        self, operation: Operation | Callable[[], Operation], operands: Sequence[Any], size: int = 1
    ) -> None:
        """Write an operation of ``size`` gates on qubits, then bits; registers are broadcast.

        Given a function, the operation is made only when the circuit is built.
        """
        lengths = {len(operand) for operand in operands if not isinstance(operand, Bit)}
        if len(lengths) > 1:
            raise InvalidQasmError("the registers differ in size")
        self.spend(size * (length := max(lengths, default=1)))
        if not lengths and not callable(operation):
            self.block.append(_instruction(operation, operands))
            return

        def broadcast(_: QuantumCircuit) -> Iterator[CircuitInstruction]:
            with self.prepaid():
                made = operation() if callable(operation) else operation
            for i in range(length):
                yield _instruction(made, [x if isinstance(x, Bit) else x[i] for x in operands])

        self.defer(broadcast)

    def defer(self, write: Callable[[QuantumCircuit], Iterable[Any] | None]) -> None:
        """Have a function called when the circuit is built. Its errors name the present line."""
        place = self._tokens.place

        def statement(circuit: QuantumCircuit) -> Iterator[RecordedStatement]:
            with self._tokens.visiting(place):
                yield from write(circuit) or ()

        self.block.append(statement)

    @contextmanager
    def prepaid(self) -> Iterator[None]:
        """Leave out of the count the gates that are read inside."""
        before, self.gates = self.gates, 0
        yield
        self.gates = before

    @contextmanager
    def nested(self) -> Iterator[list[RecordedStatement]]:
        """Send the statements to a block of their own."""
        outer, self.block = self.block, []
        try:
            yield self.block
        finally:
            self.block = outer

    def checkpoint(self) -> Callable[[], None]:
        """Return a function that forgets the statements and bits that come after now."""
        block, gates, width = self.block, self.gates, self._width - len(self._physical)
        statements, registers = len(block), len(self._registers)

        def forget() -> None:
            del block[statements:], self._registers[registers:]
            self.gates, self._width = gates, width + len(self._physical)

        return forget

    def built(self) -> QuantumCircuit:
        """Return the circuit."""
        self._is_counted = True
        circuit = QuantumCircuit(self._physical)
        for register in self._registers:
            circuit.add_register(register)
        play(self.block, circuit)
        return circuit

    def declarations(self) -> QasmDeclarations:
        """Return what the circuit cannot hold of the declarations."""
        return QasmDeclarations(frozenset(self._lone), tuple(self.inputs), bool(self._physical))


def _instruction(operation: Operation, bits: Sequence[Bit]) -> CircuitInstruction:
    if len(set(bits)) < len(bits):
        raise InvalidQasmError("a qubit is named twice")
    width = operation.num_qubits
    return CircuitInstruction(operation, bits[:width], bits[width:])


def play(
    statements: Iterable[RecordedStatement], circuit: QuantumCircuit, scoped: bool = False
) -> None:
    """Add the statements to a circuit; ``scoped`` if one of its control-flow blocks may be open."""
    append = circuit.append if scoped else appender(circuit)
    for statement in statements:
        if not isinstance(statement, CircuitInstruction):
            play(statement(circuit) or (), circuit, scoped)
        elif statement.qubits or not isinstance(statement.operation, GlobalPhaseGate):
            append(statement)
        else:
            circuit.global_phase += statement.params[0]
