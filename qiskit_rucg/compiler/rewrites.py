"""The order of work under every pass. docs/architecture.md describes each step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qiskit.circuit import QuantumCircuit

from ..ir.report import Rewrite
from ..rewrites.job import Draft, Job
from ..rewrites.patterns.emission import Writer
from ..rewrites.patterns.families import EVERYTHING
from ..rewrites.patterns.planner import Planner
from ..rewrites.patterns.sites import SiteFinder
from ..rewrites.states import with_chains
from ..rewrites.swaps import with_swaps
from ..rewrites.t_count.rewrite import with_fewer_t_gates
from ..target.cost import T_GATES
from .values import with_values


def drafts_of(circuit: QuantumCircuit, job: Job) -> list[Draft]:
    """Return the ways to write a circuit: the likeliest to win first, and the original last."""
    if job.machine.bounded_rzz and not circuit.num_parameters:  # Qiskit folds numbers into range
        job = replace(job, machine=replace(job.machine, bounded_rzz=False))
    if job.machine.model is T_GATES and job.family == EVERYTHING:
        job = replace(job, machine=replace(job.machine, merges=True))
    drafts = by_patterns(Draft(circuit), job)
    drafts = with_chains(drafts, job, by_patterns)
    drafts = with_values(drafts, job, by_patterns) if job.family.values else drafts
    drafts = [*_relabelled(drafts), *drafts] if job.machine.may_permute else drafts
    return with_fewer_t_gates(drafts, job) if job.machine.merges else drafts


def _relabelled(drafts: list[Draft]) -> Iterator[Draft]:
    """Yield the first draft that permutes, or else the first, with its three-CX swaps absorbed."""
    draft = next((draft for draft in drafts if draft.permutes), drafts[0])
    circuit, count = with_swaps(draft.circuit)
    if count:
        records = [*draft.records, Rewrite("swaps", (), 3 * count, True, method="relabelled")]
        yield Draft(circuit, records, True, draft.rounding)


def by_patterns(start: Draft, job: Job) -> list[Draft]:
    """Return a draft for each good plan, and last the circuit of ``start`` with what was found."""
    finder = SiteFinder(start.circuit.num_qubits, job, drafts_of)
    ops = finder.read(start.circuit)
    ops = finder.fold(ops)
    ops = finder.find(ops)
    ops = finder.lend_ancillas(ops)
    planner = Planner(ops, start.circuit.num_qubits, job.machine, job.objective)
    writer = Writer(start, ops, planner.sites, finder.declined, job)
    written = [writer.draft(plan) for plan in planner.plans() if any(plan)]
    return [*written, replace(start, records=writer.records(planner.written))]
