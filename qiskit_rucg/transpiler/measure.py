"""The two-qubit count and depth of a compiled circuit."""

from __future__ import annotations

from qiskit.circuit import Bit, QuantumCircuit

from ..synthesis.cost import Cost


def measured(circuit: QuantumCircuit) -> Cost:
    """Count two-qubit gates and their depth. Control flow counts each body once."""
    clocks: dict[Bit, int] = dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    gates = 0
    for instruction in circuit.data:
        bits = instruction.qubits
        if instruction.is_standard_gate():
            if len(bits) < 2:
                continue
            count = depth = int(len(bits) == 2)
        elif instruction.is_control_flow():
            costs = [measured(body) for body in instruction.operation.blocks]
            count, depth = sum(c.gates for c in costs), max(c.depth for c in costs)
            bits += instruction.clbits
        else:
            count = depth = int(len(bits) == 2 and not instruction.is_directive())
            bits += instruction.clbits
        gates += count
        time = max([clocks[bit] for bit in bits], default=0) + depth
        for bit in bits:
            clocks[bit] = time
    return Cost(gates, max(clocks.values(), default=0))
