"""The step that follows the values on the wires, before the patterns are built and after."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from operator import le

from ..analysis.estimates import estimate_cost
from ..analysis.values.screening import LogicProspect, screen_for_logic
from ..ir.report import Rewrite
from ..rewrites.gate_order import reordered
from ..rewrites.job import Draft, Job
from ..rewrites.reversible_logic.rewrite import Task, versions
from ..target.cost import rank


def with_values(drafts: list[Draft], job: Job, again: Callable[..., list[Draft]]) -> list[Draft]:
    """Add the drafts that values or another order improve; ``again`` builds a draft's patterns."""
    (*planned, original), lead, machine = drafts, drafts[0], job.machine
    if machine.merges:  # the next step prices every draft
        return [*(_by_values(lead, job) if screen_for_logic(lead.circuit) else ()), *drafts]
    cost = cache(lambda draft: estimate_cost(draft.circuit, machine))

    def ranked(found: Iterable[Draft]) -> list[Draft]:
        return sorted(found, key=lambda draft: rank(cost(draft), job.objective))

    def better(new: Iterable[Draft], old: Draft) -> list[Draft]:
        ties = [d for d in new if not job.family.opened and cost(d) == cost(old)]  # to merge only
        return ties + [d for d in new if machine.model.beats(cost(d), cost(old), job.objective)]

    is_open = _is_open(original, lead, job)
    prospect = (
        screen_for_logic(original.circuit) if job.family.opened and is_open else LogicProspect.PAIRS
    )
    # Values first. Patterns hide no parity from folding, so that alone can wait for them.
    is_first = is_open and prospect > (LogicProspect.FOLDING if planned else LogicProspect.NOTHING)
    found = ranked(better(is_pure := _by_values(original, job) if is_first else {}, original))
    if found and is_pure[found[0]] and all(map(le, cost(found[0]), cost(lead))):
        return [*found, *(planned if machine.neighbours else ()), original]  # routing may differ
    # Patterns in what the values left, unless what those built already costs more than the lead.
    built = sum(r.after.gates for d in found[:1] for r in d.records if r.applied and r.after)
    if planned and built and not is_pure[found[0]] and built <= cost(lead).gates:
        found += better(again(found[0], job)[:-1][:1], lead)
    # Values in what the patterns left. One construction has nothing to fold within itself.
    is_lone = (
        sum(record.applied for record in lead.records) == 1 and prospect != LogicProspect.FOLDING
    )
    if planned and prospect and screen_for_logic(lead.circuit) > is_lone:
        found += better(_by_values(lead, job), lead)
    # Patterns in another order.
    if is_open and job.family.opened and (moved := _reordered(original, job)):
        found += better(again(moved, job)[:-1][:1], lead)
    if not found:
        return drafts
    best, *others = ranked(found + planned[:1])
    most = job.budget * rank(cost(best), job.objective)[0]  # routing alone can close such a gap
    others = [d for d in others if machine.neighbours or rank(cost(d), job.objective)[0] <= most]
    return [best, *others, *planned[1:], original]


def _is_open(original: Draft, lead: Draft, job: Job) -> bool:
    """Say whether the original is within the budget, and more than subroutines built whole."""
    whole = (r for r in lead.records if r.applied and r.pattern in ("subroutine", "select"))
    old, new = (draft.circuit.num_nonlocal_gates() for draft in (original, lead))
    rest = len(original.circuit) - sum(record.num_instructions for record in whole)
    return rest > 0 and old <= job.budget * new


def _reordered(start: Draft, job: Job) -> Draft | None:
    past_swaps = job.machine.neighbours is None or job.machine.may_permute
    moved = reordered(start.circuit, job.machine.kept, past_swaps)
    return Draft(moved, [Rewrite("order", (), len(moved), True, "", "commuted")]) if moved else None


def _by_values(start: Draft, job: Job) -> dict[Draft, bool]:
    """Return each version, and whether it is nothing but logic."""
    machine, eager, found = job.machine, not job.family.opened, {}
    setting = machine.setting(job.objective, ())
    task = Task(machine.kept, setting, machine.prefers_p, eager, machine.starts_at_zero)
    for circuit, changes, is_pure, check in versions(start.circuit, task, job.verify):
        records = [Rewrite(*change.summary(), verification=check) for change in changes]
        found[replace(start, circuit=circuit, records=[*records, *start.records])] = is_pure
    return found
