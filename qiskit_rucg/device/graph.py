"""The couplings that a route of ours may use."""

from __future__ import annotations

import statistics
from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np
import rustworkx as rx
from qiskit.transpiler import CouplingMap, Target

from ..patterns.shapes import Link

_DETOUR = 7
"""A coupler is bad if it errs more than a gate between two swaps does on median ones."""

_COIN = 0.5
"""An operation that errs this often does not work at all."""

FAR = 10**6


class Graph:
    """Some couplings of a device with ``size`` qubits, without direction."""

    def __init__(self, size: int, edges: Iterable[Link]) -> None:
        self.size, self.edges = size, sorted({(min(edge), max(edge)) for edge in edges})
        self.neighbours: list[list[int]] = [[] for _ in range(size)]
        for a, b in self.edges:
            self.neighbours[a].append(b)
            self.neighbours[b].append(a)

    @cached_property
    def distances(self) -> list[list[int]]:
        """The length of a shortest path between any two qubits; ``FAR`` if there is none."""
        graph: rx.PyGraph = rx.PyGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(self.edges)
        return rx.distance_matrix(graph, null_value=FAR).astype(int).tolist()

    @cached_property
    def pulls(self) -> list[list[float]]:
        """The roots of the distances: to lower a sum of these, a router ends near gates first."""
        return np.sqrt(self.distances).tolist()

    def among(self, qubits: Collection[int]) -> Graph:
        """Return the couplings between some qubits."""
        kept = set(qubits)
        return Graph(self.size, (edge for edge in self.edges if kept.issuperset(edge)))

    def path(self, start: int, end: int) -> list[int]:
        """Return a shortest path, both ends included."""
        path, to_end = [start], self.distances[end]
        while path[-1] != end:
            path.append(min(self.neighbours[path[-1]], key=to_end.__getitem__))
        return path

    def connects(self, qubits: Collection[int]) -> bool:
        """Say whether there is a path between any two of these qubits."""
        return all(self.distances[min(qubits)][qubit] < FAR for qubit in qubits)

    def ball(self, count: int) -> list[int]:
        """Return so many qubits as close to one of them as can be, the nearest first."""
        centre = min(self.distances, key=lambda row: sum(sorted(row)[:count]))
        return sorted(range(self.size), key=centre.__getitem__)[:count]


def bad_couplers(target: Target | None) -> set[Link]:
    """Return the pairs, lower qubit first, whose best gate the target marks as bad."""
    errors: dict[Link, float] = {}
    broken: set[int] = set()
    for name in () if target is None else target.operation_names:
        for qubits, properties in target[name].items():  # type: ignore[index]
            error = getattr(properties, "error", None)
            if error is not None and len(qubits or ()) == 2:
                pair = min(qubits), max(qubits)
                errors[pair] = min(error, errors.get(pair, error))
            elif error is not None and error >= _COIN:
                broken.update(qubits or ())
    usual = statistics.median(errors.values() or [0.0])
    return {
        pair
        for pair, error in errors.items()
        if error > _DETOUR * usual or error >= _COIN or not broken.isdisjoint(pair)
    }


def graph_of(couplings: CouplingMap, bad: Collection[Link] = ()) -> Graph:
    """Return a device's couplings, less the bad ones."""
    edges = ((a, b) for a, b in couplings.get_edges() if (min(a, b), max(a, b)) not in bad)
    return Graph(couplings.size(), edges)
