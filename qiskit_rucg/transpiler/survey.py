"""From instructions to sites: the one way through, under every pass."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from qiskit.circuit import BoxOp, CircuitInstruction, QuantumCircuit

from ..detection.block_staircases import is_wide_block
from ..detection.composites import opened
from ..detection.gates import read_all
from ..detection.ops import Match, Op, contracted, joins_three_wires, nonstandard, ops_of
from ..detection.pairs import fold_pairs
from ..detection.phase_regions import find_phase_regions
from ..detection.readings import Unreadable, Whole
from ..detection.runs import find_controlled_runs
from ..detection.staircases import find_staircases
from ..detection.templates import fold_rotations, may_hold_rotations
from ..patterns.shapes import Cliffords
from ..qiskit_internals import appender
from ..synthesis.cost import Cost, Objective
from .emission import emit
from .estimates import block
from .excerpts import excerpt
from .families import CASCADES, Family, Finder
from .machine import Machine
from .planning import Plan, Planner
from .report import Rewrite, site_record
from .sites import Option, Site
from .spares import Spares
from .traffic import Traffic
from .triage import LEAST_GAIN, is_barren, is_full, is_generic, unpromising

_BORROWS = "multi-controlled"


class Survey:
    """A circuit as operations and sites, from which any plan can be written out.

    Args:
        shell: An empty circuit with the bits, variables and global phase of the original.
        instructions: The original's instructions, in order. They are never changed.
        family: What to look for.
        objective: What to minimise.
        machine: What the circuit is compiled for.
        verify: Check each replacement as it is written.
        triage: Save time by passing up what promises less than ``LEAST_GAIN``.
    """

    def __init__(
        self,
        shell: QuantumCircuit,
        instructions: Sequence[CircuitInstruction],
        family: Family,
        objective: Objective,
        machine: Machine,
        verify: bool = False,
        triage: bool = False,
    ) -> None:
        self._shell, self._family, self._objective = shell, family, objective
        self._machine, self._verify, self._triage = machine, verify, triage
        self._size = size = shell.num_qubits
        self._declined: list[Rewrite] = []
        self._bodies: dict[Site, list[Rewrite]] = {}
        self._checks: dict[tuple[Site, int], object] = {}
        self._instructions = instructions
        numbers = {qubit: i for i, qubit in enumerate(shell.qubits)}
        written = ops_of(instructions, numbers, fuse=not may_hold_rotations(instructions))
        ops = self._opened = opened(written, machine.kept, is_wide_block if family.closed else None)
        if family.closed and any(map(is_wide_block, nonstandard(ops))):
            read_all(ops, machine.kept)
            for finder in family.closed:
                ops = self._with_sites(ops, finder)
            ops = opened(ops, machine.kept)
        if joins_three_wires(ops):
            ops = self._with_regions(ops)
        self.ops = self._with_singles(ops)
        self.sites = [
            op for op in nonstandard(self.ops) if isinstance(op, Site) and len(op.options) > 1
        ]
        self.planner = Planner(self.ops if self.sites else [], size, machine, objective)

    @cached_property
    def _traffic(self) -> Traffic:
        return Traffic(self._opened)

    def _with_regions(self, ops: list[Op]) -> list[Op]:
        size = self._size
        ops = fold_rotations(ops, size)
        read_all(ops, self._machine.kept)
        # Where every wire is busy, even depth falls only as far as patterns cover the circuit.
        full = self._triage and is_full(ops, size)
        generic = self._triage and is_generic(ops, size, LEAST_GAIN / 3 if full else 0)
        if full and generic:
            return ops
        ops = fold_pairs(ops, size)
        for finder in self._family.opened:
            if finder not in CASCADES.opened:
                is_vain = generic or (finder is find_phase_regions and self._is_barren(ops))
            elif self._triage and finder is find_staircases and self._objective == "count":
                is_vain = True  # no cascade has fewer gates than its staircase
            else:  # a site may make room
                is_vain = full and Site not in map(type, nonstandard(ops))
            ops = ops if is_vain else self._with_sites(ops, finder)
        return ops

    def _is_barren(self, ops: list[Op]) -> bool:
        """Say whether an excerpt shows the sweep for phase regions, the slowest, to be in vain."""
        typical = excerpt(ops, self._size) if self._triage else None
        if typical is None:
            return False
        sites = list(map(Site, find_phase_regions(typical, self._size)))
        return is_barren(sites, typical, self._gain)

    def _with_sites(self, ops: list[Op], finder: Finder) -> list[Op]:
        found, sites = list(map(Site, finder(ops, self._size))), []
        dropped = unpromising(found, ops, self._gain) if self._triage else set()
        for site in found:
            if site in dropped:
                self._declined.append(site_record(site, 0, "patterns of its size gain too little"))
            elif len(self._priced(site).options) > 1:
                sites.append((site, site.parts))
            else:
                self._declined.append(site_record(site, 0, "no construction is cheaper"))
        return contracted(ops, sites)

    def _priced(self, site: Site) -> Site:
        if not site.options:
            site.price(self._machine, 0, self._size - len(site.wires))
            setting = self._machine.setting(self._objective, site.wires)
            site.offer(setting, self._machine)
            if setting.degree is not None:
                self._traffic.prune(site, setting)
        return site

    def _gain(self, site: Site) -> float:
        return self._priced(site).gain(self._objective)

    def _with_singles(self, ops: list[Op]) -> list[Op]:
        """Make the last sites, which need the order to be final: they depend on free qubits."""
        kinds, size = self._family.singles, self._size
        matches = list(find_controlled_runs(ops, size)) if _BORROWS in kinds else []
        for op in (op for op in nonstandard(ops) if op.instruction is not None):
            reading = op.reading
            if isinstance(reading, Whole) and reading.kind in kinds:
                wires = tuple(op.wires[i] for i in reading.order)
                matches.append(Match(reading.kind, [op], wires, reading.pattern))
            elif isinstance(reading, Unreadable) and reading.reason:
                name = op.instruction.name
                self._declined.append(Rewrite(name, op.wires, 1, False, reading.reason))
            elif op.instruction.is_control_flow():
                matches.append(Match("control flow", [op], op.wires, Cliffords(())))
        if not matches:
            return ops
        ops = contracted(ops, [(site, site.parts) for site in map(Site, matches)])
        spares = Spares(ops, size, self._machine.starts_at_zero)
        for op in ops:
            if isinstance(op, Site) and not op.options:
                self._offer_single(op, spares)
            for part in op.parts if isinstance(op, Site) else (op,):
                spares.step(part)
        return ops

    def _offer_single(self, site: Site, spares: Spares) -> None:
        machine = self._machine
        if site.kind == "control flow":
            self._offer_bodies(site)
            return
        clean, dirty = spares.lend(site.wires) if site.kind == _BORROWS else ([], [])
        site.price(machine, len(clean), len(dirty))
        site.clean = site.wires if site.kind == "state" else tuple(clean)
        if site.kind == "state" and not spares.are_clean(site.wires):
            self._declined.append(site_record(site, 0, "its qubits are not known to be clean"))
            return
        setting = machine.setting(self._objective, site.wires)
        site.offer(replace(setting, clean=len(clean), dirty=len(dirty)), machine, clean + dirty)
        if len(site.options) == 1:
            self._declined.append(site_record(site, 0, "no construction is cheaper"))

    def _offer_bodies(self, site: Site) -> None:
        """Rewrite each body by itself: there, no qubit is clean and none may end up elsewhere."""
        operation = site.parts[0].instruction.operation
        inner = replace(self._machine, places={}, may_permute=False, starts_at_zero=False)
        bodies, records, costs = [], [], []
        promised = isinstance(operation, BoxOp) and (
            operation.duration is not None or getattr(operation, "annotations", None)
        )
        for body in () if promised else operation.blocks:
            shell = body.copy_empty_like()
            survey = Survey(
                shell, body.data, self._family, self._objective, inner, self._verify, self._triage
            )
            plan = survey.planner.plans()[0]
            bodies.append(survey.circuit(plan) if any(plan) else body)
            costs.append((survey.planner.cost(survey.planner.written), survey.planner.cost(plan)))
            for record in survey.records(plan):
                records.append(replace(record, qubits=tuple(site.wires[q] for q in record.qubits)))
        self._declined += [record for record in records if not record.applied]
        self._bodies[site] = [record for record in records if record.applied]
        for side, method in enumerate(("as written", "bodies")[: 1 + bool(self._bodies[site])]):
            gates, depths = sum(c[side].gates for c in costs), [c[side].depth for c in costs]
            cost = Cost(gates, max(depths, default=0))
            new = operation.replace_blocks(bodies) if side else None
            site.options.append(
                Option(method, site.wires, cost, block(site.wires, cost), True, new)
            )

    def original(self) -> QuantumCircuit:
        """Return the circuit as it came, in the same order."""
        circuit = self._shell.copy_empty_like()
        append = appender(circuit)
        for instruction in self._instructions:
            append(instruction)
        return circuit

    def chosen(self, plan: Plan) -> dict[Site, Option]:
        """Return the sites that a plan rewrites, with the option of each."""
        return {site: site.options[k] for site, k in zip(self.sites, plan, strict=True) if k}

    def circuit(self, plan: Plan) -> QuantumCircuit:
        """Return the circuit with the plan's option in each site."""
        if self._verify:
            from .checking import check

            for site, k in zip(self.sites, plan, strict=True):
                if k and site not in self._bodies and (site, k) not in self._checks:
                    self._checks[site, k] = check(site, site.options[k])
        return emit(self._shell, self.ops, self.chosen(plan), self._machine.prefers_p)

    def records(self, plan: Plan, overruled: Plan = ()) -> list[Rewrite]:
        """Return the report for a plan; ``overruled`` is one that a trial compilation rejected."""
        records = []
        for i, (site, k) in enumerate(zip(self.sites, plan, strict=True)):
            reason = "the whole circuit would not be better"
            reason += " once compiled" if overruled and overruled[i] else ""
            if site not in self._bodies:
                record = site_record(site, k, reason)
                records.append(replace(record, verification=self._checks.get((site, k))))
            else:
                for inner in self._bodies[site]:
                    records.append(inner if k else replace(inner, applied=False, reason=reason))
        return records + self._declined
