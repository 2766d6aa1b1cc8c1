"""The pass that resynthesises a circuit after routing."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass
from qiskit.transpiler.passes import Optimize1qGatesDecomposition
from qiskit.transpiler.preset_passmanagers.common import generate_translation_passmanager

from ...compiler.stages import Progress
from ...routing.cz_circuit import CzCircuit, CzNode, cost_of_nodes
from ...routing.windows.resynthesis import WindowSearch, resynthesize_nodes
from ...target.cost import TWO_QUBIT, Objective, checked_objective
from ...target.machine import check_machine

_HIDDEN = "rucg_hidden"


def prefers_p(native: Collection[str]) -> bool:
    """Say whether a phase gate, but not Rz, translates without a global phase."""
    return "rz" not in native and any(name in native for name in ("p", "u", "u1", "u3"))


def bettered(
    circuit: QuantumCircuit, effort: WindowSearch, native: Collection[str]
) -> QuantumCircuit:
    """Return a circuit with its windows and those of its bodies resynthesised, or else itself.

    It has two-qubit gates only on pairs that had them, of the same kind and direction.
    """
    wiring, has_new_bodies = CzCircuit(circuit, native), False
    for node in wiring.nodes:
        has_new_bodies |= _better_bodies(node, effort, native)
    before = cost_of_nodes(wiring.nodes)
    nodes = resynthesize_nodes(wiring.nodes, effort)
    if not TWO_QUBIT.beats(cost_of_nodes(nodes), before, effort.objective):
        if not has_new_bodies:
            return circuit
        nodes = wiring.nodes
    return wiring.circuit(nodes, prefers_p(native))


def _better_bodies(node: CzNode, effort: WindowSearch, native: Collection[str]) -> bool:
    step = node.instruction
    if step is None or not step.is_control_flow() or step.name == "box" or step.label is not None:
        return False
    old = step.operation.blocks
    new = [bettered(body, effort, native) for body in old]
    node.instruction = step.replace(operation=step.operation.replace_blocks(new))
    return any(a is not b for a, b in zip(old, new, strict=True))


class TidyOneQubitGates(Optimize1qGatesDecomposition):
    """Qiskit's pass, with labelled gates hidden from it meanwhile."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        hidden = []
        for node in dag.op_nodes():
            if node.label is not None and len(node.qargs) == 1 and node.is_standard_gate():
                hidden.append(node.op)
                dag.substitute_node(node, Gate(_HIDDEN, 1, [len(hidden) - 1]))
        dag = super().run(dag)
        for node in dag.named_nodes(_HIDDEN):
            dag.substitute_node(node, hidden[int(node.op.params[0])])
        return dag


class RoutedSynthesis(TransformationPass):
    """Resynthesise a routed circuit: its swaps, CX and rotations, on the couplings that it uses.

    The result is the same unitary on the same qubits, and is kept only if it is better.

    Args:
        objective: ``"balanced"`` minimises two-qubit count times depth, ``"depth"`` and ``"count"``
            that figure first.
        target: The machine, to whose gates the result is translated.
        basis_gates: The gates that the machine runs, if there is no target.
    """

    def __init__(
        self,
        objective: Objective = "balanced",
        *,
        target: Target | None = None,
        basis_gates: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        check_machine(target, basis_gates)
        self._objective, self._target = checked_objective(objective), target
        self._native = list(basis_gates or () if target is None else target.operation_names)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the better circuit."""
        circuit, native, target = dag_to_circuit(dag), self._native, self._target
        better = bettered(circuit, WindowSearch(self._objective, 2, True), native)
        if better is circuit or not native:
            return dag if better is circuit else circuit_to_dag(better)
        couplings = None if target is None else target.build_coupling_map()
        translation = generate_translation_passmanager(
            target, native, coupling_map=couplings, qubits_initially_zero=False
        )
        start = Progress(circuit_to_dag(better), self.property_set)
        return start.through(
            TidyOneQubitGates(native, target), translation.to_flow_controller()
        ).dag
