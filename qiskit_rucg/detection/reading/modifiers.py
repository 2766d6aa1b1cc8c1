"""Controlled, inverted and repeated operations, however Qiskit spells them."""

from __future__ import annotations

from typing import Any, NamedTuple

from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    InverseModifier,
    Operation,
    PowerModifier,
)
from qiskit.circuit.library import CUGate, UGate, UnitaryGate


class Modified(NamedTuple):
    """``base ** power`` when the first ``controls`` wires hold ``state``.

    ``params`` are the base's, and hold the phase that a ``CUGate`` has and its base gate lacks.
    """

    base: Operation
    params: list[Any]
    controls: int = 0
    state: int = 0
    power: int = 1

    def applied_to(self, operation: Operation) -> Operation:
        """Return another operation under the same controls, and inverted if this one is."""
        modifiers = [InverseModifier()] if self.power < 0 else []
        if self.controls:
            modifiers.append(ControlModifier(self.controls, self.state))
        return AnnotatedOperation(operation, modifiers) if modifiers else operation


def unwrapped(operation: Operation) -> Modified | None:
    """Strip all modifiers; ``None`` for a fractional power, whose branch Qiskit alone decides."""
    controls, state, power = 0, 0, 1
    while isinstance(operation, AnnotatedOperation):
        for modifier in reversed(operation.modifiers):
            if isinstance(modifier, ControlModifier):
                state |= modifier.ctrl_state << controls
                controls += modifier.num_ctrl_qubits
            elif isinstance(modifier, InverseModifier):
                power = -power
            elif isinstance(modifier, PowerModifier) and _is_integer(modifier.power):
                power *= int(modifier.power)
            else:
                return None
        operation = operation.base_op
    params = getattr(operation, "params", [])
    if _is_its_base_gate_controlled(operation):
        state |= operation.ctrl_state << controls
        controls += operation.num_ctrl_qubits
        operation = UGate(*params[:3]) if isinstance(operation, CUGate) else operation.base_gate
    return Modified(operation, params, controls, state, power)


def _is_integer(power: Any) -> bool:
    return isinstance(power, int | float) and float(power).is_integer()


def _is_its_base_gate_controlled(gate: Any) -> bool:
    """Say whether ``base_gate`` tells all. Binding leaves a composite base's definition stale."""
    if not isinstance(gate, ControlledGate) or gate.base_gate is None:
        return False
    base, count = gate.base_gate, gate.num_ctrl_qubits
    if count + base.num_qubits != gate.num_qubits:
        return False
    if not isinstance(base, UnitaryGate) and not CircuitInstruction(base).is_standard_gate():
        return False
    if gate.base_class is not ControlledGate:
        return gate.base_class.__module__.startswith("qiskit.circuit.library.standard_gates")
    # Anyone can pair a base gate with a definition; these names are the ones that control() gives.
    given = ("c-unitary", ("c" * count if count < 3 else f"c{count}") + base.name)
    return gate.name.removesuffix(f"_o{gate.ctrl_state}") in given
