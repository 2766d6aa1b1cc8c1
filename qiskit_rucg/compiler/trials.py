"""Compiling a circuit to the end, as Qiskit does or with resynthesis after routing."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.passmanager import PropertySet
from qiskit.passmanager.base_tasks import Task
from qiskit.transpiler import PassManagerConfig, TransformationPass

from ..qiskit_internals import is_clifford_t, is_panic, preset_pipeline
from ..routing.windows.resynthesis import WindowSearch
from ..target.cost import T_GATES, TWO_QUBIT, Cost, CostModel, Objective
from ..transpiler.passes.routed import TidyOneQubitGates, bettered
from .stages import Progress, Stages, stages_of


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
        parameters: How many the result has.
        method: What was done to it that the stages would not have done.
    """

    source: Any
    routed: Snapshot
    result: Progress
    cost: Cost
    parameters: int
    method: str = ""


class Compiler:
    """Makes entries."""

    def __init__(self, stages: Stages, rules: Rules) -> None:
        self._stages, self._rules = stages, rules

    def finished(self, source: Any, routed: Progress) -> Entry:
        """Return the entry of a circuit that has only the optimization stage to go."""
        snapshot, result = Snapshot.of(routed), routed.through(self._stages.optimization)
        circuit = dag_to_circuit(result.dag, False)
        cost = self._rules.measure(circuit, self._rules.model)
        return Entry(source, snapshot, result, cost, circuit.num_parameters)

    def _entered(
        self, rival: Entry, circuit: QuantumCircuit, properties: PropertySet, *first: Task
    ) -> Entry | None:
        """Compile a routed circuit of ours; ``None`` if Qiskit refuses it or loses a parameter."""
        config, stages = self._rules.config, self._stages
        tidy = [] if self._rules.level else [TidyOneQubitGates(config.basis_gates, config.target)]
        try:
            start = Progress(circuit_to_dag(circuit, False), properties)
            entry = self.finished(rival.source, start.through(*first, *tidy, stages.translation))
        except BaseException as error:  # a TypeError when level 3 cancels a parameter
            if isinstance(error, QiskitError | TypeError) or is_panic(error):
                return None
            raise
        return entry if entry.parameters >= rival.parameters else None

    def resynthesised(self, entry: Entry, everywhere: bool = False) -> Entry:
        """Return an entry with its windows resynthesised: all, or those around its swaps."""
        config, level, objective, _ = self._rules
        effort = WindowSearch(objective, level, everywhere)
        circuit = bettered(entry.routed.circuit, effort, config.basis_gates or ())
        if circuit is entry.routed.circuit:
            return entry
        new = self._entered(entry, circuit, entry.routed.properties)
        return entry if new is None else new._replace(method="shortest networks")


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
