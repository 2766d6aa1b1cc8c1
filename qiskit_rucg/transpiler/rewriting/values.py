"""The step that follows the values on the wires, before the patterns are built and after."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from operator import le

from ...logic.order import reordered
from ...logic.rewrite import Task, versions
from ...logic.screening import Prospect, prospect_of
from ...machine.estimates import estimated
from ...synthesis.cost import rank
from ..job import Draft, Job
from ..report import Rewrite

_REACH = 4  # about the most that values divide a count by, or multiply the instructions by


def with_values(drafts: list[Draft], job: Job, again: Callable[..., list[Draft]]) -> list[Draft]:
    """Add the drafts that values or another order improve; ``again`` builds a draft's patterns."""
    (*planned, original), lead, machine = drafts, drafts[0], job.machine
    if machine.merges:  # the next step prices every draft
        tried = _by_values(lead, job) if prospect_of(lead.circuit) else ()
        return [*(draft for draft, _ in tried), *drafts]
    cost = cache(lambda draft: estimated(draft.circuit, machine))

    def gains(new: Draft, old: Draft) -> bool:
        is_tie = not job.family.opened and cost(new) == cost(old)  # merging is the own pass's job
        return is_tie or machine.model.beats(cost(new), cost(old), job.objective)

    def order(draft: Draft) -> tuple[int, int]:
        return rank(cost(draft), job.objective)

    def by_patterns(start: Draft) -> list[Draft]:
        return [new for new in again(start, job)[:-1][:1] if gains(new, lead)]

    # Opening the subroutines that were built whole would only undo that work.
    whole = (r for r in lead.records if r.applied and r.pattern in ("subroutine", "select"))
    rest = len(original.circuit) - sum(record.num_instructions for record in whole)
    is_open = len(original.circuit) <= min(_REACH**2 * len(lead.circuit), 2 * rest)
    prospect = prospect_of(original.circuit) if job.family.opened and is_open else Prospect.PAIRS
    # Patterns hide no parity from folding, so where that is all there is, it can wait for them.
    is_first = is_open and prospect > (Prospect.FOLDING if planned else Prospect.NOTHING)
    tried = _by_values(original, job) if is_first else ()
    own = {draft: is_pure for draft, is_pure in tried if gains(draft, original)}
    found = sorted(own, key=order)
    if found and own[found[0]] and all(map(le, cost(found[0]), cost(lead))):
        # Pure logic that is nowhere worse than the patterns: only routing could still favour them.
        return [*found, *(planned if machine.neighbours else ()), original]
    if planned and found and not own[found[0]] and any(map(_is_built, found[0].records)):
        found += by_patterns(found[0]) if cost(found[0]).gates <= _REACH * cost(lead).gates else []
    # One construction has nothing to fold within itself.
    is_lone = sum(record.applied for record in lead.records) == 1 and prospect != Prospect.FOLDING
    if planned and prospect and prospect_of(lead.circuit) > is_lone:
        found += [new for new, _ in _by_values(lead, job) if gains(new, lead)]
    free = machine.neighbours is None or machine.may_permute
    if is_open and job.family.opened and (moved := reordered(original.circuit, machine.kept, free)):
        found += by_patterns(Draft(moved, [Rewrite("order", (), len(moved), True, "", "commuted")]))
    found = sorted(found + planned[:1], key=order)[:3] if found else []
    return [*found, *(draft for draft in planned if draft not in found), original]


def _is_built(record: Rewrite) -> bool:
    return record.applied and record.after is not None


def _by_values(start: Draft, job: Job) -> Iterator[tuple[Draft, bool]]:
    machine, setting = job.machine, job.machine.setting(job.objective, ())
    task = Task(
        machine.kept, setting, machine.prefers_p, not job.family.opened, machine.starts_at_zero
    )
    for circuit, changes, is_pure, check in versions(start.circuit, task, job.verify):
        records = [Rewrite(*change.summary(), verification=check) for change in changes]
        yield replace(start, circuit=circuit, records=[*records, *start.records]), is_pure
