"""Take off the gates with which both circuits begin, and those with which both end.

A gate and its inverse cancel where the halves of a miter meet, and the mirrored miter has the same
error with the halves meeting at their other ends.
"""

from __future__ import annotations

import cmath
from collections import defaultdict
from dataclasses import replace

import numpy as np

from . import gates as g
from .blocks import collect_blocks, restore_wire_order
from .gates import (
    ID,
    ROUNDOFF,
    SMALL_ANGLE,
    SWAP,
    AllOnesPhase,
    FlatUnitary,
    MiterGate,
    WireUnitary,
)
from .miter import Miter
from .two_qubit import find_nearest_local


def _measure_mismatch(a: MiterGate, turns: list[WireUnitary], b: MiterGate) -> float:
    """Return how far two wide gates are from leaving just the diagonal gates between them."""
    if isinstance(a, AllOnesPhase) and isinstance(b, AllOnesPhase):
        gap = abs(cmath.exp(1j * (a.angle + b.angle)) - 1)
        return gap + 4 * sum(abs(turn.matrix[1]) for turn in turns)
    if isinstance(a, AllOnesPhase) or isinstance(b, AllOnesPhase):
        return 2.0
    return float(
        np.linalg.norm(g.multiply_gates([a, *turns, b], a.wires) - g.multiply_gates(turns, a.wires))
    )


class _CancellingStack:
    """Groups of gates on the same wires. One that comes to nothing uncovers those before it."""

    def __init__(self, width: int) -> None:
        self.groups: list[list[MiterGate]] = []
        self.pending: dict[int, FlatUnitary] = {}
        self.place, self.error = list(range(width)), 0.0
        self._lines: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, run: list[MiterGate], tolerance: float) -> None:
        old = run[0].wires
        run = g.move_gates(run, self.place)
        gate, wires = run[0], run[0].wires
        if isinstance(gate, WireUnitary):
            self.pending[wires[0]] = g.multiply_flat(gate.matrix, self.pending.get(wires[0], ID))
            return
        turns = [WireUnitary((w,), self.pending.pop(w)) for w in wires if w in self.pending]
        tops = {self._lines[wire][-1] if self._lines[wire] else -1 for wire in wires}
        top = tops.pop() if len(tops) == 1 else -1
        below = self.groups[top] if top >= 0 else []
        if below and len(below[-1].wires) != len(wires):
            below = []
        left: list[MiterGate] | None = None
        if len(wires) == 2:
            matrix = g.multiply_gates([*below, *turns, *run], wires)
            for swap in (False, True):
                found, error = find_nearest_local(SWAP @ matrix if swap else matrix, wires)
                if error <= (tolerance if below or swap else ROUNDOFF):
                    left = list(found)
                    if swap:
                        self.place[old[0]], self.place[old[1]] = wires[::-1]
                    break
        elif below and (error := _measure_mismatch(below[-1], turns, gate)) <= ROUNDOFF:
            left = [*below[:-1], *turns]
        if left is not None:
            self.error += error
            for wire in wires if below else ():
                self._lines[wire].pop()
            below.clear()
            for turn in left:
                assert isinstance(turn, WireUnitary)
                wire = turn.wires[0]
                self.pending[wire] = g.multiply_flat(turn.matrix, self.pending.get(wire, ID))
        elif below and len(wires) == 2:
            below += [*turns, *run]
        else:
            for wire in wires:
                self._lines[wire].append(len(self.groups))
            self.groups.append([*turns, *run])


def _cancel_outward(miter: Miter) -> tuple[Miter, float]:
    """Cancel gates outward from where the halves meet, up to one-qubit gates and swaps."""
    stack = _CancellingStack(miter.width)
    for run in collect_blocks(miter.first):
        stack.add(run, ROUNDOFF)
    count = len(stack.groups)
    for run in collect_blocks(miter.second):
        stack.add(run, SMALL_ANGLE)
    first = [gate for group in stack.groups[:count] for gate in group]
    second = [gate for group in stack.groups[count:] for gate in group]
    second += [WireUnitary((wire,), matrix) for wire, matrix in stack.pending.items()]
    second += restore_wire_order(miter, stack.place)
    return replace(miter, first=first, second=second), stack.error


def trim_miter(miter: Miter) -> tuple[Miter, float]:
    """Return a shorter miter with the same error, but for the amount that is returned too."""
    miter, error = _cancel_outward(miter)
    if miter.watched is not None or (mirror := miter.mirror()).zero != miter.zero:
        return miter, error
    miter, more = _cancel_outward(mirror)
    # A change of basis at the start may as well come at the end, where its inverse is.
    seen = set(miter.zero)
    first: list[MiterGate] = []
    late: list[MiterGate] = []
    for gate in miter.first:
        is_opening = isinstance(gate, WireUnitary) and seen.isdisjoint(gate.wires)
        (late if is_opening else first).append(gate)
        seen.update(gate.wires)
    return replace(miter, first=first, second=g.fuse_gates(miter.second + late)), error + more
