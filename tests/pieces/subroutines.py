"""Random subroutines, and pieces that put them under controls."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import SparsePauliOp

from tests.reference import bound, evolve, haar

FIXED = [lib.HGate(), lib.XGate(), lib.YGate(), lib.SGate(), lib.TGate(), lib.SXGate()]
FIXED += [lib.CXGate()] * 4
FIXED += [lib.CZGate(), lib.CHGate(), lib.SwapGate(), lib.iSwapGate(), lib.ECRGate()]
FIXED += [lib.CXGate(ctrl_state=0), lib.CCXGate(), lib.CSwapGate(), lib.RCCXGate()]
ROTATIONS = [lib.RXGate, lib.RYGate, lib.RZGate, lib.PhaseGate, lib.CPhaseGate, lib.CRYGate]
ROTATIONS += [lib.RZZGate, lib.RXXGate, lib.RZXGate, lib.XXPlusYYGate]


def matrix_of(circuit, columns=None):
    """The first columns of a circuit's matrix, by the reference simulator."""
    size = circuit.num_qubits
    start = np.eye(1 << size, columns or 1 << size, dtype=complex).reshape(*[2] * size, -1)
    order = [*range(size)[::-1], size]
    (states,) = evolve(bound(circuit), {0: start.transpose(order)}).values()
    return states.transpose(order).reshape(1 << size, -1)


def error(circuit, matrix):
    """Qubits beyond the matrix's start and end as zero."""
    found = matrix_of(circuit, len(matrix))
    found[: len(matrix)] -= matrix
    return np.abs(found).max()


def _gate(rng, angle):
    kind = rng.integers(12)
    if kind < 5:
        return FIXED[rng.integers(len(FIXED))]
    if kind < 9:
        return ROTATIONS[rng.integers(len(ROTATIONS))](angle())
    labels = ["".join(rng.choice(list("IXYZ"), 2)) for _ in range(2)]
    return [
        lambda: lib.UGate(angle(), angle(), angle()),
        lambda: lib.CUGate(angle(), angle(), angle(), angle()),
        lambda: lib.UnitaryGate(haar(4, rng)),
        lambda: lib.DiagonalGate(np.exp(1j * rng.normal(size=4))),
        lambda: lib.PauliGate(labels[0]),
        lambda: lib.PauliEvolutionGate(SparsePauliOp(labels, [0.4, 0.7]), rng.normal()),
    ][rng.integers(6)]()


def random_body(size, rng, symbolic=False, length=5):
    """Gates of many kinds, some of them conjugated by others, and a global phase."""
    symbols = [Parameter(name) for name in "ab"] if symbolic else []

    def angle():
        if symbols and rng.random() < 0.5:
            return symbols[rng.integers(2)] * rng.normal()
        return rng.normal() if rng.random() < 0.8 else rng.integers(-4, 5) * np.pi / 2

    def stretch(count):
        circuit = QuantumCircuit(size)
        while len(circuit) < count:
            if (gate := _gate(rng, angle)).num_qubits <= size:
                circuit.append(gate, rng.permutation(size)[: gate.num_qubits].tolist())
        return circuit

    body, basis = stretch(rng.integers(2)), stretch(rng.integers(length))
    for part in (
        basis,
        stretch(rng.integers(1, length)),
        basis.inverse(),
        stretch(rng.integers(2)),
    ):
        body.compose(part, inplace=True)
    body.global_phase = rng.normal()
    return body
