"""The importer and the exporter, and the table of gates."""

from itertools import combinations

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator

from qiskit_rucg.ir.from_qiskit import from_qiskit
from qiskit_rucg.ir.gates import GATES, one_qubit_matrix, standard_gate
from qiskit_rucg.ir.to_qiskit import to_qiskit

from ..random_circuits import PIECES, random_circuit
from ..reference import compiled, cost, distance, on_all


@pytest.mark.parametrize("kind", PIECES)
def test_a_circuit_comes_back_whole(kind):
    circuit = random_circuit(4, [(kind, 3), ("boundary", 5)], symbolic=len(kind) % 2)
    imported = from_qiskit(circuit)
    result = to_qiskit(imported.rewritten(list(imported.entries), imported.phase))
    assert result is not circuit
    assert list(result.data) == list(circuit.data)
    assert result.global_phase == circuit.global_phase
    assert (result.name, result.metadata) == (circuit.name, circuit.metadata)


def test_a_parameter_whose_gates_are_gone_can_still_be_bound():
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("t"), 0)
    result = to_qiskit(from_qiskit(circuit).rewritten([], 0.0))
    assert Operator(result.assign_parameters([0.7])) == Operator(np.eye(2))


def test_an_angle_that_is_no_finite_number_is_fixed():
    ((name, _, (opaque,)),) = from_qiskit(on_all(lib.RZGate(np.nan))).entries
    assert (name, opaque.is_fixed) == ("", True)


@pytest.mark.parametrize("name", [name for name, facts in GATES.items() if facts.num_qubits])
def test_the_table_agrees_with_qiskit(name):
    facts = GATES[name]
    angles = [0.3, 0.7, 1.1, 0.2][: facts.num_params]
    gate = standard_gate(name, angles)
    assert cost(compiled(on_all(gate), None, routing_method="none"))[0] == facts.cx
    if facts.num_qubits == 1:
        assert np.allclose(np.reshape(one_qubit_matrix(name, angles), (2, 2)), gate.to_matrix())
    if facts.controls:
        assert (gate.num_ctrl_qubits, gate.base_gate.name[0]) == (facts.controls, facts.base[0])


@pytest.mark.parametrize("constant", [-0.3, 0.3])
def test_an_expression_whose_parameter_has_cancelled_is_a_number(constant):
    circuit = QuantumCircuit(5, global_phase=0 * Parameter("a") + constant)
    for pair in combinations(range(5), 2):
        circuit.rzz(0 * Parameter(f"t{pair}") + constant, *pair)
    result = compiled(circuit)
    assert result.count_ops()["cx"] == 14
    assert distance(circuit, result) < 1e-9
    assert set(result.parameters) >= set(compiled(circuit, None).parameters)
