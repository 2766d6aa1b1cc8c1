"""A circuit with a layout stands for the one that it was compiled from."""

from itertools import permutations

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.random import random_circuit
from qiskit.transpiler import CouplingMap

from qiskit_rucg import verify


def on_a_line(circuit, size, layout=None):
    return transpile(
        circuit,
        basis_gates=["cx", "rz", "sx", "x"],
        coupling_map=CouplingMap.from_line(size),
        initial_layout=layout,
        optimization_level=1,
        seed_transpiler=1,
    )


def flip(control, target):
    circuit = QuantumCircuit(3)
    circuit.cx(control, target)
    return circuit


@pytest.mark.parametrize("layout", list(permutations(range(3))), ids=str)
def test_two_layouts_that_fill_the_device(layout):
    routed = on_a_line(flip(0, 1), 3, list(layout))
    for other in (flip(0, 1), on_a_line(flip(0, 1), 3, [0, 1, 2])):
        assert verify(routed, other)
        assert verify(other, routed)
    other = on_a_line(flip(1, 0), 3, [0, 1, 2])
    assert verify(routed, other).status == verify(other, routed).status == "different"
    assert verify(flip(1, 0), routed).status == "different"
    assert not verify(routed, flip(1, 0))


def test_a_pass_that_drops_the_layout_of_a_full_device():
    routed = on_a_line(random_circuit(3, 4, 2, measure=True, seed=1), 3, [2, 0, 1])
    rewritten = transpile(routed, basis_gates=["cz", "u"], optimization_level=0)
    assert verify(routed, rewritten)
    found = verify(routed, rewritten.copy("another"))
    assert (found.status, "qubit by qubit" in found.reason) == ("could not check", True)
    assert verify(QuantumCircuit(routed.num_qubits).compose(routed), rewritten)


@pytest.mark.parametrize("measure", [False, True])
def test_two_devices_with_spare_qubits(measure):
    circuit, other = (random_circuit(4, 5, 2, measure=measure, seed=seed) for seed in (1, 2))
    small, large = on_a_line(circuit, 6, [5, 0, 3, 2]), on_a_line(circuit, 40, [9, 12, 11, 10])
    for first, second in permutations([circuit, small, large], 2):
        assert verify(first, second).proof
        assert verify(first, second)
    assert verify(small, on_a_line(other, 40, [9, 12, 11, 10])).status == "different"


def test_a_routed_circuit_that_is_compiled_again():
    routed = on_a_line(random_circuit(3, 5, 2, seed=1), 5, [4, 0, 2])
    assert verify(routed, on_a_line(routed, 6, [3, 2, 1, 0, 5]))
    assert verify(routed, QuantumCircuit(5).compose(routed))


def test_clean_qubits_are_those_of_the_original_as_it_stands():
    routed = on_a_line(flip(0, 1), 4, [2, 3, 0])
    assert verify(routed, QuantumCircuit(3), clean_qubits=[2])
    assert verify(routed, QuantumCircuit(3), clean_qubits=[0]).status == "different"


def test_one_layout_lets_a_spare_qubit_end_in_any_state():
    routed = on_a_line(flip(0, 1), 5, [0, 1, 2])
    one, other = routed.copy(), routed.copy()
    one.x(3)
    other.x(4)
    assert verify(one, one.copy())
    assert verify(one, other).status == verify(one, routed).status == "different"
