"""What a program does, written down before any of it is built, so that limits cost no memory."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from qiskit.circuit import (
    Bit,
    CircuitInstruction,
    Clbit,
    Operation,
    QuantumCircuit,
    Qubit,
    Register,
)
from qiskit.circuit.library import GlobalPhaseGate

from ...qiskit_internals import appender
from ..limits import MAX_BITS, MAX_GATES, MAX_IDLE_ROUNDS, TOO_MANY_BITS, TOO_MANY_GATES
from .tokens import InvalidQasmError, QasmLimitError, TokenCursor

RecordedStatement: TypeAlias = CircuitInstruction | Callable[[QuantumCircuit], Any]


class ProgramRecorder:
    """The bits and steps of a program. ``block`` is the list that new steps go to."""

    def __init__(self, tokens: TokenCursor) -> None:
        self._tokens = tokens
        self.block: list[RecordedStatement] = []
        self.gates = 0
        self._steps = self._idle_rounds = 0
        self._circuit = QuantumCircuit()
        self._physical: list[Qubit] = []

    def spend(self, gates: int, steps: int = 0) -> None:
        """Count gates, with definitions unrolled, and bits or gates that are only listed."""
        self.gates += gates
        self._steps += steps
        self._idle_rounds *= not gates
        if self.gates > MAX_GATES or self._steps > MAX_GATES:
            raise QasmLimitError(TOO_MANY_GATES)

    def go_round(self) -> None:
        """Count a round of a loop or a call, so that an endless, empty one is soon refused."""
        self._idle_rounds += 1
        if self._idle_rounds > MAX_IDLE_ROUNDS:
            raise QasmLimitError(
                f"it passes the limit of {MAX_IDLE_ROUNDS} rounds or calls with no gate"
            )

    def new(self, kind: type[Register], name: str, size: int | None) -> Any:
        """Add a register; with no size, a single bit."""
        self._make_room(size or 1)
        if size is None:
            bit = kind.bit_type()
            self._circuit.add_bits([bit])
            return bit
        while any(name == other.name for other in (*self._circuit.qregs, *self._circuit.cregs)):
            name += "_"
        register = kind(size, name)
        self._circuit.add_register(register)
        return register

    def physical(self, digits: str) -> Qubit:
        """Return the qubit ``$digits``."""
        if self._circuit.num_qubits != len(self._physical):
            raise InvalidQasmError("physical qubits cannot be mixed with declared ones")
        index = int(digits[:18])
        if (missing := index + 1 - len(self._physical)) > 0:
            self._make_room(missing)
            self._physical += [Qubit() for _ in range(missing)]
            self._circuit.add_bits(self._physical[-missing:])
        return self._physical[index]

    def _make_room(self, size: int) -> None:
        if self._circuit.width() + size > MAX_BITS:
            raise QasmLimitError(TOO_MANY_BITS)

    @property
    def qubits(self) -> Sequence[Qubit]:
        """All the qubits so far."""
        return self._circuit.qubits

    def apply(self, operation: Operation, operands: Sequence[Any], size: int = 1) -> None:
        """Write an operation of ``size`` gates on qubits, then bits; registers are broadcast."""
        width = operation.num_qubits
        lengths = {len(operand) for operand in operands if not isinstance(operand, Bit)}
        if len(lengths) > 1:
            raise InvalidQasmError("the registers differ in size")
        self.spend(size * max(lengths, default=1))

        def row(bits: Sequence[Qubit | Clbit]) -> CircuitInstruction:
            if len(set(bits)) < len(bits):
                raise InvalidQasmError("a qubit is named twice")
            return CircuitInstruction(operation, bits[:width], bits[width:])

        if not lengths:
            self.block.append(row(operands))
            return
        (length,), place = lengths, self._tokens.place

        def broadcast(circuit: QuantumCircuit) -> None:
            self._tokens.seek(place)  # so that an error names it
            rows = ([x if isinstance(x, Bit) else x[i] for x in operands] for i in range(length))
            play(map(row, rows), circuit, scoped=True)

        self.block.append(broadcast)

    @contextmanager
    def nested(self) -> Iterator[list[RecordedStatement]]:
        """Send the steps to a block of their own."""
        outer, self.block = self.block, []
        try:
            yield self.block
        finally:
            self.block = outer

    def built(self) -> QuantumCircuit:
        """Return the circuit."""
        play(self.block, self._circuit)
        return self._circuit


def play(steps: Iterable[RecordedStatement], circuit: QuantumCircuit, scoped: bool = False) -> None:
    """Add the steps to a circuit; ``scoped`` if one of its control-flow blocks may be open."""
    append = circuit.append if scoped else appender(circuit)
    for step in steps:
        if not isinstance(step, CircuitInstruction):
            step(circuit)
        elif step.qubits or not isinstance(step.operation, GlobalPhaseGate):
            append(step)
        else:
            circuit.global_phase += step.params[0]
