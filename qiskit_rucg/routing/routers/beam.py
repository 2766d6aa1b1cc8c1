"""Routing Toffolis and their like whole: each runs on a line, and may reorder its qubits.

Sabre brings two qubits together at a time, and counts swaps. This search counts the CX that a
block takes as it stands, so a swap that the block's own network absorbs costs what it adds.

For example, a Toffoli whose qubits are on a line can hand two of them on exchanged for fewer than
the three CX of a swap. The search keeps ``2 (level + 1)`` layouts, and ranks them by their gates,
their depth and the distances of the next blocks. Its time is linear in the blocks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import add, itemgetter
from typing import Any, NamedTuple, TypeAlias

from ...ir.depth import Cost, advance_past_pairs
from ...target.stopping import extrapolate
from ..layout.annealing import anneal_layout
from ..program import RoutingRequest
from ..route import Route
from ..windows.resynthesis import WindowSearch
from .blocks import RoutedBlock, find_block_networks, split_into_blocks

_HORIZON = 24
"""How many blocks ahead the search looks."""

_FADE = 0.7
"""What a later block's distance counts for, against that of the block that it waits for."""

_SWAP = 2.5
"""The CX to expect of a swap that is still to come: three, unless a block absorbs it."""


_Places: TypeAlias = tuple[int, ...]

_BeamState: TypeAlias = tuple[float, int, int, float, _Places, list[int], Any, Any]
"""Score, gates, depth, lookahead and places; the clocks before the last move, and that move's
places and CX pairs; and the swaps and blocks' ways so far as a linked list, the latest first."""

_SCORE, _THREE = itemgetter(0), [(0, 1)] * 3

_BLOCKS_AT_LEVEL_0 = 50
"""The blocks that may be routed again to improve the layout; a long circuit gets one round."""


class _End(NamedTuple):
    score: float
    places: _Places
    moves: Any


class _Beam:
    """A state's *lookahead* is the weighted sum of the swaps that the next blocks would need."""

    def __init__(self, request: RoutingRequest, blocks: Sequence[RoutedBlock]) -> None:
        self._graph, self._blocks = request.graph, [block for block in blocks if block.qubits]
        self._width = 2 * (request.level + 1)
        self._depth_weight = 0.0 if request.objective == "count" else 0.5
        self._least = [
            min(len(way.cx_pairs) for ways in block.ways.values() for way in ways)
            for block in self._blocks
        ]
        # A pair is a triple with one qubit twice.
        self._triples = [(*sorted(b.qubits), max(b.qubits))[:3] for b in self._blocks]
        self._ahead: dict[int, list[tuple[int, int, float]]] = {}
        self._lookaheads: dict[_Places, float] = {}

    def _look_ahead(self, index: int) -> list[tuple[tuple[int, ...], float]]:
        """Return the next blocks with their weights, and file them by qubit."""
        fades: dict[int, float] = {}
        weights: dict[tuple[int, ...], float] = {}
        for triple in self._triples[index : index + _HORIZON]:
            a, b, c = triple
            weight = min(fades.get(a, _SWAP), fades.get(b, _SWAP), fades.get(c, _SWAP))
            fades[a] = fades[b] = fades[c] = weight * _FADE
            weights[triple] = weights.get(triple, 0.0) + weight
        self._ahead = defaultdict(list)
        ahead = self._ahead
        for (a, b, c), weight in weights.items():
            ahead[a].append((b, c, weight))
            ahead[b].append((a, c if c != b else a, weight))
            if c != b:
                ahead[c].append((a, b, weight))
        return list(weights.items())

    def _moved(
        self, old: _Places, lookahead: float, moves: Iterable[tuple[int, int]]
    ) -> tuple[_Places, float]:
        """Return the places and the lookahead after some qubits have gone to new places."""
        places = list(old)
        for qubit, place in moves:
            places[qubit] = place
        new = tuple(places)
        if (known := self._lookaheads.get(new)) is not None:
            return new, known
        places, spans = list(old), self._graph.spans
        for qubit, there in moves:
            here = places[qubit]
            for a, b, weight in self._ahead[qubit]:
                row = spans[places[a]][places[b]]
                lookahead += weight * (row[there] - row[here])
            places[qubit] = there
        self._lookaheads[new] = lookahead
        return new, lookahead

    def _closer(
        self, state: _BeamState, block: RoutedBlock, waiting: dict[int, list[_BeamState]]
    ) -> None:
        """File the state after each swap that brings a block's qubits closer, by their span."""
        _, gates, depth, lookahead, places, clocks, _, moves = state
        graph, qubits, gates = self._graph, block.qubits, gates + 3
        line = [places[qubit] for qubit in qubits]
        for i, qubit in enumerate(qubits):
            here, row = line[i], graph.spans[line[i - 1]][line[(i + 1) % len(line)]]
            for there in graph.neighbours[here]:
                if row[there] < row[here] and there not in line:
                    moved = [(qubit, there)]
                    if there in places:
                        moved.append((places.index(there), here))
                    new, own = self._moved(places, lookahead, moved)
                    swap, end = (here, there), max(depth, clocks[here] + 3, clocks[there] + 3)
                    score = gates + self._depth_weight * end + own
                    waiting[row[there]].append(
                        (score, gates, end, own, new, clocks, (swap, _THREE), (swap, moves))
                    )

    def _run(self, state: _BeamState, block: RoutedBlock) -> Iterator[_BeamState]:
        """Yield the state after each way to run a block whose qubits are on a line."""
        _, gates, depth, lookahead, places, clocks, _, moves = state
        line, distances = block.qubits, self._graph.distances
        while distances[places[line[0]]][places[line[1]]] > 1 or (
            distances[places[line[-2]]][places[line[-1]]] > 1
        ):
            line = (*line[1:], line[0])
        spots = [places[qubit] for qubit in line]
        starts = [clocks[spot] for spot in spots]
        for way in block.ways[line]:
            new, own = self._moved(places, lookahead, [(line[i], spots[j]) for i, j in way.moves])
            count, end = gates + len(way.cx_pairs), max(depth, *map(add, starts, way.delays))
            score = count + self._depth_weight * end + own
            yield score, count, end, own, new, clocks, (spots, way.cx_pairs), ((line, way), moves)

    def _best(self, states: list[_BeamState]) -> list[_BeamState]:
        """Return the best state for each of the best places, with its clocks brought up to date."""
        states.sort(key=_SCORE)
        firsts: dict[_Places, _BeamState] = {}
        for state in states:
            if state[4] not in firsts:
                score, gates, depth, lookahead, places, clocks, cx_pairs, moves = state
                if cx_pairs:
                    spots, cx_pairs = cx_pairs
                    clocks = clocks.copy()
                    advance_past_pairs(clocks, [(spots[i], spots[j]) for i, j in cx_pairs])
                firsts[places] = score, gates, depth, lookahead, places, clocks, (), moves
                if len(firsts) == self._width:
                    break
        return list(firsts.values())

    def search(
        self, start: Sequence[int], is_beaten: Callable[[Cost], bool] | None = None
    ) -> _End | None:
        """Return the best end from a layout; ``None`` once even the best states promise to lose."""
        spans, depth_weight = self._graph.spans, self._depth_weight
        least = to_come = sum(self._least)
        beam: list[_BeamState] = [(0, 0, 0, 0, tuple(start), [0] * self._graph.size, (), None)]
        for index, block in enumerate(self._blocks):
            ahead, self._lookaheads = self._look_ahead(index + 1), {}
            waiting: dict[int, list[_BeamState]] = defaultdict(list)
            x, y, z = self._triples[index]
            for _, gates, depth, _, at, clocks, _, moves in beam:
                lookahead = sum(
                    [weight * spans[at[b]][at[c]][at[a]] for (a, b, c), weight in ahead]
                )
                self._lookaheads[at] = lookahead
                state = (
                    gates + depth_weight * depth + lookahead,
                    gates,
                    depth,
                    lookahead,
                    at,
                    clocks,
                    (),
                    moves,
                )
                waiting[spans[at[y]][at[z]][at[x]]].append(state)
            while (span := max(waiting)) >= len(block.qubits):
                for state in self._best(waiting.pop(span)):
                    self._closer(state, block, waiting)
            ready = self._best(waiting[span])
            to_come -= self._least[index]
            beam = self._best([after for state in ready for after in self._run(state, block)])
            if is_beaten is not None:
                gates, depth = min([state[1] for state in beam]), min([state[2] for state in beam])
                progress = (index + 1) / len(self._blocks)
                extra = extrapolate(gates + to_come - least, progress)
                if is_beaten(Cost(least + extra, extrapolate(depth, progress))):
                    return None
        return _End(beam[0][0], beam[0][4], beam[0][-1])


