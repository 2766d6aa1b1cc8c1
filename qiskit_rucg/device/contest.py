"""Compiling circuits to the end, in Qiskit's way and in ours, and keeping the best result."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.passmanager.base_tasks import Task
from qiskit.transpiler import PassManagerConfig, TransformationPass

from ..qiskit_internals import is_clifford_t, preset_pipeline
from ..synthesis.cost import T_GATES, TWO_QUBIT, Cost, CostModel, Objective, rank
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

    source: Hashable
    routed: Snapshot
    result: Progress
    cost: Cost
    methods: tuple[str, ...] = ()


class Contest:
    """The entries for one circuit."""

    def __init__(self, stages: Stages, rules: Rules) -> None:
        self._stages, self._rules = stages, rules
        self.entries: dict[Hashable, Entry] = {}
        self._logical: dict[Hashable, Snapshot] = {}

    def enter(self, source: Hashable, start: Progress, *first: Task) -> Entry:
        """Compile a circuit as Qiskit does, after some tasks of the caller's."""
        stages = self._stages
        logical = start.through(*first, stages.init)
        self._logical[source] = Snapshot.of(logical)
        routed = logical.through(stages.layout, stages.routing, stages.translation)
        self.entries[source] = self.finished(source, routed)
        return self.entries[source]

    def finished(self, source: Hashable, routed: Progress, *methods: str) -> Entry:
        """Return the entry of a circuit that has only the optimization stage to go."""
        snapshot, result = Snapshot.of(routed), routed.through(self._stages.optimization)
        cost = self._rules.measure(dag_to_circuit(result.dag, False), self._rules.model)
        return Entry(source, snapshot, result, cost, methods)

    def resynthesised(self, entry: Entry, everywhere: bool = False) -> Entry:
        """Return an entry with its windows resynthesised: all, or those around its swaps."""
        config, level, objective, _ = self._rules
        effort = Effort(objective, level, everywhere)
        circuit = bettered(entry.routed.circuit, effort, config.basis_gates or ())
        if circuit is entry.routed.circuit:
            return entry
        tidy = [] if level else [TidyOneQubitGates(config.basis_gates, config.target)]
        start = Progress(circuit_to_dag(circuit, False), entry.routed.properties)
        routed = start.through(*tidy, self._stages.translation)
        return self.finished(entry.source, routed, *entry.methods, "shortest networks")

    def best(self, holder: Entry, places) -> Entry:
        """Return the best entry that can be made and that beats ``holder``, or else that one."""
        objective, model = self._rules.objective, self._rules.model
        if model is not TWO_QUBIT:  # routing adds no T gate
            return holder
        entries = [self.resynthesised(holder)]
        good = [entry for entry in entries if model.beats(entry.cost, holder.cost, objective)]
        return min(good, key=lambda entry: rank(entry.cost, objective), default=holder)


class BestOptimization(TransformationPass):
    """Qiskit's optimization stage, on the circuit as it is or resynthesised, as ends better."""

    def __init__(self, rules: Rules) -> None:
        super().__init__()
        config = copy.copy(rules.config)
        config.init_method = config.optimization_method = None
        self._rules, self._stages = rules, stages_of(preset_pipeline(config, rules.level))

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the optimised circuit."""
        contest = Contest(self._stages, self._rules)
        best = contest.finished(None, Progress(dag, self.property_set))
        if self._rules.model is TWO_QUBIT:
            other = contest.resynthesised(best, everywhere=True)
            best = other if TWO_QUBIT.beats(other.cost, best.cost, self._rules.objective) else best
        self.property_set.update(best.result.properties)
        return best.result.dag
