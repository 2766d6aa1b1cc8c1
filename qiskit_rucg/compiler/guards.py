"""Barriers that keep Qiskit from rounding a circuit whose later passes we cannot replace.

The plugins for single gates hand their circuit to stock Qiskit, whose levels 2 and 3 drop small
rotations and round two-qubit blocks. No pass looks across a barrier. So a small rotation is written
as two large ones with a barrier between, as ``rz(ε) = rz(-θ) · barrier · rz(θ + ε)``. The
same goes between rotations that Qiskit would merge into a small one. A block that would be rounded
gets a barrier after each of its two-qubit gates.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import cycle

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag, dag_to_circuit

from ..algebra import su2
from ..algebra.su2 import Matrix
from ..ir.gate_list import GateList
from ..ir.to_qiskit import copy_without_gates
from ..synthesis.two_qubit import decompose_block, would_be_rounded
from ..target.rounding import DROPPED_WHEN_MERGED
from .blocks import find_blocks, multiply_block

_NOISE = 1e-11
"""An angle this near to a special one is taken to be that one."""

_LARGE_ANGLES = math.cos(1), math.sin(1)
"""Each qubit takes these in turn, or the rotations between two barriers would cancel."""


def guard_against_rounding(circuit: QuantumCircuit, droppable: float = 0.0) -> QuantumCircuit:
    """Return the circuit with one-qubit barriers where Qiskit would round it.

    Args:
        circuit: The circuit, which is not changed.
        droppable: Smaller rotations get none, since stock Qiskit's circuit loses the same ones.
    """
    least = max(droppable, _NOISE)
    small_sums = _find_small_sums(circuit, least)
    result = copy_without_gates(circuit)
    result.global_phase = circuit.global_phase
    angles = {qubit: cycle(_LARGE_ANGLES) for qubit in circuit.qubits}
    for index, step in enumerate(circuit.data):
        matrix = _read_one_qubit(step) or su2.ID
        if _has_small_angle(matrix, least):
            large = su2.rz(angle := next(angles[step.qubits[0]]))
            if not su2.is_diagonal(matrix):
                large = su2.chain(large, su2.ry(angle), large)
            _write_around_barrier(result, matrix, large, step.qubits[0])
        else:
            result.append(step, copy=False)
        for qubit, frame in small_sums[index]:
            large = su2.chain(frame, su2.rz(next(angles[qubit])), su2.dagger(frame))
            _write_around_barrier(result, su2.ID, large, qubit)
    return _split_blocks(result, droppable)


def _read_one_qubit(step: CircuitInstruction) -> Matrix | None:
    is_numeric = len(step.qubits) == 1 and step.is_standard_gate() and step.matrix is not None
    return su2.from_array(step.matrix) if is_numeric and step.label is None else None


def _write_around_barrier(out: QuantumCircuit, matrix: Matrix, large: Matrix, qubit: Qubit) -> None:
    out.compose(_write_gate(su2.dagger(large)), [qubit], inplace=True)
    out.barrier(qubit)
    out.compose(_write_gate(su2.mul(matrix, large)), [qubit], inplace=True)


def _find_small_sums(
    circuit: QuantumCircuit, least: float
) -> defaultdict[int, list[tuple[Qubit, Matrix]]]:
    """Find the two-qubit gates across which rotations add up to a small one.

    A CX commutes with Z rotations of its control and X rotations of its target. Each gate's index
    is given the qubits in question, with the frame that turns their axis into Z.
    """
    found: defaultdict[int, list[tuple[Qubit, Matrix]]] = defaultdict(list)
    for qubit, crossings in _list_crossings(circuit).items():
        total = 0.0
        for previous, (_, _, run) in zip([None, *crossings], crossings, strict=False):
            first, _, last, _ = su2.euler_zyz(run)
            total += first + last * su2.is_diagonal(run)
            if previous is not None and _is_small(total, least):
                found[previous[0]].append((qubit, previous[1]))
                total = math.nan  # a large rotation is now part of the sum
            total = total if su2.is_diagonal(run) else last
    return found


def _list_crossings(circuit: QuantumCircuit) -> dict[Qubit, list[tuple[int, Matrix, Matrix]]]:
    """Return each qubit's two-qubit gates, and then its end.

    Each has its index, its frame, and the one-qubit gates since the last one, between their frames.
    """
    crossings: dict[Qubit, list[tuple[int, Matrix, Matrix]]] = {q: [] for q in circuit.qubits}
    runs = dict.fromkeys(circuit.qubits, su2.ID)
    for index, step in enumerate(circuit.data):
        for place, qubit in enumerate(step.qubits):
            if len(step.qubits) == 1:
                runs[qubit] = su2.chain(runs[qubit], _read_one_qubit(step) or su2.ID)
            else:
                frame = su2.FRAMES["x" if step.name == "cx" and place else "z"]
                crossings[qubit].append((index, frame, su2.chain(runs[qubit], frame)))
                runs[qubit] = su2.dagger(frame)
    return {qubit: [*own, (-1, su2.ID, runs[qubit])] for qubit, own in crossings.items()}


def _is_small(angle: float, least: float) -> bool:
    """Return whether an angle is just off a multiple of a quarter turn."""
    return least < abs(math.remainder(angle, math.pi / 2)) < DROPPED_WHEN_MERGED


def _has_small_angle(matrix: Matrix, least: float) -> bool:
    first, turn, last, _ = su2.euler_zyz(matrix)
    angles = [first + last] if su2.is_diagonal(matrix) else [first, turn, last, first + last]
    return any(_is_small(angle, least) for angle in angles)


def _write_gate(matrix: Matrix) -> QuantumCircuit:
    gates = GateList(1)
    gates.one(matrix, 0)
    return gates.to_circuit()


def _split_blocks(circuit: QuantumCircuit, droppable: float) -> QuantumCircuit:
    dag = circuit_to_dag(circuit, copy_operations=False)
    for nodes in list(find_blocks(dag)):
        block = decompose_block(multiply_block(nodes))
        if would_be_rounded(block) and 2 * block.a > droppable:
            for node in (node for node in nodes[:-1] if node.num_qubits == 2):
                guarded = QuantumCircuit(2)
                guarded.append(node.op, [0, 1])
                guarded.barrier(0)
                dag.substitute_node_with_dag(node, circuit_to_dag(guarded))
    return dag_to_circuit(dag, copy_operations=False)
