"""Preparations whose whole matrix counts: around a SELECT, and alone."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, InverseModifier, Parameter
from qiskit.circuit import library as lib
from scipy.linalg import block_diag

import qiskit_rucg as rucg

from ..reference import COMPILED, EXACT, compiled, cost, distance, haar, on_all


def amplitudes(size, kind):
    rng = np.random.default_rng(size)
    real, imaginary = rng.normal(size=(2, 1 << size))
    vector = {"positive": abs(real), "real": real}.get(kind, real + 1j * imaginary)
    if kind == "sparse":
        vector[rng.permutation(1 << size)[5:]] = 0
    return vector / np.linalg.norm(vector)


def rotations(circuit, size):
    for wire in range(size):
        circuit.cry(0.3 + wire, wire, size)


def composite(gate):
    circuit = on_all(gate)
    circuit.global_phase = 0.4
    return circuit.to_gate()


INVERSES = {
    "method": lambda vector: lib.StatePreparation(vector).inverse(),
    "argument": lambda vector: lib.StatePreparation(vector, inverse=True),
    "annotated": lambda vector: AnnotatedOperation(lib.StatePreparation(vector), InverseModifier()),
    "composite": lambda vector: composite(lib.StatePreparation(vector)).inverse(),
    "annotated composite": lambda v: composite(lib.StatePreparation(v)).inverse(annotated=True),
}


def encoding(vector, middle=rotations, spelling="method", others=1):
    size = len(vector).bit_length() - 1
    circuit = QuantumCircuit(size + others)
    circuit.append(lib.StatePreparation(vector), range(size))
    middle(circuit, size)
    circuit.append(INVERSES[spelling](vector), range(size))
    return circuit


def rebuilt(circuit, is_clean, objective="depth"):
    """Return the cost, once checked, and how many gates each rebuilt inverse spans."""
    step = rucg.RUCGSynthesis(objective, qubits_initially_zero=is_clean)
    result = step(circuit)
    assert distance(circuit, result, range(circuit.num_qubits * is_clean)) < EXACT
    records = [r for r in step.property_set["rucg_report"] if r.pattern == "inverse state"]
    return cost(compiled(result, None)), [r.num_instructions for r in records if r.applied]


@pytest.mark.parametrize(
    ("kind", "is_clean", "spelling"), [("positive", True, "annotated"), ("real", False, "method")]
)
def test_real_amplitudes_take_one_shallow_table_a_qubit(kind, is_clean, spelling):
    (gates, depth), spans = rebuilt(encoding(amplitudes(7, kind), spelling=spelling), is_clean)
    assert spans == [2]
    assert gates <= 310
    assert depth <= 150  # Qiskit: 245


@pytest.mark.parametrize("spelling", INVERSES)
def test_a_sparse_state_pays_only_for_its_addresses(spelling):
    circuit = encoding(amplitudes(6, "sparse"), spelling=spelling)
    (gates, _), spans = rebuilt(circuit, True, "count")
    assert spans == [2]
    assert gates <= 2 * 6 + 2 * (1 + 3 + 3 * 4)  # the middle, and twice the bound of a tree


def test_complex_amplitudes_take_two_tables_a_qubit():
    (_, depth), spans = rebuilt(encoding(amplitudes(8, "complex")), True)
    assert spans == [2]
    assert depth <= 320  # Qiskit: 499


@pytest.mark.parametrize("inverse", [False, True])
def test_a_preparation_alone_pays_for_the_diagonal(inverse):
    gate = lib.StatePreparation(amplitudes(6, "positive"), inverse=inverse)
    assert rebuilt(on_all(gate), False)[0][1] <= 42  # Qiskit: 57


def by_flips(circuit, size):
    for address in (3, 9, 20):
        zeros = [wire for wire in range(size) if not address >> wire & 1]
        circuit.x(zeros)
        circuit.mcx(list(range(size)), size)
        circuit.x(zeros)
        circuit.h(size)
    circuit.compose(
        lib.CCXGate(ctrl_state=1).definition.decompose("ccx"), [0, 2, size], inplace=True
    )


def by_subroutine(circuit, size):
    body = QuantumCircuit(2)
    body.h(0)
    body.cx(0, 1)
    body.rx(0.3, 1)
    circuit.h(size)
    circuit.append(body.to_gate().control(2, ctrl_state=1, annotated=True), [0, 3, size, size + 1])
    circuit.cswap(1, size, size + 1)


def by_matrices(circuit, size):
    rng = np.random.default_rng(0)
    circuit.append(lib.UCGate([haar(2, rng) for _ in range(4)]), [size, 0, 2])
    circuit.unitary(block_diag(haar(4, rng), haar(4, rng)), [size, size + 1, 4])
    circuit.append(lib.UnitaryGate(haar(4, rng)).control(1, annotated=True), [3, size, size + 1])
    circuit.rz(Parameter("t"), 1)
    circuit.append(lib.BitFlipOracleGate("a & (b | c)"), [4, 1, 2, size])
    circuit.append(lib.UCRYGate([0.0] * 63 + [0.8]), [size, *range(size), size + 1])


def by_qubitization(circuit, size):
    prepare = circuit.data[0].operation
    for angle in (0.7, 1.9):
        rotations(circuit, size)
        circuit.append(prepare.inverse(), range(size))
        circuit.x(range(size))
        circuit.mcp(angle, list(range(1, size)), 0)
        circuit.x(range(size))
        circuit.append(prepare, range(size))
    rotations(circuit, size)


@pytest.mark.parametrize("middle", [by_flips, by_subroutine, by_matrices, by_qubitization])
@pytest.mark.parametrize(("kind", "is_clean"), [("sparse", True), ("real", False)])
def test_the_diagonal_passes_whatever_only_reads_the_address(middle, kind, is_clean):
    spans = rebuilt(encoding(amplitudes(5, kind), middle, others=2), is_clean)[1]
    assert spans == [6 if middle is by_qubitization else 2]


@pytest.mark.parametrize(
    "spoil",
    [
        None,
        lambda circuit: circuit.x(0),
        lambda circuit: circuit.ry(1e-6, 2),
        lambda circuit: circuit.cx(4, 1),
        lambda circuit: circuit.swap(0, 1),
        lambda circuit: (circuit.cx(0, 1), circuit.x(0), circuit.cx(0, 1), circuit.x(0)),
        lambda circuit: circuit.cswap(4, 0, 1),
        lambda circuit: (circuit.h(0), circuit.cz(0, 4), circuit.h(0)),
        lambda circuit: circuit.append(lib.BitFlipOracleGate("a & (b | c)"), [4, 1, 2, 0]),
        lambda circuit: circuit.barrier(),
    ],
)
def test_the_diagonal_passes_nothing_else(spoil):
    def middle(circuit, size):
        rotations(circuit, size)
        if spoil:
            spoil(circuit)

    spans = rebuilt(encoding(amplitudes(4, "sparse"), middle), True)[1]
    assert (2 in spans) == (spoil is None)


def test_the_inverse_of_another_state_or_order_is_no_partner():
    vector = amplitudes(5, "sparse")
    for other, wires in ((vector[::-1], range(5)), (vector, [1, 0, 2, 3, 4])):
        circuit = QuantumCircuit(6)
        circuit.prepare_state(vector, range(5))
        rotations(circuit, 5)
        circuit.append(lib.StatePreparation(other, inverse=True), wires)
        assert 2 not in rebuilt(circuit, True)[1]


def test_an_inverse_that_misses_its_state_still_undoes_the_preparation():
    vector = np.array([1e-6, 2, 0, 2, 1e-9, -1, -1, 1e-9])  # Qiskit's circuit is off by 1.4
    circuit = encoding(vector / np.linalg.norm(vector))
    result = rucg.RUCGSynthesis("count", qubits_initially_zero=True)(circuit)
    assert distance(circuit, result, range(4)) < COMPILED


def test_a_whole_encoding_inside_a_composite_is_verified_and_compiled():
    circuit = QuantumCircuit(7)
    circuit.h(6)
    circuit.append(encoding(amplitudes(6, "sparse")).to_gate(), [5, 3, 4, 0, 1, 2, 6])
    step = rucg.RUCGSynthesis(qubits_initially_zero=True, verify=True)
    step(circuit)
    assert all(r.verification for r in step.property_set["rucg_report"] if r.applied)
    ours, stock = (compiled(circuit, m, qubits_initially_zero=True) for m in ("rucg", None))
    assert distance(circuit, ours, range(7)) < COMPILED
    assert cost(ours)[0] < cost(stock)[0] / 2
