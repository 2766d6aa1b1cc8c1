"""Multiplexers and the states that they prepare. As in Qiskit's ``UCGate``, targets come first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...algebra.limits import UNITARY_ATOL
from ...patterns import arguments
from ...patterns.forms import framed, rotation_table, table_polynomial
from ...patterns.shapes import Multiplexer, State
from ..candidate import Setting
from ..cost import Objective, checked_objective
from ..table import pattern_gates


def synth_multiplexed_rotation(
    angles: Sequence[Any], axis: str | Sequence[float], *, objective: Objective = "balanced"
) -> QuantumCircuit:
    """Rotate qubit 0 by ``angles[c]`` when the ``k`` other qubits hold ``c`` (Theorem 6).

    About ``2**k`` CX in depth ``O(2**k / k)``, with no ancilla; for ``"count"``, ``2**k`` CX.

    Args:
        angles: ``2**k`` numbers or parameter expressions.
        axis: ``"x"``, ``"y"``, ``"z"`` or a Bloch vector.
        objective: What to minimise.
    """
    setting, frame = Setting(checked_objective(objective)), arguments.axis_frame(axis)
    polynomial = table_polynomial(rotation_table(arguments.angle_table(angles, "angles")))
    return pattern_gates(framed(polynomial, {0: frame}), setting).to_circuit()


def synth_multiplexer(
    unitaries: Sequence[Any], *, objective: Objective = "balanced"
) -> QuantumCircuit:
    """Apply ``unitaries[c]`` to the first qubits when the ``k`` other qubits hold ``c``.

    With one target and no ancilla: ``3 * 2**k - 3`` CX for ``"count"``; about ``4 * 2**k`` in depth
    ``O(2**k / k)`` for ``"depth"``; the cost of one diagonal if the unitaries commute.
    """
    setting = Setting(checked_objective(objective))
    arguments.table_bits(unitaries, "unitaries")
    pattern = Multiplexer(arguments.unitary_stack(unitaries, "unitaries"))
    return pattern_gates(pattern, setting).to_circuit()


def synth_state(amplitudes: Any, *, objective: Objective = "balanced") -> QuantumCircuit:
    """Take the zero state to ``2**n`` normalised amplitudes, with no ancilla.

    Real amplitudes take about ``2**n`` CX in depth ``O(2**n / n)``, complex ones up to twice that.
    """
    setting = Setting(checked_objective(objective))
    arguments.table_bits(amplitudes, "amplitudes", 1)
    vector = np.array(amplitudes, dtype=complex)
    if vector.ndim != 1 or not np.isfinite(vector).all():
        raise ValueError("amplitudes must be a vector of finite numbers, with no NaN")
    if abs(np.linalg.norm(vector) - 1) > UNITARY_ATOL:
        raise ValueError(f"amplitudes must have norm 1, not {np.linalg.norm(vector):.6g}")
    return pattern_gates(State(vector), setting).to_circuit()
