"""The step that follows the values on the wires, before the patterns are built and after."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from ...logic.order import reordered
from ...logic.rewrite import versions
from ...synthesis.cost import Cost, rank
from ..choosing.estimates import estimated
from ..job import Draft, Job
from ..report import Rewrite

_OUTDONE = 16  # values save a small factor: no match for patterns that leave 1/16 of the gates


def with_values(drafts: list[Draft], job: Job, again: Callable[..., list[Draft]]) -> list[Draft]:
    """Add the drafts that values or another order improve; ``again`` builds a draft's patterns."""
    *planned, original = drafts
    machine, lead = job.machine, drafts[0]
    cost = cache(lambda draft: estimated(draft.circuit, machine))
    found = [*_by_values(lead, job, cost)] if planned else []
    if len(original.circuit) <= _OUTDONE * len(lead.circuit):
        own = sorted(_by_values(original, job, cost), key=lambda d: rank(cost(d), job.objective))
        found += own + (again(own[0], job)[:-1][:1] if own and planned else [])
        free = machine.neighbours is None or machine.may_permute
        if job.family.opened and (moved := reordered(original.circuit, machine.kept, free)):
            record = Rewrite("order", (), len(moved), True, method="commuted")
            first = again(Draft(moved, [record]), job)[:-1][:1]
            found += [d for d in first if machine.model.beats(cost(d), cost(lead), job.objective)]
    if found:
        found = sorted(found + planned[:1], key=lambda draft: rank(cost(draft), job.objective))
    return [*found[:3], *(d for d in planned if d not in found[:3]), original]


def _by_values(start: Draft, job: Job, cost: Callable[[Draft], Cost]) -> Iterator[Draft]:
    machine, setting = job.machine, job.machine.setting(job.objective, ())
    for result in versions(start.circuit, machine.kept, setting, machine.prefers_p):
        check = result.checked(start.circuit) if job.verify else None
        records = [Rewrite(*change.summary(), verification=check) for change in result.changes]
        new = replace(start, circuit=result.circuit, records=[*records, *start.records])
        is_enough = not job.family.opened and cost(new) == cost(start)  # the own pass merges anyway
        if is_enough or machine.model.beats(cost(new), cost(start), job.objective):
            yield new
