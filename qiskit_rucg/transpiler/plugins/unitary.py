"""The unitary-synthesis plugin. Qiskit imports this module to list plugins: keep it light."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes.synthesis.default_unitary_synth_plugin import DefaultUnitarySynthesis


class StructuredUnitarySynthesis(DefaultUnitarySynthesis):
    """``unitary_synthesis_method="rucg"``; the one key of its configuration is ``"objective"``.

    Qiskit's own synthesis is optimal below three qubits, and gets every matrix with no structure.
    """

    @property
    def min_qubits(self) -> int:
        return 3

    def run(self, unitary: np.ndarray, **options: Any) -> DAGCircuit | None:
        from ...compiler.guards import guard_against_rounding
        from ...qiskit_internals import is_before_layout, is_panic
        from ...routing.fitting import fit_to_qubits
        from ...synthesis.multiplexers.candidates import unitary_gates
        from ...target.cost import checked_objective
        from ...target.machine import machine_of
        from ...target.setting import Setting
        from .single_gate import circuit_for_matrix, make_translatable

        config = dict(options.get("config") or {})
        objective = checked_objective(config.pop("objective", "balanced"))
        if config:
            raise ValueError(f"unknown unitary_synthesis_plugin_config keys: {sorted(config)}")
        couplings, qubits = options["coupling_map"]
        target = options.get("target")
        machine = machine_of(target, options.get("basis_gates"), couplings)
        is_placed = couplings is not None and not is_before_layout()
        machine = replace(machine, places=dict(enumerate(qubits if is_placed else ())))
        circuit = circuit_for_matrix(unitary, objective, machine, target, couplings)
        if circuit is not None:
            circuit = make_translatable(guard_against_rounding(circuit), machine)
        if circuit is None:
            try:
                return super().run(unitary, **options) if machine.native else None
            except BaseException as error:  # Qiskit 2.3 and 2.4, on some permutation matrices
                if not is_panic(error):
                    raise
            circuit = unitary_gates(unitary, Setting(objective)).to_circuit(machine.native)
            circuit = guard_against_rounding(circuit)
        return fit_to_qubits(
            circuit, qubits, machine.native, target, couplings if is_placed else None
        )
