"""Routing gates that commute: run whatever is adjacent, and swap where that gains most per CX.

A ZZ rotation takes two CX and a swap three, but both on one pair take three in all. A rotation
commutes with all the others, so it can wait for such a swap: the swap then costs one CX. The greedy
search lowers the sum of the roots of the distances that are left, and falls back on a shortest path
if no swap does.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...algebra.angles import Angle
from ...algebra.limits import ATOL
from ...ir.depth import advance_past_pairs
from ...patterns.shapes import QubitPair
from ...target.graph import CouplingGraph
from ..route import Route


class SwapStep(NamedTuple):
    """Two qubits that are side by side: whether they meet now, and whether they then swap."""

    pair: QubitPair
    meets: bool
    swaps: bool


class _Swapper:
    def __init__(
        self, pairs: Collection[QubitPair], graph: CouplingGraph, places: Sequence[int]
    ) -> None:
        self._graph, self._places = graph, list(places)
        self._at = sorted(range(graph.size), key=places.__getitem__)
        self._waiting: list[set[int]] = [set() for _ in places]
        for a, b in pairs:
            self._waiting[a].add(b)
            self._waiting[b].add(a)
        self._left, self._clocks = len(pairs), [0] * graph.size
        self._alone: dict[QubitPair, int] = {}  # the step of each gate that no swap has joined
        self._gains: dict[QubitPair, float] = {}
        self._steps: list[SwapStep] = []

    def steps(self, patience: float) -> list[SwapStep]:
        gains, clocks, graph = self._gains, self._clocks, self._graph
        self._meet([qubit for qubit, others in enumerate(self._waiting) if others])
        while self._left:
            if gains:
                self._swap(
                    *max(gains, key=lambda e: gains[e] - max(clocks[e[0]], clocks[e[1]]) / patience)
                )
                continue
            places = self._places
            ends = [(places[a], places[b]) for a, own in enumerate(self._waiting) for b in own]
            path = graph.path(*min(ends, key=lambda end: graph.distances[end[0]][end[1]]))
            for a, b in pairwise(path[:-1]):
                self._swap(a, b)
        return [step for step in self._steps if step.meets or step.swaps]

    def _swap(self, a: int, b: int) -> None:
        u, v = self._at[a], self._at[b]
        pair = min(u, v), max(u, v)
        earlier = self._alone.pop(pair, None)
        if earlier is not None:  # the gate commutes with all since, so it can wait for its swap
            self._steps[earlier] = SwapStep(pair, False, False)
        self._steps.append(SwapStep(pair, earlier is not None, True))
        advance_past_pairs(self._clocks, [(a, b)] * (3 if earlier is None else 1))
        self._at[a], self._at[b], self._places[u], self._places[v] = v, u, b, a
        self._meet(pair)

    def _meet(self, qubits: Sequence[int]) -> None:
        """Run the gates that these qubits can, and price anew each swap that they bear on."""
        at, places, waiting, neighbours = (
            self._at,
            self._places,
            self._waiting,
            self._graph.neighbours,
        )
        touched = set(qubits).union(*(waiting[qubit] for qubit in qubits))
        for qubit in qubits:
            for place in neighbours[places[qubit]]:
                if (other := at[place]) in waiting[qubit]:
                    waiting[qubit].remove(other)
                    waiting[other].remove(qubit)
                    self._left -= 1
                    pair = min(qubit, other), max(qubit, other)
                    self._alone[pair] = len(self._steps)
                    self._steps.append(SwapStep(pair, True, False))
                    advance_past_pairs(self._clocks, [(place, places[qubit])] * 2)
        ends = (places[qubit] for qubit in touched)
        for a, b in {(c, d) if c < d else (d, c) for c in ends for d in neighbours[c]}:
            u, v, gain = at[a], at[b], 0.0
            here, there = self._graph.root_distances[a], self._graph.root_distances[b]
            for other in waiting[u]:
                gain += here[places[other]] - there[places[other]]
            for other in waiting[v]:
                gain += there[places[other]] - here[places[other]]
            if gain < ATOL:
                self._gains.pop((a, b), None)
            else:
                is_cheap = ((u, v) if u < v else (v, u)) in self._alone
                self._gains[a, b] = gain if is_cheap else gain / 3


def schedule_swaps(
    pairs: Collection[QubitPair], graph: CouplingGraph, places: Sequence[int], patience: float
) -> list[SwapStep]:
    """Return steps in which every pair meets; backwards, they lead to ``places`` again.

    A swap that can start ``patience`` layers sooner is worth a unit of
    ``CouplingGraph.root_distances`` per CX.
    """
    return _Swapper(pairs, graph, places).steps(patience)


def write_swap_steps(
    route: Route, steps: Sequence[SwapStep], angles: Mapping[QubitPair, Angle]
) -> None:
    """Write the rotations in the order of some steps."""
    for pair, meets, swaps in steps:
        a, b = route.places[pair[0]], route.places[pair[1]]
        if meets and pair in angles:
            route.zz(angles[pair], a, b, swaps)
        elif swaps:
            route.swap(a, b)
