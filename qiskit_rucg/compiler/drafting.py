"""Running the list of rewrites on a circuit, and on its control-flow bodies."""

from __future__ import annotations

from dataclasses import replace

from ..ir.bodies import map_bodies
from ..ir.circuit import Circuit
from ..ir.reasons import NOT_BETTER
from ..ir.report import mark_as_unapplied
from ..rewrites.checking import check_replacement
from ..rewrites.job import Job
from .drafts import DraftEntry, Drafts
from .effort import Effort
from .rewrites import STEPS, RewriteStep
from .selector import is_expected_to_gain, shortlist


def draft_circuit(circuit: Circuit, job: Job, effort: Effort) -> list[Circuit]:
    """Return the ways to write a circuit: the likeliest to win first, and the original last."""
    # A body may run often, and on any state.
    inner = replace(job, machine=job.machine.for_bodies(), tolerance=None, keeps_state_only=False)
    new_bodies = map_bodies(circuit, lambda body: draft_circuit(body, inner, effort)[0])
    drafts = Drafts(
        circuit, circuit, replace(job, machine=job.machine.for_circuit(circuit)), effort
    )
    if new_bodies.entries is not circuit.entries and is_expected_to_gain(
        new_bodies, circuit, drafts
    ):
        drafts.start = replace(new_bodies, report=[r for r in new_bodies.report if r.applied])
        drafts.entries.append(DraftEntry("bodies", drafts.start, True))
    for step in STEPS:
        for source in list(step.inputs(drafts)):
            _run(step, source, drafts)
    in_bodies = new_bodies.report
    if not drafts.is_contender(new_bodies):
        in_bodies = mark_as_unapplied(in_bodies, NOT_BETTER)
    left = [record for record in in_bodies if not record.applied]
    return [replace(c, report=[*c.report, *left]) for c in (*shortlist(drafts), drafts.original)]


def _run(step: RewriteStep, source: Circuit, drafts: Drafts) -> None:
    """Add what one step makes of one circuit."""
    count = 0
    for circuit in step.rewrite(source, drafts.job):
        if circuit.entries is source.entries:
            _keep_report(circuit, drafts)
            continue
        if drafts.job.verify:
            circuit = _verify_new_records(source, circuit, drafts.job)
        is_planned = step.role == "planned"
        gains = step.role == "estimated" and is_expected_to_gain(circuit, source, drafts)
        if step.role == "simplifying":
            drafts.start, gains = circuit, True
        drafts.entries.append(
            DraftEntry(step.name, circuit, is_planned or gains, is_planned and count > 0)
        )
        count += 1


def _keep_report(circuit: Circuit, drafts: Drafts) -> None:
    """Put a circuit in the place of the same one with a shorter report."""
    if circuit.entries is drafts.start.entries:
        drafts.start = circuit
    if circuit.entries is drafts.original.entries:
        drafts.original = circuit
    for place, entry in enumerate(drafts.entries):
        if circuit.entries is entry.circuit.entries:
            drafts.entries[place] = entry._replace(circuit=circuit)


def _verify_new_records(source: Circuit, circuit: Circuit, job: Job) -> Circuit:
    """Compare the whole circuits, for the changes that are not exact each by itself."""
    unchecked = [r for r in circuit.report if r.applied and r.verification is None]
    if not unchecked:
        return circuit
    clean = range(circuit.num_qubits * job.machine.starts_at_zero)
    name = f"the {unchecked[0].method!r} circuit for the {unchecked[0].pattern}"
    verdict = check_replacement(source, circuit, clean, name)
    report = [replace(r, verification=verdict) if r in unchecked else r for r in circuit.report]
    return replace(circuit, report=report)
