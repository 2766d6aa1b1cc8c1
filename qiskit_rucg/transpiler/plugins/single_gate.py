"""The best circuit for one gate by itself, for the synthesis plugins."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit

from ...detection.reading.readings import Phased, Reading, Whole
from ...synthesis.candidate import best
from ...synthesis.cost import Objective
from ...synthesis.gate_list import GateList
from ...synthesis.table import candidates
from ..machine import Machine


def circuit_for(
    reading: Reading, size: int, objective: Objective, machine: Machine
) -> QuantumCircuit | None:
    """Return the circuit of a gate's reading; ``None`` if it has none."""
    if isinstance(reading, Phased):
        reading = Whole("diagonal", reading.region(), range(size))
    if not isinstance(reading, Whole):
        return None
    setting = machine.setting(objective, reading.order)
    out = GateList(size)
    out.extend(best(candidates(reading.pattern, setting), setting).build(), reading.order)
    return out.to_circuit(machine.prefers_p)
