"""Opening composite gates, so that finders see through them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qiskit.circuit import CircuitInstruction, ControlledGate, Operation, QuantumCircuit
from qiskit.circuit.library import GlobalPhaseGate, MCMTGate
from qiskit.quantum_info import Clifford

from ...algebra import su2
from ...algebra.angles import Angle
from ...ir.circuit import Circuit
from ...ir.fixed import FixedGates
from ...ir.from_qiskit import from_definition
from ...ir.gates import NOT_GATES, GateEntry
from ...patterns.shapes import ControlledBlock
from ..ops import Composite, Op, nonstandard, ops_of
from .base_gates import parameters_of
from .gates import read_operation
from .library import INVERSE_STATE
from .modifiers import ModifiedGate, strip_modifiers
from .readings import (
    ControlledSubroutine,
    LocallyDiagonalGate,
    PatternReading,
    is_numeric,
    matrix_of,
)
from .routines import MAX_NESTING, has_controls, read_select

_MAX_REPEATED = 100_000
"""A power that would open into more gates than this stays closed."""


def open_composites(
    ops: Sequence[Op], fixed: FixedGates, hold: Callable[[Op], bool] | None = None
) -> list[Op]:
    """Read each non-standard gate, or else put its definition in its place.

    Args:
        ops: The operations.
        fixed: The rule for the gates of the definitions.
        hold: Sees each gate once it is read, and says which to leave closed for now.
    """
    if not any(map(_is_unread_gate, nonstandard(ops))):
        return list(ops)
    result, stack = [], list(ops)[::-1]
    while stack:
        op = stack.pop()
        inner = None
        if _is_unread_gate(op):
            _read(op)
            if op.matrix is None and not (hold and hold(op)) and op.reading is None:
                inner = open_gate(op, fixed)
        if inner is None:
            result.append(op)
        else:
            stack += inner[::-1]
    return result


def hold_subroutine(op: Op, fixed: FixedGates) -> bool:
    """Read a gate with controls as a SELECT, unless it is one gate or one matrix under them."""
    reading = op.reading
    if op.opaque is None or op.opaque.is_fixed:
        return False
    if len(op.wires) < 3 or not has_controls(operation := op.operation):
        return False
    if isinstance(reading, PatternReading) and isinstance(reading.pattern, ControlledBlock):
        return False
    if (
        isinstance(reading, ControlledSubroutine)
        or getattr(reading, "controlled", None) is not None
    ):
        return False
    if (select := read_select(operation, fixed)) is not None:
        op.reading = ControlledSubroutine(select, reading)
    return select is not None


def release_held_gates(ops: Sequence[Op], fixed: FixedGates) -> list[Op]:
    """Open what was held, and has not become part of a pattern."""
    for op in nonstandard(ops):
        if isinstance(op.reading, ControlledSubroutine):
            op.reading = op.reading.otherwise
    inner = (open_gate(op, fixed) if op.reading is INVERSE_STATE else None for op in ops)
    return open_composites(
        [leaf for op, own in zip(ops, inner, strict=True) for leaf in own or [op]], fixed
    )


def _is_unread_gate(op: Op) -> bool:
    is_gate = op.opaque is not None and bool(op.wires) and not op.opaque.bodies
    return is_gate and op.reading is None and op.matrix is None


def _read(op: Op) -> None:
    reading = op.reading = read_operation(op.operation)
    if isinstance(reading, LocallyDiagonalGate) and len(op.wires) == 1:
        gate = reading.controlled
        if gate is not None and is_numeric(gate):
            op.matrix, op.reading = matrix_of(gate), None


def has_one_open_control(operation: Operation | None) -> bool:
    """Say whether it is a two-qubit gate that Qiskit defines as its closed form between X gates."""
    if not isinstance(operation, ControlledGate):
        return False
    return operation.num_qubits == 2 and operation.ctrl_state == 0


def _definition(operation: Operation) -> QuantumCircuit | None:
    if isinstance(operation, Clifford):  # it has no phase of its own, and gets Qiskit's
        return operation.to_circuit()
    if has_one_open_control(operation):
        return operation.definition
    if isinstance(operation, MCMTGate):
        count = operation.num_ctrl_qubits
        single = ModifiedGate(operation.base_gate, [], count, operation.ctrl_state)
        circuit = QuantumCircuit(operation.num_qubits)
        for target in range(count, operation.num_qubits):
            circuit.append(single.applied_to(operation.base_gate), [*range(count), target])
        return circuit if CircuitInstruction(operation.base_gate).is_standard_gate() else None
    if (modified := strip_modifiers(operation)) is None or modified.base is operation:
        return getattr(operation, "definition", None)
    inner = _definition(modified.base)
    if inner is None or inner.num_clbits or len(inner) * abs(modified.power) > _MAX_REPEATED:
        return None
    circuit = QuantumCircuit(operation.num_qubits)
    controls = list(range(modified.controls))
    wires = {qubit: i for i, qubit in enumerate(inner.qubits, modified.controls)}
    steps = [(step.operation, [wires[qubit] for qubit in step.qubits]) for step in inner.data]
    if any(step.name in NOT_GATES for step, _ in steps):
        return None
    if inner.global_phase != 0:
        steps.append((GlobalPhaseGate(inner.global_phase), []))
    for step, own in (steps[::-1] if modified.power < 0 else steps) * abs(modified.power):
        if own or controls:
            circuit.append(modified.applied_to(step), controls + own, copy=False)
        elif isinstance(step, GlobalPhaseGate):
            circuit.global_phase += step.params[0] * (1 if modified.power > 0 else -1)
        else:
            return None
    return circuit


def inline_definition(entry: GateEntry, fixed: FixedGates) -> tuple[list[GateEntry], Angle] | None:
    """Return a composite's operations and global phase; ``None`` if it cannot be opened."""
    _, wires, (opaque,) = entry
    operation, clbits = opaque.operation, opaque.instruction.clbits
    circuit = _definition(operation)
    if (
        circuit is None
        or (circuit.num_qubits, circuit.num_clbits) != (len(wires), len(clbits))
        or circuit.has_control_flow_op()
        or circuit.num_vars + circuit.num_stretches
        or set(circuit.parameters) != parameters_of(operation)
    ):
        return None
    return from_definition(circuit, wires, fixed, clbits)


def open_gate(op: Op, fixed: FixedGates) -> list[Op] | None:
    """Return the operations of a composite, each of which knows where it came from."""
    assert op.entry is not None
    is_too_deep = op.parent is not None and op.parent.depth >= MAX_NESTING
    if is_too_deep or (found := inline_definition(op.entry, fixed)) is None:
        return None
    inner, composite = ops_of(found[0]), Composite(op, found[1])
    # A mark on each idle wire holds the composite's place there, in case it is closed again.
    for wire in sorted(set(op.wires).difference(*(leaf.wires for leaf in inner))):
        mark = Op((wire,))
        mark.matrix = su2.ID
        inner.append(mark)
    if op.is_classical:
        inner.append(Op(()))
        inner[-1].span = op.span[-1:]
    for leaf in inner:
        leaf.parent = composite
    return inner


def read_with_subroutines(circuit: Circuit) -> list[Op]:
    """Return the operations, with all composites opened but the controlled subroutines."""
    fixed = circuit.fixed
    ops = ops_of(circuit.entries, fuse=True)
    return open_composites(ops, fixed, lambda op: hold_subroutine(op, fixed))
