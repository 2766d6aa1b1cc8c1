"""The order of a DAG's instructions. Finders do best in the one that the user wrote."""

from __future__ import annotations

from qiskit.circuit import Bit, QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..qiskit_internals import appender, instruction_of, node_index


def as_written(dag: DAGCircuit) -> QuantumCircuit:
    """Return the circuit in the order in which it was added, if that order is still valid."""
    circuit = dag_to_circuit(dag.copy_empty_like())
    append = appender(circuit)
    for node in dag.op_nodes() if _is_as_added(dag) else dag.topological_op_nodes():
        append(instruction_of(node))
    return circuit


def _is_as_added(dag: DAGCircuit) -> bool:
    """Say whether every instruction was added after all that it depends on."""
    last: dict[Bit, int] = dict.fromkeys([*dag.qubits, *dag.clbits], -1)
    for node in dag.topological_op_nodes():
        index, bits = node_index(node), node.qargs
        if not node.is_standard_gate():
            bits += node.cargs
            if (node.is_control_flow() or node.name == "store") and _moved(dag, node):
                return False
        for bit in bits:
            if last[bit] > index:
                return False
            last[bit] = index
    return True


def _moved(dag: DAGCircuit, node: DAGOpNode) -> bool:
    """Ask the graph, since conditions and variables use wires that the instruction omits."""
    index = node_index(node)
    return any(node_index(other) > index for other in dag.op_predecessors(node)) or any(
        node_index(other) < index for other in dag.op_successors(node)
    )
