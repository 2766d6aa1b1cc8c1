"""What a target's calibration says about a compiled circuit: its error and its duration."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Target


def estimate_error(circuit: QuantumCircuit, target: Target | None) -> float | None:
    """Return the chance of a fault in one shot; ``None`` if the target gives no errors.

    Gates and measurements fail independently, and each runs as early as it can. A qubit decays by
    its T1 and T2 while it waits between two of them. Control flow counts as its worst body.
    """
    entries = () if target is None else target.values()
    errors = (getattr(own, "error", None) for places in entries for own in places.values())
    if target is None or all(error is None for error in errors):
        return None
    return 1 - _success(circuit, range(circuit.num_qubits), target)


def _success(circuit: QuantumCircuit, places: Sequence[int], target: Target) -> float:
    at = dict(zip(circuit.qubits, places, strict=True))
    chance, clocks = 1.0, dict[int, float]()
    for step in circuit.data:
        qubits = tuple([at[qubit] for qubit in step.qubits])
        if step.is_control_flow():
            chance *= min(_success(body, qubits, target) for body in step.operation.blocks)
        elif step.name in target and (own := target[step.name].get(qubits)) is not None:
            chance *= 1 - (own.error or 0.0)
            start = max([clocks.get(qubit, 0.0) for qubit in qubits])
            for qubit in qubits:
                if 0 < clocks.get(qubit, 0.0) < start:
                    chance *= _survival(start - clocks[qubit], qubit, target)
                clocks[qubit] = start + (own.duration or 0.0)
    return chance


def _survival(wait: float, qubit: int, target: Target) -> float:
    """Return the average fidelity of a qubit that waits for so many seconds."""
    own = target.qubit_properties and target.qubit_properties[qubit]
    t1 = getattr(own, "t1", None) or math.inf
    t2 = min(getattr(own, "t2", None) or math.inf, 2 * t1)
    return (3 + math.exp(-wait / t1) + 2 * math.exp(-wait / t2)) / 6


def estimate_duration(circuit: QuantumCircuit, target: Target | None) -> float | None:
    """Return the seconds that one shot takes; ``None`` if some operation has no duration."""
    try:
        return None if target is None else circuit.estimate_duration(target)
    except QiskitError:
        return None
