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

    def run(self, unitary: np.ndarray, **options: Any) -> DAGCircuit:
        from ...detection.reading.matrices import read_matrix
        from ...qiskit_internals import is_panic
        from ...synthesis.candidate import Setting
        from ...synthesis.cost import checked_objective
        from ...synthesis.multiplexers.candidates import unitary_gates
        from ..machine import machine_of
        from .fitting import fitted
        from .single_gate import circuit_for

        config = dict(options.get("config") or {})
        objective = checked_objective(config.pop("objective", "balanced"))
        if config:
            raise ValueError(f"unknown unitary_synthesis_plugin_config keys: {sorted(config)}")
        coupling_map, qubits = options["coupling_map"]
        target, basis = options.get("target"), options.get("basis_gates")
        machine = replace(machine_of(target, basis, coupling_map), places=dict(enumerate(qubits)))
        circuit = circuit_for(read_matrix(unitary), len(qubits), objective, machine)
        if circuit is None:
            try:
                return super().run(unitary, **options)
            except BaseException as error:  # Qiskit 2.3 and 2.4, on some permutation matrices
                if not is_panic(error):
                    raise
            circuit = unitary_gates(unitary, Setting(objective)).to_circuit(machine.prefers_p)
        return fitted(circuit, qubits, machine, target, coupling_map)
