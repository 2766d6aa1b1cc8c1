"""The pass that resynthesises a circuit after routing."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManagerConfig, Target, TransformationPass

from ...compiler.blocks import BuildRoundableBlocks
from ...compiler.effort import DEFAULT_LEVEL
from ...compiler.exact import translate_by_rules
from ...compiler.inspection import Inspection
from ...compiler.prebuilding import shorten_one_qubit_runs
from ...compiler.stages import StageState
from ...compiler.trials import Failure, attempt
from ...ir.circuit import Circuit
from ...ir.from_qiskit import from_qiskit
from ...ir.gates import CONTROL_FLOW, NOT_GATES
from ...ir.to_qiskit import to_qiskit
from ...routing.windows.resynthesis import WindowSearch, resynthesize_windows
from ...target.cost import Objective, checked_objective
from ...target.machine import check_machine, couplings_of, machine_of


class RoutedSynthesis(TransformationPass):
    """Resynthesise a routed circuit: its swaps, CX and rotations, on the couplings that it uses.

    The result is the same unitary on the same qubits, and is kept only if it is better.

    Args:
        objective: ``"balanced"`` minimises two-qubit count times depth, ``"depth"`` and ``"count"``
            that figure first.
        target: The machine, to whose gates the result is translated.
        basis_gates: The gates that the machine runs, if there is no target.

    Raises:
        ValueError: The objective is unknown.
        TypeError: ``target`` is not a ``Target``, or ``basis_gates`` is not a list of names.
    """

    def __init__(
        self,
        objective: Objective = "balanced",
        *,
        target: Target | None = None,
        basis_gates: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        check_machine(target, basis_gates)
        self._objective, self._target = checked_objective(objective), target
        self._machine = machine_of(target, basis_gates)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the better circuit."""
        exact = BuildRoundableBlocks(self._machine).run(circuit_to_dag(dag_to_circuit(dag)))
        old = from_qiskit(dag_to_circuit(exact), self._machine.fixed)
        new = resynthesize_windows(old, WindowSearch(self._objective, DEFAULT_LEVEL, True))
        if new is old or not self._machine.native:
            return dag if new is old else circuit_to_dag(to_qiskit(new))
        translated = attempt(partial(self._translate, new))
        if isinstance(translated, Failure):
            return dag
        before, after = (
            Inspection(own, old.parameters, self._target, self._machine).defects
            for own in (dag, translated)
        )
        return translated if after <= before else dag

    def _translate(self, circuit: Circuit) -> DAGCircuit:
        target = self._target
        basis = sorted(self._machine.native | CONTROL_FLOW | NOT_GATES)
        config = PassManagerConfig(
            basis_gates=basis, coupling_map=couplings_of(target, None), target=target
        )
        dag = circuit_to_dag(to_qiskit(shorten_one_qubit_runs(circuit, target)))
        return StageState(dag, self.property_set).through(translate_by_rules(config)).dag
