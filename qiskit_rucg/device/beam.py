"""Routing Toffolis and their like whole: each runs on a line, and may reorder its qubits.

Sabre brings two qubits together at a time, and counts swaps. This search counts the CX that a
block takes as it stands, so a swap that the block's own network absorbs costs what it adds.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..synthesis.cost import advance
from .blocks import Block, blocks_of, find_ways
from .placing import annealed
from .program import Request
from .route import Route
from .windows import Effort

_HORIZON = 24
"""How many blocks ahead the search looks."""

_FADE = 0.7
"""What a later block's distance counts for, against that of the block that it waits for."""

_SWAP = 2.5
"""The CX to expect of a swap that is still to come: three, unless a block absorbs it."""


class _State(NamedTuple):
    """``moves`` is a linked list, the latest first, of swaps and of blocks with their ways."""

    score: float
    gates: int
    depth: int
    pull: float
    places: tuple[int, ...]
    clocks: list[int]
    moves: Any


class _Beam:
    def __init__(self, request: Request, blocks: Sequence[Block]) -> None:
        self._graph, self._blocks = request.graph, [block for block in blocks if block.qubits]
        self._width = 2 * (request.level + 1)
        self._haste = 0.0 if request.objective == "count" else 0.5
        self._ahead: dict[int, list[tuple[tuple[int, ...], float]]] = {}

    def _swaps(self, qubits: Sequence[int], places: Sequence[int]) -> int:
        """Return how many swaps put two or three qubits on a line."""
        distances = self._graph.distances
        a, b = places[qubits[0]], places[qubits[1]]
        if len(qubits) == 2:
            return distances[a][b] - 1
        row = distances[places[qubits[2]]]
        x, y, z = distances[a][b], row[a], row[b]
        return x + y + z - max(x, y, z) - 2

    def _look_ahead(self, index: int) -> list[tuple[tuple[int, ...], float]]:
        """Return the next blocks with their weights, and file them by qubit."""
        weights: dict[int, float] = {}
        ahead, self._ahead = [], {}
        for block in self._blocks[index : index + _HORIZON]:
            weight = min([weights.get(qubit, _SWAP) for qubit in block.qubits])
            ahead.append((block.qubits, weight))
            for qubit in block.qubits:
                weights[qubit] = weight * _FADE
                self._ahead.setdefault(qubit, []).append(ahead[-1])
        return ahead

    def _moved(
        self, state: _State, moves: dict[int, int], links: Sequence[tuple[int, int]], move: Any
    ) -> _State:
        places, clocks, pull = list(state.places), state.clocks.copy(), state.pull
        for qubit, place in moves.items():
            places[qubit] = place
        for qubits, weight in {entry for qubit in moves for entry in self._ahead.get(qubit, ())}:
            pull += weight * (self._swaps(qubits, places) - self._swaps(qubits, state.places))
        advance(clocks, links)
        gates = state.gates + len(links)
        depth = max(state.depth, clocks[links[-1][0]] if links else 0)
        score = gates + self._haste * depth + pull
        return _State(score, gates, depth, pull, tuple(places), clocks, (move, state.moves))

    def _closer(self, state: _State, block: Block, apart: int) -> Iterator[_State]:
        """Yield the state after each swap that brings a block's qubits closer."""
        places = list(state.places)
        for qubit in block.qubits:
            here = places[qubit]
            for there in self._graph.neighbours[here]:
                other = places.index(there) if there in places else None
                places[qubit] = there
                is_closer = other not in block.qubits and self._swaps(block.qubits, places) < apart
                places[qubit] = here
                if is_closer:
                    moves = {qubit: there} if other is None else {qubit: there, other: here}
                    yield self._moved(state, moves, [(here, there)] * 3, (here, there))

    def _run(self, state: _State, block: Block) -> Iterator[_State]:
        """Yield the state after each way to run a block whose qubits are on a line."""
        line, distances = block.qubits, self._graph.distances
        while distances[state.places[line[0]]][state.places[line[1]]] > 1 or (
            distances[state.places[line[-2]]][state.places[line[-1]]] > 1
        ):
            line = (*line[1:], line[0])
        places = [state.places[qubit] for qubit in line]
        for way in block.ways[line]:
            moves = {q: places[i] for q, i in zip(line, way.order, strict=True) if line[i] != q}
            links = [(places[a], places[b]) for a, b in way.links]
            yield self._moved(state, moves, links, (line, way))

    def _best(self, states: list[_State]) -> list[_State]:
        states.sort(key=lambda state: state.score)
        firsts: dict[tuple[int, ...], _State] = {}
        for state in states:
            if len(firsts) < self._width:
                firsts.setdefault(state.places, state)
        return list(firsts.values())

    def search(self, places: Sequence[int]) -> _State:
        """Return the best end from a layout."""
        beam = [_State(0, 0, 0, 0, tuple(places), [0] * self._graph.size, None)]
        for index, block in enumerate(self._blocks):
            ahead, done = self._look_ahead(index + 1), list[_State]()
            waiting: dict[int, list[_State]] = {}
            for state in beam:
                pull = sum([weight * self._swaps(qubits, state.places) for qubits, weight in ahead])
                state = state._replace(pull=pull, score=state.score - state.pull + pull)
                waiting.setdefault(self._swaps(block.qubits, state.places), []).append(state)
            while waiting:
                apart = max(waiting)
                for state in self._best(waiting.pop(apart)):
                    if not apart:
                        done += self._run(state, block)
                    for closer in self._closer(state, block, apart) if apart else ():
                        left = self._swaps(block.qubits, closer.places)
                        waiting.setdefault(left, []).append(closer)
            beam = self._best(done)
        return beam[0]


def block_routes(request: Request) -> Iterator[Route]:
    """Yield a route for a circuit that has blocks of three, if their networks are soon found.

    Unless the layout is fixed, each search from the end backwards gives the next one its layout.
    """
    blocks, level = blocks_of(request.program), request.level
    if all(len(block.qubits) < 3 for block in blocks):
        return
    if not find_ways(blocks, Effort(request.objective, level).work(0)):
        return
    pairs = [pair for block in blocks if block.qubits for pair in block.pairs]
    start = request.places or annealed(request.program.size, pairs, request.graph, 100 << level)
    forward, backward = _Beam(request, blocks), _Beam(request, blocks[::-1])
    found = [] if request.places is None else [(forward.search(start), start)]
    for _ in range(0 if found else min(level + 1, 1 + (50 << level) // len(blocks))):
        start = backward.search(found[-1][0].places if found else start).places
        found.append((forward.search(start), start))
    end, start = min(found, key=lambda pair: pair[0].score)
    moves, rest = [], end.moves
    while rest is not None:
        move, rest = rest
        moves.append(move)
    route = Route("blocks on lines", request.graph, start, False)
    for block in blocks:
        while block.qubits and isinstance((move := moves.pop())[0], int):
            route.swap(*move)
        if block.is_fence:
            route.fence(block.nodes[0])
        else:
            block.write(route, *move)
    yield route.finished(request.program.ending)
