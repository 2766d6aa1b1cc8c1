"""Pieces of classical data for the random campaign: each takes the ``Writer``."""

import numpy as np
from qiskit.circuit import library as lib

from ..reference import haar


def _vector(writer, size):
    vector = np.zeros(1 << size, complex)
    count = min(writer._pick([1, 2, 3, 6, 12]), 1 << size)
    places = writer.rng.choice(1 << size, count, replace=False)
    vector[places] = [np.exp(1j * writer._number()) * writer._pick([1, 1, 0.3]) for _ in places]
    return vector / np.linalg.norm(vector)


def _sparse_matrix(writer, size):
    rng, side = writer.rng, 1 << size
    matrix = np.eye(side, dtype=complex)
    kind = writer._pick(["permutation", "sum", "levels"])
    if kind == "permutation":
        matrix = matrix[rng.permutation(side)]
    elif kind == "sum":
        matrix = np.roll(matrix, rng.integers(side), 0)
    else:
        states = rng.choice(side, writer._pick([2, 2, min(side, 4)]), replace=False)
        matrix[np.ix_(states, states)] = writer._block(len(states))
    count = writer._pick([0, 0, 1, side])
    return matrix * np.exp(1j * np.resize([writer._number() for _ in range(count)] or [0], side))


def isometry(writer):
    wires = writer._wires(2, 4)
    side = 1 << len(wires)
    matrix = haar(side, writer.rng) if writer._chance() else _sparse_matrix(writer, len(wires))
    inputs = int(writer.rng.integers(len(wires) + 1))
    writer.circuit.append(lib.Isometry(matrix[:, : 1 << inputs], 0, 0), wires)


def sparse_matrix(writer):
    wires = writer._wires(2, 6)
    controls = max(int(writer.rng.integers(len(wires) - 1)) * writer._chance(), len(wires) - 5)
    gate = lib.UnitaryGate(_sparse_matrix(writer, len(wires) - controls))
    if controls:
        gate = gate.control(controls, ctrl_state=writer._state(controls), annotated=True)
    writer.circuit.append(gate, wires)


def reflection(writer):
    circuit, (flag, *wires) = writer.circuit, writer._wires(3, 6)
    gate = lib.StatePreparation(_vector(writer, len(wires)))
    if writer._chance():
        circuit.append(gate, wires)
        circuit.cx(wires[0], flag)
    circuit.append(gate.inverse(), wires)
    writer._sprinkle(wires, 0.05)
    if writer._chance():
        circuit.x(wires)
        circuit.mcp(writer._angle(), [flag][: writer._chance()] + wires[1:], wires[0])
        circuit.x(wires)
    else:
        for _ in range(2):
            circuit.mcx(wires, flag, ctrl_state=int(writer._chance(0.1)))
            writer._sprinkle([flag], 0.8)
    writer._sprinkle(wires, 0.05)
    circuit.append(gate, wires)


def block_encoding(writer):
    """PREPARE, SELECT and the inverse, now and then with a gate that disturbs the address."""
    circuit, (target, *wires) = writer.circuit, writer._wires(3, 6)
    gate = lib.StatePreparation(_vector(writer, len(wires)))
    circuit.append(gate, wires)
    for _ in range(writer.rng.integers(1, 5)):
        a, b = writer.rng.permutation(wires)[:2].tolist()
        is_mixed = writer._chance(0.3)
        if is_mixed:
            circuit.cx(a, b)
        if writer._chance():
            circuit.cry(writer._angle(), b, target)
        else:
            circuit.mcx(wires, target, ctrl_state=writer._state(len(wires)))
        if is_mixed and writer._chance(0.9):
            circuit.cx(a, b)
        writer._sprinkle([target, a], 0.1)
    circuit.append(gate.inverse(annotated=writer._chance(0.3)), wires)


def _expression(writer, names):
    if len(names) == 1:
        return "~" * writer._chance() + names[0]
    cut = writer.rng.integers(1, len(names))
    left, right = _expression(writer, names[:cut]), _expression(writer, names[cut:])
    return f"({left} {writer._pick('&&|^')} {right})"


def oracle(writer):
    wires = writer._wires(2, 7)
    names = [f"x{writer.rng.integers(len(wires) - 1)}" for _ in range(2 * len(wires))]
    gate = writer._pick([lib.PhaseOracleGate, lib.BitFlipOracleGate])(_expression(writer, names))
    try:
        _ = gate.definition
    except ValueError:  # Qiskit 2.3 cannot build a constant function
        return
    if gate.num_qubits < len(wires) and writer._chance(0.3):
        gate = gate.control(1, annotated=True)
    writer.circuit.append(gate, wires[: gate.num_qubits])
