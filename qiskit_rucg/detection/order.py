"""The order of a DAG's instructions. Finders do best in the one that the user wrote."""

from __future__ import annotations

from qiskit.circuit import Bit, CircuitInstruction
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..qiskit_internals import instruction_of, node_index


def in_order(dag: DAGCircuit) -> list[CircuitInstruction]:
    """Return the instructions as they were added if that order is valid, else in one that is."""
    nodes = dag.op_nodes() if is_as_added(dag) else dag.topological_op_nodes()
    return list(map(instruction_of, nodes))


def likely_in_order(dag: DAGCircuit) -> list[CircuitInstruction] | None:
    """Return the instructions as added, unchecked; ``None`` if gaps show that some were removed."""
    nodes = dag.op_nodes()
    if nodes and node_index(nodes[-1]) - node_index(nodes[0]) >= len(nodes):
        return None
    return list(map(instruction_of, nodes))


def is_as_added(dag: DAGCircuit) -> bool:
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
