"""Moving our networks' final swaps into the layout, at levels where the user's own swaps stay."""

from __future__ import annotations

from qiskit.circuit import Gate
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes import ElidePermutations

from ..ir.circuit import RELABEL


class ElideOurSwaps(ElidePermutations):
    """``ElidePermutations``, with all other swaps and permutations hidden from it meanwhile."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        hidden = []
        for node in dag.named_nodes("swap", "permutation"):
            if node.label != RELABEL:
                hidden.append(node.op)
                dag.substitute_node(node, Gate(RELABEL, len(node.qargs), [len(hidden) - 1]))
        dag = super().run(dag)
        for node in dag.named_nodes(RELABEL):
            dag.substitute_node(node, hidden[int(node.op.params[0])])
        return dag
