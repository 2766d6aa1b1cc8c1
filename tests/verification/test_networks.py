"""Pauli networks in another Clifford frame, after Qiskit has routed and resynthesised them."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import XXPlusYYGate
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import Clifford, Operator
from qiskit.synthesis.evolution import SuzukiTrotter, synth_pauli_network_rustiq
from qiskit.transpiler import CouplingMap

from qiskit_rucg import generate_pass_manager, verify

from .circuits import HEAVY_HEX, evolution, in_another_frame, lattice_terms, random_terms

SIZE = 30
CONNECTED = {"basis_gates": ["cx", "rz", "sx", "x"], "seed_transpiler": 1}


def built(circuit, machine=HEAVY_HEX):
    return transpile(circuit, optimization_level=2, **machine)


def assert_proved(circuit, result, **options):
    found = verify(circuit, result, tolerance=0, **options)
    assert (found.status, found.method, found.proof) == ("equal", "rotations", True)


@pytest.mark.parametrize("time", [0.37, Parameter("t")], ids=["bound", "unbound"])
@pytest.mark.parametrize(
    ("couplings", "field", "machine"), [(["ZZ"], "X", HEAVY_HEX), (["XX", "YY"], "", CONNECTED)]
)
def test_a_second_order_formula(couplings, field, machine, time):
    terms = lattice_terms(1, SIZE, couplings, field)
    circuit = evolution(terms, SIZE, time, SuzukiTrotter(2, reps=2))
    result = built(in_another_frame(circuit), machine)
    assert_proved(circuit, result)
    result.global_phase += 0.01
    found = verify(circuit, result)
    assert (found.status, found.error) == ("different", pytest.approx(0.01, rel=1e-3))


def test_cx_ladders_and_a_wrong_angle(rng):
    terms = random_terms(SIZE, 25, 5, rng)
    result = built(in_another_frame(evolution(terms, SIZE, 1.0)))
    assert_proved(evolution(terms, SIZE, 1.0).decompose(), result)
    assert_proved(evolution(terms, SIZE, 1.0), result, qubits_initially_zero=True)
    string, qubits, weight = terms[12]
    terms[12] = string, qubits, weight + 0.05
    found = verify(evolution(terms, SIZE, 1.0), result)
    assert (found.status, found.error) == ("different", pytest.approx(2 * np.sin(0.025)))


@pytest.mark.parametrize("time", [0.37, Parameter("t")], ids=["bound", "unbound"])
def test_only_rotations_that_commute_change_places_or_merge(time, rng):
    rest = random_terms(SIZE, 15, 4, rng)
    xx, yy, zx = (("XXZ", [0, 1, 29], 0.3), ("YY", [0, 1], 0.5), ("ZX", [0, 7], 0.4))
    circuit = evolution([*rest, xx, yy, xx, zx, *rest], SIZE, time)
    twice, wrong_sign = (*xx[:2], 0.6), (*xx[:2], -0.6)
    for middle in ([yy, twice, zx], [yy, zx, twice], [yy, wrong_sign, zx], [yy, xx, zx]):
        result = built(in_another_frame(evolution([*rest, *middle, *rest], SIZE, time)), CONNECTED)
        if middle == [yy, twice, zx]:
            assert_proved(circuit, result)
        else:
            assert not verify(circuit, result)


def test_exchange_gates_with_products_of_parameters():
    circuit, rotations, time = QuantumCircuit(SIZE), [], Parameter("t")
    for qubit, weight in enumerate(ParameterVector("w", SIZE - 1)):
        circuit.append(XXPlusYYGate(weight * time), [qubit, qubit + 1])
        rotations += [(string, [qubit, qubit + 1], weight * time / 2) for string in ("YY", "XX")]
    network = synth_pauli_network_rustiq(SIZE, rotations, preserve_order=True)
    assert_proved(circuit, built(network))


def test_clifford_circuits_rebuilt_from_their_tableaux():
    circuit, rebuilt = QuantumCircuit(SIZE), QuantumCircuit(SIZE)
    for start in range(6):
        part = random_clifford_circuit(5, 150, seed=start)
        short = Clifford(part).to_circuit()
        short.global_phase = np.angle(np.vdot(Operator(short).data, Operator(part).data))
        circuit.compose(part, range(start, SIZE, 6), inplace=True)
        rebuilt.compose(short, range(start, SIZE, 6), inplace=True)
    result = transpile(rebuilt, optimization_level=1, **HEAVY_HEX)
    assert_proved(circuit, result)
    result.z(result.layout.final_index_layout()[3])
    assert verify(circuit, result).status == "different"


def test_our_ising_steps_on_heavy_hex():
    circuit = QuantumCircuit(25)
    edges = sorted(CouplingMap.from_grid(5, 5, False).get_edges(), key=lambda e: (e[1] - e[0], e))
    for _ in range(2):
        for edge in edges:
            circuit.rzz(0.2, *edge)
        circuit.rx(0.2, range(25))
    result = generate_pass_manager(**HEAVY_HEX).run(circuit)
    assert verify(circuit, result).proof
    assert verify(circuit, result)
    assert verify(built(circuit), result)
