"""Compiling a circuit to the end, as Qiskit does or with resynthesis after routing."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.passmanager.base_tasks import Task
from qiskit.transpiler import PassManagerConfig, TransformationPass

from ..qiskit_internals import is_clifford_t, preset_pipeline
from ..synthesis.cost import T_GATES, TWO_QUBIT, Cost, CostModel, Objective
from .routed import TidyOneQubitGates, bettered
from .stages import Progress, Stages, stages_of
from .windows import Effort


class Rules(NamedTuple):
    """The user's options, and how a compiled circuit is judged."""

    config: PassManagerConfig
    level: int
    objective: Objective
    measure: Callable[[QuantumCircuit, CostModel], Cost]

    @property
    def model(self) -> CostModel:
        return T_GATES if is_clifford_t(self.config) else TWO_QUBIT


class Snapshot(NamedTuple):
    """A circuit between two stages, safe from the passes that follow."""

    circuit: QuantumCircuit
    properties: PropertySet

    @classmethod
    def of(cls, progress: Progress) -> Snapshot:
        return cls(dag_to_circuit(progress.dag), progress.properties)


class Entry(NamedTuple):
    """One way through all the stages.

    Attributes:
        source: What the caller entered it under.
        routed: The circuit before the optimization stage.
        result: The circuit after it.
        cost: That of the result.
        methods: What was done to it that the stages would not have done.
    """

    source: Any
    routed: Snapshot
    result: Progress
    cost: Cost
    methods: tuple[str, ...] = ()


class Compiler:
    """Makes entries."""

    def __init__(self, stages: Stages, rules: Rules) -> None:
        self._stages, self._rules = stages, rules

    def finished(self, source: Any, routed: Progress, *methods: str) -> Entry:
        """Return the entry of a circuit that has only the optimization stage to go."""
        snapshot, result = Snapshot.of(routed), routed.through(self._stages.optimization)
        cost = self._rules.measure(dag_to_circuit(result.dag, False), self._rules.model)
        return Entry(source, snapshot, result, cost, methods)

    def _retranslation(self) -> list[Task]:
        """Return the translation of gates that we wrote, which at level 0 no later pass tidies."""
        config, translation = self._rules.config, self._stages.translation
        tidy = [] if self._rules.level else [TidyOneQubitGates(config.basis_gates, config.target)]
        return [*tidy, translation]

    def resynthesised(self, entry: Entry, everywhere: bool = False) -> Entry:
        """Return an entry with its windows resynthesised: all, or those around its swaps."""
        config, level, objective, _ = self._rules
        effort = Effort(objective, level, everywhere)
        circuit = bettered(entry.routed.circuit, effort, config.basis_gates or ())
        if circuit is entry.routed.circuit:
            return entry
        start = Progress(circuit_to_dag(circuit, False), entry.routed.properties)
        routed = start.through(*self._retranslation())
        return self.finished(entry.source, routed, *entry.methods, "shortest networks")


class BestOptimization(TransformationPass):
    """Qiskit's optimization stage, on the circuit as it is or resynthesised, as ends better."""

    def __init__(self, rules: Rules) -> None:
        super().__init__()
        config = copy.copy(rules.config)
        config.init_method = config.optimization_method = None
        self._rules, self._stages = rules, stages_of(preset_pipeline(config, rules.level))

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the optimised circuit."""
        compiler = Compiler(self._stages, self._rules)
        best = compiler.finished(None, Progress(dag, self.property_set))
        if self._rules.model is TWO_QUBIT:
            other = compiler.resynthesised(best, everywhere=True)
            best = other if TWO_QUBIT.beats(other.cost, best.cost, self._rules.objective) else best
        return best.result.adopted(self.property_set)
