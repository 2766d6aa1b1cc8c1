"""How a result stands against a tolerance: proved, refuted or not known."""

from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import synth_qft_full

from qiskit_rucg import verify

from .circuits import HEAVY_HEX, evolution, in_another_frame, lattice_terms, random_terms


def assert_stands_at(error, circuit, result, margin=1.001, **options):
    above, below = (
        verify(circuit, result, tolerance=error * factor, **options)
        for factor in (margin, 1 / margin)
    )
    assert (above.status, above.proof) == ("equal", True)
    assert (below.status, below.proof) == ("different", True)
    for low, high in (above.bounds, below.bounds):
        assert low - 1e-9 <= error <= high + 1e-9


def test_a_narrow_circuit():
    exact, rough = synth_qft_full(6), synth_qft_full(6, approximation_degree=2)
    assert_stands_at(np.linalg.norm((Operator(exact) - Operator(rough)).data, 2), exact, rough)


@pytest.mark.parametrize("size", [12, 30])
def test_walsh_terms_that_are_left_out(size, rng):
    kept = [("Z" * len(on), on, w) for _, on, w in random_terms(size, 30, 3, rng)]
    lost = [("Z" * len(on), on, w / 100) for _, on, w in random_terms(8, 40, 4, rng)]
    energies = SparsePauliOp.from_sparse_list(lost, 8).to_matrix().diagonal()
    error = abs(np.exp(-1j * energies) - 1).max()
    assert error < 0.7 * sum(abs(w) for *_, w in lost)
    rough = transpile(evolution(kept, size, 1.0), optimization_level=1, **HEAVY_HEX)
    assert_stands_at(error, evolution(kept + lost, size, 1.0), rough)


def test_a_wide_qft_with_fewer_phases():
    exact, rough = (synth_qft_full(26, approximation_degree=degree) for degree in (0, 13))
    lost = sum(np.pi / 2**gap * (26 - gap) for gap in range(13, 26))
    found = verify(exact, rough, tolerance=1.01 * lost)
    assert (found.status, found.proof) == ("equal", True)
    assert verify(exact, rough, tolerance=lost / 30).status == "different"


def test_small_rotations_lost_between_large_ones():
    """Five copies of one chain, so that the error is five times that of a matrix."""
    step = [(p, on, w / 4) for p, on, w in lattice_terms(1, 6, ["ZZ"], "X")]
    small = [("YY", [2, 3], 2e-5)]

    def chains(terms, copies):
        shifted = product(range(0, 6 * copies, 6), terms)
        terms = [(p, [q + start for q in on], w) for start, (p, on, w) in shifted]
        return evolution(terms, 6 * copies, 1.0)

    exact, rough = step + small + step, step + step
    a, b = (Operator(chains(terms, 1).decompose()).data for terms in (exact, rough))
    error = 5 * np.linalg.norm(a - b, 2)
    assert_stands_at(error, chains(exact, 5), in_another_frame(chains(rough, 5)), margin=1.3)


def test_a_state():
    exact, rough = QuantumCircuit(14), QuantumCircuit(14)
    exact.ry(0.5, range(14))
    rough.ry(0.51, range(14))
    error = np.sqrt(2 - 2 * np.cos(0.005) ** 14)
    assert_stands_at(error, exact, rough, qubits_initially_zero=True)


def test_a_sample_does_not_meet_a_tolerance():
    t, one, two = Parameter("t"), QuantumCircuit(1), QuantumCircuit(1)
    one.rx((2 * t).sin(), 0)
    two.rx(2 * t.sin() * t.cos(), 0)
    assert verify(one, two)
    found = verify(one, two, tolerance=0.1)
    assert (found.status, found.bounds[1]) == ("could not check", 2)
    assert "no proof" in found.reason


@pytest.mark.parametrize("tolerance", [-1e-3, np.nan, np.inf])
def test_a_bad_tolerance(tolerance):
    with pytest.raises(ValueError, match="tolerance must be"):
        verify(QuantumCircuit(1), QuantumCircuit(1), tolerance=tolerance)
