import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Parameter
from qiskit.circuit.library import GlobalPhaseGate, RXXGate, XGate
from qiskit.quantum_info import Operator
from scipy.linalg import expm

from qiskit_rucg import MultiplexedRotationGate, RUCGGate, TargetGroup
from qiskit_rucg.cli.openqasm.program import loads

from ..reference import selected_matrix


def framed(a):
    circuit = QuantumCircuit(2, global_phase=a / 3)
    circuit.h(0), circuit.rzz(a, 0, 1), circuit.h(0)
    return circuit


def evolved(a):
    return expm(1j * a * np.add.outer(range(4), range(4)) ** 2)


class Pairs(TargetGroup):
    def add(self, a, b):
        return a[0] + b[0], a[1] + b[1]

    def negate(self, a):
        return -a[0], -a[1]

    def halve(self, a):
        return a[0] / 2, a[1] / 2


ANGLES = [1.0, 2.0, -3.0, 0.5]
GROUPS = {
    "gate": (TargetGroup(2, RXXGate), ANGLES),
    "circuit": (TargetGroup(2, framed), ANGLES),
    "matrix": (TargetGroup(2, evolved), ANGLES),
    "no qubits": (TargetGroup(0, GlobalPhaseGate), ANGLES),
    "subclass": (Pairs(2, lambda a: framed(a[0] - a[1])), [(a, a * a) for a in ANGLES]),
}


@pytest.mark.parametrize(("group", "targets"), GROUPS.values(), ids=GROUPS)
@pytest.mark.parametrize(
    ("dumps", "read"), [(qasm2.dumps, QuantumCircuit.from_qasm_str), (qasm3.dumps, loads)]
)
def test_two_gates_over_a_custom_group_are_exported(group, targets, dumps, read):
    """Up to a global phase, which Qiskit's exporters leave out."""
    circuit, expected = QuantumCircuit(2 + group.num_qubits), 1
    for table in (targets, targets[1:] + targets[:1]):
        circuit.append(RUCGGate(table, group), circuit.qubits)
        step = selected_matrix([Operator(group.unitary(a)).data for a in table])
        expected = np.dot(step, expected)
    assert Operator(read(dumps(circuit))).equiv(expected)


@pytest.mark.parametrize(
    "make",
    [
        lambda v: RUCGGate(v, TargetGroup(2, framed)),
        lambda v: MultiplexedRotationGate(v, "y"),
        lambda v: RUCGGate(v, TargetGroup(1, lambda a: XGate().power(0))),
    ],
)
def test_unbound_angles_are_exported_in_any_order(make):
    a, b = Parameter("a"), Parameter("b")
    for symbols, values in (([b, a], [0.7, 0.2]), ([1.0, 2 * b, a, b], [1.0, 1.4, 0.2, 0.7])):
        circuit = QuantumCircuit(make(symbols).num_qubits)
        circuit.append(make(symbols), circuit.qubits)
        found = loads(qasm3.dumps(circuit)).assign_parameters([0.2, 0.7])
        assert Operator(found).equiv(Operator(make(values)))
