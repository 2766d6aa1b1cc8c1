"""Regions that are a phase polynomial and a linear map, once each wire has its own axis.

Numeric one-qubit gates are multiplied into a pending matrix for each wire. A gate joins if that
leaves it diagonal there, perhaps after a bit flip, or if it is CZ-like and flips the wire.

So this finds diagonals, multiplexed rotations, lookup tables, QAOA layers and CX + Rz regions, in
one sweep. For example, ``ry`` and ``cx`` gates on one target are a region in which that wire's axis
is Y. A gate with ``k`` controls has ``2**k`` parities, so it joins only if enough others share its
controls. Regions on two wires are left to Qiskit, whose own passes make them optimal.
"""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

from ...algebra import gf2, su2
from ...algebra.limits import MAX_SYMBOLIC_WORK, MAX_TABLE_BITS
from ...algebra.su2 import ID, H, Matrix
from ...ir.depth import depth_of
from ...patterns.polynomial import PolynomialBuilder
from ...patterns.shapes import PhaseRegion
from ..groups import Match
from ..ops import Op, ops_by_wire
from ..readers.meanings import LocallyDiagonalGate, cost_alone
from .entry_frames import linear_frame
from .frontier import Frontier, Group

_FLOOR, _PLACE = attrgetter("floor"), attrgetter("place")
_MAX_WIRES = 20_000
"""A parity has a bit for each wire, so the time of a wider region would be quadratic."""


@dataclass(slots=True)
class Joined:
    """A gate in a region.

    Attributes:
        place: Its place in the circuit.
        op: The gate.
        skipped: The one-qubit gates that joined with it.
        entries: The frame of each wire that enters with it.
        turns: For each wire, the monomial matrix that precedes it.
        flip: The slot of the wire that it flips, or -1.
        twist: The phase that the flip gives to zero, and takes from one.
        exits: For each wire, what is pending after it.
    """

    place: int
    op: Op
    skipped: list[Op]
    entries: dict[int, Matrix]
    turns: list[Matrix]
    flip: int
    twist: float
    exits: list[Matrix]


