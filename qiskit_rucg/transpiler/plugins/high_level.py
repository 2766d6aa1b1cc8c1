"""High-level-synthesis plugins. Qiskit imports this module to list plugins: keep it light."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from qiskit.circuit import Operation, QuantumCircuit
from qiskit.transpiler import CouplingMap, OptimizationMetric, Target
from qiskit.transpiler.passes.synthesis.hls_plugins import PauliEvolutionSynthesisDefault
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin


class BalancedSynthesis(HighLevelSynthesisPlugin):
    """Method ``"rucg"``. Declines a gate that only has the name, or that cannot be read."""

    objective: Literal["balanced", "depth", "count"] = "balanced"

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: list[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        from ...analysis.readers.evolution import evolution_rotations
        from ...analysis.readers.gates import read_operation
        from ...analysis.readers.meanings import Unreadable, WholePattern
        from ...analysis.readers.routines import read_select
        from ...ir.fixed import FixedGates, may_be_random
        from ...library.select import SelectGate
        from ...synthesis.table import pattern_gates
        from ...target.machine import machine_of
        from ..passes.patterns import RUCGSynthesis
        from .single_gate import circuit_for, hand_to_qiskit

        machine, size = machine_of(target, None, coupling_map), high_level_object.num_qubits
        if options.get("optimization_metric") == OptimizationMetric.COUNT_T:
            machine = machine_of(None, ("cx", "h", "t"))  # that pipeline passes on no target
        if may_be_random(high_level_object):  # Qiskit's own method draws the sample
            default = PauliEvolutionSynthesisDefault()
            sample = default.run(high_level_object, coupling_map, target, qubits, **options)
            rebuilt = sample and RUCGSynthesis(self.objective, target=target)(sample)
            return hand_to_qiskit(rebuilt, high_level_object, machine) or sample
        if not isinstance(high_level_object, SelectGate):
            meaning = read_operation(high_level_object)
            if isinstance(meaning, Unreadable) and (
                terms := evolution_rotations(high_level_object)
            ):
                meaning = WholePattern("pauli rotations", terms, range(size))
            circuit = circuit_for(meaning, size, self.objective, machine)
            return hand_to_qiskit(circuit, high_level_object, machine)
        if (select := read_select(high_level_object, FixedGates())) is None:
            return None
        clean = options.get("num_clean_ancillas", 0)
        setting = replace(machine.setting(self.objective, range(size)), clean=clean)
        gates = machine.model.for_qiskit(pattern_gates(select, setting))
        return hand_to_qiskit(gates.to_circuit(machine.native), high_level_object, machine)


class DepthSynthesis(BalancedSynthesis):
    """Method ``"rucg_depth"``."""

    objective = "depth"


class CountSynthesis(BalancedSynthesis):
    """Method ``"rucg_count"``."""

    objective = "count"


class LineCascade(HighLevelSynthesisPlugin):
    """Method ``"line"`` for a ``CascadeGate`` of one-qubit steps: nearest neighbours only."""

    logarithmic = False

    def run(self, high_level_object: Operation, *_: Any, **options: Any) -> QuantumCircuit | None:
        from ...library.cascade import CascadeGate
        from ...synthesis.cascades import synth
        from ...target.machine import machine_of
        from .single_gate import hand_to_qiskit

        if not isinstance(high_level_object, CascadeGate):
            return None
        machine = machine_of(options.get("target"), None)
        steps = high_level_object._blocks
        if len(steps) + 1 < high_level_object.num_qubits:
            circuit = synth.synth_block_cascade(steps) if self.logarithmic else None
        elif self.logarithmic:
            circuit = synth.synth_cascade_log(steps, tolerance=options.get("tolerance", 0.0))
        else:
            circuit = synth.synth_cascade_line(steps)
        return hand_to_qiskit(circuit, high_level_object, machine)


class LogCascade(LineCascade):
    """Method ``"log"``: Theorem 1.1, which takes a ``tolerance``; for wide steps, Theorem 1.2."""

    logarithmic = True
