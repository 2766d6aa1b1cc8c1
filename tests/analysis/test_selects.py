"""Runs of addressed gates: what joins a SELECT, what ends one, and which get unary iteration."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib

from qiskit_rucg import MultiControlledSynthesis, RUCGSynthesis

from ..reference import cost, rewritten


def at(address, gate, bits=3):
    return gate.control(bits, ctrl_state=address, annotated=True)


def test_open_controls_as_x_gates_with_signs_and_single_paulis_among_the_strings():
    circuit, address = QuantumCircuit(6), [0, 1, 2]
    for value, label in zip(
        [6, 1, 3, 0, 4, 7], ["XYZ", "ZZX", "YIY", "XZI", "ZYY", "YXX"], strict=True
    ):
        flips = [wire for wire in address if not value >> wire & 1]
        for wire in flips:
            circuit.x(wire)
        circuit.append(lib.PauliGate(label).control(3, annotated=False), range(6))
        circuit.mcp(np.pi, address[:2], address[2])
        circuit.mcx(address, 4)
        for wire in flips:
            circuit.x(wire)
    result, (record,) = rewritten(circuit, MultiControlledSynthesis("count"))
    assert (record.pattern, record.method) == ("select", "pauli tables")
    assert cost(result)[0] <= 54


def test_paulis_written_one_controlled_gate_at_a_time():
    rng, circuit = np.random.default_rng(0), QuantumCircuit(6)
    for address in range(16):
        for target in (4, 5):
            pauli = [lib.XGate(), lib.YGate(), lib.ZGate()][rng.integers(3)]
            circuit.append(at(address, pauli, 4), [0, 1, 2, 3, target])
    result, (record,) = rewritten(circuit, MultiControlledSynthesis("count"))
    assert record.method == "pauli tables"
    assert cost(result)[0] <= 2 * 2 * 16 + 14


@pytest.mark.parametrize(
    "between",
    [
        lambda c: c.h(0),
        lambda c: c.t(1),
        lambda c: c.y(2),
        lambda c: c.sx(3),
        lambda c: c.cx(3, 0),
        lambda c: c.barrier(),
        lambda c: c.append(at(2, lib.PauliGate("XZ")), [3, 1, 2, 0, 4]),
        lambda c: c.append(at(1, lib.SwapGate(), 2), [0, 1, 3, 4]),
    ],
)
def test_whatever_stands_between_two_branches_keeps_its_place(between):
    circuit = QuantumCircuit(5)
    for address, gate in [(1, lib.PauliGate("XY")), (3, lib.iSwapGate()), (1, lib.PauliGate("ZZ"))]:
        circuit.append(at(address, gate), range(5))
        between(circuit)
    assert rewritten(circuit, RUCGSynthesis())[1]


def lookup(spare):
    rng, circuit = np.random.default_rng(0), QuantumCircuit(9 + spare)
    for address in rng.choice(64, 5, replace=False).tolist():
        for target in range(6, 9):
            circuit.mcx(list(range(6)), target, ctrl_state=address)
    return circuit


def few_angles(entries, spare):
    angles = np.zeros(256)
    angles[np.random.default_rng(0).choice(256, entries, replace=False)] = 0.7
    circuit = QuantumCircuit(9 + spare)
    circuit.append(lib.UCRYGate(list(angles)), range(9))
    return circuit


@pytest.mark.parametrize(
    ("circuit", "most"),
    [(lookup(5), 110), (few_angles(2, 7), 85), (few_angles(5, 7), 170)],
)
def test_tables_with_few_entries_are_walked_on_idle_qubits(circuit, most):
    spare = range(9, circuit.num_qubits)
    result, records = rewritten(circuit, RUCGSynthesis("count", qubits_initially_zero=True), spare)
    assert "unary iteration" in [record.method for record in records]
    assert cost(result)[0] <= most


def test_qubits_that_are_not_known_to_be_clean_carry_no_flags():
    _, records = rewritten(lookup(2), RUCGSynthesis("count"))
    assert "unary iteration" not in [record.method for record in records]
