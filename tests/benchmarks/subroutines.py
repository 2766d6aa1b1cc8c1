"""Controlled subroutines beside stock Qiskit, and a SELECT of Pauli strings as it grows."""

import time

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import adder_qft_d00

from qiskit_rucg import MultiControlledSynthesis

from ..reference import compiled, cost, haar, on_all
from .tables import table

WIDTH = 20


def with_idle(circuit, count):
    wide = QuantumCircuit(circuit.num_qubits + count)
    wide.h(range(circuit.num_qubits))
    return wide.compose(circuit, range(circuit.num_qubits))


def controlled(circuit, count=1):
    return on_all(circuit.to_gate().control(count, annotated=False))


def select(gates):
    bits = (len(gates) - 1).bit_length()
    circuit = QuantumCircuit(bits + gates[0].num_qubits)
    for address, gate in enumerate(gates):
        circuit.append(gate.control(bits, ctrl_state=address, annotated=True), circuit.qubits)
    return circuit


def strings(count, width):
    rng = np.random.default_rng(0)
    return [lib.PauliGate("".join(rng.choice(list("IXYZ"), width))) for _ in range(count)]


def examples():
    rng = np.random.default_rng(0)
    diagonal = on_all(lib.DiagonalGate(np.exp(1j * rng.uniform(-3, 3, 128))))
    terms = [(p * 2, [i, i + 1], rng.normal()) for p in "XYZ" for i in range(7)]
    chain = on_all(lib.PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 8), 0.3))
    ansatz = lib.real_amplitudes(4, reps=1)
    members = [ansatz.assign_parameters(rng.normal(size=8)).to_gate() for _ in range(16)]
    matrix = on_all(lib.UnitaryGate(haar(4, rng)))
    return {
        "Diagonal on 7 qubits, 1 control": controlled(diagonal),
        "Draper's 4-bit adder, 1 control": controlled(adder_qft_d00(4, kind="fixed")),
        "Trotter step of 8 spins, 5 controls": controlled(chain, 5),
        "The same, 4 idle qubits": with_idle(controlled(chain, 5), 4),
        "`phase_estimation` of a two-qubit matrix, 4 bits": lib.phase_estimation(4, matrix),
        "SELECT of 16 circuits with one skeleton": select(members),
    }


def shown(circuit):
    return "{}/{}".format(*cost(circuit))


def by_stock(circuit):
    """At level 1: at this size, level 2 takes many minutes."""
    return compiled(circuit, None, optimization_level=1, qubits_initially_zero=True)


def timed(run, circuit):
    start = time.process_time()
    result = run(circuit)
    return result, time.process_time() - start


def growth():
    rows = []
    for spare, objective in ((False, "balanced"), (True, "balanced"), (True, "count")):
        for bits in (6, 8, 10):
            circuit = with_idle(select(strings(1 << bits, WIDTH)), spare * (bits - 1))
            step = MultiControlledSynthesis(objective, qubits_initially_zero=True)
            result, seconds = timed(step, circuit)
            stock = shown(by_stock(circuit)) if bits == 10 and objective == "balanced" else ""
            each = f"{seconds / cost(result)[0] * 1e6:.0f}"
            row = [1 << bits, spare * (bits - 1), objective, stock, shown(result)]
            rows.append([*row, f"{seconds:.2f}", each])
    head = ["Strings", "Idle qubits", "Objective", "Stock", "Ours", "Seconds", "µs a gate"]
    return table(head, rows)


def sections():
    methods = (None, "rucg", "rucg_count")
    rows = [
        [name, *(shown(compiled(circuit, m, qubits_initially_zero=True)) for m in methods)]
        for name, circuit in examples().items()
    ]
    head = ["Circuit", "Stock", "`rucg`", "`rucg_count`"]
    return {"subroutines": table(head, rows), "select-growth": growth()}
