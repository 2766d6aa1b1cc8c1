"""Stock Qiskit's pipeline for a user's options, and what is certain of its result beforehand."""

from __future__ import annotations

import copy

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, QuantumCircuit
from qiskit.transpiler import PassManagerConfig, StagedPassManager
from qiskit.transpiler.preset_passmanagers.common import generate_unroll_3q

from ..qiskit_internals import preset_pipeline, restored
from ..target.cost import Cost, CostModel
from ..target.measure import ONE_QUBIT, measure_cost

_ONE_GATE_EACH = {"cx", "cz", "ecr"}
_NOT_GATES = {"measure", "reset", "barrier", "delay"}
_UNIVERSAL = ({"u"}, {"u3"}, {"rz", "sx"}, {"p", "sx"}, {"rz", "rx"})
"""Bases into which Qiskit translates every one-qubit gate; it has no such rules for Rz and Ry."""


class _Swaps(CostModel):
    def price(self, name: str, width: int) -> int:
        return 3 if name == "swap" else super().price(name, width)


def stock_pipeline(config: PassManagerConfig, level: int) -> StagedPassManager:
    """Return the stages with no ``init_method``, which in Clifford+T differs from "default"."""
    config = copy.copy(config)
    config.init_method, config.target = None, restored(config.target, config.coupling_map)
    pipeline = preset_pipeline(config, level)
    pipeline.scheduling = None
    if not config.basis_gates:  # a wide gate that is left whole would seem to cost nothing
        pipeline.scheduling = generate_unroll_3q(None, qubits_initially_zero=False)
    return pipeline


def upper_bound(circuit: QuantumCircuit, config: PassManagerConfig) -> Cost | None:
    """Return a cost that compiling cannot raise, if there is a proof of one.

    With no routing, a basis that has all one-qubit gates and only entanglers that are a CX
    up to those, Qiskit turns each such gate into one, and no later pass adds any. A swap
    becomes three at most.
    """
    names = set(config.basis_gates or ()) - _NOT_GATES - set(CONTROL_FLOW_OP_NAMES)
    if (
        config.coupling_map is not None
        or config.translation_method
        or config.optimization_method
        or not set() < names - ONE_QUBIT <= _ONE_GATE_EACH
        or not any(gates <= names for gates in _UNIVERSAL)
    ):
        return None
    for step in circuit.data:
        if not step.is_standard_gate() and step.name not in _NOT_GATES:
            return None
    gates = circuit.count_ops().keys() - ONE_QUBIT - _NOT_GATES
    if not gates <= {*_ONE_GATE_EACH, "swap"}:
        return None
    return measure_cost(circuit, _Swaps()) if "swap" in gates else measure_cost(circuit)
