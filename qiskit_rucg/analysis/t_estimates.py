"""The T gates that stock Qiskit spends on operations as they are written."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit.circuit import QuantumCircuit

from ..ir.clifford_rz import CliffordRzList, t_price
from ..ir.fixed import FixedGates
from ..ir.gate_list import GateEntry
from ..target.cost import Cost, TCost, t_cost
from .lowering import closed_cost, is_spelled, lower_to_clifford_rz
from .ops import Op
from .readers.readings import LocallyDiagonalGate, is_numeric

_MAX_KNOWN = 4096
_known: dict[object, TCost] = {}


def stock_entries(ops: Iterable[Op], clean: int, dirty: int) -> list[GateEntry]:
    """Spell standard gates; give each other one its cost with that many spare qubits.

    The wires of the other operations are spare too, though not clean.
    """
    out, leaves = CliffordRzList(), [leaf for op in ops for leaf in op.leaves()]
    size = len({wire for wires in {leaf.wires for leaf in leaves} for wire in wires})
    for leaf in leaves:
        step = leaf.instruction
        if step is None:
            continue
        if is_spelled(step):
            out.add(step.name, leaf.wires, step.params)
        else:
            own = len(leaf.wires)
            cost = _cost(leaf, min(clean, own), min(dirty + size - own, own))
            out.entries.append(("", leaf.wires, (cost,)))
    return out.entries


def _cost(op: Op, clean: int, dirty: int) -> TCost:
    """Have Qiskit build the gate. Those of a table differ only in their open controls."""
    step, size = op.instruction, len(op.wires)
    assert step is not None
    if step.clbits or step.is_control_flow() or step.is_directive() or not size:
        return closed_cost(step)
    gate, key = op.reading.controlled if isinstance(op.reading, LocallyDiagonalGate) else None, None
    if gate is not None and is_numeric(gate):
        key = type(step.operation), size, gate.frame, gate.zero, gate.one, clean, dirty
    if (cost := _known.get(key)) is None:
        circuit = QuantumCircuit(size + dirty + clean)
        circuit.h(range(size + dirty))
        circuit.barrier()
        circuit.append(step.operation, range(size), copy=False)
        cost = t_cost(lower_to_clifford_rz(circuit, FixedGates(), True).entries, circuit.num_qubits)
        if key is not None and len(_known) < _MAX_KNOWN:
            _known[key] = cost
    return cost


def is_left_to_merging(ops: Iterable[Op], cost: Cost) -> bool:
    """Say whether these are Toffolis and T gates, which gain more in the whole circuit."""
    steps = (leaf.instruction for op in ops for leaf in op.leaves())
    has_t_gates = isinstance(cost, TCost) and cost.exact and cost.gates > 0
    return has_t_gates and all(step is None or is_spelled(step) for step in steps)


def strides_of(entries: Iterable[GateEntry]) -> list[tuple[tuple[int, ...], int]]:
    """Return the wires that wait for each other, each time with the T depth that they gain."""
    return [
        (wires, t_price(params[0]) if name == "rz" else 0 if name else params[-1].depth)
        for name, wires, params in entries
        if params or len(wires) > 1
    ]
