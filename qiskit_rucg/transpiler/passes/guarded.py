"""The pass behind the init-stage plugins: it keeps their promise against stock Qiskit."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManagerConfig, StagedPassManager

from ...compiler.relabelling import ElideOurSwaps
from ...compiler.rewrites import drafts_of
from ...compiler.selector import Trial
from ...compiler.stages import Progress
from ...compiler.stock import stock_pipeline
from ...ir.report import DRAFT_KEY
from ...rewrites.job import Draft, Job
from ...target.cost import Cost, Objective
from ...target.machine import machine_for, places_in
from ...target.measure import measure_cost
from .patterns import RUCGSynthesis


class GuardedSynthesis(RUCGSynthesis):
    """``RUCGSynthesis``, kept only if the fully compiled circuit beats stock Qiskit's."""

    def __init__(self, objective: Objective, config: PassManagerConfig, level: int) -> None:
        super().__init__(objective)
        self._config, self._level = config, level
        self._job = replace(self._job, machine=machine_for(config, level), budget=2 * (level + 1))

    @cached_property
    def stock(self) -> StagedPassManager:
        return stock_pipeline(self._config, self._level)

    def __getstate__(self) -> dict[str, object]:  # Qiskit's own passes hold lambdas
        return {name: value for name, value in vars(self).items() if name != "stock"}

    def _choose(self, circuit: QuantumCircuit) -> Draft:
        places = places_in(self._config, self._level, circuit)
        job = replace(self._job, machine=replace(self._job.machine, places=places))
        winner = self._winner(drafts_of(circuit, job), job)
        self.property_set[DRAFT_KEY] = replace(winner, variants=tuple)  # which can be pickled
        return winner

    def _winner(self, drafts: list[Draft], job: Job) -> Draft:
        return Trial(self._config, job, self._compiled).winner(drafts)

    def _start(self, draft: Draft) -> Progress:
        """Return a draft as the next pass would get it."""
        start = Progress(circuit_to_dag(draft.circuit, copy_operations=False), self.property_set)
        is_ours = draft.permutes and self._level < 2  # the higher levels move all swaps anyway
        return start.through(ElideOurSwaps()) if is_ours else start

    def _compiled(self, draft: Draft) -> Cost:
        dag, _ = self._start(draft).through(self.stock.to_flow_controller())
        return measure_cost(dag_to_circuit(dag, copy_operations=False), self._job.machine.model)

    def _as_dag(self, draft: Draft) -> DAGCircuit:
        start = self._start(draft)
        self.property_set.update(start.properties)
        return start.dag
