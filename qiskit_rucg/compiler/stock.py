"""Stock Qiskit's pipeline for a user's options, and what is certain of its result beforehand."""

from __future__ import annotations

import copy

from qiskit.transpiler import PassManagerConfig, StagedPassManager

from ..ir.circuit import Circuit, gate_names, opaque_operations
from ..ir.depth import Cost
from ..ir.gates import CONTROL_FLOW, ENTANGLERS, GATES, NOT_GATES, ONE_QUBIT_GATES
from ..qiskit_internals import preset_pipeline, restored
from ..target.machine import Machine, couplings_of
from ..target.measure import count_gates


def stock_pipeline(config: PassManagerConfig, level: int) -> StagedPassManager:
    """Return the stages with no ``init_method``, which in Clifford+T differs from "default"."""
    config = copy.copy(config)
    config.init_method, config.target = None, restored(config.target, config.coupling_map)
    return preset_pipeline(config, level)


def upper_bound(circuit: Circuit, config: PassManagerConfig, machine: Machine) -> Cost | None:
    """Return a cost that compiling cannot raise, if there is a proof of one.

    With no routing, a basis that has all one-qubit gates at all angles, and only entanglers that
    are a CX up to those, Qiskit turns each such gate into one, and no later pass adds any. A swap
    becomes three at most.
    """
    names = machine.native - NOT_GATES - CONTROL_FLOW
    if (
        couplings_of(config.target, config.coupling_map) is not None
        or config.translation_method
        or config.optimization_method
        or machine.limited
        or machine.fixed.chosen & GATES.keys()
        or not set() < names - ONE_QUBIT_GATES <= ENTANGLERS.keys()
        or not machine.takes_any_one_qubit_gate
        or not circuit.view(gate_names) - ONE_QUBIT_GATES <= {*ENTANGLERS, "swap", ""}
        or not all(opaque.name in NOT_GATES for opaque in circuit.view(opaque_operations))
    ):
        return None
    return count_gates(circuit, lambda name, _: GATES[name].cx if name in GATES else 0)