class _RegionSweep:
    def __init__(self, ops: Sequence[Op], size: int) -> None:
        self.frontier = Frontier(size)
        self.lines = ops_by_wire(ops, size)
        self.passed = [0] * size
        self.pending: list[Matrix] = [ID] * size
        self.skipped: list[list[Op]] = [[] for _ in range(size)]
        self.plain = [True] * size  # the wire's axis is Z, as written

    def run(self, ops: Sequence[Op], excluded: set[Op]) -> list[Group]:
        frontier, passed, pending, skipped = self.frontier, self.passed, self.pending, self.skipped
        for place, op in enumerate(ops):
            if op.matrix is not None:
                wire = op.wires[0]
                passed[wire] += 1
                pending[wire] = su2.mul(op.matrix, pending[wire])
                skipped[wire].append(op)
                continue
            if (
                type(op.meaning) is not LocallyDiagonalGate
                or op in excluded
                or not self._add(place, op)
            ):
                frontier.block(op.span)
            for wire in op.wires:
                passed[wire] += 1
        return frontier.groups()

    def _add(self, place: int, op: Op) -> bool:
        meaning, wires, frontier = op.diagonal, op.wires, self.frontier
        fits: dict[int, tuple[Group, Matrix]] = {}
        flip = -1
        for slot, wire in enumerate(wires):
            group = frontier.at(wire)
            if group is None:
                continue
            frame, pending = meaning.before[slot], self.pending[wire]
            if frame is H and meaning.is_cz and su2.is_monomial(pending):
                fits[slot], flip = (group, pending), slot
                continue
            turn = su2.mul(frame, pending)
            if turn is ID or su2.is_monomial(turn):
                fits[slot] = (group, turn)
            elif meaning.is_cz and su2.is_balanced(turn) and not (frame is H and self.plain[wire]):
                fits[slot], flip = (group, turn), slot
        if flip == 1 and 0 in fits and not su2.is_monomial(fits[0][1]):
            del fits[0]  # only one wire can flip
        if not fits and len(wires) == 1:
            return False
        whole = self._merged(wires, fits)
        if whole is None:  # keep the latest group, which is the likeliest to stay convex
            rest = _keep_latest_group(fits) if len(fits) > 1 else fits
            whole = self._merged(wires, rest) if len(rest) < len(fits) else None
            whole, fits = (frontier.start(wires), {}) if whole is None else (whole, rest)
        whole.items.append(self._joined(place, op, fits, flip if flip in fits else -1))
        return True

    def _merged(self, wires: Sequence[int], fits: dict[int, tuple[Group, Matrix]]) -> Group | None:
        groups, fresh = [], []
        for slot, wire in enumerate(wires):
            if slot not in fits:
                fresh.append(wire)
            elif fits[slot][0] not in groups:
                groups.append(fits[slot][0])
        return groups[0] if len(groups) == 1 and not fresh else self.frontier.join(groups, fresh)

    def _joined(
        self, place: int, op: Op, fits: dict[int, tuple[Group, Matrix]], flip: int
    ) -> Joined:
        meaning = op.diagonal
        skipped: list[Op] = []
        entries, twist = {}, 0.0
        turns, exits = [ID] * len(op.wires), list(meaning.after)
        for slot in reversed(range(len(op.wires))):
            wire = op.wires[slot]
            if slot not in fits:
                frame = None
                if meaning.is_cz and flip < 0 and (slot or meaning.before[1] is not H):
                    frame = linear_frame(self.lines[wire], self.passed[wire], wire)
                if frame is not None:
                    flip, exits[slot] = slot, su2.dagger(frame)
                entries[wire] = meaning.before[slot] if frame is None else frame
                self.plain[wire] = entries[wire] is ID
            else:
                skipped += self.skipped[wire]
                turn = fits[slot][1]
                if slot != flip:
                    turns[slot] = turn
                elif su2.is_monomial(turn):  # a plain CX, after what was pending
                    turns[slot], exits[slot] = turn, ID
                else:
                    x, y, _ = su2.axis_of(turn)
                    twist, exits[slot] = cmath.phase(complex(x, y)), self.pending[wire]
            self.pending[wire] = exits[slot]
            if self.skipped[wire]:
                self.skipped[wire] = []
        return Joined(place, op, skipped, entries, turns, flip, twist, exits)


def _keep_latest_group(fits: dict[int, tuple[Group, Matrix]]) -> dict[int, tuple[Group, Matrix]]:
    latest = max([group for group, _ in fits.values()], key=_FLOOR)
    return {slot: fit for slot, fit in fits.items() if fit[0] is latest}


def find_phase_regions(ops: Sequence[Op], size: int) -> Iterator[Match]:
    """Find diagonals, multiplexed rotations, lookup tables, QAOA layers and CX + Rz regions."""
    yield from _find(ops, size, set())


def _find(ops: Sequence[Op], size: int, excluded: set[Op]) -> Iterator[Match]:
    for group in _RegionSweep(ops, size).run(ops, excluded):
        items = group.items
        if len(items) < 3 and len(items[0].op.wires) < 3 and len(items[-1].op.wires) < 3:
            continue
        items = _trim_last_gates(sorted(items, key=_PLACE))
        wires = sorted([wire for item in items for wire in item.entries])
        if heavy := _find_too_wide_gates(items, len(wires)):
            yield from _find(_members(items), size, heavy)
        elif 2 < len(wires) <= _MAX_WIRES and _may_gain(items, len(wires)):
            yield Match(
                "diagonal", _members(items), tuple(wires), partial(_build_region, items, wires)
            )


def _members(items: Sequence[Joined]) -> list[Op]:
    return [op for item in items for op in (*item.skipped, item.op)]


