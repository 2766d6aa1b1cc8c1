"""From a circuit to a list of operations in which each pattern that can gain is one site."""

from __future__ import annotations

from ...analysis.ancillas import AncillaPool, needed_clean
from ...analysis.finders.block_staircases import is_wide_block
from ...analysis.finders.fourier import find_fouriers
from ...analysis.finders.pairs import fold_pairs
from ...analysis.finders.runs import find_controlled_runs
from ...analysis.finders.selects import find_lookups, find_subroutines, is_subroutine
from ...analysis.finders.templates import fold_rotations, may_hold_rotations
from ...analysis.ops import Match, Op, contract_groups, joins_three_wires, nonstandard, ops_of
from ...analysis.readers.composites import hold_subroutine, open_composites, release_held_gates
from ...analysis.readers.gates import read_all
from ...analysis.readers.library import INVERSE_STATE
from ...analysis.readers.readings import PatternReading, Unreadable
from ...ir import reasons
from ...ir.circuit import Circuit, gate_names
from ...ir.report import Rewrite
from ...synthesis.select.candidates import TABLE_FORMS
from ...synthesis.table import useful_ancillas
from ...target.cost import rank
from ..families import Finder
from ..job import Job
from .options import Site, site_record


def _is_held(op: Op) -> bool:
    return is_subroutine(op) or is_wide_block(op) or op.reading is INVERSE_STATE


class SiteFinder:
    """The steps up to the plan. ``declined`` collects the patterns that get no site."""

    def __init__(self, circuit: Circuit, job: Job) -> None:
        self._circuit, self._size, self._job = circuit, circuit.num_qubits, job
        self._idle: list[int] = []
        self._has_regions = True
        self.declined: list[Rewrite] = []

    def read(self) -> list[Op]:
        """Return the operations, with composites opened unless they are a pattern when closed."""
        closed, machine = self._job.family.closed, self._job.machine
        circuit = self._circuit
        ops = ops_of(circuit.entries, fuse=not may_hold_rotations(circuit.view(gate_names)))
        if machine.starts_at_zero:
            busy = {wire for wires in {op.wires for op in ops} for wire in wires}
            self._idle = [wire for wire in range(self._size) if wire not in busy]
        ops = open_composites(ops, circuit.fixed, self._hold if closed else None)
        if closed and any(map(_is_held, nonstandard(ops))):
            read_all(ops)
            for finder in closed:
                ops = self._with_sites(ops, finder)
            undone = (op for op in nonstandard(ops) if op.reading is INVERSE_STATE)
            if "state" in self._job.family.singles:
                self.declined += [
                    Rewrite("inverse state", op.wires, 1, False, reasons.WHOLE_MATRIX)
                    for op in undone
                ]
            ops = release_held_gates(ops, circuit.fixed)
        self._has_regions = joins_three_wires(ops)
        return ops

    def _hold(self, op: Op) -> bool:
        is_sought = find_subroutines in self._job.family.closed
        return (is_sought and hold_subroutine(op, self._circuit.fixed)) or is_wide_block(op)

    def fold(self, ops: list[Op]) -> list[Op]:
        """Make one operation of each gate that arrives decomposed."""
        if not self._has_regions:
            return ops
        ops = fold_rotations(ops, self._size)
        read_all(ops)
        return fold_pairs(ops, self._size)

    def find(self, ops: list[Op]) -> list[Op]:
        """Run the finders in turn, then make a site of each single gate that is a pattern."""
        for finder in self._job.family.opened if self._has_regions else ():
            if finder is not find_lookups or self._idle:
                ops = self._with_sites(ops, finder)
        kinds = self._job.family.singles
        matches = list(find_controlled_runs(ops, self._size)) if "multi-controlled" in kinds else []
        for op in nonstandard(ops):
            reading, opaque = op.reading, op.opaque
            if opaque is None:
                continue
            if isinstance(reading, PatternReading) and reading.kind in kinds:
                wires = tuple(op.wires[i] for i in reading.order)
                matches.append(Match(reading.kind, [op], wires, reading.pattern))
            elif isinstance(reading, Unreadable) and reading.reason:
                self.declined.append(Rewrite(opaque.name, op.wires, 1, False, reading.reason))
        return contract_groups(ops, [(site, site.parts) for site in map(Site, matches)])

    def _with_sites(self, ops: list[Op], finder: Finder) -> list[Op]:
        """Qubits that nothing ever touches can be lent already, whatever the final order."""
        sites = []
        for site in map(Site, finder(ops, self._size)):
            wanted = useful_ancillas(site.pattern, self._job.machine.model)[0] if self._idle else 0
            site.offer(self._job, self._idle[:wanted], (), self._size)
            best = min(site.options, key=lambda option: rank(option.cost, self._job.objective))
            if finder is find_lookups and best.method in ("as written", *TABLE_FORMS):
                continue  # the finders of tables do as well, and take in the neighbours too
            # A QFT's shape can straddle two QAOA layers, and must pay by itself to split them.
            must_pay = finder is find_fouriers and not any(o.permutes for o in site.options)
            if len(site.options) > 1 and not (must_pay and best is site.options[0]):
                sites.append((site, site.parts))
            else:
                self.declined.append(site_record(site, 0, reasons.NO_GAIN))
        return contract_groups(ops, sites)

    def lend_ancillas(self, ops: list[Op]) -> list[Op]:
        """Give the sites their last options, which depend on the free qubits in the final order."""
        if Site not in map(type, nonstandard(ops)):
            return ops
        pool = AncillaPool(ops, self._size, self._job.machine.starts_at_zero)
        for op in ops:
            if isinstance(op, Site):
                self._offer(op, pool)
            for part in op.parts if isinstance(op, Site) else (op,):
                pool.step(part)
        return ops

    def _offer(self, site: Site, pool: AncillaPool) -> None:
        job = self._job
        if not pool.are_clean(zeros := needed_clean(site.pattern, site.wires)):
            site.price(job.machine)
            self.declined.append(site_record(site, 0, reasons.NOT_CLEAN))
        else:
            clean, dirty = pool.lend(
                site.wires, *useful_ancillas(site.pattern, self._job.machine.model)
            )
            if not site.options or dirty or len(clean) > len(site.clean):
                site.offer(job, clean, dirty, self._size)
                site.clean += zeros
                if len(site.options) == 1:
                    self.declined.append(site_record(site, 0, reasons.NO_GAIN))
