"""A stabilizer state as a graph state and copies of its qubits, up to one-qubit gates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from . import gf2
from .paulis import Pauli

_TO_Z = {"Z": (), "X": ("h",), "Y": ("s", "h")}
"""The gates that turn each Pauli matrix into Z, up to its sign."""


class GraphForm(NamedTuple):
    """How to undo a stabilizer state, until each qubit is in a basis state.

    Attributes:
        first: One-qubit gates, after which the qubits of each group agree or disagree in Z.
        groups: Sets of such qubits, as in a GHZ state. CX gates along any tree leave one of each.
        second: One-qubit gates, after which what is left is a graph state.
        edges: Its graph. A group appears there, and in ``second``, as its first qubit.
    """

    first: list[tuple[str, int]]
    groups: list[list[int]]
    second: list[tuple[str, int]]
    edges: list[tuple[int, int]]


def graph_form(stabilizers: Iterable[Pauli], size: int) -> GraphForm:
    """Return the form of the state with these generators, whose signs do not matter."""
    rows = list(stabilizers)
    xs, zs = (gf2.transposed([row[part] for row in rows], size) for part in (0, 1))
    first, groups = _find_copies(xs, zs)
    _apply(first, xs, zs)
    for root, *copies in groups:
        for copy in copies:
            xs[copy], zs[root] = 0, zs[root] ^ zs[copy]
    second, graph = _to_graph(xs, zs)
    second += _thin(graph)
    edges = [(a, b) for a, row in enumerate(graph) for b in gf2.bits(row) if a < b]
    return GraphForm(first, groups, second, edges)


def _apply(gates: Iterable[tuple[str, int]], xs: list[int], zs: list[int]) -> None:
    for name, wire in gates:
        xs[wire], zs[wire] = (
            (zs[wire], xs[wire]) if name == "h" else (xs[wire], zs[wire] ^ xs[wire])
        )


def _find_copies(xs: list[int], zs: list[int]) -> tuple[list[tuple[str, int]], list[list[int]]]:
    """Two Pauli matrices multiply to a stabilizer if they anticommute with the same generators."""
    alike: dict[int, list[tuple[int, str]]] = defaultdict(list)
    for wire, (x, z) in enumerate(zip(xs, zs, strict=True)):
        if x and z and x != z:  # else the qubit is not entangled
            for letter, clashes in (("Z", x), ("X", z), ("Y", x ^ z)):
                alike[clashes].append((wire, letter))
    gates: list[tuple[str, int]] = []
    groups, taken = [], set[int]()
    for members in alike.values():
        group = [wire for wire, _ in members]
        if len(group) > 1 and taken.isdisjoint(group):  # a Bell pair is alike in three ways
            taken.update(group)
            groups.append(group)
            gates += [(name, wire) for wire, letter in members for name in _TO_Z[letter]]
    return gates, groups


def _to_graph(xs: list[int], zs: list[int]) -> tuple[list[tuple[str, int]], list[int]]:
    """Return the gates that make a graph state of it, and the neighbours of each qubit."""
    basis = gf2.Basis()
    gates = [("h", wire) for wire, x in enumerate(xs) if basis.add(x) is not None]
    _apply(gates, xs, zs)
    basis = gf2.Basis()
    for wire, x in enumerate(xs):
        basis.add(x, 1 << wire)
    graph = [basis.add(z) or 0 for z in zs]
    gates += [("s", wire) for wire, row in enumerate(graph) if row >> wire & 1]
    return gates, [row & ~(1 << wire) for wire, row in enumerate(graph)]


def _thin(graph: list[int]) -> list[tuple[str, int]]:
    """Complement neighbourhoods while that removes edges, and return the gates that do so."""
    gates: list[tuple[str, int]] = []

    def gain(wire: int) -> int:
        around = gf2.bits(graph[wire])
        present = sum((graph[other] & graph[wire]).bit_count() for other in around)
        return 2 * present - len(around) * (len(around) - 1)

    while graph and gain(wire := max(range(len(graph)), key=gain)) > 0:
        around = gf2.bits(graph[wire])
        gates += [("h", wire), ("s", wire), ("h", wire), *(("s", other) for other in around)]
        for other in around:
            graph[other] ^= graph[wire] & ~(1 << other)
    return gates
