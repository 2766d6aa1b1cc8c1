"""SELECT: one subroutine for each address."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from qiskit.circuit import AnnotatedOperation, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import PauliGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Pauli, PauliList

from ..patterns import arguments


class SelectGate(Gate):
    """``gates[c]`` on the last qubits when the first ones hold ``c``; elsewhere, nothing.

    Args:
        gates: A sequence, or a map from addresses. Each entry is a gate, a circuit of gates, a
            ``Pauli`` or its label (``"-XZ"``), or ``None`` for the identity. All have one width,
            and may have parameters.
        num_controls: The width of the address; by default, the least that holds every address.
        label: A label for drawings.

    Raises:
        ValueError: An address does not fit ``num_controls``, the gates differ in width, or a
            circuit holds anything but gates.
        TypeError: ``gates`` is neither a sequence nor a mapping.

    References:
        With clean ancillas it is built by unary iteration, at about 5 CX an address besides the
        gates themselves: Babbush et al., https://arxiv.org/abs/1805.03662.

    Example:
        >>> select = SelectGate(["XX", "-ZI", None, "YY"])
        >>> select.num_controls, select.num_qubits
        (2, 4)
    """

    def __init__(
        self,
        gates: Iterable[Any] | Mapping[int, Any],
        num_controls: int | None = None,
        *,
        label: str | None = None,
    ) -> None:
        is_single = isinstance(gates, str | Pauli | QuantumCircuit)
        if is_single or not isinstance(gates, Iterable | PauliList):
            raise TypeError(f"gates must be a sequence or a mapping, not {type(gates).__name__}")
        pairs = gates.items() if isinstance(gates, Mapping) else enumerate(gates)
        given = {arguments.whole_number(address, "an address"): gate for address, gate in pairs}
        self._given = {a: _circuit(gate, a) for a, gate in given.items() if gate is not None}
        width = _common_width(self._given)
        needed = max(max(given).bit_length(), 1)
        if num_controls is None:
            num_controls = needed
        elif arguments.whole_number(num_controls, "num_controls", 1) < needed:
            raise ValueError(
                f"too many gates for the address register: num_controls={num_controls} reaches"
                f" address {(1 << num_controls) - 1}, but there is a gate for address {max(given)}"
            )
        self._num_controls = int(num_controls)
        symbols = {symbol: None for body in self._given.values() for symbol in body.parameters}
        self._symbols = list(symbols)
        super().__init__("select", self._num_controls + width, list(symbols), label=label)

    @property
    def num_controls(self) -> int:
        """The width of the address."""
        return self._num_controls

    def _circuits(self) -> dict[int, QuantumCircuit]:
        """Return the subroutines as they are now: binding changes ``params`` alone."""
        if list(self.params) == self._symbols:
            return self._given
        values = dict(zip(self._symbols, self.params, strict=True))
        return {
            address: body.assign_parameters({symbol: values[symbol] for symbol in body.parameters})
            for address, body in self._given.items()
        }

    def _define(self) -> None:
        circuit = QuantumCircuit(self.num_qubits)
        for address, body in self._circuits().items():
            gate = _plain(body).to_gate()
            gate = gate.control(self._num_controls, ctrl_state=address, annotated=False)
            circuit.append(gate, circuit.qubits, copy=False)
        self.definition = circuit

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SelectGate)
            and (self.num_controls, self.num_qubits) == (other.num_controls, other.num_qubits)
            and self._circuits() == other._circuits()
        )

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the SELECT of the inverses."""
        if annotated:
            return super().inverse(annotated=True)
        inverses = {address: body.inverse() for address, body in self._circuits().items()}
        return SelectGate(inverses, self._num_controls)

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = None,
    ) -> Operation:
        """Return the SELECT with a wider address, whose new qubits come first."""
        if annotated:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=True)
        count = arguments.whole_number(num_ctrl_qubits, "num_ctrl_qubits")
        state = arguments.control_state(ctrl_state, count)
        moved = {address << count | state: body for address, body in self._circuits().items()}
        return SelectGate(moved, self._num_controls + count, label=label)


def _circuit(entry: Any, address: int) -> QuantumCircuit:
    """Return an entry as a circuit of our own, which the caller cannot change."""
    if isinstance(entry, str | Pauli):
        try:
            pauli = Pauli(entry)
        except QiskitError:
            raise ValueError(f"gates[{address}] is not a Pauli label: {entry!r}") from None
        circuit = QuantumCircuit(pauli.num_qubits, global_phase=-math.pi / 2 * pauli.phase)
        circuit.append(PauliGate(pauli.to_label().lstrip("-i")), circuit.qubits, copy=False)
        return circuit
    if not isinstance(entry, QuantumCircuit | Gate | AnnotatedOperation):
        kind = type(entry).__name__
        raise TypeError(f"gates[{address}] must be a gate, a circuit or a Pauli, not {kind}")
    if entry.num_clbits or not entry.num_qubits:
        raise ValueError(f"gates[{address}] must have qubits, and no classical bits")
    circuit = QuantumCircuit(entry.num_qubits)
    if not isinstance(entry, QuantumCircuit):
        circuit.append(entry.copy() if isinstance(entry, Gate) else entry, circuit.qubits)
        return circuit
    for step in entry.data:
        if not isinstance(step.operation, Gate | AnnotatedOperation):
            raise ValueError(f"gates[{address}] holds a {step.name!r}, which is not a gate")
    return circuit.compose(entry)


def _common_width(circuits: Mapping[int, QuantumCircuit]) -> int:
    if not circuits:
        raise ValueError("gates must hold at least one gate")
    first, width = next((address, body.num_qubits) for address, body in circuits.items())
    for address, body in circuits.items():
        if body.num_qubits != width:
            raise ValueError(
                f"the gates have different widths: gates[{first}] acts on {width} qubits,"
                f" but gates[{address}] on {body.num_qubits}"
            )
    return int(width)


def _plain(circuit: QuantumCircuit) -> QuantumCircuit:
    """Write out annotated operations, which a plain ``.control()`` cannot unroll."""
    from qiskit.transpiler.passes import HighLevelSynthesis

    if not any(isinstance(step.operation, AnnotatedOperation) for step in circuit.data):
        return circuit
    return HighLevelSynthesis(qubits_initially_zero=False)(circuit)
