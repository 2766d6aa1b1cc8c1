"""T count, T depth and CX beside stock Qiskit and PyZX; a lookup table against its ancillas.

python -m tests.benchmarks.clifford_t DIR    does the first for a folder of OpenQASM 2 files.
"""

import sys
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import RYGate, WeightedSumGate
from qiskit.synthesis import adder_ripple_c04, adder_ripple_v95, synth_weighted_sum_carry

from qiskit_rucg import CliffordTSynthesis

from ..reference import CLIFFORD_T, compiled, cost, t_cost
from ..rewrites.t_count.circuits import lookup_table
from .tables import table

PYZX_T_GATES = 1000  # beyond this, full_reduce takes minutes


def multiplier(bits):
    """Polynomials over GF(2), modulo ``x**bits + 1``."""
    circuit = QuantumCircuit(3 * bits)
    for i, j in np.ndindex(bits, bits):
        circuit.ccx(i, bits + j, 2 * bits + (i + j) % bits)
    return circuit


def ladder(controls):
    circuit = QuantumCircuit(2 * controls - 1)
    steps = [(0, 1, controls)]
    steps += [(i + 1, controls + i - 1, controls + i) for i in range(1, controls - 1)]
    for wires in steps + steps[-2::-1]:
        circuit.ccx(*wires)
    return circuit


def image(bits):
    circuit = QuantumCircuit(bits + 1)
    for address, angle in enumerate(np.random.default_rng(0).uniform(0.1, 3, 1 << bits)):
        gate = RYGate(angle).control(bits, ctrl_state=address, annotated=True)
        circuit.append(gate, circuit.qubits)
    return circuit


def ising_step(sites, spare):
    circuit = QuantumCircuit(sites + spare)
    circuit.rzz(0.3, range(sites - 1), range(1, sites))
    circuit.rx(0.2, range(sites))
    return circuit


def figures(circuit):
    return (*t_cost(circuit), cost(circuit)[0])


def by_pyzx(stock):
    """Full reduction of stock Qiskit's result, then extraction and its basic clean-up."""
    if not find_spec("pyzx") or t_cost(stock)[0] > PYZX_T_GATES:
        return None
    import pyzx

    plain = QuantumCircuit(stock.num_qubits).compose(stock)
    graph = pyzx.Circuit.from_qasm(qasm2.dumps(plain)).to_graph()
    pyzx.full_reduce(graph)
    result = pyzx.basic_optimization(pyzx.extract_circuit(graph).to_basic_gates())
    circuit = QuantumCircuit.from_qasm_str(result.to_qasm())
    return figures(compiled(circuit, None, basis_gates=CLIFFORD_T, optimization_level=0))


def compared(circuits):
    rows, gains = [], []
    for name, circuit, from_zero in circuits:
        options = {"basis_gates": CLIFFORD_T, "qubits_initially_zero": from_zero}
        stock, ours = (compiled(circuit, method, **options) for method in (None, "rucg_count"))
        sides = figures(stock), by_pyzx(stock), figures(ours)
        rows.append([name, *("" if s is None else " / ".join(map(str, s)) for s in sides)])
        gains.append(np.divide(sides[0], np.maximum(sides[2], 1)))
    return table(["Circuit", "Qiskit", "PyZX", "`rucg_count`"], rows), gains


def against_ancillas(bits=8, width=4):
    """The formulas are for unitary circuits, at the best page size that the ancillas allow."""
    rows, count = [], 1 << bits
    for spare in (0, 2, 7, 13, 21, 40):
        step = CliffordTSynthesis("count", qubits_initially_zero=True)
        result = step(lookup_table(bits, width, spare))
        records = [r for r in step.property_set["rucg_report"] if r.applied]
        method = max(records, key=lambda r: r.t_before or (0, 0)).method
        lows = [low for low in range(1, bits) if (width << low) + bits - low - 1 <= spare]
        swaps = [8 * (count >> low) + 8 * width * ((1 << low) - 1) for low in lows]
        unary = 4 * count if spare >= bits - 1 else ""
        rows.append([spare, unary, min(swaps, default=""), t_cost(result)[0], method])
    return table(["Clean qubits", "Unary iteration", "Select-swap", "Ours", "Built by"], rows)


def sections():
    circuits = [
        ("Cuccaro adder, 8 bits", adder_ripple_c04(8), False),
        ("VBE adder, 6 bits", adder_ripple_v95(6), False),
        ("Weighted sum of 3 bits", synth_weighted_sum_carry(WeightedSumGate(3, [1, 2, 3])), False),
        ("Toffoli ladder, 10 controls", ladder(10), False),
        ("Polynomial product, 6 bits", multiplier(6), False),
        ("Table of 16 words, no ancilla", lookup_table(4, 4, 0), False),
        ("Image of 16 pixels", image(4), False),
        ("Ising step, 16 sites, 11 idle qubits", ising_step(16, 11), True),
    ]
    return {"t-counts": compared(circuits)[0], "t-lookup": against_ancillas()}


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).glob("*.qasm"))
    read = ((path.stem, QuantumCircuit.from_qasm_file(path)) for path in paths)
    text, gains = compared((n, c.remove_final_measurements(inplace=False), False) for n, c in read)
    means = (f"{geometric_mean(column):.2f}" for column in zip(*gains, strict=True))
    print(text, "\nQiskit's over ours, in T count / T depth / CX:", " / ".join(means))
