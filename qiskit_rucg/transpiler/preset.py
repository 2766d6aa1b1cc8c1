"""The preset pass manager, with all that the package has."""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import partial
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManagerConfig, StagedPassManager, generate_preset_pass_manager

from ..device.stages import ContestManager, Progress, Stages
from ..qiskit_internals import preset_pipeline
from ..synthesis.cost import Objective, checked_objective
from .choosing.trial import Trial
from .job import Draft
from .machine import places_in
from .passes.guarded import GuardedSynthesis
from .passes.relabelling import ElideOurSwaps
from .report import DRAFT_KEY
from .steps import drafts_of

_METHODS = {"balanced": "rucg", "depth": "rucg_depth", "count": "rucg_count"}


def generate_pass_manager(
    optimization_level: int = 2,
    backend: Any = None,
    *,
    objective: Objective = "balanced",
    **options: Any,
) -> StagedPassManager:
    """Return Qiskit's preset pass manager, with every gain that this package has.

    Takes what ``generate_preset_pass_manager`` takes. By ``objective``, the result is never worse
    than that preset's with the same options, nor than with ``init_method="rucg"``.
    """
    ours = options | {"init_method": _METHODS[checked_objective(objective)]}
    manager = generate_preset_pass_manager(optimization_level, backend, **ours)
    guard = manager.init.to_flow_controller().tasks[0]
    config, level = copy.copy(guard._config), guard._level
    if not config.basis_gates:
        return manager
    for key in ("init_method", "optimization_method"):
        setattr(config, key, None if options.get(key) in _METHODS.values() else options.get(key))
    return ContestManager(preset_pipeline(config, level), partial(_Best, objective, config, level))


class _Best(GuardedSynthesis):
    def __init__(self, objective: Objective, config: PassManagerConfig, level: int, stages: Stages):
        super().__init__(objective, config, level)
        self._stages = stages

    def _compile(self, draft: Draft) -> Progress:
        elide = [ElideOurSwaps()] if draft.permutes and self._level < 2 else []
        start = Progress(circuit_to_dag(draft.circuit), self.property_set)
        return start.through(*elide, *self._stages[:5])

    def _choose(self, circuit: QuantumCircuit) -> Draft:
        places = places_in(self._config, self._level, circuit)
        job = replace(self._job, machine=replace(self._job.machine, places=places))
        winner = Trial(self._config, self._level, job).winner(drafts_of(circuit, job))
        self._result = self._compile(winner)
        self.property_set.update(self._result.properties)
        self.property_set[DRAFT_KEY] = replace(winner, variants=tuple)
        return replace(winner, circuit=circuit)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        super().run(dag)
        return self._result.dag
