"""Comparisons on Aer's unitary and statevector simulators."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit_aer import AerSimulator

from .prepare import Side, Uncheckable


def _run(circuit: QuantumCircuit, method: str) -> np.ndarray:
    getattr(circuit, f"save_{method}")()
    result = (
        AerSimulator(method=method, enable_truncation=False, zero_threshold=0.0)
        .run(circuit, shots=1)
        .result()
    )
    if not result.success:
        raise Uncheckable(f"Aer failed: {result.status}")
    return np.asarray(result.data(0)[method])


def _places(wires: Sequence[int]) -> np.ndarray:
    """Return the index of each basis state of the wires, all other wires being zero."""
    places = np.zeros(1, np.int64)
    for wire in wires:
        places = np.concatenate((places, places + (1 << wire)))
    return places


def _distance(expected: np.ndarray, found: np.ndarray, ends: Sequence[int]) -> float:
    """The largest distance between columns; amplitude left on an ancilla counts in full."""
    difference = found.copy()
    difference[_places(ends)] -= expected
    return float(np.linalg.norm(difference, axis=0).max())


def unitary_error(original: Side, compiled: Side, clean: Collection[int]) -> float:
    """Return the largest distance between the images of a basis state."""
    expected, found = (
        _run(side.circuit.copy(), "unitary")[
            :, _places([wire for q, wire in enumerate(side.starts) if q not in clean])
        ]
        for side in (original, compiled)
    )
    return _distance(expected, found, compiled.ends)


def _final_state(side: Side, angles: dict[int, np.ndarray]) -> np.ndarray:
    circuit = QuantumCircuit(side.circuit.num_qubits)
    for qubit, (theta, phi) in angles.items():
        circuit.u(theta, phi, 0, side.starts[qubit])
    circuit.compose(side.circuit, inplace=True)
    return _run(circuit, "statevector")


def _outcomes(side: Side, state: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    indices = np.arange(len(state))
    words = sum((indices >> side.measured[bit] & 1) << i for i, bit in enumerate(bits))
    return np.bincount(words, np.abs(state) ** 2, 1 << len(bits))


def statevector_error(
    original: Side, compiled: Side, inputs: Sequence[dict[int, np.ndarray]]
) -> float:
    """Return the largest distance between the images of the product states."""
    return max(
        _distance(_final_state(original, angles), _final_state(compiled, angles), compiled.ends)
        for angles in inputs
    )


def outcome_error(original: Side, compiled: Side, inputs: Sequence[dict[int, np.ndarray]]) -> float:
    """Return the largest total variation distance between what the circuits record."""
    bits = sorted(original.measured)
    if bits != sorted(compiled.measured):
        return 1.0
    # Several bits may record one wire; they count once if they do so in both circuits.
    bits = list({(original.measured[b], compiled.measured[b]): b for b in bits}.values())
    if len(bits) > original.circuit.num_qubits:
        return 1.0
    worst = 0.0
    for angles in inputs:
        a, b = (_outcomes(side, _final_state(side, angles), bits) for side in (original, compiled))
        worst = max(worst, float(np.abs(a - b).sum() / 2))
    return worst