def _trim_last_gates(items: list[Joined]) -> list[Joined]:
    """Leave out the symbolic one-qubit gates that nothing follows in the region."""
    if min(map(len, map(attrgetter("turns"), items))) > 1:
        return items
    kept, followed = [], set[int]()
    for item in reversed(items):
        if len(item.op.wires) > 1 or item.op.wires[0] in followed:
            followed.update(item.op.wires)
            kept.append(item)
    return kept[::-1]


def _may_gain(items: Sequence[Joined], size: int) -> bool:
    """Reject early what other finders do better, or what no network can improve."""
    gates = [item.op for item in items if len(item.op.wires) > 1]
    if len(gates) == 1:
        return gates[0].diagonal.controlled is None
    flips = len([item for item in items if item.flip >= 0])
    if len(items) == size - 1 == flips:
        # A tree of CX has the fewest gates already, and a ladder is a cascade; that leaves stars.
        return bool(set(gates[0].wires).intersection(*(g.wires for g in gates)))
    if flips or not all(gate.name and len(gate.wires) == 2 for gate in gates):
        return True
    return depth_of((gate.wires, 1) for gate in gates) > 2  # two layers are a chain or a ring


def _find_too_wide_gates(items: Sequence[Joined], size: int) -> set[Op]:
    """Return the multi-controlled gates that are too few to pay for their table."""
    families = defaultdict(list)
    for item in items:
        gate = item.op.diagonal.controlled
        if gate is not None and len(gate.literals) > 3:
            families[frozenset(item.op.wires[:-1])].append(item.op)
    if not families:
        return set()
    budget = sum(len(ops) * cost_alone(len(controls)) for controls, ops in families.items())
    heavy = set()
    for controls, ops in families.items():
        count = len(controls)
        volume = len({op.wires[-1] for op in ops}) + 1 << count
        symbolic = sum(not g.is_numeric for op in ops if (g := op.diagonal.controlled))
        pays = volume <= len(ops) * cost_alone(count) or (size <= 16 and 1 << size <= budget)
        if not pays or count > MAX_TABLE_BITS or symbolic << count > MAX_SYMBOLIC_WORK:
            heavy.update(ops)
    return heavy


def _build_region(items: Sequence[Joined], wires: Sequence[int]) -> PhaseRegion:
    local = {wire: i for i, wire in enumerate(wires)}
    builder = PolynomialBuilder(len(wires))
    masks, flipped = gf2.identity(len(wires)), [0] * len(wires)
    before, after, linear = {}, {}, []
    for item in items:
        op, flip, twist = item.op, item.flip, item.twist
        own = [local[wire] for wire in op.wires]
        for wire, frame in item.entries.items():
            before[local[wire]] = frame
        flips = 0
        for slot, i in enumerate(own):
            after[i], turn = item.exits[slot], item.turns[slot]
            if turn is su2.X:
                flipped[i] ^= 1
            elif turn is not ID:
                zero, one, swaps = su2.split_monomial(turn)
                builder.add_phase((zero + one) / 2)
                builder.add_parity(masks[i], zero - one if flipped[i] else one - zero)
                flipped[i] ^= swaps
            flips |= flipped[i] << slot
        if flip < 0:
            op.diagonal.add_to(builder, [masks[i] for i in own], flips)
            continue
        control, target = own[1 - flip], own[flip]
        if twist:
            builder.add_parity(masks[target], twist if flipped[target] else -twist)
        masks[target] ^= masks[control]
        flipped[target] ^= flipped[control]
        if twist:
            builder.add_parity(masks[target], -twist if flipped[target] else twist)
        linear.append((control, target))
    if masks == gf2.identity(len(wires)):
        linear = []
    after = {i: su2.mul(matrix, su2.X) if flipped[i] else matrix for i, matrix in after.items()}
    return PhaseRegion(before, builder.build(), tuple(linear), after)
