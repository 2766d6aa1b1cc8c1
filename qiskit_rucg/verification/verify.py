"""The public check."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from qiskit.circuit import QuantumCircuit

from .contract import amplitude_error
from .prepare import Side, Uncheckable, sides

MAX_UNITARY_QUBITS = 10
MAX_STATEVECTOR_QUBITS = 24  # 256 MB a state
_MAX_UNITARY_WORK = 1 << 33


@dataclass(frozen=True)
class Verification:
    """The outcome of :func:`verify`. It is true only if the status is ``"equal"``.

    Attributes:
        status: ``"equal"``, ``"different"`` or ``"could not check"``.
        method: ``"unitary"``, ``"statevector"``, ``"outcomes"``, ``"contraction"`` or ``None``.
        error: The largest deviation that the method saw; ``None`` if it could not check.
        reason: Why it could not check.
    """

    status: Literal["equal", "different", "could not check"]
    method: str | None = None
    error: float | None = None
    reason: str = ""

    def __bool__(self) -> bool:
        return self.status == "equal"

    def __str__(self) -> str:
        detail = self.reason if self.error is None else f"{self.method}, error {self.error:.1e}"
        return f"{self.status} ({detail})"


def verify(
    original: QuantumCircuit,
    compiled: QuantumCircuit,
    *,
    qubits_initially_zero: bool = False,
    clean_qubits: Iterable[int] = (),
    atol: float = 1e-4,
    seed: int = 0,
) -> Verification:
    """Check that two circuits are equal, global phase and transpiler layout included.

    Unbound parameters get random values, matched by name. Qubits that only ``compiled`` has start
    in the zero state and must return to it. Circuits that end in measurements are compared by
    their outcomes if their states differ, since Qiskit drops phases before a measurement.

    Args:
        original: The reference.
        compiled: The circuit to check.
        qubits_initially_zero: Check the all-zero input only.
        clean_qubits: Qubits of ``original`` whose input is zero.
        atol: The largest error that counts as equal. The default allows for the small rotations
            that Qiskit's optimisation drops.
        seed: Fixes the random inputs and parameter values.
    """
    for name, circuit in (("original", original), ("compiled", compiled)):
        if not isinstance(circuit, QuantumCircuit):
            raise TypeError(f"{name} must be a QuantumCircuit, not {type(circuit).__name__}")
    if not 0 <= atol < math.inf:
        raise ValueError(f"atol must be a finite number, zero or more, not {atol!r}")
    everything = range(original.num_qubits)
    clean = set(everything if qubits_initially_zero else clean_qubits)
    if not clean <= set(everything):
        raise ValueError(f"clean_qubits must be indices below {original.num_qubits}")
    rng = np.random.default_rng(seed)
    try:
        method, error = _compare(*sides(original, compiled, clean, rng), clean, atol, rng)
    except Uncheckable as reason:
        return Verification("could not check", reason=str(reason))
    return Verification("equal" if error <= atol else "different", method, error)


def _compare(
    original: Side, compiled: Side, clean: set[int], atol: float, rng: np.random.Generator
) -> tuple[str, float]:
    from . import simulate

    size, width = len(original.starts), compiled.circuit.num_qubits
    if not width:
        phases = [np.exp(1j * float(side.circuit.global_phase)) for side in (original, compiled)]
        return "unitary", float(abs(phases[0] - phases[1]))
    free = [qubit for qubit in range(size) if qubit not in clean]
    # Generic states, and some near all ones and all zeros, where many controls are met at once.
    spans = ((0.3, 2.8), (0.3, 2.8), (2.6, 3.0), (0.15, 0.5))[: 4 if free else 1]
    inputs = [{q: rng.uniform((low, 0), (high, 6)) for q in free} for low, high in spans]
    gates = len(original.circuit) + len(compiled.circuit)
    if width > MAX_STATEVECTOR_QUBITS:
        method, error = "contraction", _contracted(original, compiled, clean, rng)
    elif free and width <= MAX_UNITARY_QUBITS and gates << 2 * width <= _MAX_UNITARY_WORK:
        method, error = "unitary", simulate.unitary_error(original, compiled, clean)
    else:
        method, error = "statevector", simulate.statevector_error(original, compiled, inputs)
    moved = dict(zip(original.ends, compiled.ends, strict=True))
    same_records = {
        bit: moved[wire] for bit, wire in original.measured.items()
    } == compiled.measured
    if same_records and (error <= atol or not original.measured):
        return method, error
    if width > MAX_STATEVECTOR_QUBITS:
        raise Uncheckable("the circuits differ before measurement, and are too wide to sample")
    return "outcomes", simulate.outcome_error(original, compiled, inputs)


def _contracted(original: Side, compiled: Side, clean: set[int], rng: np.random.Generator) -> float:
    errors = []
    for tilt in ([1, 1], [0.1, 1]):  # the second meets many controls at once
        kets, bras = (rng.normal(size=(2, len(original.starts), 2, 2)) @ [1, 1j]) * tilt
        kets[sorted(clean)] = 1, 0
        errors.append(amplitude_error(original, compiled, kets, bras))
    return max(errors)
