"""Remove the wires of a miter one at a time, by multiplying out the few gates around each.

If a miter does nothing, then the gates from a wire's first to its last do nothing to that wire.
Their product replaces them, one wire smaller; what it does to the wire is error. The miter is read
as a ring, so the second half may be taken from both its ends. Cascades and their log-depth forms
then need only a few wires at a time, however wide they are.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from .blocks import collect_blocks
from .factors import bound_wire_action, factor_block, remove_wire
from .gates import DenseUnitary, MiterGate, Uncheckable, multiply_gates
from .miter import ErrorInterval, Miter

_MAX_WIRES = 8
_MAX_GATES = 64  # on a wire that is removed
_SPACING = 1 << 24  # between the times of gates, so that new ones fit in
_BROKEN = 0.05  # after an error of this size, later products no longer fall apart


class _WireRemoval(NamedTuple):
    """Gates to multiply out, once those in ``times`` have left the second half for ``lines``."""

    wires: list[int]
    gates: list[int]
    lines: dict[int, list[int]]
    times: dict[int, int]


class _MiterRing:
    """The numbers of the gates on each wire: ``lines`` for the first half, ``rest`` the second."""

    def __init__(self, miter: Miter) -> None:
        self.gates: list[MiterGate] = []
        self.lines: list[list[int]] = [[] for _ in range(miter.width)]
        self.rest: list[list[int]] = [[] for _ in range(miter.width)]
        self.phase = complex(1)
        for half, lines in ((miter.first, self.lines), (miter.second, self.rest)):
            for run in collect_blocks(half):
                if len(wires := run[0].wires) > _MAX_WIRES:
                    raise Uncheckable("a gate is too wide to multiply out")
                if not wires:
                    self.phase *= complex(multiply_gates(run, ())[0, 0])
                for wire in wires:
                    lines[wire].append(len(self.gates))
                self.gates.append(
                    DenseUnitary(wires, multiply_gates(run, wires)) if len(run) > 1 else run[0]
                )
        self.times = {number: number * _SPACING for number in range(len(self.gates))}

    def _list_cuts(self, wire: int, step: int) -> list[set[int]]:
        """Return what must leave one end of the second half with 0, 1, ... gates of a wire."""
        out: list[set[int]] = [set()]
        for number in self.rest[wire][::step]:
            taken, stack = out[-1] | {number}, [number]
            while stack:
                for other in self._find_neighbors(stack.pop(), -step, {}, self.rest):
                    if other not in taken:
                        taken.add(other)
                        stack.append(other)
                if len(taken) > 2 * _MAX_GATES:
                    return out
            out.append(taken)
        return out

    def _find_neighbors(
        self, number: int, step: int, changed: dict[int, list[int]], lines: list[list[int]]
    ) -> Iterator[int]:
        for wire in self.gates[number].wires:
            line = changed.get(wire) or lines[wire]
            if 0 <= (index := line.index(number) + step) < len(line):
                yield line[index]

    def _collect_reachable(
        self, start: int, step: int, changed: dict[int, list[int]], allows: Callable[[int], bool]
    ) -> set[int]:
        """Return a gate and the allowed ones that follow it, or precede it if ``step`` is -1."""
        found, stack = {start}, [start]
        while stack:
            for other in self._find_neighbors(stack.pop(), step, changed, self.lines):
                if other not in found and allows(other):
                    found.add(other)
                    stack.append(other)
        return found

    def _collect_wires(self, numbers: Iterable[int]) -> set[int]:
        return {wire for number in numbers for wire in self.gates[number].wires}

    def plan(self, wire: int) -> _WireRemoval | None:
        """Return the narrowest way to remove a wire, if one is narrow enough."""
        own = self.lines[wire] + self.rest[wire]
        if len(own) > _MAX_GATES or len(self._collect_wires(own)) > _MAX_WIRES:
            return None
        heads, tails = self._list_cuts(wire, 1), self._list_cuts(wire, -1)
        count = len(self.rest[wire])
        cuts = [(heads[k], tails[count - k]) for k in range(len(heads)) if count - k < len(tails)]
        cuts.sort(key=lambda cut: len(cut[0]) + len(cut[1]))
        plans = (self._plan(wire, *cut) for cut in cuts[:2])
        return min(filter(None, plans), key=lambda plan: len(plan.wires), default=None)

    def _plan(self, wire: int, head: set[int], tail: set[int]) -> _WireRemoval | None:
        lines = {wire: list(self.lines[wire])}
        times: dict[int, int] = {}

        def time(number: int) -> int:
            return times.get(number, self.times[number])

        for number in (*sorted(head), *sorted(tail, reverse=True)):
            on = [lines.setdefault(w, list(self.lines[w])) for w in self.gates[number].wires]
            if number in head:
                times[number] = max((time(line[-1]) for line in on if line), default=0) + 1
            else:
                times[number] = min((time(line[0]) for line in on if line), default=0) - 1
            for line in on:
                line.insert(len(line) if number in head else 0, number)
        first, last = lines[wire][0], lines[wire][-1]
        later = self._collect_reachable(first, 1, lines, lambda other: time(other) <= time(last))
        between = self._collect_reachable(last, -1, lines, later.__contains__)
        wires = [wire, *sorted(self._collect_wires(between) - {wire})]
        plan = _WireRemoval(wires, sorted(between, key=time), lines, times)
        return plan if len(wires) <= _MAX_WIRES else None

    def replace(self, plan: _WireRemoval, blocks: list[DenseUnitary]) -> None:
        """Carry out a plan, putting blocks in place of its gates."""
        self.times.update(plan.times)
        for wire, line in plan.lines.items():
            self.lines[wire] = line
            self.rest[wire] = [number for number in self.rest[wire] if number not in plan.times]
        new = range(len(self.gates), len(self.gates) + len(blocks))
        self.gates += blocks
        self.times.update(zip(new, itertools.count(self.times[plan.gates[-1]])))
        old, stack = set(plan.gates), list(new)
        for wire in plan.wires:
            line = self.lines[wire]
            places = [i for i, number in enumerate(line) if number in old]
            line[places[0] : places[-1] + 1] = [n for n in new if wire in self.gates[n].wires]
            stack += line[max(places[0] - 1, 0) : places[0]]
        while stack:
            number = stack.pop()
            for other in self._find_neighbors(number, 1, {}, self.lines):
                if self.times[other] <= self.times[number]:
                    self.times[other] = self.times[number] + 1
                    stack.append(other)


def bound_by_contraction(miter: Miter) -> ErrorInterval:
    """Bound the operator norm of the error, for all inputs whether they start as zero or not."""
    ring = _MiterRing(miter)
    queue = [(0, wire) for wire in range(miter.width)]
    waiting = set(range(miter.width))  # the wires whose width is to be worked out anew
    low = error = noise = 0.0
    while queue:
        width, wire = heapq.heappop(queue)
        waiting.discard(wire)
        if not (ring.lines[wire] or ring.rest[wire]) or not (plan := ring.plan(wire)):
            continue
        if len(plan.wires) > width:
            heapq.heappush(queue, (len(plan.wires), wire))
            continue
        whole = DenseUnitary(
            tuple(plan.wires), multiply_gates([ring.gates[n] for n in plan.gates], plan.wires)
        )
        smaller, lost = remove_wire(whole, wire)
        if lost > noise:
            low, noise = max(low, bound_wire_action(whole) - error), lost
        if lost > _BROKEN:
            return ErrorInterval(low)
        blocks, rounded = factor_block(smaller, noise)
        error += lost + rounded
        if not smaller.wires:
            ring.phase *= complex(blocks.pop().matrix[0, 0])
        ring.replace(plan, blocks)
        for other in {*plan.wires, *plan.lines} - waiting:
            waiting.add(other)
            heapq.heappush(queue, (0, other))
    if any(ring.lines) or any(ring.rest):
        return ErrorInterval(low)
    return ErrorInterval(max(low, abs(ring.phase - 1) - error), abs(ring.phase - 1) + error)
