"""Swaps that a file holds as three CX, written as swaps for the layout to absorb."""

from __future__ import annotations

from collections import defaultdict

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.circuit.library import SwapGate

from ..ir.gate_list import RELABEL
from ..qiskit_internals import appender


def with_swaps(circuit: QuantumCircuit) -> tuple[QuantumCircuit, int]:
    """Return the circuit with a swap for each three CX that are one, and how many there are."""
    steps = list(circuit.data) if circuit.count_ops().get("cx", 0) > 2 else []
    runs: defaultdict[Qubit, list[int]] = defaultdict(list)  # of CX in alternate directions
    swaps, dropped = set[int](), set[int]()
    for i, step in enumerate(steps):
        qubits = step.qubits
        if step.name != "cx" or step.label is not None or not step.is_standard_gate():
            for qubit in qubits:
                runs.pop(qubit, None)
            continue
        run = runs[qubits[0]]
        if not run or run is not runs[qubits[1]] or steps[run[-1]].qubits == qubits:
            run = runs[qubits[0]] = runs[qubits[1]] = []
        run.append(i)
        if len(run) == 3:
            swaps.add(run.pop())
            dropped.update((run.pop(), run.pop()))
    if not swaps:
        return circuit, 0
    result = circuit.copy_empty_like()
    append, swap = appender(result), SwapGate(label=RELABEL)
    for i, step in enumerate(steps):
        if i not in dropped:
            append(step.replace(operation=swap) if i in swaps else step)
    return result, len(swaps)
