"""Comparisons on Aer's unitary and statevector simulators.

The error is the norm of the miter minus the identity. It is computed from the matrix, or estimated
from below by the power method.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import CZGate, MCPhaseGate, UGate, UnitaryGate
from qiskit_aer import AerSimulator

from ..qiskit_internals import appender
from .gates import DenseUnitary, MiterGate, Uncheckable, WireUnitary, compute_norm, invert_gates
from .miter import Miter, RecordedWires

_RISK = 1e-6  # the chance that a random state is too nearly orthogonal to a fault
_MARGIN = 4  # a sample goes on until it has ruled out a fault of this many times atol
_EXACT = 1e-12  # a fault on one basis state in 2**24 leaves far more than this

StatevectorMap = Callable[[np.ndarray], np.ndarray]


def _build_circuit(gates: Sequence[MiterGate], width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    append, qubits, phases = appender(circuit), circuit.qubits, []
    for gate in gates:
        if isinstance(gate, WireUnitary):
            a, b, c, d = gate.matrix
            half = cmath.phase(a * d - b * c) / 2
            total, gap = cmath.phase(d) - half, cmath.phase(c) - half
            op = UGate(2 * math.atan2(abs(c), abs(d)), total + gap, total - gap)
            phases.append(half - total)
        elif isinstance(gate, DenseUnitary):
            op = UnitaryGate(gate.matrix, check_input=False)
        elif len(gate.wires) == 2 and abs(gate.angle) == math.pi:
            op = CZGate()
        elif len(gate.wires) > 1:
            op = MCPhaseGate(gate.angle, len(gate.wires) - 1)
        elif gate.wires:
            op = UGate(0, 0, gate.angle)
        else:
            phases.append(gate.angle)
            continue
        append(CircuitInstruction(op, [qubits[wire] for wire in reversed(gate.wires)]))
    circuit.global_phase = math.fsum(phases)
    return circuit


def _run_aer(circuit: QuantumCircuit, method: str) -> np.ndarray:
    phase, circuit.global_phase = cmath.exp(1j * circuit.global_phase), 0
    getattr(circuit, f"save_{method}")()
    simulator = AerSimulator(method=method, enable_truncation=False, zero_threshold=0.0)
    result = simulator.run(circuit, shots=1).result()
    if not result.success:
        raise Uncheckable(f"Aer failed: {result.status}")
    return phase * np.asarray(result.data(0)[method])


def _build_map(gates: Sequence[MiterGate], width: int) -> StatevectorMap:
    """Return the function that applies the gates to a unit vector."""
    body = _build_circuit(gates, width)

    def apply(state: np.ndarray) -> np.ndarray:
        circuit = QuantumCircuit(width)
        circuit.set_statevector(state)
        circuit.compose(body, inplace=True, copy=False)
        return _run_aer(circuit, "statevector")

    return apply


def _mark_inputs(miter: Miter) -> np.ndarray:
    """Say of each basis state whether it is an input: zero on the wires that start so."""
    return np.arange(1 << miter.width) & sum(1 << wire for wire in miter.zero) == 0


def compute_unitary_error(miter: Miter) -> float:
    """Return the operator norm of the difference between the circuits."""
    circuit = _build_circuit(miter.gates, miter.width)
    if not miter.width:
        return abs(cmath.exp(1j * circuit.global_phase) - 1)
    matrix = _run_aer(circuit, "unitary")
    return compute_norm((matrix - np.eye(len(matrix)))[:, _mark_inputs(miter)])


def _run_power_method(
    step: Callable[[np.ndarray, int], np.ndarray],
    inputs: np.ndarray,
    least: int,
    atol: float,
    rng: np.random.Generator,
) -> float:
    """Estimate the norm of a difference from below, by feeding its output back.

    A random state holds at least ``_RISK / size`` of the weight of the worst input. So the
    product of ``k`` gains is at least the root of that, times the ``k``-th power of the norm.
    """
    size = int(inputs.sum())
    state = np.zeros(len(inputs), complex)
    state[inputs] = rng.standard_normal(2 * size).view(complex)
    state /= np.linalg.norm(state)
    gains: list[float] = []
    while True:
        state = step(state, len(gains))
        gains.append(float(np.linalg.norm(state)))
        if gains[-1] < _EXACT:
            return max(gains)
        state /= gains[-1]
        ceiling = (math.prod(gains) * math.sqrt(size / _RISK)) ** (1 / len(gains))
        if len(gains) >= least and (max(gains) > atol or ceiling <= _MARGIN * atol):
            return max(gains)


def estimate_state_error(miter: Miter, atol: float, rng: np.random.Generator) -> float:
    """Estimate the operator norm of the difference; with a single input, return it exactly."""
    inputs, forward = _mark_inputs(miter), _build_map(miter.gates, miter.width)
    if len(miter.zero) == miter.width:
        start = inputs.astype(complex)
        return float(np.linalg.norm(forward(start) - start))
    backward = _build_map(invert_gates(miter.gates), miter.width)

    def step(state: np.ndarray, count: int) -> np.ndarray:
        return (backward(state) - state) * inputs if count % 2 else forward(state) - state

    return _run_power_method(step, inputs, 3, atol, rng)


def _number_outcomes(width: int, records: RecordedWires) -> tuple[np.ndarray, int]:
    """Return the number of each basis state's outcome in each circuit, and how many there are."""
    states = np.arange(1 << width)
    words = np.zeros((2, len(states)), np.int64)
    for wires in records:
        words = 2 * words + (states >> np.array(wires)[:, None] & 1)
        if words.max() >= 2 * len(states):  # several bits record one wire
            words = np.unique(words, return_inverse=True)[1].reshape(2, -1)
    return words, int(words.max()) + 1


def compute_outcome_distance(miter: Miter, records: RecordedWires) -> float:
    """Return the total variation distance between the outcomes from all zeros."""
    words, count = _number_outcomes(miter.width, records)
    start = _mark_inputs(miter).astype(complex)
    weights = [abs(_build_map(gates, miter.width)(start)) ** 2 for gates in miter.circuits]
    a, b = (np.bincount(words[side], weights[side], count) for side in (0, 1))
    return float(abs(a - b).sum() / 2)


def estimate_outcome_error(
    miter: Miter, records: RecordedWires, atol: float, rng: np.random.Generator
) -> float:
    """Compare what the circuits record.

    With a single input, return the total variation distance. Otherwise give each outcome a random
    phase, anew at each step, and estimate half the norm of the difference of the two observables.
    """
    if len(miter.zero) == miter.width:
        return compute_outcome_distance(miter, records)
    inputs, (words, count) = _mark_inputs(miter), _number_outcomes(miter.width, records)
    forward = [_build_map(gates, miter.width) for gates in miter.circuits]
    backward = [_build_map(invert_gates(gates), miter.width) for gates in miter.circuits]

    def step(state: np.ndarray, _: int) -> np.ndarray:
        phases = np.exp(2j * np.pi * rng.random(count))
        a, b = (backward[side](phases[words[side]] * forward[side](state)) for side in (0, 1))
        return (a - b) * inputs / 2

    return _run_power_method(step, inputs, 5, atol, rng)
