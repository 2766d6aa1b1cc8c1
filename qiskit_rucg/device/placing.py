"""A layout that keeps the qubits that meet close together, by annealing."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterable

from ..patterns.shapes import Link
from .graph import STEP, Graph


def annealed(size: int, pairs: Iterable[Link], graph: Graph, sweeps: int) -> list[int]:
    """Return a place for each qubit, with a small sum of distances over the pairs, and of tolls.

    Each qubit is offered ``sweeps`` moves, to near its own place or a partner's. A pair weighs
    the logarithm of how often it meets, as two qubits that are brought together tend to stay so.
    """
    partners: list[list[int]] = [[] for _ in range(graph.size + 1)]
    weights = {pair: count.bit_length() for pair, count in Counter(pairs).items()}
    for (a, b), weight in weights.items():
        partners[a] += [b] * weight
        partners[b] += [a] * weight
    busiest = sorted(range(size), key=lambda qubit: -len(partners[qubit]))
    places, at, idle = [0] * size, [graph.size] * graph.size, graph.size
    movers = [qubit for qubit in range(size) if partners[qubit]]
    degree = sum(map(len, partners)) / len(movers)
    for qubit, place in zip(busiest, graph.ball(size, degree), strict=True):
        places[qubit], at[place] = place, qubit
    draw, distances, neighbours = random.Random(0).random, graph.distances, graph.neighbours
    tolls = graph.tolls
    # The spread of the change that a random step of one qubit makes.
    hottest = math.sqrt(2 * sum(weight**2 for weight in weights.values()) / len(movers))
    for sweep in range(sweeps):
        heat = hottest * (1 - sweep / sweeps)
        for qubit in movers:
            own, old = partners[qubit], places[qubit]
            new = places[own[int(draw() * len(own))]] if draw() < 0.5 else old
            for _ in range(1 + int(draw() * 3)):
                new = neighbours[new][int(draw() * len(neighbours[new]))]
            if new == old:
                continue
            other, there, here = at[new], distances[new], distances[old]
            change = (tolls[new] - tolls[old]) / STEP if other == idle else 0
            for partner in own:
                if partner != other:
                    change += there[places[partner]] - here[places[partner]]
            for partner in partners[other]:
                if partner != qubit:
                    change += here[places[partner]] - there[places[partner]]
            if change <= 0 or draw() < math.exp(-change / heat):
                places[qubit], at[new], at[old] = new, qubit, other
                if other != idle:
                    places[other] = old
    return places
