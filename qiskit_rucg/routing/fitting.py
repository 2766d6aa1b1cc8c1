"""Fitting a synthesised circuit to the gates and the couplings of the qubits that it is for."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, PassManager, Target
from qiskit.transpiler.passes import BasisTranslator, GateDirection, SabreSwap
from qiskit.transpiler.passes.routing.algorithms import ApproximateTokenSwapper


def fit_to_qubits(
    circuit: QuantumCircuit,
    qubits: Sequence[int],
    native: Collection[str],
    target: Target | None,
    coupling_map: CouplingMap | None,
) -> DAGCircuit:
    """Translate a circuit; if its qubits are connected among themselves, route it there too."""
    local = {qubit: i for i, qubit in enumerate(qubits)}
    edges = [] if coupling_map is None else coupling_map.get_edges()
    couplings = CouplingMap([(local[a], local[b]) for a, b in edges if a in local and b in local])
    connected = couplings.size() == len(qubits) and couplings.is_connected()
    if connected:
        circuit = _routed(circuit, couplings)
    own = _restricted(target, local) if connected and target is not None else None
    passes = []
    if native:
        passes.append(BasisTranslator(SessionEquivalenceLibrary, list(native), own))
    if connected:
        passes += [GateDirection(couplings, own), *passes]
    for step in passes:
        circuit = PassManager([step]).run(circuit)
    return circuit_to_dag(circuit, copy_operations=False)


def _routed(circuit: QuantumCircuit, couplings: CouplingMap) -> QuantumCircuit:
    """Route the circuit, then swap every qubit back to where it began."""
    router = PassManager([SabreSwap(couplings, heuristic="decay", seed=0, trials=4)])
    routed = router.run(circuit)
    final = router.property_set["final_layout"]
    homes = {final[qubit]: i for i, qubit in enumerate(circuit.qubits)}
    result = circuit.copy_empty_like()
    result.global_phase = 0
    result.compose(routed, inplace=True)
    for a, b in ApproximateTokenSwapper(couplings.graph.to_undirected(), seed=0).map(homes):
        result.swap(a, b)
    return result


def _restricted(target: Target, local: dict[int, int]) -> Target:
    """Return the part of a target that acts on the given qubits, renumbered."""
    part = Target(num_qubits=len(local))
    for name in target.operation_names:
        operation, places = target.operation_from_name(name), target.qargs_for_operation_name(name)
        if isinstance(operation, type):
            continue
        inside = [p for p in places or () if all(qubit in local for qubit in p)]
        if places is None or inside:
            own = {tuple(local[qubit] for qubit in place): None for place in inside}
            part.add_instruction(operation, own or None, name=name)
    return part
