"""Random subroutines, and pieces that put them under controls."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib
from qiskit.quantum_info import SparsePauliOp

from qiskit_rucg import SelectGate

from ..reference import bound, evolve, haar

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
    label = "".join(rng.choice(list("IXYZ"), 2))
    return [
        lambda: lib.UGate(angle(), angle(), angle()),
        lambda: lib.CUGate(angle(), angle(), angle(), angle()),
        lambda: lib.UnitaryGate(haar(4, rng)),
        lambda: lib.DiagonalGate(np.exp(1j * rng.normal(size=4))),
        lambda: lib.PauliGate(label),
        lambda: lib.PauliEvolutionGate(SparsePauliOp([label, "II"], [0.4, 0.7]), angle()),
    ][rng.integers(6)]()


def random_body(size, rng, symbols=(), length=5):
    """Gates of many kinds, some of them conjugated by others, and a global phase."""

    def angle():
        if symbols and rng.random() < 0.5:
            return symbols[rng.integers(len(symbols))] * rng.normal()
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


def _body(writer, size):
    symbols = sorted(
        {p for _ in range(2) for p in getattr(writer._angle(), "parameters", ())}, key=str
    )
    return random_body(size, writer.rng, symbols, length=3)


def _under(writer, body, count, state):
    """Only a small gate is controlled eagerly, and the reference needs annotated ones bound."""
    is_eager = bool(body.parameters) or (count < 3 and writer._chance(0.4))
    return body.to_gate().control(count, ctrl_state=state, annotated=not is_eager)


def subroutine(writer):
    """One subroutine, or its powers, each under controls of its own."""
    wires = writer._wires(3, 6)
    cut = int(writer.rng.integers(1, len(wires) - 1))
    body = _body(writer, len(wires) - cut)
    if writer._chance():
        writer.circuit.append(_under(writer, body, cut, writer._state(cut)), wires)
        return
    for power, control in enumerate(wires[: min(cut, 2)], 1):
        gate = _under(writer, body.repeat(power).decompose(), 1, 1)
        writer.circuit.append(gate, [control, *wires[cut:]])
        writer._sprinkle(wires)


def select(writer):
    """Pauli strings, one skeleton or anything, at some addresses; as one gate, or one by one."""
    wires, rng = writer._wires(3, 6), writer.rng
    cut = int(rng.integers(1, min(len(wires) - 1, 5)))
    width = len(wires) - cut
    skeleton = lib.efficient_su2(width, reps=1)

    def pauli():
        body = QuantumCircuit(width, global_phase=rng.integers(4) * np.pi / 2)
        body.append(lib.PauliGate("".join(rng.choice(list("IXYZ"), width))), body.qubits)
        return body

    def ansatz():
        return skeleton.assign_parameters([writer._number() for _ in skeleton.parameters])

    make = writer._pick([pauli, pauli, ansatz, lambda: _body(writer, width)])
    entries = [(writer._state(cut), make()) for _ in range(rng.integers(1, 7))]
    if writer._chance(0.3):
        writer.circuit.append(SelectGate(dict(entries), cut), wires)
        return
    for address, body in entries:
        writer.circuit.append(_under(writer, body, cut, address), wires)
        writer._sprinkle(wires, 0.05)
