"""Which gates are to stay as they are."""

from __future__ import annotations

from dataclasses import dataclass

from qiskit.circuit import AnnotatedOperation, ControlledGate, Operation
from qiskit.circuit.library import (
    BitFlipOracleGate,
    MCMTGate,
    PauliEvolutionGate,
    PhaseOracleGate,
    StatePreparation,
)

from ..qiskit_internals import Instruction

_SELF_LABELLED = (
    BitFlipOracleGate,
    MCMTGate,
    PauliEvolutionGate,
    PhaseOracleGate,
    StatePreparation,
)


@dataclass(frozen=True)
class FixedGates:
    """The names of gates that the machine runs, and of those for which the user chose a method."""

    native: frozenset[str] = frozenset()
    chosen: frozenset[str] = frozenset()

    def __contains__(self, name: str) -> bool:
        return name in self.native or name in self.chosen

    def holds(self, instruction: Instruction) -> bool:
        """Say whether a gate that is not a standard one must stay closed and unread.

        A label keeps it, unless there is a basis that lacks it: Qiskit then drops the label anyway.
        """
        if instruction.name in self:
            return True
        if instruction.label is not None and not self.native:
            return not isinstance(instruction.operation, _SELF_LABELLED)
        return bool(self.chosen) and self._has_method(instruction.operation)

    def _has_method(self, operation: Operation) -> bool:
        """Look under modifiers and open controls, where Qiskit too finds the gate."""
        name, controls = operation.name, 0
        while isinstance(operation, AnnotatedOperation):
            controls += sum(getattr(m, "num_ctrl_qubits", 0) for m in operation.modifiers)
            operation = operation.base_op
            name = operation.name
        base = name
        if isinstance(operation, ControlledGate):
            name = name.removesuffix(f"_o{operation.ctrl_state}")
            controls += operation.num_ctrl_qubits
            base = getattr(operation.base_gate, "name", name)
        # Qiskit builds a Pauli gate under three or more controls from an MCX.
        is_mcx = controls > 2 and base in ("x", "y", "z")
        return not self.chosen.isdisjoint((name, base, "mcx" if is_mcx else name))
