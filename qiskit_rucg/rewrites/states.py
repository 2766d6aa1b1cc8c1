"""The step that rebuilds state preparations whose whole matrix counts.

It changes a preparation and its inverse together, so it makes a draft, not a site.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..analysis.ancillas import AncillaPool
from ..analysis.estimates import estimate_cost, solid_footprint
from ..analysis.finders.preparations import find_preparation_pairs
from ..analysis.ops import Match, Op, ops_of
from ..analysis.readers.composites import hold_subroutine, open_composites
from ..analysis.readers.gates import read_all
from ..ir.gate_list import GateList
from ..ir.report import Rewrite
from ..patterns.shapes import Cliffords
from ..synthesis.candidate import built
from ..synthesis.parts import lending
from ..synthesis.states.undoing import rebuild_inverse_preparation
from ..verification.verify import verify
from .job import Draft, Job
from .patterns.emission import Writer
from .patterns.options import Site, SiteOption

_EXACT = 1e-8


def with_chains(drafts: list[Draft], job: Job, again: Callable[..., list[Draft]]) -> list[Draft]:
    """Add the drafts with such preparations rebuilt; ``again`` builds a draft's patterns."""
    machine, circuit, size = job.machine, drafts[-1].circuit, drafts[-1].circuit.num_qubits
    kept = {record.pattern for record in drafts[0].records if not record.applied}
    if "state" not in job.family.singles or kept.isdisjoint(("state", "inverse state")):
        return drafts
    ops = ops_of(circuit.data, {qubit: i for i, qubit in enumerate(circuit.qubits)}, fuse=True)
    ops = open_composites(ops, machine.kept, lambda op: hold_subroutine(op, machine.kept))
    read_all(ops, machine.kept)
    pool, clean = AncillaPool(ops, size, machine.starts_at_zero), set()
    for op in ops:
        clean |= {op} if pool.are_clean(op.wires) else set()
        pool.step(op)
    setting = lending(machine.setting(job.objective, ()), len(pool.lend((), size, 0)[0]))
    lead, records = estimate_cost(drafts[0].circuit, machine), []
    parts: dict[Op, QuantumCircuit] = {}
    for passage in find_preparation_pairs(ops, size):
        gate, first, last, _ = passage
        if first in clean and last is None:
            continue
        new = rebuild_inverse_preparation(
            gate, setting, lead, from_zero=first in clean, exact=not (first and last)
        )
        if new is not None:
            parts |= (own := passage.replaced(new.circuit, new.state, first in clean))
            kind, wires = "inverse state" if last else "state", next(iter(own)).wires
            records.append(Rewrite(kind, wires, len(own), True, "", *new[2:]))
    if not parts:
        return drafts
    start = _spliced(circuit, ops, parts, job)
    if job.verify:
        check = verify(
            circuit, start, clean_qubits=range(size * machine.starts_at_zero), atol=_EXACT
        )
        if check.status == "different":
            raise TranspilerError(f"a rebuilt state preparation is wrong by {check.error:.2g}")
        records = [replace(record, verification=check) for record in records]
    found = again(Draft(start, records), job)
    gains = machine.model.beats(estimate_cost(found[0].circuit, machine), lead, job.objective)
    return [*(found[:-1] or found), *drafts] if gains else drafts


def _spliced(
    circuit: QuantumCircuit, ops: Sequence[Op], parts: dict[Op, QuantumCircuit], job: Job
) -> QuantumCircuit:
    """Put each part after a site that leaves only its phase, and so opens the composites around."""
    numbers = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    new: list[Op] = []
    for op in ops:
        if op not in parts:
            new.append(op)
            continue
        site, phase = Site(Match("state", [op], op.wires, Cliffords(()))), built("", GateList(0))
        phase.gates.phases.append(float(parts[op].global_phase))
        site.options = [
            SiteOption("", op.wires, phase.cost, solid_footprint((), phase.cost), True, phase)
        ] * 2
        new += [site, *ops_of(circuit.copy_empty_like().compose(parts[op], op.wires).data, numbers)]
    sites = [op for op in new if isinstance(op, Site)]
    writer = Writer(Draft(circuit), new, sites, [], replace(job, verify=False))
    return writer.draft((1,) * len(sites)).circuit
