"""Finding QFTs: two-body phases, and on each wire at most one gate that is not diagonal.

That gate is the wire's *turn*. A region has the shape of a QFT if its wires can be ordered so that
each pair meets after the first one's turn and before the second one's. This covers QFTs and their
inverses, whole or decomposed, in any order of qubits, with the phases next to them: ``h 0; cp 0,1;
cp 0,2; h 1; cp 1,2; h 2`` has the order 0, 1, 2. It takes one sweep and a topological sort. The
phases may be unbound.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import rustworkx as rx

from ...algebra import su2
from ...algebra.angles import Angle, sum_angles
from ...algebra.su2 import ID, Matrix
from ...patterns.shapes import Fourier, QubitPair
from ..groups import Match
from ..ops import Op
from ..readers.meanings import LocallyDiagonalGate
from .sweep import FinderSweep


@dataclass(eq=False)
class _QftWire:
    """A wire's part in a region; ``before`` and ``after`` are outermost."""

    wire: int
    before: Matrix
    after: Matrix
    early: list[Angle] = field(default_factory=list)
    turn: Matrix = ID
    turned: bool = False
    late: list[Angle] = field(default_factory=list)
    may_turn: bool = True
    peers: list[_QftWire] = field(default_factory=list)  # met before either had turned
    phases: list[Angle] = field(default_factory=list)


def _is_phase(op: Op) -> bool:
    """Say whether a gate is a two-body phase, as written or as folded."""
    if len(op.wires) != 2 or type(op.meaning) is not LocallyDiagonalGate:
        return False
    return not op.name or op.diagonal.before[1] is ID


def _may_hold_a_qft(ops: Sequence[Op], size: int) -> bool:
    """A cheap test: two wires turn between phases, with three of those around each turn."""
    pairs = {frozenset(wires) for wires in {op.wires for op in ops if op.meaning and _is_phase(op)}}
    if len(pairs) <= len(frozenset().union(*pairs)):  # chains and rings, as in a Trotter circuit
        return False
    earlier, run, turns = [0] * size, [0] * size, 0
    for op in ops:
        if op.matrix is not None:
            wire = op.wires[0]
            if run[wire] and not su2.is_diagonal(op.matrix):
                earlier[wire], run[wire] = run[wire], 0
        elif _is_phase(op):
            for wire in op.wires:
                run[wire] += 1
                turns += earlier[wire] > 0 and run[wire] == max(3 - earlier[wire], 1)
            if turns > 1 or op.diagonal.before[1] is not ID:
                return True
        else:
            for wire in op.wires:
                earlier[wire] = run[wire] = 0
    return False


class _Fouriers(FinderSweep):
    """Items are ``(place, gates, wires, whether each had turned, the ZZ angle)``."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.qft_wires: dict[int, _QftWire] = {}
        self.count = 0

    def take(self, op: Op) -> bool:
        if not _is_phase(op):
            return False
        meaning = op.diagonal
        gaps, groups, turned = {}, [], 0
        for slot, wire in enumerate(op.wires):
            if (group := self.frontier.at(wire)) is not None:
                qft_wire = self.qft_wires[wire]
                gap = su2.chain(qft_wire.after, self.between(wire), meaning.before[slot])
                diagonal = su2.is_diagonal(gap)
                if diagonal or (qft_wire.may_turn and not qft_wire.turned):
                    gaps[wire] = gap
                    turned += qft_wire.turned or not diagonal
                    groups += [] if group in groups else [group]
        fresh = [wire for wire in op.wires if wire not in gaps]
        whole = self.frontier.join(groups, fresh) if turned < 2 else None
        if whole is None:
            gaps, whole = {}, self.frontier.start(op.wires)
        phase, *singles, both = meaning.pair
        a, b = (self._advance(op, slot, gaps, singles[slot]) for slot in (0, 1))
        a.phases.append(phase)
        if not a.turned and not b.turned:
            a.peers.append(b)
            b.peers.append(a)
        self.count += 1
        gates = [*self.absorbed(list(gaps)), op]
        whole.items.append((self.count, gates, (a, b), (a.turned, b.turned), both))
        return True

    def _advance(self, op: Op, slot: int, gaps: dict[int, Matrix], angle: Angle) -> _QftWire:
        wire = op.wires[slot]
        if wire not in gaps:
            self.qft_wires[wire] = _QftWire(wire, op.diagonal.before[slot], ID)
        qft_wire, gap = self.qft_wires[wire], gaps.get(wire, ID)
        # Diagonal gaps commute with the wire's phases, so they too can wait at its turn.
        qft_wire.turn = su2.mul(gap, qft_wire.turn)
        if not su2.is_diagonal(gap):
            qft_wire.turned = True
            for peer in qft_wire.peers:
                peer.may_turn = False
        (qft_wire.late if qft_wire.turned else qft_wire.early).append(angle)
        qft_wire.after = op.diagonal.after[slot]
        return qft_wire


def find_fouriers(ops: Sequence[Op], size: int) -> Iterator[Match]:
    """Find QFTs, inverse QFTs and the phases next to them, in any order of qubits."""
    for group in _Fouriers(size).run(ops) if _may_hold_a_qft(ops, size) else ():
        items = sorted(group.items, key=lambda item: item[0])
        qft_wires = list({qft_wire: None for item in items for qft_wire in item[2]})
        # The chain saves a CX a pair and spends about one a wire.
        if len(items) <= len(qft_wires) or sum(qft_wire.turned for qft_wire in qft_wires) < 2:
            continue
        if (match := _order_wires(items, qft_wires)) is not None:
            yield match


def _order_wires(items: list[tuple], qft_wires: list[_QftWire]) -> Match | None:
    """Order the wires so that each pair meets after the first's turn and before the second's."""
    graph: rx.PyDiGraph = rx.PyDiGraph()
    node = {qft_wire: graph.add_node(qft_wire) for qft_wire in qft_wires}
    for _, _, (a, b), (a_late, b_late), _ in items:
        if a_late or (b.turned and not b_late):
            graph.add_edge(node[a], node[b], None)
        if b_late or (a.turned and not a_late):
            graph.add_edge(node[b], node[a], None)
    if not rx.is_directed_acyclic_graph(graph):
        return None
    order = rx.lexicographical_topological_sort(graph, key=lambda s: f"{node[s]:09}")
    place = {qft_wire: i for i, qft_wire in enumerate(order)}
    pairs: defaultdict[QubitPair, list[Angle]] = defaultdict(list)
    for _, _, (a, b), _, angle in items:
        pairs[min(place[a], place[b]), max(place[a], place[b])].append(angle)
    pattern = Fourier(
        {i: qft_wire.before for i, qft_wire in enumerate(order)},
        [sum_angles(qft_wire.early) for qft_wire in order],
        {pair: sum_angles(angles) for pair, angles in pairs.items()},
        [qft_wire.turn for qft_wire in order],
        [sum_angles(qft_wire.late) for qft_wire in order],
        {i: qft_wire.after for i, qft_wire in enumerate(order)},
        sum_angles(phase for qft_wire in order for phase in qft_wire.phases),
    )
    members = [op for item in items for op in item[1]]
    return Match("fourier", members, tuple(qft_wire.wire for qft_wire in order), pattern)
