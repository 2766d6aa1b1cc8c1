from itertools import combinations

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli, random_clifford
from scipy.linalg import hadamard

from qiskit_rucg.algebra import paulis, su2
from qiskit_rucg.algebra.spectra import joint_eigenbasis
from qiskit_rucg.algebra.transforms import mobius, real_walsh, walsh
from qiskit_rucg.algebra.unwrap import spectrum

from ..reference import haar, z_matrix


def test_walsh_and_mobius(rng):
    values = rng.normal(size=32)
    assert np.allclose(walsh(values), hadamard(32) @ values)
    subsets = np.array([[s & c == s for s in range(32)] for c in range(32)])
    assert np.allclose(subsets @ mobius(values), values)


@pytest.mark.parametrize("bits", [0, 1, 4, 5, 6, 11])
def test_the_transform_of_floats(bits, rng):
    values = rng.normal(size=1 << bits)
    assert np.allclose(real_walsh(values), hadamard(1 << bits) @ values)


@pytest.mark.parametrize(
    "supports",
    [list(combinations(range(8), 2)), [(0, 1, 2), (3, 4, 5, 6), (6, 7), (0, 7), (1,)]],
)
def test_wrapped_phases_are_unwrapped(supports, rng):
    entries = np.diagonal(z_matrix({s: rng.uniform(2, 6) for s in supports}, 8))
    found = spectrum(np.angle(entries))
    assert np.abs(np.exp(1j * hadamard(256) @ found) - entries).max() < 1e-12
    wide = {mask for mask in np.flatnonzero(found).tolist() if mask & (mask - 1)}
    assert wide == {sum(1 << q for q in s) for s in supports if len(s) > 1}


def test_a_slightly_dense_table_is_not_made_sparse():
    phases = np.angle(np.diagonal(z_matrix({(0, 1): 5.0, (1, 2): 4.0}, 8)))
    phases[77] += 5e-10
    assert abs(np.exp(1j * walsh(spectrum(phases))[77]) - np.exp(1j * phases[77])) < 1e-12


@pytest.mark.parametrize("angle", [0, 1e-14, 1e-9, 1, np.pi, 2 * np.pi - 1e-9, 2 * np.pi])
def test_eigen_of_nearly_degenerate_matrices(angle, rng):
    basis = haar(2, rng)
    matrix = basis @ np.diag(np.exp([0.3j, 0.3j + 1j * angle])) @ basis.conj().T
    frame, zero, one = su2.eigen(su2.from_array(matrix))
    frame = np.reshape(frame, (2, 2))
    rebuilt = frame.conj().T @ np.diag(np.exp([1j * zero, 1j * one])) @ frame
    assert np.abs(rebuilt - matrix).max() < 1e-12


def test_joint_eigenbasis_splits_what_each_matrix_leaves_degenerate(rng):
    basis = haar(4, rng)
    stack = np.array([basis * d @ basis.conj().T for d in ([1, 1, -1, -1], [1, 1j, 1, 1j])])
    found, values = joint_eigenbasis(stack)
    assert np.abs(found * values[:, None] @ found.conj().T - stack).max() < 1e-12
    assert joint_eigenbasis(np.array([haar(4, rng), haar(4, rng)])) is None


@pytest.mark.parametrize("seed", range(5))
def test_commuting_paulis_are_diagonalised_with_their_signs(seed):
    clifford = random_clifford(4, seed)
    strings = [Pauli(label.lstrip("+-")) for label in clifford.to_labels(mode="S")]
    x, z = np.array([s.x for s in strings]), np.array([s.z for s in strings])
    gates, rows, signs = paulis.diagonalise(x, z)
    circuit = QuantumCircuit(4)
    for name, wires in gates:
        getattr(circuit, name)(*wires)
    turn = Operator(circuit).data
    for string, row, sign in zip(strings, rows, signs, strict=True):
        expected = sign * Pauli((row, np.zeros(4, bool))).to_matrix()
        assert np.allclose(turn @ string.to_matrix() @ turn.conj().T, expected)
