"""How fast the command reads OpenQASM 3, and the picture of ``explain``."""

import time
from itertools import combinations

import numpy as np
from qiskit import QuantumCircuit, qasm3
from qiskit.transpiler import CouplingMap

from qiskit_rucg.cli.openqasm.program import loads
from qiskit_rucg.explanation.explain import explain

from .tables import DOCS, table

LINES = 3000
READERS = {
    "The command": loads,
    "`qasm3.loads`": qasm3.loads,
    "`qasm3.loads_experimental`": qasm3.loads_experimental,
}


def draw():
    circuit = QuantumCircuit(16, name="QAOA layer")
    for a, b in combinations(range(16), 2):
        circuit.rzz(0.3, a, b)
    explain(circuit, coupling_map=CouplingMap.from_line(16)).draw(DOCS / "explain.png")


def sections():
    draw()
    rng, circuit = np.random.default_rng(0), QuantumCircuit(20)
    for _ in range(LINES // 3):
        a, b = rng.permutation(20)[:2].tolist()
        circuit.rz(rng.random(), a), circuit.sx(a), circuit.cx(a, b)
    text, rows = qasm3.dumps(circuit), []
    for name, read in READERS.items():
        start = time.process_time()
        found = read(text)
        rows.append([name, f"{(time.process_time() - start) / LINES * 1e6:.0f}"])
        assert len(found) == LINES
    return {"reading": table(["Reader", "Microseconds a line"], rows)}
