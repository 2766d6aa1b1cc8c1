"""``SelectGate``: its meaning, its plugins and its errors."""

import io

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, Pauli, PauliList
from qiskit.transpiler.passes import HLSConfig

from qiskit_rucg import RUCGSynthesis, SelectGate

from ..pieces.subroutines import error
from ..reference import (
    COMPILED,
    EXACT,
    METHODS,
    compiled,
    controlled_matrix,
    cost,
    on_all,
    selected_matrix,
)

LABELS = ["XYZ", "-ZZI", "iIXX", "III", "-iYIY", "ZXY", "-III", "XXX"]
PAULIS = selected_matrix([Pauli(label).to_matrix() for label in LABELS])


def mixed():
    body = QuantumCircuit(2, global_phase=0.3)
    body.h(0)
    body.append(lib.SGate().control(annotated=True).inverse(annotated=True), [0, 1])
    entries = {5: body, 0: lib.RXXGate(0.4), 2: Pauli("-XZ"), 3: None}
    blocks = [np.eye(4) if entries.get(a) is None else Operator(entries[a]).data for a in range(8)]
    return SelectGate(entries), selected_matrix(blocks)


def test_it_is_its_entries_at_their_addresses():
    gate, matrix = mixed()
    assert (gate.num_controls, gate.num_qubits) == (3, 5)
    assert error(gate.definition, matrix) < EXACT
    assert error(RUCGSynthesis()(on_all(gate)), matrix) < EXACT
    assert SelectGate(PauliList(LABELS)) == SelectGate(LABELS) != SelectGate(LABELS[::-1])


@pytest.mark.parametrize("annotated", [False, True])
def test_inverse_and_control(annotated):
    gate, matrix = mixed()
    both = gate.inverse(annotated=annotated).control(2, ctrl_state=1, annotated=annotated)
    assert isinstance(both, SelectGate) != annotated
    result = RUCGSynthesis()(on_all(both))
    assert max(len(step.qubits) for step in result.data) == 2
    assert error(result, controlled_matrix(matrix.conj().T, 2, 1)) < EXACT


@pytest.mark.parametrize("method", ["default", *METHODS.values()])
@pytest.mark.parametrize("spare", [0, 2])
def test_the_plugins_use_only_the_ancillas_that_there_are(method, spare):
    circuit = QuantumCircuit(6 + spare)
    circuit.append(SelectGate(LABELS), range(6))
    config = None if method == "default" else HLSConfig(select=[method])
    result = compiled(circuit, None, hls_config=config, qubits_initially_zero=True)
    assert error(result, PAULIS) < COMPILED
    assert cost(result)[0] <= (50 if spare and method == "rucg_count" else 60)


def test_parameters_can_be_bound_before_or_after_compiling():
    a, b = Parameter("a"), Parameter("b")
    circuit = on_all(SelectGate([lib.RYGate(b), lib.RYGate(a + b), lib.RXGate(a)]))
    blocks = [lib.RYGate(0.5), lib.RYGate(0.8), lib.RXGate(0.3), lib.IGate()]
    wanted = selected_matrix([block.to_matrix() for block in blocks])
    assert error(compiled(circuit).assign_parameters([0.3, 0.5]), wanted) < COMPILED
    assert error(compiled(circuit.assign_parameters([0.3, 0.5])), wanted) < COMPILED
    assert error(circuit.assign_parameters([0.3, 0.5]), wanted) < EXACT


def test_it_is_found_again_after_qpy():
    stream = io.BytesIO()
    qpy.dump(on_all(SelectGate(LABELS)), stream)
    stream.seek(0)
    result = compiled(qpy.load(stream)[0], "rucg_count")
    assert error(result, PAULIS) < COMPILED
    assert cost(result)[0] <= 54


def test_it_keeps_its_own_copy_of_a_circuit():
    body = QuantumCircuit(1)
    body.x(0)
    gate = SelectGate([None, body])
    body.h(0)
    assert error(on_all(gate), lib.CXGate().to_matrix()) < EXACT


def test_a_gate_that_only_has_the_name_is_left_to_its_definition():
    namesake = Gate("select", 2, [])
    namesake.definition = on_all(lib.CZGate())
    assert error(compiled(on_all(namesake), None), lib.CZGate().to_matrix()) < COMPILED


def measured():
    circuit = QuantumCircuit(1)
    circuit.reset(0)
    return circuit


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        ((["X"] * 5, 2), ValueError, "too many gates for the address register.*address 4"),
        (({8: "X"}, 3), ValueError, "too many gates"),
        ((["XX", None, lib.HGate()],), ValueError, r"different widths: gates\[0\].*gates\[2\]"),
        (([],), ValueError, "at least one gate"),
        (([None],), ValueError, "at least one gate"),
        (({-1: "X"},), ValueError, "an address must be an integer"),
        ((["X"], 0), ValueError, "num_controls must be"),
        ((["XQ"],), ValueError, "not a Pauli label"),
        (([measured()],), ValueError, "'reset', which is not a gate"),
        (([QuantumCircuit(1, 1)],), ValueError, "no classical bits"),
        (([np.eye(2)],), TypeError, "must be a gate, a circuit or a Pauli"),
        (("XYZ",), TypeError, "must be a sequence or a mapping"),
    ],
)
def test_bad_arguments(arguments, kind, words):
    with pytest.raises(kind, match=words):
        SelectGate(*arguments)
