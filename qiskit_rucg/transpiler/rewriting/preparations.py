"""The step that rebuilds state preparations whose whole matrix counts.

It changes a preparation and its inverse together, so it makes a draft, not a site. Tables stay
whole gates in it, and get their networks and ancillas from the patterns.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit.library import DiagonalGate, StatePreparation, UCPauliRotGate
from qiskit.exceptions import QiskitError
from qiskit.transpiler import TranspilerError

from ...algebra.limits import ZERO
from ...detection.finding.preparations import Passage, find_passages
from ...detection.ops import Match, Op, ops_of
from ...detection.reading.composites import hold_subroutine, opened
from ...detection.reading.gates import read_all
from ...machine.estimates import block, estimated
from ...patterns.forms import table_polynomial
from ...patterns.shapes import Cliffords
from ...synthesis.candidate import Candidate, built, routed
from ...synthesis.cost import Cost, rank
from ...synthesis.diagonals.candidates import polynomial_gates
from ...synthesis.gate_list import GateList
from ...synthesis.parts import lending
from ...synthesis.states.chains import Chain, Stage, chain_of, stages
from ...verification.verify import verify
from ..choosing.options import Option, Site
from ..job import Draft, Job
from ..report import Rewrite
from .ancillas import AncillaPool
from .emission import Writer

_EXACT = 1e-8


def with_chains(drafts: list[Draft], job: Job, again: Callable[..., list[Draft]]) -> list[Draft]:
    """Add the drafts with such preparations rebuilt; ``again`` builds a draft's patterns."""
    machine, circuit = job.machine, drafts[-1].circuit
    if "state" not in job.family.singles or not any(map(_keeps_a_matrix, drafts[-1].records)):
        return drafts
    ops = ops_of(circuit.data, {qubit: i for i, qubit in enumerate(circuit.qubits)}, fuse=True)
    ops = opened(ops, machine.kept, lambda op: hold_subroutine(op, machine.kept))
    read_all(ops, machine.kept)
    pool, clean = AncillaPool(ops, circuit.num_qubits, machine.starts_at_zero), set()
    for op in ops:
        clean |= {op} if pool.are_clean(op.wires) else set()
        pool.step(op)
    lead, records = estimated(drafts[0].circuit, machine), []
    parts: dict[Op, QuantumCircuit] = {}
    spare = len(pool.lend((), circuit.num_qubits, 0)[0])
    for passage in find_passages(ops, circuit.num_qubits):
        if found := _Rebuilder(job, lead, spare).rebuilt(passage, passage.first in clean):
            parts |= found[0]
            records.append(found[1])
    if not parts:
        return drafts
    start = _spliced(circuit, ops, parts, job)
    if job.verify:
        zeros = range(circuit.num_qubits if machine.starts_at_zero else 0)
        result = verify(circuit, start, clean_qubits=zeros, atol=_EXACT)
        if result.status == "different":
            raise TranspilerError(f"a rebuilt state preparation is wrong by {result.error:.2g}")
        records = [replace(record, verification=result) for record in records]
    found_drafts = again(Draft(start, records), job)
    new = found_drafts[:-1] or found_drafts
    if machine.model.beats(estimated(new[0].circuit, machine), lead, job.objective):
        return [*new, *drafts]
    return drafts


def _keeps_a_matrix(record: Rewrite) -> bool:
    return record.pattern == "inverse state" or (record.pattern == "state" and not record.applied)


