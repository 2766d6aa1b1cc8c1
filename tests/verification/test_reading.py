"""Gates are read by what they hold, and mean what Qiskit's ``Operator`` says."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
)
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, random_clifford, random_unitary

from qiskit_rucg import verify
from qiskit_rucg.verification.elementary import lower_gates
from qiskit_rucg.verification.expressions import expand_angle
from qiskit_rucg.verification.gates import AllOnesPhase, multiply_gates
from qiskit_rucg.verification.reading import read_unitary

from .circuits import on

STANDARD = [g for g in lib.get_standard_gate_name_mapping().values() if isinstance(g, Gate)]
MATRIX = lib.UnitaryGate(random_unitary(4, seed=1))
OTHERS = [
    lib.CCXGate(ctrl_state=1),
    lib.MCXGate(5, ctrl_state=6),
    lib.MCPhaseGate(0.3, 4, ctrl_state=3),
    lib.UnitaryGate(random_unitary(8, seed=2)),
    lib.PermutationGate([2, 0, 3, 1]),
    random_clifford(3, seed=1),
    AnnotatedOperation(MATRIX, [ControlModifier(2, 1), InverseModifier(), ControlModifier(1, 0)]),
    AnnotatedOperation(lib.RZZGate(0.4), [ControlModifier(1), PowerModifier(0.5)]),
    AnnotatedOperation(lib.SwapGate(), [PowerModifier(-3), ControlModifier(2)]),
]


def test_every_gate_has_its_matrix(rng):
    bound = [gate.base_class(*rng.normal(size=len(gate.params))) for gate in STANDARD]
    for gate in bound + OTHERS:
        circuit, wires = on(gate), range(gate.num_qubits)
        gates = read_unitary(circuit, wires)
        for form in (gates, lower_gates(gates)):
            assert np.allclose(multiply_gates(form, wires[::-1]), Operator(circuit).data), gate


@pytest.mark.parametrize("gate", [lib.C3XGate(), lib.C3SXGate(), lib.C4XGate(), lib.RC3XGate()])
def test_gates_with_many_controls_plain_inverted_and_controlled(gate):
    for form in (gate, gate.inverse(), gate.control(1, ctrl_state=0, annotated=False)):
        matrix = on(lib.UnitaryGate(Operator(form)))
        assert verify(on(form), matrix, tolerance=0)
        assert verify(on(form), matrix.copy_empty_like()).status == "different"


def test_unbound_angles_are_read_as_slopes(rng):
    for gate in (gate for gate in STANDARD if gate.params):
        circuit, wires = on(gate), range(gate.num_qubits)
        values = {p: rng.normal() for p in circuit.parameters}
        terms = {name: value for p, value in values.items() for name in expand_angle(p)[1]}
        gates = [
            AllOnesPhase(step.wires, step.angle + sum(s * terms[n] for n, s in step.slopes.items()))
            if getattr(step, "slopes", None)
            else step
            for step in lower_gates(read_unitary(circuit, wires))
        ]
        expected = Operator(circuit.assign_parameters(values)).data
        assert np.allclose(multiply_gates(gates, wires[::-1]), expected), gate


@pytest.mark.parametrize("name", ["iswap", "cz", "swap", "barrier", "measure", "mcx", "unitary"])
@pytest.mark.parametrize("size", [2, 30])
def test_a_name_means_nothing(name, size):
    body = QuantumCircuit(2, name=name)
    body.cry(0.7, 0, 1)
    namesake = on(body.to_gate(), size)
    assert verify(namesake, on(lib.CRYGate(0.7), size)).proof
    for other in (lib.iSwapGate(), lib.CZGate(), lib.IGate()):
        assert verify(namesake, on(other, size)).status == "different"


def test_the_callers_circuits_stay_as_they_are():
    circuit = on(lib.RXGate(Parameter("a")), 2)
    circuit.measure_all()
    before = circuit.copy()
    assert verify(circuit, circuit)
    assert circuit == before
