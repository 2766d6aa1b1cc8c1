"""Transformation passes: one for each family of pattern, and one that runs them all."""

from __future__ import annotations

import gc
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from qiskit.dagcircuit import DAGCircuit
from qiskit.quantum_info import get_clifford_gate_names
from qiskit.transpiler import Target, TransformationPass

from ...compiler.drafting import draft_circuit
from ...compiler.effort import DEFAULT_LEVEL, EFFORTS
from ...compiler.report import ERROR_KEY, REPORT_KEY
from ...ir.from_qiskit import from_dag
from ...ir.to_qiskit import to_dag
from ...patterns.arguments import checked_tolerance
from ...rewrites import families
from ...rewrites.draft import Draft
from ...rewrites.job import Job
from ...target.cost import T_GATES, Objective, checked_objective
from ...target.machine import check_machine, machine_of
from ...wording import log


class _Resynthesis(TransformationPass):
    """Finds one family's patterns, and replaces them where the whole circuit gains."""

    _family: families.PatternFamily

    def __init__(
        self,
        objective: Objective = "balanced",
        *,
        target: Target | None = None,
        basis_gates: Iterable[str] | None = None,
        qubits_initially_zero: bool = False,
        verify: bool = False,
        tolerance: float | None = None,
    ) -> None:
        """Run the pass before layout. It chooses by estimates, and never permutes qubits.

        Args:
            objective: ``"balanced"`` minimises count times depth; ``"depth"`` and ``"count"``
                minimise that figure first.
            target: The machine. Gates that it runs are left alone, and its couplings guide the
                choice.
            basis_gates: The gates that the machine runs, if there is no target.
            qubits_initially_zero: Qubits start in the zero state, so unused ones are clean
                ancillas.
            verify: Check each replacement with :func:`verify`. A wrong one raises
                ``TranspilerError``.
            tolerance: The most by which the result may differ from the circuit, in operator norm
                and global phase included. The computed bound is
                ``property_set["rucg_error_bound"]``.

        Raises:
            ValueError: The objective is unknown, or the tolerance is negative or not finite.
            TypeError: ``target`` is not a ``Target``, or ``basis_gates`` is not a list of names.
        """
        super().__init__()
        check_machine(target, basis_gates)
        machine = replace(machine_of(target, basis_gates), starts_at_zero=qubits_initially_zero)
        tolerance = None if tolerance is None else checked_tolerance(tolerance)
        self.job = Job(self._family, checked_objective(objective), machine, verify, tolerance)

    def _compile(self, dag: DAGCircuit) -> tuple[Draft, DAGCircuit]:
        """Return the chosen draft, and the DAG to pass on."""
        circuit = from_dag(dag, self.job.machine.fixed)
        draft = draft_circuit(circuit, self.job, EFFORTS[DEFAULT_LEVEL])[0]
        if draft.circuit is circuit:
            return draft, dag
        return draft, to_dag(draft.circuit)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the rewritten circuit, and add to ``property_set["rucg_report"]``."""
        # A pass makes several small objects a gate and keeps them all until it ends. Sweeping
        # them for cycles again and again would take a third of its time, and find none.
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            draft, result = self._compile(dag)
            self.property_set[REPORT_KEY] = [*(self.property_set[REPORT_KEY] or ()), *draft.report]
            if self.job.tolerance is not None:
                self.property_set[ERROR_KEY] = (
                    self.property_set[ERROR_KEY] or 0.0
                ) + draft.circuit.error_bound
            log(draft.circuit.shell, draft.report)
            return result
        finally:
            if was_enabled:
                gc.enable()


class DiagonalSynthesis(_Resynthesis):
    """Resynthesise diagonals, QAOA layers, lookup tables, CX + Rz regions and QFTs."""

    _family = families.DIAGONALS


class MultiplexerSynthesis(_Resynthesis):
    """Resynthesise uniformly controlled gates, whether their blocks commute or not."""

    _family = families.MULTIPLEXERS


class CascadeSynthesis(_Resynthesis):
    """Resynthesise staircases of two-qubit gates and of multiplexers."""

    _family = families.CASCADES


class MultiControlledSynthesis(_Resynthesis):
    """Resynthesise gates with three or more controls, borrowing the qubits that are free."""

    _family = families.MULTI_CONTROLLED


class StatePreparationSynthesis(_Resynthesis):
    """Resynthesise ``StatePreparation`` and ``Initialize`` on qubits known to be clean."""

    _family = families.STATES


class LogicSynthesis(_Resynthesis):
    """Pair Toffolis, wide flips and multiplexers with their inverses, and merge equal phases."""

    _family = families.LOGIC


class RUCGSynthesis(_Resynthesis):
    """Resynthesise every family of pattern, with one plan for the whole circuit.

    What it finds is in ``property_set["rucg_report"]``, as a list of :class:`Rewrite` records.

    Example:
        >>> from qiskit.circuit.library import zz_feature_map
        >>> circuit = zz_feature_map(8, reps=1)
        >>> circuit.count_ops()["cx"], RUCGSynthesis("count")(circuit).count_ops()["cx"]
        (56, 35)
    """

    _family = families.EVERYTHING


class CliffordTSynthesis(RUCGSynthesis):
    """``RUCGSynthesis`` for T count and T depth. With no basis, all Clifford gates are native."""

    def __init__(self, objective: Objective = "balanced", **options: Any) -> None:
        """Put the pass before Qiskit's Clifford+T pass manager, which takes no plugins.

        Args:
            objective: ``"balanced"``, ``"depth"`` or ``"count"``, of T gates.
            options: The other arguments of :class:`RUCGSynthesis`.

        Raises:
            ValueError: The basis is not Clifford+T, or as for :class:`RUCGSynthesis`.
        """
        if options.get("target") is None and options.get("basis_gates") is None:
            options["basis_gates"] = [*get_clifford_gate_names(), "t", "tdg"]
        super().__init__(objective, **options)
        if self.job.machine.model is not T_GATES:
            raise ValueError(f"not a Clifford+T basis: {sorted(self.job.machine.native)}")