def block_routes(request: RoutingRequest) -> Iterator[Route]:
    """Yield a route for a circuit that has blocks of three, if their networks are soon found.

    Unless the layout is fixed, each search from the end backwards gives the next one its layout.
    """
    blocks, level = split_into_blocks(request.program), request.level
    if all(len(block.qubits) < 3 for block in blocks):
        return
    if not find_block_networks(blocks, WindowSearch(request.objective, level).work(0)):
        return
    pairs = [pair for block in blocks if block.qubits for pair in block.pairs]
    start = request.places or anneal_layout(request.program.size, pairs, request.graph, level)
    forward, backward = _Beam(request, blocks), _Beam(request, blocks[::-1])
    ends: dict[_Places, _End] = {}
    rounds = (
        1 if request.places else min(level + 1, 1 + (_BLOCKS_AT_LEVEL_0 << level) // len(blocks))
    )
    for to_go in reversed(range(rounds)):
        if not request.places and (end := backward.search(start)):
            start = end.places
        is_beaten = None if to_go else request.is_beaten  # a poor round may lead to a good one
        if tuple(start) in ends or (end := forward.search(start, is_beaten)) is None:
            break
        ends[tuple(start)], start = end, end.places
    if not ends:
        return
    start, end = min(ends.items(), key=lambda pair: pair[1].score)
    yield _write_route(request, blocks, start, end)


def _write_route(
    request: RoutingRequest, blocks: Sequence[RoutedBlock], start: _Places, end: _End
) -> Route:
    """Replay the swaps and the networks that led the search to an end."""
    moves, rest = [], end.moves
    while rest is not None:
        move, rest = rest
        moves.append(move)
    route = Route("blocks on lines", request.graph, start, False)
    for block in blocks:
        while block.qubits and isinstance((move := moves.pop())[0], int):
            route.swap(*move)
        if block.is_opaque:
            route.add_opaque(block.nodes[0])
        else:
            block.write(route, *move)
    return route.finished(request.program.ending)
