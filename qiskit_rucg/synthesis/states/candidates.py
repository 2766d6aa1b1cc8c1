"""State preparation from the zero state."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...algebra.limits import ATOL, ZERO
from ...patterns.forms import table_polynomial
from ...patterns.shapes import State
from ..candidate import Candidate, Setting, best, built
from ..diagonals.candidates import polynomial_gates
from ..gate_list import GateList
from ..multiplexers.candidates import rotation_gates, unitary_gates

_MAX_SCHMIDT_QUBITS = 12


def state_candidates(state: State, setting: Setting) -> Iterator[Candidate]:
    """Offer a tree of shallow multiplexed rotations, and the Schmidt decomposition."""
    yield built("rotations", _rotations(state.amplitudes, setting.for_part()))
    if 2 < len(state.amplitudes) <= 1 << _MAX_SCHMIDT_QUBITS:
        yield built("schmidt", _schmidt(state.amplitudes, setting.for_part()))


def _state_gates(amplitudes: np.ndarray, setting: Setting) -> GateList:
    return best(state_candidates(State(amplitudes), setting), setting).build()


def _rotations(amplitudes: np.ndarray, setting: Setting) -> GateList:
    """One multiplexed Ry for each wire; then a diagonal, unless the signs were all there was."""
    size = len(amplitudes).bit_length() - 1
    out = GateList(size)
    phase = float(np.angle(amplitudes[np.abs(amplitudes).argmax()]))
    turned = amplitudes * np.exp(-1j * phase)
    real = np.abs(turned.imag).max() < ZERO
    weights = turned.real if real else np.abs(turned)
    levels = []
    for _ in range(size):
        zero, one = weights[0::2], weights[1::2]
        weights = np.hypot(zero, one)
        angles = 2 * np.arctan2(one, zero)
        levels.append(np.where(weights > ZERO, angles, angles[weights.argmax()]))
    for wire in reversed(range(size)):
        out.extend(rotation_gates(levels[wire], "y", setting), range(wire, size))
    out.phases.append(phase)
    if not real:
        out.extend(polynomial_gates(table_polynomial(np.angle(turned)), setting))
    return out


def _schmidt(amplitudes: np.ndarray, setting: Setting) -> GateList:
    """Prepare the Schmidt coefficients, copy them, and turn both halves at the same time."""
    size = len(amplitudes).bit_length() - 1
    low = size // 2
    upper, values, lower = np.linalg.svd(amplitudes.reshape(-1, 1 << low))
    shared = (int(np.count_nonzero(values > ATOL)) - 1).bit_length()
    out = GateList(size)
    if shared:
        out.extend(_state_gates(values[: 1 << shared], setting))
        out.network((wire, low + wire) for wire in range(shared))
    for basis, wires in ((lower.T, range(low)), (upper, range(low, size))):
        half = unitary_gates(basis, setting) if shared else _state_gates(basis[:, 0], setting)
        out.extend(half, wires)
    return out
