"""Circuits for the tests of the T count, and the measures of a result."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib

from ...reference import CLIFFORD_T

NAMES = {*CLIFFORD_T, "swap"}
ONE = [lib.HGate(), lib.SGate(), lib.SdgGate(), lib.XGate(), lib.YGate(), lib.SXGate()]
ONE += [lib.TGate(), lib.TdgGate()] * 2
MORE = [lib.CXGate()] * 6 + [lib.CZGate(), lib.SwapGate(), lib.CSGate(), lib.CCXGate()]
MORE += [lib.CCZGate()] * 2


def random_exact(size, length, seed, extras=()):
    """Clifford+T gates and Toffolis; ``extras`` are mixed in, on one qubit or more."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(size, 1, global_phase=0.4)
    gates = [*ONE, *MORE, *extras]
    for _ in range(length):
        gate = gates[rng.integers(len(gates))]
        wires = rng.permutation(size)[: gate.num_qubits].tolist()
        circuit.append(gate, wires, [0] * gate.num_clbits)
    return circuit


def lookup_table(bits, width, spare, seed=0):
    """A random table as MCX gates with open controls, and idle qubits after it."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(bits + width + spare)
    for address in range(1 << bits):
        for bit in np.flatnonzero(rng.integers(2, size=width)).tolist():
            circuit.mcx(list(range(bits)), bits + bit, ctrl_state=address)
    return circuit


def rotations(circuit):
    return circuit.count_ops().get("rz", 0)
