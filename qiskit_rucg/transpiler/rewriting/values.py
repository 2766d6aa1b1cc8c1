"""The step that follows the values on the wires, before the patterns are built and after."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ...logic.rewrite import rewritten
from ...synthesis.cost import rank
from ..choosing.estimates import estimated
from ..job import Draft, Job
from ..report import Rewrite


def with_values(drafts: list[Draft], job: Job, again: Callable[..., list[Draft]]) -> list[Draft]:
    """Add the drafts that values improve; ``again`` builds the patterns in one of them."""
    *planned, original = drafts
    # Values save a small factor, so they cannot catch up with patterns that saved far more.
    outdone = planned and len(original.circuit) > 16 * len(planned[0].circuit)
    found = [] if outdone else _by_values(original, job)
    if planned:
        found += [new for draft in found for new in again(draft, job)[:-1][:1]]
        found += _by_values(planned[0], job)
    if found and planned:
        found.append(planned.pop(0))
        found.sort(key=lambda draft: rank(estimated(draft.circuit, job.machine), job.objective))
    return [*found, *planned, original]


def _by_values(start: Draft, job: Job) -> list[Draft]:
    machine = job.machine
    setting = machine.setting(job.objective, ())
    result = rewritten(start.circuit, machine.kept, setting, machine.prefers_p)
    if result is None:
        return []
    old, new = (estimated(circuit, machine) for circuit in (start.circuit, result.circuit))
    if not machine.model.beats(new, old, job.objective) and (new != old or job.family.opened):
        return []
    check = result.checked(start.circuit) if job.verify else None
    records = [Rewrite(*c.summary(), verification=check) for c in result.changes]
    return [replace(start, circuit=result.circuit, records=[*records, *start.records])]
