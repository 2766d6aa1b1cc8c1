"""States and tables within a tolerance, against the numbers that they were given."""

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector

from qiskit_rucg import (
    synth_diagonal,
    synth_multiplexed_rotation,
    synth_sparse_diagonal,
    synth_state,
)
from qiskit_rucg.patterns.shapes import DenseState
from qiskit_rucg.synthesis.approximations import approximate_candidates
from qiskit_rucg.target.setting import Setting

from ..reference import cost, z_matrix

X = np.linspace(-1, 1, 1024)
ROWS, COLUMNS = np.meshgrid(*[np.linspace(-4, 4, 32)] * 2)
STATES = {
    "gaussian": (np.exp(-8 * X**2), 30),
    "packet": (np.exp(-((X / 0.2) ** 2) + 40j * X) + np.exp(-(((X - 0.5) / 0.1) ** 2)), 80),
    "correlated": (np.exp(-(ROWS**2 - 1.2 * ROWS * COLUMNS + COLUMNS**2) / 2.5).ravel(), 110),
    "peaks": (np.isin(np.arange(1024), [3, 500, 901]) + 1e-4 * np.cos(1e4 * X**2), 20),
    "noise": (np.random.default_rng(0).normal(size=64), 64),
}


@pytest.mark.parametrize("name", STATES)
def test_every_form_of_a_state_is_within_its_stated_error(name):
    amplitudes, most = STATES[name]
    amplitudes = amplitudes / np.linalg.norm(amplitudes)
    for candidate in approximate_candidates(DenseState(amplitudes), 2e-2, Setting()):
        error = np.linalg.norm(Statevector(candidate.gates.to_circuit()).data - amplitudes)
        assert error - 1e-9 <= candidate.error <= 2e-2
    circuit = synth_state(amplitudes, tolerance=2e-2, objective="count")
    assert np.linalg.norm(Statevector(circuit).data - amplitudes) <= 2e-2
    assert cost(circuit)[0] <= most


def test_a_state_of_rank_two_takes_two_cx_a_wire_from_the_middle():
    amplitudes = (2 + X) / np.linalg.norm(2 + X)
    circuit = synth_state(amplitudes, tolerance=1e-6)
    assert cost(circuit) == (17, 9)
    assert np.linalg.norm(Statevector(circuit).data - amplitudes) < 1e-6


@pytest.mark.parametrize("tolerance", [1e-4, 1e-2])
@pytest.mark.parametrize("is_smooth", [True, False])
def test_tables(is_smooth, tolerance, rng):
    values = np.exp(X[::8]) if is_smooth else rng.random(128)
    diagonal = synth_diagonal(values, tolerance=tolerance)
    assert np.linalg.norm(Operator(diagonal).data - np.diag(np.exp(1j * values)), 2) <= tolerance
    exact, near = (
        synth_multiplexed_rotation(values[::2], "y", tolerance=t) for t in (0, tolerance)
    )
    assert np.linalg.norm(Operator(near).data - Operator(exact).data, 2) <= tolerance
    assert cost(diagonal)[0] <= (100 if is_smooth else 140)


def test_a_sparse_diagonal_drops_its_smallest_terms():
    terms = {(0, 1): 0.5, (1, 2, 3): 0.004, (0, 3): 0.002}
    circuit = synth_sparse_diagonal(terms, 4, tolerance=0.0031)
    assert cost(circuit)[0] == 2
    assert np.linalg.norm(Operator(circuit).data - z_matrix(terms, 4), 2) <= 0.0031
