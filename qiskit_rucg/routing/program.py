"""A circuit before layout, as our routers take it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..target.cost import Cost, Objective
from ..target.graph import Graph
from .wiring import Node, Wiring, is_directive


class Program(NamedTuple):
    """A circuit without swaps.

    Attributes:
        size: The number of qubits.
        body: Its nodes, but for the ending.
        ending: The measurements and barriers that no gate follows, which no swap may follow either.
        outputs: For each wire of the circuit, the qubit that its swaps have left there.
    """

    size: int
    body: list[Node]
    ending: list[Node]
    outputs: list[int]


class Request(NamedTuple):
    """What to route, where, and how hard to try.

    Attributes:
        places: The layout, if the user has fixed it.
        has_rzz: A ZZ rotation may be written as one gate.
        is_beaten: Says whether a route of this cost, and so any dearer one, is of no use.
    """

    program: Program
    graph: Graph
    places: Sequence[int] | None
    objective: Objective
    level: int
    has_rzz: bool
    is_beaten: Callable[[Cost], bool] = lambda cost: False


def program_of(wiring: Wiring) -> Program | None:
    """Return the program; ``None`` if it has a wide gate or body, which only Qiskit can route."""
    qubits, nodes = list(range(wiring.size + 1)), []
    for node in wiring.nodes:
        step = node.instruction
        widest = 1 if step is not None and step.is_control_flow() else 2
        if len(node.gaps) > widest and not is_directive(node):
            return None
        if node.kind == "swap":
            a, b = node.wires
            qubits[a], qubits[b] = qubits[b], qubits[a]
        else:
            nodes.append(Node(node.kind, tuple([qubits[w] for w in node.wires]), node.gaps, step))
    body, ending, busy = [], [], set[int]()
    for node in reversed(nodes):
        if node.cost or not busy.isdisjoint(node.wires):
            busy.update(node.wires)
            body.append(node)
        else:
            ending.append(node)
    return Program(wiring.size, body[::-1], ending[::-1], qubits[:-1])
