"""Count and depth. Each wire has a clock, which the gates on it move forward."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..patterns.shapes import QubitPair

Timing: TypeAlias = tuple[Sequence[Any], int]
"""Wires that wait for each other, and the depth that they then gain."""


class Cost(NamedTuple):
    """A count of gates and their depth: of two-qubit gates, unless T gates are named.

    Attributes:
        gates: The count.
        depth: The most such gates on any path through the circuit.
    """

    gates: int
    depth: int

    def __str__(self) -> str:
        return f"{self.gates}/{self.depth}"


def advance_clocks(clocks: list[int] | defaultdict[Any, int], timings: Iterable[Timing]) -> None:
    """Move each wire's clock past the timings, every one as early as it can run."""
    for wires, depth in timings:
        if len(wires) == 2:
            a, b = wires
            x, y = clocks[a], clocks[b]
            clocks[a] = clocks[b] = (x if x > y else y) + depth
        elif len(wires) == 1:
            clocks[wires[0]] += depth
        elif wires:
            time = max([clocks[wire] for wire in wires]) + depth
            for wire in wires:
                clocks[wire] = time


def depth_of(timings: Iterable[Timing]) -> int:
    """Return the depth of timings, with all wires starting together."""
    clocks: defaultdict[Any, int] = defaultdict(int)
    advance_clocks(clocks, timings)
    return max(clocks.values(), default=0)


def advance_past_pairs(clocks: list[int], cx_pairs: Iterable[QubitPair]) -> None:
    """Move each wire's clock past the CX pairs, every one as early as it can run."""
    for a, b in cx_pairs:
        x, y = clocks[a], clocks[b]
        clocks[a] = clocks[b] = (x if x > y else y) + 1


def cost_of(cx_pairs: Sequence[QubitPair], num_qubits: int) -> Cost:
    """Return the count and depth of a sequence of two-qubit gates."""
    clocks = [0] * num_qubits
    advance_past_pairs(clocks, cx_pairs)
    return Cost(len(cx_pairs), max(clocks, default=0))


def control_flow_cost(bodies: Sequence[Cost]) -> Cost:
    """Return the cost of a control-flow operation: all its gates, and its deepest body."""
    return Cost(sum(cost.gates for cost in bodies), max(cost.depth for cost in bodies))
