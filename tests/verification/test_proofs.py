"""Circuits too wide to simulate are proved equal, and told from those with a fault."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit import library as lib
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import random_unitary
from qiskit.transpiler import CouplingMap

import qiskit_rucg as rucg
from qiskit_rucg import verify

from ..reference import BASIS, CLIFFORD_T, OLD_QISKIT
from . import circuits, mutations
from .circuits import on, without_a_gate

MACHINES = {
    "connected": {"basis_gates": BASIS},
    "grid": {"basis_gates": ["cz", "rz", "sx", "x"], "coupling_map": CouplingMap.from_grid(6, 6)},
    "clifford_t": {"basis_gates": CLIFFORD_T},
}


def built(circuit, machine="connected", level=1, **options):
    options = {"qubits_initially_zero": False, **MACHINES[machine], **options}
    return transpile(circuit, optimization_level=level, seed_transpiler=1, **options)


def assert_proved(circuit, result, method, **options):
    found = verify(circuit, result, **options)
    assert (found.status, found.method, found.proof) == ("equal", method, True)
    assert found.error < 1e-8


def assert_decided(circuit, result, method, **options):
    assert_proved(circuit, result, method, **options)
    found = verify(circuit, without_a_gate(result), **options)
    assert (found.status, found.proof) == ("different", True)
    assert found.error > 0.1 or OLD_QISKIT  # a lower bound, weaker for one circuit that it routes


@pytest.mark.parametrize("machine", ["connected", "grid"])
@pytest.mark.parametrize("bind", [False, True])
def test_qaoa(machine, bind, rng):
    circuit = circuits.qaoa(28, rng, degree=3, reps=2)
    circuit = circuits.bound(circuit, rng) if bind else circuit
    assert_decided(circuit, built(circuit, machine, init_method="rucg"), "rotations")


def test_a_qft_against_its_network():
    circuit = on(lib.QFTGate(26))
    assert_decided(circuit, built(circuit, init_method="rucg"), "rotations")


@pytest.mark.parametrize("write", [circuits.with_t, circuits.with_ry])
@pytest.mark.parametrize(("machine", "level"), [("connected", 1), ("grid", 2)])
def test_toffolis_paired_up_to_phases(write, machine, level):
    # As older Qiskit routes this adder, no witness of the missing gate is found.
    is_hard = OLD_QISKIT and machine == "grid" and write is circuits.with_t
    check = assert_proved if is_hard else assert_decided
    check(circuits.adder(13), built(circuits.adder(13, write), machine, level), "paths")
    paired = built(circuits.nested(26, 1, write), machine, level)
    assert verify(circuits.nested(26, 1), paired).proof


def test_a_relative_phase_that_is_not_undone():
    circuit, half = QuantumCircuit(30), QuantumCircuit(30)
    for qubit in range(28):
        circuit.ccx(qubit, qubit + 1, qubit + 2)
        (half.rccx if qubit == 11 else half.ccx)(qubit, qubit + 1, qubit + 2)
    assert verify(circuit, half).status == "different"


def test_clifford_t_output():
    circuit = circuits.adder(14)
    found = verify(circuit, built(circuit, "clifford_t", 2, init_method="rucg"))
    assert (found.status, found.proof) == ("equal", True)


def test_wide_flips_with_open_controls():
    size = 62 if OLD_QISKIT else 50  # with fewer to borrow, Qiskit 2.3 builds a wrong circuit
    circuit = QuantumCircuit(size)
    circuit.mcx(list(range(30)), 30, ctrl_state=0x2AAAAAAA)
    circuit.mcx(list(range(30)), 31, ctrl_state=0x15555555)
    result = built(circuit)
    assert_decided(circuit, result, "paths")
    assert verify(result, QuantumCircuit(size)).status == "different"


def test_a_fault_between_layers_of_hadamards():
    def search(skipped):
        circuit = QuantumCircuit(26)
        for step in range(3):
            circuit.h(range(26))
            if step != skipped:
                circuit.mcp(np.pi, list(range(5)), 25, ctrl_state=step)
        return circuit

    assert verify(search(None), search(1)).status == "different"


def test_the_global_phase_of_a_clifford_circuit():
    circuit = random_clifford_circuit(30, 300, seed=1)
    result = built(circuit, "grid")
    assert verify(circuit, result).proof
    result.global_phase += np.pi / 4
    found = verify(circuit, result)
    assert (found.status, found.error) == ("different", pytest.approx(2 * np.sin(np.pi / 8)))


def test_resynthesised_blocks():
    circuit = lib.quantum_volume(26, 3, seed=1)
    assert verify(circuit, built(circuit, "grid"), atol=1e-3).proof


def test_a_matrix_too_wide_to_decompose_cancels_against_itself():
    circuit = circuits.adder(14)
    circuit.unitary(random_unitary(2**9, seed=1), range(9))
    assert verify(circuit, circuit.copy(), tolerance=0)


def test_a_sparse_state_on_100_qubits():
    ladder = QuantumCircuit(100)
    ladder.ry(1.0, 0)
    ladder.cx(range(99), range(1, 100))
    ladder.cry(0.6, 0, 50)
    ones = 2**100 - 1
    sine = np.sin(0.5)
    state = {0: np.cos(0.5), ones: sine * np.cos(0.3), ones - 2**50: -sine * np.sin(0.3)}
    result = rucg.synth_state(state, 100)
    found = verify(ladder, result, qubits_initially_zero=True)
    assert (found.status, found.proof, found.error < 1e-9) == ("equal", True, True)
    assert verify(ladder, without_a_gate(result), qubits_initially_zero=True).status == "different"
    assert verify(ladder, result).status == "different"


@pytest.mark.parametrize("bind", [False, True])
def test_phases_dropped_before_a_measurement(bind, rng):
    circuit = circuits.qaoa(28, rng, degree=3)
    circuit = circuits.bound(circuit, rng) if bind else circuit
    result = built(circuit.measure_all(inplace=False), "grid", 2)
    circuit.t(range(28))
    circuit.cz(0, 1)
    found = verify(circuit.measure_all(inplace=False), result)
    assert (found.status, found.proof) == ("equal", True)
    circuit.ry(0.1, 3)
    assert verify(circuit.measure_all(inplace=False), result).status == "different"


def test_rounding_is_measured():
    exact, rounded = QuantumCircuit(40), QuantumCircuit(40)
    for circuit in (exact, rounded):
        circuit.rx(0.3, range(40))
    exact.cp(1e-4, range(39), range(1, 40))
    loose, tight = (verify(exact, rounded, atol=atol) for atol in (1e-2, 1e-4))
    assert (loose.status, tight.status) == ("equal", "different")
    assert 13e-4 < tight.error <= 39e-4 <= loose.error < 50e-4


def test_parameters_that_are_proved_and_sampled():
    a, b = Parameter("a"), Parameter("b")

    def turned(*angles):
        circuit = QuantumCircuit(30)
        for angle in angles:
            circuit.rzz(angle, 0, 29)
        return circuit

    assert verify(turned(a + 1, 2 * b), turned(b - a, 1, b + 2 * a)).proof
    assert verify(turned(a * b, a), turned(a, a * b)).proof
    assert verify(turned(a * (b + 1)), turned(a * b, a)).proof
    found = verify(turned((2 * a).sin()), turned(2 * a.sin() * a.cos()))
    assert (found.status, found.proof) == ("equal", False)
    assert verify(turned(a), turned(b)).status == "different"


def test_no_mutation_is_called_equal():
    counts = mutations.run([*range(0, 42, 3), 52, 58, 63], faults=2)
    assert not any(seen["equal"] for seen in counts.values())
    # Of the 34 mutants, one of a routed 40-qubit adder is too wide to decide.
    assert sum(seen["different"] for seen in counts.values()) >= 33 - OLD_QISKIT
