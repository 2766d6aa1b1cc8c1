"""Writing a plan out as a circuit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from qiskit.circuit import QuantumCircuit

from ...algebra.angles import Angle, sum_angles, to_angle, to_parameter
from ...analysis.ops import Composite, Op, contract_groups
from ...ir.report import NOT_BETTER, Rewrite, mark_as_unapplied, site_record
from ...qiskit_internals import STANDARD_GATES, appender
from ...synthesis.candidate import Candidate
from ..checking import check
from ..job import Draft, Job
from .options import Site, SiteOption
from .planner import Plan, without_each_group


class Writer:
    """Writes any plan for the sites among a circuit's operations."""

    def __init__(
        self, start: Draft, ops: list[Op], sites: list[Site], declined: list[Rewrite], job: Job
    ) -> None:
        self._start, self._ops, self._sites = start, ops, sites
        self._declined, self._job = declined, job

    def draft(self, plan: Plan) -> Draft:
        """Return the circuit with the plan's option in each site."""
        chosen = {site: site.options[k] for site, k in zip(self._sites, plan, strict=True) if k}
        start = self._start
        return Draft(
            _emit(start.circuit, self._ops, chosen, self._job.machine.prefers_p),
            self.records(plan),
            start.permutes or any(option.permutes for option in chosen.values()),
            start.rounding + sum(site.rounding for site in chosen),
            lambda: map(self.draft, without_each_group(self._sites, plan)),
        )

    def records(self, plan: Plan) -> list[Rewrite]:
        """Return the report for a plan."""
        records = [record for record in self._start.records if record.applied]
        for site, k in zip(self._sites, plan, strict=True):
            if site.inner:
                records += site.inner if k else mark_as_unapplied(site.inner, NOT_BETTER)
                continue
            record = site_record(site, k, NOT_BETTER)
            checked = k and self._job.verify
            records.append(replace(record, verification=check(site, k)) if checked else record)
        return records + self._declined


def _emit(
    shell: QuantumCircuit, ops: Sequence[Op], chosen: Mapping[Site, SiteOption], as_p: bool
) -> QuantumCircuit:
    """Return a copy of the shell with the operations, and the chosen options in their sites."""
    flat: list[Op] = []
    stand_ins: dict[Op, SiteOption] = {}
    touched: dict[Composite, None] = {}
    for op in ops:
        if type(op) is Op and not op.parts:
            flat.append(op)
        elif isinstance(op, Site) and op in chosen:
            stand_in = Op(chosen[op].wires)
            stand_in.span += op.span[len(op.wires) :]
            stand_in.instruction = op.parts[0].instruction
            stand_ins[stand_in] = chosen[op]
            flat.append(stand_in)
            for parent in filter(None, {leaf.parent: None for leaf in op.leaves()}):
                touched |= dict.fromkeys(parent.lineage())
        else:
            flat += op.leaves()
    for parent in filter(None, {op.parent: None for op in flat}):
        for composite in filter(_is_namesake, parent.lineage()):
            touched |= dict.fromkeys(composite.lineage())
    circuit = shell.copy_empty_like()
    append, qubits = appender(circuit), circuit.qubits
    phases: list[Angle] = []
    for op in _closed_again(flat, touched):
        option = stand_ins.get(op)
        if option is None:
            if op.instruction is not None:
                append(op.instruction if op.parent is None else op.placed(qubits))
        elif isinstance(option.replacement, Candidate):
            gates = option.replacement.gates
            phases.append(gates.write(circuit, [qubits[wire] for wire in option.wires], as_p))
        elif op.instruction is not None:
            append(op.instruction.replace(operation=option.replacement))
    phases += [composite.phase for composite in touched]
    if phases:
        circuit.global_phase = to_parameter(sum_angles([to_angle(shell.global_phase), *phases]))
    return circuit


def _is_namesake(composite: Composite) -> bool:
    """Qiskit would build such a gate by its name, and we have read its kin by their definitions."""
    instruction = composite.op.instruction
    return instruction is not None and instruction.name in STANDARD_GATES


def _closed_again(flat: list[Op], touched: dict[Composite, None]) -> list[Op]:
    """Put back each composite in which nothing was rewritten.

    One that a rewritten region reaches around cannot be closed; it joins ``touched``.
    """
    while True:
        outermost: dict[Composite, Composite | None] = {}
        members = defaultdict(list)
        for op in flat:
            if op.parent is not None:
                if op.parent not in outermost:
                    closed = [c for c in op.parent.lineage() if c not in touched]
                    outermost[op.parent] = closed[-1] if closed else None
                if (composite := outermost[op.parent]) is not None:
                    members[composite].append(op)
        order = contract_groups(flat, [(composite.op, own) for composite, own in members.items()])
        done = set(order)
        stalled = [composite for composite in members if composite.op not in done]
        if not stalled:
            return order
        touched |= dict.fromkeys(stalled)
