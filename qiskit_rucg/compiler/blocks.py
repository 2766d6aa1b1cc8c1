"""Exact counterparts of Qiskit's passes on two-qubit blocks.

A *block* is a run of gates on one pair of qubits. Qiskit drops a block that is near the identity,
and rounds one that is near a special class, even where that saves no gate. Over many small Trotter
steps those errors add up. So blocks are merged here, and Qiskit builds only those that it would
not round.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import TransformationPass
from qiskit.transpiler.passes import Optimize1qGatesDecomposition
from qiskit.transpiler.passes.utils.control_flow import trivial_recurse

from ..algebra import su2
from ..ir.gates import GATES
from ..synthesis.two_qubit import (
    count_cx,
    count_rzz,
    decompose_block,
    two_qubit_gates,
    would_be_rounded,
)
from ..target.machine import Machine

_IDENTITY = np.eye(4, dtype=complex)
_EXCHANGED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])
_KRONECKER = np.arange(16).reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4)
"""Where each entry of a Kronecker product stands in the outer product, which is quicker."""

_MOST_CX = 3


def find_blocks(dag: DAGCircuit) -> Iterator[list[DAGOpNode]]:
    """Yield each block of several two-qubit gates, from the first of those to the last."""
    for run in dag.collect_2q_runs():
        places = [place for place, node in enumerate(run) if node.num_qubits == 2]
        block = run[places[0] : places[-1] + 1] if len(places) > 1 else []
        if block and all(node.is_standard_gate() or node.name == "unitary" for node in block):
            yield block


def multiply_block(block: Sequence[DAGOpNode]) -> np.ndarray:
    """Return a block's matrix, on the qubits of its first gate in their order."""
    first = block[0].qargs[0]
    product, low, high = _IDENTITY, su2.ID, su2.ID
    for node in block:
        matrix, is_on_first = node.matrix, node.qargs[0] == first
        if len(matrix) == 4:
            if low is not su2.ID or high is not su2.ID:
                product = np.multiply.outer(high, low).take(_KRONECKER) @ product
            product = (matrix if is_on_first else matrix[_EXCHANGED]) @ product
            low = high = su2.ID
        elif is_on_first:
            low = su2.mul(su2.from_array(matrix), low)
        else:
            high = su2.mul(su2.from_array(matrix), high)
    return product


def _spell_block(block: Sequence[DAGOpNode]) -> Hashable:
    """Return what equal blocks share, wherever they stand; ``None`` if one gate is a matrix."""
    first = block[0].qargs[0]
    gates = tuple([(node.name, node.qargs[0] == first, *node.params) for node in block])
    return None if any(gate[0] == "unitary" for gate in gates) else gates


class MergeBlocks(TransformationPass):
    """Replace each block by its matrix, if that takes fewer of the machine's two-qubit gates."""

    def __init__(self, machine: Machine) -> None:
        super().__init__()
        self._machine = machine

    @trivial_recurse
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        count = count_rzz if self._machine.has_continuous_entangler else count_cx
        minimal: set[Hashable] = set()  # long circuits repeat a few blocks
        for block in list(find_blocks(dag)):
            if (spelling := _spell_block(block)) in minimal:
                continue
            matrix = multiply_block(block)
            if count(decompose_block(matrix)) < sum(map(self._price, block)):
                places = {qubit: place for place, qubit in enumerate(block[0].qargs)}
                gate = UnitaryGate(matrix, check_input=False, num_qubits=2)
                dag.replace_block_with_op(block, gate, places, cycle_check=False)
            elif spelling is not None:
                minimal.add(spelling)
        return dag

    def _price(self, node: DAGOpNode) -> int:
        if node.num_qubits == 1 or node.name in self._machine.native:
            return node.num_qubits - 1
        return GATES[node.name].cx if node.name in GATES else _MOST_CX


class BuildRoundableBlocks(TransformationPass):
    """Build each two-qubit matrix that Qiskit would round, and leave the others to it."""

    def __init__(self, machine: Machine) -> None:
        super().__init__()
        self._machine = machine

    @trivial_recurse
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        machine = self._machine
        is_wanted = "unitary" in machine.native | machine.fixed.chosen
        for node in () if is_wanted else dag.named_nodes("unitary"):
            is_block = node.num_qubits == 2 and node.matrix is not None
            if is_block and would_be_rounded(block := decompose_block(node.matrix)):
                gates = circuit_to_dag(two_qubit_gates(block, machine.takes_rzz).to_circuit())
                if machine.lacks_one_qubit_rules:
                    gates = Optimize1qGatesDecomposition(machine.native).run(gates)
                dag.substitute_node_with_dag(node, gates)
        return dag
