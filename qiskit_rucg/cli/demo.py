"""``qiskit-rucg demo``: a few realistic circuits, compiled both ways and verified."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate, HGate, QFTGate, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp

from ..explanation.comparison import both_ways
from ..verification.verify import verify
from ..wording import table
from .progress import ProgressLine

_OPTIONS = {
    "optimization_level": 2,
    "basis_gates": ["cx", "rz", "sx", "x"],
    "seed_transpiler": 1,
    "qubits_initially_zero": False,
}


def _circuits() -> Iterator[tuple[str, QuantumCircuit]]:
    rng = np.random.default_rng(7)
    image = QuantumCircuit(8)
    image.h(range(7))
    for pixel, shade in enumerate(rng.uniform(0, np.pi, 128)):
        dark = [q for q in range(7) if not pixel >> q & 1]
        for qubit in dark:
            image.x(qubit)
        image.mcry(shade, list(range(7)), 7)
        for qubit in dark:
            image.x(qubit)
    yield "128-pixel image, by mcry", image

    couplings = [("ZZ", pair, rng.normal()) for pair in combinations(range(16), 2)]
    yield "QAOA, complete graph", qaoa_ansatz(SparsePauliOp.from_sparse_list(couplings, 16), 2)

    for name, gate in (
        ("dense diagonal", DiagonalGate(np.exp(1j * rng.uniform(0, 6, 1 << 11)))),
        ("QFT", QFTGate(14)),
        ("H under 10 controls", HGate().control(10, annotated=True)),
    ):
        circuit = QuantumCircuit(gate.num_qubits)
        circuit.append(gate, circuit.qubits)
        yield name, circuit

    staircase = QuantumCircuit(200)
    for qubit in range(199):
        staircase.cry(3.0, qubit, qubit + 1)
    yield "staircase of CRy", staircase


def demo() -> int:
    """Print the table, and return the exit status."""
    rows: list[list[object]] = [["circuit", "qubits", "Qiskit", "rucg", "check on the rucg result"]]
    status = 0
    for name, circuit in _circuits():
        with ProgressLine(name) as progress:
            stock, ours = both_ways(circuit, _OPTIONS, progress.step)
            progress.step("verifying")
            check = verify(circuit, ours.circuit)
        status |= not check
        rows.append([name, circuit.num_qubits, stock.cost, ours.cost, check])
    print("Two-qubit count/depth at optimization level 2, all qubits connected\n")
    print(table(rows))
    return status
