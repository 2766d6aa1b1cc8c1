"""The best circuit for one gate by itself, for the synthesis plugins."""

from __future__ import annotations

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.transpiler import CouplingMap, PassManagerConfig, Target

from ...analysis.readers.matrices import read_matrix
from ...analysis.readers.readings import LocallyDiagonalGate, PatternReading, Reading
from ...compiler.rewrites import drafts_of
from ...compiler.selector import Trial
from ...compiler.stock import stock_pipeline
from ...ir.gate_list import GateList
from ...qiskit_internals import STANDARD_GATES
from ...rewrites.job import Job
from ...rewrites.patterns.families import EVERYTHING
from ...synthesis.candidate import best
from ...synthesis.table import candidates
from ...target.cost import Objective
from ...target.machine import Machine
from ...target.measure import measure_cost


def circuit_for(
    reading: Reading, size: int, objective: Objective, machine: Machine
) -> QuantumCircuit | None:
    """Return the circuit of a gate's reading; ``None`` if it has none."""
    if isinstance(reading, LocallyDiagonalGate):
        reading = PatternReading("diagonal", reading.region(), range(size))
    if not isinstance(reading, PatternReading):
        return None
    setting = machine.setting(objective, reading.order)
    out = GateList(size)
    out.extend(best(candidates(reading.pattern, setting), setting).build(), reading.order)
    return machine.model.named(out).to_circuit(machine.prefers_p)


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
    reading, size = read_matrix(matrix), len(matrix).bit_length() - 1
    if machine.places or not isinstance(reading, LocallyDiagonalGate | PatternReading):
        return circuit_for(reading, size, objective, machine)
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
    stock = stock_pipeline(config, 2)
    trial = Trial(config, job, lambda draft: measure_cost(stock.run(draft.circuit), machine.model))
    winner = trial.winner(drafts_of(circuit, job))
    return winner.circuit if winner.is_rewritten else None
