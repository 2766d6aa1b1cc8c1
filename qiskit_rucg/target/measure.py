"""The count and depth of a compiled circuit."""

from __future__ import annotations

from qiskit.circuit import Bit, QuantumCircuit
from qiskit.converters import circuit_to_dag

from ..qiskit_internals import STANDARD_GATES
from .cost import T_GATES, TWO_QUBIT, Cost, CostModel, TCost

ONE_QUBIT = {name for name, gate in STANDARD_GATES.items() if gate.num_qubits < 2}
_TWO_QUBITS = {name for name, gate in STANDARD_GATES.items() if gate.num_qubits == 2}


def measure_cost(circuit: QuantumCircuit, model: CostModel = TWO_QUBIT) -> Cost:
    """Count the model's dear gates and their depth. Control flow counts each body once."""
    if model is TWO_QUBIT and (cost := _of_narrow_gates(circuit)) is not None:
        return cost
    clocks: dict[Bit, int] = dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    gates, price, least = 0, model.price, model.narrowest
    for instruction in circuit.data:
        bits = instruction.qubits
        if instruction.is_standard_gate():
            if len(bits) < least:
                continue
            count = depth = price(instruction.name, len(bits))
            if len(bits) == 1 and not count:
                continue
        elif instruction.is_control_flow():
            costs = [measure_cost(body, model) for body in instruction.operation.blocks]
            count, depth = sum(c.gates for c in costs), max(c.depth for c in costs)
            bits += instruction.clbits
        else:
            count = depth = 0 if instruction.is_directive() else price(instruction.name, len(bits))
            bits += instruction.clbits
        gates += count
        time = max([clocks[bit] for bit in bits], default=0) + depth
        for bit in bits:
            clocks[bit] = time
    cost = Cost(gates, max(clocks.values(), default=0))
    return TCost(*cost, circuit.num_nonlocal_gates()) if model is T_GATES else cost


def _of_narrow_gates(circuit: QuantumCircuit) -> Cost | None:
    """Let Qiskit measure a circuit of one- and two-qubit gates, with no Python step for each."""
    names = circuit.count_ops().keys()
    if not names - ONE_QUBIT <= _TWO_QUBITS:
        return None
    dag = circuit_to_dag(circuit, copy_operations=False)
    for name in names & ONE_QUBIT:
        dag.remove_all_ops_named(name)
    is_as_named = dag.size() == circuit.num_nonlocal_gates()
    return Cost(dag.size(), dag.depth()) if is_as_named else None
