"""The steps of the pattern rewrite: read, find, plan, and write each plan out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from qiskit.circuit import QuantumCircuit

from ...analysis.ops import nonstandard
from ...ir.circuit import Circuit
from ...ir.gates import relabel_entries
from ...ir.reasons import NOT_BETTER
from ...ir.report import Rewrite
from ..checking import check_replacement
from ..draft import Draft
from ..job import Job
from ..splicing import splice
from .error_budget import share_budget
from .options import Site, site_record
from .planner import Planner, SitePlan, without_each_group
from .sites import SiteFinder


def resynthesize_patterns(source: Draft, job: Job) -> Iterator[Draft]:
    """Yield the circuit of each good plan, the likeliest to win first.

    The last is the circuit as it was, with a report of what was found in it.
    """
    circuit = source.circuit
    job = replace(job, spent=circuit.error_bound)
    finder = SiteFinder(circuit, job)
    ops = finder.lend_ancillas(finder.find(finder.fold(finder.read())))
    if job.budget:
        share_budget([op for op in nonstandard(ops) if isinstance(op, Site)], job.budget, job)
    planner = Planner(ops, circuit.num_qubits, job.machine, job.objective)

    def report(plan: SitePlan) -> list[Rewrite]:
        found = [_record(site, k, job) for site, k in zip(planner.sites, plan, strict=True)]
        return [*source.applied, *found, *finder.declined]

    def write(plan: SitePlan) -> Draft:
        chosen = {site: site.options[k] for site, k in zip(planner.sites, plan, strict=True) if k}
        written = circuit.rewritten(
            *splice(circuit, ops, {site: option.write() for site, option in chosen.items()}),
            permutes=circuit.permutes or any(option.permutes for option in chosen.values()),
            error_bound=circuit.error_bound + sum(option.error for option in chosen.values()),
        )
        return Draft(written, report(plan))

    def write_fallbacks(plan: SitePlan) -> Iterator[Draft]:
        return map(write, without_each_group(planner.sites, plan))

    for plan in filter(any, planner.plans()):
        yield replace(write(plan), fallbacks=partial(write_fallbacks, plan))
    yield replace(source, report=report(planner.written), wanted_ancillas=[*finder.wanted.values()])


def _record(site: Site, choice: int, job: Job) -> Rewrite:
    """Return the record of a site with one of its options, checked if the job asks for that."""
    record = site_record(site, choice, NOT_BETTER)
    if not (choice and job.verify):
        return record
    option = site.options[choice]
    assert option.candidate is not None
    local = {wire: i for i, wire in enumerate(option.wires)}
    entries = relabel_entries(site.entries(), local)
    old = Circuit(QuantumCircuit(len(local)), entries)
    new = old.rewritten(*option.candidate.gates.placed(range(len(local))), error_bound=option.error)
    name = f"the {option.method!r} circuit for the {site.kind} on qubits {site.wires}"
    clean = [local[wire] for wire in option.wires if wire in site.clean]
    return replace(record, verification=check_replacement(old, new, clean, name))
