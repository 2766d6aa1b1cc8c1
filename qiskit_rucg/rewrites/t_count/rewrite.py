"""The step that saves T gates over the whole circuit, after the patterns are built."""

from __future__ import annotations

from dataclasses import replace

from qiskit.transpiler import TranspilerError

from ...analysis.lowering import written
from ...ir.report import Rewrite
from ...verification.verify import verify
from ..job import Draft, Job
from .choice import Version, best_versions


def with_fewer_t_gates(drafts: list[Draft], job: Job) -> list[Draft]:
    """Return the best that can be made of the drafts, and the last of them as it is."""
    circuits, machine = [draft.circuit for draft in drafts], job.machine
    found = best_versions(circuits, job.objective, machine.kept, machine.starts_at_zero)
    made = [(_draft(drafts[old.source], old, new, job), new.cost) for old, new in found]
    return [*(replace(d, spare=cost) if i else d for i, (d, cost) in enumerate(made)), drafts[-1]]


def _draft(start: Draft, old: Version, new: Version, job: Job) -> Draft:
    if not new.method:
        return start
    circuit, result = written(new.spelling, start.circuit), None
    if job.verify:
        zero = job.machine.starts_at_zero
        result = verify(start.circuit, circuit, qubits_initially_zero=zero, atol=1e-8)
        if result.status == "different":
            raise TranspilerError(f"the {new.method!r} rotations are wrong by {result.error:.2g}")
    own, ancillas = (tuple(sorted(w)) for w in (old.wires(), new.wires() - old.wires()))
    costs = old.two_qubit(), new.two_qubit()
    record = Rewrite("rotations", own, len(start.circuit), True, "", new.method, *costs, ancillas)
    record = replace(record, t_before=old.cost, t_after=new.cost, verification=result)
    return replace(start, circuit=circuit, records=[*start.records, record], variants=tuple)
