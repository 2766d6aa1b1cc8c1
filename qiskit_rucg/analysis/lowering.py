"""From a circuit to a spelling in Clifford gates and Z rotations, and back."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, CircuitInstruction, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import OptimizationMetric
from qiskit.transpiler.passes import HighLevelSynthesis

from ..algebra import su2
from ..algebra.angles import SymbolicAngle, split_for_qiskit, sum_angles, to_angle, to_parameter
from ..ir.clifford_rz import T_PER_ROTATION, CliffordRzList, matrix_to_clifford_rz
from ..ir.fixed import FixedGates
from ..ir.gate_list import GateEntry
from ..qiskit_internals import STANDARD_GATES, Instruction, appender
from ..target.cost import TCost, t_cost

_NOT_GATES = frozenset(("measure", "reset", "barrier", "delay", "store", *CONTROL_FLOW_OP_NAMES))
_SPELLED = frozenset(STANDARD_GATES) - {"mcx", "c3x"}  # Qiskit builds these on ancillas
_FIXED = frozenset(name for name in _SPELLED if not STANDARD_GATES[name].num_params)
_FREE = TCost(0, 0)


def lower_to_clifford_rz(
    circuit: QuantumCircuit, kept: FixedGates, starts_at_zero: bool = False
) -> CliffordRzList:
    """Spell a circuit, its wide gates built as Qiskit builds them for Clifford+T.

    What cannot or may not be spelled is an entry with no name, whose parameters are the
    instruction and what it is likely to cost.
    """
    circuit = _unrolled(circuit, kept, starts_at_zero)
    numbers = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    placed: dict[Any, tuple[int, ...]] = {}
    fixed: dict[tuple[str, tuple[int, ...]], CliffordRzList] = {}
    out = CliffordRzList((), [to_angle(circuit.global_phase)])
    for step in circuit.data:
        name, qubits = step.name, step.qubits
        if (wires := placed.get(qubits)) is None:
            wires = placed[qubits] = tuple([numbers[qubit] for qubit in qubits])
        is_open = step.label is None and name not in kept.chosen
        if is_open and name in _FIXED and step.is_standard_gate():
            if (known := fixed.get((name, wires))) is None:
                known = fixed[name, wires] = CliffordRzList()
                known.add(name, wires)
            out.entries += known.entries
            out.phases += known.phases
        elif is_open and is_spelled(step):
            out.add(name, wires, step.params)
        elif _is_matrix(step) and len(wires) == 1 and not kept.holds(step):
            out.extend(matrix_to_clifford_rz(su2.from_array(step.matrix)), wires)
        else:
            out.entries.append(("", wires, (step, closed_cost(step))))
    return out


def is_spelled(step: Instruction) -> bool:
    """Say whether it is a standard gate with real angles, which is the same on any ancillas."""
    return step.is_standard_gate() and step.name in _SPELLED and _are_real(step.params)


def _are_real(params: Iterable[Any]) -> bool:
    try:
        return all(isinstance(a, SymbolicAngle) or math.isfinite(a) for a in map(to_angle, params))
    except TypeError:  # bound to a complex number
        return False


def _is_matrix(step: Instruction) -> bool:
    return step.name == "unitary" and step.matrix is not None


def _unrolled(circuit: QuantumCircuit, kept: FixedGates, starts_at_zero: bool) -> QuantumCircuit:
    """Matrices stay: their definitions are rounded."""
    basis = {*_SPELLED, *_NOT_GATES, "unitary", *kept.native, *kept.chosen}
    if basis.issuperset(circuit.count_ops()):
        return circuit
    basis |= {s.name for s in circuit.data if not s.is_standard_gate() and kept.holds(s)}
    synthesis = HighLevelSynthesis(
        basis_gates=sorted(basis),
        qubits_initially_zero=starts_at_zero,
        optimization_metric=OptimizationMetric.COUNT_T,
    )
    try:
        dag = synthesis.run(circuit_to_dag(circuit, copy_operations=False))
        return dag_to_circuit(dag, copy_operations=False)
    except QiskitError:  # a gate with no definition
        return circuit


def closed_cost(step: Instruction) -> TCost:
    """Return the likely cost of an instruction that stays whole; one rotation if it is unknown."""
    size = len(step.qubits)
    if step.is_control_flow():
        return _of_bodies(step.operation.blocks)
    if step.name in _NOT_GATES or step.is_directive():
        return _FREE
    if is_spelled(step):
        inner = CliffordRzList()
        inner.add(step.name, tuple(range(size)), step.params)
        return t_cost(inner.entries, size)
    if _is_matrix(step) and (definition := step.operation.definition) is not None:
        return _of_bodies([definition])
    return TCost(T_PER_ROTATION, T_PER_ROTATION, size - 1, exact=False)


def _of_bodies(bodies: Iterable[QuantumCircuit]) -> TCost:
    costs = [
        t_cost(lower_to_clifford_rz(body, FixedGates()).entries, body.num_qubits) for body in bodies
    ]
    gates, depth = sum(c.gates for c in costs), max(c.depth for c in costs)
    return TCost(gates, depth, sum(c.links for c in costs), all(c.exact for c in costs))


def track_clean_wires(clean: set[int], entries: Iterable[GateEntry]) -> None:
    """Keep the wires that are still in the zero state after the entries, and not measured."""
    for name, wires, params in entries:
        kind = name or params[0].name
        if kind == "reset":
            clean.update(wires)
        elif kind not in ("barrier", "delay"):
            clean.difference_update(wires)


def written(spelling: CliffordRzList, shell: QuantumCircuit) -> QuantumCircuit:
    """Return the spelling as a circuit on the bits of ``shell``."""
    circuit = shell.copy_empty_like()
    gates = spelling.gate_list(circuit.num_qubits)
    append, standard, qubits = appender(circuit), CircuitInstruction.from_standard, circuit.qubits
    made: dict[GateEntry, CircuitInstruction] = {}
    for entry in gates.entries:
        name, wires, params = entry
        if not name:
            append(params[0])
        elif params:
            for part in (
                split_for_qiskit(params[0]) if isinstance(params[0], SymbolicAngle) else params
            ):
                append(standard(STANDARD_GATES[name], (qubits[wires[0]],), (part,)))
        else:
            if (step := made.get(entry)) is None:
                step = made[entry] = standard(STANDARD_GATES[name], [qubits[w] for w in wires], ())
            append(step)
    circuit.global_phase = to_parameter(sum_angles(gates.phases))
    return circuit
