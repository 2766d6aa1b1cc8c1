"""The best circuit for one gate by itself, for the synthesis plugins."""

from __future__ import annotations

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit, SessionEquivalenceLibrary
from qiskit.circuit.library import DiagonalGate, UCPauliRotGate, UnitaryGate
from qiskit.passmanager import PropertySet
from qiskit.transpiler import CouplingMap, PassManagerConfig, Target
from qiskit.transpiler.passes import BasisTranslator, Optimize1qGatesDecomposition

from ...analysis.readers.matrices import read_matrix
from ...analysis.readers.meanings import LocallyDiagonalGate, Meaning, WholePattern
from ...compiler.compilation import select_draft
from ...compiler.effort import DEFAULT_LEVEL
from ...compiler.guards import guard_against_rounding
from ...compiler.stages import stages_of
from ...compiler.stock import stock_pipeline
from ...compiler.trials import Failure, TrialRunner, attempt
from ...ir.from_qiskit import from_qiskit
from ...ir.gate_list import GateList
from ...ir.to_qiskit import to_qiskit
from ...qiskit_internals import STANDARD_GATES, is_under_modifier
from ...rewrites.families import EVERYTHING
from ...rewrites.job import Job
from ...synthesis.candidate import choose_best
from ...synthesis.table import list_candidates
from ...target.cost import Objective
from ...target.machine import Machine
from ...target.rounding import DROPPED_ALONE


def hand_to_qiskit(
    circuit: QuantumCircuit | None, gate: Operation, machine: Machine
) -> QuantumCircuit | None:
    """Return a gate's circuit in a form that Qiskit can translate, or ``None`` if there is none.

    Qiskit then rounds no more of it than of its own circuit.
    """
    if circuit is None:
        return None
    has_same_terms = isinstance(gate, DiagonalGate | UCPauliRotGate)
    guarded = guard_against_rounding(circuit, DROPPED_ALONE if has_same_terms else 0.0)
    is_refused = len(guarded) > len(circuit) and is_under_modifier()
    return None if is_refused else make_translatable(guarded, machine)


def make_translatable(circuit: QuantumCircuit, machine: Machine) -> QuantumCircuit | None:
    """Return the circuit with one-qubit gates that Qiskit has rules for; ``None`` if it has none.

    A basis of Rz and Ry takes them by Euler angles. One of real gates cannot take them at all.
    """
    if not machine.lacks_one_qubit_rules:
        return circuit
    circuit = Optimize1qGatesDecomposition(machine.native)(circuit)
    translator = BasisTranslator(SessionEquivalenceLibrary, sorted(machine.native))
    return None if isinstance(attempt(lambda: translator(circuit)), Failure) else circuit


def circuit_for(
    meaning: Meaning, size: int, objective: Objective, machine: Machine
) -> QuantumCircuit | None:
    """Return the circuit of a gate's meaning; ``None`` if it has none."""
    if isinstance(meaning, LocallyDiagonalGate):
        meaning = WholePattern("diagonal", meaning.region(), range(size))
    if not isinstance(meaning, WholePattern):
        return None
    setting = machine.setting(objective, meaning.order)
    out = GateList(size)
    out.extend(
        choose_best(list_candidates(meaning.pattern, setting), setting).build(), meaning.order
    )
    return machine.model.for_qiskit(out).to_circuit(machine.native)


def circuit_for_matrix(
    matrix: np.ndarray,
    objective: Objective,
    machine: Machine,
    target: Target | None,
    coupling_map: CouplingMap | None,
) -> QuantumCircuit | None:
    """Return the circuit of a matrix that has a structure; ``None`` to leave it to Qiskit.

    Unless its qubits have places, it must beat Qiskit's own when each is compiled alone.
    """
    meaning, size = read_matrix(matrix), len(matrix).bit_length() - 1
    if machine.places or not isinstance(meaning, LocallyDiagonalGate | WholePattern):
        return circuit_for(meaning, size, objective, machine)
    circuit, job = QuantumCircuit(size), Job(EVERYTHING, objective, machine)
    circuit.append(UnitaryGate(matrix, check_input=False), circuit.qubits)
    basis = sorted(machine.native.intersection(STANDARD_GATES))
    config = PassManagerConfig(
        basis_gates=sorted(machine.native) if target else basis or None,
        coupling_map=coupling_map,
        target=target or Target.from_configuration(basis, None, coupling_map),
        approximation_degree=1.0,
        seed_transpiler=0,
        qubits_initially_zero=False,
    )
    original = from_qiskit(circuit, machine.fixed)
    stages = stages_of(stock_pipeline(config, DEFAULT_LEVEL))
    runner = TrialRunner(stages, config, DEFAULT_LEVEL, job, PropertySet(), rounded=original)
    draft = select_draft(original, runner)
    return None if draft.circuit is original else to_qiskit(draft.circuit)
