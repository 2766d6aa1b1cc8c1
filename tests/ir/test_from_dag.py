"""A DAG is imported in the order in which it was written, wherever that order is valid."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import XGate
from qiskit.converters import circuit_to_dag

from qiskit_rucg.ir.fixed import FixedGates
from qiskit_rucg.ir.from_qiskit import from_dag
from qiskit_rucg.ir.to_qiskit import to_dag


def list_gates(dag):
    entries = from_dag(dag, FixedGates()).entries
    return [(name or params[0].name, *wires) for name, wires, params in entries]


def test_the_written_order_is_kept():
    circuit = QuantumCircuit(3, 1)
    circuit.h(2), circuit.measure(1, 0), circuit.s(0), circuit.cx(2, 0)
    assert list_gates(circuit_to_dag(circuit)) == [("h", 2), ("measure", 1), ("s", 0), ("cx", 2, 0)]


def test_a_gate_that_a_pass_put_first_stays_first():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    dag = circuit_to_dag(circuit)
    dag.apply_operation_front(XGate(), dag.qubits)
    assert list_gates(dag) == [("x", 0), ("h", 0)]


@pytest.mark.parametrize("writer", ["measure", "store"])
def test_classical_data_is_written_before_it_is_read(writer):
    flag = expr.Var.new("flag", types.Bool())
    circuit = QuantumCircuit(2, 1)
    circuit.add_input(flag)
    first = circuit.copy()
    first.measure(1, 0) if writer == "measure" else first.store(flag, True)
    with circuit.if_test((0, 1) if writer == "measure" else flag):
        circuit.x(0)
    dag, step = circuit_to_dag(circuit), first.data[0]
    dag.apply_operation_front(step.operation, step.qubits, step.clbits)
    assert [gate[0] for gate in list_gates(dag)] == [writer, "if_else"]


def test_a_trial_gets_a_copy_of_the_very_dag():
    circuit = QuantumCircuit(2)
    circuit.h(1), circuit.cx(0, 1)
    dag = circuit_to_dag(circuit)
    dag.apply_operation_front(XGate(), dag.qubits[:1])
    own = to_dag(from_dag(dag, FixedGates()))
    assert own.structurally_equal(dag)
    own.remove_all_ops_named("cx")
    assert "cx" in dag.count_ops()