class _Rebuilder:
    """Chooses each multiplexer's gates by what they add to a circuit of cost ``whole``."""

    def __init__(self, job: Job, whole: Cost, spare: int) -> None:
        self._job, self._whole = job, whole
        self._setting = lending(job.machine.setting(job.objective, ()), spare)

    def _cost(self, *candidates: Candidate) -> Cost:
        costs = [self._job.machine.model.of(candidate) for candidate in candidates]
        if self._setting.degree is not None:
            costs = list(map(routed, costs))
        return Cost(sum(cost.gates for cost in costs), sum(cost.depth for cost in costs))

    def _rank(self, *candidates: Candidate) -> tuple[int, int]:
        gates, depth = self._cost(*candidates)
        return rank(Cost(self._whole.gates + gates, self._whole.depth + depth), self._job.objective)

    def rebuilt(
        self, passage: Passage, is_clean: bool
    ) -> tuple[dict[Op, QuantumCircuit], Rewrite] | None:
        """Return a circuit for each gate to replace, and the record; ``None`` if none gains."""
        gate, first, last, reflections = passage
        if is_clean and last is None:
            return None
        amplitudes, size = np.array(gate.params, complex), gate.num_qubits
        if (chain := _chain(gate)) is None:
            return None
        # From zero, only the state's own basis states reach the inverse.
        reached = np.flatnonzero(np.abs(amplitudes) > (ZERO if is_clean else -1))
        chosen, owed = [], np.zeros(len(amplitudes))
        for wire, blocks in enumerate(chain.levels):
            options = stages(blocks, np.unique(reached >> wire + 1), self._setting)
            chosen.append(min(options, key=lambda stage: self._rank(stage.candidate)))
            owed += np.repeat(chosen[-1].owed, 1 << wire)
        paid = [stage.candidate for stage in chosen]
        if is_alone := first is None or last is None:
            paid.append(built("", polynomial_gates(table_polynomial(owed), self._setting)))
        if not self._rank(*paid) < self._rank(written := built("", chain.written)):
            return None
        inverse = _circuit(chosen, owed if is_alone else None)
        moved = StatePreparation(amplitudes * np.exp(1j * owed))
        parts = {} if last is None else {last: inverse}
        if first is not None:
            parts[first] = _alone(moved) if is_clean else inverse.inverse()
        for match in reflections:
            parts |= {match.ops[0]: _alone(moved.inverse()), match.ops[-1]: _alone(moved)}
        method = " + ".join(dict.fromkeys(s.candidate.method for s in chosen if s.candidate.links))
        after = Cost(*map(sum, zip(*(candidate.cost for candidate in paid), strict=True)))
        wires = next(iter(parts)).wires[:size]
        record = Rewrite("inverse state" if last else "state", wires, len(parts), True)
        return parts, replace(record, method=method or "ladder", before=written.cost, after=after)


def _chain(gate: StatePreparation) -> Chain | None:
    try:
        written = gate.definition
        return chain_of(written if gate.name == "state_preparation_dg" else written.inverse())
    except QiskitError:  # near special blocks, Qiskit finds its own gates not unitary
        return None


def _alone(gate: Operation) -> QuantumCircuit:
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def _circuit(chosen: Sequence[Stage], owed: np.ndarray | None) -> QuantumCircuit:
    circuit = QuantumCircuit(len(chosen))
    if owed is not None:
        circuit.append(DiagonalGate(np.exp(1j * owed)), circuit.qubits)
    for wire, stage in enumerate(chosen):
        qubits = circuit.qubits[wire:]
        if not stage.rotations:
            circuit.global_phase += stage.candidate.gates.write(circuit, qubits)
        for axis, angles in stage.rotations:
            if np.ptp(angles):
                circuit.append(UCPauliRotGate(angles.tolist(), axis.upper()), qubits)
            else:
                (circuit.ry if axis == "y" else circuit.rz)(angles[0], qubits[0])
    return circuit


def _spliced(
    circuit: QuantumCircuit, ops: Sequence[Op], parts: dict[Op, QuantumCircuit], job: Job
) -> QuantumCircuit:
    """Put each part after a site that leaves only its phase, and so opens the composites around."""
    numbers = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    new: list[Op] = []
    sites = []
    for op in ops:
        if op not in parts:
            new.append(op)
            continue
        site, phase = Site(Match("state", [op], op.wires, Cliffords(()))), GateList(0)
        phase.phases.append(float(parts[op].global_phase))
        free = Cost(0, 0)
        site.options = [Option("", op.wires, free, block((), free), True, built("", phase))] * 2
        sites.append(site)
        qubits = dict(zip(parts[op].qubits, (circuit.qubits[w] for w in op.wires), strict=True))
        placed = (step.replace(qubits=[qubits[q] for q in step.qubits]) for step in parts[op].data)
        new += [site, *ops_of(placed, numbers)]
    writer = Writer(Draft(circuit), new, sites, [], replace(job, verify=False))
    return writer.draft((1,) * len(sites)).circuit
